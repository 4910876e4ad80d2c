"""The terms of a link: a word table's measures, those derived from them, and their spillover."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from psyparse.errors import InputError
from psyparse.grammar.tokens import sentence_spans

LAGS = 3
#: Word tables of earlier releases lack this measure, so a link takes it for 0 where it is absent.
REFERENTIAL_COST = "referential_cost"
_CLOSES_SENTENCE = re.compile(r"(?!(?:Mrs?|Ms|Dr|Prof|St|[A-Z])\.$).*[.!?][\"')\]’”»]*$")
# A Zipf frequency is the logarithm, to base 10, of a word's count in a thousand million.
_ZIPF_OF_CERTAINTY = 9
# Stored links rely on these numbers, so a change to one needs a term with a new name.
_FULLY_MISLED_BITS, _DEAREST, _SURE_WORDS = 4.0, 2.0, 12
_OF_GARDEN_PATH = ("reanalysis_cost", "reanalysis_depth", "reanalysis")
_STIMULUS = ("strategy", "item", "condition")


class Derived(NamedTuple):
    """A term that a link works out for itself, and the columns that it reads."""

    columns: tuple[str, ...]
    values: Callable[[pd.DataFrame], np.ndarray]


def _last_word(words: pd.DataFrame) -> np.ndarray:
    return np.array([bool(_CLOSES_SENTENCE.match(str(word))) for word in words["word"]], float)


def _excess(words: pd.DataFrame, surprisal: str) -> np.ndarray:
    """The bits by which a word is less likely here than anywhere: below 0 for most, rare or not."""
    anywhere = (_ZIPF_OF_CERTAINTY - numbers_in(words["log_frequency"])) * np.log2(10)
    return numbers_in(words[surprisal]) - anywhere


def _misfit(words: pd.DataFrame) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        return np.logaddexp2(0.0, _excess(words, "surprisal"))


def _lm_misfit(words: pd.DataFrame) -> np.ndarray:
    return np.maximum(_excess(words, "lm_surprisal"), 0.0)


def garden_path(words: pd.DataFrame) -> np.ndarray:
    """A revision's cost, as far as the reader had really been misled.

    Giving up one of two equally likely analyses has a depth of 1 bit, and counts for nothing here.
    Late in a long sentence the analysis held is less often a person's, so it counts for less.
    """
    cost, depth, share = (numbers_in(words[name]) for name in _OF_GARDEN_PATH)
    misled = np.clip((depth - share) / _FULLY_MISLED_BITS, 0, 1)
    return np.minimum(cost, _DEAREST) * misled * np.minimum(1, _SURE_WORDS / _places(words))


def _places(words: pd.DataFrame) -> np.ndarray:
    """Each word's number within its own sentence, where `position` runs on through a stimulus."""
    position = numbers_in(words["position"])
    if "word" not in words:
        return position
    stimulus, text = _stimulus_numbers(words), words["word"].astype(str).fillna("")
    last = pd.Series(position).groupby(stimulus).transform("max").to_numpy()
    has_stop = text.str.contains("[.?!…]").to_numpy(bool) & (position < last)
    chosen = np.flatnonzero(np.isin(stimulus, stimulus[has_stop]))
    shown, places = text.iloc[chosen].to_numpy(object), position.copy()
    for own in pd.Series(chosen).groupby(stimulus[chosen]).indices.values():
        rows = chosen[own]
        starts = _sentence_starts(position[rows], shown[own])
        places[rows] -= starts[np.searchsorted(starts[1:], position[rows])]
    return places


def _sentence_starts(positions: np.ndarray, words: np.ndarray) -> np.ndarray:
    """The number of words before each sentence, as far as the rows spell out one text."""
    text: list[str] = []
    for position, word in sorted(set(zip(positions, words, strict=True))):
        if position == len(text):  # Two words in one place: these are several stimuli.
            return np.zeros(1)
        if position != len(text) + 1 or not word:
            break
        text.append(word)
    return np.array([start for start, _ in sentence_spans(text)] or [0])


