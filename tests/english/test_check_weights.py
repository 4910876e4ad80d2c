"""How a check's weight is estimated from a treebank."""

from math import log2

import pytest

import psyparse
from psyparse.building.checks import estimated_weights
from psyparse.building.sources import Token
from psyparse.building.word_lists import word_lists

TREE = "(ROOT (S (NP (PRP {})) (VP (VBD left) (NP (NN {})))))"


def sentence(subject, time, head=1):
    tokens = [("PRP", 1, "nsubj"), ("VBD", -1, "root"), ("NN", head, "obl")]
    words = (subject, "left", time)
    return [Token(word, *rest) for word, rest in zip(words, tokens, strict=True)]


def test_a_weight_is_the_odds_of_a_breach_among_words_that_people_attached_so():
    kept = [(subject, "yesterday") for subject in ("I", "we", "he", "she", "they")]
    texts = [*kept, ("I", "tomorrow"), ("we", "tomorrow")]
    trees = [psyparse.Tree.from_text(TREE.format(*text)) for text in texts]
    # People attached the last time to another word, so that breach is the parser's.
    sentences = [*(sentence(*text) for text in texts[:-1]), sentence(*texts[-1], head=0)]
    weights = estimated_weights(trees, sentences, psyparse.load_grammar())
    found = weights["time-and-tense"]
    assert (found["broken"], found["chances"]) == (1, 6)
    assert found["weight"] == pytest.approx(log2(1.5 / 5.5), abs=0.05)
    assert weights["lone-participle"]["source"] == "judgement"


def test_a_participle_is_listed_if_it_follows_its_noun_alone_more_than_once():
    def phrase(participle):
        return [Token("people", "NNS", -1, "root"), Token(participle, "VBN", 0, "acl")]

    lists = word_lists(map(phrase, ["involved", "involved", "painted"]))
    assert lists["postnominal"]["words"] == "involved"
    assert {"promise", "promised", "swore"} <= set(lists["subject-control"]["words"].split())
