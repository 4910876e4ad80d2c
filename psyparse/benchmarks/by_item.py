"""What a scoreboard of SAP or of one experiment adds: scores item by item and word by word."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from psyparse.benchmarks.collection import Collection
from psyparse.benchmarks.effects import (
    CONSTRUCTION,
    RESERVED,
    Model,
    Study,
    cell_means,
    score,
    usual_measures,
)
from psyparse.benchmarks.people import OUTSIDE
from psyparse.benchmarks.reading import Read
from psyparse.benchmarks.results import BenchmarkResults
from psyparse.benchmarks.rivals import Rival
from psyparse.benchmarks.sentences import unchecked
from psyparse.benchmarks.stories import LANGUAGE_MODEL, score_stories
from psyparse.benchmarks.terms import differences
from psyparse.data.public import natural_stories, sap
from psyparse.errors import InputError
from psyparse.experiments.theories import LM_SURPRISAL, Theories
from psyparse.measures.link import PARSER_MEASURES, Link, lagged
from psyparse.measures.tasks import SELF_PACED, TASKS
from psyparse.stats.joining import WORD, match_predictors
from psyparse.stats.linking import fit_link

STORIES = "Natural Stories"
Words = dict[str, pd.DataFrame]


def _strategies(read: Read, place: int = 0) -> Words:
    """Each strategy's words in one experiment of the collection."""
    found = {name: tables[place][1] for name, tables in read.tables.items()}
    if empty := [name for name, table in found.items() if not usual_measures(table)]:
        raise InputError(f"{empty[0]} has no surprisal or reanalysis_cost at any word to score")
    return found


def _study(
    name: str, targets: pd.DataFrame, strategies: Words, outside: pd.DataFrame, shrunk: bool = False
) -> Study:
    """`outside` has a column for each other predictor, and the rows of the strategies' words."""
    words = next(iter(strategies.values()))[WORD]
    names = [*strategies, *outside]
    if taken := [x for x in names if x in (*RESERVED, *PARSER_MEASURES) or names.count(x) > 1]:
        raise InputError(f"a model is called {taken[0]!r}, which is taken; rename it")
    return Study(name, targets, strategies, {x: words.join(outside[x]) for x in outside}, shrunk)


def _language_model(theories: Theories, strategies: Words) -> pd.DataFrame:
    """Its surprisal as an outside predictor; no column if none was asked for."""
    return next(iter(strategies.values()))[[LM_SURPRISAL] * bool(theories.model)]


def _result(studies: Sequence[Study], partners: Sequence[str], read: Read) -> BenchmarkResults:
    main = studies[0]
    scores = score(pd.concat(main.predictions)).merge(main.verdicts(partners), how="left")
    predictions = pd.concat([x for study in studies for x in study.predictions], ignore_index=True)
    return BenchmarkResults(
        name=main.name,
        scores=scores.fillna({"backwards": ""}),
        words=read.words,
        effects=cell_means(predictions),
        predictions=predictions,
        coefficients=main.coefficients(partners),
        choices=pd.concat(main.choices or [pd.DataFrame()], ignore_index=True),
        notes=tuple(note for study in studies for note in study.notes),
    )


