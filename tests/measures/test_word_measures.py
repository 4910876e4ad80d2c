"""Each measure on a case that is worked out by hand."""

from math import log2

import pytest

import psyparse
from psyparse import Grammar

GRAMMAR = Grammar.from_text("""
ROOT -> S Stop [1]
S -> NP VP [1]
NP -> D N [1]
VP -> V [.25] | V NP [.5] | V S [.25]
D -> 'the' [1]
N -> 'dog' [.5] | 'cat' [.5]
V -> 'knew' [.25] | 'ran' [.75]
Stop -> '.' [1]
""")
THIRD = log2(3) - 2 / 3  # The entropy of a choice between 1/3 and 2/3.
QUARTER = 2 - 0.75 * log2(3)  # And between 1/4 and 3/4.
# The object "the cat" has 2/3 of the probability, until "ran" shows it to be a subject.
EXPECTED = {
    "surprisal": [0, 1, 2, log2(4 / 3), 1, log2(3) + log2(4 / 3) + 2],
    "syntactic_surprisal": [0, 0, 0, log2(4 / 3), 0, log2(3) + 2],
    "lexical_surprisal": [0, 1, 2, 0, 1, log2(4 / 3)],
    "class_entropy": [0, 0, QUARTER, 0, THIRD, 0],
    "belief_shift": [0, 0, 0, 0, 0, 2 / 3],
    "nodes_added": [2, 0, 1, 1, 0, 2],
    "nodes_removed": [0, 0, 0, 0, 0, 0],
    "reanalysis": [0, 0, 0, 0, 0, 1],
    "open_nodes": [2, 2, 2, 3, 3, 4],
    "embedding_depth": [1, 1, 1, 1, 1, 2],
    "top_down": [2, 0, 1, 1, 0, 2],
    "left_corner": [1, 0, 2, 1, 0, 2],
    "bottom_up": [0, 0, 1, 0, 0, 5],
    "length": [3, 3, 4, 3, 3, 4],
}


@pytest.mark.parametrize("measure", EXPECTED)
def test_a_measure_has_the_value_worked_out_by_hand(measure):
    table = psyparse.simulate(
        ["The dog knew the cat ran."],
        grammar=GRAMMAR,
        strategy="minimal-attachment",
        measures=measure,
    )
    assert table[measure].tolist() == pytest.approx(EXPECTED[measure], abs=1e-6)
    assert set(table.columns) & set(EXPECTED) == {measure}


def test_ending_the_sentence_is_costed_apart():
    grammar = Grammar.from_text("S -> 'a' [.25] | 'a' 'b' [.75]")
    table = psyparse.simulate(["a"], grammar=grammar)
    assert table[["surprisal", "end_surprisal"]].to_numpy().tolist() == [[0, 2]]


def test_measures_of_a_single_analysis_are_empty_for_parallel():
    table = psyparse.simulate(
        ["The dog ran."], grammar=GRAMMAR, strategy="parallel", measures="all"
    )
    assert table[["nodes_added", "reanalysis", "open_nodes", "top_down"]].isna().all(axis=None)
    assert table[["surprisal", "predicted_rt", "class_entropy"]].notna().all(axis=None)


def test_a_misspelt_measure_is_answered_with_the_right_ones():
    with pytest.raises(psyparse.InputError, match=r"suprisal.*surprisal"):
        psyparse.simulate(["The dog ran."], grammar=GRAMMAR, measures="suprisal")
