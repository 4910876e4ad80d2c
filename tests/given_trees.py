"""The dependencies of trees that a test writes out, so that no parser has a part in them."""

from functools import cache

from psyparse import Tree, load_grammar
from psyparse.chart.nodes import Node
from psyparse.chart.tables import tables_of
from psyparse.dependencies.analyser import Analyser

#: So that trees are short, these words stand without their tags.
_TAGS = {
    word: tag
    for tag, words in {
        "DT": "the a",
        "NN": "man woman boy girl dog cat horse barn book apple napkin bag son actress key cabinet "
        "telescope reporter senator error answer doctor bandage fish home",
        "NNS": "keys cabinets dogs sons",
        "PRP": "he she him us himself herself",
        "VBD": "saw fell knew left gave ate said wanted attacked admitted was were caught slept",
        "VBZ": "is sleeps",
        "VBP": "are sleep",
        "MD": "will",
        "TO": "to",
        "IN": "with on into of past while that because",
        "WP": "who what",
        "JJ": "old wrong",
        "CC": "and",
        ",": ",",
        ".": ".",
    }.items()
    for word in words.split()
}


@cache
def _english():
    grammar = load_grammar("english")
    return tables_of(grammar), grammar


def analysed(text):
    """A tree's tokens and its `Dependencies`. A word is written ``raced/VBN`` to give its tag."""
    (tables, grammar), tokens = _english(), []

    def node(tree):
        start = len(tokens)
        if isinstance(tree, str):
            word, _, tag = tree.partition("/")
            tokens.append(word)
            return Node(tables.labels.index(tag or _TAGS[word]), start, start + 1)
        children = tuple(map(node, tree.children))
        return Node(tables.labels.index(tree.label), start, len(tokens), children)

    closed = f"(ROOT {text}" + ")" * (1 + text.count("(") - text.count(")"))
    rows, analyser = node(Tree.from_text(closed)).rows(), Analyser(tables, grammar)
    for position, token in enumerate(tokens):
        analyser.note(position, token)
    return tokens, analyser.read(rows)


def links(text):
    return analysed(text)[1]
