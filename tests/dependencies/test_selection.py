"""The plausibility of nouns in their roles, beside plain products of the same vectors."""

from math import log

import numpy as np
import pytest
from given_trees import analysed

from psyparse.dependencies.animacy import animacy_bits
from psyparse.dependencies.selection import PREPOSITIONS, Selection, bundled_selection

ROLES, NOUNS, RANK = [*PREPOSITIONS, "object", "agent"], ["apple", "bag", "dog"], 6
_random = np.random.default_rng(0)
OF_VERB = _random.normal(0, 0.5, (1, len(ROLES), RANK + 1))
OF_NOUN = _random.normal(0, 0.5, (len(NOUNS), len(PREPOSITIONS), RANK + 1))
FILLERS = _random.normal(0, 0.5, (len(NOUNS), RANK + len(ROLES)))


def bits(selection, tree):
    tokens, links = analysed(tree)
    return selection.bits(links, selection.look_up(tokens))


def plain(head, role, noun):
    owner = OF_NOUN[NOUNS.index(head)] if head in NOUNS else OF_VERB[0]
    vector, filler = owner[ROLES.index(role)], FILLERS[NOUNS.index(noun)]
    return (vector[:RANK] @ filler[:RANK] + vector[RANK] + filler[RANK + ROLES.index(role)]) / log(
        2
    )


@pytest.mark.parametrize(
    ("tree", "roles"),
    [
        ("(S (NP he) (VP ate (NP the apple", "ate object apple"),
        ("(S (NP the apple) (VP was (VP eaten/VBN", "ate object apple"),
        ("(S (NP he) (VP ate (NP the dog) (NP a apple", "ate object apple"),
        ("(S (NP he) (VP ate (NP the apple) (PP with (NP a dog", "ate object apple; ate with dog"),
        ("(S (NP he) (VP ate (NP (NP the dog) (PP on (NP a bag", "ate object dog; dog on bag"),
        ("(S (NP he) (VP saw (NP (NP the cat) (PP with (NP a bag", ""),
    ],
)
def test_an_analysis_gets_the_bits_of_each_known_noun_in_its_role(tree, roles):
    forms = {noun: index for index, noun in enumerate(NOUNS)}
    selection = Selection.of({"ate": 0, "eaten": 0}, forms, OF_VERB, OF_NOUN, FILLERS)
    expected = sum(plain(*role.split()) for role in roles.split("; ") if role)
    assert bits(selection, tree) == pytest.approx(expected, abs=0.05)


def test_the_bundled_tables_know_what_is_eaten():
    eating = "(S (NP he) (VP ate (NP the {}/NN".format
    assert bits(bundled_selection(), eating("soup")) > 0 > bits(bundled_selection(), eating("road"))


def test_a_verb_of_thinking_likes_a_living_subject():
    alive, lifeless = (
        animacy_bits(analysed(f"(S (NP the {noun}/NN) (VP believed/VBD")[1])
        for noun in ("woman", "table")
    )
    assert alive > 0 > lifeless
