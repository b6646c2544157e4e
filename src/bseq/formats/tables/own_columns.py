"""The user's own columns of jobs and classes, as attributes.

Nobody has asked for them yet, so they settle nothing for the table, and no cell is an error.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction
from functools import partial

from bseq.core.attributes import (
    Attribute,
    Kind,
    LazyAttributes,
    Unread,
    attribute_key,
    with_sign_spelt,
    without_brackets,
)
from bseq.core.errors import Fault, InputError
from bseq.core.numbers import Number, simplest
from bseq.core.words import quoted
from bseq.formats import values
from bseq.formats.source import Findings
from bseq.formats.tables import units
from bseq.formats.tables.dates import is_date
from bseq.formats.tables.headers import Header
from bseq.formats.tables.numerals import readings, span_of, spelt_parts, split_unit
from bseq.formats.tables.sheet import BLANKS, Cell, Sheet, Unreadable
from bseq.formats.tables.spelling import Spelling
from bseq.formats.tables.table import Table

_LENGTHS = {"m", "mm", "cm", "µm", "μm", "um", "in", "gsm", "°c", "°f"}
_OF_TIME = {"in", "time", "duration", "dauer", "zeit"}
# Spreadsheets count days from 1900, so that these are the years 1954 to 2118.
_DAY_NUMBERS = range(20_000, 80_000)


def attributes_reader(
    table: Table, header: Header, rows: Sequence[int], fields: Collection[str]
) -> Callable[[int], Iterable[Attribute]]:
    """Of all columns but those of `fields`, which the job or the class holds already."""
    held = {column for name, column in header.columns.items() if name in fields}
    names = _names(header, [column for column in range(len(header.names)) if column not in held])
    if not names:
        return lambda row: ()
    return partial(LazyAttributes, Unread(_Kept(table, names, rows)))


class _Kept:
    """Most runs never ask, so a cell is kept as its bare text where that says all."""

    def __init__(self, table: Table, names: Mapping[int, str], rows: Sequence[int]) -> None:
        sheet = table.sheet
        self.names, self.spelling = names, table.spelling.aside(Findings())
        self.spelling.sheet = Sheet(sheet.file, delimiter=sheet.delimiter)
        self.rows = {
            row: [cell.text if cell.value is None else tuple(cell) for cell in sheet.rows[row]]
            for row in rows
        }

    def __call__(self) -> dict[int, tuple[Attribute, ...]]:
        self.spelling.sheet.rows = {
            row: [Cell(cell) if isinstance(cell, str) else Cell._make(cell) for cell in cells]
            for row, cells in self.rows.items()
        }
        # "Width min" beside "Width max" is a minimum.
        taken = set(self.names.values())
        columns = [
            _Column(
                self.spelling, column, name, name.endswith("min") and f"{name[:-3]}max" in taken
            )
            for column, name in self.names.items()
        ]
        return {row: tuple(filter(None, (one.read(row) for one in columns))) for row in self.rows}


def _names(header: Header, columns: Sequence[int]) -> dict[int, str]:
    """`width` for "Width (mm)", unless it takes the bracket to tell two columns apart."""
    bare = {column: without_brackets(header.label(column)) for column in range(len(header.names))}
    uses, seen = Counter(map(attribute_key, bare.values())), Counter[str]()
    names = {}
    for column in columns:
        is_plain = attribute_key(bare[column]) and uses[attribute_key(bare[column])] == 1
        words = units.words_in(with_sign_spelt(bare[column] if is_plain else header.label(column)))
        if name := "_".join(word for word in words if word != "/"):
            seen[name] += 1
            names[column] = f"{name}_{seen[name]}" if seen[name] > 1 else name
    return names


def looks_like_an_amount(text: str) -> bool:
    """Whether a text is rather a number or a time that could not be read, or a formula's error."""
    amount, unit = split_unit(text.lstrip("-−"))
    is_number = readings(amount) and (_is_measure(unit) if unit else not text.isdigit())
    is_time = spelt_parts(text) or span_of(Cell(text)) is not None or is_date(Cell(text))
    is_error = text == "#N/A" or (text[:1] == "#" and text[-1] in "!?")
    return bool(is_number or is_time or is_error)


def _is_measure(unit: str) -> bool:
    return unit.casefold() in _LENGTHS or unit == "%" or units.measure(unit) is not None


def _size_and_unit(cell: Cell) -> tuple[str, str]:
    """Without the sign. A third that a sheet has calculated has the text 1/3, and no unit."""
    text = cell.text[values.is_negative(cell.text) :]
    return (text, "") if isinstance(cell.value, Fraction) else split_unit(text)


def _names_unit(label: str, unit: str) -> bool:
    kind, words = units.measure(unit), units.words_in(unit)
    return kind == units.measure(label) if kind else set(words) <= set(units.words_in(label))


def _is_a_date(cell: Cell) -> bool:
    return isinstance(cell.value, date | None) and is_date(cell) and not cell.text.isdigit()


