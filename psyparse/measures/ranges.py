"""The range in which people's effect is expected, from how far off held-out predictions were."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from psyparse.measures.basis import FAMILIES, family_of, is_blind
from psyparse.measures.tasks import TYPICAL_MS

#: The share of held-out effects that a range holds.
COVERAGE = 0.8
# For an effect whose basis is not known.
_ANY = "any"
# An error is measured in its task's size of effect, which this share of the prediction adds to.
# Stored links rely on this number.
_GROWTH = 0.5
# What an error counts for in another family's range, and how many effects `TYPICAL_MS` counts for.
_OTHER_FAMILY, _PRIOR_EFFECTS = 0.2, 2


class Outcome(NamedTuple):
    """A prediction in ms for a kind that the link had not seen, and what people did."""

    task: str
    basis: str
    predicted: float
    observed: float


@dataclass(frozen=True)
class Ranges:
    """One task's ranges.

    Attributes
    ----------
    size : float
        How large people's effects are in this task, in ms.
    reach : mapping
        For each family of bases: how far short of a prediction and how far beyond it people's
        effects go, in units of that size.
    """

    size: float
    reach: Mapping[str, tuple[float, float]]

    @staticmethod
    def from_json(record: Mapping[str, Any]) -> "Ranges":
        ends = {x: record["reach"][x] for x in (*FAMILIES, _ANY)}
        return Ranges(
            float(record["size"]), {x: (float(a), float(b)) for x, (a, b) in ends.items()}
        )

    @staticmethod
    def calibrated(task: str, contrasts: Sequence[Sequence[Outcome]]) -> "Ranges":
        """From the outcomes of all tasks. Those of one contrast count as one."""
        sizes = {each: _size(each, [x[0] for x in contrasts]) for each in TYPICAL_MS}
        outcomes = [x for own in contrasts for x in own]
        owner = np.repeat(np.arange(len(contrasts)), [len(own) for own in contrasts])
        errors = np.array(
            [
                (x.observed - x.predicted) / _unit(sizes[x.task], x.predicted, x.basis)
                for x in outcomes
            ]
        )
        families = np.array([family_of(x.basis) for x in outcomes])
        reach = {}
        for family in (*FAMILIES, _ANY):
            weights = np.where(families == family, 1.0, _OTHER_FAMILY) / np.bincount(owner)[owner]
            reach[family] = _ends(errors, weights, np.bincount(owner, weights))
        return Ranges(round(sizes[task], 1), reach)

    def around(self, effect: float, basis: str = "") -> tuple[float, float]:
        unit = _unit(self.size, effect, basis)
        ends = [effect + unit * x for x in self.reach[family_of(basis) if basis else _ANY]]
        return min(ends), max(ends)


def _size(task: str, outcomes: Sequence[Outcome]) -> float:
    effects = [x.observed for x in outcomes if x.task == task]
    return float(np.sqrt(np.mean(np.square([*effects, *[TYPICAL_MS[task]] * _PRIOR_EFFECTS]))))


def _unit(size: float, effect: float, basis: str) -> float:
    """It points the effect's way. For a blind model it points up: controls are mostly easier."""
    points_down = effect < 0 and not is_blind(basis)
    return float(np.hypot(size, _GROWTH * effect)) * (-1 if points_down else 1)


def _ends(errors: np.ndarray, weights: np.ndarray, by_contrast: np.ndarray) -> tuple[float, float]:
    """Weighted quantiles, set out as far as a new error needs when there are so few old ones."""
    count = by_contrast.sum() ** 2 / (by_contrast**2).sum()
    upper = 0.5 + COVERAGE / 2 * (count + 1) / count
    order = np.argsort(errors, kind="stable")
    shares = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    low, high = np.interp([1 - upper, upper], shares, errors[order]).round(3).tolist()
    return min(low, 0.0), max(high, 0.0)


def interval_score(lower: Any, upper: Any, observed: Any) -> Any:
    """A range's width, plus ten times what the effect lies outside it by. Lower is better."""
    outside = np.maximum(lower - observed, 0) + np.maximum(observed - upper, 0)
    return upper - lower + 2 / (1 - COVERAGE) * outside
