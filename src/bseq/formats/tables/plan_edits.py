"""What a planner may have typed into a table of bseq's, and a replan does not go by."""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction

from bseq.core.errors import Fault, InputError
from bseq.core.numbers import Number
from bseq.core.problem import Job, Problem
from bseq.core.words import listed, nearest, printable, quoted
from bseq.formats import values
from bseq.formats.results.carried import WAS_COLUMN
from bseq.formats.source import Findings
from bseq.formats.tables.dates import is_date
from bseq.formats.tables.headers import Header, header_key
from bseq.formats.tables.plan_headers import field_like
from bseq.formats.tables.sheet import BLANKS
from bseq.formats.tables.spelling import Spelling
from bseq.formats.tables.table import Table

_OF_THE_ORDERS = ("due", "deadline", "quantity")
# A file holds a date to the second, and a number to some digits.
_TOLERANCE = Fraction(1, 3600)


def doubt_edits(table: Table, header: Header, jobs: Mapping[int, str], problem: Problem) -> None:
    """`jobs` has the name in each row."""
    known = {row: problem.job_named[job] for row, job in jobs.items() if job in problem.job_named}
    handed_on = {header_key(label) for one in problem.tables for label in one.unused}
    for column in header.others():
        label = header.label(column)
        if label in _OF_THE_ORDERS:
            _compare(table, column, label, known, problem)
        elif header_key(label.removesuffix(" (yours)")) not in {*handed_on, WAS_COLUMN}:
            cells = (table.sheet.cell(row, column) for row in jobs)
            if (field := _actual_like(label)) and any(map(is_date, cells)):
                remedy = f"if it says what really happened, call it {quoted(field)}"
                message = f"the column {quoted(label)} is not used"
                table.findings.warn(header.word(column), message, remedy)


def _actual_like(label: str) -> str | None:
    fields = {"start": "started", "end": "finished"}
    return fields.get(field_like(label) or "") or nearest(label, fields.values(), cutoff=0.8)


def _compare(
    table: Table, column: int, field: str, jobs: Mapping[int, Job], problem: Problem
) -> None:
    """Only a note, since the orders may well have changed."""
    spelling = table.spelling.aside(Findings())

    def differs(row: int) -> bool:
        with suppress(InputError):
            here, there = _value(spelling, row, column, field, problem), getattr(jobs[row], field)
            return here is not None and (there is None or abs(here - there) > _TOLERANCE)
        return False

    if rows := list(filter(differs, jobs)):
        names = printable(listed([jobs[row].name for row in rows], most=4))
        message = f"the orders have another {quoted(field)} for {names}, and the orders count"
        at = table.sheet.word(rows[0], column).location
        remedy = "if this is the right one, put it in the orders"
        table.findings.warnings.append(Fault(message, at, remedy, "note"))


def _value(
    spelling: Spelling, row: int, column: int, field: str, problem: Problem
) -> Number | None:
    if spelling.sheet.cell(row, column).text in BLANKS:
        return None
    if field == "quantity":
        return values.number(spelling.number(row, column))
    return values.signed_moment(spelling.signed_moment(row, column), problem.clock)
