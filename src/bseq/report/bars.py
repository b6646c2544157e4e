"""A schedule's work as bars in time, and how a bar is drawn and labelled."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from bseq.core.downtime import Window, windows_by
from bseq.core.numbers import Number, rounded_text
from bseq.core.problem import Problem, setup_downtime
from bseq.core.schedule import Slot
from bseq.core.words import printable
from bseq.report.changes import ADDED, MOVED, Marks
from bseq.report.chart import Band, Chart, Shape
from bseq.report.colours import class_colours, ink_on
from bseq.report.dispatch import is_late, timeliness
from bseq.report.lanes import Chore, Lane
from bseq.report.layout import clipped

_LONGEST_LABEL, _LEAST_LABELLED_HEIGHT = 24, 12
# The share of a line's lane that stays free above and below. So the shape tells a setup or a clean
# from a job of any colour.
_SETUP_INSET, _CLEAN_INSET = 0.3, 0.2
_INKS = {"setup": "#ffffff", "clean": "#00404d"}
_FADED_INK = "#555555"
# Up to the last dash or space, with what follows left whole: SO-1041/2 is SO- and 1041/2.
_HEAD_AND_TAIL = re.compile(r"(.*[-_ ])?(.*)", re.DOTALL)


class Bar(NamedTuple):
    """A setup, a clean, or a job's work up to a pause. `labels` are its names, longest first."""

    kind: str
    start: Number
    end: Number
    job_class: str
    tip: str
    colour: str = ""
    labels: tuple[str, ...] = ()
    late: bool = False
    inset: float = 0
    kept: bool = False
    # Whether a replan has "moved" or "added" its job.
    badge: str = ""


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


def line_tags(problem: Problem) -> dict[str | None, str]:
    """The shortest signs that tell the lines apart: their numbers, initials or names."""
    names = [line.name for line in problem.lines]
    numbers = ["".join(re.findall(r"\d+$", name)) for name in names]
    initials = [name[:1].upper() for name in names]
    last_words = [re.split(r"[-_ ]", name)[-1] for name in names]
    apart = (tags for tags in (numbers, initials, last_words) if len({*tags} - {""}) == len(names))
    tags = (clipped(tag, _LONGEST_LABEL) for tag in next(apart, names))
    return dict(zip(names, tags, strict=True))


def _on_line(line: str | None) -> str:
    return "" if line is None else f" on {line}"


def _chore_tip(problem: Problem, chore: Chore) -> str:
    at = problem.clock.moment
    what = "clean" if chore.kind == "clean" else f"setup {' → '.join(chore.change)}"
    what += " with a clean" * chore.serves_as_clean
    when = f"{at(chore.start)} to {at(chore.end)}"
    return f"{printable(what + _on_line(chore.line))}\n{when}\ncosts {rounded_text(chore.cost)}"


def _job_tip(problem: Problem, slot: Slot, words: tuple[str, ...]) -> str:
    job, at = problem.job_named[slot.job], problem.clock.moment
    lines = [f"job {slot.job}{_on_line(slot.line)}, class {slot.job_class}"]
    lines.append(f"{at(slot.start)} to {at(slot.end)}")
    lines.append(", ".join(words))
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
    first = bisect_right(stops, start, key=lambda stop: stop[0])
    inside = stops[first : bisect_left(stops, end, key=lambda stop: stop[0])]
    # What really happened may end inside a stop.
    inside = [stop for stop in inside if stop[1] <= end]
    edges = [start, *(time for stop in inside for time in stop), end]
    return list(zip(edges[::2], edges[1::2], strict=True))


class Bars:
    """The bars of a schedule's lanes, with one set of colours and labels."""

    def __init__(self, problem: Problem, lanes: Iterable[Lane], marks: Marks) -> None:
        self.problem, self.colours, self.marks = problem, class_colours(problem), marks
        self.labels, self.tags = job_labels(problem.job_named), line_tags(problem)
        self._chores = {chore: bars for lane in lanes for chore, bars in self._chores_on(lane)}

    def _chores_on(self, lane: Lane) -> Iterator[tuple[Chore, list[Bar]]]:
        stops = windows_by(setup_downtime(lane.problem), lane.schedule.finish)
        for chore in lane.chores():
            kind = "clean" if chore.kind == "clean" else "setup"
            tip = _chore_tip(self.problem, chore)
            pieces = _pieces((chore.start, chore.end), chore.time, stops)
            yield (
                chore,
                [Bar(kind, *piece, chore.change[1], tip, kept=chore.kept) for piece in pieces],
            )

    def of_crew(self, chores: Iterable[Chore], tagged: bool) -> Iterator[Bar]:
        for chore in chores:
            labels = (self.tags[chore.line],) if tagged else ()
            yield from (bar._replace(labels=labels) for bar in self._chores[chore])

    def of_lane(self, lane: Lane) -> Iterator[Bar]:
        """Cleans come last, so that no job covers their outline."""
        chores = [bar for chore in lane.chores() for bar in self._chores[chore]]
        yield from (bar._replace(inset=_SETUP_INSET) for bar in chores if bar.kind == "setup")
        for slot in lane.schedule.slots:
            yield from self._of_job(lane, slot)
        cleans = (bar for bar in chores if bar.kind == "clean")
        yield from (bar._replace(inset=_CLEAN_INSET, labels=("clean",)) for bar in cleans)

    def _of_job(self, lane: Lane, slot: Slot) -> Iterator[Bar]:
        name, words = slot.job_class, self.marks.get(slot.job, ())
        tip, colour = _job_tip(self.problem, slot, words), self.colours[name]
        labels = self.labels[slot.job]
        late = is_late(self.problem.job_named[slot.job], slot.end)
        badge = next((word for word in words if word in (MOVED, ADDED)), "")
        for piece in _pieces((slot.start, slot.end), lane.time_of(slot), lane.stops):
            yield Bar("job", *piece, name, tip, colour, labels, late, kept=slot.kept, badge=badge)


def draw_bar(chart: Chart, bar: Bar, band: Band) -> None:
    inset = (band[1] - band[0]) * bar.inset
    top, bottom = band[0] + inset, band[1] - inset
    chart.add(bar.kind, bar.start, bar.end, (top, bottom), bar.colour, bar.tip)
    drawn = chart.shapes[-1]
    if bar.kept:
        chart.fade_last()
    if bar.badge:
        middle = (drawn.left + drawn.right) / 2
        chart.shapes.append(Shape(bar.badge, middle, middle, bottom, bottom + 2, text=bar.tip))
    if bar.late:
        chart.add("late", bar.start, bar.end, (bottom + 1, bottom + 4))
    if bar.labels and bottom - top > _LEAST_LABELLED_HEIGHT:
        ink = _FADED_INK if bar.kept else _INKS.get(bar.kind) or ink_on(bar.colour)
        chart.add_label(drawn, bar.labels, drawn.right - drawn.left, ink)
