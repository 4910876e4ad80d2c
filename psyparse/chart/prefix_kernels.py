"""One column of the probabilistic Earley chart (after Stolcke), compiled."""

from typing import NamedTuple

import numpy as np

from psyparse.chart.paths import Paths, Sparse, add_row, spread
from psyparse.chart.tables import Binary
from psyparse.compiling import helper, njit

FULL = -1.0


class Items(NamedTuple):
    """Chart entries. Those from ``i`` to ``j`` are ``spans[j, i, 0]:spans[j, i, 1]``.

    The phrases from ``i`` to ``i`` list the symbols that are predicted there, with no values.
    """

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


@helper
def favour_for(favour: Favour, parent: int, start: int, end: int) -> float:
    """The factor on a parent's going on from a child over this span."""
    first, stop = favour.starts[end, 0], favour.starts[end, 1]
    favoured = first < start < stop or (first == start < stop and favour.nominal[parent])
    return favour.factors[end] if favoured else 1.0


@helper
def keys_of(items: Items, start: int, end: int) -> np.ndarray:
    """The keys of the entries over a span."""
    return items.keys[items.spans[end, start, 0] : items.spans[end, start, 1]]


@njit(cache=True, fastmath=True, error_model="numpy", nogil=True)
def read_word(
    binary: Binary,
    corners_down: Paths,
    chains_up: Sparse,
    phrases: Items,
    dotted: Items,
    predicted: np.ndarray,
    position: int,
    tags: np.ndarray,
    emissions: np.ndarray,
    begins: np.ndarray,
    attached: np.ndarray,
    favour: Favour,
    lowest: np.ndarray,
    threshold: float,
) -> float:
    """Add the word at ``position``, and return its probability given the words before it.

    ``begins[a]`` is the probability that an ``a`` begins with this word.
    ``predicted[position]`` is zero, but for the start symbol at position 0, and becomes the forward
    probability that each symbol starts there. ``attached[i]`` becomes the probability of the word
    as the start of a sister to a phrase from ``i``. Entries whose probability given the words
    read is below ``threshold`` are left out. So are symbols below ``lowest[i]`` from ``i`` to
    this word. Returns ``FULL`` if the items need more room.
    """
    here, probability = predicted[position], 0.0
    if position == 0:
        for symbol in range(len(here)):
            probability += here[symbol] * begins[symbol]
    else:
        probability = _open_rules(
            binary, phrases, dotted, predicted, position, begins, attached, favour, threshold
        )
    if probability <= 0:
        return probability

    # Predict, through all chains of left corners at once.
    used = phrases.spans[position, 0, 1] * (position > 0)
    if used + len(here) > len(phrases.keys):
        return FULL
    spread(corners_down, here, begins, threshold * probability)
    phrases.spans[position, position, 0] = used
    for symbol in range(len(here)):
        if here[symbol] * begins[symbol] > threshold * probability:
            phrases.keys[used] = symbol
            used += 1
        else:
            here[symbol] = 0.0
    phrases.spans[position, position, 1] = used

    # Scan. Only what is predicted can be completed, so only that is ever read from `inside`.
    inside = np.empty((position + 1, len(here)))
    for start in range(position + 1):
        for symbol in keys_of(phrases, start, start):
            inside[start, symbol] = 0.0
    for index in range(len(tags)):
        inside[position, tags[index]] = emissions[index] / probability
    if not _complete(binary, chains_up, phrases, dotted, predicted, inside, lowest, threshold):
        return FULL
    return probability


