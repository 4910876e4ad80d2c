import pandas as pd
import pytest

from psyparse.data import lookup, matching
from psyparse.data.align import NO_TEXT, NO_TIME, OTHER_CONDITION, REPEATED, align
from psyparse.data.stimuli import read_stimuli
from psyparse.data.times import read_times


@pytest.fixture
def stimuli(samples):
    return read_stimuli(samples / "stimuli.csv")


@pytest.fixture
def times(samples):
    return read_times(samples / "times.csv")


def reasons(alignment):
    return alignment.unmatched["reason"].value_counts().to_dict()


def one_trial(*displays, item="1", condition="bare"):
    rows = [("s", item, condition, position, word, 400.0) for position, word in displays]
    return pd.DataFrame(rows, columns=["subject", "item", "condition", "position", "word", "rt"])


def test_clean_times_all_match(times, stimuli):
    alignment = align(times, stimuli)
    pd.testing.assert_frame_equal(alignment.times, times.assign(n_words=1))
    assert alignment.notes == []


@pytest.mark.parametrize("dropped", [[], ["word"]])
def test_one_subjects_positions_from_zero_are_corrected_and_reported(times, stimuli, dropped):
    shifted = times.assign(position=times["position"] - (times["subject"] == "s2"))
    alignment = align(shifted.drop(columns=dropped), stimuli)
    assert alignment.times["position"].equals(times["position"])
    assert "counted from 0 in 14 rows" in alignment.notes[0]


@pytest.mark.parametrize("dropped", [[], ["word"]])
def test_a_fixation_at_position_zero_shifts_nothing(times, stimuli, dropped):
    fixations = times[times["position"] == 1].assign(position=0, word="+")
    alignment = align(pd.concat([times, fixations]).drop(columns=dropped), stimuli)
    assert alignment.times["position"].equals(times["position"])
    assert reasons(alignment) == {matching.OUTSIDE: 4}


def test_shifted_words_are_not_joined(stimuli):
    alignment = align(one_trial((6, "waited"), (7, "outside"), (8, "the")), stimuli)
    assert reasons(alignment) == {matching.SHIFTED: 3}


def test_one_odd_word_costs_its_row_and_two_cost_the_trial(times, stimuli):
    times.loc[1, "word"] = "Chloë"
    assert reasons(align(times, stimuli)) == {matching.OTHER_WORD: 1}
    times.loc[2, "word"] = "washed"
    assert reasons(align(times, stimuli)) == {matching.OTHER_WORD: 2, matching.OTHER_TRIAL: 6}


def test_case_and_punctuation_are_tolerated_and_counted(times, stimuli):
    stripped = times.assign(word=times["word"].str.lower().str.strip(",.").str.replace("’", "'"))
    alignment = align(stripped.assign(condition=times["condition"].str.upper()), stimuli)
    pd.testing.assert_frame_equal(alignment.times, times.assign(n_words=1))
    assert "case or punctuation" in alignment.notes[0]


def test_a_trial_labelled_with_the_condition_a_comma_away_is_caught(times, stimuli):
    times.loc[(times["subject"] == "s1") & (times["item"] == "1"), "condition"] = "comma"
    assert reasons(align(times, stimuli)) == {OTHER_CONDITION: 8}


def test_every_row_is_either_matched_or_given_a_reason(times, stimuli):
    times.loc[0, "rt"] = None
    extras = [times[:8].assign(rt=1.0), times[:2].assign(item="9"), times[:3].assign(condition="x")]
    alignment = align(pd.concat([times, *extras]), stimuli)
    assert reasons(alignment) == {
        NO_TIME: 1,
        REPEATED: 8,
        lookup.NO_ITEM: 2,
        lookup.NO_CONDITION: 3,
    }
    assert alignment.times["rt"].tolist() == times["rt"][1:].tolist()


def test_sentences_without_times_are_reported(times, stimuli):
    assert align(times[times["item"] == "1"], stimuli).notes == [
        "No times for 2 sentences of the stimuli (item 2 bare; 2 comma)."
    ]


def test_when_nothing_matches_every_row_has_a_reason(times, stimuli):
    alignment = align(times.assign(item="other"), stimuli)
    assert alignment.times.empty
    assert reasons(alignment) == {lookup.NO_ITEM: 28}


def test_a_wordless_trial_that_runs_past_the_sentence_is_left_out_whole(stimuli):
    trial = one_trial(*((n, "") for n in range(1, 10))).drop(columns="word")
    assert reasons(align(trial, stimuli)) == {matching.RUNS_ON: 9}


@pytest.mark.parametrize("kept", [[0, 1, 2], [0, 2], [1]])
def test_regions_are_placed_by_their_words(stimuli, kept):
    regions = [(1, "While Zoë dressed"), (2, "José waited"), (3, "outside the café")]
    matched = align(one_trial(*(regions[n] for n in kept)), stimuli).times
    expected = [[1, 3], [4, 2], [6, 3]]
    assert matched[["position", "n_words"]].to_numpy().tolist() == [expected[n] for n in kept]


def test_region_numbers_alone_are_not_taken_for_word_positions(save, stimuli):
    times = read_times(save("subject,item,condition,region,rt\ns,1,bare,1,900\ns,1,bare,2,700\n"))
    assert reasons(align(times, stimuli)) == {NO_TEXT: 2}


def test_punctuation_split_off_in_the_stimuli_goes_with_the_word_before():
    stimuli = read_stimuli(["if so , dogs bark ."])
    trial = one_trial((1, "If"), (2, "so,"), (3, "dogs"), (4, "bark."), condition="")
    matched = align(trial, stimuli).times
    assert matched["word"].tolist() == ["if", "so ,", "dogs", "bark ."]


def test_rows_under_other_labels_are_matched_by_their_sentence(samples, stimuli):
    times = read_times(samples / "ibex.csv")
    alignment = align(times.assign(item="x" + times["item"]), stimuli)
    assert alignment.times[["item", "condition"]].equals(times[["item", "condition"]])
    assert "Matched by their sentence" in alignment.notes[0]


def test_a_sentence_read_after_two_contexts_does_not_pool_them(stimuli):
    trials = [one_trial((1, "While"), condition=name) for name in ("bare", "bare_in_context")]
    times = pd.concat(trials).assign(subject=["a", "b"], sentence=stimuli["sentence"][0])
    assert reasons(align(times, stimuli)) == {lookup.NO_CONDITION: 1}


def test_saps_five_odd_trials_and_its_agreement_items_are_named(shared):
    folder = shared / "data" / "sap"
    alignment = align(read_times(folder / "trials.csv"), read_stimuli(folder / "stimuli.csv"))
    left = alignment.unmatched
    odd = left[left["reason"] == matching.SHIFTED]
    assert (odd["subject"].nunique(), set(odd["item"] + odd["condition"])) == (5, {"14NPZ_UAMB"})
    assert left.drop(odd.index)["condition"].str.startswith("AGR").all()
    assert len(alignment.times) + len(left) == 81_924
