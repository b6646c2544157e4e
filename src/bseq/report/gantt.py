"""A Gantt chart: a lane for each line, or the machine and a lane for each class; and the crew."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from bseq.core.downtime import Downtime, windows_by
from bseq.core.numbers import Number
from bseq.core.problem import Problem
from bseq.core.result import Changes
from bseq.core.schedule import Schedule
from bseq.core.words import printable
from bseq.report.bars import Bars, draw_bar
from bseq.report.changes import marks_of
from bseq.report.chart import AXIS, ZOOMS, Band, Chart
from bseq.report.lanes import (
    Chore,
    Lane,
    crew_labels,
    crew_rows,
    has_several_lines,
    lanes_of,
    shown_times,
)
from bseq.report.layout import clipped
from bseq.report.loads import crew_load, line_load, load_text
from bseq.report.marks import add_axis, add_dates, add_frozen_zone, add_line_tags, add_now

_MOST_CLASS_LANES, _LONGEST_NAME = 100, 22
# Many marks of dates would drown the jobs.
_MOST_LINKS, _MOST_DATES_A_LINE = 30, 30
_IDLE = "idle, where nothing else is shown"
_CREW_PITCH, _CREW_BAR = 30, 16


def _empty_chart(problem: Problem, schedule: Schedule) -> Chart:
    jobs = [problem.job_named[slot.job] for slot in schedule.slots]
    origin, finish = shown_times(problem, schedule)
    # A date far beyond the work would squeeze it into a corner.
    reach = origin + (finish - origin) * Fraction(3, 2)
    near = (date for job in jobs for date in (job.due, job.deadline) if date and date <= reach)
    dates = () if has_several_lines(problem) else near
    return Chart((max([finish, *dates]) - origin) * Fraction(101, 100) or 1, origin=origin)


def gantt_chart(problem: Problem, schedule: Schedule, changes: Changes | None = None) -> Chart:
    chart = _empty_chart(problem, schedule)
    lanes = lanes_of(problem, schedule, chart.end)
    busiest = max(len(lane.schedule.slots) for lane in lanes)
    chart.zooms = tuple(zoom for zoom in ZOOMS if zoom == 1 or zoom <= busiest // 3)
    crew, bars = (
        crew_rows(problem, lanes),
        Bars(problem, lanes, marks_of(problem, schedule, changes)),
    )

    classes: dict[str, Band] = {}
    if has_several_lines(problem):
        lines = _line_bands(chart, lanes)
    else:
        lines, classes = _machine_bands(chart, problem)
    members = _crew_bands(chart, len(crew))
    _add_downtime(chart, problem, lines, members)
    add_frozen_zone(chart, problem, (AXIS, chart.height))
    add_axis(chart, problem.clock)
    for lane, band in zip(lanes, lines, strict=True):
        for bar in bars.of_lane(lane):
            draw_bar(chart, bar, band)
            if bar.job_class in classes:
                draw_bar(chart, bar, classes[bar.job_class])
    _add_crew(chart, problem, bars, zip(crew, members, strict=True))
    add_now(chart, problem, (AXIS - 4, chart.height))
    chart.raise_badges()

    if not has_several_lines(problem):
        placed = ((slot, classes.get(slot.job_class, lines[0])) for slot in schedule.slots)
        add_dates(chart, problem, placed, linked=len(schedule.slots) <= _MOST_LINKS)
        return chart
    if busiest <= _MOST_DATES_A_LINE:
        placed = ((slot, lines[lane.number]) for lane in lanes for slot in lane.schedule.slots)
        add_dates(chart, problem, placed, linked=False)
    _add_loads(chart, problem, lanes, lines, members)
    running = {slot.job_class for slot in schedule.slots}
    chart.legend = {name: colour for name, colour in bars.colours.items() if name in running}
    return chart


def _add_lane(chart: Chart, name: str, band: Band, kind: str = "idle") -> Band:
    chart.lanes.append((clipped(name, _LONGEST_NAME), sum(band) / 2))
    chart.add(kind, chart.origin, chart.end, band, text=_IDLE if kind == "idle" else "")
    return band


def _machine_bands(chart: Chart, problem: Problem) -> tuple[list[Band], dict[str, Band]]:
    names = list(problem.chains) if 1 < len(problem.chains) <= _MOST_CLASS_LANES else []
    pitch = 40 if len(names) <= 6 else 26 if len(names) <= 24 else 15
    machine = _add_lane(chart, problem.line_names[0] or "machine", (AXIS + 12.0, AXIS + 44.0))
    tops = {name: machine[1] + 16 + pitch * index for index, name in enumerate(names)}
    chart.height = machine[1] + 20 + pitch * len(names)
    return [machine], {
        name: _add_lane(chart, name, (top + pitch * 0.3, top + pitch * 0.86), "lane")
        for name, top in tops.items()
    }


def _line_bands(chart: Chart, lanes: Sequence[Lane]) -> list[Band]:
    height, gap = (32, 18) if len(lanes) <= 8 else (22, 14) if len(lanes) <= 16 else (15, 12)
    tops = [AXIS + 14.0 + (height + gap) * lane.number for lane in lanes]
    chart.height = tops[-1] + height + 10
    return [
        _add_lane(chart, lane.name or "", (top, top + height))
        for lane, top in zip(lanes, tops, strict=True)
    ]


def _crew_bands(chart: Chart, rows: int) -> list[Band]:
    """Above each is room for the names of the lines."""
    bands = []
    for label in crew_labels(rows):
        bottom = chart.height + _CREW_PITCH
        bands.append(_add_lane(chart, label, (bottom - _CREW_BAR, bottom)))
        chart.height = bottom
    chart.height += 8 * bool(rows)
    return bands


def _add_downtime(
    chart: Chart, problem: Problem, lines: Sequence[Band], members: Sequence[Band]
) -> None:
    at = problem.clock.moment

    def add(what: str, downtime: Sequence[Downtime], band: Band) -> None:
        for start, end in windows_by(downtime, chart.end):
            if end > chart.origin:
                chart.add("down", start, end, band, text=f"{what}\n{at(start)} to {at(end)}")

    add("downtime", problem.downtime, (AXIS, chart.height))
    for line, band in zip(problem.lines, lines, strict=False):
        add(f"downtime of {printable(line.name)}", line.downtime, band)
    if problem.crew:
        for band in members:
            add("the crew is away", problem.crew.downtime, band)


def _add_crew(
    chart: Chart, problem: Problem, bars: Bars, rows: Iterable[tuple[list[Chore], Band]]
) -> None:
    for chores, band in rows:
        for bar in bars.of_crew(chores, tagged=False):
            draw_bar(chart, bar, band)
        if has_several_lines(problem):
            add_line_tags(chart, chores, bars.tags, (band[0] - 13, band[0] - 1))


def _add_loads(
    chart: Chart,
    problem: Problem,
    lanes: Sequence[Lane],
    lines: Sequence[Band],
    members: Sequence[Band],
) -> None:
    finish = max(lane.schedule.finish for lane in lanes)
    loads = [line_load(lane, finish) for lane in lanes]
    chart.loads = [("ahead" if problem.past else "load", AXIS + 4)]
    chart.loads += ((load_text(one), sum(b) / 2) for one, b in zip(loads, lines, strict=True))
    if members:
        middle = (members[0][0] + members[-1][1]) / 2
        chart.loads.append((load_text(crew_load(problem, loads)), middle))


def stock_steps(problem: Problem, schedule: Schedule) -> list[tuple[Number, Number]]:
    """Finished work that waits for its date, in time of production, after each change."""
    changes: dict[Number, Number] = {0: 0}
    for lane in lanes_of(problem, schedule, 0):
        for slot in lane.schedule.slots:
            target, time = problem.job_named[slot.job].target, lane.time_of(slot)
            if target is not None and slot.end < target:
                changes[slot.end] = changes.get(slot.end, 0) + time
                changes[target] = changes.get(target, 0) - time
    level: Number = 0
    return [(time, level := level + change) for time, change in sorted(changes.items())]
