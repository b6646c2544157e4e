"""Rows as a workbook that is ready to print."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from io import BytesIO
from math import ceil
from textwrap import wrap
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.properties import PageSetupProperties

from bseq.core.tables import Percentage
from bseq.core.words import columns_of
from bseq.report.changes import ADDED, KEPT, MOVED, NEWLY_LATE
from bseq.report.tables import LATE, Rows, Value, cell_text

_WIDEST, _ROWS_MEASURED = 60, 500
# More characters across a page would be too small to read.
_PAGE_WIDTH = 220
_LINE_HEIGHT, _MOST_LINES = 15, 20
# Excel keeps so many digits of a number.
_DIGITS = 15
_BOLD, _HEADER_FILL = Font(name="Calibri", size=11, bold=True), PatternFill("solid", "E7E6E6")
_TINTS = {LATE: "FFD9D9", NEWLY_LATE: "FFB3B3", MOVED: "FFEBB0", ADDED: "CDEFD3", KEPT: "EDEDED"}
_FILLS = {mark: PatternFill("solid", tint) for mark, tint in _TINTS.items()}
_WRAPPED, _RIGHT = Alignment(wrap_text=True, vertical="top"), Alignment(horizontal="right")
_INDENTED = Alignment(horizontal="left", indent=1)


def _number_format(value: Value) -> str:
    match value:
        case datetime():
            return "ddd yyyy-mm-dd hh:mm" + ":ss" * bool(value.second)
        case date():
            return "ddd yyyy-mm-dd"
        case time():
            return "hh:mm" + ":ss" * bool(value.second)
        case timedelta():
            return "[h]:mm" + ":ss" * bool(value.seconds % 60)
        case Percentage():
            return "0%" if (value * 100).denominator == 1 else "0.00%"
        case float() if abs(value) >= 0.1 and value != round(value, 6):
            return "0.00"
    return "General"


def _width(value: Value) -> int:
    if isinstance(value, date | time | timedelta):
        return len(_number_format(value)) - 1
    if isinstance(value, Percentage):
        return len(f"{float(value):.2%}")
    if isinstance(value, float) and _number_format(value) == "0.00":
        return len(f"{value:.2f}")
    return 0 if value is None else columns_of(str(value))


def _cell(sheet: Any, value: Value, mark: str | None = None) -> Any:
    if isinstance(value, int) and abs(value) >= 10**_DIGITS:
        value = str(value)
    if isinstance(value, str | bool):
        cell = WriteOnlyCell(sheet, text := cell_text(value))
        cell.data_type = "s"  # Even =1+1 stays text.
        cell.alignment = _WRAPPED if len(text) > _WIDEST or "\n" in text else _INDENTED
    elif mark or _number_format(value) != "General":
        cell = WriteOnlyCell(sheet)
        cell.value = float(value) if isinstance(value, Percentage) else value
        cell.number_format = _number_format(value)
    else:
        return value
    if mark:
        cell.fill = _FILLS[mark]
    return cell


def _header(sheet: Any, columns: Sequence[Sequence[Value]]) -> Iterator[Any]:
    for header, *values in columns:
        cell = _cell(sheet, "" if header is None else str(header))
        cell.font, cell.fill = _BOLD, _HEADER_FILL
        if not any(isinstance(value, str | bool) for value in values):
            cell.alignment = _RIGHT
        yield cell


def _set_widths(sheet: Any, columns: Sequence[Sequence[Value]]) -> None:
    widths = [min(_WIDEST, max(map(_width, column))) + 2 for column in columns]
    for index, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(index)].width = width
    sheet.page_setup.fitToWidth = ceil(sum(widths) / _PAGE_WIDTH)


def _line_count(row: Sequence[Value]) -> int:
    """Not every spreadsheet makes a row taller for wrapped text."""
    long = (text for text in row if isinstance(text, str) and len(text) > _WIDEST)
    return min(_MOST_LINES, max((len(wrap(text, _WIDEST)) for text in long), default=1))


def _set_up_pages(sheet: Any, title: str) -> None:
    sheet.freeze_panes = "A2"
    sheet.print_title_rows, sheet.print_title_cols = "1:1", "A:A"
    sheet.print_options.gridLines = True
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_margins = PageMargins(0.4, 0.4, 0.7, 0.7, header=0.3, footer=0.3)
    # In a page's header, & begins a code, and Excel takes 255 characters.
    sheet.oddHeader.left.text = title[:120].replace("&", "&&") or None
    sheet.oddFooter.right.text = "&A, page &P of &N"


def workbook_bytes(
    sheets: Mapping[str, Rows], title: str, marked: Mapping[str, Mapping[int, str]]
) -> bytes:
    book = Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet, stand_out = book.create_sheet(name), marked.get(name, {})
        _set_up_pages(sheet, title)
        columns = list(zip(*rows[:_ROWS_MEASURED], strict=True))
        _set_widths(sheet, columns)
        sheet.append(list(_header(sheet, columns)))
        for index, row in enumerate(rows[1:], 1):
            if (lines := _line_count(row)) > 1:
                sheet.row_dimensions[index + 1].height = lines * _LINE_HEIGHT
            sheet.append([_cell(sheet, value, stand_out.get(index)) for value in row])
    out = BytesIO()
    book.save(out)
    return out.getvalue()
