"""Dates and times of day as tables spell them, to the language's own spelling."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from bseq.core.words import quoted
from bseq.formats.source import Word
from bseq.formats.tables.numerals import span_of
from bseq.formats.tables.sheet import Cell

ORDERS = {"dmy": "day first", "mdy": "month first"}
_MONTHS = (
    "january januar janvier enero",
    "february februar février febrero",
    "march märz mrz mär mars marzo maart",
    "april avril abril",
    "may mai mayo mei",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_NAME = r"(mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\.?"
_WEEKDAY = re.compile(rf"^{_DAY_NAME},? +|,? +\(?{_DAY_NAME}\)?$", re.I)
_TIME = r"(?:(?:,?[ T]+(?:at |- )?)(?P<time>\d{1,2}(?:[:.h]\d\d| ?[ap]\.?m).{0,16}))?"
_DAY, _MONTH = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?", r"(?P<month>[^\W\d_]{3,10})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_NUMERIC = re.compile(rf"(\d{{1,4}})([-./]) ?(\d\d?)\2 ?(\d{{1,4}})\.?{_TIME}", re.A | re.I)
_NAMED = [
    re.compile(pattern + _TIME, re.I)
    for pattern in (
        rf"{_DAY}(?:[-/ ]| of )?{_MONTH}(?:,?[-/ ]?'?{_YEAR})?",
        rf"{_MONTH}[-/ ]{_DAY},?[-/ ]{_YEAR}",
        rf"{_MONTH} {_DAY}",
        rf"(?P<year>\d{{4}})[-/ ]{_MONTH}[-/ ]{_DAY}",
    )
]
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?: \d\d:\d\d(?::\d\d)?)?", re.A)
_COMPACT = re.compile(r"(\d{5,8})(?:[ T]?(\d\d):?(\d\d)(?::?(\d\d))?)?", re.A)
_CLOCK = re.compile(
    r"(\d\d?)(?:[:.h](\d\d)(?::(\d\d)(?:\.0+)?)?)? ?(?:([ap])\.?m\.?|h|hrs|uhr)?", re.A | re.I
)
_SETTLE = 'add "dates dmy" or "dates mdy" after the file\'s name, or write 2027-04-03'
# How far from the calendar's start, in days, a bare number is taken for a date.
NEAR_DAYS = range(-400, 4000)


class Dates:
    """`order` is dmy or mdy, as stated or as other cells show."""

    def __init__(self, start: datetime | None, order: str | None) -> None:
        self.start, self.order, self.stated = start, order, order is not None

    def learn(self, texts: Iterable[str]) -> None:
        orders = set[str]()
        for match in filter(None, map(_two_way, texts)):
            first, second = int(match[1]), int(match[3])
            orders.update(["dmy"] * (first > 12 or (match[2] == "." and second <= 12)))
            orders.update(["mdy"] * (second > 12))
        self.order = self.order or (orders.pop() if len(orders) == 1 else None)

    def order_shown(self, text: str) -> str:
        """How this date was read, if there was a choice."""
        return ORDERS[self.order] if self.order and _two_way(text) else ""

    def read(self, word: Word) -> str | None:
        """None if it is no date. A date that has no time of day gets none."""
        weekday = _WEEKDAY.search(word.text)
        text = _WEEKDAY.sub("", word.text) if weekday else word.text
        if numeric := _NUMERIC.fullmatch(text):
            first, _, month, last, clock = numeric.groups()
            year, day = first, last
            if len(first) < 4:
                year, (day, month) = last, self._day_and_month(word, first, month, len(last))
        elif named := next(filter(None, (pattern.fullmatch(text) for pattern in _NAMED)), None):
            day, month, clock = named["day"], _month(named["month"]), named["time"]
            year = named.groupdict().get("year") or self._nearest_year(month, day)
        else:
            return None
        of_day = clock and _clock_text(clock)
        if not month or not year or (clock and not of_day):
            return None
        written = f"{self._full_year(year):04}-{int(month):02}-{int(day):02}"
        if weekday:
            _check_weekday(word, weekday[1] or weekday[2], written)
        return f"{written} {of_day}" if of_day else written

    def compact(self, word: Word) -> str | None:
        """20270302 and its like, near the calendar's start."""
        match = _COMPACT.fullmatch(word.text)
        if match is None:
            return None
        days = self.compact_days(match[1])
        found = {days[self.order]} if self.order and self.order in days else set(days.values())
        if len(found) > 1:
            raise word.error(f"{word.text} may be {' or '.join(map(str, sorted(found)))}", _SETTLE)
        clock = f" {match[2]}:{match[3]}:{match[4] or '00'}" if match[2] else ""
        if not found and looks_compact(match[1]):
            return f"{match[1][:4]}-{match[1][4:6]}-{match[1][6:]}{clock}"
        return f"{found.pop()}{clock}" if found else None

    def compact_days(self, digits: str) -> dict[str, date]:
        """The day that they give in each order of year, month and day."""
        # A number has lost its leading zero.
        digits = digits[:8].zfill(8 if len(digits) > 6 else 6)
        cut = len(digits) - 4
        parts = {
            "ymd": (digits[:cut], digits[cut:-2], digits[-2:]),
            "dmy": (digits[4:], digits[2:4], digits[:2]),
            "mdy": (digits[4:], digits[:2], digits[2:4]),
        }
        near, days = NEAR_DAYS if cut == 4 else range(-400, 400), {}
        for order, (year, month, day) in parts.items():
            with suppress(ValueError):
                one = date(self._full_year(year), int(month), int(day))
                if self.start and (one - self.start.date()).days in near:
                    days[order] = one
        return days

    def _full_year(self, year: str) -> int:
        if len(year) > 2 or self.start is None:
            return int(year)
        return self.start.year + (int(year) - self.start.year + 50) % 100 - 50

    def _nearest_year(self, month: str, day: str) -> str:
        if self.start is None or not month:
            return ""
        months_on = int(month) - self.start.month + (int(day) - self.start.day) / 31
        return str(self.start.year - round(months_on / 12))

    def _day_and_month(
        self, word: Word, first: str, second: str, year_digits: int
    ) -> tuple[str, str]:
        if year_digits not in (2, 4):
            raise word.error(f"{quoted(word.text)} is not a date", "write the year in full")
        could_be_year = self.start and abs(self._full_year(first) - self.start.year) <= 1
        if year_digits == 2 and could_be_year and not self.stated:
            raise word.error(f"in {word.text} the year may come first or last", _SETTLE)
        day_first = int(first) in (int(second), *range(13, 100))
        order = self.order or ("mdy" if int(second) > 12 else "dmy" if day_first else None)
        if order is None:
            raise word.error(f"in {word.text} the day or the month may come first", _SETTLE)
        return (second, first) if order == "mdy" else (first, second)


