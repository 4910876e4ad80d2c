"""Opening one file of results: which format it has, and the table that it holds."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from psyparse.data.labs import (
    eprime,
    eyetracking,
    ibex,
    ibex_items,
    ibex_rows,
    jspsych,
    linger,
    wide,
)
from psyparse.data.ledger import NO_WORD
from psyparse.data.recipes.rules import (
    EPRIME_LOG,
    IBEX,
    JSON,
    JSPSYCH,
    LINGER,
    OWN_READERS,
    TABLE,
    Rules,
)
from psyparse.data.tables.frames import MissingColumnError, Table, wanted_headers
from psyparse.data.tables.grids import Grid, NoHeaderError, Placing, open_source, text_grid
from psyparse.data.tables.headers import TIMES, header_key
from psyparse.data.tables.records import is_json, json_frame
from psyparse.data.tidy import NoTimesError
from psyparse.errors import InputError
from psyparse.files import NotTextError

_PCIBEX_HEADERS = {"pennelementtype", "pennelementname", "eventtime"}


class ItemsFileError(NoTimesError):
    """A Linger items file or an Ibex script, which `read_stimuli` reads."""


@dataclass(frozen=True, eq=False)
class Opened:
    """A file's table under its own headers, and the fates of the rows that a reader passed over."""

    table: Table
    rules: Rules
    left_out: pd.Series = field(default_factory=lambda: pd.Series(dtype=object))


def open_file(path: Path, rules: Rules) -> Opened:
    place = str(path)
    known = (
        wanted_headers(TIMES, rules.columns) | wide.HEADERS | eyetracking.HEADERS | _PCIBEX_HEADERS
    )
    placing = Placing(rules.sheet, rules.delimiter, rules.header_row, rules.headers)
    try:
        content, encoding = open_source(path, known - {""}, rules.encoding, placing)
    except NotTextError as error:
        raise NoTimesError(error) from None
    rules = rules.with_guesses(encoding=encoding)
    if isinstance(content, Grid):
        return open_grid(content, place, _placed(rules, content), path.stem)
    kind = _format_of(content, path, rules)
    if kind in (IBEX, LINGER):
        frame, others = (ibex.read if kind == IBEX else linger.read)(content, place)
        del content  # which may be hundreds of megabytes
        return _of_reader(frame, others, place, rules.with_guesses(format=kind))
    if kind == EPRIME_LOG:
        grid = eprime.read(content, place)
    elif kind == JSON:
        grid = Grid(json_frame(content, place))
    else:
        try:
            grid = text_grid(content, place, known - {""}, placing)
        except InputError as error:
            names = {header_key(x) for x in re.split(r"[\s,;|]", content[:4000])}
            if names & {"rt", "position"} or rules.headers or isinstance(error, NoHeaderError):
                raise
            raise NoTimesError(error) from None
        rules = _placed(rules, grid)
    del content
    return open_grid(grid, place, rules, path.stem, kind)


def _format_of(text: str, path: Path, rules: Rules) -> str:
    """How the text is split into cells. A table may still turn out to be Ibex's or jsPsych's."""
    if rules.headers or rules.delimiter:
        return TABLE
    if rules.format not in (None, JSPSYCH):
        return str(rules.format)
    if ibex_rows.detect(text):
        return IBEX
    if linger.detect(text):
        return LINGER
    if linger.detect_items(text):
        raise ItemsFileError(f"{path}: a Linger items file, which holds stimuli and no times")
    if eprime.detect(text):
        return EPRIME_LOG
    if path.suffix.lower() == ".js" or ibex_items.detect(text[:5000]):
        raise ItemsFileError(f"{path}: a script, which may hold stimuli but holds no times")
    return JSON if path.suffix.lower() == ".json" or is_json(text) else TABLE


def _placed(rules: Rules, grid: Grid) -> Rules:
    return rules.with_guesses(
        sheet=grid.sheet or None, delimiter=grid.delimiter or None, header_row=grid.header_row
    )


def open_grid(grid: Grid, place: str, rules: Rules, stem: str, kind: str = TABLE) -> Opened:
    """A table of any layout. jsPsych's times are `stem`'s, if they name no other subject."""
    if rules.format in (None, IBEX) and ibex_rows.is_saved_table(grid):
        return _of_reader(*ibex.read(grid, place), place, rules.with_guesses(format=IBEX))
    if rules.format in (IBEX, LINGER):
        raise InputError(f"{place}: not in the recipe's format, {rules.format}")
    grid = linger.name_columns(_without_prefixes(grid))
    if rules.format == JSPSYCH or (
        rules.format is None
        and jspsych.detect(Table(grid, place, {"rt": (), "word": (), "results": ()}))
    ):
        own = {name: header for name, header in rules.columns.items() if header not in ("", name)}
        table = Table(grid, place, TIMES, own)
        frame = jspsych.read(table)
        if "subject" not in frame:
            frame["subject"] = stem + ("_" + frame["session"] if "session" in frame else "")
        others = pd.Series(NO_WORD, table.frame.index.difference(frame.index), object)
        opened = _of_reader(
            frame, others, place, replace(rules, format=JSPSYCH, columns={}), grid.delimiter
        )
        return replace(opened, rules=replace(opened.rules, columns=own))
    return Opened(table := Table(grid, place, {}), _spelt(rules.with_guesses(format=kind), table))


def _of_reader(
    frame: pd.DataFrame, others: pd.Series, place: str, rules: Rules, delimiter: str = ""
) -> Opened:
    table = Table(Grid(frame.reset_index(drop=True), delimiter=delimiter), place, {})
    table.rows = frame.index
    logged = {
        k: f"logged_{v}" for k, v in rules.columns.items() if f"logged_{v}" in frame and k != v
    }
    return Opened(table, _spelt(replace(rules, columns={**rules.columns, **logged}), table), others)


def _spelt(rules: Rules, table: Table) -> Rules:
    """With each named header as the file spells it. An Ibex file may lack a column of another's."""
    columns = {}
    for name, header in rules.columns.items():
        try:
            columns[name] = header and "+".join(table.headers_named(header, name))
        except MissingColumnError:
            if rules.format not in OWN_READERS or name != header:
                raise
            columns[name] = ""
    return replace(rules, columns=columns)


def _without_prefixes(grid: Grid) -> Grid:
    """Gorilla heads the experimenter's own columns *Spreadsheet: item* and the like."""
    bare = [re.sub(r"(?i)^spreadsheet: *", "", header) for header in grid.cells.columns]
    names = [x if bare.count(x) == 1 else y for x, y in zip(bare, grid.cells.columns, strict=True)]
    return replace(grid, cells=grid.cells.set_axis(names, axis=1))
