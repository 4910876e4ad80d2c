"""Reading times, from a table or from what experiment software wrote."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from psyparse.data import ledger
from psyparse.data.labs.eyetracking import measure_named
from psyparse.data.ledger import ENTRY, Ledger
from psyparse.data.merging import merge_files
from psyparse.data.opening import ItemsFileError as ItemsFileError
from psyparse.data.opening import Opened, open_file, open_grid
from psyparse.data.recipes.applying import Applied, apply_rules
from psyparse.data.recipes.conditions import Condition, check_values, selected
from psyparse.data.recipes.proposing import propose_layout
from psyparse.data.recipes.rules import COLUMNS, JSPSYCH, OWN_READERS, Recipe, RecipeSource, Rules
from psyparse.data.tables.frames import Columns, Source, Table, with_origin
from psyparse.data.tables.grids import Grid, frame_grid
from psyparse.data.tables.headers import STIMULI, TIMES, header_key
from psyparse.data.tidy import NoTimesError
from psyparse.errors import warn
from psyparse.files import files_in

Paths = Iterable[str | os.PathLike[str]]


_ONLY_IN_STIMULI = {*STIMULI, "criticalregion"} - set(TIMES)
_FRAME = "the reading times"


@dataclass(frozen=True, eq=False)
class ReadTimes:
    """Reading times, with how they were read and what became of every row.

    Attributes
    ----------
    times : DataFrame
        As `read_times` gives them.
    recipe : Recipe
        Every decision, whether it was given or guessed.
    ledger : DataFrame
        Each time of the files, and each row that holds none, with its `file`, `row` and `fate`.
    """

    entered: pd.DataFrame
    recipe: Recipe
    book: Ledger

    @property
    def times(self) -> pd.DataFrame:
        return self.entered.drop(columns=ENTRY)

    @property
    def ledger(self) -> pd.DataFrame:
        return self.book.table()


def read_times(
    source: Source | Paths,
    columns: Columns = None,
    encoding: str | None = None,
    *,
    measure: str | None = None,
    headers: str | Sequence[str] | None = None,
    where: str | Sequence[str] = (),
    recipe: RecipeSource = None,
) -> pd.DataFrame:
    """Read reading times, detecting the format.

    Parameters
    ----------
    source
        A file, several files, a folder or a DataFrame. A file is a table (CSV, TSV, Excel, .rds,
        .RData, JSON) with a row for each word, region or trial, an eye-tracker's report, or the
        results of Ibex, PCIbex, Linger, jsPsych, PsychoPy, E-Prime, magpie or Gorilla.
    columns
        psyparse's name for a column, mapped to its header, where that is no usual synonym.
        ``{"condition": "type+ambiguity"}`` joins two columns, and ``{"answer": "key"}`` scores the
        responses against the right answers in a column.
    encoding
        Needed only for a code page that is not western.
    measure
        Of an eye-tracker's report: ``"first-pass"`` (the default), ``"first-fixation"``,
        ``"go-past"`` or ``"total"``.
    headers
        Names for the columns of a file that has no header.
    where
        The rows to keep, as in ``["screen=word", "block!=practice"]``.
    recipe
        A `Recipe`, or its file. Nothing that it decides is guessed. Other arguments overrule it.

    Returns
    -------
    pandas.DataFrame
        `subject`, `item`, `condition` (text), `position` (the word's or region's number) and `rt`
        (ms, NaN where none was recorded); `word`, `correct` (the trial's share of right answers)
        and `sentence` where known; then the other columns. Means by word have no `subject`.
    """
    return read_results(
        source, columns, encoding, measure=measure, headers=headers, where=where, recipe=recipe
    ).times


def read_results(
    source: Source | Paths,
    columns: Columns = None,
    encoding: str | None = None,
    *,
    measure: str | None = None,
    headers: str | Sequence[str] | None = None,
    where: str | Sequence[str] = (),
    recipe: RecipeSource = None,
) -> ReadTimes:
    """Read reading times, and keep the recipe that was followed and the ledger of rows.

    It takes the same arguments as `read_times`.
    """
    given = overruled(as_recipe(recipe), columns, encoding, measure, headers, where)
    keeping = _Selection([Condition.read(text) for text in given.where])
    if isinstance(source, pd.DataFrame):
        place, sources = _FRAME, [source]
        opened = open_grid(frame_grid(source), place, given.rules_for(place), "1")
        found = {place: _read(opened, keeping, "1")}
    else:
        named = [Path(source)] if isinstance(source, str | os.PathLike) else list(map(Path, source))
        place = ", ".join(map(str, named[:3])) + ", ..." * (len(named) > 3)
        found = _read_files(named, given, keeping, place)
        sources = list(found)  # type: ignore[arg-type]
    book, frames = _entered(found)
    if not frames:
        keeping.check(place, True)
        raise NoTimesError(f"{place}: no row holds a reading time")
    rules = {name: each.rules for name, each in found.items()}
    times, followed = merge_files(frames, rules, given, book, place, keeping.apply_late)
    keeping.check(place, False)
    return ReadTimes(with_origin(times, *sources), followed, book)


def as_recipe(source: RecipeSource) -> Recipe:
    return (
        source if isinstance(source, Recipe) else Recipe.load(Path(source)) if source else Recipe()
    )


def overruled(
    recipe: Recipe,
    columns: Columns,
    encoding: str | None,
    measure: str | None,
    headers: str | Sequence[str] | None,
    where: str | Sequence[str],
) -> Recipe:
    """The recipe with the options in it."""
    names = {header_key(name): name for name in (*COLUMNS, "region", "answer", "response")}
    named = {names.get(header_key(k), k): v for k, v in (columns or {}).items()}
    named = {k: v for k, v in named.items() if header_key(k) not in _ONLY_IN_STIMULI}
    listed = headers.split(",") if isinstance(headers, str) else headers

    def changed(rules: Rules) -> Rules:
        rules = replace(rules, encoding=encoding or rules.encoding)
        if listed:
            rules = replace(
                rules,
                headers=[name.strip() for name in listed],
                header_row=rules.header_row if rules.headers else 0,
            )
        if measure and measure_named(measure) != rules.measure:
            others = {k: v for k, v in rules.columns.items() if k != "rt"}
            rules = replace(
                rules, measure=measure_named(measure), columns=others, skipped=None, leave_out=None
            )
        if any(rules.columns.get(name, header) != header for name, header in named.items()):
            # What was decided of the old columns says nothing of the new ones.
            rules = replace(
                rules,
                unit=None,
                cumulative=None,
                accuracy=None,
                numbering=None if "position" in named else rules.numbering,
            )
        return replace(rules, columns={**rules.columns, **named})

    more = [where] if isinstance(where, str) else where
    files = [changed(rules) for rules in recipe.files or [Rules()]]
    return replace(recipe, files=files, where=list(dict.fromkeys([*recipe.where, *more])))


class _Selection:
    """The conditions of `where`. One on a file's own header acts before anything is guessed."""

    def __init__(self, where: Sequence[Condition]) -> None:
        self._values: dict[Condition, set[str]] = {each: set() for each in where}
        self._late: set[Condition] = set()

    def apply(self, table: Table, last: bool = False) -> pd.Series:
        own = [
            x
            for x in self._values
            if (x in self._late if last else table.find(header_key(x.column)))
        ]
        if not last:
            self._late |= set(self._values) - set(own)
        for each in own:
            self._values[each] |= set(
                table.joined(each.column, name="the column of --where").unique()
            )
        return selected(own, table.joined, table.frame.index)

    def put_off(self) -> None:
        self._late |= set(self._values)

    def apply_late(self, times: pd.DataFrame, place: str) -> pd.Series:
        if not self._late:
            return pd.Series(True, times.index)
        kept = self.apply(Table(Grid(times.drop(columns=ENTRY), typed=True), place, {}), True)
        if not kept.any():
            self.check(place, True)
        return kept

    def check(self, place: str, none_left: bool) -> None:
        if self._values:
            check_values(self._values, place, none_left)


def _read_files(
    named: list[Path], given: Recipe, keeping: _Selection, place: str
) -> dict[str, Applied]:
    found, skipped = {}, []
    for path in files_in(named):
        if path.suffix.lower() == ".toml" and path not in named:
            continue
        try:
            found[str(path)] = _read(
                open_file(path, given.rules_for(str(path))), keeping, path.stem
            )
        except NoTimesError:
            if path in named:
                raise
            skipped.append(path.name)
    if not found:
        raise NoTimesError(f"{place or 'the list of files'}: no file there holds reading times")
    if skipped:
        message = f"{place}: passed over, as holding no reading times: {', '.join(skipped)}"
        warn(message)
    return found


def _read(opened: Opened, keeping: _Selection, stem: str) -> Applied:
    table, given = opened.table, opened.rules
    if given.format in OWN_READERS:  # Their labels are settled only once all files are read.
        keeping.put_off()
        kept = pd.Series(True, table.frame.index)
    else:
        kept = keeping.apply(table)
    if len(kept) and not kept.any():
        return Applied(
            pd.DataFrame(), kept.index[:0], pd.Series(ledger.UNSELECTED, kept.index), given
        )
    # jsPsych's reader has already used the columns that were named.
    own = replace(given, columns={}) if given.format == JSPSYCH else given
    applied = apply_rules(table, propose_layout(table, own, kept), kept, stem)
    rules = (
        replace(applied.rules, columns=given.columns) if given.format == JSPSYCH else applied.rules
    )
    header = applied.rules.columns["condition"]
    named = given.columns.get("condition") or "cond" in header_key(header)
    applied.times.attrs = {"has_condition": bool(named), "condition_header": header}
    left_out = ledger.join_fates(opened.left_out, applied.left_out)
    return replace(applied, left_out=left_out, rules=rules)


def _entered(found: dict[str, Applied]) -> tuple[Ledger, dict[str, pd.DataFrame]]:
    """The ledger, in the files' order, and each file's times with their entries."""
    parts, frames, start = [], {}, 0
    for name, each in found.items():
        rows = np.concatenate([each.rows, each.left_out.index]).astype(int)
        fates = np.concatenate([np.full(len(each.rows), ledger.KEPT, object), each.left_out])
        order = np.argsort(rows, kind="stable")
        parts.append(
            pd.DataFrame({"row": rows[order], "fate": pd.Series(fates[order], dtype=object)})
        )
        if len(each.times):
            frames[name] = each.times.drop(columns=ENTRY, errors="ignore")
            frames[name][ENTRY] = start + np.argsort(order)[: len(each.rows)]
        start += len(rows)
    names = [Path(name).name for name in found]
    names = names if len(set(names)) == len(names) else list(found)
    files = pd.Categorical.from_codes(
        np.repeat(np.arange(len(parts)), list(map(len, parts))), names
    )
    return Ledger(pd.concat(parts, ignore_index=True).assign(file=files)), frames
