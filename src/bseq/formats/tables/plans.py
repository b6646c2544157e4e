"""A schedule in a table: bseq's own, or a planner's with its own headers."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from itertools import islice

from bseq.core.errors import Fault, InputError, Location
from bseq.core.numbers import Number
from bseq.core.problem import Problem
from bseq.core.words import quoted
from bseq.formats import values
from bseq.formats.results.entries import FORMULA_SIGNS, Entry
from bseq.formats.source import Findings, Word
from bseq.formats.tables.dates import ORDERS, Dates, is_date
from bseq.formats.tables.headers import Header, Layout, Renamed, find_header
from bseq.formats.tables.moments import Moments
from bseq.formats.tables.rows import Shape
from bseq.formats.tables.sheet import BLANKS, ROWS_ABOVE_A_HEADER, Sheet
from bseq.formats.tables.spelling import Spelling
from bseq.formats.tables.table import Table
from bseq.formats.tables.units import without_unit, words_in

_TIMES = ("setup_start", "start", "end")
_JOB_LABELS = [
    f"{thing} {number}".strip()
    for thing in ("job", "order", "work order", "production order", "wo", "auftrag")
    for number in ("", "no", "nr", "number", "id", "name")
]
_START_WORDS = {"start", "starts", "begin", "begins", "beginn", "from", "started", "starting"}
_END_WORDS = {"end", "ends", "finish", "finishes", "ende", "to", "until", "stop", "completion"}
_END_WORDS |= {"finished", "completed", "ending", "done", "fin", "einde"}
_START_WORDS |= {"inicio", "início", "inizio", "début", "anfang"}
_POSITION_WORDS = {"seq", "sequence", "position", "rank", "reihenfolge"}
_SETUP_WORDS = {"setup", "changeover"}
_PLAIN_WORDS = {"time", "date", "datetime", "/", "at", "planned", "plan", "scheduled", "run", "job"}
_OWN_LABELS = ("job", "class", "setup_start", "setup_time", "setup_cost", "start", "end")
_LAYOUT = Layout(("job", "status", *_TIMES), [["job"]], [f"{name}_time" for name in _TIMES])


def stated_columns(columns: Mapping[str, str], at: Word) -> Renamed:
    pairs = ((name, label) for name, label in columns.items() if name != "sheet")
    return [(at._replace(text=name), at._replace(text=label)) for name, label in pairs]


def fit_for_plan(problem: Problem, renamed: Renamed, sheet: Sheet) -> int:
    """A sheet with times suits better than one that only lists the jobs, as the orders do."""
    try:
        header = _header(sheet, problem, renamed)
    except InputError:
        return 0
    timed = any(_field_like(header.label(column)) for column in range(len(header.names)))
    first = header.label(header.columns["job"]).casefold() == "job" and header.row == min(
        sheet.rows
    )
    return 1 + first + 2 * timed


def is_list_of_names(sheet: Sheet, problem: Problem) -> bool:
    """Whether it has no header: one column, one row, or a job in its first row."""
    rows = list(sheet.rows.values())
    if len(rows) < 2 or all(len(cells) < 2 for cells in rows) or rows[0][0].text.startswith("#"):
        return True
    return any(cell.text in problem.job_named for cell in rows[0])


def plan_entries(
    sheet: Sheet, problem: Problem, renamed: Renamed, warnings: list[Fault]
) -> list[Entry]:
    table = Table(Spelling(sheet, problem.clock, Findings([], warnings), {}))
    header = _header(sheet, problem, renamed)
    columns = header.columns
    times = [c for c in range(len(header.names)) if _field_like(header.label(c))]
    times += (columns[name] for name in _TIMES if name in columns)
    known = {*problem.job_named, *(f"'{name}" for name in problem.job_named)}
    rows = table.rows(header, Shape(columns["job"], amounts=times, known=known), "job")
    if "status" in columns:
        rows = [row for row in rows if sheet.word(row, columns["status"]).key != "rejected"]
    moments = _moments(table, header, rows, problem)
    table.learn(rows, [one.date_column for one in moments.values()])
    _settle_dates(table, problem, rows, [one.date_column for one in moments.values()])
    if not moments:
        _doubt_order(table, header, rows)
    entries = []
    for row in rows:
        name = sheet.word(row, columns["job"])
        escaped = name.text.startswith("'") and name.text[1:2] in FORMULA_SIGNS
        job = name.text[1:] if escaped and name.text[1:] in problem.job_named else name.text
        entries.append(Entry(job, name.location, **_times(moments, row, problem)))
    if table.remarks:
        warnings.append(Fault("; ".join(table.remarks), Location(sheet.file), severity="note"))
    return entries


def _header(sheet: Sheet, problem: Problem, renamed: Renamed) -> Header:
    """The job is under "job", under its header in the problem's own table, or a common one."""
    try:
        return find_header(sheet, _LAYOUT, renamed)
    except InputError as error:
        failure = error
    own = [c.header for table in problem.tables for c in table.used if c.field == "job"]
    present = {
        " ".join(words_in(cell.text))
        for cells in islice(sheet.rows.values(), ROWS_ABOVE_A_HEADER)
        for cell in cells
        if cell.text not in problem.job_named
    }
    for label in (" ".join(words_in(label)) for label in (*own, *_JOB_LABELS)):
        if label in present:
            with suppress(InputError):
                return find_header(sheet, replace(_LAYOUT, alias=partial(_job_if, label)), renamed)
    [fault] = failure.faults
    if fault.message == 'the table has no column "job"':
        remedy = 'rename yours, or name it: --columns job="Order no"'
        raise InputError(fault.message, remedy, fault.location)
    raise failure


