"""What one reader holds, what limits it, and what it may do next."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from psyparse.dependencies.analyser import Dependencies
from psyparse.incremental.candidates import Candidate
from psyparse.incremental.options import Option

Choose = Callable[[list[Option]], Sequence[Option]]

_PROBABILITY = attrgetter("probability")


class Limits(NamedTuple):
    """A strategy's parameters, as they stand with the grammar at hand."""

    tolerance: float
    #: How far behind the likeliest extension another may be, and still be chosen on principle.
    reach: float | None
    #: How many analyses one reader holds.
    width: int
    active_filler: bool
    #: Whether the chart is searched whenever a better analysis cannot be ruled out.
    exact: bool


@dataclass(slots=True, eq=False)
class Belief:
    """The analyses that one reader holds: one if it is serial."""

    analyses: tuple[Candidate, ...]
    #: An estimate of how many bits its best analysis is behind the best of all.
    deficit: float = 0.0
    #: The part of that which it took on by following a principle, and does not hold against itself.
    handicap: float = 0.0
    #: The dependencies that it held before the last token.
    earlier: Dependencies | None = None
    #: The least that its deficit has been since the chart last confirmed it.
    checked: float = 0.0


@dataclass(slots=True)
class Choices:
    """The viable options for one belief."""

    options: list[Option]
    #: The probability of the best analysis, as far as it is known.
    best: float
    #: The share of the belief's probability that goes on with the token, over the chart's share.
    support: float
    #: Its best extension, if it has any.
    extended: Candidate | None
    #: Measures of the choice itself.
    measures: dict[str, float] | None = None


def likeliest(options: list[Option]) -> Candidate | None:
    """The likeliest of some options' analyses."""
    return max([option.partial for option in options], key=_PROBABILITY, default=None)
