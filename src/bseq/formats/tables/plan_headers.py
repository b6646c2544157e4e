"""Which column of a schedule's table holds what."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice

from bseq.core.errors import InputError
from bseq.core.problem import Problem
from bseq.core.words import listed, quoted
from bseq.formats.checking.fields import ACTUAL_FIELDS
from bseq.formats.results.line_names import LineNames
from bseq.formats.source import Word
from bseq.formats.tables.headers import Header, Layout, Renamed, find_header
from bseq.formats.tables.sheet import BLANKS, ROWS_ABOVE_A_HEADER, Sheet
from bseq.formats.tables.units import without_unit, words_in

TIMES = ("setup_start", "start", "end")
CHORE_TIMES = ("clean_start", "teardown_start")
_JOB_LABELS = [
    f"{thing} {number}".strip()
    for thing in ("job", "order", "work order", "production order", "wo", "auftrag")
    for number in ("", "no", "nr", "number", "id", "name")
]
_START_WORDS = {"start", "starts", "begin", "begins", "beginn", "from", "started", "starting"}
_END_WORDS = {"end", "ends", "finish", "finishes", "ende", "to", "until", "stop", "completion"}
_END_WORDS |= {"finished", "completed", "ending", "done", "fin", "einde"}
_START_WORDS |= {"inicio", "início", "inizio", "début", "anfang"}
_SETUP_WORDS = {"setup", "changeover"}
_PLAIN_WORDS = {"time", "date", "datetime", "/", "at", "planned", "plan", "scheduled", "run", "job"}
_OWN_LABELS = ("job", "class", "setup_start", "setup_time", "setup_cost", "start", "end")
CLEAN_WORDS = {"clean", "cleaning", "cip"}
_LINE_LABELS = {
    f"{thing} {number}".strip()
    for thing in (
        *("line", "production line", "machine", "resource", "equipment", "on"),
        *("work center", "work centre", "workcenter", "linie", "maschine", "anlage"),
        *("arbeitsplatz", "ligne", "linea", "línea", "máquina", "lijn"),
    )
    for number in ("", "no", "nr", "number", "id", "name")
}


def stated_columns(columns: Mapping[str, str], at: Word) -> Renamed:
    pairs = ((name, label) for name, label in columns.items() if name != "sheet")
    return [(at._replace(text=name), at._replace(text=label)) for name, label in pairs]


def fit_for_plan(problem: Problem, renamed: Renamed, sheet: Sheet) -> int:
    """A sheet with times suits better than one that only lists the jobs, as the orders do."""
    try:
        header = plan_header(sheet, problem, renamed)
    except InputError:
        return 0
    timed = any(field_like(header.label(column)) for column in range(len(header.names)))
    first = header.label(header.columns["job"]).casefold() == "job" and header.row == min(
        sheet.rows
    )
    return 1 + first + 2 * timed


def has_chores(problem: Problem) -> bool:
    """Whether a plan may say when its cleans and teardowns are."""
    return bool(problem.lines or problem.crew or problem.clean)


def _layout(problem: Problem) -> Layout:
    times = (*TIMES, *(CHORE_TIMES if has_chores(problem) else ()))
    on_request = [*(f"{name}_time" for name in times), *["line"] * bool(problem.lines)]
    on_request += ACTUAL_FIELDS
    return Layout(("job", "status", *times), [["job"]], on_request)


def plan_header(sheet: Sheet, problem: Problem, renamed: Renamed) -> Header:
    """The job is under "job", under its header in the problem's own table, or a common one."""
    layout = _layout(problem)
    try:
        return find_header(sheet, layout, renamed)
    except InputError as error:
        failure = error
    own = [c.header for table in problem.tables for c in table.used if c.field == "job"]
    # That is the header on our own sheet for a line.
    own += ["work"] * (sheet.name in LineNames(problem))
    present = {
        " ".join(words_in(cell.text))
        for cells in islice(sheet.rows.values(), ROWS_ABOVE_A_HEADER)
        for cell in cells
        if cell.text not in problem.job_named
    }
    for label in (" ".join(words_in(label)) for label in (*own, *_JOB_LABELS)):
        if label in present:
            with suppress(InputError):
                return find_header(sheet, replace(layout, alias=partial(_job_if, label)), renamed)
    [fault] = failure.faults
    if fault.message == 'the table has no column "job"':
        remedy = 'rename yours, or name it: --columns job="Order no"'
        raise InputError(fault.message, remedy, fault.location)
    raise failure


def _job_if(wanted: str, label: str) -> str | None:
    return "job" if " ".join(words_in(label)) == wanted else None


def is_own(header: Header) -> bool:
    return tuple(map(header.label, range(len(_OWN_LABELS)))) == _OWN_LABELS


def class_column(header: Header, problem: Problem) -> int | None:
    own = (c.header for table in problem.tables for c in table.used if c.field == "class")
    found = (column for label in ("class", *own) for column in header.named(label))
    return next((column for column in found if column in header.others()), None)


def find_line_column(header: Header, problem: Problem) -> None:
    """A "Line" may also be that of a customer's order, so the cells decide."""
    if "line" in header.columns or not problem.lines:
        return
    labels = {column: " ".join(words_in(header.label(column))) for column in header.others()}
    alike = [column for column, label in labels.items() if label in _LINE_LABELS]
    if is_own(header) and (own := [column for column in alike if header.label(column) == "line"]):
        alike = own
    lines, rows = LineNames(problem), [row for row in header.sheet.rows if row > header.last_row]
    cells = {c: [lines.number(text) for text in header.sheet.texts(rows, c)] for c in alike}
    known = {column: len(rows) - cells[column].count(None) for column in alike}
    best = [column for column in alike if known[column] == max(known.values())]
    if not best or not known[best[0]]:
        # Names that are all unknown are worth reporting, unless something else tells the line.
        filled = [c for c in best if not BLANKS.issuperset(header.sheet.texts(rows, c))]
        best = filled[:1] if problem.lines[1:] and header.sheet.name not in lines else []
    if any(cells[column] != cells[best[0]] for column in best):
        names = [quoted(header.label(column)) for column in best]
        message = f"the line may be in the column {listed(names, 'or')}"
        raise header.word(best[0]).error(message, f"say which: --columns line={names[0]}")
    if best:
        header.columns["line"] = best[0]


def field_like(label: str, chores: bool = False) -> str | None:
    """The time that a header may be speaking of."""
    words = set(words_in(label))
    kinds = {"setup_start": _SETUP_WORDS}
    if chores:
        kinds |= {"clean_start": CLEAN_WORDS, "teardown_start": {"teardown"}}
    for name, own in kinds.items():
        if words & own:
            return name if words & _START_WORDS else None
    # On their own these are times, but not in "Ship to".
    words -= {"from", "to"} if words - {"from", "to"} - _PLAIN_WORDS else set()
    return "start" if words & _START_WORDS else "end" if words & _END_WORDS else None


def is_plain(label: str, name: str) -> bool:
    """Whether it says no more than "Start time" or "Planned finish" do."""
    rest = set(without_unit(label).split()) - _PLAIN_WORDS - _SETUP_WORDS
    rest -= {*CLEAN_WORDS, "teardown"} if name in CHORE_TIMES else set()
    return len(rest) == 1 and rest <= _START_WORDS | _END_WORDS
