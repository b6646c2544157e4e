"""A schedule's work as bars in time, and how a bar is drawn and labelled."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

from bseq.core.downtime import Window
from bseq.core.numbers import Number, rounded_text
from bseq.core.problem import END, START, Problem
from bseq.core.schedule import Schedule, Slot
from bseq.core.words import columns_of, printable
from bseq.report.chart import WIDTH, ZOOMS, Band, Chart, Shape
from bseq.report.colours import class_colours, ink_on
from bseq.report.dispatch import is_late, timeliness
from bseq.report.layout import clipped

_LONGEST_LABEL, _LETTER_WIDTH, _LEAST_LABELLED_HEIGHT = 24, 6.5, 12
# Up to the last dash or space, with what follows left whole: SO-1041/2 is SO- and 1041/2.
_HEAD_AND_TAIL = re.compile(r"(.*[-_ ])?(.*)", re.DOTALL)


class Bar(NamedTuple):
    """A setup, or a job's work up to a pause. `labels` are its names, the longest first."""

    kind: str
    start: Number
    end: Number
    job_class: str
    tip: str
    colour: str = ""
    labels: tuple[str, ...] = ()
    late: bool = False


def job_labels(names: Collection[str]) -> dict[str, tuple[str, ...]]:
    """A name, then its tail if no other job has that. A head that differs leaves an ellipsis."""
    parts = {name: _HEAD_AND_TAIL.findall(name)[0] for name in names}
    tails = Counter(tail for _, tail in parts.values())
    cut = "…" * (len({head for head, _ in parts.values()}) > 1)
    return {
        name: (clipped(name, _LONGEST_LABEL),)
        + (cut + clipped(tail, _LONGEST_LABEL),) * bool(head and tail and tails[tail] == 1)
        for name, (head, tail) in parts.items()
    }


def _setup(problem: Problem, change: tuple[str, str], window: Window, cost: Number) -> Bar:
    begin, end = map(problem.clock.moment, window)
    tip = f"setup {printable(' → '.join(change))}\n{begin} to {end}\ncosts {rounded_text(cost)}"
    return Bar("setup", *window, change[1], tip)


def _job_tip(problem: Problem, slot: Slot) -> str:
    job, at = problem.job_named[slot.job], problem.clock.moment
    lines = [f"job {slot.job}, class {slot.job_class}", f"{at(slot.start)} to {at(slot.end)}"]
    if job.quantity is not None:
        lines.append(f"quantity {rounded_text(job.quantity)}")
    dates = {"release": job.release or None, "due": job.due, "deadline": job.deadline}
    lines += (f"{name} {at(date)}" for name, date in dates.items() if date is not None)
    return "\n".join(map(printable, filter(None, [*lines, timeliness(problem, job, slot.end)])))


def _pieces(whole: Window, length: Number, stops: list[Window]) -> list[Window]:
    """Work that is longer than it takes has paused for the stops inside it."""
    start, end = whole
    if end - start <= length:
        return [whole]
    edges = [start, *(time for stop in stops if start < stop[0] < end for time in stop), end]
    return list(zip(edges[::2], edges[1::2], strict=True))


def bars_of(problem: Problem, schedule: Schedule, stops: list[Window]) -> Iterator[Bar]:
    def setup(pair: tuple[str, str], whole: Window, time: Number, cost: Number) -> Iterator[Bar]:
        bar = _setup(problem, pair, whole, cost)
        return (bar._replace(start=start, end=end) for start, end in _pieces(whole, time, stops))

    colours, labels, state = class_colours(problem), job_labels(problem.job_named), START
    for slot in schedule.slots:
        job, name = problem.job_named[slot.job], slot.job_class
        if slot.setup_time:
            window = slot.setup_start, slot.setup_end
            yield from setup((state, name), window, slot.setup_time, slot.setup_cost)
        tip, late = _job_tip(problem, slot), is_late(job, slot.end)
        for start, end in _pieces((slot.start, slot.end), job.time, stops):
            yield Bar("job", start, end, name, tip, colours[name], labels[slot.job], late)
        state = name
    if (last := schedule.teardown) and last.time:
        yield from setup((state, END), (last.start, last.end), last.time, last.cost)


def draw_bar(chart: Chart, bar: Bar, band: Band) -> None:
    top, bottom = band
    if bar.kind == "setup":
        # Its shape tells it from a job of any colour.
        inset = (bottom - top) * 0.3
        chart.add("setup", bar.start, bar.end, (top + inset, bottom - inset), text=bar.tip)
        return
    chart.add("job", bar.start, bar.end, band, bar.colour, bar.tip)
    drawn, last = chart.shapes[-1], ZOOMS[-1]
    if bar.late:
        chart.add("late", bar.start, bar.end, (bottom + 1, bottom + 4))
    for label in bar.labels if bottom - top > _LEAST_LABELLED_HEIGHT else ():
        needed = (_LETTER_WIDTH * columns_of(label) + 3) / WIDTH
        fitting = (z for z in chart.zooms if z <= last and (drawn.right - drawn.left) * z > needed)
        if first := next(fitting, None):
            ink = ink_on(bar.colour)
            chart.shapes.append(Shape("label", *drawn[1:5], ink, label, first, last))
            last = first - 1
