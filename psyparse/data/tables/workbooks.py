"""The sheets of an Excel workbook, old (.xls) or new (.xlsx)."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

#: Gives a sheet's rows from the top, each time that it is called.
Sheet = Callable[[], Iterable[Iterable[object]]]


def sheets_of(content: bytes, check_size: Callable[[int], None]) -> dict[str, Sheet]:
    """Each sheet by its title. `check_size` is told how large the workbook is once unpacked."""
    if not content.startswith(b"PK"):
        import xlrd

        old = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)
        return {sheet.name: partial(_old_rows, sheet) for sheet in old.sheets()}
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and validation, which are not read
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()
    return {sheet.title: partial(sheet.iter_rows, values_only=True) for sheet in book.worksheets}


def _old_rows(sheet: Any) -> Iterator[list[object]]:
    """xlrd gives errors, truth values and dates as numbers, which could pass for times."""
    import xlrd

    spelt: dict[int, Callable[[Any], object]] = {
        xlrd.XL_CELL_ERROR: xlrd.error_text_from_code.get,
        xlrd.XL_CELL_BOOLEAN: bool,
        xlrd.XL_CELL_DATE: lambda days: xlrd.xldate_as_datetime(days, sheet.book.datemode),
    }
    for row in sheet.get_rows():
        yield [spelt[cell.ctype](cell.value) if cell.ctype in spelt else cell.value for cell in row]
