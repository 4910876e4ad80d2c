"""All that a scoreboard needs of people's readings and of one strategy's word tables."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from psyparse.benchmarks.people import MIN_WORDS, Effect, Readings
from psyparse.benchmarks.sentences import unchecked
from psyparse.benchmarks.terms import differences
from psyparse.measures.link_terms import LAGS, lagged
from psyparse.stats.crossed import Estimate
from psyparse.stats.joining import over_segments
from psyparse.stats.text_fit import Moments

#: A contrast is read with all checks, and without those that were written for its kind.
CHECKED, UNCHECKED = STATES = (0, 1)
Tables = list[tuple[Readings, pd.DataFrame]]


@dataclass(frozen=True, eq=False)
class Contrasted:
    """People's effect, and the mean difference in each term.

    `differences` goes by state, by word of `by_roi`, by term and by lag. `gaps` says whether a
    measure was lacking at some word, where it counts as no difference.
    """

    experiment: str
    task: str
    kind: str
    condition: str
    control: str
    items: int
    rois: tuple[int, ...]
    by_roi: dict[int, Estimate]
    total: Estimate
    differences: np.ndarray
    gaps: bool = False

    @property
    def summed(self) -> np.ndarray:
        """The differences over the region, by state, term and lag."""
        return self.differences[:, [roi in self.rois for roi in self.by_roi]].sum(axis=1)


@dataclass(frozen=True, eq=False)
class Text:
    """Ordinary words that have a time and every measure. `means` goes by term and lag."""

    experiment: str
    task: str
    words: int
    mean_time: float
    means: np.ndarray
    moments: Moments


@dataclass(frozen=True, eq=False)
class Evidence:
    """One strategy's terms, the baseline first, with their values in each contrast and text."""

    terms: tuple[str, ...]
    contrasts: Sequence[Contrasted]
    texts: Sequence[Text]


def evidence_from(tables: Tables, terms: Sequence[str], in_text: Sequence[str]) -> Evidence:
    """`in_text` are those of the terms that a link for ordinary text may use."""
    contrasts, texts = [], []
    for readings, words in tables:
        design = lagged(words, terms)
        if readings.effects:
            both = np.stack([design, lagged(unchecked(words), terms)], axis=1)
            contrasts += [_contrast(readings, x, words, both) for x in readings.effects]
        if readings.text is not None:
            rows = over_segments(design, words, readings.text)
            usable = np.isfinite(rows).all(axis=1)
            rows, timed = rows[usable].reshape(-1, len(terms), LAGS), readings.text[usable]
            if len(timed) >= MIN_WORDS // 2 and timed["fold"].nunique() > 1:
                own = rows[:, [terms.index(name) for name in in_text]].reshape(len(rows), -1)
                times = timed["rt"].to_numpy(float)
                moments = Moments.of(in_text, own, times, timed["fold"].to_numpy())
                about = readings.name, readings.task, len(times)
                texts.append(Text(*about, times.mean(), rows.mean(axis=0), moments))
    return Evidence(tuple(terms), contrasts, texts)


def _contrast(
    readings: Readings, effect: Effect, words: pd.DataFrame, design: np.ndarray
) -> Contrasted:
    values, roi = differences(effect.targets, words, design), effect.targets["roi"].to_numpy()
    known = np.isfinite(values)
    means = [np.where(known, values, 0.0)[roi == x].mean(axis=0) for x in effect.by_roi]
    return Contrasted(
        experiment=readings.name,
        task=readings.task,
        kind=effect.kind,
        condition=effect.condition,
        control=effect.control,
        items=effect.targets["item"].nunique(),
        rois=effect.rois,
        by_roi=effect.by_roi,
        total=effect.total,
        differences=np.stack(means, axis=1).reshape(len(STATES), len(means), -1, LAGS),
        gaps=not known.all(),
    )
