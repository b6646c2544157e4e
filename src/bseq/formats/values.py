"""Numbers, durations and dates, read exactly."""

import re
from datetime import datetime
from fractions import Fraction

from bseq.core import limits
from bseq.core.clock import Clock, hours
from bseq.core.numbers import Number, simplest
from bseq.core.words import quoted
from bseq.formats.source import Word

_NUMBER = re.compile(r"\+?([0-9]+\.?[0-9]*|\.[0-9]+)(?:\s*/\s*([0-9]+\.?[0-9]*))?")
_UNITS: dict[str, Number] = {
    "w": 168,
    "d": 24,
    "h": 1,
    "min": Fraction(1, 60),
    "s": Fraction(1, 3600),
}
_DURATION_PART = r"([0-9]+(?:\.[0-9]+)?)\s*(w|d|h|min|s)\s*"
_DURATION = re.compile(f"(?:{_DURATION_PART})+")
_TIME_OF_DAY = re.compile(r"([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9]))?")
_DATE = re.compile(r"([0-9]{4})-([0-9]{1,2})-([0-9]{1,2})(?:(?:\s+|[Tt])(.+))?")
NEEDS_CALENDAR = 'add a line such as "calendar starts 2027-03-01 06:00"'
_TOO_LONG = re.compile(rf"[0-9](?:\.?[0-9]){{{limits.DIGITS}}}|.{{200}}")


def check_digits(word: Word) -> None:
    if len(word.text) > limits.DIGITS and _TOO_LONG.search(word.text):
        message = f"this number is over the limit of {limits.DIGITS} digits"
        raise word.error(message, "round it, or use a larger unit")


def number(word: Word) -> Number:
    text = word.text
    check_digits(word)
    if text.isascii() and text.isdigit():
        return int(text)
    if match := _NUMBER.fullmatch(text):
        if match[2] and not Fraction(match[2]):
            raise word.error(f"{text} divides by zero", "give a denominator above 0")
        return simplest(Fraction(match[1]) / Fraction(match[2] or 1))
    if re.match(r"[-−]|.*/\s*-", text):
        raise word.error(f"{quoted(text)} is negative", "numbers must be 0 or more")
    if re.fullmatch(r"[0-9.]+,[0-9,.]+", text):
        remedy = "write decimals with a point, and no thousands separator"
        raise word.error(f"{quoted(text)} has a comma", remedy)
    raise word.error(f"{quoted(text)} is not a number", "write one such as 6, 1.5 or 2/3")


def positive(word: Word) -> Number:
    if size := number(word):
        return size
    raise word.error("a rate or a lot size cannot be 0", "give a number above 0, or leave it out")


def count(word: Word, what: str) -> int:
    if isinstance(size := number(word), int) and size:
        return size
    remedy = "give a whole number from 1"
    raise word.error(f"the number of {what} cannot be {word.text}", remedy)


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def is_duration(word: Word) -> bool:
    """Whether it has units, as 1h30min has."""
    return _DURATION.fullmatch(word.key) is not None


def duration(word: Word, clock: Clock) -> Number:
    check_digits(word)
    if word.text.isdigit() or not is_duration(word):
        if clock.start and not is_number(word.text) and word.text[0] not in "-−":
            message = f"{quoted(word.text)} is not a duration"
            raise word.error(message, "write one such as 1h30min, 45min, 2d or 1.5 (hours)")
        return number(word)
    if clock.start is None:
        raise word.error(f"the duration {word.text} needs a calendar", NEEDS_CALENDAR)
    parts = re.findall(_DURATION_PART, word.key)
    return simplest(sum(Fraction(amount) * _UNITS[unit] for amount, unit in parts))


def time_of_day(text: str) -> Number | None:
    match = _TIME_OF_DAY.fullmatch(text)
    if match is None:
        return None
    time = int(match[1]) + Fraction(60 * int(match[2]) + int(match[3] or 0), 3600)
    return simplest(time) if time <= 24 else None


def is_date(text: str) -> bool:
    return _DATE.fullmatch(text) is not None


def is_plain_date(text: str) -> bool:
    """Whether it is a date without a time of day."""
    return ":" not in text and is_date(text)


def date(word: Word) -> datetime:
    """A date without a time of day means its start, 00:00."""
    match = _DATE.fullmatch(word.text)
    time = time_of_day(match[4] or "00:00") if match else None
    remedy = "write year-month-day and a time, such as 2027-03-02 14:00"
    if match is None or time is None:
        raise word.error(f"{quoted(word.text)} is not a date", remedy)
    try:
        moment = Clock(datetime(int(match[1]), int(match[2]), int(match[3]))).date(time)
    except ValueError:
        moment = None
    if moment is None:
        raise word.error(f"there is no such day as {word.text}", remedy)
    return moment


def moment(word: Word, clock: Clock) -> Number:
    """A point in time. A date before the calendar's start comes out negative."""
    if word.text.isdigit():
        return number(word)
    if not is_date(word.text):
        if ":" in word.text or re.fullmatch(r"\d+[-./]\d+[-./]\d+", word.text):
            date(word)
        return duration(word, clock)
    if clock.start is None:
        raise word.error(f"the date {word.text} needs a calendar", NEEDS_CALENDAR)
    return hours(date(word) - clock.start)


def signed_moment(word: Word, clock: Clock) -> Number:
    """Where a time before 0 may also be written as a negative number."""
    if is_negative(word.text):
        return -duration(word._replace(text=word.text[1:]), clock)
    return moment(word, clock)


def is_negative(text: str) -> bool:
    return re.match(r"[-−][.,]?[0-9]", text) is not None
