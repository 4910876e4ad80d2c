"""Random grammars, and slow plain answers about them that share no code with the parsers."""

import math
import random
from functools import cache
from itertools import combinations_with_replacement, product

from psyparse.grammar.rules import Grammar, Rule, Word
from psyparse.grammar.tree import Tree

WORDS = ("a", "b")
SENTENCES = [words for length in range(4) for words in product(WORDS, repeat=length)]


def random_grammar(seed, *, costs=False, empties=True):
    """Three categories, with long, mixed, unary and empty rules, often in cycles."""
    chance = random.Random(seed)
    symbols = ["S", "A", "B", *map(Word, WORDS)]
    rules = []
    for lhs in "SAB":
        lengths = chance.choices([0, 1, 2, 3], [empties, 2, 4, 2], k=chance.randint(1, 3))
        sides = [tuple(chance.choices(symbols, k=length)) for length in lengths]
        sides = list(dict.fromkeys([*sides, (Word(chance.choice(WORDS)),)]))
        weights = [chance.uniform(0.2, 1) * (1 + (len(side) < 2)) for side in sides]
        for side, weight in zip(sides, weights, strict=True):
            rules.append(Rule(lhs, side, chance.randint(0, 3) if costs else weight / sum(weights)))
    return Grammar(tuple(rules), "S", "cost" if costs else "probability")


def ways(grammar, words):
    """For each (category, start, end): its rules, each with the spans of its categories."""
    table = {}
    for start, end in combinations_with_replacement(range(len(words) + 1), 2):
        for rule in grammar.rules:
            options = table.setdefault((rule.lhs, start, end), [])
            if not rule.rhs:
                options += [(rule, ())] * (start == end)
                continue
            for cuts in combinations_with_replacement(range(start, end + 1), len(rule.rhs) - 1):
                spans = list(zip(rule.rhs, (start, *cuts), (*cuts, end), strict=True))
                if all(words[i:j] == (s.text,) for s, i, j in spans if isinstance(s, Word)):
                    options.append((rule, tuple(x for x in spans if isinstance(x[0], str))))
    live = set()
    while more := {n for n, o in table.items() if any(live >= set(c) for _, c in o)} - live:
        live |= more
    return {node: [o for o in table[node] if live >= set(o[1])] for node in table if node in live}


def is_endless(table, root):
    """Whether there is a path longer than any that could avoid a repeat."""
    level = {root} & set(table)
    for _ in table:
        level = {child for node in level for _, children in table[node] for child in children}
    return bool(level)


def total_probability(table, root):
    inside = dict.fromkeys(table, 0.0)
    for _ in range(5000):
        before = dict(inside)
        for node, options in table.items():
            inside[node] = sum(r.weight * math.prod(inside[c] for c in cs) for r, cs in options)
        if inside == before:
            break
    return inside.get(root, 0.0)


def best_weights(table, root, number, costs):
    """The weights of the best trees, by improving every node's list until none changes."""
    lists = {node: [] for node in table}
    while True:
        before = dict(lists)
        for node, options in table.items():
            weights = [
                rule.weight + sum(below) if costs else rule.weight * math.prod(below)
                for rule, children in options
                for below in product(*(lists[child] for child in children))
            ]
            lists[node] = sorted(weights, reverse=not costs)[:number]
        if lists == before:
            return lists.get(root, [])


def all_trees(table, root):
    """Every tree of a sentence that has finitely many."""

    @cache
    def trees(node):
        found = []
        for rule, children in table.get(node, ()):
            for below in map(list, product(*map(trees, children))):
                parts = tuple(s.text if isinstance(s, Word) else below.pop(0) for s in rule.rhs)
                found.append(Tree(rule.lhs, parts))
        return found

    return trees(root)


def weight_of(tree, grammar):
    """A tree's probability or cost; KeyError if the grammar does not have one of its rules."""
    weights = {(rule.lhs, rule.rhs): rule.weight for rule in grammar.rules}
    used = [
        weights[n.label, tuple(c.label if isinstance(c, Tree) else Word(c) for c in n.children)]
        for n in tree.subtrees()
    ]
    return sum(used) if grammar.weights == "cost" else math.prod(used)
