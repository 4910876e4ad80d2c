"""The analyses in an Earley chart, in the user's categories, the likeliest first."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from itertools import count
from math import inf
from typing import NamedTuple

import numpy as np

from psyparse.chart import posterior_kernels as kernels
from psyparse.chart.posterior_kernels import DOTTED, FINISHED, NONE, OPEN
from psyparse.chart.prefix import PrefixChart
from psyparse.chart.tables import Kind, Tables
from psyparse.grammar.tree import Tree

#: Added to every step's cost, so that a cycle is never free.
_FRICTION = 1e-9
#: The search ends once it has met each tree this many times on average.
_MOST_REPEATS = 100


class Node(NamedTuple):
    """A category over the tokens ``start:end``. One with no children is over a single token."""

    category: int
    start: int
    end: int
    children: tuple[Node, ...] = ()

    def tree(self, tables: Tables, tokens: list[str]) -> Tree:
        """The same as a tree of labels and words."""
        children = [
            tokens[c.start] if tables.kinds[c.category] == Kind.WORD else c.tree(tables, tokens)
            for c in self.children
        ]
        return Tree(tables.labels[self.category], tuple(children) or (tokens[self.start],))


class Posterior:
    """The probability of each step of a derivation, given the tokens in a chart.

    Parameters
    ----------
    chart
        A chart with at least one token.
    finished
        Whether the tokens are a whole sentence, or only its beginning.
    floor
        Steps less probable than this are left out.
    word_class
        A category to take as given for the last token of a beginning.
    """

    def __init__(
        self, chart: PrefixChart, finished: bool, floor: float, word_class: int | None = None
    ) -> None:
        tables, length = chart.tables, len(chart.tokens)
        last = np.zeros(tables.size)
        if finished:
            last[tables.start] = tables.start_weight / chart.end_probability()
        else:
            tags, emissions = chart.emissions(length - 1)
            last[tags] = emissions / chart.probabilities[-1]
            if word_class is not None:
                last[tables.category != word_class] = 0
                last /= last @ chart.predicted[length - 1]
        steps, masses = kernels.step_probabilities(
            tables.binary,
            tables.corner_rows,
            tables.corners[1],
            tables.unary_rows,
            tables.chains[0],
            tables.category,
            chart.phrases,
            chart.dotted,
            chart.predicted[:length],
            chart.favour,
            last,
            finished,
            floor,
        )
        # A category directly over itself adds nothing: it is room for a modifier to come.
        kept = np.flatnonzero(steps[:, 0] != steps[:, 1])
        kept = kept[np.argsort(steps[kept, 0], kind="stable")]
        steps, self.masses = steps[kept], masses[kept]
        root = kernels.node(OPEN - OPEN * finished, 0, length, tables.category[tables.start], 0)
        nodes, numbers = np.unique(np.append(steps, [root, NONE]), return_inverse=True)
        #: Rows of head, left and right, as places in the arrays that describe the nodes.
        self.steps = numbers[:-2].reshape(-1, 3) - 1
        self.kind, self.start, self.end, self.category = kernels.unpack(nodes[1:])
        #: The expected number of times that each node occurs.
        self.node_masses = np.bincount(self.steps[:, 0], self.masses, len(nodes) - 1)
        self._root = int(numbers[-2]) - 1
        #: Which nodes trees show: not dotted rules, nor the rests of phrases.
        self.shown = (self.kind != DOTTED) & (self.category < tables.shown)
        self._facts = np.column_stack([self.shown, self.category, self.start, self.end])

    def likeliest(self, penalties: np.ndarray | None = None, within: float = inf) -> Iterator[Node]:
        """Trees by their probability, less a penalty in bits for each node that they use.

        The order is exact for the finished trees of a plain grammar. With latent states it is that
        of the closest grammar without them. The trees end ``within`` that many bits of the first.
        """
        heads = self.steps[:, 0]
        scores = np.log2(self.masses / self.node_masses[heads])
        return self._by_score(scores if penalties is None else scores - penalties[heads], within)

    def surest(self) -> Iterator[Node]:
        """Trees by the product of their rules' own probabilities, which gets more of each right."""
        heads = self.steps[:, 0]
        given = np.where(self.kind[heads] == FINISHED, 1, self.node_masses[heads])
        return self._by_score(np.log2(np.minimum(self.masses / given, 1)), inf)

    def _by_score(self, scores: np.ndarray, within: float) -> Iterator[Node]:
        """Lawler's method: each tree differs from an earlier one in one step, and is best after."""
        totals = kernels.best_scores(self.steps, scores - _FRICTION, len(self.kind))
        order = np.lexsort((-totals, self.steps[:, 0]))
        order = order[totals[order] > -inf]
        steps = self.steps[order]
        if self._root not in steps[:, 0]:
            return
        best = np.searchsorted(steps[:, 0], np.arange(len(self.kind)))
        # What is lost by taking a node's next best step instead.
        loss = np.where(np.diff(steps[:, 0], append=NONE), inf, -np.diff(totals[order], append=0))
        queue = [(0.0, 0, np.array([best[self._root]]))]
        tiebreak, seen = count(1), set[Node]()
        drawn = -1
        while queue and len(seen) * _MOST_REPEATS >= (drawn := drawn + 1):
            cost, _, fixed = heapq.heappop(queue)
            chosen = kernels.complete(steps, best, fixed)
            # Derivations that differ only in hidden symbols give the same tree.
            if (tree := self._build(steps[chosen])) not in seen:
                seen.add(tree)
                yield tree
            costs = cost + loss[chosen]
            for at in np.flatnonzero(costs[len(fixed) - 1 :] < within) + len(fixed) - 1:
                changed = chosen[: at + 1].copy()
                changed[at] += 1
                heapq.heappush(queue, (costs[at], next(tiebreak), changed))

    def _build(self, derivation: np.ndarray) -> Node:
        """The tree of a derivation, which lists its steps from the top down."""
        counts = (derivation[::-1, 1:] != NONE).sum(axis=1).tolist()
        done: list[tuple[Node, ...]] = []
        for children, (shown, category, start, end) in zip(
            counts, self._facts[derivation[::-1, 0]].tolist(), strict=True
        ):
            below = (
                () if children == 0 else done.pop() if children == 1 else done.pop() + done.pop()
            )
            done.append((Node(category, start, end, below),) if shown else below)
        return done[0][0]
