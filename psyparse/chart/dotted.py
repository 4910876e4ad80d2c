"""Chart parsing with dotted edges, step by step as the textbooks do it.

One driver does both algorithms. They differ only in how a rule first enters the chart.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from psyparse.errors import InputError
from psyparse.grammar.analysis import usable_rules
from psyparse.grammar.rules import Grammar, Word

MAX_EDGES = 3_000_000


class Edge(NamedTuple):
    """The first `dot` children of a rule, found between two positions."""

    rule: int
    dot: int
    start: int
    end: int


class Step(NamedTuple):
    """How an edge was first found."""

    action: Literal["predict", "scan", "complete"]
    edge: Edge


class DottedChart:
    """Earley's algorithm, or with `bottom_up` the agenda-driven bottom-up chart parser.

    Earley predicts the rules of a category that some edge awaits. The bottom-up parser predicts
    the rules that begin with a constituent that it has found.
    """

    def __init__(self, grammar: Grammar, words: Sequence[str | None], *, bottom_up: bool) -> None:
        self.rules = usable_rules(grammar)
        #: The categories found so far, each with its start and end.
        self.constituents: set[tuple[str, int, int]] = set()
        self._start, self._words, self._bottom_up = grammar.start, words, bottom_up
        self._of_parent: dict[str, list[int]] = defaultdict(list)
        self._of_first: dict[str | Word | None, list[int]] = defaultdict(list)
        for index, rule in enumerate(self.rules):
            self._of_first[rule.rhs[0] if rule.rhs else None].append(index)
            if not rule.rhs or isinstance(rule.rhs[0], str):
                self._of_parent[rule.lhs].append(index)
        self._awaiting: dict[tuple[str | Word, int], list[Edge]] = defaultdict(list)
        self._agenda: deque[Step] = deque()
        self._seen: set[Edge] = set()

    def run(self) -> Iterator[Step]:
        """Fill the chart from left to right, giving each new edge as it is taken off the agenda."""
        size = 0
        for position in range(len(self._words) + 1):
            self._seen.clear()
            if position:
                self._scan(position - 1)
            if self._bottom_up:
                for rule in self._of_first[None]:
                    self._add("predict", Edge(rule, 0, position, position))
            elif not position:
                self._awaiting[self._start, 0] = []
                self._predict(self._start, 0)
            while self._agenda:
                step = self._agenda.popleft()
                self._combine(step.edge)
                yield step
                if (size := size + 1) > MAX_EDGES:
                    raise InputError(
                        f"the chart passed the limit of {MAX_EDGES:,} edges; cyk has no such limit"
                    )

    def _add(self, action: Literal["predict", "scan", "complete"], edge: Edge) -> None:
        if edge not in self._seen:
            self._seen.add(edge)
            self._agenda.append(Step(action, edge))

    def _scan(self, position: int) -> None:
        """Move dots over a word. Rules that begin with it are looked up rather than predicted."""
        word = Word(self._words[position] or "")
        for rule in self._of_first[word]:
            if self._bottom_up or (self.rules[rule].lhs, position) in self._awaiting:
                self._add("scan", Edge(rule, 1, position, position + 1))
        for edge in self._awaiting.get((word, position), ()):
            self._add("scan", Edge(edge.rule, edge.dot + 1, edge.start, position + 1))

    def _predict(self, category: str, position: int) -> None:
        for rule in self._of_parent[category]:
            self._add("predict", Edge(rule, 0, position, position))

    def _combine(self, edge: Edge) -> None:
        rule = self.rules[edge.rule]
        if edge.dot < len(rule.rhs):
            wanted = rule.rhs[edge.dot]
            is_new = (wanted, edge.end) not in self._awaiting
            self._awaiting[wanted, edge.end].append(edge)
            if is_new and isinstance(wanted, str) and not self._bottom_up:
                self._predict(wanted, edge.end)
            # An empty constituent may have been found before the edge that needs it.
            if (wanted, edge.end, edge.end) in self.constituents:
                self._add("complete", edge._replace(dot=edge.dot + 1))
        elif (rule.lhs, edge.start, edge.end) not in self.constituents:
            self.constituents.add((rule.lhs, edge.start, edge.end))
            for index, dot, start, _ in self._awaiting.get((rule.lhs, edge.start), ()):
                self._add("complete", Edge(index, dot + 1, start, edge.end))
            if self._bottom_up:
                for index in self._of_first[rule.lhs]:
                    self._add("predict", Edge(index, 1, edge.start, edge.end))
