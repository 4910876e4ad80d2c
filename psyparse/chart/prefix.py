"""The left-to-right probabilistic Earley chart, which grows one column a token."""

from __future__ import annotations

from math import inf, log2

import numpy as np

from psyparse.chart.prefix_kernels import FULL, Items, read_word
from psyparse.chart.tables import Tables
from psyparse.errors import InputError

MAX_TOKENS = 250
MAX_ITEMS = 2**27


def _items(length: int, room: int) -> Items:
    return Items(np.zeros((length, length, 2), np.uint32), np.empty(room, np.uint32), np.empty(room))


def _with_more_room(items: Items) -> Items:
    if len(items.keys) >= MAX_ITEMS:
        raise InputError("the sentence is too long to be parsed exactly with this grammar")
    keys, values = np.empty(4 * len(items.keys), np.uint32), np.empty(4 * len(items.keys))
    keys[: len(items.keys)], values[: len(items.keys)] = items.keys, items.values
    return Items(items.spans, keys, values)


class PrefixChart:
    """Every analysis of the tokens read so far, with its probability.

    Parameters
    ----------
    tables
        The grammar.
    threshold
        Entries less probable than this, given the tokens read, are pruned. With 0 the chart is
        exact. A token that only pruned entries could have taken is read again with more kept.
    """

    def __init__(self, tables: Tables, threshold: float = 0.0) -> None:
        self.tables = tables
        self.threshold = threshold
        self.tokens: list[str] = []
        #: P(token | the tokens before it) for each token.
        self.probabilities: list[float] = []
        self.phrases = _items(MAX_TOKENS + 1, 2**17)
        self.dotted = _items(MAX_TOKENS + 1, 2**19)
        self.predicted = np.zeros((MAX_TOKENS, tables.size))
        #: ``lowest[end, start]`` bars the symbols below it from that span.
        self.lowest = np.zeros((MAX_TOKENS + 1, MAX_TOKENS), np.int64)
        self._threshold = threshold

    def emissions(self, position: int) -> tuple[np.ndarray, np.ndarray]:
        """The symbols that produce a token that was read, and their probabilities."""
        initial = not any(c.isalnum() for token in self.tokens[:position] for c in token)
        return self.tables.emissions(self.tokens[position], initial)

    def read(self, token: str) -> float:
        """Add a token and return its probability. With 0, the chart stays as it was."""
        if len(self.tokens) >= MAX_TOKENS:
            raise InputError(f"a sentence may have at most {MAX_TOKENS} tokens")
        self.tokens.append(token)
        probability = self._fill(len(self.tokens) - 1)
        while not probability and self.widen():
            probability = self._fill(len(self.tokens) - 1)
        if probability:
            self.probabilities.append(probability)
        else:
            self.tokens.pop()
        return probability

    def widen(self) -> bool:
        """Prune less for the rest of this sentence. False if nothing is being pruned."""
        if not self._threshold:
            return False
        self._threshold = self._threshold * 1e-4 if self._threshold > 1e-16 else 0.0
        for position in range(len(self.probabilities)):
            self.probabilities[position] = self._fill(position)
        return True

    def rewind(self, length: int = 0) -> None:
        """Forget the tokens after the first ``length``, so that sentences share their prefix."""
        tokens, widened = self.tokens[:length], self._threshold != self.threshold
        self._threshold = self.threshold
        del self.tokens[0 if widened else length :], self.probabilities[0 if widened else length :]
        for token in tokens[len(self.tokens) :]:
            self.read(token)

    def _fill(self, position: int) -> float:
        tables = self.tables
        while True:
            awaited = np.zeros(tables.size)
            awaited[tables.start] = tables.start_weight if position == 0 else 0.0
            probability = read_word(
                tables.binary,
                *tables.corners,
                tables.chains[1],
                self.phrases,
                self.dotted,
                self.predicted,
                position,
                *self.emissions(position),
                awaited,
                self.lowest[position + 1],
                self._threshold,
            )
            if probability != FULL:
                return probability
            if self.phrases.spans[position, 0, 1] + tables.size * (position + 2) > len(
                self.phrases.keys
            ):
                self.phrases = _with_more_room(self.phrases)
            else:
                self.dotted = _with_more_room(self.dotted)

    def finished(self, start: int, end: int) -> tuple[np.ndarray, np.ndarray]:
        """The predicted symbols that span these tokens, and their scaled inside probabilities.

        Multiplying by ``probabilities[start:end]`` undoes the scaling.
        """
        first, last = self.phrases.spans[end, start]
        return self.phrases.keys[first:last], self.phrases.values[first:last]

    def end_probability(self) -> float:
        """The probability that the sentence ends here, given the tokens read."""
        if not self.tokens:
            return 1 - self.tables.start_weight
        while True:
            symbols, inside = self.finished(0, len(self.tokens))
            probability = float(inside[symbols == self.tables.start].sum())
            if probability or not self.widen():
                return probability * self.tables.start_weight

    def log2_probability(self) -> float:
        """The probability of the tokens as a whole sentence, summed over its trees."""
        end = self.end_probability()
        return sum(map(log2, self.probabilities)) + log2(end) if end else -inf
