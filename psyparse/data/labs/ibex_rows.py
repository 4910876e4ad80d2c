"""The rows of an Ibex or PCIbex results file, with the names that it gives their fields."""

import csv
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

from psyparse.data.tables.grids import Grid, cell_text, lines_of
from psyparse.data.tables.headers import TIMES, header_key, known_headers
from psyparse.errors import InputError

# Fields of every row, counted from 0, and those that PCIbex adds.
CONTROLLER, NUMBER, ELEMENT, TYPE, GROUP = 2, 3, 4, 5, 6
KIND, NAME, PARAMETER, VALUE, EVENT_TIME, LOGGED = 7, 8, 9, 10, 11, 12

_ROW = re.compile(
    r'^"?\d[\d.,E+]{6,14}"?([,;\t]) ?"?[\w-]+"?\1 ?"?[A-Za-z][\w-]*"?\1 ?"?\d+"?\1 ?"?\d+"?\1',
    re.MULTILINE,
)
_JSON_ROW = re.compile(r'^\[\s*(?:true|false)\s*,\s*[^,\[\n]+,\s*\[\s*"', re.MULTILINE)
_COLUMN = re.compile(r"#\s*(\d{1,3})\.\s*(.*)")
# Ibex escapes commas and control characters and nothing else, not even %.
_ESCAPE = re.compile(r"%(2[Cc]|[01][0-9A-F]|7F)")
_PENN_HEADERS = (
    ".*recep.*|time.*received|time", "md5.*|.*hash.*", "controller.*", "ordernumber.*|itemnumber",
    ".*elementnumber", "label|type", "latinsquaregroup|group", "pennelementtype",
    "pennelementname", "parameter", "value", "eventtime",
)  # fmt: skip
_PENN_HEADER_ROW = re.compile(r"^[^#\n]*penn.?element.?type", re.IGNORECASE | re.MULTILINE)
_HEADERS = known_headers(TIMES)


class Row(NamedTuple):
    line: int
    fields: list[str]
    names: tuple[str, ...]
    #: The headers and cells of columns that someone put before Ibex's own.
    added: tuple[tuple[str, str], ...] = ()

    def clean(self, index: int) -> str:
        """A field as it was before Ibex escaped it."""
        return unescape(self.fields[index]).strip()


def unescape(field: str) -> str:
    """Text with the commas and control characters that Ibex wrote as ``%XX``."""
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), field) if "%" in field else field


def detect(text: str) -> bool:
    """Whether `text` is Ibex or PCIbex results."""
    top = text[: 2**18]
    first = {header_key(cell) for cell in re.split("[,;\t]", top.partition("\n")[0])}
    if len(first & _HEADERS) > 1 or _PENN_HEADER_ROW.search(top[:5000]):
        return False  # a table that was made from such results
    return bool(_ROW.search(top) or _JSON_ROW.search(top))


def is_saved_table(grid: Grid) -> bool:
    """Whether a table is PCIbex's results with a header, as its own R function reads them.

    Or Ibex's, if rows of several kinds stand under a header that suits only one.
    """
    return bool(_standard_columns(grid) or _controller_column(grid))


def _controller_column(grid: Grid) -> int:
    keys = [header_key(header) for header in grid.cells.columns]
    for at in range(CONTROLLER, len(keys) - 9):
        if keys[at].startswith("controller"):
            kinds = set(map(cell_text, grid.cells.iloc[:5000, at]))
            numbered = all(cell_text(x).isdecimal() for x in grid.cells.iloc[:5000, at + 1])
            return at if numbered and len(kinds) > 1 and kinds & {"DashedSentence", "Maze"} else 0
    return 0


def _rows_under_header(grid: Grid) -> Iterator[Row]:
    start = _controller_column(grid) - CONTROLLER
    for line, *row in grid.cells.itertuples(name=None):
        fields = [cell_text(cell) for cell in row]
        while len(fields) > start + GROUP + 1 and fields[-1] in ("", "NA"):
            fields.pop()
        added = zip(grid.cells.columns[:start], fields, strict=False)
        yield Row(line, fields[start:], (), tuple(pair for pair in added if pair[0]))


