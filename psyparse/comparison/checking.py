"""A check of the stimuli before anyone reads them, from their word table."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from psyparse.comparison.outlook import outlook
from psyparse.comparison.preview import preview_file
from psyparse.errors import InputError
from psyparse.experiments.inputs import input_files
from psyparse.files import write_atomic
from psyparse.measures.lexical import word_features
from psyparse.report.figures import FigureStyle
from psyparse.report.glance import Glance, brief
from psyparse.report.wording import counted, listing, number, without_file
from psyparse.stats.joining import SENTENCE, WORD

ITEM_COLUMNS = [
    "strategy", "item", "condition", "control", "word", "control_word", "effect", "revised",
    "control_revised", "length_difference", "frequency_difference",
]  # fmt: skip
# An effect under this many ms counts as none, for a theory that makes no revisions.
SMALL_MS = 10
# Critical words are unmatched if they differ by so many letters, or so much in `log_frequency`.
LETTERS, LOG_FREQUENCY = 1, 0.3
_MAX_LISTED = 12
_FAILED = ("no-parse", "breakdown")


@dataclass(frozen=True, eq=False, repr=False)
class StimulusCheck:
    """What `check_stimuli` found.

    Attributes
    ----------
    findings : list of str
        In plain sentences.
    items : DataFrame
        A row for each strategy and sentence that has a control. `effect` is in simulated ms,
        summed over the critical word or region and the next two words. `revised` and
        `control_revised` are the shares of readers who revise there or at the next word. The
        differences are those of the critical words, condition minus control.
    words : DataFrame
        The word table, with simulated readers averaged.
    """

    findings: list[str]
    items: pd.DataFrame
    words: pd.DataFrame

    def __repr__(self) -> str:
        return "\n".join(self.findings)

    @property
    def standouts(self) -> pd.DataFrame:
        """The sentences that need a look, in their order: `item`, `condition` and `reason`."""
        flaws = ((f"It has {what}.", rows) for what, rows in _flawed(self.words).items())
        found = [*_odd_ones(self.items), *flaws]
        reasons = pd.concat([rows[SENTENCE].assign(reason=reason) for reason, rows in found])
        order = self.words[SENTENCE].drop_duplicates()
        return order.merge(reasons.drop_duplicates().astype(order.dtypes.to_dict()), on=SENTENCE)

    def glance(self, effects: pd.DataFrame | None = None) -> Glance:
        """What the page opens with. `effects` is what `predict_effects` gave."""
        return outlook(effects, (_overview(self.words, self.items), *_troubles(self.words)))

    def save(
        self,
        path: str | os.PathLike[str],
        style: FigureStyle | None = None,
        *,
        by_region: str | None = None,
        effects: pd.DataFrame | None = None,
        inputs: Iterable[object] = (),
    ) -> Path:
        """Write the predictions as a figure (.png, .svg, .pdf), or a page with this check (.html).

        `by_region` is "sum" or "mean", to draw regions. `effects` is what `predict_effects` gave,
        for the page to show. No file among `inputs` is overwritten.
        """
        content = preview_file(
            Path(path), self.words, self.glance(effects), self.findings, self.items, effects,
            by_region, style or FigureStyle(),
        )  # fmt: skip
        write_atomic(Path(path), content, input_files(self.words, *inputs))
        return Path(path)


def check_stimuli(words: pd.DataFrame) -> StimulusCheck:
    """Find the items that may not work as intended, in a word table from `simulate`.

    They are the items that a theory does not garden-path, the controls that it does, the critical
    words that differ in length or frequency, and the words that the grammar cannot read.
    """
    if absent := [name for name in ("strategy", *WORD, "word", "roi") if name not in words]:
        raise InputError(f"the word table has no column {absent[0]!r}")
    if "predicted_rt" not in words:
        raise InputError("the check and its figure need predicted_rt among the measures")
    words = _mean_reader(words)
    items = _items(words)
    findings = []
    for name, rows in items.groupby("strategy", sort=False):
        findings += [_garden_paths(str(name), own) for _, own in _contrasts(rows)]
    if items.empty:
        findings.append(
            "No sentence has both a critical word and a control, so no garden paths are counted. "
            "The columns critical and control name them."
        )
    if len(pairs := _items(_all_paired(words)).drop_duplicates(SENTENCE)):
        findings += _matching(pairs)
    return StimulusCheck([*findings, *_unread(words)], items, words)


def _mean_reader(words: pd.DataFrame) -> pd.DataFrame:
    if "subject" not in words:
        return words
    keys = ["strategy", *WORD]
    measures = [name for name in ("predicted_rt", "reanalysis") if name in words]
    means = words.groupby(keys, dropna=False)[measures].transform("mean")
    return words.assign(**dict(means.items())).drop_duplicates(keys).drop(columns="subject")


def _all_paired(words: pd.DataFrame) -> pd.DataFrame:
    """The words, where conditions that have no control take their item's first such condition."""
    control = words["control"].fillna("") if "control" in words else pd.Series("", words.index)
    first = words["condition"].where(control == "").groupby(words["item"]).transform("first")
    return words.assign(
        control=control.mask((control == "") & (words["condition"] != first), first)
    )


