"""What a benchmark gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from psyparse.benchmarks.board import Board


@dataclass(frozen=True, eq=False, repr=False)
class BenchmarkResults:
    """The tables of a benchmark. docs/benchmark.md describes their columns.

    Attributes
    ----------
    name : str
        The data that `scores` is about.
    scores : DataFrame
        One row for each model and level of holding out.
    words : DataFrame
        The word table behind the scores. Pass it as `words` to score again without simulating.
    effects : DataFrame
        Observed and predicted effects in ms by construction and word, SAP's other subsets included.
    predictions : DataFrame
        The same by item.
    coefficients : DataFrame
        Each model's regression on all the effects, as `fit_effects` gives it.
    choices : DataFrame
        The strategy and measures that nested cross-validation chose for each fold.
    notes : tuple of str
        What a reader of the results should know.
    settings : mapping
        What was asked for, as the report prints it.
    scoreboard : Scoreboard
        The same data scored contrast by contrast, as a folder of experiments is.
    inputs : tuple
        The files that were read, which saving never overwrites.

    Natural Stories has no contrasts, so there the tables after `words` are empty.
    """

    name: str
    scores: pd.DataFrame
    words: pd.DataFrame
    effects: pd.DataFrame = field(default_factory=pd.DataFrame)
    predictions: pd.DataFrame = field(default_factory=pd.DataFrame)
    coefficients: pd.DataFrame = field(default_factory=pd.DataFrame)
    choices: pd.DataFrame = field(default_factory=pd.DataFrame)
    notes: tuple[str, ...] = ()
    settings: Mapping[str, str] = field(default_factory=dict)
    inputs: tuple[object, ...] = ()
    scoreboard: Board | None = None
