"""A schedule with a strip for each day, on which a week's jobs are wide enough for their names."""

from collections.abc import Iterator
from math import ceil, floor

from bseq.core.clock import hours
from bseq.core.downtime import windows_by
from bseq.core.numbers import Number
from bseq.core.problem import Problem
from bseq.core.schedule import Schedule
from bseq.report.bars import Bar, bars_of, draw_bar
from bseq.report.chart import AXIS, Chart
from bseq.report.dispatch import day_text

_LEAST_JOBS, _MOST_JOBS_A_DAY, _MOST_DAYS = 16, 40, 31
_PITCH, _BAR = 36, 26


def _by_day(bar: Bar, offset: Number) -> Iterator[tuple[int, Bar]]:
    """The bar cut at each midnight, in hours of its day."""
    start, end = bar.start + offset, bar.end + offset
    for day in range(start // 24, max(start // 24 + 1, ceil(end / 24))):
        yield day, bar._replace(start=max(0, start - 24 * day), end=min(24, end - 24 * day))


def day_chart(problem: Problem, schedule: Schedule) -> Chart | None:
    """None where it would show no more than the Gantt chart does."""
    clock, jobs = problem.clock, len(schedule.slots)
    if not clock.start or not clock.date(schedule.finish):
        return None
    days = ceil(schedule.finish / 24)
    if not (1 < days <= _MOST_DAYS and _LEAST_JOBS <= jobs <= _MOST_JOBS_A_DAY * days):
        return None
    offset = hours(clock.start - clock.start.replace(hour=0, minute=0, second=0))
    stops = windows_by(problem.downtime, schedule.finish + 24)
    work = [part for bar in bars_of(problem, schedule, stops) for part in _by_day(bar, offset)]
    opens, closes = floor(min(b.start for _, b in work)), ceil(max(b.end for _, b in work))
    tops = {day: AXIS + 6.0 + _PITCH * index for index, day in enumerate(sorted(dict(work)))}
    bands = {day: (top, top + _BAR) for day, top in tops.items()}
    chart = Chart(max(1, closes - opens), AXIS + 6 + _PITCH * len(bands))
    for day, band in bands.items():
        date = clock.date(24 * day - offset)
        chart.lanes.append((day_text(date) if date else "", sum(band) / 2))
        chart.add("idle", 0, chart.span, band)
    for stop in stops:
        for day, down in _by_day(
            Bar("down", stop[0], min(stop[1], 24 * days + 24), "", ""), offset
        ):
            if day in bands and down.start < closes and down.end > opens:
                chart.add("down", down.start - opens, down.end - opens, bands[day], text="downtime")
    for hour in range(opens, closes + 1):
        chart.add_tick(hour - opens, f"{hour:02}:00", 1)
    for day, bar in work:
        draw_bar(chart, bar._replace(start=bar.start - opens, end=bar.end - opens), bands[day])
    return chart
