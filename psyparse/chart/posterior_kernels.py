"""The outside pass over an Earley chart: how probable each step of a derivation is.

Steps are summed over latent states and keyed by (head, left, right), where a node is:

- ``FINISHED``: a category from start to end;
- ``DOTTED``: a category with its first child from start to end, awaiting a second;
- ``OPEN``: a category from start that holds the last word read, and may go on.
"""

from typing import Any

import numpy as np
from numba import types
from numba.typed import Dict

from psyparse.chart.prefix_kernels import Favour, Items, add_row, favours
from psyparse.chart.tables import Binary, Sparse
from psyparse.compiling import njit

FINISHED, DOTTED, OPEN = 0, 1, 2
NONE = -1
_STEP = types.UniTuple(types.int64, 3)


@njit(cache=True)
def node(kind: int, start: int, end: int, category: int, awaited: int = 0) -> int:
    """A node as one number. Every step's children sort before its head, unary steps aside."""
    width = (256 + end - start) if kind == OPEN else end - start
    return (((width << 2 | kind) << 8 | start) << 20 | category) << 20 | awaited


def unpack(nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The kind, start, end and category of each node."""
    start = nodes >> 40 & 255
    return nodes >> 48 & 3, start, start + (nodes >> 50 & 255), nodes >> 20 & (2**20 - 1)


@njit(cache=True)
def _note(steps: Any, head: int, left: int, right: int, mass: float) -> None:
    steps[head, left, right] = steps.get((head, left, right), 0.0) + mass


@njit(cache=True, fastmath=True, error_model="numpy", nogil=True)
def step_probabilities(
    binary: Binary,
    corner: Sparse,
    corners_up: Sparse,
    unary: Sparse,
    chains_down: Sparse,
    category: np.ndarray,
    phrases: Items,
    dotted: Items,
    predicted: np.ndarray,
    favour: Favour,
    last: np.ndarray,
    finished: bool,
    floor: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Every step above ``floor``, with its probability given the words.

    With ``finished``, ``last`` is the outside probability of each symbol over the whole sentence.
    Otherwise it is each symbol's scaled probability of producing the last word.
    """
    length, size = predicted.shape
    steps = Dict.empty(_STEP, types.float64)
    dotted_outside = np.zeros(dotted.spans[length - 1, 0, 1])
    used = np.zeros((length, length), np.bool_)  # Which spans' dotted rules are in some step.
    if not finished:
        _spine(
            binary, corner, corners_up, category, dotted, dotted_outside, used, predicted,
            last, floor, steps
        )  # fmt: skip
    by_pair = np.zeros(len(binary.pair_parent))
    inside, outside, own = np.zeros((length, size)), np.zeros((length, size)), np.zeros(size)
    for end in range(length if finished else length - 1, 0, -1):
        for start in range(end):
            for item in range(phrases.spans[end, start, 0], phrases.spans[end, start, 1]):
                inside[start, phrases.keys[item]] = phrases.values[item]
                outside[start, phrases.keys[item]] = 0.0
        if end == length:
            outside[0] = last
        reached = np.zeros(end, np.bool_)  # Which spans up to here anything above has used.
        reached[0] = end == length
        for start in range(end):
            if end < length and used[end, start]:
                reached[start] = True
                _first_children(
                    binary, category, phrases, dotted, dotted_outside, by_pair, outside[start],
                    favour, start, end, floor, steps,
                )  # fmt: skip
            if not reached[start]:
                continue
            own[:] = 0.0
            for symbol in phrases.keys[phrases.spans[end, start, 0] : phrases.spans[end, start, 1]]:
                if outside[start, symbol] * inside[start, symbol] > floor:
                    add_row(chains_down, symbol, outside[start, symbol], own)
            _single_steps(unary, category, own, inside[start], FINISHED, start, end, floor, steps)
            for middle in range(start + 1, end):
                if phrases.spans[end, middle, 0] == phrases.spans[end, middle, 1]:
                    continue
                for item in range(dotted.spans[middle, start, 0], dotted.spans[middle, start, 1]):
                    key, value = dotted.keys[item], dotted.values[item]
                    parent, right = binary.pair_parent[key], binary.pair_right[key]
                    around = own[parent] * inside[middle, right]
                    if around * value > floor:
                        dotted_outside[item] += around
                        used[middle, start] = reached[middle] = True
                        outside[middle, right] += own[parent] * value
                        _note(
                            steps,
                            node(FINISHED, start, end, category[parent], 0),
                            node(DOTTED, start, middle, category[parent], category[right]),
                            node(FINISHED, middle, end, category[right], 0),
                            around * value,
                        )
        for start in range(end):
            for item in range(phrases.spans[end, start, 0], phrases.spans[end, start, 1]):
                inside[start, phrases.keys[item]] = 0.0
    keys, masses = np.empty((len(steps), 3), np.int64), np.empty(len(steps))
    for index, (step, mass) in enumerate(steps.items()):
        keys[index, 0], keys[index, 1], keys[index, 2] = step
        masses[index] = mass
    return keys, masses


@njit(cache=True, fastmath=True, error_model="numpy")
def _spine(
    binary: Binary,
    corner: Sparse,
    corners_up: Sparse,
    category: np.ndarray,
    dotted: Items,
    dotted_outside: np.ndarray,
    used: np.ndarray,
    predicted: np.ndarray,
    last: np.ndarray,
    floor: float,
    steps: Any,
) -> None:
    """The steps along the path from the start symbol down to the last word."""
    length, size = predicted.shape
    reaches = np.zeros((length, size))  # P(a symbol from here begins with the words up to the last)
    live = np.zeros(length, np.bool_)
    for start in range(length - 1, -1, -1):
        direct = last if start == length - 1 else np.zeros(size)
        for middle in np.flatnonzero(live):
            for item in range(dotted.spans[middle, start, 0], dotted.spans[middle, start, 1]):
                key, value = dotted.keys[item], dotted.values[item]
                parent, right = binary.pair_parent[key], binary.pair_right[key]
                around = predicted[start, parent] * reaches[middle, right]
                if around * value > floor:
                    dotted_outside[item] = around
                    used[middle, start] = True
                    direct[parent] += value * reaches[middle, right]
                    _note(
                        steps,
                        node(OPEN, start, length, category[parent], 0),
                        node(DOTTED, start, int(middle), category[parent], category[right]),
                        node(OPEN, int(middle), length, category[right], 0),
                        around * value,
                    )
        for symbol in range(size):
            if direct[symbol] * predicted[start, symbol] > floor:
                add_row(corners_up, symbol, direct[symbol], reaches[start])
                live[start] = True
        _single_steps(
            corner, category, predicted[start], reaches[start], OPEN, start, length, floor, steps
        )


@njit(cache=True, fastmath=True, error_model="numpy")
def _single_steps(
    matrix: Sparse,
    category: np.ndarray,
    outside: np.ndarray,
    inside: np.ndarray,
    kind: int,
    start: int,
    end: int,
    floor: float,
    steps: Any,
) -> None:
    """Steps from a node to one child over the same words, or to its word."""
    for parent in range(len(outside)):
        if outside[parent] * inside[parent] <= floor:
            continue
        head = node(kind, start, end, category[parent], 0)
        first, stop = matrix.starts[parent], matrix.starts[parent + 1]
        for entry in range(first, stop):
            child = matrix.columns[entry]
            mass = outside[parent] * matrix.values[entry] * inside[child]
            if mass > floor:
                _note(steps, head, node(kind, start, end, category[child], 0), NONE, mass)
        if first == stop and end == start + 1:
            _note(steps, head, NONE, NONE, outside[parent] * inside[parent])


@njit(cache=True, fastmath=True, error_model="numpy")
def _first_children(
    binary: Binary,
    category: np.ndarray,
    phrases: Items,
    dotted: Items,
    dotted_outside: np.ndarray,
    by_pair: np.ndarray,
    outside: np.ndarray,
    favour: Favour,
    start: int,
    end: int,
    floor: float,
    steps: Any,
) -> None:
    """From each A -> B . C over this span down to its B."""
    first, stop = dotted.spans[end, start, 0], dotted.spans[end, start, 1]
    best, factors = np.zeros(len(outside)), favours(favour, start, end)
    for item in range(first, stop):
        if dotted_outside[item] > 0:
            parent = binary.pair_parent[dotted.keys[item]]
            by_pair[dotted.keys[item]] = dotted_outside[item] * factors[parent]
            best[parent] = max(best[parent], by_pair[dotted.keys[item]])
    for item in range(phrases.spans[end, start, 0], phrases.spans[end, start, 1]):
        left, inside = phrases.keys[item], phrases.values[item]
        for run in range(binary.runs_of_left[left], binary.runs_of_left[left + 1]):
            parent = binary.run_parent[run]
            if best[parent] * binary.run_total[run] * inside <= floor:
                continue
            around, last_rule = 0.0, binary.rules_of_run[run + 1] - 1
            for rule in range(binary.rules_of_run[run], binary.rules_of_run[run + 1]):
                around += binary.weight[rule] * by_pair[binary.pair[rule]]
                awaited = category[binary.right[rule]]
                if rule == last_rule or awaited != category[binary.right[rule + 1]]:
                    outside[left] += around
                    if around * inside > floor:
                        head = node(DOTTED, start, end, category[parent], awaited)
                        child = node(FINISHED, start, end, category[left], 0)
                        _note(steps, head, child, NONE, around * inside)
                    around = 0.0
    for item in range(first, stop):
        by_pair[dotted.keys[item]] = 0.0


@njit(cache=True, nogil=True)
def best_scores(steps: np.ndarray, scores: np.ndarray, nodes: int) -> np.ndarray:
    """Each step's best total. Scores are at most 0; the extra last node stands for none."""
    best = np.full(nodes + 1, -np.inf)
    best[NONE] = 0.0
    totals = np.empty(len(steps))
    changed = True
    while changed:
        changed = False
        for index in range(len(steps)):
            totals[index] = scores[index] + best[steps[index, 1]] + best[steps[index, 2]]
            if totals[index] > best[steps[index, 0]]:
                best[steps[index, 0]], changed = totals[index], True
    return totals


@njit(cache=True)
def complete(steps: np.ndarray, best: np.ndarray, fixed: np.ndarray) -> np.ndarray:
    """A derivation that begins with the ``fixed`` steps, and then takes each node's best."""
    chosen, waiting = [fixed[0]][:0], [steps[fixed[0], 0]]
    while waiting:
        head = waiting.pop()
        step = fixed[len(chosen)] if len(chosen) < len(fixed) else best[head]
        chosen.append(step)
        for side in (2, 1):
            if steps[step, side] != NONE:
                waiting.append(steps[step, side])
    return np.array(chosen)
