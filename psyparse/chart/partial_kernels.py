"""One child of one phrase, forwards and backwards through the latent states.

The arrays of `Binary` and `Sparse` come one by one, since that is much the fastest call.
"""

import numpy as np

from psyparse.compiling import helper, njit


@njit(cache=True, fastmath=True)
def take_child(
    runs_of_left: np.ndarray,
    run_parent: np.ndarray,
    rules_of_run: np.ndarray,
    right: np.ndarray,
    weight: np.ndarray,
    parents: np.ndarray,
    first_parent: int,
    inside: np.ndarray,
    first_child: int,
    favour: float,
) -> np.ndarray:
    """Move past a child: the forward probability of each symbol as what the phrase then lacks.

    ``parents`` are the forward probabilities of the symbols from ``first_parent`` on.
    """
    lacks = np.zeros(len(runs_of_left) - 1)
    for state in range(len(inside)):
        child = first_child + state
        if inside[state] == 0:
            continue
        stop = runs_of_left[child + 1]
        for run in range(_first_run(run_parent, runs_of_left[child], stop, first_parent), stop):
            if run_parent[run] >= first_parent + len(parents):
                break
            reach = parents[run_parent[run] - first_parent] * inside[state] * favour
            if reach > 0:
                for rule in range(rules_of_run[run], rules_of_run[run + 1]):
                    lacks[right[rule]] += reach * weight[rule]
    return lacks


@njit(cache=True, fastmath=True)
def next_child(
    corner_starts: np.ndarray,
    corner_children: np.ndarray,
    corner_weights: np.ndarray,
    lacks: np.ndarray,
    shown: int,
) -> np.ndarray:
    """The forward probability of each next child. The symbols from ``shown`` on are hidden."""
    offer = lacks[:shown].copy()
    for rest in range(shown, len(lacks)):
        if lacks[rest] > 0:
            for entry in range(corner_starts[rest], corner_starts[rest + 1]):
                offer[corner_children[entry]] += lacks[rest] * corner_weights[entry]
    return offer


@njit(cache=True, fastmath=True)
def fold_child(
    runs_of_left: np.ndarray,
    run_parent: np.ndarray,
    rules_of_run: np.ndarray,
    right: np.ndarray,
    weight: np.ndarray,
    unary_starts: np.ndarray,
    unary_parents: np.ndarray,
    unary_weights: np.ndarray,
    first_parent: int,
    stop_parent: int,
    inside: np.ndarray,
    first_child: int,
    after: np.ndarray,
) -> np.ndarray:
    """Each parent's probability of giving a child and then what ``after`` describes.

    ``after`` is empty for the last child, which as a right child also stands for itself.
    """
    total = np.zeros(len(runs_of_left) - 1)
    for state in range(len(inside)):
        child = first_child + state
        if inside[state] == 0:
            continue
        if not len(after):
            if not first_parent <= child < stop_parent:
                total[child] = inside[state]
            for entry in range(unary_starts[child], unary_starts[child + 1]):
                if first_parent <= unary_parents[entry] < stop_parent:
                    total[unary_parents[entry]] += unary_weights[entry] * inside[state]
            continue
        stop = runs_of_left[child + 1]
        for run in range(_first_run(run_parent, runs_of_left[child], stop, first_parent), stop):
            if run_parent[run] >= stop_parent:
                break
            rest = 0.0
            for rule in range(rules_of_run[run], rules_of_run[run + 1]):
                rest += weight[rule] * after[right[rule]]
            total[run_parent[run]] += rest * inside[state]
    return total


@helper
def _first_run(run_parent: np.ndarray, first: int, stop: int, parent: int) -> int:
    """Bisection, which compiles in a fraction of the time that NumPy's takes."""
    low, high = int(np.int64(first)), int(np.int64(stop))
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if run_parent[middle] < parent else (low, middle)
    return low


@njit(cache=True, fastmath=True)
def masses_by_category(
    offer: np.ndarray, begins: np.ndarray, bounds: np.ndarray, floor: float
) -> tuple[np.ndarray, np.ndarray]:
    """The categories above ``floor`` that the next word can begin, and their masses."""
    categories, masses = np.empty(len(bounds), np.int64), np.empty(len(bounds))
    found = 0
    for category in range(len(bounds) - 1):
        mass = 0.0
        for symbol in range(bounds[category], bounds[category + 1]):
            mass += offer[symbol] * begins[symbol]
        if mass > floor:
            categories[found], masses[found] = category, mass
            found += 1
    return categories[:found], masses[:found]
