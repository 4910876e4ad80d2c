"""Smoothing counts by what their owner's features predict: Dirichlet-multinomial regression."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import optimize, sparse
from scipy.special import digamma, gammaln

_ITERATIONS = 250


def smoothed_shares(
    features: Sequence[Mapping[str, float]],
    counts: Sequence[Mapping[str, float]],
    outcomes: Sequence[str],
    ridge: float,
    offsets: np.ndarray | None = None,
) -> np.ndarray:
    """Each row's posterior mean share of each outcome.

    A row's Dirichlet prior is log-linear in its features. The weights are fitted to all rows that
    have counts, so the features also learn how far a few observations should be trusted.
    ``ridge`` is the precision of the weights' normal prior, and ``offsets`` are added to the log
    priors as they are.
    """
    design = _matrix(features, sorted({name for row in features for name in row}))
    observed = _matrix(counts, outcomes)
    totals = observed.sum(axis=1)
    offsets = np.zeros(observed.shape) if offsets is None else offsets
    known_offsets = offsets[totals > 0]
    known, seen, totals = design[totals > 0], observed[totals > 0].tocoo(), totals[totals > 0]
    shape = (design.shape[1], len(outcomes))
    # Scaling by each feature's size makes the optimiser's steps comparable.
    scale = 1 / np.sqrt(1 + known.power(2).sum(axis=0))[:, None] ** 0.7

    def loss(flat: np.ndarray) -> tuple[float, np.ndarray]:
        weights = flat.reshape(shape) * scale
        prior = np.exp(np.clip(known @ weights + known_offsets, -25, 12))
        strength, hit = prior.sum(axis=1), prior[seen.row, seen.col]
        likelihood = (gammaln(strength) - gammaln(strength + totals)).sum()
        likelihood += (gammaln(hit + seen.data) - gammaln(hit)).sum()
        slope = prior * (digamma(strength) - digamma(strength + totals))[:, None]
        slope[seen.row, seen.col] += hit * (digamma(hit + seen.data) - digamma(hit))
        gradient = (ridge * weights - known.T @ slope) * scale
        return ridge * (weights**2).sum() / 2 - likelihood, gradient.ravel()

    start = np.zeros(shape).ravel()
    fit = optimize.minimize(
        loss, start, jac=True, method="L-BFGS-B", options={"maxiter": _ITERATIONS}
    )
    posterior = (
        np.exp(np.clip(design @ (fit.x.reshape(shape) * scale) + offsets, -25, 12)) + observed
    )
    return posterior / posterior.sum(axis=1, keepdims=True)


def _matrix(rows: Sequence[Mapping[str, float]], names: Sequence[str]) -> sparse.csr_array:
    column = {name: index for index, name in enumerate(names)}
    starts = np.cumsum([0, *map(len, rows)])
    columns = [column[name] for row in rows for name in row]
    values = np.array([value for row in rows for value in row.values()], float)
    matrix = sparse.csr_array((values, columns, starts), shape=(len(rows), len(names)))
    matrix.sort_indices()  # The order of a sum must not vary: the optimiser magnifies rounding.
    return matrix
