"""A Gantt chart: the machine, a lane for each class, and the jobs' dates."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from datetime import timedelta
from fractions import Fraction
from math import ceil

from bseq.core.clock import hours
from bseq.core.downtime import windows_by
from bseq.core.numbers import Number, rounded_text
from bseq.core.problem import Problem
from bseq.core.schedule import Schedule
from bseq.core.words import listed, printable
from bseq.report.bars import bars_of, draw_bar
from bseq.report.chart import AXIS, WIDTH, ZOOMS, Band, Chart, Shape
from bseq.report.dispatch import day_text
from bseq.report.layout import clipped

_MOST_LANES = 100
_MOST_LINKS = 30
_MARK_WIDTH = 9

# The jobs that have each date.
_Dates = dict[Number, list[str]]


def gantt_chart(problem: Problem, schedule: Schedule) -> Chart:
    jobs = [problem.job_named[slot.job] for slot in schedule.slots]
    # A date far beyond the work would squeeze it into a corner.
    reach = schedule.finish * Fraction(3, 2)
    near = (date for job in jobs for date in (job.due, job.deadline) if date and date <= reach)
    chart = Chart(max([schedule.finish, *near]) * Fraction(101, 100) or 1)
    chart.zooms = tuple(zoom for zoom in ZOOMS if zoom == 1 or zoom <= len(jobs) // 3)
    names = list(problem.chains) if 1 < len(problem.chains) <= _MOST_LANES else []
    pitch = 40 if len(names) <= 6 else 26 if len(names) <= 24 else 15
    machine = (AXIS + 12.0, AXIS + 44.0)
    tops = {name: machine[1] + 16 + pitch * index for index, name in enumerate(names)}
    bands = {name: (top + pitch * 0.3, top + pitch * 0.86) for name, top in tops.items()}
    chart.height = machine[1] + 20 + pitch * len(names)
    chart.lanes = [
        ("machine", sum(machine) / 2),
        *((clipped(n, 22), sum(b) / 2) for n, b in bands.items()),
    ]

    chart.add("idle", 0, chart.span, machine, text="idle, where nothing else is shown")
    for band in bands.values():
        chart.add("lane", 0, chart.span, band)
    stops = windows_by(problem.downtime, chart.span)
    at = problem.clock.moment
    for start, end in stops:
        chart.add(
            "down", start, end, (AXIS, chart.height), text=f"downtime\n{at(start)} to {at(end)}"
        )
    _add_axis(chart, problem)
    for bar in bars_of(problem, schedule, stops):
        draw_bar(chart, bar, machine)
        if bar.job_class in bands:
            draw_bar(chart, bar, bands[bar.job_class])
    _add_dates(
        chart, problem, schedule, {name: bands.get(name, machine) for name in problem.chains}
    )
    return chart


def _add_dates(
    chart: Chart, problem: Problem, schedule: Schedule, bands: Mapping[str, Band]
) -> None:
    """A mark above the lane, with a line to it from the job's end. Many would drown the jobs."""
    few = len(schedule.slots) <= _MOST_LINKS
    marks: dict[tuple[str, float], _Dates] = {}
    for slot in schedule.slots:
        job, top = problem.job_named[slot.job], bands[slot.job_class][0]
        if few and job.target is not None and job.target != slot.end:
            first, last = sorted((slot.end, job.target))
            chart.add("link", first, last, (top - 4.5, top - 4.5))
        for kind, date in (("due", job.due), ("deadline", job.deadline)):
            if date is not None and 0 <= date <= chart.span:
                marks.setdefault((kind, top), {}).setdefault(date, []).append(slot.job)
    ink = "#111" if few else "#666"
    for (kind, top), dates in marks.items():
        for zoom in chart.zooms:
            for group in _crowds(sorted(dates), chart.span * Fraction(_MARK_WIDTH, WIDTH * zoom)):
                names = [printable(name) for date in group for name in dates[date]]
                when = " to ".join(map(problem.clock.moment, sorted({group[0], group[-1]})))
                tip = f"{kind} of job{'s' * (len(names) > 1)} {listed(names, most=6)}\n{when}"
                place = chart.share(group[0])
                chart.shapes.append(
                    Shape(kind, place, place, top - 8, top - 1, ink, tip, zoom, zoom)
                )


def _crowds(dates: list[Number], reach: Number) -> Iterator[list[Number]]:
    """Dates whose marks would touch share the mark of the first."""
    first = 0
    while first < len(dates):
        after = bisect_left(dates, dates[first] + reach, first + 1)
        yield dates[first:after]
        first = after


def _add_axis(chart: Chart, problem: Problem) -> None:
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
                label = f"{date:%a %H:%M}" if date.hour or date.minute else day_text(date)
            chart.add_tick(time, label, zoom)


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