def is_iso(text: str) -> bool:
    """Whether it is a date as the language writes it."""
    return _ISO.fullmatch(text) is not None


def has_two_readings(text: str) -> bool:
    match = _two_way(text)
    return match is not None and int(match[1]) != int(match[3])


def looks_compact(text: str) -> bool:
    return re.fullmatch(r"20[0-9]{2}[01][0-9][0-3][0-9]", text) is not None


def is_date(cell: Cell) -> bool:
    if cell.value is not None and not isinstance(cell.value, int):
        return isinstance(cell.value, date) and span_of(cell) is None
    text = _WEEKDAY.sub("", cell.text)
    named = (pattern.fullmatch(text) for pattern in _NAMED)
    has_month = any(match and _month(match["month"]) for match in named)
    return has_month or looks_compact(text) or _NUMERIC.fullmatch(text) is not None


def time_of_day(cell: Cell, bare: bool = False) -> str | None:
    """As 14:00:00. `bare` admits the numbers 14 and 1400, and a share of a day."""
    value, text = cell.value, cell.text
    if isinstance(value, Fraction):
        value = timedelta(days=float(value)) if bare and 0 < value < 1 else value
    if isinstance(value, time | timedelta | datetime):
        span = span_of(cell._replace(value=value))
        minutes, seconds = divmod(round(span.total_seconds()), 60) if span is not None else (-1, 0)
        text = f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    elif isinstance(value, Fraction) or (not bare and re.fullmatch(r"[\d.]+", text)):
        return None
    clock = _clock_text(re.sub(r"^(\d\d?)(\d\d)$", r"\1:\2", text) if len(text) > 2 else text)
    return clock if clock and clock <= "24:00:00" and max(clock[3], clock[6]) < "6" else None


def _clock_text(text: str) -> str | None:
    if not (match := _CLOCK.fullmatch(text)):
        return None
    hour = int(match[1])
    if match[4] and hour <= 12:
        hour = hour % 12 + 12 * (match[4].lower() == "p")
    return f"{hour:02}:{match[2] or '00'}:{match[3] or '00'}"


def _two_way(text: str) -> re.Match[str] | None:
    if text[:3].isdigit():
        return None
    match = _NUMERIC.fullmatch(_WEEKDAY.sub("", text))
    return match if match and len(match[1]) <= 2 else None


def _month(name: str) -> str:
    found = [
        str(number)
        for number, names in enumerate(_MONTHS, 1)
        if any(full.startswith(name.lower()) for full in names.split())
    ]
    return found[0] if len(found) == 1 else ""


def _check_weekday(word: Word, name: str, written: str) -> None:
    with suppress(ValueError):
        actual = _WEEKDAYS[date.fromisoformat(written).weekday()]
        if not actual.startswith(name.lower()):
            raise word.error(f"{written} is a {actual.title()}", "mend the date or the weekday")
