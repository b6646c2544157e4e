"""A replan's further sheets and columns: what has changed, and what the next one must know."""

from functools import partial

from bseq.core.past import Gone
from bseq.core.problem import Problem
from bseq.core.result import Outcome, Placed
from bseq.core.schedule import Schedule, Slot, Teardown
from bseq.core.words import listed
from bseq.formats.results.carried import CARRIED_COLUMN, CARRIED_SHEET, carried_text
from bseq.report.changes import calm_doubt, change_sentences, changes_in, promise_text
from bseq.report.tables import SUMMARY_COLUMN, Rows, Value, stated_teardowns, time_value

_MOST_REMOVED = 200


def _carried(problem: Problem, schedule: Schedule) -> list[Gone | Teardown]:
    """All that no job's row has a place for."""
    stated = stated_teardowns(problem, schedule).values()
    others = (one for one in schedule.teardowns if one not in stated)
    return [*(problem.past.gone if problem.past else ()), *others]


def _changes_sheet(outcome: Outcome) -> Rows:
    """With no column "start" or "end", it cannot be taken for the plan when it is read back."""
    problem, at = outcome.problem, partial(time_value, outcome.problem)

    def place(one: Placed | Slot | None) -> list[Value]:
        line: list[Value] = [one.line if one else None] * bool(problem.lines)
        return [*line, at(one.start) if one else None]

    was, now = ([f"{when}_on"] * bool(problem.lines) + [f"{when}_at"] for when in ("was", "now"))
    rows: Rows = [["change", "job", *was, *now, "note"]]
    for one in changes_in(outcome):
        rows.append([one.what, one.job, *place(one.was), *place(one.slot), one.note or None])
    return rows if rows[1:] else [["change"], ["nothing changed"]]


def change_sheets(outcome: Outcome, schedule: Schedule) -> dict[str, Rows]:
    sheets, problem = {"Changes": _changes_sheet(outcome)}, outcome.problem
    if carried := _carried(problem, schedule):
        texts: Rows = [[carried_text([one], problem.clock)] for one in carried]
        sheets[CARRIED_SHEET] = [[CARRIED_COLUMN], *texts]
    return sheets


def with_change_columns(outcome: Outcome, schedule: Schedule, rows: Rows) -> Rows:
    """A CSV has no other sheets, and a further row would be taken for a job."""
    by_row: dict[int, list[Gone | Teardown]] = {}
    for one in _carried(outcome.problem, schedule):
        by_row.setdefault(_row_for(one, schedule), []).append(one)
    carried = {row: carried_text(own, outcome.problem.clock) for row, own in by_row.items()}
    columns = {CARRIED_COLUMN: carried} if carried else {}
    columns[SUMMARY_COLUMN] = {0: _summary(outcome)}
    header, *jobs = rows
    wider = ([*row, *(cells.get(at) for cells in columns.values())] for at, row in enumerate(jobs))
    return [[*header, *columns], *wider]


def _row_for(one: Gone | Teardown, schedule: Schedule) -> int:
    """That of the job which follows on its line. So it outlasts the rows of older work."""
    own = [row for row, slot in enumerate(schedule.slots) if slot.line == one.line]
    later = (row for row in own if schedule.slots[row].start >= one.end)
    return next(later, own[-1] if own else max(0, len(schedule.slots) - 1))


def _summary(outcome: Outcome) -> str:
    removed = listed(outcome.changes.removed if outcome.changes else (), most=_MOST_REMOVED)
    parts = [promise_text(outcome), *change_sentences(outcome), *calm_doubt(outcome)]
    return ". ".join(filter(None, [*parts, removed and f"removed: {removed}"]))
