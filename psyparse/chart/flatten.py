"""A grammar with the same sentence probabilities, in rules of one or two children."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from math import prod

from psyparse.errors import InputError
from psyparse.grammar.rules import Grammar, Rule, Word

#: A category, a word, or the rest of a long rule.
FlatSymbol = str | Word | tuple[str | Word, ...]


def flatten(grammar: Grammar) -> tuple[dict[tuple[FlatSymbol, ...], float], float]:
    """The rules (parent first) with their probabilities, and the start symbol's weight.

    Every symbol is conditioned on giving at least one word, which removes the empty rules.
    """
    rules = _productive(_probabilities(grammar))
    wordy = _wordy(rules)
    empty = _least_totals([r for r in rules if not any(isinstance(s, Word) for s in r.rhs)])
    if empty is None or any(empty.get(symbol, 0) >= 1 for symbol in wordy):
        raise InputError("the grammar's empty rules leave no probability for words; normalise it")

    def vanishes(symbols: Sequence[str | Word]) -> float:
        return prod(empty.get(s, 0.0) if isinstance(s, str) else 0.0 for s in symbols)

    def shows(symbols: Sequence[str | Word]) -> float:
        possible = any(isinstance(symbol, Word) or symbol in wordy for symbol in symbols)
        return 1 - vanishes(symbols) if possible else 0.0

    flat: defaultdict[tuple[FlatSymbol, ...], float] = defaultdict(float)
    agenda: list[tuple[FlatSymbol, tuple[str | Word, ...], float]] = [
        (rule.lhs, rule.rhs, rule.weight / shows([rule.lhs])) for rule in rules if rule.lhs in wordy
    ]
    rests = set()
    for parent, children, weight in agenda:
        for index, child in enumerate(children):
            rest, first = children[index + 1 :], weight * shows([child])
            if first * vanishes(rest) > 0:
                flat[parent, child] += first * vanishes(rest)
            if first * shows(rest) > 0:
                flat[parent, child, rest if len(rest) > 1 else rest[0]] += first * shows(rest)
                if len(rest) > 1 and rest not in rests:
                    rests.add(rest)
                    agenda.append((rest, rest, 1 / shows(rest)))
            weight *= vanishes([child])
            if not weight:
                break
    return flat, shows([grammar.start])


def _probabilities(grammar: Grammar) -> list[Rule]:
    """Costs are read as bits, and scaled to probabilities that rank trees as the costs do."""
    if grammar.weights != "cost":
        return [rule for rule in grammar.rules if rule.weight > 0]
    rules = _productive([Rule(r.lhs, r.rhs, 2.0 ** min(-r.weight, 1000)) for r in grammar.rules])
    totals = _least_totals(rules)
    if totals is None:
        # Infinitely many cheap trees have no finite total, so each symbol is scaled alone.
        sums: defaultdict[str, float] = defaultdict(float)
        for rule in rules:
            sums[rule.lhs] += rule.weight
        return [Rule(r.lhs, r.rhs, r.weight / sums[r.lhs]) for r in rules if r.weight]
    return [Rule(r.lhs, r.rhs, _mass(r, totals) / totals[r.lhs]) for r in rules if _mass(r, totals)]


def _mass(rule: Rule, totals: dict[str, float]) -> float:
    return rule.weight * prod(totals.get(s, 0.0) for s in rule.rhs if isinstance(s, str))


def _least_totals(rules: list[Rule]) -> dict[str, float] | None:
    """The summed weight of each symbol's trees, or None if it is infinite."""
    rules = _productive(rules)
    totals: dict[str, float] = {}
    for _ in range(max(200, 1_000_000 // (len(rules) + 1))):
        grown: defaultdict[str, float] = defaultdict(float)
        for rule in rules:
            grown[rule.lhs] += _mass(rule, totals)
        if max(grown.values(), default=0) > 1e100:
            return None
        settled = all(v - totals.get(s, 0.0) <= 1e-16 * v for s, v in grown.items())
        totals = dict(grown)
        if settled:
            break
    return totals


def _productive(rules: list[Rule]) -> list[Rule]:
    """The rules whose children can all be finished."""
    missing = [{s for s in rule.rhs if isinstance(s, str)} for rule in rules]
    users = defaultdict(list)
    for index, symbols in enumerate(missing):
        for symbol in symbols:
            users[symbol].append(index)
    agenda = [rule.lhs for rule, symbols in zip(rules, missing, strict=True) if not symbols]
    for symbol in agenda:
        for index in users.pop(symbol, ()):
            missing[index].remove(symbol)
            if not missing[index]:
                agenda.append(rules[index].lhs)
    return [rule for rule, symbols in zip(rules, missing, strict=True) if not symbols]


def _wordy(rules: list[Rule]) -> set[str]:
    """The symbols that can give at least one word."""
    one_child = [Rule(rule.lhs, (child,)) for rule in rules for child in rule.rhs]
    return {rule.lhs for rule in _productive(one_child)}
