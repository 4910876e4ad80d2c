"""Weighing a partial tree, and finding all that the next token can make of it, compiled."""

# The casts to NumPy's integers keep Numba from compiling a helper once for each type.
# mypy: disable-error-code="arg-type"

import heapq

import numpy as np

from psyparse.chart.nodes import CATEGORY, END, SIZE, START
from psyparse.chart.phrase_kernels import (
    ABSENT,
    ADJOINED,
    FIRST,
    IS_LEAF,
    IS_PHRASE,
    LACK,
    LACK_STOP,
    OVERFLOWED,
    STOP,
    Frame,
    Layout,
    Memory,
    Words,
    dot,
    inside,
    offer,
    open_child,
    take,
)
from psyparse.compiling import helper, lean_helper, njit

#: One analysis is extended in at most this many ways, the likeliest.
MAX_EXTENSIONS = 300
#: What is this far below the least that could matter is not looked at.
_UNSEEN = 1 / 16


@helper
def _open_edge(
    layout: Layout, memory: Memory, words: Words, rows: np.ndarray, known: np.ndarray
) -> tuple[list[Frame], list[int]]:
    """The frames down to the last word, each without its last child; and those children's rows."""
    frames = [Frame(np.int64(1), np.int64(0), np.int64(ABSENT), np.int64(0), np.bool_(False))]
    edge = [np.int64(0)]
    while len(rows) and rows[edge[-1], SIZE] > 1:
        row, child = edge[-1], edge[-1] + 1
        frame = open_child(
            layout, memory, frames[-1], np.int64(rows[row, 0]), np.int64(rows[row, 1])
        )
        while child + rows[child, SIZE] < len(rows):
            inside(layout, memory, words, rows, known, child)
            frame = take(layout, memory, words.favour, frame, rows[child], known[child])
            child += rows[child, SIZE]
        frames.append(frame)
        edge.append(child)
    return frames, edge  # type: ignore[return-value]


@njit(cache=True, fastmath=True, error_model="numpy")
def weigh(layout: Layout, memory: Memory, words: Words, rows: np.ndarray, finished: bool) -> float:
    """The probability of a tree given its tokens: as a whole, or open along its right edge."""
    known, last = np.zeros((len(rows), 2), np.int64), len(rows) - 1
    if finished:
        inside(layout, memory, words, rows, known, np.int64(0))
        return memory.values[known[0, 1]] * layout.start_weight
    frames, _ = _open_edge(layout, memory, words, rows, known)
    category = np.int64(rows[last, CATEGORY])
    word = open_child(layout, memory, frames[-1], category, np.int64(rows[last, START]))
    inside(layout, memory, words, rows, known, last)
    count = layout.blocks[category, STOP] - layout.blocks[category, FIRST]
    return dot(memory.values[word.place : word.place + count], memory.values[known[last, 1] :])


@njit(cache=True, fastmath=True, error_model="numpy")
def awaited(layout: Layout, memory: Memory, words: Words, rows: np.ndarray) -> np.ndarray:
    """The probability of a tree with each symbol as the next child of some open phrase."""
    known, found = np.zeros((len(rows), 2), np.int64), np.zeros(memory.spare.shape[1])
    frames, edge = _open_edge(layout, memory, words, rows, known)
    for site in range(2 * len(frames) - 1, 1, -1):
        depth, adjoined = site // 2, 1 - site % 2
        frame = frames[depth]
        block, child = layout.blocks[frame.category], edge[depth - adjoined]
        if adjoined and block[ADJOINED] == ABSENT:
            continue
        inside(layout, memory, words, rows, known, child)
        if adjoined:
            frame = open_child(layout, memory, frames[depth - 1], frame.category, frame.start)
        frame = take(layout, memory, words.favour, frame, rows[child], known[child])
        if memory.used[OVERFLOWED]:
            break
        for symbol in range(block[LACK], block[LACK_STOP]):
            found[symbol] += memory.values[frame.place + symbol - block[LACK]]
    return found


