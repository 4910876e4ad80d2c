"""A grammar as a context leaves it: what the context used is more probable."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from psyparse.chart.posterior import Posterior
from psyparse.chart.prefix import MAX_TOKENS, PrefixChart
from psyparse.chart.refined import PRUNING
from psyparse.chart.tables import tables_of
from psyparse.errors import InputError
from psyparse.grammar.load import AnyGrammar
from psyparse.grammar.refined.lexicon import fold
from psyparse.grammar.refined.model import RefinedGrammar
from psyparse.grammar.rules import Grammar, Rule, Word
from psyparse.grammar.tokens import split_sentences, tokenize
from psyparse.grammar.tree import Tree

#: Priming fades: only this many of the context's last sentences count.
_RECENT = 5

#: Factors on a word's being of a class, and on a phrase's having a child.
Factors = dict[tuple[str, str], float]


@lru_cache(maxsize=4)
def primed(
    grammar: AnyGrammar,
    context: str,
    bits: float,
    suggested: tuple[tuple[str, str], ...] = (),
    suggested_bits: float = 0.0,
) -> AnyGrammar:
    """Favour the senses and structures of a context by ``bits``, and ``suggested`` senses too.

    A sense is a word with its class; a structure is a phrase with the category of one child. Each
    symbol's rules are scaled to their old total, so a rare choice gains more than a usual one.
    """
    senses: Factors = {}
    structures: Factors = {}
    for tree in _parses(grammar, context) if bits else ():
        for node in tree.subtrees():
            for child in node.children:
                if isinstance(child, str):
                    senses[fold(child), node.label] = 2.0**bits
                elif child.children and not child.is_preterminal:
                    structures[node.label, child.label] = 2.0**bits
    for word, label in suggested if suggested_bits else ():
        classes = _classes(grammar, fold(word))
        if label not in classes:
            has = f"it has {', '.join(classes)}" if classes else "the grammar lacks the word"
            raise InputError(f"discourse: cannot prime {word!r} as {label}; {has}")
        senses[fold(word), label] = 2.0**suggested_bits
    if not senses:
        return grammar
    if isinstance(grammar, RefinedGrammar):
        return _prime_refined(grammar, senses, structures)
    return _prime_plain(grammar, senses, structures)


def _parses(grammar: AnyGrammar, context: str) -> Iterator[Tree]:
    """The best tree of each recent sentence that the grammar can parse."""
    refined = isinstance(grammar, RefinedGrammar)
    for sentence in split_sentences(context)[-_RECENT:]:
        chart = PrefixChart(tables_of(grammar), PRUNING if refined else 0.0)
        words = tokenize(sentence, None if refined else grammar.vocabulary)
        tokens = [token for word in words for token in word]
        if len(tokens) <= MAX_TOKENS and all(map(chart.read, tokens)) and chart.end_probability():
            best = next(Posterior(chart, finished=True, floor=1e-5).likeliest(), None)
            yield from [best.tree(chart.tables, tokens)] if best else []


def _classes(grammar: AnyGrammar, word: str) -> list[str]:
    if isinstance(grammar, Grammar):
        return sorted({rule.lhs for rule in grammar.rules if word in _words(rule)})
    if word not in grammar.lexicon.index:
        return []
    tags = grammar.lexicon.tags[grammar.lexicon.entries(word)]
    return sorted({grammar.symbols[tag].label for tag in tags})


def _words(rule: Rule) -> list[str]:
    return [fold(symbol.text) for symbol in rule.rhs if isinstance(symbol, Word)]


def _prime_plain(grammar: Grammar, senses: Factors, structures: Factors) -> Grammar:
    def factor(rule: Rule) -> float:
        found = [senses.get((word, rule.lhs), 1.0) for word in _words(rule)]
        found += [structures.get((rule.lhs, s), 1.0) for s in rule.rhs if isinstance(s, str)]
        return float(np.prod(found))

    if grammar.weights == "cost":
        rules = [replace(r, weight=r.weight - float(np.log2(factor(r)))) for r in grammar.rules]
        return replace(grammar, rules=tuple(rules))
    before: defaultdict[str, float] = defaultdict(float)
    after: defaultdict[str, float] = defaultdict(float)
    lifted = [(rule, rule.weight * factor(rule)) for rule in grammar.rules if rule.weight]
    for rule, weight in lifted:
        before[rule.lhs] += rule.weight
        after[rule.lhs] += weight
    rules = [replace(r, weight=weight * before[r.lhs] / after[r.lhs]) for r, weight in lifted]
    return replace(grammar, rules=tuple(rules), weights="probability")


def _prime_refined(grammar: RefinedGrammar, senses: Factors, structures: Factors) -> RefinedGrammar:
    """The lexicon and the tables normalise what they are given, so factors are enough."""
    lexicon = grammar.lexicon
    labels = np.array([symbol.label for symbol in grammar.symbols])
    masses = lexicon.masses.astype(float)
    for (word, label), factor in senses.items():
        if word in lexicon.index:
            entries = lexicon.entries(word)
            own = masses[entries]
            lifted = own * np.where(labels[lexicon.tags[entries]] == label, factor, 1.0)
            masses[entries] = lifted * own.sum() / lifted.sum()
    lifts = np.ones((len(labels), len(labels)))
    for (parent, child), factor in structures.items():
        lifts[np.ix_(labels == parent, labels == child)] = factor
    # Every child is some rule's left child, and the hidden rest of a phrase has its label.
    symbol = np.repeat(np.arange(len(labels)), lexicon.sizes)
    weights = grammar.weights * lifts[symbol[grammar.rules[0]], symbol[grammar.rules[1]]]
    return replace(grammar, weights=weights, lexicon=replace(lexicon, masses=masses))
