"""An analysis as a strategy sees it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from math import log2

from psyparse.chart.partial import Partial
from psyparse.chart.posterior import Node
from psyparse.chart.tables import Tables
from psyparse.grammar.tree import Tree
from psyparse.incremental.revision import Revision


@dataclass(eq=False)
class Option:
    """One analysis that a reader could hold after the current word.

    Attributes
    ----------
    nodes_added, nodes_removed : int
        The phrase nodes that taking it would build and tear down.
    nodes_closed : int
        The open phrases that it would finish, by attaching the word above them.
    """

    nodes_added: int
    nodes_removed: int
    nodes_closed: int
    revision: Revision | None
    partial: Partial = field(repr=False)
    #: The analysis that it comes from.
    source: Partial = field(repr=False)
    tables: Tables = field(repr=False)
    tokens: list[str] = field(repr=False)
    ends_sentence: bool = field(repr=False)
    #: Whether it is on offer only because the reader insists on the word's category.
    insisted: bool = field(default=False, repr=False)
    #: The chance that the reader was committed to the old analysis, and so has to pay the cost.
    commitment: float = field(default=1.0, repr=False)

    @property
    def probability(self) -> float:
        """Its probability, given the words read."""
        return self.partial.probability

    @property
    def bits(self) -> float:
        """Its improbability: minus the log2 of `probability`."""
        return -log2(self.partial.probability)

    @property
    def cost(self) -> float:
        """The size of the revision that it needs; 0 if it only extends the old analysis."""
        return self.revision.cost if self.revision else 0

    @property
    def expected_cost(self) -> float:
        """What it adds to ``reanalysis_cost``."""
        return self.cost * self.commitment

    @property
    def word_class(self) -> int:
        """The number of the category that it gives the current word."""
        assert self.partial.last
        return self.partial.last.category

    @cached_property
    def node(self) -> Node:
        """The partial tree, with each node's span."""
        return self.partial.node()

    @cached_property
    def tree(self) -> Tree:
        """The partial tree."""
        return self.node.tree(self.tables, self.tokens)
