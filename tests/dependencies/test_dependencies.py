"""Heads, roles, gaps and understood subjects, and the checks on them. Brackets close at the end."""

import pytest
from given_trees import analysed, links


def described(tree, field):
    """By word: the word that one of its fields names, or None while there is none."""
    tokens, found = analysed(tree)
    named = {None: None, 0: "-"} | dict(enumerate(tokens, 1))
    return {
        each.word: (each.relation, named[getattr(each, field)]) for each in found.listed(tokens)
    }


HEADS = {
    "a transitive clause": (
        "(S (NP the old man) (VP saw (NP a dog)) .",
        "the part man; man subject saw; saw root -; dog object saw; . punctuation saw",
    ),
    "auxiliaries depend on the main verb": (
        "(S (NP he) (VP will (VP have/VB (VP left/VBN",
        "he subject left; will part left; have part left; left root -",
    ),
    "a phrase on the verb": (
        "(S (NP he) (VP saw (NP the dog) (PP with (NP a telescope",
        "with part telescope; telescope modifier saw",
    ),
    "a phrase on the noun": (
        "(S (NP he) (VP saw (NP (NP the dog) (PP with (NP a telescope",
        "dog object saw; telescope modifier dog",
    ),
    "two objects": (
        "(S (NP he) (VP gave (NP the boy) (NP a book",
        "boy object gave; book object gave",
    ),
    "a time is no object": (
        "(S (NP he) (VP left (NP last/JJ week/NN",
        "last part week; week modifier left",
    ),
    "a complement clause": (
        "(S (NP he) (VP knew (SBAR that (S (NP she) (VP left",
        "that part left; she subject left; left clause knew",
    ),
    "an adverbial clause": (
        "(S (NP he) (VP slept (SBAR because (S (NP she) (VP left",
        "because part left; left modifier slept",
    ),
    "conjoined nouns": (
        "(S (NP (NP the boy) and (NP a girl)) (VP left",
        "boy subject left; girl conjunct boy",
    ),
    "conjoined verbs": ("(S (NP he) (VP (VP ate) and (VP left", "ate root -; left conjunct ate"),
    "a possessor": (
        "(S (NP (NP the boy 's/POS) dog) (VP left",
        "'s part boy; boy part dog; dog subject left",
    ),
    "a subject whose verb is to come": ("(S (NP the dog", "the part dog; dog subject None"),
    "a clause whose main verb is to come": (
        "(S (SBAR while (S (NP he) (VP ate))) (NP the dog",
        "he subject ate; ate modifier None; dog subject None",
    ),
}


@pytest.mark.parametrize("case", HEADS)
def test_each_word_has_its_head_and_role(case):
    tree, expected = HEADS[case]
    found = {f"{word} {role} {head}" for word, (role, head) in described(tree, "head").items()}
    assert found >= set(expected.split("; "))


GAPS = {
    "subject": ("(NP (NP the man) (SBAR (WHNP who) (S (VP saw (NP him", "who", "subject", "saw"),
    "object": ("(NP (NP the man) (SBAR (WHNP who) (S (NP she) (VP saw", "who", "object", "saw"),
    "no verb yet": ("(NP (NP the man) (SBAR (WHNP who) (S (NP she", "who", None, "-"),
    "no pronoun": ("(NP (NP the man) (SBAR (S (NP she) (VP saw", "man", "root", "saw"),
    "an intransitive verb has no room": (
        "(NP (NP the man) (SBAR (WHNP who) (S (NP she) (VP arrived/VBD", "who", "object", "-",
    ),
    "a stranded preposition": (
        "(NP (NP the man) (SBAR (WHNP who) (S (NP she) (VP saw (NP us) (PP with",
        "who", "object", "with",
    ),
    "in a lower clause": (
        "(NP (NP the man) (SBAR (WHNP who) (S (NP he) (VP said (SBAR (S (NP she) (VP saw",
        "who", "object", "saw",
    ),
    "a question": (
        "(SBARQ (WHNP what) (SQ did/VBD (NP he) (VP eat/VB", "what", "object", "eat",
    ),
}  # fmt: skip


@pytest.mark.parametrize("case", GAPS)
def test_a_filler_has_its_gap(case):
    tree, filler, role, site = GAPS[case]
    found_role, found_site = described(tree, "gap")[filler]
    assert found_site == site and role in (None, found_role)


@pytest.mark.parametrize(
    ("tree", "verb", "subject"),
    [
        ("(S (NP he) (VP wanted (S (VP to (VP leave/VB", "leave", "he"),
        ("(S (NP she) (VP wanted (S (NP him) (VP to (VP leave/VB", "leave", "him"),
        ("(S (NP she) (VP told/VBD (NP him) (S (VP to (VP leave/VB", "leave", "him"),
        ("(S (NP she) (VP promised/VBD (NP him) (S (VP to (VP leave/VB", "leave", "she"),
        ("(S (NP he) (VP (VP ate) and (VP left", "left", "he"),
        ("(S (NP (NP the horse) (VP raced/VBN", "raced", "horse"),
        ("(S (NP (NP the man) (SBAR (WHNP who) (S (VP left", "left", "man"),
        ("(NP (NP the man) (SBAR (WHNP who) (S (NP he) (VP said (SBAR (S (VP left", "left", "man"),
    ],
)
def test_a_verb_has_its_understood_subject(tree, verb, subject):
    assert described(tree, "subject")[verb][1] == subject


HIGH = "(NP (NP (NP the {}) (PP of (NP the {}))) (SBAR (WHNP who) (S (VP {}"
LOW = "(NP (NP the {}) (PP of (NP (NP the {}) (SBAR (WHNP who) (S (VP {}"


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        (HIGH, LOW, ("son", "actress", "saw (NP himself")),
        (LOW, HIGH, ("son", "actress", "saw (NP herself")),
        (HIGH, LOW, ("sons", "actress", "sleep")),
        (LOW, HIGH, ("sons", "actress", "sleeps")),
        (HIGH, LOW, ("sons", "actress", "were")),
    ],
    ids=["himself", "herself", "sleep", "sleeps", "were"],
)
def test_number_and_gender_decide_which_noun_a_relative_clause_modifies(right, wrong, words):
    right, wrong = links(right.format(*words)), links(wrong.format(*words))
    rule = "reflexive-agreement" if "self" in words[-1] else "relative-agreement"
    assert rule in wrong.newly_broken(None) and rule not in right.newly_broken(None)
    assert right.bits > wrong.bits + 3


@pytest.mark.parametrize(
    ("sound", "broken"),
    [
        (
            "(S (NP he) (VP put/VBD (NP (NP the apple) (PP on (NP a napkin))) (PP into (NP a bag",
            "(S (NP he) (VP put/VBD (NP the apple) (PP on (NP a napkin)) (PP into (NP a bag",
        ),
        (
            "(S (NP he) (VP caught (NP (NP the fish) (SBAR (S (NP he) (VP will (VP cook/VB))))) "
            "(NP yesterday/NN",
            "(S (NP he) (VP caught (NP (NP the fish) (SBAR (S (NP he) (VP will (VP cook/VB "
            "(NP yesterday/NN",
        ),
        (
            "(S (NP he) (VP gave (NP the boy) (NP a bandage",
            "(S (NP he) (VP gave (NP the boy) (NP the dog) (NP a bandage",
        ),
    ],
    ids=["two goals", "a past time on a future verb", "three objects"],
)
def test_what_the_rules_of_phrases_allow_can_still_be_ruled_out(sound, broken):
    assert links(sound).rule_bits == 0
    assert links(broken).rule_bits < -5
