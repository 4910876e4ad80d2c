"""One file's reading times, with clean labels and texts, from its table under psyparse's names."""

import re

import numpy as np
import pandas as pd

from psyparse.data.sheets.markup import without_markup
from psyparse.data.tables import cells
from psyparse.data.tables.frames import Table
from psyparse.errors import InputError

ORDER = ("subject", "item", "condition", "position", "word", "rt", "correct", "sentence")
TEXT = ("subject", "item", "condition", "word", "sentence")
_LONE_MARK = re.compile(r"(?<!\S)[|/](?= )|(?<= )[|/](?!\S)|^\|(?=\w)|(?<=\S)\|$")
_JOINER = re.compile(r"(?<=[^\s_])_(?=[^\s_])")


class NoTimesError(InputError):
    """A file that holds no reading times at all, as opposed to one that holds them badly."""


def tidy(
    table: Table, rt: pd.Series, accuracy: dict[str, pd.Series], from_lab: bool
) -> pd.DataFrame:
    """The times in a table that has a row for each. A lab's own reader may leave items out."""
    times = pd.DataFrame({name: table.text(name) for name in TEXT if name in table}, copy=False)
    for name in ("subject", "item"):
        if name in table and not (from_lab and name == "item") and (times[name] == "").any():
            raise table.error(times[name] == "", f"{name} is empty; {_without(table, name)}")
    if "word" in table:
        times["word"] = cells.by_value(times["word"], lambda x: _shown(_LONE_MARK.sub("", x)))
    if "sentence" in table:
        times["sentence"] = cells.by_value(times["sentence"], _shown)
    position = table.integers("position")
    if position.isna().any():
        raise table.error(position.isna(), f"position is empty; {_without(table, 'position')}")
    times = times.reindex(table.frame.index).assign(position=position.astype("int64"))
    times = times.assign(rt=rt, **accuracy)
    others = pd.DataFrame(table.others([*ORDER, *times.columns]), index=times.index)
    times = pd.concat([times, others], axis=1)
    if from_lab and "word" in times and not times.get("sentence", pd.Series([""])).ne("").all():
        rebuilt = sentences_read(times)
        given = times.get("sentence", rebuilt)
        times["sentence"] = given.where(given != "", rebuilt)
    return times


def _without(table: Table, name: str) -> str:
    return f'leave such rows out with --where "{table.sources.get(name, [name])[0]}!="'


def _shown(text: str) -> str:
    """Text as it stood on the screen, without markup, Ibex's escape or joining underscores."""
    return " ".join(_JOINER.sub(" ", without_markup(text.replace("%2C", ","))).split())


def sentences_read(times: pd.DataFrame) -> pd.Series:
    """For each row, the words of its trial joined; empty if the trial lacks some of them."""
    keys = [name for name in ("subject", "item", "condition", "trial") if name in times]
    trial = (
        times.groupby(keys, dropna=False, sort=False).ngroup() if keys else times["position"] * 0
    )
    repeat = trial.groupby([trial, times["position"]], sort=False).cumcount()
    trial = pd.Series(pd.factorize(trial * (repeat.max() + 1) + repeat)[0], times.index)
    position = times["position"].groupby(trial)
    first, last, sizes = position.min(), position.max(), position.size()
    whole = ((first <= 1) & (last - first + 1 == sizes)).tolist()
    words = times["word"].to_numpy(object)[np.lexsort((times["position"], trial))].tolist()
    texts = [
        " ".join(words[end - size : end]).strip() if complete else ""
        for end, size, complete in zip(sizes.cumsum(), sizes, whole, strict=True)
    ]
    return pd.Series(np.array(texts, object)[trial], times.index, object)