def _standard_columns(grid: Grid) -> list[int]:
    """Where a table has the twelve columns of every PCIbex row; empty unless it has them all."""
    keys = [header_key(header) for header in grid.cells.columns]
    found = [[i for i, key in enumerate(keys) if re.fullmatch(x, key)] for x in _PENN_HEADERS]
    return [places[0] for places in found] if all(found) else []


def rows_of(source: str | Grid, place: str) -> Iterator[Row]:
    """The rows of a results file, comma-separated or JSON, or of a table saved from one."""
    if isinstance(source, Grid):
        if not (first := _standard_columns(source)):
            return _rows_under_header(source)
        rest = [i for i, name in enumerate(source.cells.columns) if name and i not in first]
        cells = source.cells.iloc[:, first + rest]
        names = tuple(cells.columns)
        return (
            Row(line, [cell_text(cell) for cell in row], names)
            for line, *row in cells.itertuples(name=None)
        )
    return (_json_rows if _JSON_ROW.search(source[: 2**18]) else _text_rows)(source, place)


def _text_rows(text: str, place: str) -> Iterator[Row]:
    first = _ROW.search(text)
    delimiter = first[1] if first else ","
    names: tuple[str, ...] = ()
    started = False
    for number, line in enumerate(lines_of(text), 1):
        if not line[:1].isdigit() and line.lstrip().startswith(("#", '"#')):
            # A later block of names restates only the columns that changed.
            if (column := _COLUMN.match(line.strip().replace('"', ""))) and int(column[1]):
                index, name = int(column[1]) - 1, column[2].rstrip(",;\t").rstrip(".")
                padded = names + ("",) * (index - len(names))
                names = (*padded[:index], name, *padded[index + 1 :])
            continue
        fields = _split(line, delimiter)
        if len(fields) > GROUP and fields[NUMBER].isdecimal():
            started = True
            yield Row(number, fields, names)
        elif any(fields) and (started or fields[0].isdecimal()):
            raise InputError(f"{place}, line {number}: not an Ibex row, or one that is cut short")


def _split(line: str, delimiter: str) -> list[str]:
    """Ibex never quotes, but a spreadsheet that saves its file again does, and pads the rows."""
    line = line.strip().rstrip(delimiter)
    fields = line.split(delimiter)
    if '"' in line and (
        line[0] == '"' or '""' in line or (delimiter != "," and f'{delimiter}"' in line)
    ):
        with suppress(csv.Error):
            fields = next(csv.reader([line], delimiter=delimiter, strict=True))
    if len(fields) > GROUP and " " in fields[1] + fields[NUMBER]:  # a space round each comma
        return [field.strip() for field in fields]
    return fields


def _json_rows(text: str, place: str) -> Iterator[Row]:
    received = ""
    for number, line in enumerate(lines_of(text), 1):
        if line[:20].split()[:3] == ["#", "Results", "on"]:
            received = _timestamp(" ".join(line.split()[3:]).rstrip("."))
        if line.startswith("#") or not line.strip():
            continue
        try:
            _, _, names, rows, participant, *_ = json.loads(line)
            start = [received or f"line{number}", str(participant)]
            for row in rows:
                fields = ["NULL" if x is None else str(x) for _, x in row]
                if len(fields) + 2 <= GROUP:
                    raise ValueError
                yield Row(number, start + fields, ("", "", *(str(names[i]) for i, _ in row)))
        except (ValueError, TypeError, LookupError, RecursionError):
            raise InputError(
                f"{place}, line {number}: Ibex's JSON is damaged or cut short"
            ) from None
        received = ""


def _timestamp(date: str) -> str:
    """Seconds since 1970, as the comma-separated file has them, so that subjects agree."""
    for layout in ("%A %B %d %Y %H:%M:%S UTC", "%a, %d %b %Y %H:%M:%S GMT"):
        try:
            return str(int(datetime.strptime(date, layout).replace(tzinfo=UTC).timestamp()))
        except ValueError:
            continue
    return ""
