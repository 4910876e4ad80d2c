"""A link's track record: how far off it has been, and on what kinds of contrast."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from psyparse.measures.ranges import Ranges

# Two contrasts are alike if their measures differ by less than this share of their joint size,
# in ms. The ms that are added to that size make all contrasts with next to no difference alike.
_ALIKE, _LEAST_MS = 0.3, 40.0


@dataclass(frozen=True)
class Precedent:
    """A contrast that people have read, with their effect and the link's, in ms.

    `profile` holds each measure's mean difference from the control, at the critical word.
    """

    kind: str
    profile: Mapping[str, float]
    observed: float
    predicted: float
    missed: bool


@dataclass(frozen=True)
class TrackRecord:
    """What a jointly fitted link knows of its own limits.

    Attributes
    ----------
    margin : (float, float)
        In a link with no `ranges`: half a range's width is so many ms, plus this share of the
        effect.
    prices
        Each measure's ms a unit, by which profiles are compared.
    precedents
        The contrasts that the link was fitted on.
    borrowed
        The measures whose coefficients the data of the link's own task could not fix.
    ranges
        Where people's effects lie, given the predicted one and its basis.
    """

    margin: tuple[float, float] | None
    prices: Mapping[str, float]
    precedents: Sequence[Precedent] = ()
    borrowed: Sequence[str] = ()
    ranges: Ranges | None = None

    @staticmethod
    def from_json(record: Mapping[str, Any]) -> "TrackRecord":
        margin = record["margin"]
        return TrackRecord(
            margin and (float(margin[0]), float(margin[1])),
            {name: float(price) for name, price in record["prices"].items()},
            tuple(Precedent(**each) for each in record["precedents"]),
            tuple(record["borrowed"]),
            Ranges.from_json(record["ranges"]) if record.get("ranges") else None,
        )

    def to_json(self) -> dict[str, Any]:
        """Without `ranges`, this is what version 3 of the file holds."""
        record = asdict(self)
        return record if self.ranges else {k: v for k, v in record.items() if k != "ranges"}

    def range_of(self, effect: float, basis: str) -> tuple[float, float]:
        if self.ranges:
            return self.ranges.around(effect, basis)
        margin = self.margin[0] + self.margin[1] * abs(effect) if self.margin else np.nan
        return effect - margin, effect + margin

    def misses_like(self, profile: Mapping[str, float]) -> list[Precedent]:
        """The missed precedents that look like a contrast, if they are half of all that do."""
        own, alike = self._in_ms(profile), []
        for precedent in self.precedents:
            other = self._in_ms(precedent.profile)
            size = np.linalg.norm(own) + np.linalg.norm(other) + _LEAST_MS
            if np.linalg.norm(own - other) < _ALIKE * size:
                alike.append(precedent)
        missed = [precedent for precedent in alike if precedent.missed]
        return missed if 2 * len(missed) >= len(alike) else []

    def _in_ms(self, profile: Mapping[str, float]) -> np.ndarray:
        return np.array([price * profile.get(name, 0.0) for name, price in self.prices.items()])
