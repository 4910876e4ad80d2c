"""A task's link for ordinary text: a regression on its texts, with priors and sensible signs."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear

from psyparse.measures.link_terms import LAGS
from psyparse.measures.tasks import MAZE

# For each baseline term: its sign (0 for either), the lags that it has, and its prior's width.
_BASELINE = {
    "length": (1, 3, 10.0),
    "log_frequency": (-1, 3, 15.0),
    "first_word": (0, 3, 100.0),
    "last_word": (0, 1, 100.0),
    "position": (0, 1, 1.0),
}
_WIDER_IN_THE_MAZE = 3
# Words of ordinary text are not independent. So many count as one, up to a limit for each study.
_WORDS_PER_OBSERVATION, _MOST_WORDS = 4, 2000
# What an optional term must take off the sum of squares: the 95% point of chi-square.
_CLEAR_GAIN = 3.84


def columns_of(terms: Sequence[str]) -> list[tuple[str, int]]:
    """Each term with each lag that it has."""
    return [(x, lag) for x in terms for lag in range(_BASELINE[x][1] if x in _BASELINE else LAGS)]


def _triangle(rows: np.ndarray) -> np.ndarray:
    """A few rows whose columns have the same sums of products as those of many."""
    return np.asarray(np.linalg.qr(rows, mode="r"))


@dataclass(frozen=True, eq=False)
class Moments:
    """All that a regression needs of a text: no word's time can be told from it.

    `folds` has a triangular matrix for each fold, whose columns have the same sums of products as
    the fold's words have. The columns are a constant, the `columns_of` the terms, and the time.
    """

    terms: tuple[str, ...]
    folds: np.ndarray

    @staticmethod
    def of(
        terms: Sequence[str], design: np.ndarray, times: np.ndarray, fold: np.ndarray
    ) -> "Moments":
        """`design` has `LAGS` columns for each term."""
        chosen = [LAGS * terms.index(term) + lag for term, lag in columns_of(terms)]
        rows = np.column_stack([design[:, chosen], times])
        rows = np.column_stack([np.ones(len(rows)), rows - rows.mean(axis=0)])
        padding = np.zeros((rows.shape[1],) * 2)
        parts = (np.vstack([rows[fold == number], padding]) for number in np.unique(fold))
        return Moments(tuple(terms), np.array([_triangle(part) for part in parts]))

    def rows(self, terms: Sequence[str]) -> np.ndarray:
        """`folds`, with only these terms between the constant and the time."""
        known = columns_of(self.terms)
        return self.folds[:, :, [0, *(1 + known.index(x) for x in columns_of(terms)), -1]]

    def correlation(self, terms: Sequence[str], by_fold: Sequence[np.ndarray]) -> float:
        """Of the times with those predicted by a `fit_text` for each fold."""
        places = tuple(np.array([(terms.index(x), lag) for x, lag in columns_of(terms)]).T)
        rows = self.rows(terms)
        predicted = [x[:, 1:-1] @ fit[places] for x, fit in zip(rows, by_fold, strict=False)]
        both = np.column_stack([rows[..., 0].ravel(), np.ravel(predicted), rows[..., -1].ravel()])
        (own, shared), (_, left) = _triangle(both)[1:, 1:]
        varies = abs(own) > 1e-6 and np.hypot(shared, left) > 1e-6
        return float(np.sign(own) * shared / np.hypot(shared, left)) if varies else np.nan


def fit_text(
    texts: Sequence[Moments],
    task: str,
    widths: Mapping[str, float],
    optional: Collection[str] = (),
    without_fold: int | None = None,
) -> np.ndarray:
    """A row of `LAGS` coefficients for each term of the baseline, and then for each in `widths`.

    `widths` gives the standard deviations of the priors. No such term may speed a reader up, and an
    `optional` one is left at 0 unless the texts show it clearly.
    """
    terms = [*_BASELINE, *widths]
    columns = columns_of(terms)
    signs = np.array([_BASELINE[x][0] if x in _BASELINE else 1 for x, _ in columns])
    spread = np.array([_BASELINE[x][2] if x in _BASELINE else widths[x] for x, _ in columns])
    spread = spread * (_WIDER_IN_THE_MAZE if task == MAZE else 1)
    prior = np.column_stack([np.diag(1 / spread), np.zeros(len(columns))])
    evidence = [_weighed(x.rows(terms), without_fold, prior, signs == 0) for x in texts]
    system = _triangle(np.vstack([*evidence, prior]))

    def solve(without: Collection[str]) -> tuple[np.ndarray, float]:
        used = np.array([term not in without for term, _ in columns])
        bounds = np.where(signs > 0, 0, -np.inf)[used], np.where(signs < 0, 0, np.inf)[used]
        found = lsq_linear(system[:, :-1][:, used], system[:, -1], bounds, method="bvls")
        coefficients = np.zeros((len(terms), LAGS))
        for (term, lag), value in zip(np.array(columns, object)[used], found.x, strict=True):
            coefficients[terms.index(term), lag] = value
        return coefficients, 2 * found.cost

    least = solve(())[1]
    return solve([term for term in optional if solve([term])[1] - least < _CLEAR_GAIN])[0]


def _weighed(
    folds: np.ndarray, without_fold: int | None, prior: np.ndarray, of_position: np.ndarray
) -> np.ndarray:
    """One text's rows, in units of their error.

    A text has a level of its own. What happens at a sentence's ends depends on how it was
    displayed, so it also has terms of position beside the link's. Both are integrated out here.
    """
    seen = np.vstack([rows for fold, rows in enumerate(folds) if fold != without_fold])
    triangle = _triangle(seen)
    words, rows = triangle[0, 0] ** 2, triangle[1:, 1:]
    worth = min(words, _MOST_WORDS) / _WORDS_PER_OBSERVATION
    rows = rows * np.sqrt(worth) / max(float(np.linalg.norm(rows[:, -1])), np.sqrt(words))
    own = np.flatnonzero(of_position)
    whole = np.block(
        [[prior[np.ix_(own, own)], np.zeros((len(own), rows.shape[1]))], [rows[:, own], rows]]
    )
    return _triangle(whole)[len(own) :, len(own) :]
