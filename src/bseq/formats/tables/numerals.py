"""Numbers and lengths of time as people type them."""

import re
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction

from bseq.formats.tables.sheet import Cell
from bseq.formats.tables.units import TIME_UNITS

_GROUPED = {
    "point": re.compile(
        r"(?:[1-9]\d{0,2}(?:[,' ’]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3}|\d*)(?:\.\d*)?", re.A
    ),
    "comma": re.compile(r"(?:[1-9]\d{0,2}(?:[.' ’]\d{3})+|\d*)(?:,\d+)?", re.A),
}
DECIMAL_MARKS = tuple(_GROUPED)
_LONGEST = 80
_EXPONENT = re.compile(r"(\d+[.,]?\d*)[eE]([-+]?\d{1,2})", re.A)
_MONEY = "(?:[€$£¥]|EUR|USD|GBP|CHF)"
_CURRENCY = re.compile(rf"^{_MONEY} ?| ?{_MONEY}$")
_WITH_UNIT = re.compile(r"([0-9][0-9.,' ’]*?) ?(%|(?:[^\W\d_]|/)[^0-9]*[23]?)")
# Python and pandas write a day and two hours as "1 day, 2:00:00" and "1 days 02:00:00".
_SPAN = re.compile(
    r"(?:(\d{1,4}) days?,? )?(\d{1,4}):([0-5]\d)(?::([0-5]\d))?(?: ?(?:h|hrs?|hours?))?",
    re.A | re.I,
)
_PART = re.compile(r"([0-9]+(?:[.,][0-9]+)*|[.,][0-9]+) ?([a-z]*)\.?(?:,? (?:and |& )?)?")
_ISO_SPAN = re.compile(r"p(\d+d)?t((?:[\d.]+[hms])+)")
_FRACTIONS = {"½": ".5", "¼": ".25", "¾": ".75", " 1/2": ".5", " 1/4": ".25", " 3/4": ".75"}
_FRACTION = re.compile(rf"(?<![.,]) ?({'|'.join(_FRACTIONS)})(?!\d)")
# Where a sheet shows 26 hours as h:mm, it holds 02:00 on the first day of 1900.
_DAY_ZERO = datetime(1899, 12, 31)


def readings(text: str) -> dict[str, str]:
    """The number with a decimal point and with a decimal comma, where it reads as one."""
    text = _CURRENCY.sub("", text).replace("\u2009", " ").removeprefix("+")
    if len(text) > _LONGEST or not any(map(str.isdigit, text)):
        return {}
    if scientific := _EXPONENT.fullmatch(text):
        plain = f"{Decimal(text.replace(',', '.')):f}"
        return dict.fromkeys(["comma"] if "," in scientific[1] else _GROUPED, plain)
    found = {}
    for mark, pattern in _GROUPED.items():
        if pattern.fullmatch(text):
            sign = "." if mark == "point" else ","
            found[mark] = re.sub(rf"[^\d{sign}]", "", text).replace(",", ".")
    return found


def split_unit(text: str) -> tuple[str, str]:
    """The two parts of "1,200 kg". A text with no unit is all in the first."""
    match = _WITH_UNIT.fullmatch(text) if len(text) <= _LONGEST and not readings(text) else None
    return (match[1], match[2]) if match else (text, "")


def span_of(cell: Cell) -> timedelta | None:
    """The length of time in a cell that is typed as one, or written with a colon."""
    value = cell.value
    if isinstance(value, time):
        return datetime.combine(date.min, value) - datetime.min
    if isinstance(value, datetime) and (value.year, value.month) == (1900, 1):
        return value - _DAY_ZERO
    if value is None and (span := _SPAN.fullmatch(cell.text)):
        days, hours, minutes, seconds = (int(part or 0) for part in span.groups())
        return timedelta(days, seconds, minutes=minutes, hours=hours)
    return value if isinstance(value, timedelta) else None


def spelt_parts(text: str) -> list[tuple[str, str]]:
    """The amounts and units of "1 hr 30 mins", or nothing if the text is no such thing."""
    if len(text) > _LONGEST or text.isdigit():
        return []
    text = _FRACTION.sub(lambda found: _FRACTIONS[found[1]], text.casefold())
    if iso := _ISO_SPAN.fullmatch(text):
        text = (iso[1] or "") + iso[2]
    matches = list(_PART.finditer(text))
    if sum(len(match[0]) for match in matches) != len(text):
        return []
    units = [TIME_UNITS.get(match[2], "") for match in matches]
    if units == ["hours", ""] and re.fullmatch(r"[0-5]\d", matches[1][0]):
        units[1] = "minutes"
    amounts = (match[1] for match in matches)
    return list(zip(amounts, units, strict=True)) if all(units) else []


def rough_size(cell: Cell, mark: str) -> float:
    """Good enough to tell whether a column adds up. What is no number counts as 0."""
    if (span := span_of(cell)) is not None:
        return span / timedelta(hours=1)
    return float(readings(split_unit(cell.text)[0]).get(mark) or _fraction(cell))


def _fraction(cell: Cell) -> float:
    return float(cell.value) if isinstance(cell.value, Fraction) else 0
