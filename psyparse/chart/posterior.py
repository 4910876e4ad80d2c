"""The analyses in an Earley chart, in the user's categories, the likeliest first."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from functools import lru_cache
from itertools import count
from math import inf
from struct import Struct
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
_ROW = Struct("4q")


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
        steps, self.masses = _steps(chart, last, finished, floor)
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
        totals, loss = totals[order], np.full(len(order), inf)
        np.subtract(totals[:-1], totals[1:], loss[:-1], where=steps[:-1, 0] == steps[1:, 0])
        queue = [(0.0, 0, np.array([best[self._root]]))]
        tiebreak, seen = count(1), set[bytes]()
        drawn = -1
        while queue and len(seen) * _MOST_REPEATS >= (drawn := drawn + 1):
            cost, _, fixed = heapq.heappop(queue)
            chosen, tree = kernels.complete(steps, best, fixed, self._facts)
            # Derivations that differ only in hidden symbols give the same tree.
            if (key := tree.tobytes()) not in seen:
                seen.add(key)
                yield _build(key)
            costs = cost + loss[chosen]
            for at in np.flatnonzero(costs[len(fixed) - 1 :] < within) + len(fixed) - 1:
                changed = chosen[: at + 1].copy()
                changed[at] += 1
                heapq.heappush(queue, (costs[at], next(tiebreak), changed))


def _steps(
    chart: PrefixChart, last: np.ndarray, finished: bool, floor: float
) -> tuple[np.ndarray, np.ndarray]:
    """The steps above the floor, with children before their heads, and their probabilities."""
    tables, room = chart.tables, 2**11
    while True:
        nodes, places = np.empty((room, 3), np.int64), np.zeros(room // 2 + 1, np.int64)
        found = kernels.Steps(nodes, np.zeros(room), places, tables.category, floor)
        kernels.step_probabilities(
            tables.binary,
            tables.lefts,
            tables.corner_rows,
            tables.corners[1],
            tables.unary_rows,
            tables.chains[0],
            chart.phrases,
            chart.dotted,
            chart.predicted[: len(chart.tokens)],
            chart.favour,
            last,
            finished,
            found,
        )
        if places[0] < room // 2:
            used = places[1 : places[0] + 1]
            used = used[nodes[used, 0].argsort(kind="stable")]
            return nodes[used], found.masses[used]
        room *= 16


@lru_cache(maxsize=2000)
def _build(rows: bytes) -> Node:
    """A tree from the rows of `complete`. Trees built at about the same time share their parts."""
    category, start, end, _ = _ROW.unpack_from(rows)
    children, first = [], _ROW.size
    while first < len(rows):
        stop = first + _ROW.size * _ROW.unpack_from(rows, first)[3]
        children.append(_build(rows[first:stop]))
        first = stop
    return Node(category, start, end, tuple(children))
