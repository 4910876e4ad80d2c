"""The two fits behind a bundled link, and its ranges, on data whose rule is known."""

import numpy as np
import pytest

from psyparse.measures.link_terms import BASELINE
from psyparse.measures.ranges import Outcome, Ranges, interval_score
from psyparse.stats.prices import Observations, Term, fit_prices
from psyparse.stats.text_fit import Moments, fit_text

TERMS = [*BASELINE, "bits", "idle"]


def text(bits, seed=0, words=2000):
    rng = np.random.default_rng(seed)
    design = rng.normal(3, 2, (words, len(TERMS), 3))
    times = 300 + design[:, 0, 0] * 4 + design[:, 5] @ bits + rng.normal(0, 10, words)
    fold = np.arange(words) % 5
    return design, times, fold, Moments.of(TERMS, design.reshape(words, -1), times, fold)


def test_a_text_s_rule_is_found_and_an_idle_term_is_left_out():
    fit = fit_text([text([6, 3, 1])[3]], "self-paced", {"bits": 8, "idle": 8}, ["bits", "idle"])
    assert fit[[0, 5]] == pytest.approx(np.array([[4, 0, 0], [6, 3, 1]]), abs=0.4)
    assert not fit[6].any()


def test_the_moments_give_the_correlation_that_the_words_give():
    design, times, fold, moments = text([6, 3, 1])
    fits = [fit_text([moments], "maze", {"bits": 8, "idle": 8}, (), x) for x in range(5)]
    predicted = ((design - design.mean(axis=0)) * np.array(fits)[fold]).sum(axis=(1, 2))
    assert moments.correlation(TERMS, fits) == pytest.approx(np.corrcoef(predicted, times)[0, 1])


def test_a_held_out_fold_does_not_reach_the_fit():
    design, times, fold, moments = text([6, 3, 1])
    changed = Moments.of(TERMS, design.reshape(len(fold), -1), times * (1 + (fold == 2)), fold)
    first, second = (fit_text([x], "maze", {"bits": 8}, (), 2) for x in (moments, changed))
    assert first == pytest.approx(second)


def test_each_task_sets_its_own_scale_and_one_miss_does_not_bend_the_prices():
    rng = np.random.default_rng(0)
    truth = np.array([[0.3, 0.5, 0.2], [2.5, 0.2, 0]])[:, None] * np.array([[100], [10]])
    differences, tasks = rng.uniform(0, 2, (80, 2, 3)), np.arange(80) % 2
    effects = (differences * truth[tasks]).sum(axis=(1, 2))
    effects[0] += 3000
    seen = Observations(differences, effects, np.full(80, 5.0), tasks)
    assert fit_prices([Term("a", 200), Term("b", 30)], seen)[:2] == pytest.approx(truth, abs=2)


def test_a_mishap_that_never_occurs_is_priced_like_the_others():
    differences = np.zeros((10, 2, 3))
    differences[:, 0] = 1
    seen = Observations(differences, np.full(10, 150.0), np.full(10, 10.0), np.zeros(10, int))
    fit = fit_prices([Term(name, 80, mishap=True) for name in "ab"], seen)
    assert fit[0].sum(axis=1) == pytest.approx([150, 150], rel=0.15)


def outcomes(rng, count):
    """A blind model misses effects that are mostly slowdowns, and one that sees is close."""
    blind = [Outcome("maze", "none", 0.0, x) for x in rng.exponential(200, count)]
    return blind + [Outcome("maze", "garden_path", 150.0, x) for x in rng.normal(150, 30, count)]


def test_a_range_depends_on_the_basis_and_holds_four_in_five_new_effects():
    rng = np.random.default_rng(0)
    ranges = Ranges.calibrated("maze", [[x] for x in outcomes(rng, 200)])
    ends = [(*ranges.around(x.predicted, x.basis), x.observed) for x in outcomes(rng, 2000)]
    assert np.mean([low <= x <= high for low, high, x in ends]) == pytest.approx(0.84, abs=0.06)
    assert np.ptp(ranges.around(0, "none")) > 2 * np.ptp(ranges.around(150, "garden_path"))
    lower, upper = ranges.around(150, "garden_path")
    assert ranges.around(-150, "garden_path") == (-upper, -lower)


def test_the_interval_score_charges_for_width_and_for_misses():
    assert interval_score(0, 100, np.array([50, 110, -20])) == pytest.approx([100, 200, 300])