def on_sap(
    collection: Collection, read: Read, rivals: Sequence[Rival], theories: Theories
) -> BenchmarkResults:
    """Cross-validate on the garden paths, and predict the other subsets from them."""
    folder, whole = collection.public["sap"], _strategies(read)
    with_stories = len(collection.readings) > 1
    links = _story_links(collection.public["natural-stories"], read) if with_stories else {}
    partners = [*sap.PREDICTING_MODELS, *_language_model(theories, whole)]
    studies: list[Study] = []
    for subset, targets in collection.readings[0].by_item.items():
        conditions = [*targets["condition"], *targets["control"]]
        own = {
            name: words[words["condition"].isin(conditions)].reset_index(drop=True)
            for name, words in whole.items()
        }
        published = match_predictors(sap.surprisal(folder, subset), next(iter(own.values())), "SAP")
        study = _study(
            f"SAP {subset}", targets, own, published.join(_language_model(theories, own))
        )
        if studies:
            study.predict_from(studies[0], partners)
        else:
            study.cross_validate(partners)
        for name, link in links.items():
            study.predict_by_link(name, link)
        for name in sap.PREDICTING_MODELS:
            study.add_published(
                name, sap.effects(folder, subset, name), "SAP fillers, as published"
            )
        studies.append(study)
    fitted_on = "the other constructions of SAP" + f" and {STORIES}" * with_stories
    for rival in rivals:
        if rival.strategy and not rival.lm_term:
            predicted = _by_joint_link(rival, studies[0].scored, studies[0].strategies[rival.name])
            studies[0].add(CONSTRUCTION, Model(rival.name, ("joint link",)), fitted_on, predicted)
    return _result(studies, partners, read)


def _story_links(folder: Path, read: Read) -> dict[str, Link]:
    times = natural_stories.times(folder)[[*WORD, "rt"]]
    return {
        name: fit_link(words.merge(times, how="left", on=WORD), usual_measures(words), STORIES)
        for name, words in _strategies(read, 1).items()
    }


def _by_joint_link(rival: Rival, targets: pd.DataFrame, words: pd.DataFrame) -> np.ndarray:
    """The scoreboard's `scaled` predictions, for each item and word."""
    model, predicted = rival.model, np.zeros(len(targets))
    design = np.nan_to_num(differences(targets, words, lagged(unchecked(words), model.names)))
    for each in model.contrasts:
        if (rows := (targets["condition"] == each.condition).to_numpy()).any():
            coefficients = model.for_experiments(each.kind)[TASKS.index(SELF_PACED)].ravel()
            predicted[rows] = design[rows] @ coefficients * model.scale(each.experiment, each.kind)
    return predicted


def on_stories(collection: Collection, read: Read, theories: Theories) -> BenchmarkResults:
    """Score each word's mean time, with one story held out at a time."""
    folder, strategies = collection.public["natural-stories"], _strategies(read)
    corpus = next(iter(strategies.values()))[[*WORD, "word", "length", "log_frequency"]]
    for table in (
        natural_stories.times(folder)[[*WORD, "rt", "story"]],
        natural_stories.surprisal(folder)[[*WORD, LANGUAGE_MODEL]],
    ):
        corpus = corpus.merge(table, how="left", on=WORD)
    corpus = corpus.join(_language_model(theories, strategies))
    return BenchmarkResults(STORIES, score_stories(strategies, corpus, STORIES), read.words)


def on_own_data(collection: Collection, read: Read, theories: Theories) -> BenchmarkResults:
    """Cross-validate on an experiment's effects, and predict them by the bundled links."""
    (readings,), strategies = collection.readings, _strategies(read)
    model = _language_model(theories, strategies)
    assert readings.outside is not None
    # A predictor keeps its prefix only if it is called after a measure of the parser's.
    plain = {x: x.removeprefix(OUTSIDE) for x in readings.outside}
    outside = readings.outside.drop(columns=WORD).rename(
        columns={x: name for x, name in plain.items() if name not in (*PARSER_MEASURES, *model)}
    )
    outside = outside.join(model)
    study = _study(readings.name, readings.by_item[readings.name], strategies, outside, shrunk=True)
    study.cross_validate(list(outside))
    for strategy, table in strategies.items():
        link, times = theories.bundled_link(strategy), theories.bundled_times(strategy, table)
        if times is None:
            study.notes.append(f"{strategy} lacks a measure, so its bundled link is not scored.")
        else:
            link = replace(link, fitted_on=f"{link.fitted_on} (bundled link)")
            study.predict_by_link(strategy, link, times)
    return _result([study], list(outside), read)
