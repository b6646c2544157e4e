"""The workbook of a made-up coating plant."""

from collections.abc import Sequence
from datetime import date, timedelta
from random import Random
from typing import NamedTuple

from bseq.report.planner_book import TitledSheet, planner_book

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
    return planner_book(
        [
            TitledSheet("Orders", "Powder coating: open orders, week 9", rows),
            TitledSheet("Rates", "Line speed by colour", rates),
            TitledSheet("Changeovers", "Colour changes, in minutes", _changeovers(products)),
        ]
    )
