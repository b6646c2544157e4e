"""The sheets of an xlsx workbook."""

import re
import warnings
from collections.abc import Iterator
from datetime import time, timedelta
from io import BytesIO
from typing import Any

from bseq.core.errors import InputError, Location
from bseq.core.words import quoted, suggestion
from bseq.formats.source import Word, tidy_name
from bseq.formats.tables.package import Package
from bseq.formats.tables.sheet import Cell, Sheet, Unreadable
from bseq.formats.tables.typed import typed_cell

_NO_VALUE = Unreadable(
    "this formula has no stored value",
    "open the workbook in a spreadsheet program and save it, or type the value",
)
_NOT_CALCULATED = _NO_VALUE._replace(
    message="this formula has never been calculated: the workbook holds 0 in its place"
)
_ZEROS = (0, time(), timedelta())
_SUM = re.compile(
    r"=(?:ROUND\()?(?:SUBTOTAL\(|SUM\(\w*\[|SUM\(\$?([A-Z]+)\$?\d+:\$?\1\$?\d+)", re.I
)


def workbook_sheets(data: bytes, file: str, wanted: Word | None, most_rows: int) -> list[Sheet]:
    """The one `wanted`, or else those that have any cells. There is always one."""
    try:
        package = Package(data, file)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            sheets = [sheet for sheet in _sheets(package, file, wanted, most_rows) if sheet.rows]
    except InputError:
        raise
    except Exception as error:  # The library has no error of its own for a damaged file.
        message = f"this is no sound xlsx workbook ({type(error).__name__})"
        raise InputError(message, "save it again as .xlsx or .csv", Location(file)) from None
    return sheets or [Sheet(file)]


def _sheets(package: Package, file: str, wanted: Word | None, most_rows: int) -> Iterator[Sheet]:
    from openpyxl import load_workbook

    data = package.data
    book = load_workbook(BytesIO(data), read_only=True, data_only=True)
    written = load_workbook(BytesIO(data), read_only=True) if package.has_formulas else None
    by_name: dict[str, Any] = {tidy_name(one.title): one for one in book.worksheets}
    chosen = [name for name, one in by_name.items() if one.sheet_state == "visible"]
    if wanted is not None:
        chosen = [name for name in by_name if name.casefold() == wanted.text.casefold()]
        if not chosen:
            message = f"the workbook has no sheet {quoted(wanted.text)}"
            raise wanted.error(message, suggestion(wanted.text, by_name))
    for name in chosen:
        stored = by_name[name]
        sheet = Sheet(f"{file}[{name}]" if len(by_name) > 1 else file, most_filled=most_rows)
        sheet.name = name
        # openpyxl tells of neither when it streams a sheet.
        sheet.hidden, sheet.merged = package.layout(stored._worksheet_path)
        if written is None:
            for number, row in enumerate(_rows(stored), 1):
                sheet.add(number, list(map(_cell, row)))
        else:
            _add_with_formulas(sheet, stored, written[stored.title], package.awaits_calculation)
        yield sheet


def _rows(worksheet: Any) -> Any:
    # The stated size is often wrong, and reading would stop at it.
    worksheet.reset_dimensions()
    return worksheet.iter_rows()


def _add_with_formulas(sheet: Sheet, stored: Any, written: Any, awaits_calculation: bool) -> None:
    zeros: list[tuple[int, int]] = []
    calculated = set[int]()
    for number, (results, sources) in enumerate(zip(_rows(stored), _rows(written), strict=True), 1):
        cells = list(map(_cell, results))
        for column, (result, source) in enumerate(zip(results, sources, strict=True)):
            if source.data_type != "f":
                continue
            if result.value is None and result.data_type not in ("s", "str"):
                cells[column] = Cell(str(source.value)[:60], _NO_VALUE)
            elif result.value in _ZEROS and result.data_type != "b":
                zeros.append((number, column))
            else:
                calculated.add(column)
            adds = _SUM.match(str(source.value))
            if adds and (adds[1] or source.column_letter).upper() == source.column_letter:
                sheet.sums.add(number)
        sheet.add(number, cells)
    sheet.zeroed = {column for _, column in zeros} - calculated
    # A program that cannot calculate stores 0 for each formula, and asks the next one to do it.
    if awaits_calculation and not calculated:
        for number, column in zeros:
            sheet.rows[number][column] = Cell("0", _NOT_CALCULATED)


def _cell(stored: Any) -> Cell:
    value = stored.value
    if stored.data_type == "e":
        return Cell(str(value), Unreadable(f"this cell holds {value}", "mend its formula"))
    return typed_cell(value, "" if value is None or type(value) is str else stored.number_format)
