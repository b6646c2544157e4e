"""Results as rows, and rows as CSV and xlsx."""

import csv
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from functools import partial
from io import StringIO

from bseq.core.errors import Fault
from bseq.core.numbers import Number, plain, plain_or_none
from bseq.core.problem import END, Job, Problem
from bseq.core.result import Changes, Listing, Outcome
from bseq.core.schedule import Schedule, Slot, Solution, Teardown
from bseq.core.tables import Note, Percentage
from bseq.core.words import printable
from bseq.formats.results.carried import CARRIED_COLUMN, CHANGE_COLUMN, WAS_COLUMN
from bseq.formats.results.entries import FORMULA_SIGNS
from bseq.report.changes import (
    KEPT,
    REMOVED,
    calm_doubt,
    change_sentences,
    marks_of,
    promise_text,
    strongest,
)
from bseq.report.dispatch import is_late, sequence_text
from bseq.report.documents import really_ran, shown_terms, warning_document
from bseq.report.lanes import has_cleans
from bseq.report.notes import note_columns, note_text
from bseq.report.verdicts import headline

Value = str | int | float | Percentage | date | time | timedelta | None
Rows = list[list[Value]]

_HEADERS = ["job", "class", "setup_start", "setup_time", "setup_cost", "start", "end"]
_HEADERS += ["due", "deadline"]
SUMMARY_COLUMN, LATE = "summary", "late"
# Reading a schedule heeds a status wherever it finds one, and joins "Start time" to "start".
_READ_BY_VERIFY = re.compile(r"status|(start|end|setup_start)(_(time|hour|at|of|day))+")


def _own_headers(headers: Collection[str], ours: Collection[str]) -> list[str]:
    """A header is marked as the user's if a reader could take it for one of ours."""

    def clashes(header: str) -> bool:
        key = "_".join(re.findall(r"[^\W_]+", header.casefold()))
        return key in ours or bool(_READ_BY_VERIFY.fullmatch(key))

    chosen: list[str] = []
    for header in headers:
        name = header
        while clashes(name) or name in chosen or (name != header and name in headers):
            name += " (yours)"
        chosen.append(name)
    return chosen


def _note_value(note: Note | None) -> Value:
    if isinstance(note, datetime) and note.time() == time():
        return note.date()
    if isinstance(note, Percentage):
        return note
    return plain(note) if isinstance(note, Fraction) else note


def time_value(problem: Problem, time: Number | None) -> Value:
    return None if time is None else problem.clock.date(time) or plain(time)


def _teardowns_may_wait(problem: Problem) -> bool:
    teardowns = (seen.setup(name, END) for seen in problem.by_line for name in problem.chains)
    return bool(problem.crew) and any(one.time for one in teardowns)


def stated_teardowns(problem: Problem, schedule: Schedule) -> dict[str, Teardown]:
    """Those in the column "teardown_start", by the job before: each line's last."""
    last = {slot.line: slot for slot in schedule.slots} if _teardowns_may_wait(problem) else {}
    placed = ((last.get(one.line), one) for one in schedule.teardowns)
    return {slot.job: one for slot, one in placed if slot and one.start >= slot.end}


def _further_headers(problem: Problem, schedule: Schedule) -> list[str]:
    """Each only with its feature."""
    jobs, cleans, is_replan = problem.jobs, has_cleans(problem), bool(problem.past)
    has_records = any(really_ran(problem, slot) for slot in schedule.slots)
    wanted = {
        "line": bool(problem.lines),
        "clean_start": cleans,
        "clean_time": cleans,
        "clean_cost": cleans,
        "teardown_start": _teardowns_may_wait(problem),
        "status": any(job.optional for job in jobs),
        "quantity": any(job.quantity is not None for job in jobs),
        "late": any(job.due is not None for job in jobs),
        CHANGE_COLUMN: is_replan,
        "was_on": is_replan and bool(problem.lines),
        WAS_COLUMN: is_replan,
        "started": has_records,
        "finished": has_records,
    }
    return [name for name in wanted if wanted[name]]