def _items(words: pd.DataFrame) -> pd.DataFrame:
    if "control" not in words or words["roi"].isna().all():
        return pd.DataFrame(columns=ITEM_COLUMNS)
    keys, words = ["strategy", *SENTENCE], words[words["roi"] >= 0].reset_index(drop=True)
    if not {"length", "log_frequency"} <= set(words):
        words["length"], words["log_frequency"] = word_features(words["word"])
    sentence, critical = [words[key] for key in keys], words["roi"] == 0
    if "region" in words:
        first = words["region"].where(critical).groupby(sentence).transform("max")
        critical |= (words["region"] == first).fillna(False)
    after = words["roi"] - words["roi"].where(critical).groupby(sentence).transform("max")
    revised = words["reanalysis"].astype(float) if "reanalysis" in words else np.nan
    rows = words.assign(revised=revised)
    sentences = (
        rows[critical]
        .groupby(keys, sort=False)
        .agg(
            control=("control", "first"),
            word=("word", " ".join),
            length=("length", "sum"),
            frequency=("log_frequency", "mean"),
        )
    )
    sentences["revised"] = rows[after <= 1].groupby(keys)["revised"].max()
    # Times are summed only as far as both sentences go, so each place has a column of its own.
    near = rows[after <= 2].assign(place=after.clip(lower=0)).groupby([*keys, "place"])
    times = near["predicted_rt"].sum().where(near["predicted_rt"].count() == near.size()).unstack()
    own = sentences.reset_index()
    own = own[own["control"].fillna("") != ""]
    if own.empty:
        return pd.DataFrame(columns=ITEM_COLUMNS)
    own = own[pd.MultiIndex.from_frame(own[["strategy", "item", "control"]]).isin(sentences.index)]
    here, there = (
        pd.MultiIndex.from_frame(own[["strategy", "item", name]])
        for name in ("condition", "control")
    )
    control = sentences.reindex(there).set_axis(own.index)
    gaps = times.reindex(here).set_axis(own.index) - times.reindex(there).set_axis(own.index)
    return own.assign(
        control_word=control["word"],
        effect=gaps.sum(axis=1, min_count=1),
        control_revised=control["revised"],
        length_difference=own["length"] - control["length"],
        frequency_difference=own["frequency"] - control["frequency"],
    )[ITEM_COLUMNS].reset_index(drop=True)


def _contrasts(items: pd.DataFrame) -> "pd.api.typing.DataFrameGroupBy":
    return items.groupby(["condition", "control"], sort=False)


def _listed(names: Iterable[object]) -> str:
    names = list(names)
    more = [f"{len(names) - _MAX_LISTED} more"] * (len(names) > _MAX_LISTED)
    return listing([*names[:_MAX_LISTED], *more])


def _named(rows: pd.DataFrame) -> str:
    return f"item{'s' * (len(rows) > 1)} {_listed(rows['item'])}"


def _affected(rows: pd.DataFrame) -> tuple[str, pd.Series]:
    """What a contrast should do to an item under one strategy, and the items to which it does."""
    if rows["revised"].notna().any():
        return "garden-pathed", rows["revised"] >= 0.5
    return f"slower than its control by {SMALL_MS} ms or more", rows["effect"] >= SMALL_MS


