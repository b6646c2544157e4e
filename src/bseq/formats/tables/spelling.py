"""The cells of one table, to the language's own spelling of numbers, durations and dates.

A cell that can be read in two ways is settled by an option, or by the cells of the same table
that can be read in one way only. Otherwise it is an error.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from copy import copy
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from itertools import filterfalse

from bseq.core.clock import Clock, hours
from bseq.core.errors import InputError
from bseq.core.numbers import Number, exact_text
from bseq.core.words import quoted
from bseq.formats import values
from bseq.formats.source import Findings, Word
from bseq.formats.tables import units
from bseq.formats.tables.dates import NEAR_DAYS, Dates, is_iso, looks_compact
from bseq.formats.tables.numerals import readings, span_of, spelt_parts, split_unit
from bseq.formats.tables.sheet import Cell, Sheet
from bseq.formats.tables.units import HOURS_IN

_EXCEL_DAY_ZERO = datetime(1899, 12, 30)
_DAY_AND_MONTH = re.compile(r"[0-3]?\d/[0-3]?\d|0\d\.[01]\d")


class Spelling:
    """`options` are the table's `decimal`, `dates` and `in`, where they are given."""

    def __init__(
        self, sheet: Sheet, clock: Clock, findings: Findings, options: Mapping[str, str]
    ) -> None:
        self.sheet, self.clock, self.findings = sheet, clock, findings
        self.decimal, self.unit = options.get("decimal"), options.get("in")
        self.dates = Dates(clock.start, options.get("dates"))
        # By column: the text that may name its unit, and how it has been read.
        self.labels: dict[int, str] = defaultdict(str)
        self.read_as: dict[int, dict[str, None]] = defaultdict(dict)
        # A unit of time that a title or a footnote names.
        self.unit_nearby: str | None = None
        # The first cell in each unit that nothing can convert.
        self.unconverted: dict[str, Word] = {}
        self.measures: dict[str, Word] = {}
        self._compact: dict[int, bool] = {}
        self._warned: set[tuple[int, str]] = set()

    def copy(self) -> "Spelling":
        """One that learns for itself."""
        twin = copy(self)
        twin.dates, twin.read_as = copy(self.dates), defaultdict(dict)
        return twin

    def aside(self, findings: Findings) -> "Spelling":
        """One that also keeps its doubts to itself."""
        twin = self.copy()
        twin.findings, twin.unconverted, twin.measures, twin._warned = findings, {}, {}, set()
        return twin

    def learn(self, cells: Iterable[Cell]) -> None:
        texts = {cell.text for cell in cells if cell.value is None and not cell.text.isdigit()}
        texts = set(filterfalse(is_iso, texts))
        marks = _marks(texts) or _marks(split_unit(text)[0] for text in texts)
        self.decimal = self.decimal or (marks.pop() if len(marks) == 1 else None)
        self.dates.learn(texts)
        hints = set(filter(None, map(units.date_order, self.labels.values())))
        self.dates.order = self.dates.order or (hints.pop() if len(hints) == 1 else None)

    def number(self, row: int, column: int) -> Word:
        """A text that is no number is left for the checker to refuse."""
        word = self.plain_number(row, column)
        if word.text.endswith("%"):
            amount = self._decimal(word._replace(text=word.text[:-1].rstrip()))
            if values.is_number(amount.text):
                self.read_as[column]["percentages"] = None
                return _written(word, Fraction(values.number(amount), 100))
        return word

    def quantity(self, row: int, column: int) -> Word:
        word, unit = self._with_unit(row, column)
        if units.rate_unit(unit) or units.time_unit(unit) or unit in ("%", "k", "K", "M"):
            raise word.error(f"{word.text} {unit} is not a quantity", "give a plain number")
        self._note_measure(word, column, unit)
        return word

    def rate(self, row: int, column: int) -> Word:
        word, own = self._with_unit(row, column)
        label = own if units.is_per_something(own) or units.rate_unit(own) else self.labels[column]
        unit = units.rate_unit(label) or units.cycle_unit(label)
        names_other_unit = self.clock.start and units.time_unit(label) in ("minutes", "seconds")
        if unit is None and (units.is_per_something(label) or names_other_unit or own == "%"):
            message = f"this rate, in {quoted(own or label)}, is not an amount in a unit of time"
            raise word.error(message, 'give it as "per hour", "pcs/min" or "s/piece"')
        self._note_measure(word, column, own)
        if unit is None or not values.is_number(word.text) or not values.number(word):
            return word
        how = f"{unit.time} each" if unit.inverse else f"per {unit.time[:-1]}"
        self.read_as[column][how] = None
        amount = Fraction(values.number(word)) ** (-1 if unit.inverse else 1)
        return _written(word, amount / self._hours_in(unit.time, word))

    def duration(self, row: int, column: int) -> Word:
        return self._length(self.sheet.word(row, column), self.sheet.cell(row, column), column)

    def signed_moment(self, row: int, column: int) -> Word:
        """It may be a negative number."""
        cell = self.sheet.cell(row, column)
        if not values.is_negative(cell.text) or isinstance(cell.value, timedelta):
            return self.moment(row, column)
        unsigned = cell._replace(text=cell.text[1:])
        length = self._length(self.sheet.word(row, column, unsigned.text), unsigned, column)
        return length._replace(text=f"-{length.text}")

    def _length(self, word: Word, cell: Cell, column: int) -> Word:
        if (length := self._spelt_length(word, cell, column)) is not None:
            return _written(word, length)
        word = self.plain_number(word.line, column, word.text)
        if not values.is_number(word.text):
            return word
        size = self._hours_in(self._unit_of(word, cell, column), word)
        return word if size == 1 else _written(word, values.number(word) * size)

    def moment(self, row: int, column: int) -> Word:
        word, cell = self.sheet.word(row, column), self.sheet.cell(row, column)
        if cell.value is None and is_iso(cell.text):
            return word
        if isinstance(cell.value, datetime):
            rounded = min(cell.value, datetime.max - timedelta(1)) + timedelta(milliseconds=500)
            return word._replace(text=f"{rounded:%Y-%m-%d %H:%M:%S}")
        if isinstance(cell.value, date):
            return word._replace(text=cell.value.isoformat())
        if self.clock.start is None and cell.text.isdigit() and not looks_compact(cell.text):
            return self.duration(row, column)
        if not isinstance(cell.value, timedelta) and span_of(cell) is not None:
            raise word.error(f"{word.text} is a time of day without a date", "add the date")
        if written := self._date(word, cell, column):
            return word._replace(text=written)
        if self.clock.start is None:
            if looks_compact(word.text):
                message = f"{word.text} looks like a date, but is read as a number"
                self._doubt(word, column, message, values.NEEDS_CALENDAR)
            return self.duration(row, column)
        if isinstance(cell.value, timedelta) or spelt_parts(word.text):
            return self.duration(row, column)
        return self._counted_moment(word, cell, column)

    def _date(self, word: Word, cell: Cell, column: int) -> str | None:
        if self._may_be_compact(cell, column) and (compact := self.dates.compact(word)):
            self.read_as[column]["dates"] = None
            return compact
        if cell.value is not None or word.text.isdigit():
            return None
        if order := self.dates.order_shown(word.text):
            self.read_as[column][order] = None
        return self.dates.read(word)

    def _may_be_compact(self, cell: Cell, column: int) -> bool:
        """270302 is a date only among others like it, and not where times are that fine."""
        unit = self.unit or self._own_unit(cell, column)
        if self.clock.start is None or unit == "seconds":
            return False
        if column not in self._compact:
            texts = self.sheet.texts(self.sheet.rows, column)
            numbers = (text for text in texts if text.isascii() and text.isdigit())
            self._compact[column] = all(map(self.dates.compact_days, numbers))
        return looks_compact(cell.text[:8]) or (self._compact[column] and unit != "minutes")

    def _counted_moment(self, word: Word, cell: Cell, column: int) -> Word:
        """A number of hours, or of another unit, from the calendar's start."""
        number = self.plain_number(word.line, column)
        if not values.is_number(number.text.lstrip("-−")):
            remedy = "write one such as 2027-03-02 14:00 or 2 Mar 2027, or leave the cell empty"
            raise word.error(f"{quoted(word.text)} is not a date", remedy)
        if self.clock.start and values.is_number(number.text):
            days = int(values.number(number)) - (self.clock.start - _EXCEL_DAY_ZERO).days
            if days in NEAR_DAYS and not self._own_unit(cell, column):
                message = f"{cell.text} may be a date's serial number, or hours"
                raise word.error(message, "format the column as dates, or write hours as 46000h")
        if not self.unit and _DAY_AND_MONTH.fullmatch(cell.text) and cell.value is None:
            message = f"{cell.text} is read as hours, though it may be a day and a month"
            self._doubt(word, column, message, 'give the year too, or add "in hours"')
        counts = units.counts_days(self.labels[column])
        if counts and not self.unit and not self._own_unit(cell, column):
            message = f"the numbers under {quoted(self.labels[column])} are read as hours"
            self._doubt(word, column, message, 'give dates, or add "in hours" or "in days"')
        return self.duration(word.line, column)

    def _spelt_length(self, word: Word, cell: Cell, column: int) -> Number | None:
        if cell.text.isdigit():
            return None
        span = span_of(cell)
        parts = spelt_parts(cell.text) if cell.value is None else []
        if span is None and not parts:
            return None
        if self.clock.start is None:
            raise word.error(f"the duration {word.text} needs a calendar", values.NEEDS_CALENDAR)
        if span is None:
            # The language's own "1.5h" stands in any table.
            with suppress(InputError):
                return values.duration(word, self.clock)
            amounts = ((self._decimal(word._replace(text=n)), unit) for n, unit in parts)
            return sum(values.number(amount) * HOURS_IN[unit] for amount, unit in amounts)
        length = hours(timedelta(seconds=round(span.total_seconds())))
        if cell.value is None and cell.text.count(":") == 1:
            label = self.labels[column].casefold()
            if "m:ss" in label and "h:m" not in label:
                self.read_as[column]["minutes and seconds"] = None
                return length * HOURS_IN["minutes"]
            if not self.unit and units.time_unit(label) in ("minutes", "seconds"):
                message = f"{word.text} is read as hours and minutes"
                self._doubt(word, column, message, 'add "in minutes" if that is right')
        return length

    def _own_unit(self, cell: Cell, column: int) -> str | None:
        shown = units.time_unit(f"({cell.unit})") if cell.unit else None
        return shown or units.time_unit(self.labels[column])

    def _unit_of(self, word: Word, cell: Cell, column: int) -> str | None:
        own, label = self._own_unit(cell, column), self.labels[column]
        is_bare = self.clock.start and not (self.unit or own)
        if self.unit and own and own != self.unit:
            message = f"the sheet gives this in {own}, but it is read in {self.unit}"
            self._doubt(word, column, message, f'remove "in {self.unit}", or mend the sheet')
        elif not self.unit and cell.unit == "%":
            message = f"this percentage is read as a time of {word.text}"
            self._doubt(word, column, message, "format the cell as a number")
        elif not self.unit and (each := units.rate_unit(label)) and each.inverse:
            message = f"{quoted(label)} is read as the time of the whole job"
            remedy = f'add "in {each.time}" if it is that, or else: columns rate = {quoted(label)}'
            self._doubt(word, column, message, remedy)
        elif is_bare and units.counts_shifts(label):
            message = f"the numbers under {quoted(label)} are read as hours"
            self._doubt(word, column, message, 'give hours, and add "in hours"')
        elif is_bare and self.unit_nearby not in (None, "hours"):
            message = f"the sheet speaks of {self.unit_nearby}, but this is read as hours"
            self._doubt(word, column, message, f'add "in {self.unit_nearby}" or "in hours"')
        unit = self.unit or own
        if self.clock.start:
            self.read_as[column][unit or "hours"] = None
        return unit

    def _hours_in(self, unit: str | None, word: Word) -> Number:
        """Without a calendar time has no unit, so that a number stays as it is."""
        if unit and self.clock.start is None:
            self.unconverted.setdefault(unit, word)
        return HOURS_IN[unit] if unit and self.clock.start else 1

    def _with_unit(self, row: int, column: int) -> tuple[Word, str]:
        word, cell = self.plain_number(row, column), self.sheet.cell(row, column)
        amount, unit = split_unit(word.text)
        return (self._decimal(word._replace(text=amount)), unit) if unit else (word, cell.unit)

    def _note_measure(self, word: Word, column: int, unit: str) -> None:
        if measure := units.measure(unit) or units.measure(self.labels[column]):
            self.measures.setdefault(measure, word)

    def plain_number(self, row: int, column: int, text: str | None = None) -> Word:
        word, value = self.sheet.word(row, column, text), self.sheet.cell(row, column).value
        if isinstance(value, date | time | timedelta):
            raise word.error(
                f"{word.text} is a date or a time, not a number", "format the cell as a number"
            )
        return word if value is not None or word.text.isdigit() else self._decimal(word)

    def _decimal(self, word: Word) -> Word:
        values.check_digits(word)
        found = readings(word.text)
        if len(set(found.values())) == 1 and (len(found) == 2 or self.decimal is None):
            return word._replace(text=next(iter(found.values())))
        # Where commas part the cells, decimals have a point.
        usual = "point" if self.sheet.delimiter == "," and "," not in word.text else None
        if (mark := self.decimal or usual) in found:
            return word._replace(text=found[mark])
        if len(found) == 2:
            message = f"{word.text} may be {found['point']} or {found['comma']}"
            raise word.error(
                message, 'add "decimal point" or "decimal comma" after the file\'s name'
            )
        if found:
            raise word.error(
                f"{word.text} does not have a decimal {mark}", "write all numbers alike"
            )
        return word

    def _doubt(self, word: Word, column: int, message: str, remedy: str) -> None:
        """One warning speaks for its column."""
        if (column, remedy) not in self._warned:
            self._warned.add((column, remedy))
            self.findings.warn(word, message, remedy)


def _marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks of the numbers that can be read in one way only."""
    return {mark for found in map(readings, texts) if len(found) == 1 for mark in found}


def _written(word: Word, number: Number) -> Word:
    return word._replace(text=exact_text(number))
