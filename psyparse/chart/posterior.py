"""The analyses in an Earley chart, in the user's categories, the likeliest first."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from psyparse.chart import posterior_kernels as kernels
from psyparse.chart.posterior_kernels import DOTTED, FINISHED, NONE, OPEN
from psyparse.chart.prefix import PrefixChart
from psyparse.chart.tables import Kind, Tables
from psyparse.grammar.tree import Tree

#: Added to every step's cost, so that a cycle is never free.
_FRICTION = 1e-9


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
    """

    def __init__(self, chart: PrefixChart, finished: bool, floor: float) -> None:
        tables, length = chart.tables, len(chart.tokens)
        last = np.zeros(tables.size)
        if finished:
            last[tables.start] = tables.start_weight / chart.end_probability()
        else:
            tags, emissions = chart.emissions(length - 1)
            last[tags] = emissions / chart.probabilities[-1]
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
        self._shown = (self.kind != DOTTED) & (self.category < tables.shown)

    def likeliest(self, penalties: np.ndarray | None = None) -> Iterator[Node]:
        """Trees by their probability, less a penalty in bits for each node that they use.

        The order is exact for a plain grammar. With latent states it is that of the closest
        grammar without them.
        """
        heads = self.steps[:, 0]
        scores = np.log2(self.masses / self.node_masses[heads])
        return self._by_score(scores if penalties is None else scores - penalties[heads])

    def surest(self) -> Iterator[Node]:
        """Trees by the product of their rules' own probabilities, which gets more of each right."""
        heads = self.steps[:, 0]
        given = np.where(self.kind[heads] == FINISHED, 1, self.node_masses[heads])
        return self._by_score(np.log2(np.minimum(self.masses / given, 1)))

    def _by_score(self, scores: np.ndarray) -> Iterator[Node]:
        """Lawler's method: each tree differs from an earlier one in one step, and is best after."""
        totals = kernels.best_scores(self.steps, scores - _FRICTION, len(self.kind))
        order = np.lexsort((-totals, self.steps[:, 0]))
        order = order[totals[order] > -np.inf]
        heads, lefts, rights = self.steps[order].T.tolist()
        best = np.searchsorted(self.steps[order, 0], np.arange(len(self.kind))).tolist()
        loss = (-np.diff(totals[order])).tolist()
        if self._root not in heads:
            return
        queue: list[tuple[float, list[int]]] = [(0.0, [best[self._root]])]
        while queue:
            cost, chosen = heapq.heappop(queue)
            fixed, waiting, at = len(chosen), [self._root], 0
            while waiting:
                head = waiting.pop()
                if at == len(chosen):
                    chosen.append(best[head])
                waiting += [n for n in (rights[chosen[at]], lefts[chosen[at]]) if n != NONE]
                at += 1
            yield self._build(
                [(heads[s], (lefts[s] != NONE) + (rights[s] != NONE)) for s in chosen]
            )
            for at in range(fixed - 1, len(chosen)):
                step = chosen[at]
                if step + 1 < len(heads) and heads[step + 1] == heads[step]:
                    heapq.heappush(queue, (cost + loss[step], [*chosen[:at], step + 1]))

    def _build(self, derivation: list[tuple[int, int]]) -> Node:
        """The tree of a derivation, which lists each node and its number of children."""
        heads = [head for head, _ in derivation]
        facts = np.array([self._shown, self.category, self.start, self.end])[:, heads].T.tolist()
        done: list[tuple[Node, ...]] = []
        for (_, count), (shown, *place) in zip(derivation[::-1], facts[::-1], strict=True):
            children = () if count == 0 else done.pop() if count == 1 else done.pop() + done.pop()
            done.append((Node(place[0], place[1], place[2], children),) if shown else children)
        return done[0][0]
