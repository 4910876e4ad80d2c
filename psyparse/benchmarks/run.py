"""Strategies scored on human data that they were not fitted on, beside language models."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from psyparse.benchmarks.collection import read_collection
from psyparse.benchmarks.effects import Model, Study
from psyparse.benchmarks.report import scores_text, write_report
from psyparse.benchmarks.results import BenchmarkResults
from psyparse.benchmarks.scoreboard import Scoreboard, score_collection
from psyparse.benchmarks.studies import STORIES, Local, on_own_data, on_sap, on_stories
from psyparse.benchmarks.targets import targets_from_effects, targets_from_times
from psyparse.data.public import catalogue as public
from psyparse.data.stimuli import read_stimuli
from psyparse.data.tables.frames import Source, write_table
from psyparse.errors import InputError, PsyparseWarning
from psyparse.experiments.inputs import REPORT, input_files, name_of, results_folder
from psyparse.experiments.loading import Layout, TimesSource, load_experiment
from psyparse.experiments.theories import Theories
from psyparse.measures.tasks import SELF_PACED, TASKS, task_named
from psyparse.report.figures import figure_files
from psyparse.stats.joining import SENTENCE, WORD
from psyparse.stats.preprocessing import Preprocessing

_TABLES = ("scores", "effects", "predictions", "coefficients", "choices", "words")
OUTPUTS = (*(f"{name}.csv" for name in _TABLES), *figure_files("benchmark"), REPORT)


@dataclass(frozen=True, eq=False, repr=False)
class Benchmark(BenchmarkResults):
    """The result of `benchmark`: the tables of `BenchmarkResults`, and a way to save them."""

    def __repr__(self) -> str:
        return scores_text(self.scores)

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the tables, the figure and report.html; return the report's path."""
        with results_folder(folder, OUTPUTS, self.inputs) as scratch:
            for name in _TABLES:
                if len(table := getattr(self, name)):
                    write_table(table, scratch / f"{name}.csv")
            write_report(self, scratch)
        return Path(folder) / REPORT


def benchmark(
    data: Source,
    *,
    times: TimesSource | None = None,
    effects: Source | None = None,
    predictors: Source | None = None,
    grammar: Any = "english",
    strategy: Any = None,
    words: pd.DataFrame | None = None,
    local: Local = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    jobs: int = 1,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
    region_mark: str | None = None,
    language: str = "en",
    measure: str | None = None,
    include: Sequence[str] = (),
    language_model: Any = None,
    task: str = SELF_PACED,
    checks: Mapping[str, float] | None = None,
) -> Benchmark | Scoreboard:
    """Score strategies on human data, with every prediction fitted without what it predicts.

    Parameters
    ----------
    data
        ``"sap"``, ``"natural-stories"``, a folder of experiments, or your own stimuli, with
        `times` or `effects`.
    times
        Reading times for your stimuli, as for `compare`.
    effects
        Or their effects by `item`, `condition` and `roi`: `effect` is ms over the control.
    predictors
        Outside predictors for your stimuli, as for `compare`.
    grammar, strategy, jobs, seed, progress, checks
        As for `simulate`. By default every bundled strategy runs; on Natural Stories, the default
        one and parallel; and on a folder, those and minimal-attachment.
    words : DataFrame, optional
        A word table to score instead of simulating. For SAP it needs the garden paths; the other
        subsets and Natural Stories are used if it holds them too.
    local
        A copy of the public data to use instead of downloading, as for `load_data`.
    columns, encoding
        Headers that are no usual synonym (``{"rt": "Latency"}``), and a code page.
    region_mark, language
        As for `simulate`.
    measure
        Which times to take from an eye-tracker's report, as for `read_times`.
    include
        Public data sets to fit and score along with a folder: ``"sap"``, ``"natural-stories"``.
    language_model
        As for `simulate`. Its surprisal is scored as a rival, alone and with the parser's measures.
    task
        The task of your own `times` or `effects`, which sets their limits and the bundled link.

    Returns
    -------
    Benchmark, or Scoreboard for a folder
        Its `scores` is the main table, and its `save` writes the tables, figure and report.
    """
    task = task_named(measure if task == SELF_PACED and measure in TASKS else task)
    theories = Theories(
        grammar, strategy, words, None, jobs, seed, progress, task, language_model, checks
    )
    settings = theories.settings | ({"Seed": str(seed)} if words is None else {})
    layout = Layout(columns or None, encoding, region_mark, language, measure)
    if times is not None and effects is not None:
        raise InputError("give either reading times or effects, not both")
    if times is None and effects is None and is_collection(data):
        if predictors is not None:
            raise InputError("in a folder of experiments, each has its own table called predictors")
        if task not in (SELF_PACED, measure):
            raise InputError("in a folder of experiments, each names its task in a column task")
        names = [include] if isinstance(include, str) else include
        collection = read_collection(Path(str(data)), layout, names, local)
        board = score_collection(name_of(data, ""), collection, theories, language)
        for note in board.notes:
            warnings.warn(note, PsyparseWarning, stacklevel=2)
        return board
    if include:
        raise InputError("public data can be included only with a folder of experiments")
    if times is None and effects is None:
        source = _public_data(data)
        if predictors is not None or layout != Layout() or task != SELF_PACED:
            raise InputError(
                "predictors and options for reading go with your own files; "
                f"`psyparse data get {source.name} --out DIR` writes these data as such files"
            )
        result = (on_sap if source.name == "sap" else on_stories)(theories, local)
        inputs = input_files(*result.inputs, *theories.sources)
        used = [source]
        if source.name == "sap" and (result.scores["fitted_on"] == STORIES).any():
            used.append(public.data_set("natural-stories"))
        settings["Data"] = "; ".join(f"{each.citation} ({each.licence})" for each in used)
    else:
        also = (effects, *theories.sources)
        limits = Preprocessing().for_task(task)
        experiment = load_experiment(
            data, times, predictors, layout=layout, preprocessing=limits, also=also
        )
        notes: list[str] = []
        if experiment.times is not None:
            targets, notes = targets_from_times(experiment.stimuli, experiment.times, task)
        else:
            targets = targets_from_effects(experiment.stimuli, effects, columns, encoding)
        name = name_of(effects if times is None else times, "these data")
        result = on_own_data(name, experiment, targets, theories)
        result, inputs = replace(result, notes=(*notes, *result.notes)), experiment.inputs
        settings["Stimuli"] = name_of(data, "a DataFrame")
    for note in result.notes:
        warnings.warn(note, PsyparseWarning, stacklevel=2)
    return Benchmark(**vars(replace(result, settings=settings, inputs=inputs)))


