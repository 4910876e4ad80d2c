"""Measures that are read off the chart as a token arrives, whatever the strategy holds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

import numpy as np

from psyparse.chart.posterior import Posterior
from psyparse.chart.prefix import Favoured, PrefixChart

_FLOOR = 1e-6


def word_classes(chart: PrefixChart, favoured: Favoured) -> Callable[[], dict[str, float]]:
    """Syntactic surprisal, and the entropy of the class of the word to come."""
    firsts = chart.tables.bounds[:-1]
    before = chart.outcomes(favoured)[:-1]

    def after_token() -> dict[str, float]:
        tags, emissions = chart.emissions(len(chart.tokens) - 1)
        joint = np.zeros_like(before)
        joint[tags] = before[tags] * emissions
        prior, posterior = np.add.reduceat(before, firsts), np.add.reduceat(joint, firsts)
        prior, posterior = prior[posterior > 0], posterior[posterior > 0] / posterior.sum()
        coming = np.add.reduceat(chart.outcomes(), chart.tables.bounds)
        coming = coming[coming > 0]
        return {
            "syntactic_surprisal": max(0.0, float(posterior @ np.log2(posterior / prior))),
            "class_entropy": max(0.0, float(-coming @ np.log2(coming))),
        }

    return after_token


def _beliefs(chart: PrefixChart, read: int) -> Counter[tuple[int, int, int]]:
    """The probability of each category over each span, within the first ``read`` tokens."""
    beliefs: Counter[tuple[int, int, int]] = Counter()
    if read:
        found = Posterior(chart, finished=False, floor=_FLOOR)
        real = found.shown & (found.start < read)
        spans = np.array([found.category, found.start, np.minimum(found.end, read)])[:, real]
        for span, mass in zip(spans.T.tolist(), found.node_masses[real].tolist(), strict=True):
            beliefs[span[0], span[1], span[2]] = min(1, beliefs[span[0], span[1], span[2]] + mass)
    return beliefs


def belief_shift(chart: PrefixChart, favoured: Favoured) -> Callable[[], dict[str, float]]:
    """How many phrases and word classes over the earlier words the token changes belief in."""
    read = len(chart.tokens)
    before = _beliefs(chart, read)

    def after_token() -> dict[str, float]:
        after = _beliefs(chart, read)
        return {"belief_shift": float(sum(abs(after[key] - before[key]) for key in before | after))}

    return after_token
