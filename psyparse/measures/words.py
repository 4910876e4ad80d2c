"""From a reader's events to one row for each displayed word."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from math import nan

from psyparse.chart.posterior import Node
from psyparse.errors import InputError
from psyparse.incremental.events import Reading
from psyparse.incremental.options import Option
from psyparse.incremental.reader import Probe
from psyparse.incremental.revision import parts
from psyparse.measures import probes

#: One reader's choices over the tokens of one word.
Trial = Sequence[Option]


def reanalysis_distance(trial: Trial, word_of_token: Sequence[int]) -> float:
    """How many words back the revision reaches."""
    reached = [word_of_token[o.revision.first_token] for o in trial if o.revision]
    return word_of_token[-1] - min(reached) if reached else nan


def _path(trial: Trial) -> list[int]:
    """The categories from the root down to the word itself, not to punctuation attached to it."""
    last = trial[-1]
    own = [len(option.tokens) - 1 for option in trial]
    token = max((at for at in own if any(map(str.isalnum, last.tokens[at]))), default=own[-1])
    node, path = last.node, []
    while node.children:
        path.append(node.category)
        node = next(child for child in node.children if token < child.end)
    return path


def open_nodes(trial: Trial) -> int:
    """The phrases on the path from the root to the word."""
    return sum(trial[-1].tables.is_phrase[category] for category in _path(trial))


def embedding_depth(trial: Trial) -> int:
    """The clauses on that path, where a clause directly inside another counts with it."""
    path = [trial[-1].tables.is_clause[category] for category in _path(trial)]
    return sum(clause and not above for above, clause in pairwise([False, *path]))


def _announced(option: Option, root: Node | None, when: Callable[[Node], int]) -> int:
    """The phrases of a tree for which the token at ``when`` has been read."""
    phrases = parts(root, option.tables)[0] if root else []
    return sum(when(phrase.node) < root.end for phrase in phrases) if root else 0


def _node_count(when: Callable[[Node], int]) -> Callable[[Trial], int]:
    """Counts the phrases that a parser announces at this word, if it does so at token ``when``."""

    def count(trial: Trial) -> int:
        first, last = trial[0], trial[-1]
        before = _announced(first, first.source.node() if first.source.last else None, when)
        if last.ends_sentence:
            return max(0, len(parts(last.node, last.tables)[0]) - before)
        return max(0, _announced(last, last.node, when) - before)

    return count


def _first_child_known(node: Node) -> int:
    """A word is finished at once; a phrase is known to be only when the next word comes."""
    first = node.children[0] if node.children else node
    return first.end if first.children else first.start


OF_TRIAL: dict[str, Callable[[Trial], float]] = {
    "nodes_added": lambda trial: sum(option.nodes_added for option in trial),
    "nodes_removed": lambda trial: sum(option.nodes_removed for option in trial),
    "reanalysis": lambda trial: any(option.revision for option in trial),
    "reanalysis_cost": lambda trial: sum(option.expected_cost for option in trial),
    "open_nodes": open_nodes,
    "embedding_depth": embedding_depth,
    "top_down": _node_count(lambda node: node.start),
    "left_corner": _node_count(_first_child_known),
    "bottom_up": _node_count(lambda node: node.end),
}
OF_REVISION = ("reanalysis_kind", "reanalysis_distance")
PROBES: dict[str, Probe] = {
    "syntactic_surprisal": probes.word_classes,
    "lexical_surprisal": probes.word_classes,
    "class_entropy": probes.word_classes,
    "belief_shift": probes.belief_shift,
}
OF_WORD = ("length", "log_frequency")
DEFAULT_MEASURES = (
    "nodes_added", "nodes_removed", "reanalysis", "reanalysis_cost", "surprisal", "predicted_rt",
    *OF_REVISION, "end_surprisal", *OF_WORD,
)  # fmt: skip
MEASURES = tuple(dict.fromkeys([*DEFAULT_MEASURES, *OF_TRIAL, *PROBES]))


def resolve_measures(names: str | Iterable[str] | None) -> tuple[str, ...]:
    """Check the names. ``default`` stands for the usual measures, and ``all`` for every one."""
    given = ["default"] if names is None else names.split(",") if isinstance(names, str) else names
    chosen: list[str] = []
    for name in (name.strip().lower().replace("-", "_") for name in given):
        if name not in (*MEASURES, "default", "all", "status"):
            raise InputError(f"unknown measure {name!r}; choose from all, {', '.join(MEASURES)}")
        chosen += {"default": DEFAULT_MEASURES, "all": MEASURES, "status": ()}.get(name, [name])
    return tuple(dict.fromkeys(chosen))


def word_row(
    reading: Reading,
    end: Reading | None,
    word_of_token: Sequence[int],
    measures: Iterable[str],
    reader: int | None = None,
) -> dict[str, float | str | None]:
    """A word's status and measures: means over its readers, or those of one ``reader``.

    The last word comes with the ``end`` of the sentence. Any revision that this forces counts
    there, but its surprisal stays apart.
    """
    whole = reading
    if end and end.surprisal is not None:
        whole = Reading(reading.word, (*reading.steps, *end.steps))
    if reader is not None:
        steps = [replace(step, choices=step.choices[reader : reader + 1]) for step in whole.steps]
        whole = Reading(reading.word, tuple(steps))
    trials = whole.trials()
    if trials and trials.count(trials[0]) == len(trials):
        trials = trials[:1]
    row: dict[str, float | str | None] = {"status": whole.status}
    if end and end.surprisal is None and reading.surprisal is not None:
        row["status"] = end.status
    for name in measures:
        if name in OF_TRIAL:
            row[name] = _mean([OF_TRIAL[name](trial) for trial in trials])
        elif name == "reanalysis_kind":
            kinds = Counter(o.revision.kind for trial in trials for o in trial if o.revision)
            row[name] = kinds.most_common(1)[0][0] if kinds else None
        elif name == "reanalysis_distance":
            row[name] = _mean([reanalysis_distance(trial, word_of_token) for trial in trials])
        elif name == "end_surprisal":
            row[name] = end.surprisal if end else None
        elif name == "surprisal" or name in PROBES:
            row[name] = _of_chart(name, reading)
    return row


def _mean(values: list[float]) -> float:
    defined = [value for value in values if value == value]
    return sum(defined) / len(defined) if defined else nan


def _of_chart(name: str, reading: Reading) -> float:
    if reading.surprisal is None:
        return nan
    if name == "surprisal":
        return reading.surprisal
    if name == "class_entropy":
        return reading.steps[-1].probes[name]
    if name == "lexical_surprisal":
        return max(0.0, reading.surprisal - _of_chart("syntactic_surprisal", reading))
    return sum(step.probes[name] for step in reading.steps)
