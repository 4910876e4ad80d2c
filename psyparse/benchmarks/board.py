"""What a scoreboard holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from psyparse.measures.link import Link


@dataclass(frozen=True, eq=False, repr=False)
class Board:
    """The tables of a scoreboard. docs/benchmark.md describes their columns.

    Attributes
    ----------
    name : str
        The folder of experiments.
    scores : DataFrame
        One row for each model, with a kind of construction held out and under its bundled link.
    effects : DataFrame
        People's effect with its interval, and each model's, for each contrast.
    text : DataFrame
        Each model's correlation with held-out ordinary text.
    coefficients, scales : DataFrame
        Each model's fit to everything.
    links, text_links : mapping
        The links for experiments and for ordinary text, by task and then by strategy.
    words : DataFrame
        The word table. Pass it as `words` to score again without simulating.
    notes : tuple of str
        What a reader of the results should know.
    settings : mapping
        What was asked for, as the report prints it.
    inputs : tuple
        The files that were read, which saving never overwrites.
    """

    name: str
    scores: pd.DataFrame
    effects: pd.DataFrame
    text: pd.DataFrame
    coefficients: pd.DataFrame
    scales: pd.DataFrame
    links: Mapping[str, Mapping[str, Link]]
    words: pd.DataFrame
    notes: tuple[str, ...]
    settings: Mapping[str, str]
    inputs: tuple[object, ...]
    text_links: Mapping[str, Mapping[str, Link]] = field(default_factory=dict)
