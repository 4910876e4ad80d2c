"""The probability of one partial tree, summed over latent states and all ways to finish it.

A partial tree is a path of open phrases from the start symbol to the last word, each with its
finished children. Every open phrase may yet have modifiers adjoined above it, and that is summed
over too, so the partial trees of a prefix share out its probability exactly. A category
that is the only child of itself shows as one node.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from math import inf
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from psyparse.chart.partial_kernels import fold_child, masses_by_category, next_child, take_child
from psyparse.chart.posterior import Node
from psyparse.chart.prefix import PrefixChart
from psyparse.chart.tables import Tables

#: The category of the frame above the start symbol.
TOP = -1
#: One analysis is extended in at most this many ways, the likeliest.
MAX_EXTENSIONS = 300
#: What is this far below the least that could matter is not looked at.
_UNSEEN = 1 / 16
#: The most frames and finished phrases to keep for later trees.
_REMEMBERED = 3000
_NOTHING = np.zeros(0)


@dataclass(slots=True, eq=False)
class Frame:
    """An open phrase. ``given`` is the forward probability of each of its states."""

    parent: Frame | None
    category: int
    start: int
    given: np.ndarray
    children: tuple[Node, ...] = ()
    #: The forward probability of each symbol as what the phrase still lacks, once it has a child.
    lacks: np.ndarray | None = None
    #: The same as its next child, once that has been asked for.
    offer: np.ndarray | None = None


class Partial(NamedTuple):
    """A partial tree, with its probability given the tokens read."""

    frame: Frame
    last: Node | None
    probability: float

    def frames(self) -> Iterator[Frame]:
        """The open phrases, from the lowest up."""
        frame = self.frame
        while frame.parent:
            yield frame
            frame = frame.parent

    def node(self) -> Node:
        """The tree so far."""
        assert self.last
        node = self.last
        for frame in self.frames():
            node = Node(frame.category, frame.start, node.end, (*frame.children, node))
        return node


class Extension(NamedTuple):
    """A partial tree grown by a token: the phrases that this opened and finished."""

    partial: Partial
    opened: int
    closed: int


class _Block(NamedTuple):
    """What is needed of one category."""

    first: int
    stop: int
    #: The hidden symbols that can be the rest of it.
    rests: tuple[int, int]
    #: The weight of any number of adjunctions, from the top state to the bottom one.
    adjoined: np.ndarray
    #: The same, and then of a first child of another category.
    descent: np.ndarray
    #: The weight of any number of unary rules within the category; None if it has none.
    loops: np.ndarray | None
    can_adjoin: bool
    is_leaf: bool
    is_phrase: bool


class Scorer:
    """Builds partial trees over the tokens of a chart. Trees share the work on what they share."""

    def __init__(self, chart: PrefixChart) -> None:
        self.chart = chart
        tables = self.tables = chart.tables
        self._bounds = tables.bounds[: tables.shown + 1]
        self._binary = (*tables.binary[:2], *tables.binary[3:5], tables.binary.weight)
        self._firsts = self._bounds.tolist()
        self._blocks = _blocks_of.setdefault(tables, {})
        self._insides: dict[Node, np.ndarray] = {}
        #: What becomes of a frame as it takes a child, or opens one of some category.
        self._frames: dict[tuple[Frame, Node | int], Frame] = {}
        self._scales: list[float] = []
        start = np.zeros(tables.size)
        start[tables.start] = tables.start_weight
        self._top = Frame(None, TOP, 0, start, offer=start)

    def begin(self) -> Partial:
        """The tree before the first word of a new sentence."""
        self._forget()
        return Partial(self._top, None, 1.0)

    def _forget(self) -> None:
        self._insides.clear()
        self._frames.clear()

    def _refresh(self) -> None:
        widened = self._scales != self.chart.probabilities[: len(self._scales)]
        if widened or len(self._frames) + len(self._insides) > _REMEMBERED:
            self._forget()
        self._scales = list(self.chart.probabilities)

    def _block(self, category: int) -> _Block:
        if category not in self._blocks:
            self._blocks[category] = _make_block(self.tables, category)
        return self._blocks[category]

    def _favour(self, category: int, start: int, child: Node) -> float:
        """The chart's extra weight on a phrase's going on after this child."""
        favour = self.chart.favour
        if favour.factors[child.end] == 1:
            return 1.0
        first, stop = favour.starts[child.end]
        nominal = child.start == start and favour.nominal[self._firsts[category]]
        favoured = first < child.start < stop or (first == child.start and nominal)
        return float(favour.factors[child.end]) if favoured else 1.0

    def inside(self, node: Node) -> np.ndarray:
        """The scaled inside probability of each state of a finished phrase or word."""
        if (inside := self._insides.get(node)) is not None:
            return inside
        category, start, _, children = node
        block, chart = self._block(category), self.chart
        if not children:
            inside = chart.begins[start, block.first : block.stop] / chart.probabilities[start]
        else:
            after, favour = _NOTHING, 1.0
            for index in range(len(children) - 1, -1, -1):
                child = children[index]
                if after is not _NOTHING:
                    favour *= self._favour(category, start, child)
                after = fold_child(
                    *self._binary,
                    *self.tables.unary_up,
                    *(block.rests if index else (block.first, block.stop)),
                    self.inside(child),
                    self._firsts[child.category],
                    after,
                )
            inside = after[block.first : block.stop] * favour
            inside = inside if block.loops is None else block.loops.dot(inside)
        self._insides[node] = inside
        return inside

    def _take(self, frame: Frame, child: Node) -> Frame:
        """A frame with one more child, which is not its last."""
        if grown := self._frames.get((frame, child)):
            return grown
        block = self._block(frame.category)
        if frame.lacks is None:
            parents, first = frame.given.dot(block.adjoined), block.first
        else:
            parents, first = frame.lacks[block.rests[0] : block.rests[1]], block.rests[0]
        inside, favour = self.inside(child), self._favour(frame.category, frame.start, child)
        lacks = take_child(
            *self._binary, parents, first, inside, self._firsts[child.category], favour
        )
        children = (*frame.children, child)
        grown = Frame(frame.parent, frame.category, frame.start, frame.given, children, lacks)
        self._frames[frame, child] = grown
        return grown

    def _open(self, parent: Frame, category: int) -> Frame:
        """The frame of a parent's next child."""
        if not (frame := self._frames.get((parent, category))):
            start = parent.children[-1].end if parent.children else parent.start
            given = self._offer(parent)[self._firsts[category] : self._firsts[category + 1]]
            frame = self._frames[parent, category] = Frame(parent, category, start, given)
        return frame

    def _offer(self, frame: Frame) -> np.ndarray:
        if frame.offer is None:
            if frame.lacks is None:
                frame.offer = frame.given.dot(self._block(frame.category).descent)
            else:
                frame.offer = next_child(*self.tables.corner_rows, frame.lacks, self._firsts[-1])
        return frame.offer

    def _sites(self, frame: Frame, child: Node) -> Iterator[tuple[Frame, Node, int, int]]:
        """Where the next token can attach, from the lowest place up.

        Each is a frame, the child that the token would follow, and the phrases opened and closed.
        """
        closed = 0
        while frame.parent:
            yield frame, child, 0, closed
            child = Node(frame.category, frame.start, child.end, (*frame.children, child))
            block = self._block(frame.category)
            if block.can_adjoin:
                yield self._open(frame.parent, frame.category), child, 1, closed
            frame, closed = frame.parent, closed + block.is_phrase

    def _attachments(
        self, partial: Partial, begins: np.ndarray, share: float
    ) -> Iterator[tuple[float, Frame, int, int]]:
        """The sites that the token can use: probability, frame, and phrases opened and closed."""
        if partial.last is None:
            yield float(begins.dot(partial.frame.given)), partial.frame, 0, 0
            return
        # No one analysis has more at a site than the chart has in all, but for what it pruned.
        chart, position, total = self.chart, partial.last.end, 0.0
        bounds = (chart.attached[position, :position] / chart.probabilities[position]).tolist()
        slack = 10 * chart.threshold or inf
        for frame, child, opened, closed in self._sites(partial.frame, partial.last):
            if max(bounds[: child.start + 1]) + slack < total * share:
                return
            if bounds[child.start] + slack < total * share:
                continue
            if not np.count_nonzero(self.inside(child)):
                return
            grown = self._take(frame, child)
            assert grown.lacks is not None
            total += (mass := float(begins.dot(grown.lacks)))
            yield mass, grown, opened, closed

    def extensions(
        self, partial: Partial, reach: float, only: int | None = None
    ) -> tuple[list[Extension], float]:
        """The ways to add the chart's last token, likeliest first, and their total probability.

        Those more than ``reach`` bits behind the likeliest are only counted in the total. With
        ``only``, the token must be of that word class.
        """
        self._refresh()
        position = len(self.chart.tokens) - 1
        begins = self.chart.begins[position] if only is None else self.chart.begins_as(only)
        begins = begins / self.chart.probabilities[position]
        share, order = 2.0**-reach, count()
        # Best first. An entry is a frame, and the category of its next child once that is decided.
        queue: list[tuple[float, int, Frame, int | None, int, int]] = [
            (-mass, next(order), frame, None, opened, closed)
            for mass, frame, opened, closed in self._attachments(partial, begins, share * _UNSEEN)
            if mass
        ]
        heapq.heapify(queue)
        total, floor = -sum(entry[0] for entry in queue), 0.0
        found: list[Extension] = []
        for _ in range(20 * MAX_EXTENSIONS):
            if not queue or -queue[0][0] < floor or len(found) == MAX_EXTENSIONS:
                break
            mass, _, frame, category, opened, closed = heapq.heappop(queue)
            if category is not None:
                block = self._block(category)
                if block.is_leaf:
                    grown = Partial(frame, Node(category, position, position + 1), -mass)
                    found.append(Extension(grown, opened, closed))
                    floor = found[0].partial.probability * share
                    continue
                frame, opened = self._open(frame, category), opened + block.is_phrase
            least = floor or -mass * share * _UNSEEN
            categories, masses = masses_by_category(self._offer(frame), begins, self._bounds, least)
            for category, mass in zip(categories.tolist(), masses.tolist(), strict=True):
                heapq.heappush(queue, (-mass, next(order), frame, category, opened, closed))
        return found, total

    def finish(self, partial: Partial) -> float:
        """The probability, given the tokens read, that this tree is the whole sentence's."""
        return self.whole(partial.node())

    def whole(self, node: Node) -> float:
        """The probability of a finished tree, given the tokens read."""
        self._refresh()
        return float(self.inside(node)[0]) * self.tables.start_weight

    def partial(self, node: Node) -> Partial:
        """A tree over the tokens read, taken as open along its right edge."""
        self._refresh()
        frame = self._top
        while node.children:
            frame = self._open(frame, node.category)
            for child in node.children[:-1]:
                frame = self._take(frame, child)
            node = node.children[-1]
        given = self._open(frame, node.category).given
        return Partial(frame, node, float(given.dot(self.inside(node))))


