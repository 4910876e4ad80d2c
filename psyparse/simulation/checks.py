"""The table of a grammar's checks."""

import pandas as pd

from psyparse.dependencies.checks.catalogue import (
    CHECKS,
    Checks,
    Weights,
    has_checks,
    stored_weights,
)
from psyparse.grammar.load import GrammarSource, load_grammar

_COLUMNS = ["name", "weight", "unit", "knows", "example", "construction", "source"]


def list_checks(grammar: GrammarSource = "english", *, checks: Checks = None) -> pd.DataFrame:
    """What a grammar and its readers assume about English, beyond the rules of phrases.

    Parameters
    ----------
    grammar
        A bundled name, a path or an open grammar. One that knows no dependencies has no checks.
    checks
        Factors on the weights, as for `simulate`.

    Returns
    -------
    DataFrame
        A row for each check: its `name`, its `weight` in that `unit`, what it `knows`, an
        `example`, the `construction` that it was written for, and the `source` of its weight.
    """
    opened = load_grammar(grammar)
    weights, stored = Weights.of(checks, opened), stored_weights()
    rows = [
        (c.name, weights[c], c.unit, c.knows, c.example, c.construction, stored[c.name]["source"])
        for c in CHECKS * has_checks(opened)
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)
