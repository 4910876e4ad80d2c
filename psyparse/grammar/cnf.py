"""Chomsky normal form that keeps every sentence's weight, and can be undone on trees."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from psyparse.errors import InputError
from psyparse.grammar.analysis import reachable, unbounded
from psyparse.grammar.binary import BinaryGrammar, BinaryRule, Symbol, Weighting, tree_of
from psyparse.grammar.closure import DIVERGENT, combine
from psyparse.grammar.notation import write_rule
from psyparse.grammar.rules import MAX_RULES, Grammar, Rule, Word
from psyparse.grammar.transforms import unannotate
from psyparse.grammar.tree import Tree

_Rhs = tuple[str | Word, ...]


class NormalForm:
    """A grammar in Chomsky normal form, as `grammar`, and the way back from its trees.

    Every rule gives two categories or one word. If the empty sentence is in the language, a new
    start symbol alone has an empty rule. Each sentence keeps its total probability, or its
    lowest cost. Trees that differed only in unary or empty rules become one.
    """

    def __init__(self, source: Grammar) -> None:
        self._source = source
        self._binary = binary = BinaryGrammar(source)
        weighting = binary.best if binary.has_costs else binary.total
        self._names = _names(binary.symbols)
        self._start = self._names[0]
        while 0 in weighting.empty and self._start in self._names:
            self._start += "^0"
        self._numbers = {name: number for number, name in enumerate(self._names)} | {self._start: 0}
        # The rules that divide a span or read a word: the others are folded into these.
        self._proper: dict[_Rhs, list[int]] = defaultdict(list)
        wordy = self._wordy()
        for index, rule in enumerate(binary.rules):
            if rule.word is not None or (len(rule.children) == 2 and wordy >= set(rule.children)):
                self._proper[self._rhs(rule)].append(index)
        self._chains: dict[tuple[int, bool], dict[int, float]] = {}
        rules = tuple(self._rules(weighting))
        if not rules:
            raise InputError(f"the start symbol {source.start} derives no sentence")
        marked = Grammar((), "", annotated=True)
        self._can_hide = source.annotated or all(marked.category(s) == s for s in source.rules_of)
        self.grammar = Grammar(
            rules,
            self._start,
            "cost" if binary.has_costs else "probability",
            source.clauses & {marked.category(rule.lhs) for rule in rules},
        )

    def to_text(self) -> str:
        """`grammar` as a file, marked ``%annotated`` so that its parses hide the helpers."""
        return replace(self.grammar, annotated=self._can_hide).to_text()

    def _rhs(self, rule: BinaryRule) -> _Rhs:
        if rule.word is not None:
            return (Word(rule.word),)
        return tuple(self._names[child] for child in rule.children)

    def _wordy(self) -> set[int]:
        """The symbols that can cover a word. -1 stands for any word."""
        parents = defaultdict(list)
        for rule in self._binary.rules:
            for child in rule.children if rule.word is None else (-1,):
                parents[child].append(rule.parent)
        return set(reachable(-1, parents.__getitem__))

    def _above(self, symbol: int, weighting: Weighting) -> dict[int, float]:
        """The score of the chains down to `symbol` from each symbol that has one."""
        if (symbol, weighting.summing) not in self._chains:
            scores = self._chains[symbol, weighting.summing] = {symbol: 0.0}
            for parent, child, score in weighting.chains:
                if child in scores:
                    known = scores.get(parent, -math.inf)
                    scores[parent] = combine(known, scores[child] + score, weighting.summing)
        return self._chains[symbol, weighting.summing]

    def _rules(self, weighting: Weighting) -> Iterator[Rule]:
        binary, summing = self._binary, weighting.summing
        families: dict[str, dict[_Rhs, float]] = defaultdict(dict)
        size = 0
        for rhs, indices in self._proper.items():
            for index in indices:
                for top, chain in self._above(binary.rules[index].parent, weighting).items():
                    family, score = families[self._names[top]], chain + weighting.scores[index]
                    size += rhs not in family
                    family[rhs] = combine(family.get(rhs, -math.inf), score, summing)
            if size > MAX_RULES:
                raise InputError(f"the normal form has more than the limit of {MAX_RULES:,} rules")
        if 0 in weighting.empty:
            families[self._start] = {**families[self._names[0]], (): weighting.empty[0]}
        # What can no longer be empty is scaled up to sum to 1 again, and its uses scaled down.
        scale: dict[str | Word, float] = {
            self._names[symbol]: math.log(-math.expm1(score))
            for symbol, score in weighting.empty.items()
            if summing and score < -1e-9
        }

        def below(lhs: str) -> list[str]:
            return [symbol for rhs in families[lhs] for symbol in rhs if isinstance(symbol, str)]

        for lhs in reachable(self._start, below):
            for rhs, score in families[lhs].items():
                if summing and score > DIVERGENT / 2:
                    raise unbounded(binary.names(binary.cyclic))
                score += sum(scale.get(symbol, 0.0) for symbol in rhs) - scale.get(lhs, 0.0)
                if summing:
                    yield Rule(lhs, rhs, float(f"{math.exp(min(score, 700)):.14g}"))
                else:
                    derivation = self._expand(lhs, rhs)
                    costs = (-binary.rules[step].score for step in derivation if step is not None)
                    yield Rule(lhs, rhs, math.fsum(costs) + 0.0)

    def restore(self, tree: Tree) -> Tree:
        """The source grammar's best tree among those that became this one.

        `tree` is a binary tree of `grammar`, helpers and all.
        """
        derivation: list[int] = []
        waiting: list[Tree | int] = [tree]
        while waiting:
            node = waiting.pop()
            if isinstance(node, int):
                derivation.append(node)
                continue
            rhs = tuple(
                c.label if isinstance(c, Tree) else Word(self._source.terminal(c) or c)
                for c in node.children
            )
            subtrees = iter([child for child in node.children if isinstance(child, Tree)])
            steps = self._expand(node.label, rhs)
            waiting += reversed([next(subtrees) if step is None else step for step in steps])
        restored = tree_of(self._binary.sources(derivation)).with_leaves(tree.leaves())
        return unannotate(restored) if self._source.annotated else restored

    def _expand(self, lhs: str, rhs: _Rhs) -> list[int | None]:
        """The best leftmost derivation that a rule stands for, with None for each category."""
        binary, best, top = self._binary, self._binary.best, self._numbers.get(lhs, -1)
        if not rhs and top in best.empty:
            return [*self._empty(top)]
        ways = [
            (chains[top] + best.scores[index], index)
            for index in self._proper.get(rhs, ())
            if top in (chains := self._above(binary.rules[index].parent, best))
        ]
        if not ways:
            raise InputError(f"the normal form has no rule {write_rule(Rule(lhs, rhs))}")
        last = max(ways)[1]
        bottom = binary.rules[last].parent
        chains = self._above(bottom, best)
        before: list[int] = []
        after: list[int] = []
        while top != bottom:
            link = max(
                best.links[top], key=lambda k: k.score + chains.get(binary.child(k), -math.inf)
            )
            children = binary.rules[link.rule].children
            sister = self._empty(children[1 - link.place]) if len(children) == 2 else []
            before += [link.rule, *sister] if link.place else [link.rule]
            after = after if link.place else sister + after
            top = binary.child(link)
        return [*before, last, *[None] * len(binary.rules[last].children), *after]

    def _empty(self, symbol: int) -> list[int]:
        binary, best = self._binary, self._binary.best

        def score(index: int) -> float:
            return best.scores[index] + sum(best.empty[c] for c in binary.rules[index].children)

        derivation, waiting = [], [symbol]
        while waiting:
            parent = waiting.pop()
            index = max(
                (i for i in binary.empty_rules if binary.rules[i].parent == parent), key=score
            )
            derivation.append(index)
            waiting += reversed(binary.rules[index].children)
            binary.check_size(derivation)
        return derivation


def _names(symbols: list[Symbol]) -> list[str]:
    """A name for each symbol. A helper is named after what it covers, such as ``@NP_PP``."""
    taken = {symbol for symbol in symbols if isinstance(symbol, str)}
    names = []
    for symbol in symbols:
        if isinstance(symbol, str):
            names.append(symbol)
            continue
        parts = symbol if isinstance(symbol, tuple) else (symbol,)
        name = "@" + "_".join(part if isinstance(part, str) else part.text for part in parts)[:60]
        while name in taken:
            name += f"~{len(taken)}"
        taken.add(name)
        names.append(name)
    return names
