"""Depth-first search with backup states, which both naive parsers share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import compress, product
from typing import Generic, NamedTuple, TypeVar

from psyparse.errors import InputError
from psyparse.grammar.analysis import shortest_lengths, usable_rules
from psyparse.grammar.notation import write_rule, write_symbol
from psyparse.grammar.rules import MAX_RULES, Grammar, Rule, Word

State = TypeVar("State")
_BACKUPS_SHOWN = 3


class Expansion(NamedTuple):
    """A rule, and those of its children that cover words. The others are left empty."""

    rule: Rule
    children: tuple[str | Word, ...]

    def __str__(self) -> str:
        whole = write_rule(self.rule)
        if self.children == self.rule.rhs:
            return whole
        return f"{whole} (all empty but {' '.join(map(write_symbol, self.children))})"


def expansions(grammar: Grammar) -> list[Expansion]:
    """Every way to use a rule over at least one word.

    Deciding at once which children are empty means that each symbol in a state stands for at
    least one word. That is what makes a search end, whatever the grammar.
    """
    rules = usable_rules(grammar)
    shortest = shortest_lengths(rules)
    found: dict[tuple[str, tuple[str | Word, ...]], Expansion] = {}
    ways = 0
    for rule in rules:
        choices = [(1,) if isinstance(s, Word) or shortest[s] else (1, 0) for s in rule.rhs]
        ways += 2 ** choices.count((1, 0))
        if ways > MAX_RULES:
            raise InputError(f"{rule.lhs} has too many optional children for a search; use cyk")
        for kept in product(*choices):
            if children := tuple(compress(rule.rhs, kept)):
                found.setdefault((rule.lhs, children), Expansion(rule, children))
    return list(found.values())


class Search(ABC, Generic[State]):
    """A search for every parse. A subclass says what a state is and what follows it."""

    def __init__(self, grammar: Grammar, words: Sequence[str | None]) -> None:
        self.grammar = grammar
        self.words = [Word(word or "") for word in words]
        self.steps = self.backtracks = self.solutions = 0
        #: The constituents of the parses found, each with its start and end.
        self.constituents: set[tuple[str, int, int]] = set()
        self._backups: list[State] = []

    @abstractmethod
    def initial(self) -> State:
        """Where the search begins."""

    @abstractmethod
    def successors(self, state: State) -> list[State]:
        """The states that one move leads to, in the order in which to try them."""

    @abstractmethod
    def solution(self, state: State) -> list[tuple[str, int, int]] | None:
        """The constituents of the parse, if the state is one."""

    @abstractmethod
    def describe(self, state: State) -> tuple[str, str]:
        """The move that led to a state, and the state, in words."""

    def run(self) -> Iterator[tuple[State, str]]:
        """Take one step after another, giving the current state and what became of it."""
        self._backups = backups = [self.initial()]
        while backups:
            state = backups.pop()
            successors, parse = self.successors(state), self.solution(state)
            self.steps += 1
            if parse is not None:
                self.solutions += 1
                self.constituents.update(parse)
                yield state, "parse found"
            else:
                yield state, "" if successors else "backtrack" if backups else "dead end"
            self.backtracks += bool(backups) and not successors
            backups += reversed(successors)

    def trace(self) -> Iterator[tuple[str, ...]]:
        """Run, giving for each step its move, current state, outcome and backup states."""
        for state, outcome in self.run():
            shown = [self.describe(s)[1] for s in self._backups[: -_BACKUPS_SHOWN - 1 : -1]]
            if more := len(self._backups) - len(shown):
                shown.append(f"and {more} more")
            yield *self.describe(state), " ".join(shown), outcome
