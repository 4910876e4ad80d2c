import pandas as pd
import pytest
from stats import experiments

import psyparse


@pytest.fixture
def words():
    """Six items. `i1` has no garden path, `i2`'s control has one, and `i3`'s words differ."""
    stimuli = experiments.stimuli(6)
    table = experiments.word_table(stimuli).merge(stimuli[["item", "condition", "control"]])
    at, hard, item = table["roi"] == 0, table["condition"] == "hard", table["item"]
    revised = at & ((hard & (item != "i1")) | (item == "i2"))
    table.loc[at & hard & (item == "i3"), "length"] += 6
    return table.assign(
        reanalysis=revised.astype(float).where(table["strategy"] == "serial"),
        predicted_rt=300.0 + 50 * revised,
    )


def test_the_odd_items_are_named(words):
    check = psyparse.check_stimuli(words)
    serial, parallel, matching = check.findings
    assert "in 5 of 6 items, but not in item i1" in serial
    assert "“easy”, is garden-pathed in item i2" in serial
    assert "in 4 of 6 items, but not in items i1 and i2" in parallel
    assert "in length in item i3 (over all items, by 1.0 letters)" in matching
    assert "frequency" not in matching
    assert check.items["effect"].tolist() == [50, 0, 0, 50, 50, 50] * 2


def test_the_sentences_that_stand_out_are_a_table(words):
    slower = "slower than its control by 10 ms or more"
    assert sorted(psyparse.check_stimuli(words).standouts.values.tolist()) == [
        ["i1", "hard", f"Under parallel, it is not {slower}."],
        ["i1", "hard", "Under serial, it is not garden-pathed."],
        ["i2", "easy", "Under serial, this control is garden-pathed."],
        ["i2", "hard", f"Under parallel, it is not {slower}."],
        ["i3", "hard", "It has critical words that are not matched."],
    ]
    assert psyparse.check_stimuli(words[words["item"] == "i4"]).standouts.empty


def test_where_few_items_mislead_those_stand_out(words):
    serial = words[words["strategy"] == "serial"]
    rare = serial.assign(reanalysis=serial["reanalysis"].where(serial["item"] == "i5", 0))
    found = psyparse.check_stimuli(rare).standouts
    assert found["item"][found["reason"].str.contains("unlike most")].tolist() == ["i5"]


def test_critical_words_are_compared_even_without_controls(words):
    assert "in length in item i3" in str(psyparse.check_stimuli(words.drop(columns="control")))


def test_simulated_readers_are_averaged(words):
    readers = pd.concat([words.assign(subject=1), words.assign(subject=2, predicted_rt=300)])
    assert psyparse.check_stimuli(readers).items["effect"][0] == 25


def test_the_page_opens_with_the_check(words, tmp_path):
    page = psyparse.check_stimuli(words).save(tmp_path / "check.html").read_text("utf-8")
    assert page.index("is garden-pathed in") < page.index("<img") < page.index("but not in item i1")
    with pytest.raises(psyparse.InputError, match="or a figure"):
        psyparse.check_stimuli(words).save(tmp_path / "check.csv")
