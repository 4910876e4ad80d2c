"""Differences of means, with intervals that treat subjects and items as samples."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse, stats

LEVEL = 0.95


@dataclass(frozen=True)
class Estimate:
    """A value with its standard error and degrees of freedom; NaN where there are none."""

    value: float
    se: float = np.nan
    df: float = np.nan

    @property
    def margin(self) -> float:
        """Half the width of the 95% interval."""
        return float(self.se * stats.t.ppf((1 + LEVEL) / 2, self.df))

    @property
    def lower(self) -> float:
        return self.value - self.margin

    @property
    def upper(self) -> float:
        return self.value + self.margin

    @property
    def p(self) -> float:
        """Two-sided, against zero."""
        if not self.se > 0:
            return np.nan
        return float(2 * stats.t.sf(abs(self.value / self.se), self.df))


def crossed_estimate(
    values: np.ndarray,
    cell: np.ndarray,
    weights: np.ndarray,
    subject: np.ndarray | None,
    item: np.ndarray,
) -> Estimate:
    """A weighted sum of cell means, with its error clustered by subject and by item.

    The variance is that by subjects, plus that by items, less the part that both count. In a Latin
    square an item's two conditions are read by different people, so a chance difference in speed
    between lists would pass for variation among items. Subjects' means are therefore taken out of
    the residuals before clustering by item, and items' means before clustering by subject.

    Parameters
    ----------
    values : array of float
        One for each observation.
    cell : array of int
        Each observation's index into `weights`. No cell may be empty.
    weights : array of float
        Such as ``[1, -1]`` for a condition minus its control.
    subject, item : arrays of int
        Codes from 0. With no subjects, or one level of either, the other alone is clustered on.
    """
    counts = np.bincount(cell, minlength=len(weights))
    means = np.bincount(cell, values, len(weights)) / counts
    value = float(weights @ means)
    residual, share = values - means[cell], (weights / counts)[cell]
    factors = [_recode(codes) for codes in (subject, item) if codes is not None]
    # A cell that a single subject or item fills says nothing about how they vary.
    factors = [codes for codes in factors if _varies_in_every_cell(codes, cell, len(weights))]
    if not factors:
        return Estimate(value)
    if len(factors) == 1:
        variance, df = _clustered(share * residual, factors[0])
        return Estimate(value, np.sqrt(variance), df)

    subject, item = factors
    (of_subject, lost_to_subjects), (of_item, lost_to_items) = _intercepts(residual, subject, item)
    by_subject, subject_df = _clustered(share * (residual - of_item), subject)
    by_item, item_df = _clustered(share * (residual - of_subject), item)
    pair = _recode(subject * (item.max() + 1) + item)
    by_both, _ = _clustered(share * (residual - of_subject - of_item), pair)
    pairs = pair.max() + 1
    by_subject *= pairs / (pairs - lost_to_items)
    by_item *= pairs / (pairs - lost_to_subjects)
    by_both *= pairs / max(pairs - lost_to_subjects - lost_to_items, 1)

    # Taking out a mean of few trials also takes out some of the variation in the effect itself.
    if lost_to_items and by_subject > by_both:
        kept = _slopes_kept(share, subject, item) * pairs / (pairs - lost_to_items)
        by_subject = by_both + (by_subject - by_both) / kept
    if lost_to_subjects and by_item > by_both:
        kept = _slopes_kept(share, item, subject) * pairs / (pairs - lost_to_subjects)
        by_item = by_both + (by_item - by_both) / kept

    variance = max(by_subject + by_item - by_both, min(by_subject, by_item))
    if variance == 0:
        return Estimate(value, 0.0, min(subject_df, item_df))
    satterthwaite = variance**2 / (by_subject**2 / subject_df + by_item**2 / item_df)
    return Estimate(value, np.sqrt(variance), max(satterthwaite, min(subject_df, item_df)))


def mean_over_items(values: np.ndarray, item: np.ndarray) -> Estimate:
    """A mean whose error is clustered by item."""
    return crossed_estimate(values, np.zeros(len(values), int), np.ones(1), None, item)


def _recode(codes: np.ndarray) -> np.ndarray:
    return np.unique(codes, return_inverse=True)[1]


def _varies_in_every_cell(codes: np.ndarray, cell: np.ndarray, cells: int) -> bool:
    return all(np.ptp(codes[cell == index]) > 0 for index in range(cells))


def _clustered(scores: np.ndarray, cluster: np.ndarray) -> tuple[float, int]:
    sums = np.bincount(cluster, scores)
    return float(sums @ sums) * len(sums) / (len(sums) - 1), len(sums) - 1


def _slopes_kept(share: np.ndarray, cluster: np.ndarray, centred: np.ndarray) -> float:
    """The share of the variance of clusters' slopes that survives centring on the other factor."""
    overlap = sparse.csr_array((share / np.sqrt(np.bincount(centred))[centred], (centred, cluster)))
    whole, own = np.bincount(cluster, share**2), overlap.power(2).sum(axis=0)
    # Both products have the same sum of squares; the smaller keeps the time linear in subjects.
    gram = overlap.T @ overlap if overlap.shape[1] <= overlap.shape[0] else overlap @ overlap.T
    return max(1 + (gram.data @ gram.data - 2 * whole @ own) / (whole @ whole), 0.25)


def _intercepts(
    residual: np.ndarray, subject: np.ndarray, item: np.ndarray
) -> list[tuple[np.ndarray, int]]:
    """For subjects and for items: each observation's intercept, and the degrees of freedom used.

    A factor whose levels meet fewer than three levels of the other, on average, is left in.
    """
    factors = (subject, item)
    pairs = len(np.unique(subject * (item.max() + 1) + item))
    counts = [np.bincount(codes) for codes in factors]
    lost = [len(count) - 1 if pairs >= 3 * len(count) else 0 for count in counts]
    fitted = [np.zeros(len(residual)), np.zeros(len(residual))]
    for _ in range(5):
        for index, codes in enumerate(factors):
            if lost[index]:
                rest = residual - fitted[1 - index]
                fitted[index] = (np.bincount(codes, rest) / counts[index])[codes]
    return list(zip(fitted, lost, strict=True))
