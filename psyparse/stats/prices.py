"""What experiments add to a link for ordinary text, fitted at once on the effects in every task.

    effect = the text link's effect + the sum over terms of price * spillover * difference

A term has one *price*, in ms a unit of self-paced reading. A task's *spillover* is three numbers,
which say how much of a price falls on the word and on the next two, and so they set the task's
scale too. Nothing is negative, and everything is drawn towards a prior, so that what the data
cannot fix stays moderate.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from psyparse.measures.link_terms import LAGS
from psyparse.measures.tasks import FIRST_PASS, GO_PAST, MAZE, SELF_PACED, TASKS

# Each task's prior spillover for trouble and for memory, and how far they may stray. Trouble takes
# time to resolve, while a word is retrieved where it is needed. The self-paced ones sum to 1.
_SPILLOVER = {
    SELF_PACED: (((0.4, 0.4, 0.2), (0.7, 0.2, 0.1)), 0.15),
    MAZE: (((1.5, 0.3, 0.1), (1.5, 0.3, 0.1)), 0.6),
    FIRST_PASS: (((0.4, 0.1, 0.0), (0.4, 0.1, 0.0)), 0.15),
    GO_PAST: (((0.8, 0.4, 0.1), (0.8, 0.4, 0.1)), 0.3),
}
_USUAL = np.array([_SPILLOVER[task][0] for task in TASKS])
_STRAYS = np.repeat([_SPILLOVER[task][1] for task in TASKS], _USUAL[0].size)
# The prior's width for the mean of the mishaps' prices, in units of their own widths.
_COMMON_WIDTH = 4
_EXACT, _SETTLED, _MOST_STEPS = 1e-3, 1e-7, 200


@dataclass(frozen=True)
class Term:
    """A measure with a price. `width` is the prior's standard deviation for that.

    Each `mishap` counts one thing that went wrong as about 1. Their prices are drawn towards each
    other, so that a mishap which the data never show is priced like those that they do.
    """

    name: str
    width: float
    mishap: bool = False
    memory: bool = False


@dataclass(frozen=True, eq=False)
class Observations:
    """Effects in ms, with their errors, tasks (by number), and differences by term and lag.

    An effect that is given more than once has its `share` of one observation each time.
    """

    differences: np.ndarray
    effects: np.ndarray
    errors: np.ndarray
    tasks: np.ndarray
    share: float = 1.0


def fit_prices(terms: Sequence[Term], seen: Observations) -> np.ndarray:
    """The most probable coefficients, by task, term and lag.

    A theory may simply miss an effect. So an error counts by its square while it is small, and
    then by its size (the pseudo-Huber loss), and a miss does not bend the link.
    """
    count, group = len(terms), np.array([term.memory for term in terms], int)
    prior, expected = _prior(terms)
    widths = np.concatenate([[term.width for term in terms], _STRAYS])
    design, rows = seen.differences / seen.errors[:, None, None], np.arange(len(seen.effects))
    target = seen.effects / seen.errors
    found = np.concatenate([0.5 * widths[:count], _USUAL.ravel()])
    for step in range(_MOST_STEPS):
        prices, spillovers = found[:count], found[count:].reshape(_USUAL.shape)
        by_price = (design * spillovers[:, group][seen.tasks]).sum(axis=2)
        by_spillover = np.zeros((len(rows), *_USUAL.shape))
        by_spillover[rows, seen.tasks] = (np.eye(2)[group].T * prices) @ design
        predicted = by_price @ prices
        weights = np.sqrt(seen.share) * (1 + 2 * (predicted - target) ** 2) ** -0.25
        # A step of Gauss and Newton's. Both factors' slopes add up to twice the prediction.
        slopes = np.hstack([by_price, by_spillover.reshape(len(rows), _USUAL.size)])
        system = np.vstack([slopes * weights[:, None], prior]) * widths
        goal = np.concatenate([(target + predicted) * weights, expected])
        change = nnls(system, goal)[0] * widths - found
        found = found + change * (1.0 if step < _MOST_STEPS // 10 else 0.5)
        if np.abs(change / widths).max() < _SETTLED:
            break
    return found[None, :count, None] * found[count:].reshape(_USUAL.shape)[:, group]


def _prior(terms: Sequence[Term]) -> tuple[np.ndarray, np.ndarray]:
    """Rows that the prices and spillovers are multiplied by, and the values to be expected."""
    count, widths = len(terms), np.array([term.width for term in terms])
    mishaps = np.array([term.mishap for term in terms], float)
    mean = mishaps / max(mishaps.sum(), 1)
    own = (np.eye(count) - np.outer(mishaps, mean)) / widths[:, None]
    prices = np.vstack([own, mean / (_COMMON_WIDTH * widths)])
    whole = np.zeros((2, *_USUAL.shape))
    whole[:, TASKS.index(SELF_PACED)] = np.eye(2)[:, :, None] * np.ones(LAGS) / _EXACT
    spillovers = np.vstack([np.diag(1 / _STRAYS), whole.reshape(2, -1)])
    rows = np.block(
        [
            [prices, np.zeros((len(prices), _USUAL.size))],
            [np.zeros((len(spillovers), count)), spillovers],
        ]
    )
    return rows, np.concatenate([np.zeros(len(prices)), spillovers @ _USUAL.ravel()])