def fit_effects(words: pd.DataFrame, effects: Source, measures: Sequence[str]) -> pd.DataFrame:
    """The benchmark's regression of human effects on differences in measures, with no intercept.

    Parameters
    ----------
    words : DataFrame
        One strategy's word table, for stimuli with `control` and `critical`.
    effects
        As for `benchmark`. All of them are fitted on.
    measures
        Any columns of numbers in `words`.

    Returns
    -------
    DataFrame
        `measure`, `roi`, `source_roi` and `coefficient`: the ms of effect at `roi` for each unit by
        which the measure differs at `source_roi`.
    """
    measures = [measures] if isinstance(measures, str) else list(measures)
    if absent := [x for x in (*WORD, "word", "control", "critical", *measures) if x not in words]:
        raise InputError(f"the word table has no column {absent[0]!r}")
    if not measures or any(words[name].dtype.kind not in "biuf" for name in measures):
        raise InputError("a regression needs one or more measures, each a column of numbers")
    if words.duplicated(WORD).any():
        raise InputError("the word table has several rows for a word; give one strategy's means")
    words = words.astype({"item": str, "condition": str}).sort_values("position", kind="stable")
    sentences = words.groupby(SENTENCE, as_index=False).agg(
        sentence=("word", " ".join), control=("control", "first"), critical=("critical", "first")
    )
    targets = targets_from_effects(read_stimuli(sentences), effects)
    study = Study("the effects", targets, {}, dict.fromkeys(measures, words))
    table = study.regress(Model("", tuple(measures)))
    for note in study.notes:
        warnings.warn(note, PsyparseWarning, stacklevel=2)
    return table


def is_collection(data: Source) -> bool:
    """Whether `data` is a folder. A public data set's bare name means that set, even so."""
    named = isinstance(data, str) and data in (each.name for each in public.DATA_SETS)
    return not named and isinstance(data, str | os.PathLike) and os.path.isdir(data)


def _public_data(data: Source) -> public.DataSet:
    try:
        return public.data_set(data if isinstance(data, str) else "")
    except InputError:
        raise InputError(
            f"{name_of(data, 'the table')}: name sap or natural-stories, "
            "or a folder of experiments, or give stimuli with --times or --effects"
        ) from None
