"""Stimuli: sentences with their item, condition, regions, critical word, control and context."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from psyparse.data.contexts import REPEATED_OPENING, without_opening
from psyparse.data.labs import ibex_items, linger
from psyparse.data.regions import BAR, Regions
from psyparse.data.sheets import guard, layouts
from psyparse.data.sheets.critical import find_critical, marks_named
from psyparse.data.sheets.design import find_labels, merge_repeats
from psyparse.data.sheets.marks import NO_MARKS, Marked, read_marks
from psyparse.data.sheets.markup import without_markup
from psyparse.data.tables import cells, headers
from psyparse.data.tables.frames import Columns, Source, Table, wanted_headers, with_origin
from psyparse.data.tables.grids import Grid, find_layout, frame_grid, open_content, text_grid
from psyparse.data.tables.headers import header_key, label_key
from psyparse.data.tables.records import is_json, json_frame
from psyparse.errors import InputError, warn
from psyparse.files import shipped_folder

_TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".gz", ".xlsx", ".xls", ".rds", ".json")
# The materials of a maze experiment, where distractors may follow the sentence.
_MAZE_LINE = r"(?P<condition>[^;\s]+);(?P<item>[^;\s]+);(?P<sentence>[^;\s]+ [^;]+)"
_ONLY_IN_TIMES = {*headers.TIMES, "response", "trial", "choice", "wordin"} - set(headers.STIMULI)


def read_stimuli(
    source: Source | Iterable[str],
    columns: Columns = None,
    encoding: str | None = None,
    *,
    region_mark: str | None = None,
) -> pd.DataFrame:
    """Read and check stimuli.

    Parameters
    ----------
    source
        A table (CSV, TSV, xlsx, .rds, .RData or a DataFrame), a text file with one sentence a
        line, a Linger items file, an Ibex script, or a list of sentences.
    columns
        psyparse's name for a column, mapped to its header, where that is no usual synonym.
    encoding
        Needed only for a code page that is not western.
    region_mark
        The symbol between regions, or ``"none"`` to read every symbol as text. By default it is
        ``|``, a ``/`` that stands alone, or a symbol that the sentences plainly use so.

    Returns
    -------
    pandas.DataFrame
        `item`, `condition`, `sentence` (free of marks), `context` and `control` as text (empty
        when absent), `critical` (the critical word's position from 1, or NA), then the other
        columns. Stimuli with regions also have `regions` (the sentence with a bar between them)
        and, where known, `region_names` and `critical_region`. Sentences without items are
        numbered from 1.
    """
    rows = None
    if isinstance(source, pd.DataFrame):
        grid, place = frame_grid(source), "the stimuli"
    elif isinstance(source, str | os.PathLike):
        (grid, rows), place = _file_grid(source, columns, encoding), str(source)
    else:
        sentences = list(source)
        if not sentences or not all(isinstance(sentence, str) for sentence in sentences):
            raise InputError("stimuli are a path, a DataFrame or a list of one or more sentences")
        grid, place = frame_grid(pd.DataFrame({"sentence": sentences})), "the sentences"
    # One mapping may serve both the stimuli and the times.
    own = {k: v for k, v in (columns or {}).items() if header_key(k) not in _ONLY_IN_TIMES}
    own = {k: v for k, v in own.items() if header_key(k) != "answer" or v in grid.cells}
    table = Table(grid, place, headers.STIMULI, own)
    table.rows = rows
    said = source.attrs.get("warned", "") if isinstance(source, pd.DataFrame) else ""
    stimuli, said = _checked(table, region_mark, said)
    stimuli = with_origin(stimuli, source)
    stimuli.attrs |= {"warned": said} if said else {}
    return stimuli


def _file_grid(
    path: str | os.PathLike[str], columns: Columns, encoding: str | None
) -> tuple[Grid, pd.Index | None]:
    """The cells of a file, and their lines if the grid is not indexed by those."""
    known = wanted_headers(headers.STIMULI, columns) | layouts.NUMBERED_HEADERS
    text, place = open_content(path, known, encoding), str(path)
    if isinstance(text, Grid):
        return text, None
    if linger.detect_items(text):
        return Grid(linger.read_items(text, place)), None
    if Path(path).suffix.lower() == ".js" or ibex_items.detect(text):
        items = ibex_items.read(text, place)
        return Grid(items.drop(columns="line")), pd.Index(items["line"])
    if is_json(text):
        return Grid(json_frame(text, place)), None
    header = [header_key(cell) for cell in find_layout(text, known)[2] if cell.strip()]
    matches = len(set(header) & known)
    headed = matches >= 2 or header == ["sentence"] or (matches and "\t" in text)
    headed = headed or (len(header) > 1 and header[0] == "item")
    if headed or Path(path).suffix.lower() in _TABLE_SUFFIXES or not text.strip():
        return text_grid(text, place, known), None
    lines = {number: line for number, line in enumerate(text.split("\n"), 1) if cells.clean(line)}
    if lines and all(re.match(r"\s*\(?\d{1,4}[a-z]?[.)]\s+\D", line) for line in lines.values()):
        return Grid(_numbered_list(lines)), None
    if lines and all(re.match(_MAZE_LINE, line) for line in lines.values()):
        return Grid(pd.Series(lines, dtype=object).str.extract(_MAZE_LINE)), None
    if len(lines) > 1 and all("\t" in line.strip() for line in lines.values()):
        raise InputError(f"{path}: columns without a header; add one (item, condition, sentence)")
    return Grid(pd.DataFrame({"sentence": lines}, dtype=object)), None


def _numbered_list(lines: dict[int, str]) -> pd.DataFrame:
    """Sentences numbered as in a paper: ``(1a) The horse fell.``"""
    pattern = r"\s*\(?(?P<item>\d+)(?P<condition>[a-z]?)[.)]\s+(?P<sentence>.*)"
    return pd.Series(lines, dtype=object).str.extract(pattern)


def _checked(table: Table, region_mark: str | None, said: str) -> tuple[pd.DataFrame, str]:
    """The stimuli, and the cause of any warning about their sentences."""
    layouts.gather_sentences(table)
    table.require("sentence")
    if (table.text("control") != "").any():
        table.require("item")
    sentences = _sentences(table, region_mark)
    sentence = pd.Series([" ".join(each.words) for each in sentences], table.frame.index, object)
    if (sentence == "").any():
        raise table.error(sentence == "", "sentence is empty")
    said = guard.check_sentences(table, sentence, region_mark == NO_MARKS, said)
    context = table.text("context").mask(lambda x: x == "NA", "")  # R's way of writing "none"
    marked = read_marks([without_markup(text) for text in context], region_mark)[0]
    context = pd.Series([" ".join(each.words) for each in marked], context.index, object)

    frame = find_labels(table, sentence + "\n" + context)
    frame = frame.assign(sentence=sentence, context=_read_once(table, context, sentence))
    if (table.text("control") != "").any() and (frame["condition"] == "").all():
        table.require("condition")
    frame["control"] = _controls(table, frame)
    frame = frame.astype(str)
    frame["critical"] = find_critical(table, sentences)
    own = list(frame.columns[2:])
    frame = frame.assign(**_region_columns(sentences, frame["critical"]))
    taken = [name for name in table.frame if header_key(name) in map(header_key, frame.columns)]
    others = table.others(taken if "regions" in frame else frame.columns)
    if "regions" in frame:
        others.pop("region_names", None)
    frame = pd.concat([frame, pd.DataFrame(others, index=frame.index)], axis=1)
    return merge_repeats(table, frame, own).reset_index(drop=True), said


def _read_once(table: Table, context: pd.Series, sentence: pd.Series) -> pd.Series:
    kept = pd.Series(list(map(without_opening, context, sentence)), context.index, object)
    if (kept != context).any():
        warn(str(table.error(kept != context, REPEATED_OPENING)))
    return kept


def _sentences(table: Table, region_mark: str | None) -> list[Marked]:
    """Each row's words and regions. Regions may stand in the sentence, or in other columns."""
    texts = [without_markup(text) for text in table.text("sentence")]
    given = zip(texts, *map(table.text, ("regions", "region_names", "timed_regions")), strict=True)
    written = [Regions.read(*row) for row in given]
    if any(written):  # as psyparse writes them, so the marks are out already
        for row, regions, cell in zip(
            table.frame.index, written, table.text("regions"), strict=True
        ):
            if not regions and BAR in cell:
                raise table.error(
                    table.frame.index.to_series() == row, "regions is not the sentence with bars"
                )
        return [Marked(x.split(), cut, None) for x, cut in zip(texts, written, strict=True)]
    sentences, notes = read_marks(texts, region_mark, marks_named(table))
    for note in notes:
        warn(f"{table.place}: {note}")
    if region_mark == NO_MARKS or any(sentence.regions for sentence in sentences):
        return sentences
    beside = [table.text(name) for name in table.frame if name not in headers.STIMULI]
    if numbered := layouts.numbered_columns(table):
        beside.insert(0, layouts.joined_columns(table, numbered))
    for column in beside:
        if column.str.contains(r"[|/*_\x02].*[|/*_\x02]").any() or region_mark:
            cuts = read_marks([without_markup(text) for text in column], region_mark)[0]
            pairs = list(zip(sentences, cuts, strict=True))
            cut = [(own, other) for own, other in pairs if other.regions]
            if cut and all(_letters(own) == _letters(other) for own, other in cut):
                return [own._replace(regions=other.regions) for own, other in pairs]
    return sentences


def _letters(sentence: Marked) -> list[str]:
    return list(map(cells.letters, sentence.words))


def _region_columns(sentences: list[Marked], critical: pd.Series) -> dict[str, pd.Series]:
    if not any(sentence.regions for sentence in sentences):
        return {}
    rows = critical.index
    columns = {"regions": pd.Series([x.regions.written(x.words) for x in sentences], rows, str)}
    if any(sentence.regions.names for sentence in sentences):
        columns["region_names"] = pd.Series(
            [BAR.join(x.regions.names) for x in sentences], rows, str
        )
    if any(sentence.regions.timed for sentence in sentences):
        timed = [" ".join(map(str, x.regions.timed)) for x in sentences]
        columns["timed_regions"] = pd.Series(timed, rows, str)
    if critical.notna().any():
        numbers = [
            sentence.regions.of_word(at) if sentence.regions and pd.notna(at) else None
            for sentence, at in zip(sentences, critical, strict=True)
        ]
        columns["critical_region"] = pd.Series(numbers, rows, "Int64")
    return columns


def _controls(table: Table, frame: pd.DataFrame) -> pd.Series:
    conditions = set(frame["condition"])
    by_key = {label_key(condition): condition for condition in frame["condition"].unique()}
    written = table.text("control")

    def resolve(label: str) -> str:
        if label in conditions or not label:
            return label
        if label_key(label) in by_key:
            return by_key[label_key(label)]
        if label.casefold() in cells.MISSING:
            return ""
        names = ", ".join(sorted(conditions)[:12])
        raise table.error(written == label, f"control {label!r} is none of the conditions: {names}")

    control = cells.by_value(written, resolve)
    control = control.mask(control == frame["condition"], "")  # a column filled all the way down
    present = pd.MultiIndex.from_frame(frame[["item", "condition"]])
    lacking = (control != "") & ~pd.MultiIndex.from_arrays([frame["item"], control]).isin(present)
    if lacking.any():
        row = lacking.idxmax()
        cause = f"item {frame['item'][row]!r} has no sentence in its control, {control[row]!r}"
        warn(str(table.error(lacking, cause)))
    return control


def bundled_stimuli(name: str) -> Path:
    """The file of one of psyparse's own stimulus sets, by its name with or without the ending."""
    folder = shipped_folder("stimuli")
    sets = [path for path in sorted(folder.iterdir()) if path.suffix in (".csv", ".txt")]
    for path in sets:
        if name in (path.name, path.stem):
            return path
    names = ", ".join(path.stem for path in sets)
    raise InputError(f"no bundled stimuli are called {name!r}; there are {names}")
