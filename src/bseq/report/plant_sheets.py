"""A plant's further sheets: a dispatch list for each line, the crew's work, and the loads."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import partial
from itertools import count

from bseq.core.numbers import plain
from bseq.core.problem import Problem
from bseq.core.schedule import Schedule, Slot
from bseq.core.tables import Percentage
from bseq.report.dispatch import turn_name
from bseq.report.lanes import chores_in_time, lanes_of, turns_of
from bseq.report.loads import load_title, named_loads
from bseq.report.tables import Rows, Value, cell_text, time_value

# Excel keeps "History" for itself.
_TAKEN = ("Solutions", "Schedule", "Crew", "Load", "Summary", "Warnings", "History")
_LONGEST_NAME = 31
# On a line's own sheet, these are plain or have rows of their own.
_LEFT_OUT = {"line", "status", "clean_start", "clean_time", "clean_cost", "teardown_start"}
# A replan's records stand in one place, so that no copy can contradict them.
_RECORDS = {"started", "finished"}


def _cut(name: str, most: int) -> str:
    """Excel counts in UTF-16, and takes no apostrophe at either end."""
    return name.encode("utf-16-le")[: 2 * most].decode("utf-16-le", "ignore").strip("' ")


def sheet_names(lines: Iterable[str], others: Collection[str] = ()) -> Iterator[str]:
    """As near to the lines' names as Excel allows. It takes no notice of case."""
    taken = {name.casefold() for name in (*_TAKEN, *others)}
    for line in lines:
        allowed = re.sub(r"[\\/?*\[\]:\n]", "_", cell_text(line))
        endings = (f" ({number})" * (number > 1) for number in count(1))
        names = ((_cut(allowed, _LONGEST_NAME - len(end)) or "line") + end for end in endings)
        name = next(name for name in names if name.casefold() not in taken)
        taken.add(name.casefold())
        yield name


def _dispatch_sheets(
    problem: Problem, schedule: Schedule, others: Mapping[str, Rows]
) -> dict[str, Rows]:
    """With no column "job", none can be taken for the whole schedule when it is read back."""
    at, (header, *rows) = partial(time_value, problem), others["Schedule"]
    left_out = _LEFT_OUT | _RECORDS if problem.past else _LEFT_OUT
    kept = [name for name in header if name not in left_out]
    jobs = {row[0]: dict(zip(header, row, strict=True)) for row in rows}
    sheets: dict[str | None, Rows] = {line.name: [["work", *kept[1:]]] for line in problem.lines}
    for turn in turns_of(problem, schedule):
        if isinstance(turn, Slot):
            cells = jobs[turn.job]
        else:
            cells = {"job": turn_name(turn), "start": at(turn.start), "end": at(turn.end)}
            cells |= {"setup_time": plain(turn.time), "setup_cost": plain(turn.cost)}
        sheets[turn.line].append(list(map(cells.get, kept)))
    names = sheet_names((line.name for line in problem.lines), others)
    return dict(zip(names, map(_filled_columns, sheets.values()), strict=True))


def _filled_columns(rows: Rows, always: Collection[Value] = ("start", "end")) -> Rows:
    columns = (
        (header, *cells)
        for index, (header, *cells) in enumerate(zip(*rows, strict=True))
        if not index or header in always or any(cell is not None for cell in cells)
    )
    return list(map(list, zip(*columns, strict=True)))


def _crew_sheet(problem: Problem, schedule: Schedule) -> Rows:
    at = partial(time_value, problem)
    rows: Rows = [["start", "end", "line", "work", "from class", "to class", "next", "time"]]
    for chore in chores_in_time(lanes_of(problem, schedule, 0)):
        before, after = chore.change
        what = chore.line, chore.work, before, after if chore.kind == "setup" else None
        rows.append([at(chore.start), at(chore.end), *what, chore.job or None, plain(chore.time)])
    return _filled_columns(rows)


def _load_sheet(problem: Problem, schedule: Schedule) -> Rows:
    rows: Rows = [
        ["line", "jobs", "run_time", "setup_time", "clean_time", "idle_time", load_title(problem)]
    ]
    for name, load in named_loads(problem, schedule):
        times = map(plain, (load.run_time, load.setup_time, load.clean_time, load.idle_time))
        rows.append([name, load.jobs, *times, Percentage(round(100 * load.share), 100)])
    return rows


def plant_sheets(
    problem: Problem, schedule: Schedule, others: Mapping[str, Rows]
) -> dict[str, Rows]:
    """`others` are the workbook's sheets so far, with the whole "Schedule"."""
    sheets = _dispatch_sheets(problem, schedule, others) if problem.lines else {}
    if problem.crew:
        sheets["Crew"] = _crew_sheet(problem, schedule)
    return sheets | {"Load": _load_sheet(problem, schedule)}
