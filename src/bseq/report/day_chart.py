"""A schedule with a strip for each day, on which a week's jobs are wide enough for their names."""

from collections.abc import Iterable, Iterator
from math import ceil, floor
from typing import NamedTuple

from bseq.core.clock import hours
from bseq.core.downtime import Window
from bseq.core.numbers import Number
from bseq.core.problem import Problem
from bseq.core.schedule import Schedule
from bseq.report.bars import Bar, Bars, draw_bar
from bseq.report.chart import AXIS, Band, Chart
from bseq.report.dispatch import day_text
from bseq.report.lanes import Lane, crew_labels, crew_rows, crew_size, has_several_lines, lanes_of
from bseq.report.layout import clipped
from bseq.report.loads import crew_stops

_LEAST_JOBS, _MOST_JOBS_A_DAY, _MOST_DAYS = 16, 40, 31
# With several lines, the Gantt chart names more jobs before this one is worth its height.
_LEAST_JOBS_ON_A_LINE, _MOST_STRIPS = 30, 72
_CREW_HEIGHT, _BETWEEN_DAYS = 14, 10


class _Strip(NamedTuple):
    """A line or a member of the crew. Each day has all the strips."""

    name: str
    bars: list[Bar]
    stops: list[Window]
    height: int


def _by_day(bars: Iterable[Bar], offset: Number) -> Iterator[tuple[int, Bar]]:
    """The bars cut at each midnight, in hours of their day."""
    for bar in bars:
        start, end = bar.start + offset, bar.end + offset
        for day in range(start // 24, max(start // 24 + 1, ceil(end / 24))):
            yield day, bar._replace(start=max(0, start - 24 * day), end=min(24, end - 24 * day))


def _strips(problem: Problem, lanes: list[Lane], until: Number) -> list[_Strip]:
    bars, height = Bars(problem, lanes), 16 if has_several_lines(problem) else 26
    strips = [_Strip(one.name or "", list(bars.of_lane(one)), one.stops, height) for one in lanes]
    crew, away = crew_rows(problem, lanes), crew_stops(problem, until)
    for name, chores in zip(crew_labels(len(crew)), crew, strict=True):
        work = bars.of_crew(chores, tagged=has_several_lines(problem))
        strips.append(_Strip(name, list(work), away, _CREW_HEIGHT))
    return strips


def _is_worthwhile(problem: Problem, lanes: list[Lane], days: int) -> bool:
    jobs = max(len(lane.schedule.slots) for lane in lanes)
    least = _LEAST_JOBS_ON_A_LINE if has_several_lines(problem) else _LEAST_JOBS
    strips = days * (len(lanes) + crew_size(problem))
    fits = days > 1 and strips <= _MOST_STRIPS
    return fits and least <= jobs <= _MOST_JOBS_A_DAY * days


def _bands(chart: Chart, date: str, strips: list[_Strip]) -> list[Band]:
    """Lays out one more day. Between its strips is room for the marks of late jobs."""
    bands, top = [], chart.height
    for strip in strips:
        bands.append(band := (top, top + strip.height))
        name = clipped(strip.name, 16) if strips[1:] else ""
        chart.lanes.append((f"{date} · {name}".strip(" ·"), sum(band) / 2))
        chart.add("idle", 0, chart.span, band)
        top, date = band[1] + 5, ""
    chart.height = bands[-1][1] + _BETWEEN_DAYS * (2 if strips[1:] else 1)
    return bands


def day_chart(problem: Problem, schedule: Schedule) -> Chart | None:
    """None where it would show no more than the Gantt chart does."""
    clock, finish = problem.clock, schedule.finish
    days = ceil(finish / 24)
    if not clock.start or not clock.date(finish) or days > _MOST_DAYS:
        return None
    lanes = lanes_of(problem, schedule, finish + 24)
    if not _is_worthwhile(problem, lanes, days):
        return None
    offset = hours(clock.start - clock.start.replace(hour=0, minute=0, second=0))
    strips = _strips(problem, lanes, finish + 24)
    work = [(at, *part) for at, strip in enumerate(strips) for part in _by_day(strip.bars, offset)]
    opens, closes = floor(min(b.start for *_, b in work)), ceil(max(b.end for *_, b in work))
    chart, bands = Chart(max(1, closes - opens), AXIS + 6), {}
    for day in sorted({day for _, day, _ in work}):
        date = clock.date(24 * day - offset)
        bands[day] = _bands(chart, day_text(date) if date else "", strips)
    for at, strip in enumerate(strips):
        stops = (Bar("down", start, min(end, 24 * days + 24), "", "") for start, end in strip.stops)
        for day, down in _by_day(stops, offset):
            if day in bands and down.start < closes and down.end > opens:
                across = down.start - opens, down.end - opens
                chart.add("down", *across, bands[day][at], text="downtime")
    for hour in range(opens, closes + 1):
        chart.add_tick(hour - opens, f"{hour:02}:00", 1)
    for at, day, bar in work:
        draw_bar(chart, bar._replace(start=bar.start - opens, end=bar.end - opens), bands[day][at])
    return chart
