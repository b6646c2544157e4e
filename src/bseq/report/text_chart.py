"""A Gantt chart in characters: a lane for each line, or else for each class; and the crew."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import groupby, product
from typing import NamedTuple

from bseq.core.downtime import Window
from bseq.core.numbers import Number
from bseq.core.past import Past
from bseq.core.problem import Problem, setup_downtime
from bseq.core.schedule import Schedule
from bseq.core.words import columns_of
from bseq.report.changes import ADDED, KEPT, MOVED, Marks
from bseq.report.colours import class_colours, terminal_colour
from bseq.report.lanes import (
    Chore,
    Lane,
    crew_labels,
    crew_rows,
    has_several_lines,
    lanes_of,
    shown_times,
)
from bseq.report.layout import clipped, padded
from bseq.report.loads import crew_stops

_MOST_CLASSES, _LONGEST_NAME = 30, 16


class _Signs(NamedTuple):
    """Jobs that follow each other take the two signs in turn."""

    job: str
    other_job: str
    setup: str
    clean: str
    down: str
    idle: str
    kept: str


_BLOCKS, _ASCII = _Signs(*"█▓▒≈░·▄"), _Signs(*"#=~+x._")
_LETTERS, _NOW, _FROZEN = {MOVED: "M", ADDED: "A"}, "^", "*"


def _coloured(text: str, colour: str) -> str:
    return f"\x1b[38;5;{terminal_colour(colour)}m{text}\x1b[0m" if colour else text


class _Row:
    """Each cell has a sign and a colour. What has no colour of its own takes the row's."""

    def __init__(self, label: str, canvas: "_Canvas", colour: str = "") -> None:
        self.label, self.canvas, self.colour = clipped(label, _LONGEST_NAME), canvas, colour
        self.cells = [(canvas.signs.idle, colour)] * canvas.columns

    def paint(self, span: Window, sign: str, colour: str = "", always: bool = True) -> None:
        """`always` gives it a cell, however short it is."""
        columns, scale = self.canvas.columns, self.canvas.scale
        start, end = (round((time - self.canvas.origin) * scale) for time in span)
        first = min(columns - always, max(0, start))
        last = min(columns, max(first + always, end))
        self.cells[first:last] = [(sign, colour or self.colour)] * (last - first)

    def paint_chore(self, chore: Chore) -> None:
        signs = self.canvas.signs
        self.paint((chore.start, chore.end), signs.clean if chore.kind == "clean" else signs.setup)

    def paint_stops(self, stops: Iterable[Window]) -> None:
        for stop in stops:
            self.paint(stop, self.canvas.signs.down, always=False)

    def text(self) -> str:
        runs = groupby(self.cells, key=lambda cell: cell[1])
        return "".join(_coloured("".join(sign for sign, _ in run), colour) for colour, run in runs)


class _Canvas(NamedTuple):
    """`scale` is columns to a unit of time. `colours` is empty where the terminal has none."""

    columns: int
    scale: float
    signs: _Signs
    colours: Mapping[str, str]
    origin: Number
    marks: Marks


def _paint_lane(lane: Lane, rows: Mapping[str, _Row], canvas: _Canvas) -> None:
    """`rows` has the row of each class. Cleans are few and worth seeing, so they cover jobs."""
    chores = [(rows[chore.job_class], chore) for chore in lane.chores()]
    for row, chore in chores:
        row.paint_chore(chore)
    turn, last_row, signs = False, None, canvas.signs
    for slot in lane.schedule.slots:
        row = rows[slot.job_class]
        turn, last_row = row is last_row and not turn, row
        colour = canvas.colours.get(slot.job_class, "")
        sign = signs.kept if slot.kept else signs.other_job if turn else signs.job
        row.paint((slot.start, slot.end), sign, colour)
    for (word, letter), slot in product(_LETTERS.items(), lane.schedule.slots):
        if word in canvas.marks.get(slot.job, ()):
            colour = canvas.colours.get(slot.job_class, "")
            rows[slot.job_class].paint((slot.start, slot.end), letter, colour)
    for row, chore in chores:
        if chore.kind == "clean":
            row.paint_chore(chore)
    for row in set(rows.values()):
        row.paint_stops(lane.stops)


def _has_class_lanes(problem: Problem) -> bool:
    return not has_several_lines(problem) and len(problem.chains) <= _MOST_CLASSES


