"""What a grammar says of a word's class from the word before alone, ignoring all structure."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from psyparse.chart.tables import Tables
from psyparse.grammar.refined.model import NO_CHILD

#: Symbols are counted this many levels down, which is enough even if the total is infinite.
_DEPTH = 100


class Neighbours:
    """How often each pair of symbols produces adjacent words in the grammar's sentences."""

    def __init__(self, tables: Tables) -> None:
        binary, shape = tables.rules[2] != NO_CHILD, (tables.size, tables.size)
        (parent, left, right), weight = tables.rules[:, binary], tables.weights[binary]
        to_right = sparse.csr_array((weight, (parent, right)), shape=shape)
        children = (tables.corner + to_right).T.tocsr()
        level = (np.arange(tables.size) == tables.start).astype(float)
        counts = level.copy()
        for _ in range(_DEPTH):
            level = children @ level
            level /= max(level.sum() / tables.size, 1)
            counts += level
        self._bounds = tables.bounds
        self._sisters = sparse.csr_array((counts[parent] * weight, (right, left)), shape=shape)
        starts, columns, values = tables.corners[1]
        self._first_words = sparse.csr_array((values, columns, starts), shape=shape)
        # The factor keeps a grammar solvable whose right edges never end.
        last_child = (tables.unary + to_right) * (1 - 1e-9)
        self._last_words = splu(sparse.csc_array(sparse.eye_array(tables.size) - last_child))
        self._after: dict[int, np.ndarray] = {}

    def after(self, category: int) -> np.ndarray:
        """The counts of each symbol (rows) after each state of a word class (columns)."""
        if category not in self._after:
            first, stop = self._bounds[category : category + 2]
            ending = self._last_words.solve(np.eye(self._bounds[-1], stop - first, -first))
            self._after[category] = self._first_words @ (self._sisters @ np.maximum(ending, 0))
        return self._after[category]


_made: WeakKeyDictionary[Tables, Neighbours] = WeakKeyDictionary()


def neighbours_of(tables: Tables) -> Neighbours:
    """A grammar's neighbours. They are made once, and live as long as its tables."""
    if tables not in _made:
        _made[tables] = Neighbours(tables)
    return _made[tables]
