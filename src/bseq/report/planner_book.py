"""A workbook laid out as a planner keeps one: on each sheet a title, a blank row and a table."""

from collections.abc import Iterable, Sequence
from io import BytesIO
from typing import NamedTuple

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter


class TitledSheet(NamedTuple):
    name: str
    title: str
    rows: Sequence[Sequence[object]]


def _add_sheet(book: Workbook, name: str, title: str, rows: Sequence[Sequence[object]]) -> None:
    sheet = book.create_sheet(name)
    for row in ([title], [], *rows):
        sheet.append(row)
    sheet["A1"].font = Font(name="Calibri", size=14, bold=True)
    sheet.freeze_panes = "B4"
    for index, column in enumerate(sheet.iter_cols(min_row=3), 1):
        header, *cells = column
        header.font = Font(name="Calibri", size=11, bold=True)
        header.fill = PatternFill("solid", "E7E6E6")
        if not all(isinstance(cell.value, str | None) for cell in cells):
            for text in (cell for cell in column if isinstance(cell.value, str)):
                text.alignment = Alignment(horizontal="right")
        widest = max(len(str(cell.value)) for cell in column)
        sheet.column_dimensions[get_column_letter(index)].width = widest + 3


def planner_book(sheets: Iterable[TitledSheet]) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    for sheet in sheets:
        _add_sheet(book, *sheet)
    out = BytesIO()
    book.save(out)
    return out.getvalue()
