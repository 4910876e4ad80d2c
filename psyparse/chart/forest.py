"""The packed forest: all of a sentence's trees, with each constituent stored once."""

from __future__ import annotations

import heapq
import math
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from psyparse.chart.cyk import Constituent, compile_grammar
from psyparse.chart.cyk_kernels import edges
from psyparse.errors import InputError
from psyparse.grammar.closure import DIVERGENT
from psyparse.grammar.rules import Grammar, Rule

_MAX_COUNT = 10**4000

#: A symbol's number, and the positions before its first word and after its last.
Node = tuple[int, int, int]


class _Edges(NamedTuple):
    """The ways to build one node, best first."""

    rules: np.ndarray
    middles: np.ndarray
    scores: np.ndarray


class Forest:
    """The trees of some words of a grammar; None is a word that the grammar lacks.

    With `only`, the forest is built from the constituents that another parser found.
    """

    def __init__(
        self,
        grammar: Grammar,
        words: Sequence[str | None],
        only: Collection[Constituent] | None = None,
    ) -> None:
        self.words, self._only = words, only
        self._compiled = compile_grammar(grammar)
        self.binary = self._compiled.binary
        self._chart = self._compiled.chart(words, only=only)
        self._root = (0, 0, len(words))
        self._ranked: dict[Node, _Edges] = {}

    def score(self, node: Node) -> float:
        """The score of a node's best tree; minus infinity if it has none."""
        symbol, start, end = node
        return float(self._chart.scores[self._chart.rows[start] + end, symbol])

    def symbols(self, start: int, end: int) -> list[int]:
        """The symbols in one cell of the chart."""
        cell = self._chart.scores[self._chart.rows[start] + end]
        return np.flatnonzero(cell > -np.inf).tolist()

    def edges(self, node: Node) -> Iterator[tuple[int, tuple[Node, ...]]]:
        """Each way to build a node: a rule of `binary`, and the nodes of its children."""
        rules, middles, _ = edges(self._compiled.best, self._chart, *node)
        for rule, middle in zip(rules.tolist(), middles.tolist(), strict=True):
            yield rule, self._children(node, rule, middle)

    def _children(self, node: Node, rule: int, middle: int) -> tuple[Node, ...]:
        children = self.binary.rules[rule].children
        if len(children) == 2:
            return (children[0], node[1], middle), (children[1], middle, node[2])
        return ((children[0], node[1], node[2]),) if children else ()

    @property
    def recognized(self) -> bool:
        """Whether there is a tree."""
        return self.score(self._root) > -math.inf

    @cached_property
    def count(self) -> int | float:
        """The exact number of trees, or `math.inf`."""
        if not self.recognized:
            return 0
        counts: dict[Node, int] = {}
        stack = [self._root]
        while stack:
            node = stack[-1]
            if node in counts:
                stack.pop()
                continue
            if node[0] in self.binary.cyclic:
                return math.inf
            ways = [children for _, children in self.edges(node)]
            if uncounted := [child for way in ways for child in way if child not in counts]:
                if any(child[0] in self.binary.cyclic for child in uncounted):
                    return math.inf
                stack += uncounted
                continue
            counts[node] = sum(math.prod(map(counts.__getitem__, way)) for way in ways)
            if counts[node] > _MAX_COUNT:
                raise InputError("the number of trees has more than the limit of 4,000 digits")
        return counts[self._root]

    @cached_property
    def log2_probability(self) -> float:
        """The summed probability of all trees. Weights that are too high can make it infinite."""
        if not self.recognized:
            return -math.inf
        chart = self._compiled.chart(self.words, summing=True, only=self._only)
        total = float(chart.scores[len(self.words), 0])
        return math.inf if total > DIVERGENT / 2 else total / math.log(2)

    def derivations(self) -> Iterator[list[Rule]]:
        """Every tree's leftmost derivation, best first, each found only when it is asked for.

        A derivation is the rank of the edge taken at each node, and is the best from some node
        on. Taking the next edge at that node or a later one gives its successors, so each tree
        has one predecessor, which scores no worse. Cycles need no special care.
        """
        if not self.recognized:
            return
        arrival = count()
        # Each entry: the loss against the best tree, then the nodes at which the rank is not 0.
        agenda: list[tuple[float, int, tuple[tuple[int, int], ...]]] = [(0.0, next(arrival), ())]
        while agenda:
            loss, _, detours = heapq.heappop(agenda)
            ranks = dict(detours)
            nodes, rules = self._derive(ranks)
            yield self.binary.sources(rules)
            for place in range(detours[-1][0] if detours else 0, len(nodes)):
                rank, scores = ranks.get(place, 0), self._rank(nodes[place]).scores
                if rank + 1 < len(scores):
                    further = (*(detours[:-1] if rank else detours), (place, rank + 1))
                    worse = loss + float(scores[rank] - scores[rank + 1])
                    heapq.heappush(agenda, (worse, next(arrival), further))

    def _derive(self, ranks: dict[int, int]) -> tuple[list[Node], list[int]]:
        nodes: list[Node] = []
        rules: list[int] = []
        waiting = [self._root]
        while waiting:
            node = waiting.pop()
            found, rank = self._rank(node), ranks.get(len(nodes), 0)
            nodes.append(node)
            rules.append(int(found.rules[rank]))
            waiting += self._children(node, rules[-1], int(found.middles[rank]))[::-1]
            self.binary.check_size(rules)
        return nodes, rules

    def _rank(self, node: Node) -> _Edges:
        if node not in self._ranked:
            rules, middles, scores = edges(self._compiled.best, self._chart, *node)
            order = (-scores).argsort(kind="stable")
            self._ranked[node] = _Edges(rules[order], middles[order], scores[order])
        return self._ranked[node]