def _stimulus_numbers(words: pd.DataFrame) -> np.ndarray:
    if keys := [key for key in _STIMULUS if key in words]:
        return words.groupby(keys, sort=False, dropna=False).ngroup().to_numpy()
    return np.zeros(len(words), np.int64)


# `first_word` and its lags give the opening words a level of their own, since no earlier length or
# frequency spills onto them. `last_word` marks a word that closes a sentence by its punctuation;
# without it, the slowing there passes for an effect of position or of surprisal.
_OF_POSITION = {
    "first_word": Derived(("position",), lambda words: (words["position"] == 1).to_numpy(float)),
    "last_word": Derived(("word",), _last_word),
}
_OF_MEASURES = {
    "garden_path": Derived(_OF_GARDEN_PATH, garden_path),
    "misfit": Derived(("surprisal", "log_frequency"), _misfit),
    "lm_misfit": Derived(("lm_surprisal", "log_frequency"), _lm_misfit),
}
_DERIVED = _OF_POSITION | _OF_MEASURES
BASELINE = ("length", "log_frequency", *_OF_POSITION, "position")


def measures_behind(terms: Iterable[str]) -> tuple[str, ...]:
    """The measures that a word table must have for these terms."""
    terms = (name for name in terms if name not in _OF_POSITION)
    return tuple(dict.fromkeys(column for name in terms for column in _columns(name)))


def _columns(term: str) -> tuple[str, ...]:
    return _DERIVED[term].columns if term in _DERIVED else (term,)


def values_of(words: pd.DataFrame, term: str) -> np.ndarray:
    """A term at each word; NaN where it is empty or infinite."""
    values = _DERIVED[term].values(words) if term in _DERIVED else numbers_in(words[term])
    return np.where(np.isfinite(values), values, np.nan)


def lagged(words: pd.DataFrame, measures: Sequence[str]) -> np.ndarray:
    """Three columns for each measure: its value at each word, one word back and two words back.

    Before a stimulus's first word a measure is 0. Where the table lacks the earlier word, or the
    measure is empty or infinite there, it is NaN; but an empty measure spills nothing into the
    stimulus's next sentence. Rows may come in any order.
    """
    for name in ("position", *(column for term in measures for column in _columns(term))):
        if name not in words:
            raise InputError(f"the link needs the column {name!r}, which the word table lacks")
    if words.empty:
        return np.empty((0, LAGS * len(measures)))
    position = words["position"].to_numpy(np.int64)
    earlier = _earlier_rows(words, position)
    design = np.empty((len(words), LAGS * len(measures)))
    for index, name in enumerate(measures):
        values = np.append(values_of(words, name), np.nan)
        for lag in range(LAGS):
            design[:, LAGS * index + lag] = np.where(position > lag, values[earlier[lag]], 0.0)
    if (empty := np.isnan(design)).any():
        lags = np.tile(np.arange(LAGS), len(measures))
        design[empty & (_places(words)[:, None] <= lags)] = 0.0
    return design


def lag_names(measures: Sequence[str]) -> list[str]:
    """The names of the columns of `lagged`: `name`, `name_lag1` and `name_lag2`."""
    return [f"{name}_lag{lag}" if lag else name for name in measures for lag in range(LAGS)]


def numbers_in(column: pd.Series) -> np.ndarray:
    """A column of the word table as floats; `InputError` if it holds anything else."""
    try:
        return pd.to_numeric(column).to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError(f"the link needs numbers in the column {column.name!r}") from None


def _earlier_rows(words: pd.DataFrame, position: np.ndarray) -> list[np.ndarray]:
    """For each lag, the row of the word that many back in the same stimulus, or -1."""
    address = _stimulus_numbers(words) * (position.max() + LAGS) + position
    order, rows = np.argsort(address, kind="stable"), np.arange(len(words))
    found = []
    for lag in range(LAGS):
        above = np.maximum(rows - lag, 0)
        anywhere = order[np.searchsorted(address[order], address - lag)]
        row = np.where(address[above] == address - lag, above, anywhere)
        found.append(np.where(address[row] == address - lag, row, -1))
    return found
