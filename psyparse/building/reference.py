"""The bundled price of `referential_cost`: one number, fitted on what the other terms leave."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from psyparse.benchmarks.collection import read_collection
from psyparse.benchmarks.evidence import Model
from psyparse.benchmarks.people import Readings
from psyparse.benchmarks.rivals import MEASURES, NEEDS_MODEL, PARSER_TERMS
from psyparse.benchmarks.sentences import distinct_sentences, words_of
from psyparse.errors import InputError
from psyparse.incremental.strategies import DEFAULT_STRATEGY, make_strategy
from psyparse.measures.link import REFERENCE_LINKS, Link, default_link, save_links
from psyparse.measures.link_terms import LAGS, REFERENTIAL_COST
from psyparse.measures.tasks import SELF_PACED, TASKS
from psyparse.measures.track import TrackRecord
from psyparse.report.pages import listing
from psyparse.simulation.run import simulate
from psyparse.stats.joint import TROUBLE, Term

_STRATEGIES = ("discourse", NEEDS_MODEL)


def build_reference(data: Path, out: Path) -> None:
    """Write a link for each task under `out`, with that one term."""
    collection = read_collection(data).readings
    sentences = distinct_sentences(collection)
    words = simulate(sentences, strategy=_STRATEGIES, measures=MEASURES, region_mark="none")
    price = fitted_price(collection, sentences, words)
    studies, timed = [x.name for x in collection], {x.task for x in collection}
    links = {
        task: Link(
            0.0,
            {REFERENTIAL_COST: (price * _spillover(task)).round(3).tolist()},
            f"the price of {REFERENTIAL_COST} comes from {listing(studies)}",
            studies,
            track=TrackRecord(None, {}, (), () if task in timed else (REFERENTIAL_COST,)),
        )
        for task in TASKS
    }
    (out / REFERENCE_LINKS).parent.mkdir(parents=True, exist_ok=True)
    save_links(links, out / REFERENCE_LINKS)


def fitted_price(
    collection: Sequence[Readings], sentences: pd.DataFrame, words: pd.DataFrame
) -> float:
    """The ms a unit in self-paced reading: weighted least squares, with the joint fit's prior."""
    rows = [
        row
        for name, own in words.groupby("strategy")
        for readings in collection
        for row in _rows(str(name), readings, words_of(readings, sentences, own))
    ]
    cost, left = np.reshape(rows, (-1, 2)).T
    if not cost.any():
        raise InputError(f"no contrast of these experiments differs in {REFERENTIAL_COST}")
    # Every strategy is fitted on the same people, who count once.
    share = 1 / words["strategy"].nunique()
    width = next(term.width for term in PARSER_TERMS if term.name == REFERENTIAL_COST)
    return max(float(share * cost @ left / (share * cost @ cost + width**-2)), 0.0)


def _rows(strategy: str, readings: Readings, words: pd.DataFrame) -> Iterator[tuple[float, float]]:
    """At each word of each contrast, in standard errors: the term, and the ms left to explain."""
    link = default_link(make_strategy(strategy).link_name, task=readings.task)
    names = [name for name in link.coefficients if name != REFERENTIAL_COST]
    terms = [Term(name, TROUBLE, 1) for name in (*names, REFERENTIAL_COST)]
    model = Model(terms, [(readings, words)])
    for contrast in model.contrasts:
        for roi, differences in contrast.by_roi.items():
            by_term = dict(zip(model.names, differences.reshape(-1, LAGS), strict=True))
            known = sum(by_term[name] @ link.coefficients[name] for name in names)
            cost = by_term[REFERENTIAL_COST] @ _spillover(readings.task)
            people = contrast.effect.by_roi[roi]
            yield cost / people.se, (people.value - known) / people.se


def _spillover(task: str) -> np.ndarray:
    """How a task spreads one ms of self-paced trouble, as the default strategy's link has it."""
    own, usual = (
        np.array(default_link(DEFAULT_STRATEGY, task=each).coefficients["garden_path"])
        for each in (task, SELF_PACED)
    )
    return own / usual.sum()
