"""From a reader's events to one row for each displayed word."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from math import log2, nan

from psyparse.chart.nodes import Node
from psyparse.dependencies.checks import habits
from psyparse.errors import InputError
from psyparse.incremental.events import Reading
from psyparse.incremental.options import Option
from psyparse.incremental.reader import Probe
from psyparse.incremental.revision import parts
from psyparse.measures import memory, probes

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
        before = _announced(first, first.source.node() if first.source.length else None, when)
        if last.ends_sentence:
            return max(0, len(parts(last.node, last.tables)[0]) - before)
        return max(0, _announced(last, last.node, when) - before)

    return count


def _first_child_known(node: Node) -> int:
    """A word is finished at once; a phrase is known to be only when the next word comes."""
    first = node.children[0] if node.children else node
    return first.end if first.children else first.start


def reanalysis_depth(trial: Trial) -> float:
    """The bits by which the analysis now needed had been improbable beside the one given up."""
    return sum(
        log2(1 + option.odds) for option in trial if option.revision and not option.fills_gap
    )


def filled_gap(trial: Trial) -> float:
    """Whether a phrase turned up where a gap had been posited."""
    if not (links := trial[0].partial.links):
        return nan
    for option in trial:
        if option.revision and option.fills_gap:
            return links.weights[habits.filled_gap]
    return 0.0


def _memory_load(trial: Trial) -> Sequence[float]:
    """The memory measures. Costs add up over a word's tokens; storage is that after the last."""
    read = [o.partial.links for o in trial if not o.ends_sentence and o.partial is not o.source]
    loads = [memory.memory_load(links.table, links.words, links.error) for links in read if links]
    if len(loads) < 2:
        return loads[0] if loads else [nan] * len(memory.MEASURES)
    integration, storage, interference, error, strain = zip(*loads, strict=True)
    return sum(integration), storage[-1], sum(interference), sum(error), sum(strain)


