from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from stats import experiments

from psyparse.comparison.run import Analysis, compare
from psyparse.errors import InputError
from psyparse.stats.preprocessing import Preprocessing

pytestmark = pytest.mark.filterwarnings("ignore::psyparse.errors.PsyparseWarning")

STIMULI = experiments.stimuli()
WORDS = experiments.word_table(STIMULI)
TIMES = experiments.times(WORDS)


def run(times=TIMES, stimuli=STIMULI, words=WORDS, analysis=None, **options):
    analysis = analysis or Analysis(mixed=False)
    return compare(stimuli, times, words=words, analysis=analysis, **options)


def in_region(result, strategy="serial"):
    effects = result.effects
    return effects[(effects["strategy"] == strategy) & effects["roi"].between(0, 2)]


@pytest.fixture(scope="module")
def result():
    return run(analysis=Analysis())


def test_the_true_effect_is_observed_and_is_predicted_by_the_true_strategy(result):
    assert list(result.effects.columns[:8]) == [
        "strategy", "condition", "control", "roi",
        "observed", "observed_lower", "observed_upper", "predicted",
    ]  # fmt: skip
    assert in_region(result)["observed"].tolist() == pytest.approx([40, 80, 30], abs=8)
    assert in_region(result)["predicted"].tolist() == pytest.approx([40, 80, 30], abs=8)
    assert in_region(result, "parallel")["predicted"].abs().max() < 25
    assert result.effects["fitted_on"].str.startswith("other items").all()


def test_the_true_strategy_wins_and_noise_gains_nothing(result):
    models = result.models.set_index("strategy")
    assert models.index[0] == "serial"
    assert models.loc["serial", "gain_lower"] > 0
    assert models.loc["parallel", "gain_lower"] < 0
    assert models.loc["parallel", "versus_best_upper"] < 0
    assert "clearly ahead of parallel" in " ".join(result.findings)


def test_all_four_methods_agree_on_the_region(result):
    region = result.tests[result.tests["roi"] == "0 to 2"].set_index("method")
    assert list(region.index) == ["crossed", "F1", "F2", "mixed"]
    assert region["estimate"].tolist() == pytest.approx([50] * 4, abs=4)
    assert region.loc[["F1", "F2"], "df"].tolist() == [23, 11]
    assert "(1 + effect | subject) + (1 + effect | item)" in region.loc["mixed", "note"]


@pytest.mark.parametrize("trim_sd", [None, 2])
def test_an_items_own_times_never_reach_its_prediction(trim_sd):
    changed = TIMES.assign(rt=TIMES["rt"] + 900 * (TIMES["item"] == "i3"))
    settings = Preprocessing(trim_sd=trim_sd)
    before, after = (run(times, preprocessing=settings).words for times in (TIMES, changed))
    moved = (before["predicted_rt"] - after["predicted_rt"]).abs()
    assert moved[before["item"] == "i3"].max() < 1e-6
    assert moved[before["item"] != "i3"].mean() > 10


def test_an_item_without_times_is_still_predicted_but_enters_no_effect():
    result = run(
        TIMES[(TIMES["item"] != "i0") & ~((TIMES["item"] == "i1") & (TIMES["condition"] == "easy"))]
    )
    unread = result.words[result.words["item"] == "i0"]
    assert unread["predicted_rt"].notna().all() and unread["observed_rt"].isna().all()
    assert set(result.tests["items"]) == {10}


def test_every_row_is_counted_at_the_step_that_drops_it():
    times = TIMES.assign(correct=np.where(TIMES["subject"] == "s23", 0.0, 1.0))
    times.loc[[0, 1], "rt"], times.loc[2, "rt"], times.loc[3, "rt"] = 50, 5000, 2500
    times.loc[4, "item"] = "practice"
    result = run(times, preprocessing=Preprocessing(trim_sd=5, min_accuracy=0.8))
    poor = (times["subject"] == "s23").sum()
    assert result.exclusions["dropped"].tolist() == [0, 1, 0, poor, 2, 1, 1]
    assert result.exclusions["remaining"].iloc[-1] == len(result.joined) == len(times) - poor - 5
    assert "practice" in result.exclusions["step"][1] and result.unmatched.empty


def test_another_scale_changes_the_tests_and_leaves_effects_in_milliseconds(result):
    logged = run(preprocessing=Preprocessing(scale="log"))
    assert logged.effects["observed"].equals(result.effects["observed"])
    assert set(logged.tests["unit"]) == {"log ms"}
    assert logged.tests["estimate"].between(0.04, 0.25).all()


def test_length_residuals_are_those_of_each_subjects_own_regression(result):
    own = result.joined[result.joined["subject"] == "s5"]
    line = np.polyval(np.polyfit(own["length"], own["rt"], 1), own["length"])
    assert own["residual_rt"].to_numpy() == pytest.approx(own["rt"] - line)


def test_a_two_by_two_design_gets_its_interaction():
    stimuli = experiments.stimuli(pairs=[("one", "one_control"), ("two", "two_control")])
    words = experiments.word_table(stimuli, {"one": 1.0, "two": 0.4})
    result = run(experiments.times(words), stimuli, words, Analysis(region=(1, 1)))
    tests = result.tests[result.tests["minus_condition"] == "two"]
    assert tests["method"].tolist() == ["crossed", "F1", "F2", "mixed"]
    assert tests["estimate"].tolist() == pytest.approx([48] * 4, abs=12)
    assert "“one” is larger than that of “two”" in " ".join(result.findings)


