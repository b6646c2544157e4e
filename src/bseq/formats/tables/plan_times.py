"""The times in a schedule's table."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta

from bseq.core.errors import InputError
from bseq.core.numbers import Number
from bseq.core.problem import Problem
from bseq.core.words import quoted
from bseq.formats import values
from bseq.formats.tables.actual_columns import actual_columns
from bseq.formats.tables.dates import ORDERS, Dates, has_two_readings, is_date
from bseq.formats.tables.headers import Header
from bseq.formats.tables.moments import Moments
from bseq.formats.tables.plan_headers import (
    CHORE_TIMES,
    TIMES,
    field_like,
    has_chores,
    is_own,
    is_plain,
)
from bseq.formats.tables.sheet import BLANKS
from bseq.formats.tables.table import Table


def time_readers(
    table: Table, header: Header, rows: Sequence[int], problem: Problem, replanning: bool
) -> dict[str, Moments]:
    actual = actual_columns(header, rows) if replanning else {}
    moments = _moments(table, header, rows, problem, actual, replanning)
    columns = [one.date_column for one in moments.values()]
    table.learn(rows, columns)
    _settle_dates(table, problem, rows, [*columns, *actual], replanning)
    return moments


def _moments(
    table: Table,
    header: Header,
    rows: Sequence[int],
    problem: Problem,
    actual: Collection[int],
    signed: bool,
) -> dict[str, Moments]:
    sheet = table.sheet
    alike = {
        column: name
        for column in (() if is_own(header) else header.others())
        if column not in actual and (name := field_like(header.label(column), has_chores(problem)))
        if any(re.search(r"\d", text) for text in sheet.texts(rows, column))
    }
    moments = {}
    for name in (*TIMES, *CHORE_TIMES):
        plain = [c for c in alike if alike[c] == name and is_plain(header.label(c), name)]
        if name not in header.columns and (column := _best(table, plain, rows, name)) is not None:
            header.columns[name] = column
        if name in header.columns:
            moments[name] = Moments(table, header, name, rows, signed)
    handed_on = {label for reading in problem.tables for label in reading.unused}
    for column in (column for column in header.others() if column in alike):
        name, label = alike[column], header.label(column)
        if name not in header.stated and not (name in moments and label in handed_on):
            remedy = f"to use it, add: --columns {name}={quoted(label)}"
            if name in moments:
                remedy += f"; {quoted(header.label(header.columns[name]))} is used"
            table.findings.warn(
                header.word(column), f"the column {quoted(label)} is not used", remedy
            )
    return moments


def _best(table: Table, columns: list[int], rows: Sequence[int], name: str) -> int | None:
    """The only one that gives times throughout. A plain date does not: it is half of one."""
    sheet = table.sheet

    def gives_times(column: int) -> bool:
        cells = [sheet.cell(row, column) for row in rows]
        filled = [cell for cell in cells if cell.text not in BLANKS]
        days = all(is_date(c) and (type(c.value) is date or ":" not in c.text) for c in filled)
        return not days and (len(filled) == len(cells) or name not in ("start", "end"))

    timed = list(filter(gives_times, columns))
    return timed[0] if len(timed) == 1 else None


def _settle_dates(
    table: Table, problem: Problem, rows: Sequence[int], columns: list[int], may_be_old: bool
) -> None:
    """No option says whether the day comes first, but a plan sets out near the calendar's start."""
    dates, start = table.spelling.dates, problem.clock.start
    if dates.order or start is None:
        return
    words = [table.sheet.word(row, column) for row in rows[:100] for column in columns]
    if may_be_old:
        words = [word for word in words if has_two_readings(word.text)]
    fitting, earliest = [], timedelta(-14 if may_be_old else -1)
    for order in ORDERS:
        with suppress(InputError):
            written = ((word, Dates(start, order).read(word)) for word in words)
            days = [values.date(word._replace(text=text)) for word, text in written if text]
            if days and earliest < min(days) - start < timedelta(14):
                fitting.append(order)
    dates.order = fitting[0] if len(fitting) == 1 else None


def times_in(moments: Mapping[str, Moments], row: int, problem: Problem) -> dict[str, Number]:
    times: dict[str, Number] = {}
    for name, one in moments.items():
        if one.filled(row) and (word := one.read(row)):
            read = values.signed_moment if one.signed else values.moment
            times[name] = read(word, problem.clock)
    # Where one date serves the whole row, it is the start's, and a job may run through midnight.
    for name, sign in (("clean_start", -1), ("setup_start", -1), ("end", 1), ("teardown_start", 1)):
        if {name, "start"} <= times.keys() and (times[name] - times["start"]) * sign < 0:
            times[name] += 24 * sign * (moments[name].date_column == moments["start"].date_column)
    return times