class _Column:
    def __init__(self, spelling: Spelling, column: int, name: str, is_least: bool) -> None:
        self.sheet, self.column, self.name = spelling.sheet, column, name
        self.label, self.is_least = spelling.labels[column], is_least
        self.spelling = spelling.aside(Findings())
        cells = {self.sheet.cell(row, column) for row in self.sheet.rows}
        unsigned = [cell._replace(text=cell.text.lstrip("-−")) for cell in cells]
        if amounts := [c for c in unsigned if c.text[:1].isdigit() and not c.text.isdigit()]:
            self.spelling.learn(amounts)
        self.measures = {_size_and_unit(cell)[1] for cell in amounts} - {""}
        self.bare = [cell.text for cell in unsigned if readings(cell.text)]
        self.has_dates = any(map(_is_a_date, cells))
        words = units.words_in(self.label)
        ends_in_min = words[1:] and words[-1] == "min" and self.label.rstrip()[-1] not in ")]）"
        self.may_be_minutes = bool(ends_in_min and not is_least and _OF_TIME.isdisjoint(words))
        # A column repeats its values, and the first cell of each stands for all.
        self.known: dict[Cell, Attribute | None] = {}

    def read(self, row: int) -> Attribute | None:
        cell = self.sheet.cell(row, self.column)
        if cell not in self.known:
            is_blank = cell.text in BLANKS and cell.value is None
            self.known[cell] = None if is_blank else self._attribute(row, cell)
        return self.known[cell]

    def _attribute(self, row: int, cell: Cell) -> Attribute:
        text = Attribute(self.name, "text", cell.text, self.sheet.locate(row, self.column + 1))
        if isinstance(cell.value, Unreadable):
            return replace(text, doubt=Fault(cell.value.message, text.origin, cell.value.remedy))
        try:
            amount = self._amount(row, cell) if any(map(str.isdigit, cell.text)) else None
        except InputError as error:
            return replace(text, doubt=error.faults[0])
        if amount is None:
            return text
        found = Attribute(self.name, *amount, text.origin).written_as(cell.text)
        if found.kind != "number":
            return found
        if why := self._unlike_the_others(cell):
            return replace(text, doubt=Fault(why, text.origin, "write the whole column alike"))
        doubt, unit = None, self.spelling.unit or self.spelling.unit_nearby
        if self.spelling.clock.start and self.may_be_minutes:
            message = f'the "min" of {quoted(self.label)} may be minutes or a minimum'
            remedy = 'write "(min)" in the header for minutes, or kind="number" in the model'
            return replace(found, doubt=Fault(message, text.origin, remedy), may_be_minutes=True)
        if self.spelling.clock.start and unit not in (None, "hours"):
            remedy = f"name the unit in the header, as in {quoted(f'{self.label} ({unit})')}"
            doubt = Fault(f"{cell.text} may be in {unit} or in hours", text.origin, remedy)
        return replace(found, doubt=doubt)

    def _unlike_the_others(self, cell: Cell) -> str | None:
        """Why a number cannot stand beside the rest of its column."""
        if self.has_dates and cell.text.isdigit() and int(cell.text) in _DAY_NUMBERS:
            return f"{cell.text} stands among dates, and may be a date that lost its format"
        unit = _size_and_unit(cell)[1]
        if not unit or not self.bare:
            return None
        if unit == "%":
            is_alike = "%" not in self.label and all(one[0] in "0.," for one in self.bare)
        else:
            is_alike = _names_unit(self.label, unit)
        return None if is_alike else f"{cell.text} has a unit that {min(self.bare)} may not have"

    def _amount(self, row: int, cell: Cell) -> tuple[Kind, Number] | None:
        spelling, column, clock = self.spelling, self.column, self.spelling.clock
        if _is_a_date(cell):
            return "date", values.moment(spelling.moment(row, column), clock)
        sign = -1 if values.is_negative(cell.text) else 1
        size, unit = _size_and_unit(cell)
        # Here "m" is more often a metre than a minute.
        if span_of(cell) is not None or (unit != "m" and spelt_parts(cell.text)):
            return "duration", values.signed_moment(spelling.duration(row, column), clock)
        if unit and not (_is_measure(unit) and len(self.measures) == 1):
            return None
        word = spelling.plain_number(row, column, size)
        if not values.is_number(word.text):
            return None
        number = sign * values.number(word)
        if unit == "%":
            return "number", simplest(Fraction(number, 100))
        time_unit = None if unit or not clock.start else self._time_unit(cell)
        if time_unit is None:
            return "number", number
        return "duration", simplest(number * units.HOURS_IN[time_unit])

    def _time_unit(self, cell: Cell) -> str | None:
        if not cell.unit and (self.is_least or self.may_be_minutes):
            return None
        label = f"({cell.unit})" if cell.unit else self.label
        is_other = units.is_per_something(label) or "m" in units.words_in(label)
        return None if is_other else units.time_unit(label)
