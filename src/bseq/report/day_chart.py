"""A schedule with a strip for each day, on which a week's jobs are wide enough for their names."""

from collections.abc import Iterable, Iterator, Sequence
from math import ceil, floor
from sys import maxsize
from typing import NamedTuple

from bseq.core.clock import Clock, hours
from bseq.core.downtime import Window
from bseq.core.numbers import Number
from bseq.core.problem import Problem
from bseq.core.result import Changes
from bseq.core.schedule import Schedule
from bseq.report.bars import Bar, Bars, draw_bar
from bseq.report.changes import Marks, marks_of
from bseq.report.chart import AXIS, Band, Chart
from bseq.report.dispatch import day_text
from bseq.report.lanes import Lane, crew_labels, crew_rows, crew_size, has_several_lines, lanes_of
from bseq.report.layout import clipped
from bseq.report.loads import crew_stops
from bseq.report.marks import add_frozen_zone, add_now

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


def _hours_before(clock: Clock) -> Number:
    """From midnight to time 0."""
    assert clock.start
    return hours(clock.start - clock.start.replace(hour=0, minute=0, second=0))


def _by_day(bars: Iterable[Bar], offset: Number) -> Iterator[tuple[int, Bar]]:
    """The bars cut at each midnight, in hours of their day."""
    for bar in bars:
        start, end = bar.start + offset, bar.end + offset
        for day in range(start // 24, max(start // 24 + 1, ceil(end / 24))):
            yield day, bar._replace(start=max(0, start - 24 * day), end=min(24, end - 24 * day))


def _strips(problem: Problem, lanes: list[Lane], until: Number, marks: Marks) -> list[_Strip]:
    bars, height = Bars(problem, lanes, marks), 16 if has_several_lines(problem) else 26
    strips = [_Strip(one.name or "", list(bars.of_lane(one)), one.stops, height) for one in lanes]
    crew, away = crew_rows(problem, lanes), crew_stops(problem, until)
    for name, chores in zip(crew_labels(len(crew)), crew, strict=True):
        work = bars.of_crew(chores, tagged=has_several_lines(problem))
        strips.append(_Strip(name, list(work), away, _CREW_HEIGHT))
    return strips


def _first_moment(problem: Problem) -> Number:
    """A replan shows today and the days to come."""
    offset = _hours_before(problem.clock)
    return (problem.past.now + offset) // 24 * 24 - offset if problem.past else 0


def _is_worthwhile(problem: Problem, lanes: list[Lane], since: Number, days: int) -> bool:
    jobs = max(sum(slot.end >= since for slot in lane.schedule.slots) for lane in lanes)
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


def _chart(problem: Problem, strips: list[_Strip], days: Sequence[int], across: range) -> Chart:
    """`across` are the hours that it shows of each day."""
    clock = problem.clock
    opens, closes, offset = across[0], across[-1], _hours_before(clock)
    chart, bands = Chart(max(1, closes - opens), AXIS + 6), {}
    for day in days:
        date = clock.date(24 * day - offset)
        bands[day] = _bands(chart, day_text(date) if date else "", strips)

    def draw(bars: Iterable[Bar], strip: int) -> None:
        for day, bar in _by_day(bars, offset):
            shown = bar.kind != "down" or (bar.start < closes and bar.end > opens)
            if day in bands and shown:
                moved = bar._replace(start=bar.start - opens, end=bar.end - opens)
                draw_bar(chart, moved, bands[day][strip])

    for at, strip in enumerate(strips):
        stops = ((start, min(end, 24 * days[-1] + 24)) for start, end in strip.stops)
        draw((Bar("down", start, end, "", "downtime") for start, end in stops if start < end), at)
    whole_days = [
        ((own[0][0] - 4, own[-1][1] + 4), 24 * day + opens - offset) for day, own in bands.items()
    ]
    for band, zero in whole_days:
        add_frozen_zone(chart, problem, band, zero)
    for hour in across:
        chart.add_tick(hour - opens, f"{hour:02}:00", 1)
    for at, strip in enumerate(strips):
        draw(strip.bars, at)
    for band, zero in whole_days:
        add_now(chart, problem, band, zero)
    chart.raise_badges()
    return chart


def day_charts(
    problem: Problem, schedule: Schedule, strips_each: int, changes: Changes | None = None
) -> list[Chart]:
    """Whole days, up to so many strips in a chart. None if the Gantt chart shows as much."""
    clock, finish = problem.clock, schedule.finish
    if not clock.date(finish) or finish - (since := _first_moment(problem)) > 24 * _MOST_DAYS:
        return []
    lanes = lanes_of(problem, schedule, finish + 24)
    if not _is_worthwhile(problem, lanes, since, ceil((finish - since) / 24)):
        return []
    strips = _strips(problem, lanes, finish + 24, marks_of(problem, schedule, changes))
    offset = _hours_before(clock)
    parts = (part for strip in strips for part in _by_day(strip.bars, offset))
    work = [(day, bar) for day, bar in parts if day >= (since + offset) // 24]
    opens, closes = floor(min(b.start for _, b in work)), ceil(max(b.end for _, b in work))
    days, each = sorted(dict(work)), max(1, strips_each // len(strips))
    return [
        _chart(problem, strips, days[first : first + each], range(opens, closes + 1))
        for first in range(0, len(days), each)
    ]


def day_chart(problem: Problem, schedule: Schedule, changes: Changes | None = None) -> Chart | None:
    """All the days in one."""
    return next(iter(day_charts(problem, schedule, maxsize, changes)), None)
