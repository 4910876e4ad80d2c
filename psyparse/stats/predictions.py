"""Each strategy's times for an experiment, fitted without the times that they predict."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from psyparse.errors import InputError
from psyparse.measures.link import BASELINE, Link, default_link, defined_measures
from psyparse.stats.heldout import BASELINE_NAME, MODEL_COLUMNS, Candidate, cross_validate
from psyparse.stats.joining import SEGMENT, WORD


@dataclass(frozen=True, eq=False)
class Predictions:
    """A word table for each strategy or outside predictor, with `predicted_rt` and `fitted_on`."""

    words: dict[str, pd.DataFrame]
    models: pd.DataFrame
    links: dict[str, Link]
    notes: list[str]


def candidates_from(
    words: pd.DataFrame, displayed: pd.DataFrame, outside: pd.DataFrame
) -> dict[str, Candidate]:
    """The baseline, each strategy in a word table, and each column of outside predictors."""
    if absent := [name for name in ("strategy", *WORD) if name not in words]:
        raise InputError(f"the word table has no column {absent[0]!r}")
    words = words.assign(
        item=words["item"].astype(str), condition=words["condition"].fillna("").astype(str)
    )
    found = {BASELINE_NAME: Candidate(displayed, [])}
    for name, rows in words.groupby("strategy", sort=False):
        if "subject" in rows:
            rows = _mean_reader(rows)
        if name in found or rows.duplicated(WORD).any():
            raise InputError(f"two models are called {name!r}; each needs a name of its own")
        table = displayed[WORD].merge(rows, on=WORD, how="left", indicator="_found")
        if (table.pop("_found") != "both").any() or (
            "word" in rows and table["word"].tolist() != displayed["word"].tolist()
        ):
            raise InputError(f"the word table for {name} does not hold the words of these stimuli")
        table = table.assign(**{c: displayed[c] for c in displayed if c not in table})
        table = table[list(dict.fromkeys([*rows.columns, *table.columns]))]
        found[name] = Candidate(table, defined_measures(table))
    for name in outside:
        if name in found or name in (*BASELINE, "strategy", "predicted_rt", "rt", "n_words"):
            raise InputError(f"a predictor is called {name!r}, which is taken; rename its column")
        found[name] = Candidate(displayed.assign(strategy=name, **{name: outside[name]}), [name])
    return found


def _mean_reader(rows: pd.DataFrame) -> pd.DataFrame:
    """One row a word, from a table with a row for each simulated reader."""
    rows = rows.drop(columns="subject")
    measures = [name for name in rows.select_dtypes("number") if name not in (*WORD, "roi")]
    means = rows.groupby(WORD)[measures].transform("mean")
    return rows.assign(**dict(means.items())).drop_duplicates(WORD)


def predict(
    candidates: Mapping[str, Candidate], outside: list[str], times: pd.DataFrame, data_name: str
) -> Predictions:
    """Cross-validate on the times; with too few of them, use the bundled links and say so."""
    notes = []
    scored = {}
    for name, candidate in candidates.items():
        if name == BASELINE_NAME or candidate.measures:
            scored[name] = candidate
        else:
            notes.append(f"{name} has no measure at any word, so it predicts nothing.")
    means = times.groupby(SEGMENT, as_index=False)["rt"].mean()
    held_out = cross_validate(scored, means, data_name)
    if held_out is None:
        notes.append(
            "Too few items and words have both a time and every measure to fit a link with items "
            "held out. Strategies are not ranked, and their predictions use the bundled link."
        )
    elif held_out.left_out:
        notes.append(
            f"{held_out.left_out:,} of {len(means):,} timed words lack a measure, there or just "
            "before, under at least one model. No model is fitted or scored on them."
        )

    tables = {}
    for name, candidate in candidates.items():
        if name == BASELINE_NAME:
            continue
        predicted, fitted_on = np.full(len(candidate.words), np.nan), ""
        if held_out is not None and name in scored:
            predicted, fitted_on = held_out.predictions[name], held_out.fitted_on
        elif name in scored and name not in outside:
            link = default_link(name)
            predicted, fitted_on = link.predict(candidate.words).to_numpy(), link.fitted_on
        tables[name] = candidate.words.assign(predicted_rt=predicted, fitted_on=fitted_on)
    if held_out is None:
        return Predictions(tables, pd.DataFrame(columns=MODEL_COLUMNS), {}, notes)
    links = {n: link for n, link in held_out.links.items() if n in tables and n not in outside}
    return Predictions(tables, held_out.models, links, notes)