OF_TRIAL: dict[str, Callable[[Trial], float]] = {
    "nodes_added": lambda trial: sum([option.nodes_added for option in trial]),
    "nodes_removed": lambda trial: sum([option.nodes_removed for option in trial]),
    "reanalysis": lambda trial: any(option.revision for option in trial),
    "reanalysis_cost": lambda trial: sum(option.expected_cost for option in trial),
    "reanalysis_depth": reanalysis_depth,
    "filled_gap": filled_gap,
    "referential_cost": lambda trial: sum([option.referential_cost for option in trial]),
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
_WITHOUT_REVISION: dict[str, float | None] = {
    **dict.fromkeys(("reanalysis", "reanalysis_cost", "reanalysis_depth"), 0.0),
    "reanalysis_kind": None,
    "reanalysis_distance": nan,
}
#: Those that are filled in for the whole table at once.
_OF_OTHERS = frozenset([*OF_WORD, "predicted_rt"])
COMPETITION, REWEIGHING, LM_SURPRISAL = "competition", "reweighing", "lm_surprisal"
FAILED_CHECKS = "failed_checks"
#: Those that hold names, and not numbers.
TEXTS = ("reanalysis_kind", FAILED_CHECKS)
#: Those that need a reader, and not only the chart.
OF_READER = frozenset(
    [*OF_TRIAL, *OF_REVISION, *memory.MEASURES, COMPETITION, REWEIGHING, FAILED_CHECKS]
)
#: Those that are whole numbers for a single reader.
COUNTS = frozenset(
    {*OF_TRIAL, *memory.MEASURES[:2], "reanalysis_distance"}
    - {"reanalysis_cost", "reanalysis_depth", "referential_cost"}
)
_LATER = (
    "reanalysis_depth",
    "filled_gap",
    *memory.MEASURES[:4],
    COMPETITION,
    REWEIGHING,
    FAILED_CHECKS,
    "referential_cost",
    *memory.MEASURES[4:],
)
MEASURES = tuple(
    dict.fromkeys([*DEFAULT_MEASURES, *(m for m in OF_TRIAL if m not in _LATER), *PROBES, *_LATER])
)


def resolve_measures(
    names: str | Iterable[str] | None, usual: Sequence[str] = ()
) -> tuple[str, ...]:
    """Check the names. ``default`` stands for the usual measures, and ``all`` for every one.

    ``usual`` are further measures that belong to both here.
    """
    given = ["default"] if names is None else names.split(",") if isinstance(names, str) else names
    groups = {"default": (*DEFAULT_MEASURES, *usual), "all": (*MEASURES, *usual), "status": ()}
    chosen: list[str] = []
    for name in (name.strip().lower().replace("-", "_") for name in given):
        if name == LM_SURPRISAL and name not in usual:
            raise InputError("lm_surprisal needs a language model: add --language-model gpt2")
        if name not in (*MEASURES, *usual, "default", "all", "status"):
            raise InputError(f"unknown measure {name!r}; choose from all, {', '.join(MEASURES)}")
        chosen += groups.get(name, [name])
    return tuple(dict.fromkeys(chosen))


def probes_for(measures: Iterable[str]) -> list[Probe]:
    """What a reader must take from its chart for these measures."""
    return list({PROBES[name]: 0 for name in measures if name in PROBES})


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
    steps = reading.steps
    if end and end.surprisal is not None:
        steps += end.steps
    if reader is not None:
        steps = tuple(replace(step, choices=step.choices[reader : reader + 1]) for step in steps)
    whole = Reading(reading.word, steps)
    trials = _distinct_trials(whole)
    row: dict[str, float | str | None] = {"status": whole.status}
    if end and end.surprisal is None and reading.surprisal is not None:
        row["status"] = end.status
    is_plain = len(trials) == 1 and not any(option.revision for option in trials[0])
    loads: list[Sequence[float]] = []
    for name in measures:
        if name in _OF_OTHERS:
            continue
        if is_plain and name in _WITHOUT_REVISION:
            row[name] = _WITHOUT_REVISION[name]
        elif is_plain and name in OF_TRIAL:
            row[name] = float(OF_TRIAL[name](trials[0]))
        elif name in OF_TRIAL:
            row[name] = _mean([OF_TRIAL[name](trial) for trial in trials])
        elif name in memory.MEASURES:
            loads = loads or [_memory_load(trial) for trial in trials]
            column = memory.MEASURES.index(name)
            row[name] = loads[0][column] if is_plain else _mean([load[column] for load in loads])
        elif name == COMPETITION:
            row[name] = _competition(reading)
        elif name == REWEIGHING:
            moved = [step.probes.get(name, nan) for step in steps if step.options]
            row[name] = sum(moved) if moved else nan
        elif name == "reanalysis_kind":
            kinds = Counter(o.revision.kind for trial in trials for o in trial if o.revision)
            row[name] = kinds.most_common(1)[0][0] if kinds else None
        elif name == FAILED_CHECKS:
            row[name] = " ".join(whole.failed_checks) or None
        elif name == "reanalysis_distance":
            row[name] = _mean([reanalysis_distance(trial, word_of_token) for trial in trials])
        elif name == "end_surprisal":
            row[name] = end.surprisal if end else None
        elif name == "surprisal" or name in PROBES:
            row[name] = _of_chart(name, reading)
    return row


def _distinct_trials(reading: Reading) -> list[list[Option]]:
    """Each reader's trial, or one for all if they all did the same, as they mostly do."""
    trial = []
    for step in reading.steps:
        first = step.choices[0] if step.choices else None
        if not first or step.choices.count(first) < len(step.choices):
            return reading.trials() if step.choices else []
        trial.append(first)
    return [trial]


def _competition(reading: Reading) -> float:
    """At the word itself, and not at punctuation that is attached to it."""
    own = [step for step in reading.steps if any(map(str.isalnum, step.token))] or reading.steps
    return own[-1].probes.get(COMPETITION, nan)


def _mean(values: list[float]) -> float:
    if len(values) == 1:
        return float(values[0])
    defined = [value for value in values if value == value]
    return sum(defined) / len(defined) if defined else nan


def _of_chart(name: str, reading: Reading) -> float:
    if reading.surprisal is None:
        return nan
    if name == "surprisal":
        return reading.surprisal
    if name == "class_entropy":
        return reading.steps[-1].probes.get(name, nan)
    if name == "lexical_surprisal":
        return max(0.0, reading.surprisal - _of_chart("syntactic_surprisal", reading))
    return sum(step.probes.get(name, 0.0) for step in reading.steps)