@njit(cache=True, fastmath=True, error_model="numpy")
def extend(
    layout: Layout,
    memory: Memory,
    words: Words,
    rows: np.ndarray,
    begins: np.ndarray,
    attached: np.ndarray,
    slack: float,
    share: float,
) -> tuple[np.ndarray, np.ndarray, float]:
    """Add the next token to a tree in every way that has at least ``share`` of the best's weight.

    ``begins`` is each symbol's probability of beginning with the token, and ``attached`` the
    chart's probability of it after a phrase from each start; the chart may lack ``slack`` of that.
    Returns the trees, likeliest first and padded; for each its number of rows, its probability and
    the phrases that it opened and closed; and the total probability of all extensions.
    """
    blocks, position = layout.blocks, np.int64(rows[0, END] if len(rows) else 0)
    scale, shown = 1 / words.probabilities[position], blocks[len(blocks) - 1, STOP]
    known = np.zeros((len(rows), 2), np.int64)
    frames, edge = _open_edge(layout, memory, words, rows, known)

    # A way is a frame that can take the token, and the way that it was opened from. A way that is
    # a site has instead the row of its phrase, and whether one is adjoined there for the token.
    ways = [(frames[0], ABSENT, ABSENT, 0, 0, 0)]  # Frame, from, row, adjoined, opened, closed.
    # Best first. An entry has a way, and the category of its next child once that is decided.
    queue = [(-begins[layout.start] * layout.start_weight * scale, 0, 0, ABSENT)]
    total, closed = -queue[0][0], 0
    if len(rows):
        queue.pop()
        total = 0.0
    for site in range(2 * len(frames) - 1, 1, -1):
        depth, adjoined = site // 2, 1 - site % 2
        row, frame = edge[depth - 1], frames[depth]
        block, child, before = blocks[frame.category], row if adjoined else edge[depth], closed
        closed += adjoined * block[IS_PHRASE]
        if adjoined and block[ADJOINED] == ABSENT:
            continue
        # No one analysis has more at a site than the chart has in all, but for what it pruned.
        least, most = total * (share * _UNSEEN), 0.0
        for start in range(rows[child, START] + 1):
            most = max(most, attached[start])
        if most * scale + slack < least:
            break
        if attached[rows[child, START]] * scale + slack < least:
            continue
        inside(layout, memory, words, rows, known, child)
        if adjoined:
            frame = open_child(layout, memory, frames[depth - 1], frame.category, frame.start)
        frame = take(layout, memory, words.favour, frame, rows[child], known[child])
        mass = dot(begins[block[LACK] : block[LACK_STOP]], memory.values[frame.place :]) * scale
        if mass:
            total += mass
            heapq.heappush(queue, (-mass, len(ways), len(ways), ABSENT))
            ways.append((frame, ABSENT, row, adjoined, adjoined, before))

    found, order, floor, offered = queue[:0], len(ways), 0.0, memory.spare[0]
    for _ in range(20 * MAX_EXTENSIONS):
        if not queue or -queue[0][0] < floor or len(found) == MAX_EXTENSIONS:
            break
        if memory.used[OVERFLOWED]:
            break
        entry = heapq.heappop(queue)
        mass, way, category = -entry[0], entry[2], entry[3]
        frame, _, _, _, opened, closed = ways[way]
        if category != ABSENT and blocks[category, IS_LEAF]:
            found.append(entry)
            floor = -found[0][0] * share
            continue
        if category != ABSENT:
            frame = open_child(layout, memory, frame, category, position)
            ways.append((frame, way, ABSENT, 0, opened + blocks[category, IS_PHRASE], closed))
            way = len(ways) - 1
        least = floor if floor else mass * share * _UNSEEN
        offer(layout, memory, frame, np.int64(0), shown)
        for category in range(len(blocks)):
            mass = _drain(offered, begins, blocks[category, FIRST], blocks[category, STOP]) * scale
            if mass > least:
                order += 1
                heapq.heappush(queue, (-mass, order, way, category))

    longest = max([0] + [_depth(ways, entry[2]) for entry in found])
    trees = np.empty((len(found), len(rows) + longest + 2, 4), np.int32)
    facts = np.empty((len(found), 4))
    for index, (mass, _, way, category) in enumerate(found):
        facts[index, 0] = _grow(rows, ways, way, category, position, trees[index])
        facts[index, 1], facts[index, 2], facts[index, 3] = -mass, ways[way][4], ways[way][5]
    return trees, facts, total


@lean_helper
def _drain(offered: np.ndarray, begins: np.ndarray, first: int, stop: int) -> float:
    """The mass on one category's symbols, which are then cleared."""
    mass = 0.0
    for symbol in range(np.uint64(first), np.uint64(stop)):
        mass += offered[symbol] * begins[symbol]
        offered[symbol] = 0.0
    return mass


@helper
def _depth(ways: list[tuple], way: int) -> int:
    """How many new nodes stand between a way and its site."""
    depth = 0
    while ways[way][1] != ABSENT:
        way, depth = ways[way][1], depth + 1
    return depth


@helper
def _grow(
    rows: np.ndarray, ways: list[tuple], way: int, category: int, position: int, tree: np.ndarray
) -> int:
    """Write the tree in which the token has this category at the end of a way; give its length."""
    site, length = way, len(rows) + _depth(ways, way) + 1
    while ways[site][1] != ABSENT:
        site = ways[site][1]
    host, adjoined = ways[site][2], ways[site][3]
    length += adjoined
    for row in range(len(rows) + adjoined):
        old = row - adjoined * (row > host)
        for column in range(4):
            tree[row, column] = rows[old, column]
        if row <= host and row + rows[row, SIZE] == len(rows):
            tree[row, END], tree[row, SIZE] = position + 1, length - row
    for row in range(length - 1, len(rows) + adjoined - 1, -1):
        tree[row, CATEGORY], tree[row, START] = category, position
        tree[row, END], tree[row, SIZE] = position + 1, length - row
        category, way = ways[way][0].category, max(ways[way][1], 0)
    return length
