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
from math import prod
from typing import NamedTuple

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
_NOTHING = np.zeros(0)


class Finished(NamedTuple):
    """A finished phrase or word, with the scaled inside probability of each of its states."""

    node: Node
    inside: np.ndarray


@dataclass(slots=True, eq=False)
class Frame:
    """An open phrase. ``given`` is the forward probability of each of its states."""

    parent: Frame | None
    category: int
    start: int
    given: np.ndarray
    children: tuple[Finished, ...] = ()
    #: The forward probability of each symbol as what the phrase still lacks, once it has a child.
    lacks: np.ndarray | None = None


class Partial(NamedTuple):
    """A partial tree, with its probability given the tokens read."""

    frame: Frame
    last: Finished | None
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
        node = self.last.node
        for frame in self.frames():
            children = (*(child.node for child in frame.children), node)
            node = Node(frame.category, frame.start, node.end, children)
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
    """Builds partial trees over the tokens of a chart."""

    def __init__(self, chart: PrefixChart) -> None:
        self.chart = chart
        tables = self.tables = chart.tables
        self._bounds = tables.bounds[: tables.shown + 1]
        self._rules = (
            *tables.binary[:2],
            *tables.binary[3:5],
            tables.binary.weight,
            *tables.unary_up,
        )
        self._firsts = self._bounds.tolist()
        self._blocks: dict[int, _Block] = {}
        self._finished: dict[Node, Finished] = {}
        self._scales: list[float] = []
        start = np.zeros(tables.size)
        start[tables.start] = tables.start_weight
        self._top = Frame(None, TOP, 0, start)

    def begin(self) -> Partial:
        """The tree before the first word of a new sentence."""
        self._finished.clear()
        return Partial(self._top, None, 1.0)

    def _block(self, category: int) -> _Block:
        if category not in self._blocks:
            self._blocks[category] = _make_block(self.tables, category)
        return self._blocks[category]

    def _word(self, category: int, position: int) -> Finished:
        block, chart = self._block(category), self.chart
        inside = chart.begins[position, block.first : block.stop] / chart.probabilities[position]
        return Finished(Node(category, position, position + 1), inside)

    def _favour(self, frame: Frame, child: Node) -> float:
        """The chart's extra weight on a phrase's going on after this child."""
        favour = self.chart.favour
        if favour.factors[child.end] == 1 or child.end >= len(self.chart.tokens):
            return 1.0
        first, stop = favour.starts[child.end]
        nominal = child.start == frame.start and favour.nominal[self._block(frame.category).first]
        favoured = first < child.start < stop or (first == child.start and nominal)
        return float(favour.factors[child.end]) if favoured else 1.0

    def _take(self, frame: Frame, child: Finished) -> tuple[Frame, float]:
        """A frame with one more child, and the probability that it has no more."""
        block = self._block(frame.category)
        if frame.lacks is None:
            parents, first, tails = frame.given.dot(block.adjoined), block.first, _NOTHING
        else:
            first, tails = block.rests[0], frame.lacks
            parents = tails[first : block.rests[1]]
        first_child, favour = self._firsts[child.node.category], self._favour(frame, child.node)
        lacks, done = take_child(
            *self._rules, parents, first, tails, child.inside, first_child, favour
        )
        children = (*frame.children, child)
        return Frame(frame.parent, frame.category, frame.start, frame.given, children, lacks), done

    def _close(self, frame: Frame) -> Finished:
        block, after = self._block(frame.category), _NOTHING
        for index in range(len(frame.children) - 1, -1, -1):
            child = frame.children[index]
            after = fold_child(
                *self._rules,
                *(block.rests if index else (block.first, block.stop)),
                child.inside,
                self._firsts[child.node.category],
                after,
            )
        favour = prod(self._favour(frame, child.node) for child in frame.children[:-1])
        children = tuple(child.node for child in frame.children)
        node = Node(frame.category, frame.start, children[-1].end, children)
        inside = after[block.first : block.stop] * favour
        return Finished(node, inside if block.loops is None else block.loops @ inside)

    def _open(self, parent: Frame, offer: np.ndarray, category: int, start: int) -> Frame:
        block = self._block(category)
        return Frame(parent, category, start, offer[block.first : block.stop])

    def _offer(self, frame: Frame) -> np.ndarray:
        """The forward probability of each symbol as a frame's next child."""
        if frame.lacks is not None:
            return next_child(*self.tables.corner_rows, frame.lacks, self._firsts[-1])
        return frame.given.dot(self._block(frame.category).descent) if frame.parent else frame.given

    def _sites(self, partial: Partial) -> Iterator[tuple[Frame, int, int, float]]:
        """Where the next token can attach, from the lowest place up.

        Each is a frame, the phrases opened and closed, and a bound on the forward probability of
        this and all higher places.
        """
        frame, child, closed, left = partial.frame, partial.last, 0, partial.probability
        if child is None:
            yield frame, 0, 0, left
            return
        while frame.parent:
            grown, done = self._take(frame, child)
            yield grown, 0, closed, left
            if not done:
                return
            child, left = self._close(grown), done
            block = self._block(frame.category)
            if block.can_adjoin:
                above = Frame(frame.parent, frame.category, frame.start, frame.given)
                yield self._take(above, child)[0], 1, closed, left
            frame, closed = frame.parent, closed + block.is_phrase

    def extensions(
        self, partial: Partial, reach: float, only: int | None = None
    ) -> tuple[list[Extension], float]:
        """The ways to add the chart's last token, likeliest first, and their total probability.

        Those more than ``reach`` bits behind the likeliest are only counted in the total. With
        ``only``, the token must be of that word class.
        """
        position = len(self.chart.tokens) - 1
        begins = self.chart.begins[position] if only is None else self.chart.begins_as(only)
        begins = begins / self.chart.probabilities[position]
        share, order = 2.0**-reach, count()
        # Best first. An entry is a frame whose next child is undecided, or a decided word class.
        queue: list[tuple[float, int, Frame, int | None, int, int]] = []
        total, ceiling = 0.0, begins.max() * self.chart.favour.factors[: position + 1].max()
        for frame, opened, closed, left in self._sites(partial):
            if left * ceiling < total * share * _UNSEEN:
                break
            if mass := float(begins.dot(frame.given if frame.lacks is None else frame.lacks)):
                heapq.heappush(queue, (-mass, next(order), frame, None, opened, closed))
                total += mass
        found: list[Extension] = []
        floor = 0.0
        for _ in range(20 * MAX_EXTENSIONS):
            if not queue or -queue[0][0] < floor or len(found) == MAX_EXTENSIONS:
                break
            mass, _, frame, word_class, opened, closed = heapq.heappop(queue)
            if word_class is not None:
                grown = Partial(frame, self._word(word_class, position), -mass)
                found.append(Extension(grown, opened, closed))
                floor = found[0].partial.probability * share
                continue
            offer, least = self._offer(frame), floor or -mass * share * _UNSEEN
            categories, masses = masses_by_category(offer, begins, self._bounds, least)
            for category, mass in zip(categories.tolist(), masses.tolist(), strict=True):
                block = self._block(category)
                if block.is_leaf:
                    heapq.heappush(queue, (-mass, next(order), frame, category, opened, closed))
                else:
                    below, more = self._open(frame, offer, category, position), block.is_phrase
                    heapq.heappush(queue, (-mass, next(order), below, None, opened + more, closed))
        return found, total

    def finish(self, partial: Partial) -> float:
        """The probability, given the tokens read, that this tree is the whole sentence's."""
        return self.whole(partial.node())

    def whole(self, node: Node) -> float:
        """The probability of a finished tree, given the tokens read."""
        self._check_scales()
        return float(self._finish(node).inside[0]) * self.tables.start_weight

    def _check_scales(self) -> None:
        if self._scales != self.chart.probabilities[: len(self._scales)]:
            self._finished.clear()  # The chart was widened, and its scales changed.
        self._scales = list(self.chart.probabilities)

    def _finish(self, node: Node) -> Finished:
        if known := self._finished.get(node):
            return known
        if not node.children:
            self._finished[node] = self._word(node.category, node.start)
        else:
            children = tuple(map(self._finish, node.children))
            frame = Frame(None, node.category, node.start, _NOTHING, children)
            self._finished[node] = self._close(frame)
        return self._finished[node]

    def partial(self, node: Node) -> Partial:
        """A tree over the tokens read, taken as open along its right edge."""
        self._check_scales()
        frame = self._top
        while node.children:
            frame = self._open(frame, self._offer(frame), node.category, node.start)
            for child in node.children[:-1]:
                frame = self._take(frame, self._finish(child))[0]
            node = node.children[-1]
        offer = self._offer(frame)
        block, last = self._block(node.category), self._word(node.category, node.start)
        return Partial(frame, last, float(offer[block.first : block.stop] @ last.inside))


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