def _job_if(wanted: str, label: str) -> str | None:
    return "job" if " ".join(words_in(label)) == wanted else None


def _field_like(label: str) -> str | None:
    """The time that a header may be speaking of."""
    words = set(words_in(label))
    if words & _SETUP_WORDS:
        return "setup_start" if words & _START_WORDS else None
    # On their own these are times, but not in "Ship to".
    words -= {"from", "to"} if words - {"from", "to"} - _PLAIN_WORDS else set()
    return "start" if words & _START_WORDS else "end" if words & _END_WORDS else None


def _moments(
    table: Table, header: Header, rows: Sequence[int], problem: Problem
) -> dict[str, Moments]:
    sheet = table.sheet
    is_own = tuple(map(header.label, range(len(_OWN_LABELS)))) == _OWN_LABELS
    alike = {
        column: name
        for column in (() if is_own else header.others())
        if (name := _field_like(header.label(column)))
        if any(re.search(r"\d", text) for text in sheet.texts(rows, column))
    }
    moments = {}
    for name in _TIMES:
        plain = [c for c in alike if alike[c] == name and _is_plain(header.label(c))]
        if name not in header.columns and (column := _best(table, plain, rows, name)) is not None:
            header.columns[name] = column
        if name in header.columns:
            moments[name] = Moments(table, header, name, rows)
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


def _doubt_order(table: Table, header: Header, rows: Sequence[int]) -> None:
    """With no times the rows are the order, which a column of positions may contradict."""
    for column in header.others():
        label, texts = header.label(column), table.sheet.texts(rows, column)
        if _POSITION_WORDS.intersection(words_in(label)) and all(map(str.isdecimal, texts)):
            positions = list(map(float, texts))
            if len(set(positions)) == len(positions) and positions != sorted(positions):
                message = f"the jobs are taken in the order of the rows, not of {quoted(label)}"
                remedy = "sort the rows by this column, or rename it"
                table.findings.warn(header.word(column), message, remedy)


def _is_plain(label: str) -> bool:
    """Whether it says no more than "Start time" or "Planned finish" do."""
    rest = set(without_unit(label).split()) - _PLAIN_WORDS - _SETUP_WORDS
    return len(rest) == 1 and rest <= _START_WORDS | _END_WORDS


def _best(table: Table, columns: list[int], rows: Sequence[int], name: str) -> int | None:
    """The only one that gives times throughout. A plain date does not: it is half of one."""
    sheet = table.sheet

    def gives_times(column: int) -> bool:
        cells = [sheet.cell(row, column) for row in rows]
        filled = [cell for cell in cells if cell.text not in BLANKS]
        days = all(is_date(c) and (type(c.value) is date or ":" not in c.text) for c in filled)
        return not days and (len(filled) == len(cells) or name == "setup_start")

    timed = list(filter(gives_times, columns))
    return timed[0] if len(timed) == 1 else None


def _settle_dates(table: Table, problem: Problem, rows: Sequence[int], columns: list[int]) -> None:
    """No option says whether the day comes first, but a plan sets out near the calendar's start."""
    dates, start = table.spelling.dates, problem.clock.start
    if dates.order or start is None:
        return
    words = [table.sheet.word(row, column) for row in rows[:100] for column in columns]
    fitting = []
    for order in ORDERS:
        with suppress(InputError):
            written = ((word, Dates(start, order).read(word)) for word in words)
            days = [values.date(word._replace(text=text)) for word, text in written if text]
            if days and timedelta(-1) < min(days) - start < timedelta(14):
                fitting.append(order)
    dates.order = fitting[0] if len(fitting) == 1 else None


def _times(moments: Mapping[str, Moments], row: int, problem: Problem) -> dict[str, Number]:
    times: dict[str, Number] = {}
    for name, one in moments.items():
        if one.filled(row) and (word := one.read(row)):
            times[name] = values.moment(word, problem.clock)
    # Where one date serves the whole row, it is the start's, and a job may run through midnight.
    for name, sign in (("setup_start", -1), ("end", 1)):
        if {name, "start"} <= times.keys() and (times[name] - times["start"]) * sign < 0:
            times[name] += 24 * sign * (moments[name].date_column == moments["start"].date_column)
    return times
