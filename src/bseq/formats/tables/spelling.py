"""Numbers and dates as tables spell them, to the language's own spelling.

A cell that can be read in two ways is settled by an option, or by the cells of the same table
that can be read in one way only. Otherwise it is an error.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction

from bseq.core.clock import Clock, hours
from bseq.core.numbers import Number, exact_text
from bseq.core.words import quoted
from bseq.formats import values
from bseq.formats.source import Word
from bseq.formats.tables.sheet import Cell, Sheet

_GROUPED = {
    "point": re.compile(
        r"(?:[1-9]\d{0,2}(?:[,' ’]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3}|\d*)(?:\.\d*)?", re.A
    ),
    "comma": re.compile(r"(?:[1-9]\d{0,2}(?:[.' ’]\d{3})+|\d*)(?:,\d+)?", re.A),
}
_EXPONENT = re.compile(r"(\d+[.,]?\d*)[eE]([-+]?\d{1,2})", re.A)
_CURRENCY = re.compile(r"^[€$£¥] ?| ?[€$£¥]$")
_SPAN = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?", re.A)
_TIME = r"(?:,?[ T]+(\d{1,2})[:.](\d\d)(?::(\d\d)(?:\.0+)?)? ?([ap]m)?)?"
_NUMERIC_DATE = re.compile(
    rf"(\d{{1,4}})([-./]) ?(\d{{1,2}})\2 ?(\d{{1,4}})\.?{_TIME}", re.A | re.I
)
_NAMED_DATE = re.compile(
    rf"(?:(\d{{1,2}})\.?[- ]([a-z]{{3,9}})\.?|([a-z]{{3,9}})\.? (\d{{1,2}}))"
    rf",?[- ](\d{{4}}|\d\d){_TIME}",
    re.A | re.I,
)
_MONTHS = "january february march april may june july august september october november december"
_EXCEL_DAY_ZERO = datetime(1899, 12, 30)


@dataclass
class Spelling:
    """`decimal` is point or comma, `dates` is dmy or mdy, and `unit` is in hours."""

    sheet: Sheet
    clock: Clock
    decimal: str | None = None
    dates: str | None = None
    unit: Number = 1

    def learn(self, cells: Iterable[Cell]) -> None:
        marks, orders = set[str](), set[str]()
        for text in {cell.text for cell in cells if cell.value is None and not cell.text.isdigit()}:
            if len(readings := _readings(text)) == 1:
                marks.update(readings)
            if (match := _NUMERIC_DATE.fullmatch(text)) and len(match[1]) <= 2:
                first, second = int(match[1]), int(match[3])
                orders.update(["dmy"] * (first > 12 or (match[2] == "." and second <= 12)))
                orders.update(["mdy"] * (second > 12))
        self.decimal = self.decimal or (marks.pop() if len(marks) == 1 else None)
        self.dates = self.dates or (orders.pop() if len(orders) == 1 else None)

    def number(self, row: int, column: int) -> Word:
        word, value = self.sheet.word(row, column), self.sheet.cell(row, column).value
        if isinstance(value, date | time | timedelta):
            raise word.error(
                f"{word.text} is a date or a time, not a number", "format the cell as a number"
            )
        if value is not None or word.text.isdigit():
            return word
        values.check_digits(word)
        readings = _readings(word.text)
        if len(set(readings.values())) == 1 and (len(readings) == 2 or self.decimal is None):
            return word._replace(text=next(iter(readings.values())))
        # Where commas part the cells, decimals have a point.
        usual = "point" if self.sheet.delimiter == "," and "," not in word.text else None
        if (mark := self.decimal or usual) in readings:
            return word._replace(text=readings[mark])
        if len(readings) == 2:
            message = f"{word.text} may be {readings['point']} or {readings['comma']}"
            raise word.error(
                message, 'add "decimal point" or "decimal comma" after the file\'s name'
            )
        if readings:
            raise word.error(
                f"{word.text} does not have a decimal {mark}", "write all numbers alike"
            )
        return word

    def duration(self, row: int, column: int) -> Word:
        word, value = self.sheet.word(row, column), self.sheet.cell(row, column).value
        if isinstance(value, time):
            value = datetime.combine(date.min, value) - datetime.min
        elif value is None and (span := _SPAN.fullmatch(word.text)):
            value = timedelta(hours=int(span[1]), minutes=int(span[2]), seconds=int(span[3] or 0))
        if isinstance(value, timedelta):
            if self.clock.start is None:
                raise word.error(
                    f"the duration {word.text} needs a calendar", values.NEEDS_CALENDAR
                )
            return word._replace(
                text=exact_text(hours(timedelta(seconds=round(value.total_seconds()))))
            )
        word = self.number(row, column)
        if self.unit != 1 and values.is_number(word.text):
            return word._replace(text=exact_text(values.number(word) * self.unit))
        return word

    def moment(self, row: int, column: int) -> Word:
        word, value = self.sheet.word(row, column), self.sheet.cell(row, column).value
        if isinstance(value, datetime):
            return word._replace(text=f"{value + timedelta(milliseconds=500):%Y-%m-%d %H:%M:%S}")
        if isinstance(value, date):
            return word._replace(text=value.isoformat())
        if isinstance(value, time) or _SPAN.fullmatch(word.text):
            raise word.error(f"{word.text} is a time of day without a date", "add the date")
        if value is None and not word.text.isdigit() and (written := self._date(word)):
            return word._replace(text=written)
        word = self.duration(row, column)
        if self.clock.start and values.is_number(word.text):
            days = Fraction(values.number(word)) / self.unit
            if -400 < days - (self.clock.start - _EXCEL_DAY_ZERO).days < 4000:
                message = (
                    f"{self.sheet.cell(row, column).text} may be a date's serial number, or hours"
                )
                raise word.error(message, "format the column as dates, or write hours as 46000h")
        return word

    def _date(self, word: Word) -> str | None:
        if named := _NAMED_DATE.fullmatch(word.text):
            name, year, clock = (named[2] or named[3]).lower(), named[5], named.groups()[5:]
            months = [n for n, full in enumerate(_MONTHS.split(), 1) if full.startswith(name)]
            if not months:
                return None
            day, month = named[1] or named[4], str(months[0])
        elif numeric := _NUMERIC_DATE.fullmatch(word.text):
            first, _, month, last, *rest = numeric.groups()
            year, day, clock = first, last, tuple(rest)
            if len(first) < 4:
                year, (day, month) = last, self._day_and_month(word, first, month, len(last))
        else:
            return None
        if len(year) == 2 and self.clock.start:
            year = str(self.clock.start.year + (int(year) - self.clock.start.year + 50) % 100 - 50)
        hour, minute, second, half = clock
        if half and int(hour) <= 12:
            hour = str(int(hour) % 12 + 12 * (half.lower() == "pm"))
        return f"{year.zfill(4)}-{month}-{day} {hour or 0}:{minute or '00'}:{second or '00'}"

    def _day_and_month(
        self, word: Word, first: str, second: str, year_digits: int
    ) -> tuple[str, str]:
        remedy = 'add "dates dmy" or "dates mdy" after the file\'s name, or write 2027-04-03'
        if year_digits not in (2, 4):
            raise word.error(f"{quoted(word.text)} is not a date", "write the year in full")
        if (
            year_digits == 2
            and self.clock.start
            and int(first) in _near(self.clock.start)
            and not self.stated
        ):
            raise word.error(f"in {word.text} the year may come first or last", remedy)
        own = (
            "mdy"
            if int(second) > 12
            else "dmy"
            if int(first) in (int(second), *range(13, 100))
            else None
        )
        if not (self.dates or own):
            raise word.error(f"in {word.text} the day or the month may come first", remedy)
        return (second, first) if (self.dates or own) == "mdy" else (first, second)

    def __post_init__(self) -> None:
        self.stated = self.dates is not None


def _near(start: datetime) -> list[int]:
    return [(start.year + offset) % 100 for offset in (-1, 0, 1)]


def _readings(text: str) -> dict[str, str]:
    """The number with a decimal point and with a decimal comma, where it reads as one."""
    text = _CURRENCY.sub("", text).replace("\u2009", " ").removeprefix("+")
    if len(text) > 80 or not any(map(str.isdigit, text)):
        return {}
    if scientific := _EXPONENT.fullmatch(text):
        plain = f"{Decimal(text.replace(',', '.')):f}"
        return dict.fromkeys(["comma"] if "," in scientific[1] else _GROUPED, plain)
    readings = {}
    for mark, pattern in _GROUPED.items():
        if pattern.fullmatch(text):
            sign = "." if mark == "point" else ","
            readings[mark] = re.sub(rf"[^\d{sign}]", "", text).replace(",", ".")
    return readings
