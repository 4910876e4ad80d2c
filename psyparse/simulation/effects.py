"""The effects that a word table predicts, each with its basis, its range and any caution."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from psyparse.errors import InputError, warn
from psyparse.grammar.load import GrammarSource
from psyparse.measures.basis import basis_of, is_blind
from psyparse.measures.link import Link
from psyparse.measures.link_terms import measures_behind, values_of
from psyparse.measures.tasks import SELF_PACED, TEXT, task_named, usual_region
from psyparse.simulation.blindness import SAME_SENTENCES, are_the_same, blind_remark
from psyparse.simulation.links import LinkChoice
from psyparse.simulation.vocabulary import is_foreign

COLUMNS = [
    "strategy", "condition", "control", "items", "roi", "effect", "lower", "upper", "caution",
    "basis",
]  # fmt: skip
# A table's times may have been rounded to whole ms.
_ROUNDING_MS = 1.0


def predict_effects(
    words: pd.DataFrame,
    *,
    grammar: GrammarSource = "english",
    task: str = SELF_PACED,
    link: Link | str | Path | None = None,
    region: tuple[int, int] | None = None,
    link_for: str | None = None,
) -> pd.DataFrame:
    """Each contrast's simulated effect, with the range in which people's is expected.

    Parameters
    ----------
    words : DataFrame
        What `simulate` gave for stimuli with `control` and `critical`.
    grammar, task, link, link_for
        What `simulate` was given.
    region : (int, int), optional
        The first and last `roi`. By default 0 to 2, and in the maze the critical word alone.

    Returns
    -------
    DataFrame
        A row for each strategy and contrast. `effect` is the condition minus its control in ms,
        summed over the region and averaged over `items`. `basis` is the link's term that gives the
        most of it. It is ``none`` where the model sees no difference, and the effect is then no
        prediction; and it is empty if the table lacks the link's measures. `lower` to `upper` held
        four in five of the effects with such a basis whose construction the link had not seen; it
        is empty for a link with no such record. `caution` says in words where the model is blind,
        or names contrasts that look alike and that the link missed.
    """
    if absent := [name for name in ("strategy", "roi", "predicted_rt") if name not in words]:
        raise InputError(f"the word table has no column {absent[0]!r}")
    task = task_named(task)
    first, last = region or usual_region(task)
    if first > last:
        raise InputError(f"a region runs forwards; {first} to {last} does not")
    choice = LinkChoice(link, grammar, task, link_for, "lm_surprisal" in words)
    links = {
        name: _link_behind(own, str(name), choice)
        for name, own in words.groupby("strategy", sort=False)
    }
    return effects_of(words, links, task, (first, last))


def effects_if_any(words: pd.DataFrame, keywords: Mapping[str, Any]) -> pd.DataFrame | None:
    """The effects, if the stimuli define any. `keywords` are those that `simulate` was given."""
    grammar = keywords.get("grammar", "english")
    if not {"predicted_rt", "control"} <= set(words) or is_foreign(words, grammar):
        return None
    of_link = ("grammar", "task", "link", "link_for")
    return predict_effects(words, **{name: keywords[name] for name in of_link if name in keywords})


def _link_behind(words: pd.DataFrame, strategy: str, choice: LinkChoice) -> Link:
    """The link that made the times. Another one would give a wrong basis and a wrong range."""
    open_choice = choice.link is None and choice.link_for is None
    for each in [choice, *([replace(choice, link_for=TEXT)] if open_choice else [])]:
        link = each.by_name(strategy)
        if not _is_usable(link, words):
            return link
        times = link.intercept + link.parts(words).sum(axis=1, skipna=False)
        if not ((times - words["predicted_rt"]).abs() > _ROUNDING_MS).any():
            return link
    warn(
        f"another link made the times of {strategy}, so its effects have no basis or range; give "
        "the grammar, task and link that `simulate` was given"
    )
    return Link(0, {}, "")


def _is_usable(link: Link, words: pd.DataFrame) -> bool:
    needed = {"position", "word"} <= set(words)
    return bool(link.coefficients) and needed and not link.lacking(words)


def effects_of(
    words: pd.DataFrame, links: Mapping[str, Link], task: str, region: tuple[int, int]
) -> pd.DataFrame:
    """`predict_effects`, given each strategy's link."""
    rows = [
        (strategy, *row)
        for strategy, link in links.items()
        if "control" in words
        for row in _effects(words[words["strategy"] == strategy], link, task, region)
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def warn_of_doubts(words: pd.DataFrame, links: Mapping[str, Link], task: str) -> None:
    """One warning for each caution, which names the strategies and the conditions."""
    effects = effects_of(words, links, task, usual_region(task))
    doubtful = effects[effects["caution"] != ""]
    strategies: dict[tuple[str, str, bool], list[str]] = defaultdict(list)
    for (strategy, caution), rows in doubtful.groupby(["strategy", "caution"], sort=False):
        names = list(rows["condition"].unique())
        shown = ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
        strategies[shown, caution, is_blind(rows["basis"].iloc[0])].append(strategy)
    for (shown, caution, blind), (first, *others) in strategies.items():
        who = first + f" (like {', '.join(others)})" * bool(others)
        message = f"{who} {'is blind to' if blind else 'may be wrong about'} {shown}: {caution}"
        warn(message)


def _effects(
    words: pd.DataFrame, link: Link, task: str, region: tuple[int, int]
) -> Iterator[tuple[Any, ...]]:
    label = str(region[0]) if region[0] == region[1] else f"{region[0]} to {region[1]}"
    terms = list(link.track.prices) if link.track else []
    terms = terms if all(name in words for name in measures_behind(terms)) else []
    parts = link.parts(words) if _is_usable(link, words) else words[[]]
    in_ms = {f"{term} in ms": term for term in parts}
    words = words.assign(**{name: values_of(words, name) for name in terms})
    words = words.assign(**{name: parts[term] for name, term in in_ms.items()})
    for (condition, control), pairs in _differences(words, ["predicted_rt", *terms, *in_ms]):
        times = pairs[pairs["roi"].between(*region)].dropna(subset="predicted_rt")
        if times.empty:
            continue
        sums = times.groupby("roi")[["predicted_rt", *in_ms]].mean().sum()
        effect = sums.pop("predicted_rt")
        known = in_ms and times[list(in_ms)].notna().all(axis=None)
        basis = basis_of(sums.rename(in_ms).to_dict(), task) if known else ""
        likely = link.effect_range(effect, basis)
        if is_blind(basis):
            both = words["item"].isin(times["item"]) & words["condition"].isin([condition, control])
            caution = blind_remark(basis, link, words[both])
            if are_the_same(words[both]):
                caution, likely = SAME_SENTENCES, (np.nan, np.nan)
        else:
            profile = pairs.loc[pairs["roi"] == 0, terms].mean().fillna(0.0).to_dict()
            caution = _known_misses(link, profile) if terms else ""
        ends = np.round([effect, *likely], 1) + 0.0
        yield condition, control, times["item"].nunique(), label, *ends, caution, basis


def _differences(words: pd.DataFrame, columns: list[str]) -> Any:
    """Condition minus control for each item and `roi`, grouped by contrast."""
    words = words.dropna(subset="roi").assign(control=words["control"].fillna(""))
    means = words.groupby(["item", "condition", "control", "roi"], sort=False)[columns].mean()
    pairs = means.reset_index().query("control != ''")
    controls = pd.MultiIndex.from_frame(pairs[["item", "control", "roi"]])
    pairs[columns] -= means.droplevel("control").reindex(controls).to_numpy()
    return pairs.groupby(["condition", "control"], sort=False)


def _known_misses(link: Link, profile: Mapping[str, float]) -> str:
    missed = link.track.misses_like(profile) if link.track else []
    worst: dict[str, str] = {}
    for each in sorted(missed, key=lambda x: -abs(x.observed - x.predicted)):
        worst.setdefault(each.kind, f"{each.predicted:.0f} ms for people's {each.observed:.0f}")
    if not worst:
        return ""
    cases = "; ".join(f"{kind}, {sizes}" for kind, sizes in list(worst.items())[:3])
    return f"the measures differ as they do in contrasts that its link missed ({cases})"
