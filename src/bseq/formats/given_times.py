"""A moment or a duration that is typed on a command line, or passed from Python."""

from datetime import date, timedelta
from decimal import Decimal

from bseq.core.clock import Clock
from bseq.core.errors import InputError
from bseq.core.numbers import Number
from bseq.formats import values
from bseq.formats.source import Findings
from bseq.formats.tables.dates import is_date
from bseq.formats.tables.sheet import Sheet
from bseq.formats.tables.spelling import Spelling
from bseq.formats.tables.typed import typed_cell

GivenTime = str | Number | float | Decimal | date | timedelta
_REMEDIES = {
    'add "dates dmy"': "write year-month-day and a time, such as 2027-03-02 14:00",
    'add "decimal point"': "write decimals with a point, and no thousands separator",
    "format the": "write a date such as 2027-03-02 14:00, or hours such as 34h",
    "write one such as 2027-03-02 14:00 or": "write one such as 2027-03-02 14:00, or 34h",
}


def given_moment(value: GivenTime, clock: Clock, name: str) -> Number:
    """It may lie before time 0. `name`, such as "--now", stands in errors."""
    return _read(value, clock, name, is_moment=True)


def given_duration(value: GivenTime, clock: Clock, name: str) -> Number:
    return _read(value, clock, name, is_moment=False)


def _read(value: GivenTime, clock: Clock, name: str, is_moment: bool) -> Number:
    """It is spelt as a table's cell may be."""
    cell = typed_cell(value)
    if not cell.text:
        raise InputError(f"{name} is empty", "give a time")
    spelling = Spelling(Sheet(name, {1: [cell]}, delimiter=","), clock, findings := Findings(), {})
    try:
        if is_moment:
            time = values.signed_moment(spelling.signed_moment(1, 0), clock)
        elif is_date(cell):
            raise InputError(f"{cell.text} is a date, not a duration", "write one such as 4h")
        else:
            time = values.duration(spelling.duration(1, 0), clock)
        if findings.warnings:
            raise InputError(findings.warnings[0].message, _REMEDIES["format the"])
    except InputError as error:
        fault = error.faults[0]
        remedies = (new for old, new in _REMEDIES.items() if fault.remedy.startswith(old))
        raise InputError(f"{name}: {fault.message}", next(remedies, fault.remedy)) from None
    return time
