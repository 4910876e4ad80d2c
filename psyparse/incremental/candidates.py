"""An analysis with all that counts for and against it, and evidence from outside the grammar."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from psyparse.chart.partial import Partial, Scorer
from psyparse.chart.tables import Tables
from psyparse.dependencies.analyser import Dependencies, Dependency
from psyparse.grammar.tree import Tree

if TYPE_CHECKING:
    from psyparse.chart.posterior import Posterior


class Place(NamedTuple):
    """Where a reader stands."""

    tables: Tables
    tokens: list[str]
    #: Whether the sentence is known to be over.
    ended: bool


@dataclass(slots=True, eq=False)
class Candidate(Partial):
    """An analysis of the tokens read. Its `probability` takes in all the evidence."""

    place: Place = field(repr=False)
    #: Its probability in the chart.
    by_grammar: float = 1.0
    #: The log2 of its weight, before that is scaled to a probability.
    score: float = 0.0
    #: None under a grammar that knows no dependencies.
    links: Dependencies | None = field(default=None, repr=False)
    #: The bits that each source of evidence gives it, if there are any but the grammar.
    sources: Mapping[str, float] | None = None
    #: The bits, none above 0, that it has for agreeing with what the context says of its referents.
    reference: float = 0.0

    @property
    def tree(self) -> Tree:
        """The partial tree."""
        return self.node().tree(self.place.tables, self.place.tokens)

    @property
    def dependencies(self) -> list[Dependency]:
        """What each token depends on; empty under a grammar that knows no dependencies."""
        return self.links.listed(self.place.tokens) if self.links else []


class Evidence:
    """What one source, such as plausibility norms or a language model, makes of any analysis."""

    #: The factor with which its bits repeat those that the checks give for broken rules.
    rule_weight = 0.0

    def attend(self, scorer: Scorer) -> None:
        """Take what is needed from the chart, which has just read the token."""

    def bits(self, analysis: Candidate) -> float:
        """The log2 of the factor on this analysis's weight. Only differences matter."""
        raise NotImplementedError

    def steer(self, posterior: Posterior) -> np.ndarray | None:
        """Bits, none above 0, for each step in the chart, so that the search finds what it favours.

        Without them, only the analyses that the grammar finds likely are weighed.
        """
        return None
