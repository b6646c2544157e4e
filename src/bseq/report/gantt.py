"""A Gantt chart as shapes, which SVG, PNG and the page all draw.

Across, positions are shares of the chart's width, so that it can be widened without distortion.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from bseq.core.clock import hours
from bseq.core.downtime import windows_by
from bseq.core.numbers import Number, rounded_text
from bseq.core.problem import Problem
from bseq.core.schedule import Schedule, Slot
from bseq.core.shifts import Shifts
from bseq.core.words import columns_of, printable
from bseq.report.dispatch import timeliness
from bseq.report.layout import clipped

WIDTH = 1000
# Okabe and Ito's colours, which stay apart under colour blindness. Lanes tell classes apart too.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442")
_DARK = ("#0072b2", "#009e73", "#d55e00")
_ZOOMS = (1, 4, 16, 64)
_MOST_LANES = 100
_MOST_LINKS = 60
_AXIS = 24


class Shape(NamedTuple):
    """`kind` names its style. It shows from the zoom `first` to the zoom `last`."""

    kind: str
    left: float
    right: float
    top: float
    bottom: float
    colour: str = ""
    text: str = ""
    first: int = 1
    last: int = _ZOOMS[-1]


@dataclass
class Chart:
    """`lanes` has each label with its middle. `span` is the time across the whole width."""

    span: Number
    height: float = 0
    lanes: list[tuple[str, float]] = field(default_factory=list)
    shapes: list[Shape] = field(default_factory=list)
    zooms: tuple[int, ...] = (1,)

    @property
    def margin(self) -> int:
        return 16 + 7 * max(columns_of(label) for label, _ in self.lanes)

    @property
    def key(self) -> list[tuple[str, str]]:
        names = {"setup": "setup", "down": "downtime", "deadline": "deadline", "due": "due date"}
        drawn = {shape.kind for shape in self.shapes}
        return [(kind, name) for kind, name in (names | {"late": "late"}).items() if kind in drawn]

    def add(
        self,
        kind: str,
        start: Number,
        end: Number,
        band: tuple[float, float],
        colour: str = "",
        text: str = "",
    ) -> None:
        left, right = (min(1.0, max(0.0, float(time / self.span))) for time in (start, end))
        self.shapes.append(Shape(kind, left, right, *band, colour, text))


def colour_of(problem: Problem) -> dict[str, str]:
    return {name: PALETTE[index % len(PALETTE)] for index, name in enumerate(problem.chains)}


def gantt_chart(problem: Problem, schedule: Schedule) -> Chart:
    jobs = [problem.job_named[slot.job] for slot in schedule.slots]
    # A date far beyond the work would squeeze it into a corner.
    near = (
        d
        for job in jobs
        for d in (job.due, job.deadline)
        if d and d <= schedule.finish * Fraction(3, 2)
    )
    chart = Chart(max([schedule.finish, *near]) * Fraction(101, 100) or 1)
    chart.zooms = tuple(zoom for zoom in _ZOOMS if zoom == 1 or zoom <= len(jobs) // 3)
    names = list(problem.chains) if 1 < len(problem.chains) <= _MOST_LANES else []
    pitch = 40 if len(names) <= 6 else 28 if len(names) <= 24 else 15
    machine = (_AXIS + 12.0, _AXIS + 44.0)
    tops = {name: machine[1] + 16 + pitch * index for index, name in enumerate(names)}
    bands = {name: (top + pitch * 0.3, top + pitch * 0.92) for name, top in tops.items()}
    chart.height = machine[1] + 20 + pitch * len(names)
    chart.lanes = [
        ("machine", sum(machine) / 2),
        *((clipped(n, 22), sum(b) / 2) for n, b in bands.items()),
    ]

    chart.add("idle", 0, chart.span, machine, text="idle, where nothing else is shown")
    for band in bands.values():
        chart.add("lane", 0, chart.span, band)
    stops = windows_by(problem.downtime, chart.span)
    at, shifts = problem.clock.moment, Shifts[Number].between(stops, chart.span)
    for start, end in stops:
        chart.add(
            "down", start, end, (_AXIS, chart.height), text=f"downtime\n{at(start)} to {at(end)}"
        )
    chart.shapes += _axis(problem, chart)
    colours, state = colour_of(problem), "start"
    for slot in schedule.slots:
        own = [machine, *([bands[slot.job_class]] if bands else [])]
        if slot.setup_time:
            text = _setup_text(
                problem,
                f"{state} → {slot.job_class}",
                slot.setup_start,
                slot.setup_time,
                slot.setup_cost,
            )
            for band in own:
                chart.add(
                    "setup", slot.setup_start, slot.setup_start + slot.setup_time, band, text=text
                )
        _add_job(chart, problem, slot, shifts, own, colours[slot.job_class])
        state = slot.job_class
    if (last := schedule.teardown) and last.time:
        text = _setup_text(problem, f"{state} → end", last.start, last.time, last.cost)
        chart.add("setup", last.start, last.start + last.time, machine, text=text)
    for slot in schedule.slots:
        _add_dates(
            chart, problem, slot, bands.get(slot.job_class, machine), len(jobs) <= _MOST_LINKS
        )
    return chart


def _setup_text(problem: Problem, what: str, start: Number, time: Number, cost: Number) -> str:
    at = problem.clock.moment
    return f"setup {printable(what)}\n{at(start)} to {at(start + time)}\ncosts {rounded_text(cost)}"


def _add_job(
    chart: Chart,
    problem: Problem,
    slot: Slot,
    shifts: Shifts[Number],
    bands: list[tuple[float, float]],
    colour: str,
) -> None:
    job, at = problem.job_named[slot.job], problem.clock.moment
    lines = [f"job {slot.job}, class {slot.job_class}", f"{at(slot.start)} to {at(slot.end)}"]
    dates = {"release": job.release or None, "due": job.due, "deadline": job.deadline}
    lines += (f"{name} {at(date)}" for name, date in dates.items() if date is not None)
    text = "\n".join(map(printable, filter(None, [*lines, timeliness(problem, job, slot.end)])))
    pieces = [(slot.start, slot.end)]
    if slot.end - slot.start > job.time:
        spans = zip(shifts.opens, shifts.closes, strict=True)
        pieces = [
            (max(a, slot.start), min(b, slot.end))
            for a, b in spans
            if a < slot.end and b > slot.start
        ]
    for band in bands:
        for start, end in pieces:
            chart.add("job", start, end, band, colour, text)
    bar = max(chart.shapes[-len(pieces) :], key=lambda shape: shape.right - shape.left)
    ink, last = "#fff" if colour in _DARK else "#111", _ZOOMS[-1]
    # Where SO-1041 does not fit, -1041 may.
    name = clipped(slot.job, 24)
    for label in dict.fromkeys([name, name[max(0, name.rfind("-")) :]]):
        needed = (6.5 * columns_of(label) + 3) / WIDTH
        if fitting := [z for z in chart.zooms if z <= last and (bar.right - bar.left) * z > needed]:
            tall = (band for band in bands if band[1] - band[0] > 12)
            chart.shapes += (
                Shape("label", bar.left, bar.right, *band, ink, label, fitting[0], last)
                for band in tall
            )
            last = fitting[0] - 1


def _add_dates(
    chart: Chart, problem: Problem, slot: Slot, band: tuple[float, float], few: bool
) -> None:
    """A mark above the lane, with a line to it from the job's end. Many would drown the jobs."""
    job, above = problem.job_named[slot.job], (band[0] - 7, band[0])
    if job.due is not None and slot.end > job.due:
        chart.add("late", slot.start, slot.end, (band[1] - 3, band[1] + 1))
    if few and job.target is not None and job.target != slot.end:
        first, last = sorted((slot.end, job.target))
        chart.add("link", first, last, (band[0] - 3.5, band[0] - 3.5))
    for kind, date in (("due", job.due), ("deadline", job.deadline)):
        if date is not None and 0 <= date <= chart.span:
            text = f"{kind} of job {printable(slot.job)}\n{problem.clock.moment(date)}"
            chart.add(kind, date, date, above, "#111" if few else "#999", text)


