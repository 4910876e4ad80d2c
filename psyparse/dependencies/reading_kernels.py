"""From a tree to its dependencies, and to what each check finds at each word."""

from collections.abc import Callable
from typing import Any

import numpy as np

from psyparse.compiling import lean_helper, njit
from psyparse.dependencies import names as n
from psyparse.dependencies.checks.catalogue import TESTED
from psyparse.dependencies.checks.definition import SILENT
from psyparse.dependencies.commitment_kernels import posits_gap
from psyparse.dependencies.gap_kernels import resolve
from psyparse.dependencies.head_kernels import attach_words
from psyparse.dependencies.names import NO_FILLER, NOBODY
from psyparse.dependencies.predicates import Parse, is_a


def _one_after_another() -> Callable[[Parse, int, np.ndarray], None]:
    """Numba cannot loop over functions, so the calls of the tests are written out for it."""
    names: dict[str, Any] = {"__name__": __name__, "is_a": is_a}
    calls = []
    for i, each in enumerate(TESTED):
        names[f"test_{i}"], asked = each.test, f"is_a(parse, word, of_{i})"
        names[f"of_{i}"] = each.of
        calls.append(f"findings[word, {i}] = test_{i}(parse, word) if {asked} else {SILENT}")
    exec(f"def run_tests(parse, word, findings): {'; '.join(calls)}", names)
    return lean_helper(names["run_tests"])


_run_tests = _one_after_another()


@njit(cache=True, error_model="numpy")
def read_dependencies(
    rows: np.ndarray,
    kinds: np.ndarray,
    words: np.ndarray,
    totals: np.ndarray,
    table: np.ndarray,
    findings: np.ndarray,
) -> tuple[float, float, float, float, float, bool]:
    """Fill in a tree's ``table`` and ``findings``, and give the next fields of its `Dependencies`.

    ``totals`` is that of the `Weights`. The caller makes the arrays, as returning one is slow.
    """
    for word in range(len(table)):
        table[word, n.DOER], table[word, n.GAP], table[word, n.FRONTED] = NOBODY, NO_FILLER, 0
    attach_words(rows, kinds, words, table)
    parse = Parse(table, words)
    resolve(parse)
    bits = rules = late = form = error = 0.0
    posits = False
    for word in range(len(table)):
        _run_tests(parse, word, findings)
        posits |= posits_gap(parse, word)
        form = error = 0.0  # Only the last word's are wanted.
        for check in range(len(totals)):
            found = findings[word, check]
            if found != SILENT:
                bits += found * totals[check, 0]
                rules += found * totals[check, 1]
                late += found * totals[check, 2]
                form += found * totals[check, 3]
                error += found * totals[check, 4]
    return bits, rules, late, form, error, posits
