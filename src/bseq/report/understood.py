"""What `bseq check` says of the choices that reading made: units, defaults, downtime, columns."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

from bseq.core.class_order import SETTLE_ORDER, order_matters
from bseq.core.clock import Clock
from bseq.core.downtime import Downtime, Window
from bseq.core.errors import Location
from bseq.core.numbers import Number, exact_text, rounded_text
from bseq.core.plant import CleanRule
from bseq.core.problem import Problem
from bseq.core.rules.clean import wear_text
from bseq.core.tables import TableReading
from bseq.core.words import counted, listed, printable
from bseq.formats.language.spelling import time_of_day_text
from bseq.report.documents import Document, times_document
from bseq.report.lanes import has_several_lines
from bseq.report.layout import shortened, table

_STOPS_A_RULE, _MOST_STOPS = 3, 20


def line_of(problem: Problem, origin: Location | None) -> str:
    if origin is None:
        return ""
    own = not problem.files or origin.file == problem.files[0]
    return f" [{origin.line}]" if own else f" [{Path(origin.file).name}:{origin.line}]"


def _with_weekday(clock: Clock, time: Number) -> str:
    date = clock.date(time)
    return f"{date:%a} {clock.moment(time)}" if date else clock.moment(time)


def span_text(clock: Clock, length: Number) -> str:
    return clock.duration(length) if clock.start else exact_text(length)


def clean_text(problem: Problem, rule: CleanRule) -> str:
    amounts = f"time {span_text(problem.clock, rule.time)}, cost {exact_text(rule.cost)}"
    run = wear_text(rule, rule.after, problem.clock)
    return f"{amounts}, after at most {run}{line_of(problem, rule.origin)}"


def _order(problem: Problem) -> list[str]:
    if problem.free_order:
        return ["free inside each class"]
    rule = "inside a class by deadline, then due date, then place in the file"
    rule += ", on each line" * has_several_lines(problem)
    if classes := order_matters(problem):
        return [rule, f"that may cost something in {listed(classes, most=6)}:", SETTLE_ORDER]
    return [rule]


def setting_lines(problem: Problem) -> list[str]:
    clock = problem.clock
    settings = {"units": ["times are plain numbers from 0; rates are per time unit"]}
    if clock.start:
        settings["units"] = [f"times are hours from {_with_weekday(clock, 0)}; rates are per hour"]
    if problem.precision:
        settings["precision"] = [f"times are rounded to {clock.duration(problem.precision)}"]
    if problem.day_ends is not None:
        ends = time_of_day_text(problem.day_ends)
        settings["day ends"] = [f"a due date or deadline with no time of day means {ends}"]
    if quantities := [job.quantity for job in problem.jobs if job.quantity is not None]:
        total = rounded_text(sum(quantities))
        settings["quantity"] = [f"{total} in all, in {counted(len(quantities), 'job')}"]
    settings["order"] = _order(problem)
    if crew := problem.crew:
        most = f"at most {crew.size} of the setups, teardowns and cleans at a time"
        settings["crew"] = [most + line_of(problem, crew.origin)]
    if problem.clean:
        settings["clean"] = [clean_text(problem, problem.clean)]
    settings["stated"] = [
        printable(f"{one.words} {one.subject or ''}".strip()) + line_of(problem, one.origin)
        for one in problem.statements
    ]
    rows = [
        ["" if index else name, line]
        for name, lines in settings.items()
        for index, line in enumerate(lines)
    ]
    return table(rows, left=2)


def _first_stops(downtime: Sequence[Downtime]) -> dict[Location | None, list[Window]]:
    """For each statement, so that a daily break does not crowd out the weekend."""
    stops: dict[Location | None, list[Window]] = {}
    for rule in downtime:
        past = max(0, -rule.end // rule.every + 1) if rule.every else 0
        for repeat in range(past, past + (_STOPS_A_RULE if rule.every else 1)):
            shift = repeat * (rule.every or 0)
            stops.setdefault(rule.origin, []).append((rule.start + shift, rule.end + shift))
    return {origin: sorted(windows)[:_STOPS_A_RULE] for origin, windows in stops.items()}


def _stop_rows(problem: Problem, whose: str, downtime: Sequence[Downtime]) -> Iterator[list[str]]:
    clock, recurring = problem.clock, {rule.origin for rule in downtime if rule.every}
    for origin, stops in _first_stops(downtime).items():
        for stop in stops:
            dates = (_with_weekday(clock, time) for time in stop)
            more = "and so on" * (origin in recurring and stop == stops[-1])
            place = f"{whose}{line_of(problem, origin)}".strip()
            yield [place, *dates, span_text(clock, stop[1] - stop[0]), more]


def downtime_lines(problem: Problem, verbose: bool) -> list[str]:
    owners = [("all lines" * has_several_lines(problem), problem.downtime)]
    owners += [("the crew", problem.crew.downtime)] if problem.crew else []
    owners += ((line.name, line.downtime) for line in problem.lines)
    rows = [row for owner in owners for row in _stop_rows(problem, *owner)]
    lines = table([["downtime", "from", "to", "length", ""], *rows], left=5) if rows else []
    return shortened(lines, None if verbose else _MOST_STOPS, "--verbose lists them all")


def downtime_document(problem: Problem, downtime: Sequence[Downtime]) -> list[Document]:
    return [
        times_document(problem, start=begin, end=end) | {"line": origin and origin.line}
        for origin, stops in _first_stops(downtime).items()
        for begin, end in stops
    ]


def table_lines(reading: TableReading) -> list[str]:
    rows = [
        [column.field, "; ".join(filter(None, (column.header, column.read_as)))]
        for column in reading.used
    ]
    if reading.unused:
        rows.append(["not used", ", ".join(reading.unused)])
    rows += (["note", remark] for remark in reading.remarks)
    head = f"{reading.kind} from {printable(reading.file)}: {counted(reading.rows, 'row')}"
    return [head, *(f"  {line}" for line in table(rows, left=2))]


def understood_document(problem: Problem) -> Document:
    """Each key only where the problem has the feature."""
    start = problem.clock.start
    document = {
        "calendar": start and {"starts": start.isoformat(), "unit": "hour"},
        "day_ends": None if problem.day_ends is None else time_of_day_text(problem.day_ends),
        "order_may_cost": order_matters(problem),
        "downtime": downtime_document(problem, problem.downtime),
        "tables": [asdict(reading) for reading in problem.tables],
    }
    return {key: value for key, value in document.items() if value}