_blocks_of: WeakKeyDictionary[Tables, dict[int, _Block]] = WeakKeyDictionary()


def _repeated(step: np.ndarray) -> np.ndarray:
    """The weight of any number of steps. What no steps reach is exactly 0, not rounding error."""
    total = np.linalg.inv(np.eye(len(step)) - step)
    return np.where(total > 1e-15, total, 0.0)


def _make_block(tables: Tables, category: int) -> _Block:
    first, stop = tables.bounds[category : category + 2].tolist()
    label, shown = tables.labels[category], int(tables.bounds[tables.shown])
    rests = [c for c in range(tables.shown, len(tables.labels)) if tables.labels[c] in (label, "")]
    corner = tables.corner[first:stop].toarray()[:, :shown]
    is_leaf = not corner.any()
    adjoined = _repeated(corner[:, first:stop])
    loops = tables.unary[first:stop, first:stop].toarray()
    can_adjoin = bool(corner[:, first:stop].any())
    corner[:, first:stop] = 0
    return _Block(
        first,
        stop,
        (int(tables.bounds[rests[0]]), int(tables.bounds[rests[-1] + 1])) if rests else (0, 0),
        adjoined,
        adjoined @ corner,
        _repeated(loops) if loops.any() else None,
        can_adjoin,
        is_leaf,
        tables.is_phrase[category],
    )
