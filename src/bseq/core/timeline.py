"""A schedule as the referee lays it before the rules."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from bseq.core.downtime import Downtime, Window, windows_by
from bseq.core.errors import Fault, Location
from bseq.core.numbers import Number
from bseq.core.objective import TERMS
from bseq.core.problem import Job, Problem, setup_downtime
from bseq.core.schedule import Schedule, Slot
from bseq.core.words import printable


class Visit(NamedTuple):
    """A job that runs, and the state that the line is in before its setup."""

    job: Job
    slot: Slot
    before: str
    line: int


class Piece(NamedTuple):
    """A job; or with `before` the setup or clean that leads to it; or with no job, a teardown.

    With neither, it is a booking of the crew.
    """

    job: Job | None
    before: str | None
    start: Number
    end: Number
    pauses: bool
    line: int
    is_clean: bool = False

    @property
    def needs_crew(self) -> bool:
        return self.before is not None

    def __str__(self) -> str:
        if self.job is None and self.before is None:
            return "work that is under way"
        if self.job is None:
            return f"the teardown after class {self.before}"
        if self.before is None:
            return f"job {self.job.name}"
        if self.is_clean:
            return f"the clean before job {self.job.name}"
        return f"the setup {self.before} -> {self.job.job_class} before job {self.job.name}"


def broken(message: str, origin: Location | None = None) -> Fault:
    return Fault(printable(message), origin, severity="broken")


@dataclass
class Timeline:
    """`visits` go line by line. `pieces` are all that keeps a line busy."""

    problem: Problem
    schedule: Schedule
    visits: list[Visit] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)
    terms: dict[str, Number] = field(default_factory=lambda: dict.fromkeys(TERMS, 0))
    # Downtime is worked out at least so far.
    until: Number = 0
    # How long each kept job has had its line at work.
    run_times: dict[str, Number] = field(default_factory=dict)
    # A line's wear before a job, where that is not what the job before it left.
    carried_wear: dict[str, Number] = field(default_factory=dict)
    _stops: dict[tuple[Downtime, ...], list[Window]] = field(default_factory=dict)
    _stops_of: dict[tuple[int, bool], list[Window]] = field(default_factory=dict)

    def at(self, time: Number) -> str:
        return self.problem.clock.moment(time)

    def lanes(self) -> Iterator[tuple[Problem, list[Visit]]]:
        """What holds on each line that runs anything, and its visits."""
        for line, visits in groupby(self.visits, key=lambda visit: visit.line):
            yield self.problem.by_line[line], list(visits)

    def is_kept(self, job: Job) -> bool:
        return self.problem.past is not None and job.name in self.problem.past.jobs

    @cached_property
    def place(self) -> dict[str, int]:
        return {visit.job.name: index for index, visit in enumerate(self.visits)}

    @cached_property
    def _finish(self) -> Number:
        return max(self.until, self.schedule.finish)

    def stops_during(self, piece: Piece) -> Iterator[Window]:
        """Those of its line, and of the crew if it needs one."""
        if (stops := self._stops_of.get(key := (piece.line, piece.needs_crew))) is None:
            seen = self.problem.by_line[piece.line]
            downtime = setup_downtime(seen) if piece.needs_crew else seen.downtime
            if downtime not in self._stops:
                self._stops[downtime] = windows_by(downtime, self._finish)
            stops = self._stops_of[key] = self._stops[downtime]
        index = bisect_right(stops, piece.start, key=lambda stop: stop[1])
        while index < len(stops) and stops[index][0] < piece.end:
            yield stops[index]
            index += 1
