"""A tiny German treebank, and the small grammars that the reader's tests share."""

from functools import cache
from pathlib import Path

import psyparse
from psyparse.grammar.tree import Tree

GRAMMARS = Path(__file__).parent / "grammars"
STORED = Path(__file__).parent / "refined" / "stored"

_DOG, _CAT = "(NP (Art der) (Nom Hund))", "(NP (Art die) (Nom Katze))"
_OLD_DOG = "(NP (Art den) (Adj alten) (Nom Hund))"
_IN_GARDEN = "(PP (Präp im) (Nom Garten))"
_CLAUSES = [
    f"{_DOG} (VP (Verb schläft))",
    f"{_CAT} (VP (Verb schläft) {_IN_GARDEN})",
    f"{_DOG} (VP (Verb jagt) {_CAT})",
    f"{_CAT} (VP (Verb sieht) {_OLD_DOG} {_IN_GARDEN})",
    f"{_CAT} (VP (Verb jagt) (NP {_OLD_DOG} {_IN_GARDEN}))",
    f"(NP {_DOG} {_IN_GARDEN}) (VP (Verb bellt))",
    f"(NP (Pron sie)) (VP (Verb sagt) (S {_DOG} (VP (Verb bellt))))",
    f"(NP (Pron er)) (VP (Verb sieht) {_CAT})",
    f"(NP (Pron sie)) (VP (Verb sieht) (S {_CAT} (VP (Verb schläft) (Adv oft) {_IN_GARDEN})))",
]


def german_trees():
    return [Tree.from_text(f"(ROOT (S {clause}))") for clause in _CLAUSES]


@cache
def german_model():
    return psyparse.train_refined(german_trees(), rounds=2)
