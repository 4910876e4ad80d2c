"""Reading a PCFG off a treebank by relative frequency."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from psyparse.errors import InputError
from psyparse.grammar.analysis import name_some
from psyparse.grammar.rules import MAX_RULE_LENGTH, Grammar, Rule, Word
from psyparse.grammar.transforms import (
    annotate_heads,
    annotate_parents,
    commonest_heads,
    markovize,
)
from psyparse.grammar.tree import Tree
from psyparse.grammar.unknown import signatures

_Counts = dict[str, dict[tuple[str | Word, ...], float]]

# The part of a rare word's count that passes from each class to the next coarser one.
_BACKOFF = 0.1


def train_grammar(
    trees: Iterable[Tree],
    *,
    parents: bool = False,
    markov: int | None = None,
    heads: int = 0,
    unknown_words: bool = True,
) -> Grammar:
    """Estimate a PCFG: each rule's count over its category's count.

    Parameters
    ----------
    trees
        Trees with the same root, such as those of `read_treebank`.
    parents
        Split each phrasal category by its parent's.
    markov
        Binarise, remembering this many sisters to the left. By default rules stay whole.
    heads
        Split categories by their head word, for this many of the commonest heads.
    unknown_words
        Count each of the rarest words once more, as its class of unknown words.

    Returns
    -------
    Grammar
        Its parses are in the treebank's categories, whatever the options.
    """
    trees = list(trees)
    if not trees:
        raise InputError("no trees to learn from")
    if len(roots := sorted({tree.label for tree in trees})) > 1:
        raise InputError(f"the trees need one root category, and have {name_some(roots)}")
    if heads < 0 or (markov or 0) < 0:
        raise InputError("markov and heads cannot be negative")
    annotated = parents or heads > 0 or markov is not None
    if annotated:
        labels = {node.label for tree in trees for node in tree.subtrees()}
        if taken := sorted(label for label in labels if label[0] == "@" or "^" in label[1:]):
            raise InputError(f"annotation needs ^ and @ for itself, but there is {taken[0]}")
    if parents:
        trees = [annotate_parents(tree) for tree in trees]
    if heads:
        words = commonest_heads(trees, heads)
        trees = [annotate_heads(tree, words) for tree in trees]
    if markov is not None:
        trees = [markovize(tree, markov) for tree in trees]
    counts = _count_rules(trees)
    if unknown_words:
        _count_unknown_words(counts)
    rules = []
    for lhs, expansions in counts.items():
        total = sum(expansions.values())
        ranked = sorted(expansions.items(), key=lambda pair: -pair[1])
        rules += [Rule(lhs, rhs, count / total) for rhs, count in ranked]
    return Grammar(tuple(rules), roots[0], annotated=annotated)


def _count_rules(trees: list[Tree]) -> _Counts:
    counts: _Counts = defaultdict(lambda: defaultdict(float))
    for number, tree in enumerate(trees, 1):
        for node in tree.subtrees():
            if len(node.children) > MAX_RULE_LENGTH:
                raise InputError(
                    f"tree {number}: {node.label} has more than the limit of {MAX_RULE_LENGTH} "
                    "children; Markovisation (--markov 2) lifts it"
                )
            rhs = tuple(c.label if isinstance(c, Tree) else Word(c) for c in node.children)
            counts[node.label][rhs] += 1
    return counts


def _count_unknown_words(counts: _Counts) -> None:
    """New words are tagged much as the rarest known ones are."""
    entries = [
        (tag, rhs[0].text, count)
        for tag, expansions in counts.items()
        for rhs, count in expansions.items()
        if len(rhs) == 1 and isinstance(rhs[0], Word)
    ]
    frequency: Counter[str] = Counter()
    for _, word, count in entries:
        frequency[word] += int(count)
    rarest = min(frequency.values(), default=0)
    for tag, word, _ in entries:
        if frequency[word] == rarest:
            *finer, generic = signatures(word)
            left = 1.0
            for name in finer:
                counts[tag][Word(name),] += left * (1 - _BACKOFF)
                left *= _BACKOFF
            counts[tag][Word(generic),] += left