@helper
def _open_rules(
    binary: Binary,
    phrases: Items,
    dotted: Items,
    predicted: np.ndarray,
    end: int,
    begins: np.ndarray,
    attached: np.ndarray,
    favour: Favour,
    threshold: float,
) -> float:
    """B from i to end, and A -> B C with A predicted at i, give A -> B . C, which awaits C.

    This waits for the word after ``end``, so that only a C that can begin with it is kept.
    """
    runs_of_left, run_parent, run_total, rules_of_run, right, pair, weight = binary[:7]
    gathered = np.zeros(len(binary.pair_parent))
    touched = np.empty(len(gathered) + 1, np.uint32)
    runs = np.empty(len(run_parent) + 1, np.uint32)
    ceiling, probability = 0.0, 0.0
    for value in begins:
        ceiling = max(ceiling, value)
    used = dotted.spans[end - 1, 0, 1]
    for start in range(end - 1, -1, -1):
        dotted.spans[end, start, 0] = used
        count, before, forward = np.uint64(0), probability, predicted[start]
        if favour.starts[end, 0] <= start < favour.starts[end, 1]:
            forward = forward.copy()
            for parent in keys_of(phrases, start, start):
                forward[parent] *= favour_for(favour, parent, start, end)
        for item in range(phrases.spans[end, start, 0], phrases.spans[end, start, 1]):
            left, inside = phrases.keys[item], phrases.values[item]
            # Writing every run and keeping some is faster than a branch that is a toss-up.
            live, least = np.uint64(0), threshold * probability / (inside * ceiling)
            for run in range(runs_of_left[left], runs_of_left[left + 1]):
                runs[live] = run
                live += np.uint64(forward[run_parent[run]] * run_total[run] > least)
            for index in range(live):
                run, fits = runs[index], 0.0
                for rule in range(rules_of_run[run], rules_of_run[run + 1]):
                    fits += weight[rule] * begins[right[rule]]
                reach = forward[run_parent[run]] * inside * fits
                probability += reach
                if reach > threshold * probability:
                    for rule in range(rules_of_run[run], rules_of_run[run + 1]):
                        touched[count] = pair[rule]
                        count += np.uint64(gathered[pair[rule]] == 0)
                        gathered[pair[rule]] += max(inside * weight[rule], 1e-300)
        if used + count > len(dotted.keys):
            return FULL
        for key in touched[:count]:
            parent, awaited = binary.pair_parent[key], binary.pair_right[key]
            reach = forward[parent] * gathered[key]
            if reach * begins[awaited] > threshold * probability:
                predicted[end, awaited] += reach
                dotted.keys[used] = key
                dotted.values[used] = gathered[key] * favour_for(favour, parent, start, end)
                used += 1
            gathered[key] = 0.0
        dotted.spans[end, start, 1], attached[start] = used, probability - before
    return probability


@helper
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
    used = phrases.spans[end - 1, end - 1, 1]
    for middle in range(end - 1, -1, -1):
        if used + size > len(phrases.keys):
            return False
        forward, expected, closed = (
            predicted[middle],
            keys_of(phrases, middle, middle),
            np.zeros(size),
        )
        for symbol in expected:
            if inside[middle, symbol] * forward[symbol] > threshold and symbol >= lowest[middle]:
                add_row(chains_up, symbol, inside[middle, symbol], closed)
        phrases.spans[end, middle, 0] = used
        for symbol in expected:
            if closed[symbol] * forward[symbol] > threshold and symbol >= lowest[middle]:
                phrases.keys[used], phrases.values[used] = symbol, closed[symbol]
                used += 1
        phrases.spans[end, middle, 1] = used
        if used > phrases.spans[end, middle, 0]:
            for start in range(middle):
                for item in range(dotted.spans[middle, start, 0], dotted.spans[middle, start, 1]):
                    key = dotted.keys[item]
                    finished = dotted.values[item] * closed[binary.pair_right[key]]
                    inside[start, binary.pair_parent[key]] += finished
    return True


@njit(cache=True, fastmath=True)
def all_awaited(
    binary: Binary, phrases: Items, predicted: np.ndarray, end: int, favour: Favour
) -> np.ndarray:
    """The forward probability of each right child after ``end``, before its word is known."""
    reach = np.zeros(len(binary.run_parent))
    for start in range(end):
        for item in range(phrases.spans[end, start, 0], phrases.spans[end, start, 1]):
            left = phrases.keys[item]
            for run in range(binary.runs_of_left[left], binary.runs_of_left[left + 1]):
                parent = binary.run_parent[run]
                forward = predicted[start, parent] * phrases.values[item]
                if forward > 0:
                    reach[run] += forward * favour_for(favour, parent, start, end)
    awaited = np.zeros(predicted.shape[1])
    for run in range(len(reach)):
        for rule in range(binary.rules_of_run[run], binary.rules_of_run[run + 1]):
            awaited[binary.right[rule]] += reach[run] * binary.weight[rule]
    return awaited
