"""Memory costs on textbook trees, with values worked out from the theories' definitions."""

from math import exp, log

import pytest
from given_trees import links

from psyparse.measures.memory import MEASURES, memory_load

RELATIVE = "(S (NP (NP the reporter) (SBAR (WHNP who)"
SUBJECT_VERB = f"{RELATIVE} (S (VP attacked"
OBJECT_NOUN = f"{RELATIVE} (S (NP the senator"
OBJECT_VERB = f"{OBJECT_NOUN}) (VP attacked"


def load(tree, measure):
    found = links(tree)
    return memory_load(found.table, found.words, found.error)[MEASURES.index(measure)]


@pytest.mark.parametrize(
    ("tree", "cost"),
    [
        ("(S (NP the", 0),
        ("(S (NP the reporter", 1),
        (RELATIVE, 0),
        (SUBJECT_VERB, 1),
        (f"{SUBJECT_VERB} (NP the senator", 1),
        (f"{SUBJECT_VERB} (NP the senator))))) (VP admitted", 3),
        (OBJECT_NOUN, 1),
        (OBJECT_VERB, 3),
        (f"{OBJECT_VERB})))) (VP admitted", 3),
        (f"{RELATIVE} (S (NP he) (VP attacked", 2),
    ],
)
def test_integration_counts_the_new_referents_that_a_link_crosses(tree, cost):
    assert load(tree, "integration_cost") == cost


@pytest.mark.parametrize(
    ("tree", "heads"),
    [
        ("(S (NP the reporter", "verb"),
        (RELATIVE, "verb verb gap"),
        (OBJECT_NOUN, "verb verb gap"),
        (OBJECT_VERB, "verb"),
        (f"{RELATIVE} (S (NP (NP the senator) (SBAR (WHNP who)", "verb verb gap verb gap"),
        ("(S (NP he) (VP saw (NP the", "noun"),
        ("(S (NP he) (VP saw (NP the dog", ""),
    ],
)
def test_storage_counts_the_heads_that_must_still_come(tree, heads):
    assert load(tree, "storage_cost") == len(heads.split())


def test_another_subject_interferes_and_an_object_does_not():
    assert load(f"{SUBJECT_VERB} (NP the senator))))) (VP admitted", "interference") == 0
    assert load(f"{OBJECT_VERB})))) (VP admitted", "interference") == pytest.approx(0.5)


def test_a_plural_lure_hides_an_agreement_error():
    key = "(S (NP (NP the key) (PP of (NP the {}))) (VP {}".format
    assert load(key("cabinet", "is"), "agreement_error") == 0
    assert load(key("cabinets", "is"), "agreement_error") == 0
    assert load(key("cabinet", "are"), "agreement_error") == 1
    # Each noun matches one cue of the two, so the lure is retrieved half of the time.
    assert load(key("cabinets", "are"), "agreement_error") == pytest.approx(0.5)


def test_a_noun_of_the_same_number_competes_by_the_fan_of_that_cue():
    shared = 1.5 - log(2)
    subject, lure = exp((1.5 + shared) / 2 / 0.45), exp(shared / 2 / 0.45)
    found = load("(S (NP (NP the key) (PP of (NP the cabinet))) (VP is", "interference")
    assert found == pytest.approx(lure / (subject + lure))


def test_strain_grows_faster_than_the_number_of_embeddings():
    clause = "(SBAR (WHNP who) (S (NP {}) (VP {})))".format
    once = f"(NP the senator) {clause('the reporter', 'attacked')}"
    trees = [
        "(S (NP the reporter) (VP admitted",
        f"(S (NP {once}) (VP admitted",
        f"(S (NP (NP the reporter) {clause(once, 'attacked')}) (VP admitted",
    ]
    strains = [load(tree, "memory_strain") for tree in trees]
    assert strains == pytest.approx([0, 3**2 / 2, 5**2 * 2 / 3])


def test_a_long_way_back_is_no_strain_without_a_second_subject():
    assert load(f"{SUBJECT_VERB} (NP the senator))))) (VP admitted", "memory_strain") == 0
    assert load("(S (NP (NP the key) (PP of (NP the cabinets))) (VP are", "memory_strain") == 0