def schedule_rows(
    problem: Problem, solution: Solution | None, changes: Changes | None = None
) -> Rows:
    """A header, then the jobs by line and in its order, then those turned down."""
    at = partial(time_value, problem)
    schedule = solution.schedule if solution else Schedule(())
    teardown_after = {job: one.start for job, one in stated_teardowns(problem, schedule).items()}
    marks, before = marks_of(problem, schedule, changes), changes.before if changes else {}

    def row_of(job: Job, slot: Slot | None) -> list[Value]:
        run: list[Value] = [None] * 5
        facts: dict[str, Value] = {"status": "rejected", "quantity": plain_or_none(job.quantity)}
        if slot:
            setup = at(slot.setup_start), plain(slot.setup_time), plain(slot.setup_cost)
            run = [*setup, at(slot.start), at(slot.end)]
            facts |= {"status": "scheduled", "late": is_late(job, slot.end), "line": slot.line}
            facts["teardown_start"] = at(teardown_after.get(job.name))
            if clean := slot.clean:
                facts["clean_start"] = at(clean.start)
                facts |= {"clean_time": plain(clean.time), "clean_cost": plain(clean.cost)}
            if really_ran(problem, slot):
                facts |= {"started": at(slot.start), "finished": at(slot.end)}
        words = marks.get(job.name, ()) if slot else (REMOVED,) * (job.name in before)
        facts[CHANGE_COLUMN] = ", ".join(words) or None
        if words not in ((), (KEPT,)) and (was := before.get(job.name)):
            facts |= {"was_on": was.line, WAS_COLUMN: at(was.start)}
        dates = at(job.due), at(job.deadline)
        own = (_note_value(cells.get(job.name)) for cells in notes.values())
        return [job.name, job.job_class, *run, *dates, *map(facts.get, further), *own]

    further, notes = _further_headers(problem, schedule), note_columns(problem)
    ours = [*_HEADERS, *further]
    reserved = (CARRIED_COLUMN, SUMMARY_COLUMN) if problem.past else ()
    rows: Rows = [[*ours, *_own_headers(notes, [*ours, *reserved])]]
    rows += (row_of(problem.job_named[slot.job], slot) for slot in schedule.slots)
    rows += (row_of(problem.job_named[name], None) for name in schedule.rejected)
    return rows


def row_marks(problem: Problem, rows: Rows) -> dict[int, str]:
    """Why each row stands out that does. A user's own column "late" holds no truth values."""

    def mark(row: list[Value]) -> str:
        cells = dict(zip(rows[0], row, strict=True))
        change = cells.get(CHANGE_COLUMN) if problem.past else None
        return strongest(tuple(str(change).split(", "))) or LATE * (cells.get(LATE) is True)

    return {index: why for index, row in enumerate(rows) if (why := mark(row))}


def listing_rows(listing: Listing) -> Rows:
    problem = listing.outcome.problem
    terms = shown_terms(problem, listing.front)
    rows: Rows = [["objective", *terms, "sequence"]]
    for one in listing.solutions:
        values = (plain(one.terms[term]) for term in terms)
        rows.append([plain_or_none(one.objective), *values, sequence_text(problem, one.schedule)])
    return rows


def summary_rows(outcome: Outcome) -> Rows:
    amounts = {"objective": outcome.objective, "bound": outcome.bound}
    if outcome.solution:
        amounts |= {term: outcome.solution.terms[term] for term in shown_terms(outcome.problem)}
    rows: Rows = [["problem", outcome.problem.name], ["status", outcome.status]]
    for key, value in amounts.items():
        rows.append([key, plain_or_none(value)])
    rows += [["model", outcome.model], ["backend", outcome.backend], ["result", headline(outcome)]]
    levels = outcome.problem.objective.levels
    if outcome.solution and len(levels) > 1:
        for index, cost in enumerate(outcome.solution.objectives):
            name = f"level {index + 1} ({levels[index]})"
            rows.append([f"cost at {name}", plain(cost)])
            rows += ([f"bound at {name}", plain(b)] for b in outcome.bounds[index : index + 1])
    if precision := outcome.problem.precision:
        rows.append(["precision", outcome.problem.clock.duration(precision)])
    if outcome.changes:
        news = [promise_text(outcome), *change_sentences(outcome), *calm_doubt(outcome)]
        rows[2:2] = (["replan", sentence] for sentence in news if sentence)
    return rows


def warning_rows(warnings: Iterable[Fault]) -> Rows:
    documents = [warning_document(warning) for warning in dict.fromkeys(warnings)]
    return [[*documents[0]], *([*document.values()] for document in documents)]


def cell_text(value: str | bool) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "\n".join(map(printable, value.split("\n")))


def csv_bytes(rows: Iterable[Sequence[Value]]) -> bytes:
    def text(value: Value) -> Value:
        if isinstance(value, str | bool):
            shown = cell_text(value)
            return "'" * shown.startswith(FORMULA_SIGNS) + shown
        return note_text(value) if isinstance(value, timedelta | Percentage) else value

    out = StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(text, row) for row in rows)
    # Without the mark, Excel reads other than ASCII in the local code page.
    return out.getvalue().encode("ascii" if out.getvalue().isascii() else "utf-8-sig")


def xlsx_bytes(
    sheets: Mapping[str, Rows],
    title: str = "",
    marked: Mapping[str, Mapping[int, str]] | None = None,
) -> bytes:
    """`title` heads each printed page. `marked` says why some rows of a sheet stand out."""
    from bseq.report.workbooks import workbook_bytes

    return workbook_bytes(sheets, title, marked or {})