def _axis(problem: Problem, chart: Chart) -> Iterator[Shape]:
    start = problem.clock.start if problem.clock.date(chart.span + 24) else None
    steps: list[Number] = [m * Fraction(10) ** e for e in range(-30, 62) for m in (1, 2, 5)]
    offset: Number = 0
    if start:
        steps = [Fraction(1, 12), Fraction(1, 4), Fraction(1, 2), 1, 2, 3, 6, 12, 24, 48, 168]
        steps += (168 * 2**power for power in range(1, 30))
        offset = hours(start - start.replace(hour=0, minute=0, second=0))
    for zoom in chart.zooms:
        step = next((step for step in steps if chart.span / step <= 11 * zoom), chart.span)
        for count in range(ceil(offset / step), int((chart.span + offset) / step) + 1):
            time = count * step - offset
            label = rounded_text(time)
            if start:
                date = start + timedelta(seconds=round(time * 3600))
                label = (
                    f"{date:%a %H:%M}"
                    if date.hour or date.minute
                    else f"{date:%a} {date.day} {date:%b}"
                )
            place = float(time / chart.span)
            yield Shape("grid", place, place, _AXIS - 4, chart.height, "", "", zoom, zoom)
            yield Shape("tick", place, place, 2, _AXIS - 6, "#555", label, zoom, zoom)


def stock_steps(problem: Problem, schedule: Schedule) -> list[tuple[Number, Number]]:
    """Finished work that waits for its date, in time of production, after each change."""
    changes: dict[Number, Number] = {0: 0}
    for slot in schedule.slots:
        job = problem.job_named[slot.job]
        if job.target is not None and slot.end < job.target:
            changes[slot.end] = changes.get(slot.end, 0) + job.time
            changes[job.target] = changes.get(job.target, 0) - job.time
    level: Number = 0
    return [(time, level := level + change) for time, change in sorted(changes.items())]