def _odd_ones(items: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """The items that differ from most of their condition, and the controls that mislead."""
    for (strategy, *_), rows in items.groupby(["strategy", "condition", "control"], sort=False):
        state, hit = _affected(rows)
        if hit.mean() < 0.5:
            yield f"Under {strategy}, it is {state}, unlike most items.", rows[hit]
        else:
            yield f"Under {strategy}, it is not {state}.", rows[~hit]
        wrong = rows[rows["control_revised"] >= 0.5]
        controls = wrong.assign(condition=wrong["control"])
        yield f"Under {strategy}, this control is garden-pathed.", controls


def _garden_paths(strategy: str, rows: pd.DataFrame) -> str:
    condition, control = rows[["condition", "control"]].iloc[0]
    state, hit = _affected(rows)
    text = (
        f"Under {strategy}, “{condition}” is {state} in {hit.sum()} of {counted(len(rows), 'item')}"
    )
    if hit.any() and not hit.all():
        fewer = hit.mean() < 0.5
        text += f": only in {_named(rows[hit])}" if fewer else f", but not in {_named(rows[~hit])}"
    if rows["revised"].isna().all():
        return f"{text}."
    wrong = rows[rows["control_revised"] >= 0.5]
    where = f"is garden-pathed in {_named(wrong)}" if len(wrong) else "is never garden-pathed there"
    return f"{text}. Its control, “{control}”, {where}."


def _overview(words: pd.DataFrame, items: pd.DataFrame) -> str:
    """The first strategy's garden paths, or else its slowest word, in one sentence."""
    first = words["strategy"].iloc[0]
    name, rows = brief(without_file(first)), items[items["strategy"] == first]
    if rows.empty:
        timed = words[words["strategy"] == first].dropna(subset="predicted_rt")
        if timed.empty:
            return f"{name} gives no word a time."
        slowest = timed.loc[timed["predicted_rt"].idxmax()]
        word, item = brief(slowest["word"]), brief(slowest["item"])
        return f"Simulated under {name}, the slowest word is “{word}” in item {item}."
    sentences = f"of the {counted(len(rows), 'sentence')} with a control"
    if rows["revised"].isna().all():
        slower = (rows["effect"] >= SMALL_MS).sum()
        return f"Under {name}, {slower} {sentences} are slower by {SMALL_MS} ms or more."
    controls = rows[rows["control_revised"] >= 0.5].drop_duplicates(["item", "control"])
    misled = (rows["revised"] >= 0.5).sum()
    return (
        f"Under {name}, the reader is garden-pathed in {misled} {sentences}, and in "
        f"{len(controls) or 'none'} of the controls."
    )


def _flawed(words: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The rows of the sentences that have each flaw."""
    status = words.reindex(columns=["status"])["status"]
    pairs = _items(_all_paired(words))
    gaps = pairs[["length_difference", "frequency_difference"]].astype(float).abs()
    return {
        "no complete reading": words[status.isin(_FAILED)],
        "words that the grammar does not know": words[status == "unknown-word"],
        "critical words that are not matched": pairs[
            (gaps >= [LETTERS, LOG_FREQUENCY]).any(axis=1)
        ],
    }


def _troubles(words: pd.DataFrame) -> list[str]:
    """One sentence that counts the items which need a look; none if all is well."""
    counts = {what: rows["item"].nunique() for what, rows in _flawed(words).items()}
    parts = [f"{counted(count, 'item')} with {what}" for what, count in counts.items() if count]
    return [f"Look at {listing(parts)}."] if parts else []


def _matching(items: pd.DataFrame) -> list[str]:
    findings = []
    for (condition, control), rows in _contrasts(items):
        parts = []
        for name, least, digits, unit in (
            ("length", LETTERS, 1, "letters"),
            ("frequency", LOG_FREQUENCY, 2, "on the Zipf scale"),
        ):
            gaps = rows[f"{name}_difference"].astype(float)
            if len(apart := rows[gaps.abs() >= least]):
                mean = f"{number(gaps.mean(), digits)} {unit}"
                parts.append(f"in {name} in {_named(apart)} (over all items, by {mean})")
        if parts:
            findings.append(
                f"The critical words of “{condition}” differ from those of “{control}” "
                f"{', and '.join(parts)}."
            )
    return findings or ["The critical words are matched in length and frequency in every item."]


def _unread(words: pd.DataFrame) -> list[str]:
    if "status" not in words:
        return []
    findings = []
    unknown = words["word"][words["status"] == "unknown-word"].str.strip(",.;:!?").unique()
    if len(unknown):
        findings.append(f"The grammar does not know these words: {_listed(unknown)}.")
    failed = words[words["status"].isin(_FAILED)].drop_duplicates("item")
    if len(failed):
        findings.append(f"The reading breaks down, or finds no parse, in {_named(failed)}.")
    return findings
