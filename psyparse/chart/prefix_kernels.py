"""One column of the probabilistic Earley chart (after Stolcke), compiled."""

from typing import NamedTuple

import numpy as np

from psyparse.chart.tables import Binary, Sparse
from psyparse.compiling import njit

FULL = -1.0


class Items(NamedTuple):
    """Chart entries. Those from ``i`` to ``j`` are ``spans[j, i, 0]:spans[j, i, 1]``."""

    spans: np.ndarray
    #: A symbol for a finished phrase; a pair for a dotted rule.
    keys: np.ndarray
    #: Inside probabilities, scaled so that each prefix has probability 1.
    values: np.ndarray


class Favour(NamedTuple):
    """Extra weight for a phrase to go on past a position, as a context may give.

    At position ``end``, ``factors[end]`` multiplies the rules that go on from a child that begins
    at ``starts[end, 0]`` under a ``nominal`` parent, or after that and before ``starts[end, 1]``.
    """

    starts: np.ndarray
    factors: np.ndarray
    nominal: np.ndarray


@njit(cache=True)
def favours(favour: Favour, start: int, end: int) -> np.ndarray:
    """The factor on each parent's going on from a child over this span."""
    first, stop = favour.starts[end, 0], favour.starts[end, 1]
    factors = np.ones(len(favour.nominal))
    if first <= start < stop:
        for parent in range(len(factors)):
            if start > first or favour.nominal[parent]:
                factors[parent] = favour.factors[end]
    return factors


@njit(cache=True, fastmath=True, error_model="numpy", nogil=True)
def read_word(
    binary: Binary,
    corners_down: Sparse,
    corners_up: Sparse,
    chains_up: Sparse,
    phrases: Items,
    dotted: Items,
    predicted: np.ndarray,
    position: int,
    tags: np.ndarray,
    emissions: np.ndarray,
    awaited: np.ndarray,
    begins: np.ndarray,
    favour: Favour,
    lowest: np.ndarray,
    threshold: float,
) -> float:
    """Add the word at ``position``, and return its probability given the words before it.

    ``awaited`` is zero, but for the start symbol at position 0. ``predicted[i, a]`` becomes the
    forward probability that an ``a`` starts at ``i``, and ``begins[a]`` the probability that an
    ``a`` begins with this word. Entries whose probability given the words
    read is below ``threshold`` are left out. So are symbols below ``lowest[i]`` from ``i`` to
    this word. Returns ``FULL`` if the items need more room.
    """
    begins[:] = 0.0
    for index in range(len(tags)):
        add_row(corners_up, tags[index], emissions[index], begins)
    if position == 0:
        probability = np.sum(awaited * begins)
        dotted.spans[0, 0] = 0
        phrases.spans[0, 0] = 0
    else:
        probability = _open_rules(
            binary, phrases, dotted, predicted, position, begins, awaited, favour, threshold
        )
    if probability <= 0:
        return probability

    # Predict, through all chains of left corners at once.
    here = predicted[position]
    here[:] = 0.0
    for symbol in range(len(awaited)):
        if awaited[symbol] * begins[symbol] > threshold * probability:
            add_row(corners_down, symbol, awaited[symbol], here)
    for symbol in range(len(awaited)):
        if here[symbol] * begins[symbol] <= threshold * probability:
            here[symbol] = 0.0

    # Scan.
    inside = np.zeros((position + 1, len(awaited)))
    for index in range(len(tags)):
        if here[tags[index]] > 0:
            inside[position, tags[index]] = emissions[index] / probability
    if not _complete(binary, chains_up, phrases, dotted, predicted, inside, lowest, threshold):
        return FULL
    return probability


@njit(cache=True, fastmath=True, inline="always")
def add_row(matrix: Sparse, row: int, factor: float, target: np.ndarray) -> None:
    """Add a multiple of one row of a matrix to ``target``."""
    for entry in range(matrix.starts[row], matrix.starts[row + 1]):
        target[matrix.columns[entry]] += factor * matrix.values[entry]


