"""Bottom-up search: shift words onto a stack and reduce its top by rules, backing up when stuck."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from psyparse.grammar.notation import write_symbol
from psyparse.grammar.rules import Grammar, Word
from psyparse.search.backtracking import Expansion, Search, expansions


class Stack(NamedTuple):
    """The symbols found so far, and how they came about."""

    symbols: tuple[str | Word, ...]
    #: Where each symbol starts, and lastly the position reached.
    bounds: tuple[int, ...]
    #: The symbols that were reduced, each alone, to give the top one.
    chain: tuple[str | Word, ...] = ()
    expansion: Expansion | None = None
    previous: Stack | None = None


class ShiftReduce(Search[Stack]):
    """Every reduction is tried before a shift, the shortest first."""

    def __init__(self, grammar: Grammar, words: Sequence[str | None]) -> None:
        super().__init__(grammar, words)
        self._options: dict[tuple[str | Word, ...], list[Expansion]] = defaultdict(list)
        for expansion in expansions(grammar):
            self._options[expansion.children].append(expansion)
        self._endings = {rhs[cut:] for rhs in self._options for cut in range(len(rhs))}
        self._sisters = {symbol for rhs in self._options for symbol in rhs[:-1]}

    def initial(self) -> Stack:
        return Stack((), (0,))

    def successors(self, state: Stack) -> list[Stack]:
        symbols, bounds, position = state.symbols, state.bounds, state.bounds[-1]
        states = []
        for size in range(1, len(symbols) + 1):
            if symbols[-size:] not in self._endings:
                break
            chain = (*state.chain, symbols[-1]) if size == 1 else ()
            for expansion in self._options.get(symbols[-size:], ()):
                if expansion.rule.lhs not in chain:
                    reduced = (*symbols[:-size], expansion.rule.lhs)
                    states.append(
                        Stack(reduced, (*bounds[:-size], position), chain, expansion, state)
                    )
        # A word that is only ever a rule's one child must get its class before the next comes.
        waits = symbols and isinstance(symbols[-1], Word) and symbols[-1] not in self._sisters
        if position < len(self.words) and not waits:
            shifted = (*symbols, self.words[position])
            states.append(Stack(shifted, (*bounds, position + 1), previous=state))
        return states

    def solution(self, state: Stack) -> list[tuple[str, int, int]] | None:
        if state.symbols != (self.grammar.start,) or state.bounds[-1] < len(self.words):
            return None
        constituents = []
        while state.previous is not None:
            if state.expansion:
                constituents.append((state.expansion.rule.lhs, state.bounds[-2], state.bounds[-1]))
            state = state.previous
        return constituents

    def describe(self, state: Stack) -> tuple[str, str]:
        move = "start"
        if state.expansion:
            move = f"reduce {state.expansion}"
        elif state.symbols:
            move = f"shift {write_symbol(state.symbols[-1])}"
        return move, f"(({' '.join(map(write_symbol, state.symbols))}) {state.bounds[-1]})"