def test_an_outside_predictor_is_scored_like_a_strategy_with_the_same_numbers():
    table = WORDS.loc[WORDS["strategy"] == "parallel", ["item", "condition", "position", "word"]]
    table["gpt"] = WORDS["surprisal"]
    models = run(predictors=table.iloc[::-1]).models.set_index("strategy")
    assert models.loc["gpt", "gain"] == pytest.approx(models.loc["parallel", "gain"])
    with pytest.raises(InputError, match="but the stimuli have"):
        run(predictors=table.assign(position=table["position"] + 1))


def test_times_by_region_are_predicted_by_sums_of_words():
    critical = np.where(TIMES["condition"] == "hard", 5, 6)
    region = np.digitize(TIMES["position"] - critical, [-2, 0, 2]) + 1
    times = TIMES.assign(position=region).groupby(["subject", "item", "condition", "position"])
    result = run(times.agg(word=("word", " ".join), rt=("rt", "sum")).reset_index())
    assert result.unit == "region"
    assert in_region(result)["observed"].tolist() == pytest.approx([120, 30], abs=12)
    assert in_region(result)["predicted"].tolist() == pytest.approx([120, 30], abs=12)


@pytest.mark.parametrize(("how", "expected"), [("sum", [120, 30]), ("mean", [60, 10])])
def test_words_times_and_their_predictions_are_combined_into_marked_regions(how, expected):
    def marked(row):
        words = row["sentence"].split()
        cuts = [0, row["critical"] - 1, row["critical"] + 1, None]
        return " # ".join(" ".join(words[a:b]) for a, b in pairwise(cuts))

    stimuli = STIMULI.assign(sentence=STIMULI.apply(marked, axis=1))
    times = TIMES.assign(rt=TIMES["rt"].mask(TIMES.index == 0, 5))
    result = run(times, stimuli, preprocessing=Preprocessing(by_region=how), region_mark="#")
    assert in_region(result)["observed"].tolist() == pytest.approx(expected, abs=8)
    assert in_region(result)["predicted"].tolist() == pytest.approx(expected, abs=8)
    assert result.joined["predicted_rt"].mean() == pytest.approx(result.joined["rt"].mean(), abs=5)
    # The time of 5 ms takes the three other words of its region with it, but only from a sum.
    rest = " and 3 from regions" if how == "sum" else "."
    assert f"Left out were 1 below 100 ms{rest}" in result.findings[-1]


def test_means_without_subjects_get_intervals_over_items():
    result = run(TIMES.groupby(["item", "condition", "position"], as_index=False)["rt"].mean())
    assert set(result.tests["method"]) == {"crossed", "F2"}
    assert (in_region(result)["observed_lower"] > 0).all()
    assert "among subjects" in result.findings[0]


def test_words_that_one_strategy_cannot_parse_are_scored_for_none():
    lost = (WORDS["item"] == "i0") & (WORDS["roi"] >= 0) & (WORDS["strategy"] == "serial")
    result = run(words=WORDS.assign(surprisal=WORDS["surprisal"].mask(lost)))
    assert set(result.models["words"]) == {12 * 19 - 10}
    assert any("11 of 12 items" in note for note in result.notes)
    assert "4.4% under serial" in " ".join(result.findings)


def test_a_formula_gives_the_fitted_object_and_named_levels():
    formula = "rt ~ condition + (1 | subject) + (1 | item)"
    fit = run(analysis=Analysis(mixed=False, formula=formula, formula_roi=[1])).formula_fit
    assert fit.terms["term"].tolist() == ["(Intercept)", "condition[hard]"]
    assert fit.terms["estimate"].iloc[1] == pytest.approx(80, abs=8)
    assert fit.model.nobs() == 24 * 12


def test_a_header_for_item_may_be_in_one_file_only(result):
    renamed = run(TIMES.rename(columns={"item": "Satz"}), columns={"item": "Satz"})
    pd.testing.assert_frame_equal(renamed.effects, result.effects)
    with pytest.raises(InputError, match="no column 'Nummer'"):
        run(columns={"item": "Nummer"})


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: run(TIMES.assign(rt=TIMES["rt"] + 3000)), "no reading time is left"),
        (lambda: run(TIMES.assign(item="x" + TIMES["item"])), "item is not in the stimuli"),
        (lambda: run(preprocessing=Preprocessing(correct_only=True)), "needs the answers"),
        (lambda: run(words=WORDS[WORDS["item"] != "i2"]), "does not hold the words"),
        (lambda: run(analysis=Analysis(interactions=[("hard", "x")])), "names 'x'"),
        (lambda: run(analysis=Analysis(formula="rt ~ age + (1 | item)")), "'age', which is no"),
        (lambda: Analysis(formula="rt ~ print(1)"), "cannot read the formula"),
        (lambda: Analysis(region=(2, 0)), "runs forwards"),
        (lambda: Preprocessing(min_accuracy=80), "from 0 to 1"),
    ],
)
def test_bad_input_is_refused_with_its_cause(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()


def test_the_reduced_relative_effect_is_the_published_one(shared):
    folder = shared / "data" / "reduced-relatives"
    stimuli = pd.read_csv(folder / "stimuli.csv").fillna({"control": ""})
    result = run(folder / "times.csv", stimuli, experiments.word_table(stimuli))
    assert in_region(result)["observed"].tolist() == pytest.approx([40.0, 100.0, 58.9], abs=0.05)


def test_simulated_readers_in_the_word_table_are_averaged(result):
    readers = [WORDS.assign(subject=k, surprisal=WORDS["surprisal"] * k) for k in (0.5, 1.5)]
    averaged = run(words=pd.concat(readers, ignore_index=True))
    assert averaged.words["surprisal"].tolist() == pytest.approx(result.words["surprisal"].tolist())
