import warnings

import pandas as pd
import pytest

import psyparse
from psyparse import InputError, Link, PsyparseWarning
from psyparse.measures.link import TASKS, default_link
from psyparse.measures.track import Precedent, TrackRecord

HORSE = "the horse raced past the barn fell"


def stimuli(names=("hard", "easy")):
    return pd.DataFrame(
        {
            "item": "1",
            "condition": names,
            "control": [names[1], ""],
            "critical": [7, 9],
            "sentence": [HORSE, HORSE.replace("raced", "that was raced")],
        }
    )


def link_with(*precedents):
    track = TrackRecord((20, 0.5), {"reanalysis": 100}, precedents)
    return Link(300, {"reanalysis": (100, 0, 0)}, "set by hand", track=track)


def simulate(link, names=("hard", "easy")):
    return psyparse.simulate(stimuli(names), grammar="textbook", strategy="frequency", link=link)


def test_an_effect_comes_with_the_range_of_its_link():
    link = link_with()
    row = psyparse.predict_effects(simulate(link), link=link).iloc[0]
    assert row[["effect", "lower", "upper", "caution"]].tolist() == [100, 30, 170, ""]


def test_a_link_with_no_record_gives_no_range():
    link = Link(300, {"reanalysis": (100, 0, 0)}, "set by hand")
    row = psyparse.predict_effects(simulate(link), link=link).iloc[0]
    assert row["effect"] == 100 and pd.isna(row["lower"])


@pytest.mark.parametrize("names", [("hard", "easy"), ("cleft", "plain")])
def test_a_contrast_that_looks_like_a_miss_is_warned_of_whatever_its_name(names):
    link = link_with(Precedent("cleft", {"reanalysis": 0.9}, 400, 90, missed=True))
    with pytest.warns(PsyparseWarning, match=f"wrong about {names[0]}.*cleft, 90 ms .* 400"):
        simulate(link, names)


@pytest.mark.parametrize(
    "precedents",
    [
        [Precedent("hard", {"reanalysis": 0.0}, 400, 0, missed=True)],
        [Precedent("a", {"reanalysis": 1.0}, 400, 100, missed=x) for x in (True, False, False)],
    ],
    ids=["the miss looks different", "most like it were right"],
)
def test_other_contrasts_are_not(precedents):
    with warnings.catch_warnings():
        warnings.simplefilter("error", PsyparseWarning)
        assert len(simulate(link_with(*precedents))) == 16


def test_the_maze_is_slower_and_eye_movements_are_quicker():
    with pytest.warns(PsyparseWarning, match="no first-pass experiment fixes the cost of rean"):
        first, paced, maze = (
            psyparse.simulate([HORSE], grammar="textbook", task=task)["predicted_rt"][:6].mean()
            for task in ("first-pass", "self-paced", "maze")
        )
    assert 150 < first < paced < 500 < maze
    with pytest.raises(InputError, match="unknown task"):
        psyparse.simulate([HORSE], grammar="textbook", measures="surprisal", task="eeg")


@pytest.mark.parametrize("link_for", ["experiments", "text"])
@pytest.mark.parametrize("task", TASKS)
def test_no_bundled_cost_speeds_a_reader_up(task, link_for):
    free = {"first_word", "last_word", "position", "log_frequency"}
    for strategy in ("category-first", "constraint-based", "parallel", "*"):
        rows = default_link(strategy, "english", task, link_for).coefficients
        assert all(min(row) >= 0 for name, row in rows.items() if name not in free)
        assert max(rows.get("log_frequency", [0])) <= 0


@pytest.mark.parametrize("grammar", ["english", "textbook"])
def test_the_usual_table_has_each_column_that_its_link_needs_once(grammar):
    words = psyparse.simulate([HORSE], grammar=grammar)
    assert words.columns.is_unique
    link = default_link("category-first", grammar, link_for="text")
    assert link.predict(words).tolist() == words["predicted_rt"].tolist()
