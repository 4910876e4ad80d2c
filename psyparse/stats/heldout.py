"""Links fitted without the item that they predict, and the strategies' scores under them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from psyparse.measures.link import BASELINE, LAGS, Link, lagged, least_squares
from psyparse.stats.crossed import mean_over_items
from psyparse.stats.joining import over_segments

# Up to this many items, each is held out alone.
MAX_FOLDS = 50
MIN_ITEMS = 4
WORDS_PER_COEFFICIENT = 2
BASELINE_NAME = "baseline"
MODEL_COLUMNS = [
    "strategy", "measures", "words", "items", "log_likelihood", "gain", "gain_lower", "gain_upper",
    "versus_best", "versus_best_lower", "versus_best_upper", "rmse", "fitted_on",
]  # fmt: skip


@dataclass(frozen=True, eq=False)
class Candidate:
    """A word table, and the measures in it that a link may use beside the baseline's."""

    words: pd.DataFrame
    measures: Sequence[str]

    @property
    def names(self) -> list[str]:
        return [*BASELINE, *self.measures]

    def design(self) -> np.ndarray:
        return np.column_stack([np.ones(len(self.words)), lagged(self.words, self.names)])


@dataclass(frozen=True, eq=False)
class HeldOut:
    """What cross-validation gives: each candidate's word times and link, and the table of scores.

    `left_out` counts the timed words that no model was fitted or scored on, since one lacked a
    measure there.
    """

    predictions: dict[str, np.ndarray]
    links: dict[str, Link]
    models: pd.DataFrame
    fitted_on: str
    left_out: int


def cross_validate(
    candidates: Mapping[str, Candidate], means: pd.DataFrame, data_name: str
) -> HeldOut | None:
    """Fit each candidate's link with whole items held out; None if the data are too few.

    `means` has a row for each timed word or region, with its mean `rt`. All candidates are fitted
    and scored on the same rows. One of them is named "baseline".
    """
    by_word = {name: candidate.design() for name, candidate in candidates.items()}
    designs = {n: over_segments(by_word[n], candidates[n].words, means) for n in candidates}
    usable = np.all([np.isfinite(design).all(axis=1) for design in designs.values()], axis=0)
    designs = {name: design[usable] for name, design in designs.items()}
    times = means["rt"].to_numpy(float)[usable]
    item, items = pd.factorize(means["item"][usable], sort=True)
    folds = min(len(items), MAX_FOLDS)
    if len(items) < MIN_ITEMS:
        return None
    smallest_training_set = len(times) - np.bincount(item % folds).max()
    if smallest_training_set < WORDS_PER_COEFFICIENT * max(d.shape[1] for d in designs.values()):
        return None

    how = "one item held out at a time" if folds == len(items) else f"{folds} folds of items"
    fitted_on = f"other items of {data_name} ({how})"
    predictions, links, scores, errors = {}, {}, {}, {}
    for name, candidate in candidates.items():
        design = designs[name]
        everything = least_squares(design, times, np.ones(len(times)))
        rows = dict(zip(candidate.names, everything[1:].reshape(-1, LAGS).tolist(), strict=True))
        links[name] = Link(everything[0], rows, f"all {len(items)} items of {data_name}")
        solutions, errors[name], scores[name] = _folds(design, times, item % folds)
        # An item with no usable time is in no fold, so the fit to everything has not seen it.
        code = items.get_indexer(candidate.words["item"])
        weights = np.vstack([solutions, everything])[np.where(code < 0, folds, code % folds)]
        predictions[name] = (by_word[name] * weights).sum(axis=1)

    best = max(scores, key=lambda name: scores[name].sum())
    records = []
    for name, score in scores.items():
        gain = mean_over_items(score - scores[BASELINE_NAME], item)
        behind = mean_over_items(score - scores[best], item)
        records.append((
            name, " ".join(candidates[name].measures), len(times), len(items), score.sum(),
            gain.value, gain.lower, gain.upper, behind.value, behind.lower, behind.upper,
            np.sqrt(np.mean(errors[name] ** 2)), fitted_on,
        ))  # fmt: skip
    models = pd.DataFrame(records, columns=MODEL_COLUMNS)
    models = models.sort_values("log_likelihood", ascending=False, kind="stable", ignore_index=True)
    return HeldOut(predictions, links, models, fitted_on, int((~usable).sum()))


def _folds(
    design: np.ndarray, times: np.ndarray, fold: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each fold's coefficients, and each row's error and log density when it is held out."""
    solutions, errors, scores = [], np.empty(len(times)), np.empty(len(times))
    for index in range(fold.max() + 1):
        train, test = fold != index, fold == index
        solution = least_squares(design[train], times[train], np.ones(train.sum()))
        residual = times - design @ solution
        variance = np.sum(residual[train] ** 2) / (train.sum() - np.count_nonzero(solution))
        errors[test] = residual[test]
        scores[test] = stats.norm.logpdf(residual[test], scale=max(np.sqrt(variance), 1e-6))
        solutions.append(solution)
    return np.array(solutions), errors, scores
