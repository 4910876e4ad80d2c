"""Theories against a folder of experiments, with each kind of construction held out in turn."""

import os
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from psyparse.benchmarks import scoring
from psyparse.benchmarks.board import Board
from psyparse.benchmarks.board_report import board_text, write_board
from psyparse.benchmarks.collection import Collection
from psyparse.benchmarks.evidence import Model
from psyparse.benchmarks.links import links_by_task
from psyparse.benchmarks.rivals import MEASURES, NEEDS_MODEL, Rival, rivals
from psyparse.benchmarks.sentences import distinct_sentences
from psyparse.benchmarks.studies import available
from psyparse.data.tables.writing import write_table
from psyparse.errors import PsyparseWarning
from psyparse.experiments.inputs import REPORT, input_files, results_folder
from psyparse.experiments.theories import LM_SURPRISAL, USUAL_STRATEGIES, Theories
from psyparse.measures.link import Link, save_links
from psyparse.measures.tasks import TASKS
from psyparse.report.figures import figure_files
from psyparse.simulation.run import simulate

_TABLES = ("scores", "effects", "text", "coefficients", "scales", "words")
OUTPUTS = (
    *(f"{name}.csv" for name in _TABLES),
    *(f"link-{task}.json" for task in TASKS),
    *figure_files("scoreboard"),
    REPORT,
)


@dataclass(frozen=True, eq=False, repr=False)
class Scoreboard(Board):
    """The result of `benchmark` on a folder: the tables of `Board`, and a way to save them."""

    def __repr__(self) -> str:
        return board_text(self)

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the tables, the links, the figure and report.html; return the report's path."""
        with results_folder(folder, OUTPUTS, self.inputs) as scratch:
            for name in _TABLES:
                if len(table := getattr(self, name)):
                    write_table(table, scratch / f"{name}.csv")
            for task, links in self.links.items():
                save_links(links, scratch / f"link-{task}.json")
            write_board(self, scratch)
        return Path(folder) / REPORT


def read_sentences(sentences: pd.DataFrame, theories: Theories, language: str) -> pd.DataFrame:
    """The word table, with every measure that a joint link may use."""
    if theories.words is not None:
        return theories.words
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PsyparseWarning)  # The notes say what is lacking.
        return simulate(
            sentences,
            grammar=theories.grammar,
            strategy=theories.strategy or available([*USUAL_STRATEGIES, NEEDS_MODEL], theories),
            measures=MEASURES,
            jobs=theories.jobs,
            seed=theories.seed,
            checks=theories.checks,
            progress=theories.progress,
            region_mark="none",
            language=language,
            language_model=theories.language_model,
        )


def _model_name(theories: Theories) -> str:
    model = getattr(theories.language_model, "name", theories.language_model)
    return f"{Path(model).name} surprisal" if model else "language model"


def score_collection(
    name: str, collection: Collection, theories: Theories, language: str = "en"
) -> Scoreboard:
    """Read every sentence, and fit and score each model."""
    sentences = distinct_sentences(collection.readings)
    words = read_sentences(sentences, theories, language)
    found = rivals(collection.readings, sentences, words, _model_name(theories))
    models = {rival.name: rival.model for rival in found}
    notes, rows = [*collection.notes, *_cautions(models)], scoring.held_out_effects(models)
    tasks = {readings.task for readings in collection.readings}
    for rival in found:
        bundled = _bundled_links(rival, theories, tasks)
        if any(link.lacking(words) for link in bundled.values()):
            notes.append(f"{rival.name} lacks a measure, so its bundled link is not scored.")
        elif bundled:
            rows += scoring.linked_effects(rival.name, rival.model, rival.tables, bundled)
    effects = pd.DataFrame(rows).round(1)
    text = scoring.text_table(models)
    settings = theories.settings
    settings |= {"Seed": str(theories.seed)} if theories.words is None else {}
    settings |= {"Public data": "; ".join(collection.citations)} if collection.citations else {}
    return Scoreboard(
        name=name,
        scores=scoring.scores_of(effects) if rows else text,
        effects=effects,
        text=text,
        coefficients=scoring.coefficient_table(models),
        scales=scoring.scale_table(models),
        links=links_by_task(found, theories.grammar_record),
        words=words,
        notes=tuple(notes),
        settings=settings,
        inputs=input_files(*theories.sources, times=collection.inputs),
    )


def _bundled_links(rival: Rival, theories: Theories, tasks: set[str]) -> dict[str, Link]:
    """The link for each task that comes with psyparse; none if none is this rival's."""
    if rival.strategy is None:
        return {}
    theories = replace(theories, language_model=rival.name if rival.with_model else None)
    links = {task: replace(theories, task=task).bundled_link(rival.strategy) for task in tasks}
    has_model = any(LM_SURPRISAL in link.measures for link in links.values())
    return links if has_model == rival.with_model else {}


def _cautions(models: dict[str, Model]) -> list[str]:
    notes = []
    kinds = {each.effect.kind for each in next(iter(models.values())).contrasts}
    if 0 < len(kinds) < scoring.ENOUGH_KINDS:
        notes.append(
            "With fewer than three kinds of construction, holding one out leaves little to fit on. "
            "Go by the bundled link, or add public data with --include sap."
        )
    for name, model in models.items():
        if lacking := dict.fromkeys(x.readings.name for x in model.contrasts if x.gaps):
            notes.append(
                f"{name} lacks a measure for some words of {', '.join(lacking)}; "
                "no difference counts there."
            )
    return notes
