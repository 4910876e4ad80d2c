"""Drawing sentences from a grammar."""

import random
from itertools import accumulate

from psyparse.errors import InputError
from psyparse.grammar.analysis import shortest_lengths, usable_rules
from psyparse.grammar.binary import tree_of
from psyparse.grammar.rules import Grammar, Rule
from psyparse.grammar.transforms import unannotate
from psyparse.grammar.tree import Tree

MAX_SAMPLES = 1_000_000
_MAX_NODES = 20_000
_PATIENCE = 2_000_000  # nodes built in vain before giving up


def sample_trees(
    grammar: Grammar, number: int = 10, *, seed: int = 0, max_length: int = 100
) -> list[Tree]:
    """Draw trees at random, each with its probability under the grammar.

    A tree of more than `max_length` words is drawn again, as is one that never ends.
    Probabilities that do not sum to 1 are taken as proportions. `Tree.leaves` gives the words.
    """
    if grammar.weights == "cost":
        raise InputError("sampling needs probabilities, and this grammar has costs")
    if not 0 <= number <= MAX_SAMPLES:
        raise InputError(f"the number of samples must be from 0 to {MAX_SAMPLES:,}")
    shortest = shortest_lengths(usable_rules(grammar))
    if shortest.get(grammar.start, max_length + 1) > max_length:
        raise InputError(f"the grammar has no sentence of up to {max_length} words")
    sampler = _Sampler(grammar, shortest, random.Random(seed))
    trees: list[Tree] = []
    wasted = 0
    while len(trees) < number:
        derivation, finished = sampler.derive(max_length)
        wasted = 0 if finished else wasted + len(derivation)
        if finished:
            tree = tree_of(derivation)
            trees.append(unannotate(tree) if grammar.annotated else tree)
        elif wasted > _PATIENCE:
            raise InputError(f"the grammar almost never ends a sentence within {max_length} words")
    return trees


class _Sampler:
    def __init__(self, grammar: Grammar, shortest: dict[str, int], chance: random.Random) -> None:
        self.grammar, self.shortest, self.chance = grammar, shortest, chance
        self.cumulative = {
            lhs: list(accumulate(rule.weight for rule in rules))
            for lhs, rules in grammar.rules_of.items()
        }

    def derive(self, max_length: int) -> tuple[list[Rule], bool]:
        """A leftmost derivation, and whether it finished; it stops once it must be too long."""
        derivation: list[Rule] = []
        waiting, length = [self.grammar.start], self.shortest[self.grammar.start]
        while waiting and length <= max_length and len(derivation) < _MAX_NODES:
            category = waiting.pop()
            rules = self.grammar.rules_of[category]
            [rule] = self.chance.choices(rules, cum_weights=self.cumulative[category])
            derivation.append(rule)
            waiting += (symbol for symbol in reversed(rule.rhs) if isinstance(symbol, str))
            length -= self.shortest[category]
            for symbol in rule.rhs:
                length += (
                    self.shortest.get(symbol, max_length + 1) if isinstance(symbol, str) else 1
                )
        return derivation, not waiting and length <= max_length
