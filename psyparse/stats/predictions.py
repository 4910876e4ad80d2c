"""Each strategy's times for an experiment, fitted without the times that they predict."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from psyparse.errors import InputError
from psyparse.measures.link import BASELINE, Link, defined_measures
from psyparse.measures.link_terms import REFERENTIAL_COST
from psyparse.stats.baselines import BASELINE_NAME, MARKER, REFERENCES
from psyparse.stats.heldout import MODEL_COLUMNS, cross_validate, models_table
from psyparse.stats.joining import WORD
from psyparse.stats.linking import Candidate

#: The mishaps that `reanalysis_cost` leaves out. Each is fitted where it occurs.
_OTHER_MISHAPS = ("filled_gap", REFERENTIAL_COST)


@dataclass(frozen=True, eq=False)
class Predictions:
    """What refitting on an experiment's own times gives. All is empty if they are too few.

    Attributes
    ----------
    times, fitted_on
        Each model's held-out time for each of its words, and how those were fitted.
    models
        The table of scores.
    links, fits
        Each model's fit to all the times, as a link and as statsmodels results.
    """

    notes: list[str]
    times: dict[str, np.ndarray] = field(default_factory=dict)
    fitted_on: str = ""
    models: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=MODEL_COLUMNS))
    links: dict[str, Link] = field(default_factory=dict)
    fits: dict[str, Any] = field(default_factory=dict)


def candidates_from(
    words: pd.DataFrame, displayed: pd.DataFrame, outside: pd.DataFrame
) -> dict[str, Candidate]:
    """Each strategy in a word table and each outside predictor, with the rows of `displayed`."""
    words = words.assign(
        item=words["item"].astype(str), condition=words["condition"].fillna("").astype(str)
    )
    found = {}
    for name, rows in words.groupby("strategy", sort=False):
        if "subject" in rows:
            rows = _mean_reader(rows)
        if name in REFERENCES or rows.duplicated(WORD).any():
            raise InputError(f"two models are called {name!r}; each needs a name of its own")
        table = displayed[WORD].merge(rows, on=WORD, how="left", indicator="_found")
        if (table.pop("_found") != "both").any() or (
            "word" in rows and table["word"].tolist() != displayed["word"].tolist()
        ):
            raise InputError(f"the word table for {name} does not hold the words of these stimuli")
        table = table.assign(**{c: displayed[c] for c in displayed if c not in table})
        table = table[list(dict.fromkeys([*rows.columns, *table.columns]))]
        measures = defined_measures(table)
        measures += [x for x in _OTHER_MISHAPS if x in table and (table[x] > 0).any()]
        found[name] = Candidate(table, measures, costs=measures)
    for name in outside:
        if name in (*found, *REFERENCES, *BASELINE, "strategy", "predicted_rt", "rt", "n_words"):
            raise InputError(f"a predictor is called {name!r}, which is taken; rename its column")
        found[name] = Candidate(displayed.assign(strategy=name, **{name: outside[name]}), [name])
    return found


def _mean_reader(rows: pd.DataFrame) -> pd.DataFrame:
    """One row a word, from a table with a row for each simulated reader."""
    rows = rows.drop(columns="subject")
    measures = [name for name in rows.select_dtypes("number") if name not in (*WORD, "roi")]
    means = rows.groupby(WORD)[measures].transform("mean")
    return rows.assign(**dict(means.items())).drop_duplicates(WORD)


def refit(candidates: Mapping[str, Candidate], means: pd.DataFrame, data_name: str) -> Predictions:
    """Fit and score the baseline and the other candidates, with whole items held out.

    `means` has each timed word or region with its mean `rt`, and `in_region` true where it lies in
    the critical region of a contrast.
    """
    empty = [name for name, c in candidates.items() if name != BASELINE_NAME and not c.measures]
    notes = [f"{name} has no measure at any word, so it predicts nothing." for name in empty]
    held_out = cross_validate({n: c for n, c in candidates.items() if n not in empty}, means)
    if held_out is None:
        notes.append(
            "Too few items and words have both a time and every measure to fit a link with items "
            "held out. Strategies are not ranked, and their predictions use the bundled link."
        )
        return Predictions(notes)
    if left_out := len(means) - len(held_out.rows):
        notes.append(
            f"{left_out:,} of {len(means):,} timed words lack a measure, there or just "
            "before, under at least one model. No model is fitted or scored on them."
        )

    items, folds = len(held_out.folds.labels), held_out.folds.count
    how = "one item held out at a time" if folds == items else f"{folds} folds of items"
    fitted_on, on_all = f"other items of {data_name} ({how})", f"all {items} items of {data_name}"
    fitted = held_out.fitted
    return Predictions(
        notes,
        times={name: x.word_times(x.candidate.words["item"]) for name, x in fitted.items()},
        fitted_on=fitted_on,
        models=models_table(held_out, held_out.rows["in_region"].to_numpy(bool), fitted_on),
        links={
            name: x.candidate.link(x.regression.coefficients, on_all)
            for name, x in fitted.items()
            if name not in (BASELINE_NAME, MARKER)
        },
        fits={name: x.results() for name, x in fitted.items()},
    )
