"""The workbook of a made-up coating plant, laid out as a planner keeps one."""

from collections.abc import Sequence
from datetime import date, timedelta
from io import BytesIO
from random import Random
from typing import NamedTuple

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

_MONDAY = date(2027, 3, 1)


class _Product(NamedTuple):
    colour: str
    pieces_an_hour: int
    # How often it is ordered this week, beside the others.
    demand: int
    metallic: bool = False


# From light to dark.
_RANGE = (
    _Product("White", 420, 5),
    _Product("Ivory", 400, 2),
    _Product("Yellow", 360, 2),
    _Product("Orange", 360, 0),
    _Product("Silver", 300, 3, metallic=True),
    _Product("Gold", 280, 0, metallic=True),
    _Product("Red", 340, 3),
    _Product("Green", 380, 2),
    _Product("Blue", 380, 3),
    _Product("Brown", 400, 0),
    _Product("Anthracite", 440, 3),
    _Product("Black", 450, 4),
)
_PARTS = {
    "Bicycle works": ("Frame", "Fork", "Carrier"),
    "Shelving plant": ("Upright", "Shelf 900", "Bracket"),
    "Lamp factory": ("Shade", "Base plate"),
    "Fence builder": ("Post cap", "Gate hinge"),
    "Radiator works": ("End cover", "Top grille"),
    "Garden furniture": ("Chair leg", "Armrest"),
}


def _orders(count: int, days: int) -> list[list[object]]:
    random = Random(1)
    rows: list[list[object]] = [["Order no", "Customer", "Part", "Colour", "Pieces", "Ship date"]]
    for index in range(count):
        [product] = random.choices(_RANGE, [product.demand for product in _RANGE])
        customer = random.choice(list(_PARTS))
        part, pieces = random.choice(_PARTS[customer]), random.randrange(240, 540, 20)
        due = _MONDAY + timedelta(index * days // count)
        rows.append([f"SO-{1041 + index}", customer, part, product.colour, pieces, due])
    return rows


def _minutes(before: _Product, after: _Product) -> int:
    """Going darker needs a blow-down, going lighter a wash, and flake a full clean."""
    if before == after:
        return 0
    steps = _RANGE.index(after) - _RANGE.index(before)
    return 45 if steps < -5 else 30 if before.metallic else 25 if steps < 0 else 10


def _changeovers(products: Sequence[_Product]) -> list[list[object]]:
    return [
        ["from \\ to", *(product.colour for product in products)],
        ["start", *(10 for _ in products)],
        *([one.colour, *(_minutes(one, after) for after in products)] for one in products),
    ]


def _add_sheet(book: Workbook, name: str, title: str, rows: Sequence[Sequence[object]]) -> None:
    sheet = book.create_sheet(name)
    for row in ([title], [], *rows):
        sheet.append(row)
    sheet["A1"].font = Font(name="Calibri", size=14, bold=True)
    sheet.freeze_panes = "B4"
    for index, (header, *cells) in enumerate(sheet.iter_cols(min_row=3), 1):
        header.font = Font(name="Calibri", size=11, bold=True)
        header.fill = PatternFill("solid", "E7E6E6")
        if not isinstance(cells[0].value, str):
            header.alignment = Alignment(horizontal="right")
        widest = max(len(str(cell.value)) for cell in (header, *cells))
        sheet.column_dimensions[get_column_letter(index)].width = widest + 3


def order_book(orders: int, days: int, bare: bool) -> bytes:
    """So many orders, due on so many days. The same sizes give the same data.

    A `bare` one has no totals row, and only the colours that are ordered.
    """
    rows = _orders(orders, days)
    products = [one for one in _RANGE if not bare or any(one.colour in row for row in rows)]
    if not bare:
        pieces = sum(cell for row in rows for cell in row if isinstance(cell, int))
        rows.append(["Total", None, None, None, pieces])
    rates = [("Colour", "Pieces per hour"), *((p.colour, p.pieces_an_hour) for p in products)]
    book = Workbook()
    book.remove(book.worksheets[0])
    _add_sheet(book, "Orders", "Powder coating: open orders, week 9", rows)
    _add_sheet(book, "Rates", "Line speed by colour", rates)
    _add_sheet(book, "Changeovers", "Colour changes, in minutes", _changeovers(products))
    out = BytesIO()
    book.save(out)
    return out.getvalue()
