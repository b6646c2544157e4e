"""Schedules as CSV and xlsx."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from io import BytesIO, StringIO

from bseq.core.numbers import Number, plain, plain_or_none
from bseq.core.problem import Problem
from bseq.core.result import Listing, Outcome
from bseq.core.schedule import Solution
from bseq.core.words import printable
from bseq.formats.entries import FORMULA_SIGNS
from bseq.report.documents import shown_terms

Value = str | int | float | datetime | None
Rows = list[list[Value]]


def schedule_rows(problem: Problem, solution: Solution | None) -> Rows:
    """A header, then the jobs in machine order, then those turned down."""

    def at(time: Number | None) -> Value:
        return None if time is None else problem.clock.date(time) or plain(time)

    optional = any(job.optional for job in problem.jobs)
    rows: Rows = [["job", "class", "setup_start", "setup_time", "setup_cost", "start", "end"]]
    rows[0] += ["due", "deadline", "status"]
    for slot in solution.schedule.slots if solution else ():
        job = problem.job_named[slot.job]
        setup = [at(slot.setup_start), plain(slot.setup_time), plain(slot.setup_cost)]
        times = map(at, (slot.start, slot.end, job.due, job.deadline))
        rows.append([slot.job, slot.job_class, *setup, *times, "scheduled"])
    for job in (
        problem.job_named[name] for name in (solution.schedule.rejected if solution else ())
    ):
        rows.append(
            [job.name, job.job_class, *[None] * 5, at(job.due), at(job.deadline), "rejected"]
        )
    return rows if optional else [row[:-1] for row in rows]


def listing_rows(listing: Listing) -> Rows:
    terms = shown_terms(listing.outcome.problem, listing.front)
    rows: Rows = [["objective", *terms, "sequence"]]
    for one in listing.solutions:
        cost = plain_or_none(one.objective)
        rows.append(
            [cost, *(plain(one.terms[term]) for term in terms), " ".join(one.schedule.order)]
        )
    return rows


def summary_rows(outcome: Outcome) -> Rows:
    amounts = {"objective": outcome.objective, "bound": outcome.bound}
    if outcome.solution:
        amounts |= {term: outcome.solution.terms[term] for term in shown_terms(outcome.problem)}
    rows: Rows = [["problem", outcome.problem.name], ["status", outcome.status]]
    for key, value in amounts.items():
        rows.append([key, plain_or_none(value)])
    return [*rows, ["model", outcome.model], ["backend", outcome.backend]]


def csv_bytes(rows: Iterable[Sequence[Value]]) -> bytes:
    def text(value: Value) -> Value:
        if isinstance(value, str):
            return "'" * value.startswith(FORMULA_SIGNS) + printable(value)
        return value

    out = StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(text, row) for row in rows)
    # Without the mark, Excel reads other than ASCII in the local code page.
    return out.getvalue().encode("ascii" if out.getvalue().isascii() else "utf-8-sig")


def xlsx_bytes(sheets: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, bold = Workbook(write_only=True), Font(bold=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for index, column in enumerate(zip(*rows[:200], strict=True), 1):
            widest = max(len(str(value or "")) for value in column)
            sheet.column_dimensions[get_column_letter(index)].width = min(60, widest + 3)
        for row in rows:
            cells: list[object] = list(row)
            for index, value in enumerate(row):
                if isinstance(value, str):
                    cell = cells[index] = WriteOnlyCell(sheet, printable(value))
                    cell.data_type = "s"  # Even =1+1 stays text.
                    if row is rows[0]:
                        cell.font = bold
                elif isinstance(value, datetime):
                    cell = cells[index] = WriteOnlyCell(sheet, value)
                    cell.number_format = "yyyy-mm-dd hh:mm" + ":ss" * bool(value.second)
            sheet.append(cells)
    out = BytesIO()
    book.save(out)
    return out.getvalue()
