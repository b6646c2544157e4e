"""What a Gantt chart writes around its bars: the axis, now, the dates and the crew's lines."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import timedelta
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor, inf

from bseq.core.clock import Clock, hours
from bseq.core.numbers import Number, rounded_text
from bseq.core.problem import Problem
from bseq.core.schedule import Slot
from bseq.core.words import listed, printable
from bseq.report.chart import WIDTH, Band, Chart, Shape
from bseq.report.dispatch import day_text
from bseq.report.lanes import Chore

_MARK_WIDTH = 9

# The jobs that have each date.
_Dates = dict[Number, list[str]]


def add_axis(chart: Chart, clock: Clock) -> None:
    start = clock.start if clock.date(chart.end + 24) and clock.date(chart.origin) else None
    steps: list[Number] = [m * Fraction(10) ** e for e in range(-30, 62) for m in (1, 2, 5)]
    offset: Number = 0
    if start:
        steps = [Fraction(1, 12), Fraction(1, 4), Fraction(1, 2), 1, 2, 3, 6, 12, 24, 48, 168]
        steps += (168 * 2**power for power in range(1, 30))
        offset = hours(start - start.replace(hour=0, minute=0, second=0))
    for zoom in chart.zooms:
        step = next((step for step in steps if chart.span / step <= 11 * zoom), chart.span)
        first, last = (Fraction(time + offset) / step for time in (chart.origin, chart.end))
        for count in range(ceil(first), floor(last) + 1):
            time = count * step - offset
            label = rounded_text(time)
            if start:
                date = start + timedelta(seconds=round(time * 3600))
                label = f"{date:%a %H:%M}" if date.hour or date.minute else day_text(date)
            chart.add_tick(time, label, zoom)


def add_frozen_zone(chart: Chart, problem: Problem, band: Band, zero: Number = 0) -> None:
    """`zero` is the problem's time at the chart's 0."""
    if past := problem.past:
        start, end = past.now - zero, past.frozen_until - zero
        if max(start, chart.origin) < min(end, chart.end):
            tip = f"frozen until {problem.clock.moment(past.frozen_until)}"
            chart.add("frozen", start, end, band, text=tip)
            chart.fade_last()


def add_now(chart: Chart, problem: Problem, band: Band, zero: Number = 0) -> None:
    if (past := problem.past) and chart.origin <= (now := past.now - zero) <= chart.end:
        chart.add("now", now, now, band, text=f"now, {problem.clock.moment(past.now)}")


def add_dates(
    chart: Chart, problem: Problem, placed: Iterable[tuple[Slot, Band]], linked: bool
) -> None:
    """A mark above the job's lane, and if `linked` a line to it from the job's end."""
    marks: dict[tuple[str, float], _Dates] = {}
    for slot, (top, _) in placed:
        job = problem.job_named[slot.job]
        if linked and job.target is not None and job.target != slot.end:
            first, last = sorted((slot.end, job.target))
            chart.add("link", first, last, (top - 4.5, top - 4.5))
        for kind, date in (("due", job.due), ("deadline", job.deadline)):
            if date is not None and chart.origin <= date <= chart.end:
                marks.setdefault((kind, top), {}).setdefault(date, []).append(slot.job)
    ink = "#111" if linked else "#666"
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


def add_line_tags(
    chart: Chart, chores: Sequence[Chore], tags: Mapping[str | None, str], band: Band
) -> None:
    """Over each visit to a line, from the zoom at which it and most others have room."""
    visits: list[Chore] = []
    for chore in chores:
        if visits and (visits[-1].line, visits[-1].end) == (chore.line, chore.start):
            chore = chore._replace(start=visits.pop().start)
        visits.append(chore)
    middles = [(chart.share(visit.start) + chart.share(visit.end)) / 2 for visit in visits]
    gaps = [after - before for before, after in pairwise([-inf, *middles, inf])]
    rooms = list(map(min, pairwise(gaps)))
    usual = sorted(rooms)[len(rooms) // 2] if rooms else 0
    for visit, middle, room in zip(visits, middles, rooms, strict=True):
        place = Shape("label", middle, middle, *band)
        chart.add_label(place, [tags[visit.line]], min(room, usual), "#333")
