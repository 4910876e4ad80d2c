"""The bundled `english` grammar does what its docs say, within a margin."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import psyparse
from psyparse.data.stimuli import bundled_stimuli
from psyparse.grammar.load import BUNDLED

HORSE = "The horse raced past the barn fell."
FARM = (
    "{} being raced down on the farm. One jockey rode his horse around on the pasture. "
    "{} The horse in the pasture had no trouble."
)
TWO_HORSES = FARM.format("Two horses were", "A second was riding near the barn.")
ONE_HORSE = "A horse was being raced down on the farm. The jockey rode his horse near the barn."
TWO_DOGS = "Two dogs were playing down on the farm. A horse was in the pasture."


def revised(words, ambiguous):
    region = words[words["roi"].isin([0, 1]) & ((words["control"] != "") == ambiguous)]
    return region.groupby(["item", "condition"])["reanalysis"].max().mean()


def test_the_model_is_small_and_states_its_sources():
    assert Path(BUNDLED["english"]).stat().st_size < 15e6
    assert re.search("Licence.*GUM.*WordNet", psyparse.load_grammar().about, re.DOTALL)


@pytest.mark.parametrize(
    ("strategy", "context", "expected"),
    [
        ("minimal-attachment", "", 1),
        ("category-first", "", 1),
        ("minimal-attachment", TWO_HORSES, 1),
        ("discourse", TWO_HORSES, 0),
        ("discourse", ONE_HORSE, 1),
        ("discourse", TWO_DOGS, 1),
    ],
    ids=["minimal", "default", "minimal ignores context", "two horses", "one horse", "two dogs"],
)
def test_only_two_horses_rescue_the_horse(strategy, context, expected):
    stimuli = pd.DataFrame({"sentence": [HORSE], "context": [context]})
    words = psyparse.simulate(stimuli, strategy=strategy)
    assert list(words["reanalysis"]) == [0] * 6 + [expected]


def test_the_default_reader_prices_the_three_garden_paths_as_people_rank_them():
    stimuli = pd.concat(pd.read_csv(bundled_stimuli(name)) for name in ("nps", "npz", "mvrr"))
    words = psyparse.simulate(stimuli)
    assert revised(words, ambiguous=True) > 0.75
    assert revised(words, ambiguous=False) < 0.1
    times = words[words["roi"].between(0, 2)].groupby("condition")["predicted_rt"].mean()
    effect = {n: times[f"{n}_ambiguous"] - times[f"{n}_control"] for n in ("nps", "npz", "mvrr")}
    assert 0 < effect["nps"] < min(effect["npz"], effect["mvrr"])


def test_ordinary_sentences_get_ordinary_times():
    words = psyparse.simulate(bundled_stimuli("fillers"))
    assert words["reanalysis"].mean() < 0.08
    assert 280 < words["predicted_rt"].median() < 380


def test_a_sentence_of_a_hundred_words_is_read():
    sentence = " and ".join(["the old sailor told his friend that the boat had sunk"] * 9) + "."
    words = psyparse.simulate([sentence])
    assert len(words) > 100
    assert set(words["status"]) == {"ok"}
    assert np.isfinite(words["predicted_rt"]).all()


def test_it_parses_held_out_trees_accurately(shared):
    trees = psyparse.read_treebank(shared / "data/gum/trees/dev")[::5]
    scores = psyparse.evaluate(trees, max_length=40)
    assert scores.f1 > 84
    assert scores.failures == 0


def test_it_is_led_down_the_garden_paths_of_sap(shared):
    words = psyparse.simulate(shared / "data/sap/stimuli.csv", strategy="minimal-attachment")
    assert np.isfinite(words[["surprisal", "predicted_rt"]]).all(axis=None)
    assert revised(words, ambiguous=True) > 0.8
    assert revised(words, ambiguous=False) < 0.15
    cost = words[words["roi"].isin([0, 1])].groupby("condition")["reanalysis_cost"].sum()
    assert cost["NPS_AMB"] < min(cost["NPZ_AMB"], cost["MVRR_AMB"])


@pytest.mark.filterwarnings("ignore::psyparse.PsyparseWarning")
def test_the_default_strategy_predicts_sap_better_than_language_models(shared):
    stimuli = shared / "data/sap/stimuli.csv"
    words = psyparse.simulate(stimuli, strategy="category-first")
    scores = psyparse.benchmark("sap", words=words, local=shared / "data").scores
    item = scores[scores["held_out"] == "item"].drop_duplicates("model").set_index("model")
    for rival in ("gpt2", "lstm", "constant"):
        for error in ("cell_error", "item_error"):
            assert item.loc["category-first", error] < item.loc[rival, error]


def test_two_referents_shrink_the_penalty_for_discourse_alone(shared):
    stimuli = shared / "data/contexts/referential.csv"
    words = psyparse.simulate(stimuli, strategy=["discourse", "minimal-attachment"])
    keys = ["strategy", "item", "condition"]
    times = words[words["roi"].between(0, 3)].groupby(keys)["predicted_rt"].sum().unstack()
    gain = (times["one_reduced"] - times["one_unreduced"]) - (
        times["two_reduced"] - times["two_unreduced"]
    )
    assert (gain["discourse"] > 0).sum() >= 7
    assert (gain["minimal-attachment"] == 0).all()


def test_the_default_reader_pays_by_how_sure_it_was():
    reader = psyparse.Reader()
    *_, revised = (reader.read(word).steps[0].choices[0] for word in HORSE.rstrip(".").split())
    row = psyparse.simulate([HORSE.rstrip(".") + " over"]).iloc[6]
    assert revised.cost == 3 and row["reanalysis_depth"] > 4
    assert row["reanalysis_cost"] == pytest.approx(3 * (1 - 2 ** -row["reanalysis_depth"]))


def test_the_default_link_fits_ordinary_text_as_well_as_surprisal_s(shared):
    stories = psyparse.load_data("natural-stories", local=shared / "data")
    words = psyparse.simulate(stories["stimuli"][::4], strategy=["category-first", "parallel"])
    words = words.merge(stories["times"][["item", "position", "rt"]])
    fit = {name: own["predicted_rt"].corr(own["rt"]) for name, own in words.groupby("strategy")}
    assert fit["category-first"] >= max(0.3, fit["parallel"])


@pytest.mark.parametrize("strategy", ["category-first", "minimal-attachment", "frequency"])
def test_a_reader_keeps_the_analysis_that_it_has_just_paid_for(strategy):
    reader = psyparse.Reader(strategy=strategy)
    last = [reader.read(word) for word in HORSE.split()][-1]
    assert [step.choices[0].cost for step in last.steps] == [3, 0]
    assert "(VBN raced)" in str(reader.finish().tree)