@njit(cache=True, fastmath=True, error_model="numpy")
def _open_rules(
    binary: Binary,
    phrases: Items,
    dotted: Items,
    predicted: np.ndarray,
    end: int,
    begins: np.ndarray,
    awaited: np.ndarray,
    favour: Favour,
    threshold: float,
) -> float:
    """B from i to end, and A -> B C with A predicted at i, give A -> B . C.

    This waits for the word after ``end``, so that only a C that can begin with it is kept.
    """
    runs_of_left, run_parent, run_total, rules_of_run, right, pair, weight = binary[:7]
    fits = np.full(len(run_parent), -1.0)  # P(a run's right child begins with the word)
    gathered = np.zeros(len(binary.pair_parent))
    touched = np.empty(len(gathered) + 1, np.uint32)
    ceiling = begins.max()
    used = dotted.spans[end - 1, 0, 1]
    probability = 0.0
    for start in range(end - 1, -1, -1):
        dotted.spans[end, start] = used
        if phrases.spans[end, start, 0] == phrases.spans[end, start, 1]:
            continue
        count = np.uint64(0)
        factors = favours(favour, start, end)
        forward = predicted[start] * factors
        for item in range(phrases.spans[end, start, 0], phrases.spans[end, start, 1]):
            left, inside = phrases.keys[item], phrases.values[item]
            for run in range(runs_of_left[left], runs_of_left[left + 1]):
                reach = forward[run_parent[run]] * inside
                if reach * run_total[run] * ceiling <= threshold * probability:
                    continue
                if fits[run] < 0:
                    total = 0.0
                    for rule in range(rules_of_run[run], rules_of_run[run + 1]):
                        total += weight[rule] * begins[right[rule]]
                    fits[run] = total
                probability += reach * fits[run]
                if reach * fits[run] > threshold * probability:
                    for rule in range(rules_of_run[run], rules_of_run[run + 1]):
                        touched[count] = pair[rule]
                        count += np.uint64(gathered[pair[rule]] == 0)
                        gathered[pair[rule]] += max(inside * weight[rule], 1e-300)
        if used + count > len(dotted.keys):
            return FULL
        for key in touched[:count]:
            reach = forward[binary.pair_parent[key]] * gathered[key]
            if reach * begins[binary.pair_right[key]] > threshold * probability:
                awaited[binary.pair_right[key]] += reach
                dotted.keys[used] = key
                dotted.values[used] = gathered[key] * factors[binary.pair_parent[key]]
                used += 1
            gathered[key] = 0.0
        dotted.spans[end, start, 1] = used
    return probability


@njit(cache=True, fastmath=True, error_model="numpy")
def _complete(
    binary: Binary,
    chains_up: Sparse,
    phrases: Items,
    dotted: Items,
    predicted: np.ndarray,
    inside: np.ndarray,
    lowest: np.ndarray,
    threshold: float,
) -> bool:
    """A -> B . C from i to j, and C from j to end, give A from i to end."""
    end, size = inside.shape
    used = phrases.spans[end - 1, 0, 1]
    closed = np.zeros(size)
    for middle in range(end - 1, -1, -1):
        if used + size > len(phrases.keys):
            return False
        forward = predicted[middle]
        closed[:] = 0.0
        for symbol in range(lowest[middle], size):
            if inside[middle, symbol] * forward[symbol] > threshold:
                add_row(chains_up, symbol, inside[middle, symbol], closed)
        phrases.spans[end, middle, 0] = used
        for symbol in range(lowest[middle], size):
            if closed[symbol] * forward[symbol] > threshold:
                phrases.keys[used], phrases.values[used] = symbol, closed[symbol]
                used += 1
        phrases.spans[end, middle, 1] = used
        if used > phrases.spans[end, middle, 0]:
            for start in range(middle):
                target = inside[start]
                for item in range(dotted.spans[middle, start, 0], dotted.spans[middle, start, 1]):
                    key = dotted.keys[item]
                    finished = dotted.values[item] * closed[binary.pair_right[key]]
                    target[binary.pair_parent[key]] += finished
    return True


@njit(cache=True, fastmath=True)
def all_awaited(
    binary: Binary, phrases: Items, predicted: np.ndarray, end: int, favour: Favour
) -> np.ndarray:
    """The forward probability of each right child after ``end``, before its word is known."""
    reach = np.zeros(len(binary.run_parent))
    for start in range(end):
        forward = predicted[start] * favours(favour, start, end)
        for item in range(phrases.spans[end, start, 0], phrases.spans[end, start, 1]):
            left = phrases.keys[item]
            for run in range(binary.runs_of_left[left], binary.runs_of_left[left + 1]):
                reach[run] += forward[binary.run_parent[run]] * phrases.values[item]
    awaited = np.zeros(predicted.shape[1])
    for run in range(len(reach)):
        for rule in range(binary.rules_of_run[run], binary.rules_of_run[run + 1]):
            awaited[binary.right[rule]] += reach[run] * binary.weight[rule]
    return awaited
