"""Top-down search: rewrite the leftmost symbol still wanted, and back up when the words differ."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from psyparse.grammar.notation import write_symbol
from psyparse.grammar.rules import Grammar, Word
from psyparse.search.backtracking import Expansion, Search, expansions


class Goals(NamedTuple):
    """The symbols still wanted from a position on, and how they came about."""

    symbols: tuple[str | Word, ...]
    position: int
    #: The categories that were rewritten, each as the next alone, to give the first symbol.
    chain: tuple[str, ...] = ()
    expansion: Expansion | None = None
    previous: Goals | None = None


class TopDown(Search[Goals]):
    """Left recursion ends because a state may not want more symbols than there are words left."""

    def __init__(self, grammar: Grammar, words: Sequence[str | None]) -> None:
        super().__init__(grammar, words)
        self._options: dict[str | Word, list[Expansion]] = defaultdict(list)
        present = set(self.words)
        for expansion in expansions(grammar):
            if isinstance(expansion.children[0], str) or expansion.children[0] in present:
                self._options[expansion.rule.lhs].append(expansion)

    def initial(self) -> Goals:
        return Goals((self.grammar.start,), 0)

    def successors(self, state: Goals) -> list[Goals]:
        symbols, position = state.symbols, state.position
        if not 0 < len(symbols) <= len(self.words) - position:
            return []
        first, rest, word = symbols[0], symbols[1:], self.words[position]
        if isinstance(first, Word):
            return [Goals(rest, position + 1, previous=state)] if first == word else []
        states = []
        for expansion in self._options[first]:
            children = expansion.children
            chain = (*state.chain, first) if len(children) == 1 else ()
            if children[0] == word:  # A word class is checked against the next word at once.
                states.append(Goals(children[1:] + rest, position + 1, (), expansion, state))
            elif isinstance(children[0], str) and children[0] not in chain:
                states.append(Goals(children + rest, position, chain, expansion, state))
        return states

    def solution(self, state: Goals) -> list[tuple[str, int, int]] | None:
        if state.symbols or state.position < len(self.words):
            return None
        # A symbol ends where the list first becomes shorter than it was when it was rewritten.
        constituents, reached = [], {0: state.position}
        while (before := state.previous) is not None:
            if state.expansion:
                end = reached[len(before.symbols) - 1]
                constituents.append((state.expansion.rule.lhs, before.position, end))
            reached[len(before.symbols)] = before.position
            state = before
        return constituents

    def describe(self, state: Goals) -> tuple[str, str]:
        move = "start"
        if state.previous is not None and state.expansion is None:
            move = f"match {write_symbol(state.previous.symbols[0])}"
        elif state.previous is not None and state.expansion is not None:
            action = "expand" if state.position == state.previous.position else "match"
            move = f"{action} {state.expansion}"
        return move, f"(({' '.join(map(write_symbol, state.symbols))}) {state.position})"
