"""A schedule as the referee lays it before the rules."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from bseq.core.downtime import Window, windows_by
from bseq.core.errors import Fault, Location
from bseq.core.numbers import Number
from bseq.core.objective import TERMS
from bseq.core.problem import END, Job, Problem
from bseq.core.schedule import Schedule, Slot
from bseq.core.words import printable


class Visit(NamedTuple):
    """A job that runs, and the state that the line is in before its setup."""

    job: Job
    slot: Slot
    before: str


class Piece(NamedTuple):
    """A job; or with `before` the setup that leads to it; or without a job, the teardown."""

    job: Job | None
    before: str | None
    start: Number
    end: Number
    pauses: bool

    def __str__(self) -> str:
        if self.job is None:
            return f"the teardown after class {self.before}"
        if self.before is None:
            return f"job {self.job.name}"
        return f"the setup {self.before} -> {self.job.job_class} before job {self.job.name}"


def broken(message: str, origin: Location | None = None) -> Fault:
    return Fault(printable(message), origin, severity="broken")


@dataclass
class Timeline:
    """`pieces` are all that keeps the line busy."""

    problem: Problem
    schedule: Schedule
    visits: list[Visit] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)
    terms: dict[str, Number] = field(default_factory=lambda: dict.fromkeys(TERMS, 0))

    def at(self, time: Number) -> str:
        return self.problem.clock.moment(time)

    def changeovers(self) -> Iterator[tuple[str, str]]:
        yield from ((visit.before, visit.job.job_class) for visit in self.visits)
        yield from ((visit.job.job_class, END) for visit in self.visits[-1:])

    @cached_property
    def place(self) -> dict[str, int]:
        return {visit.job.name: index for index, visit in enumerate(self.visits)}

    @cached_property
    def _stops(self) -> list[Window]:
        return windows_by(self.problem.downtime, self.schedule.finish)

    def stops_during(self, start: Number, end: Number) -> Iterator[Window]:
        stops = self._stops
        index = bisect_right(stops, start, key=lambda stop: stop[1])
        while index < len(stops) and stops[index][0] < end:
            yield stops[index]
            index += 1
