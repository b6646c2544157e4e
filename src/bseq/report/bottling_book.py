"""The workbook of a made-up bottling plant."""

from datetime import date, timedelta
from random import Random
from typing import NamedTuple

from bseq.report.planner_book import TitledSheet, planner_book

_MONDAY, _DAYS, _ORDERS = date(2027, 3, 1), 5, 54
_LINES = ("north", "centre", "south")


class _Drink(NamedTuple):
    name: str
    colour: str
    # How much of its taste it leaves in the pipes.
    flavour: int
    # Thousands of bottles an hour on each line, or None where the line cannot fill it.
    rates: tuple[int | None, ...]
    # How often it is ordered this week, beside the others.
    demand: int
    allergen: str = "none"


_RANGE = (
    _Drink("Water", "#f7fbff", 0, (12, 9, None), 5),
    _Drink("Soda", "#4a98d3", 0, (12, 9, None), 4),
    _Drink("Lemonade", "#f3dd4e", 1, (10, 8, None), 4),
    _Drink("Apple", "#7fb548", 2, (None, 8, 6), 3),
    _Drink("Orange", "#f0922b", 2, (None, 8, 6), 4),
    _Drink("Cherry", "#a3204a", 3, (None, 7, 6), 2),
    _Drink("Cola", "#4a2c20", 4, (10, 8, None), 4),
    _Drink("Oat drink", "#eadbbd", 1, (None, None, 5), 2, "gluten"),
    _Drink("Nut drink", "#b98d63", 1, (None, None, 5), 2, "nuts"),
)
_CUSTOMERS = ("Supermarkets", "Discount stores", "Wholesaler", "Hotel supply", "Export")


def _orders() -> list[list[object]]:
    random = Random(1)
    rows: list[list[object]] = [["Order no", "Customer", "Drink", "Bottles", "Ship date"]]
    for index in range(_ORDERS):
        [drink] = random.choices(_RANGE, [drink.demand for drink in _RANGE])
        bottles = 500 * round(max(filter(None, drink.rates)) * random.uniform(6, 9))
        due = _MONDAY + timedelta(min(_DAYS - 1, (index + 5) * _DAYS // _ORDERS))
        rows.append([101 + index, random.choice(_CUSTOMERS), drink.name, bottles, due])
    return rows


def bottling_book() -> bytes:
    drinks = [(one.name, one.flavour, one.allergen, one.colour) for one in _RANGE]
    rates = [(one.name, *(1000 * rate if rate else "x" for rate in one.rates)) for one in _RANGE]
    return planner_book(
        [
            TitledSheet("Orders", "Bottling: open orders, week 9", _orders()),
            TitledSheet(
                "Drinks",
                "What each drink leaves in the pipes, and its colour in charts",
                [("Drink", "Flavour", "Allergen", "Colour"), *drinks],
            ),
            TitledSheet(
                "Rates",
                "Bottles per hour; x where the line cannot fill the drink",
                [("Drink", *_LINES), *rates],
            ),
        ]
    )
