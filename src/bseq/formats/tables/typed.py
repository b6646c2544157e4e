"""Values that know their type, as a workbook's and a data frame's do, to cells."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from math import isfinite
from numbers import Integral, Rational, Real
from typing import Any

from bseq.core.numbers import Number, exact_text, simplest
from bseq.core.tables import Percentage
from bseq.formats.source import tidy_name
from bseq.formats.tables.sheet import EMPTY, Cell, Sheet, Unreadable
from bseq.formats.tables.units import format_text

_LARGEST_DENOMINATOR = 100_000
_NO_CODES = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]')
_PLAIN_DATE = "yyyy-mm-dd"


def exact_number(value: float) -> Number:
    """What was typed or meant: 0.1 is 1/10, and the result of =2/3 is 2/3."""
    written = Fraction(f"{value:.15g}")
    simple = written.limit_denominator(_LARGEST_DENOMINATOR)
    long = len(f"{value:.15g}".strip("-0.").replace(".", "")) > 13
    return simplest(simple if long and abs(simple - written) <= abs(written) / 10**14 else written)


def typed_cell(value: object, number_format: str = "") -> Cell:
    if value is None or isinstance(value, str):
        return Cell(tidy_name(value)) if value else EMPTY
    if isinstance(value, bool) or type(value).__name__ in ("bool", "bool_"):
        return Cell("yes" if value else "no")
    if isinstance(value, datetime) and value.tzinfo:
        return Cell(
            str(value), Unreadable("this date has a time zone", "give the plant's own time")
        )
    if isinstance(value, datetime) and value.time() == time() and _shows_no_time(number_format):
        return Cell(str(value), value.date())
    if isinstance(value, date | time | timedelta):
        return Cell(str(value), value)
    if isinstance(value, Integral):
        number: Number = int(value)
    elif isinstance(value, Rational):
        number = Fraction(value)
    elif isinstance(value, Real | Decimal) and isfinite(value):
        number = exact_number(float(value))
    else:
        return Cell(tidy_name(str(value)))
    # The format 000 shows 7 as 007.
    digits = 0 if number_format.strip("0") else len(number_format)
    text = exact_text(number).zfill(digits)
    if "%" in number_format and "%" in _NO_CODES.sub("", number_format):
        number = Percentage(number)
    return Cell(text, number, format_text(number_format))


def _shows_no_time(number_format: str) -> bool:
    codes = _NO_CODES.sub("", number_format).lower()
    return bool(codes) and "h" not in codes and "s" not in codes


def frame_sheet(frame: Any, name: str) -> Sheet:
    """Row 1 is the header, as in a file. An index with a name is a column."""
    if any(level is not None for level in frame.index.names):
        frame = frame.reset_index()
    rows = frame.astype(object).where(frame.notna(), None).values
    formats = [_PLAIN_DATE if _all_midnights(column) else "" for column in rows.T]
    sheet = Sheet(name)
    for number, row in enumerate([frame.columns, *rows], 1):
        sheet.add(number, list(map(typed_cell, row, formats)))
    return sheet


def _all_midnights(column: Iterable[object]) -> bool:
    """A frame has no type for a plain date."""
    return all(value.time() == time() for value in column if isinstance(value, datetime))
