"""The bundled small grammar, checked with NLTK as an independent reader and parser."""

import csv
from collections import Counter
from importlib.resources import files
from pathlib import Path

import nltk
import pytest

from psyparse.grammar.tokens import tokenize

GRAMMAR = nltk.PCFG.fromstring(
    files("psyparse.grammar").joinpath("bundled/textbook.pcfg").read_text(encoding="utf-8")
)
WORDS = {rule.rhs()[0] for rule in GRAMMAR.productions() if rule.is_lexical()}
CLASSICS = (Path(__file__).parents[2] / "stimuli/classics.csv").read_text(encoding="utf-8")


def parses(sentence):
    tokens = [token for word in tokenize(sentence, WORDS) for token in word]
    return list(nltk.ChartParser(GRAMMAR).parse(tokens))


def labels(tree):
    return [node.label() for node in tree.subtrees()]


def test_each_symbols_probabilities_sum_to_one():
    totals = Counter()
    for rule in GRAMMAR.productions():
        totals[rule.lhs()] += rule.prob()
    assert dict(totals) == pytest.approx(dict.fromkeys(totals, 1.0), abs=1e-12)


@pytest.mark.parametrize("sentence", [r["sentence"] for r in csv.DictReader(CLASSICS.splitlines())])
def test_every_classic_parses_with_and_without_its_full_stop(sentence):
    assert len(parses(sentence)) == len(parses(sentence.rstrip("."))) > 0


@pytest.mark.parametrize(
    ("sentence", "label"),
    [
        ("the horse raced past the barn fell", "RRC"),
        ("the girl told the story cried", "RRC"),
        ("if they know the student will fail the exam they cry", "V-clause"),
        ("while the man hunted the deer ran", "SBAR-ADV"),
        ("the bride hugged the man and the woman cried", "Conj"),
        ("the bride hugged the man, and the woman cried", "Conj"),
        ("she put the apple on the napkin into the box", "PP-GOAL"),
        ("the old man the boat", "V"),
        ("landing planes is dangerous", "V-ing"),
        ("landing planes are dangerous", "Adj-ing"),
    ],
)
def test_a_resolved_ambiguity_leaves_one_parse(sentence, label):
    (tree,) = parses(sentence)
    assert label in labels(tree)


def test_attaching_a_phrase_to_the_noun_takes_one_more_node():
    trees = parses("the man saw the dog with the telescope")
    to_verb, to_noun = sorted(trees, key=lambda tree: len(labels(tree)))
    assert [child.label() for child in to_verb[0][1]] == ["V", "NP", "PP"]
    assert len(labels(to_noun)) == len(labels(to_verb)) + 1


def test_a_modal_leaves_both_readings_of_visiting_relatives():
    assert len(parses("visiting relatives can be boring")) == 2
