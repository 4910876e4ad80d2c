"""The analyses in an Earley chart, in the user's categories, the likeliest first."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from math import inf

import numpy as np

from psyparse.chart import posterior_kernels as kernels
from psyparse.chart.nodes import Node as Node
from psyparse.chart.posterior_kernels import DOTTED, FINISHED, NONE, OPEN
from psyparse.chart.prefix import PrefixChart
from psyparse.chart.ranking_kernels import best_trees
from psyparse.compiling import direct

_step_probabilities = direct(kernels.step_probabilities)


class Posterior:
    """The probability of each step of a derivation, given the tokens in a chart.

    Parameters
    ----------
    chart
        A chart with at least one token.
    finished
        Whether the tokens are a whole sentence, or only its beginning.
    floor
        Steps less probable than this are left out.
    word_class
        A category to take as given for the last token of a beginning.
    """

    def __init__(
        self, chart: PrefixChart, finished: bool, floor: float, word_class: int | None = None
    ) -> None:
        tables, length = chart.tables, len(chart.tokens)
        self.tables, last = tables, np.zeros(tables.size)
        if finished:
            last[tables.start] = tables.start_weight / chart.end_probability()
        else:
            tags, emissions = chart.emissions(length - 1)
            last[tags] = emissions / chart.probabilities[-1]
            if word_class is not None:
                last[tables.category != word_class] = 0
                last /= last @ chart.predicted[length - 1]
        steps, self.masses = _steps(chart, last, finished, floor)
        root = kernels.node(OPEN - OPEN * finished, 0, length, tables.category[tables.start], 0)
        nodes, numbers = np.unique(np.append(steps, [root, NONE]), return_inverse=True)
        #: Rows of head, left and right, as places in the arrays that describe the nodes.
        self.steps = numbers[:-2].reshape(-1, 3) - 1
        self.kind, self.start, self.end, self.category = kernels.unpack(nodes[1:])
        #: The expected number of times that each node occurs.
        self.node_masses = np.bincount(self.steps[:, 0], self.masses, len(nodes) - 1)
        self._root = int(numbers[-2]) - 1
        #: Which nodes trees show: not dotted rules, nor the rests of phrases.
        self.shown = (self.kind != DOTTED) & (self.category < tables.shown)
        #: For each node: whether it shows, and its category, start and end.
        self.facts = np.column_stack([self.shown, self.category, self.start, self.end])

    @cached_property
    def bits(self) -> np.ndarray:
        """The log2 probability of each step, given its head."""
        return np.log2(self.masses / self.node_masses[self.steps[:, 0]])

    def likeliest(self, penalties: np.ndarray | None = None, within: float = inf) -> Iterator[Node]:
        """Trees by their probability, less a penalty in bits for each node that they use.

        The order is exact for the finished trees of a plain grammar. With latent states it is that
        of the closest grammar without them. The trees end ``within`` that many bits of the first.
        """
        scores = self.bits if penalties is None else self.bits - penalties[self.steps[:, 0]]
        return self._by_score(scores, within)

    def surest(self) -> Iterator[Node]:
        """Trees by the product of their rules' own probabilities, which gets more of each right."""
        heads = self.steps[:, 0]
        given = np.where(self.kind[heads] == FINISHED, 1, self.node_masses[heads])
        return self._by_score(np.log2(np.minimum(self.masses / given, 1)), inf)

    def best(self, scores: np.ndarray, count: int, within: float = inf) -> list[np.ndarray]:
        """The trees, as arrays, whose steps have the highest total of ``scores`` (none above 0)."""
        rows, ends = best_trees(self.steps, scores, self.facts, self._root, count, float(within))
        return [rows[first:stop] for first, stop in pairwise(ends.tolist())]

    def _by_score(self, scores: np.ndarray, within: float) -> Iterator[Node]:
        given, count = 0, 1
        while len(trees := self.best(scores, count, within)) > given:
            yield from map(Node.of, trees[given:])
            given, count = len(trees), 4 * count


def _steps(
    chart: PrefixChart, last: np.ndarray, finished: bool, floor: float
) -> tuple[np.ndarray, np.ndarray]:
    """The steps above the floor, with children before their heads, and their probabilities."""
    tables, room = chart.tables, 2**11
    # Were the two voices merged, most trees drawn would put a tensed verb in a participle's place.
    category = tables.category + (0 if tables.passive is None else kernels.APART * tables.passive)
    while True:
        nodes, places = np.empty((room, 3), np.int64), np.zeros(room // 2 + 1, np.int64)
        found = kernels.Steps(nodes, np.zeros(room), places, category, float(floor))
        _step_probabilities(
            tables.binary,
            tables.lefts,
            tables.corner_rows,
            tables.corners[1],
            tables.unary_rows,
            tables.chains[0],
            chart.phrases,
            chart.dotted,
            chart.predicted[: len(chart.tokens)],
            chart.favour,
            last,
            bool(finished),
            found,
        )
        if places[0] < room // 2:
            used = places[1 : places[0] + 1]
            used = used[nodes[used, 0].argsort(kind="stable")]
            return nodes[used], found.masses[used]
        room *= 16