def _classes_on(problem: Problem, lane: Lane) -> list[str]:
    """A replan may tear down a class that has no job left."""
    return list(dict.fromkeys([*problem.chains, *(one.job_class for one in lane.chores())]))


def _lane_names(problem: Problem, lanes: list[Lane]) -> list[str]:
    lines = [name or "machine" for name in problem.line_names]
    return _classes_on(problem, lanes[0]) if _has_class_lanes(problem) else lines


def _rows(problem: Problem, lanes: list[Lane], canvas: _Canvas) -> list[_Row]:
    names = _lane_names(problem, lanes)
    if _has_class_lanes(problem):
        by_class = {one: _Row(one, canvas, canvas.colours.get(one, "")) for one in names}
        _paint_lane(lanes[0], by_class, canvas)
        return list(by_class.values())
    rows = [_Row(name, canvas) for name in names]
    for lane, row in zip(lanes, rows, strict=True):
        _paint_lane(lane, dict.fromkeys(_classes_on(problem, lane), row), canvas)
    return rows


def _legend(colours: Mapping[str, str], sign: str, width: int) -> Iterator[str]:
    names = {name: clipped(name, _LONGEST_NAME) for name in colours}
    pitch = max(map(columns_of, names.values())) + 4
    entries = [f"{_coloured(sign, colours[n])} {padded(names[n], pitch - 2)}" for n in colours]
    across = max(1, width // pitch)
    for first in range(0, len(entries), across):
        yield "".join(entries[first : first + across]).rstrip()


def _ruler(past: Past, canvas: _Canvas) -> str:
    row = _Row("", canvas._replace(signs=canvas.signs._replace(idle=" ")))
    if past.frozen_until > past.now:
        # However short the zone, it reaches the cell after now.
        row.paint((past.now + Fraction(1 / canvas.scale), past.frozen_until), _FROZEN)
    row.paint((past.now, past.now), _NOW)
    return row.text().rstrip()


def _replan_key(past: Past, canvas: _Canvas) -> str:
    used = {word for words in canvas.marks.values() for word in words}
    signs = {KEPT: canvas.signs.kept, **_LETTERS}
    entries = [f"{_NOW} now", *[f"{_FROZEN} frozen"] * (past.frozen_until > past.now)]
    return "  ".join([*entries, *(f"{signs[word]} {word}" for word in signs if word in used)])


def text_chart(
    problem: Problem, schedule: Schedule, width: int, unicode: bool, colour: bool, marks: Marks
) -> list[str]:
    origin, finish = shown_times(problem, schedule)
    if not (span := finish - origin):
        return []
    lanes = lanes_of(problem, schedule, finish)
    crew = crew_rows(problem, lanes)
    labels = [*_lane_names(problem, lanes), *crew_labels(len(crew))]
    margin = max(columns_of(clipped(label, _LONGEST_NAME)) for label in labels) + 1
    columns = max(20, width - margin - 1)
    if isinstance(span, int) and span <= columns:
        columns -= columns % span
    signs, colours = _BLOCKS if unicode else _ASCII, class_colours(problem) if colour else {}
    canvas = _Canvas(columns, columns / float(span), signs, colours, origin, marks)

    rows = _rows(problem, lanes, canvas)
    for label, chores in zip(crew_labels(len(crew)), crew, strict=True):
        rows.append(row := _Row(label, canvas))
        for chore in chores:
            row.paint_chore(chore)
        row.paint_stops(crew_stops(problem, finish))

    first, final = problem.clock.moment(origin), problem.clock.moment(finish)
    key = f"{signs.job}{signs.other_job} jobs  {signs.setup} setup"
    key += f"  {signs.clean} clean" * bool(schedule.cleans) + f"  {signs.idle} idle"
    key += f"  {signs.down} down" * any(map(setup_downtime, problem.by_line))
    below = [first + final.rjust(columns - len(first)), key]
    if past := problem.past:
        below = [_ruler(past, canvas), *below, _replan_key(past, canvas)]
    if has_several_lines(problem) and 0 < len(colours) <= _MOST_CLASSES:
        below += _legend(colours, signs.job, columns)
    return [
        *(padded(row.label, margin) + row.text() for row in rows),
        *(" " * margin + line for line in below),
    ]
