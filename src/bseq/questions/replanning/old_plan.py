"""The plan that a replan starts from, with each job's line, times and clean."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace

from bseq.core.downtime import longest_shift
from bseq.core.errors import Fault, InputError, Location
from bseq.core.features import may_pause
from bseq.core.numbers import Number
from bseq.core.problem import END, Problem, setup_downtime
from bseq.core.rules.lines import lines_for
from bseq.core.words import quoted
from bseq.formats.results.entries import Chore, Entry, GivenPlan
from bseq.formats.results.line_names import LineNames
from bseq.questions.given_lines import without_lines
from bseq.questions.replanning.stops import Stops


@dataclass(frozen=True)
class Planned:
    """Its job may have left the problem, and so may its line."""

    job: str
    job_class: str | None
    line: str | None
    start: Number
    end: Number
    origin: Location | None
    setup_start: Number | None = None
    clean_start: Number | None = None

    @property
    def begins(self) -> Number:
        """Its work, or the setup for it."""
        return self.start if self.setup_start is None else min(self.start, self.setup_start)


class OldPlan:
    """`lanes` and `teardowns` go by the line's name, and then in the order of time."""

    def __init__(self, problem: Problem, given: GivenPlan) -> None:
        self.problem, self.given, self._names = problem, given, LineNames(problem)
        self._pauses = may_pause(problem)
        views = zip(problem.line_names, problem.by_line, strict=True)
        self._stops = {name: Stops(seen.downtime) for name, seen in views}
        if faults := list(self._faults()):
            raise InputError(faults)
        self.lanes: dict[str | None, list[Planned]] = {name: [] for name in problem.line_names}
        for one in sorted(map(self._planned, given.entries), key=lambda one: (one.start, one.end)):
            self.lanes.setdefault(one.line, []).append(one)
        self._lines = {one.job: one.line for lane in self.lanes.values() for one in lane}
        for chore in given.cleans or ():
            self._add_clean(chore)
        self.jobs = {one.job: one for lane in self.lanes.values() for one in lane}
        self.teardowns: dict[str | None, list[Number]] = {name: [] for name in self.lanes}
        for chore in sorted(given.teardowns, key=lambda chore: chore.start):
            self.teardowns.setdefault(self._line_of(chore), []).append(chore.start)
        for line, seen in zip(problem.line_names, problem.by_line, strict=True):
            self._imply_teardown(line, seen)
        self.gone = [replace(one, line=self._line_named(one.line)) for one in given.gone]

    def _faults(self) -> Iterator[Fault]:
        first_rows: dict[str, Location] = {}
        for entry in self.given.entries:
            job = f"job {quoted(entry.job)}"
            if not entry.is_timed:
                remedy = "a replan needs a plan with times; for an order, use run --start-from"
                yield Fault(f"{job} has no start and no end", entry.origin, remedy)
                return
            if entry.job in first_rows:
                message = f"{job} is in the plan twice, first at {first_rows[entry.job]}"
                yield Fault(message, entry.origin, "keep one")
            first_rows.setdefault(entry.job, entry.origin)
            if entry.start is not None and entry.end is not None and entry.end < entry.start:
                yield Fault(f"{job} ends before it starts", entry.origin, "mend one of the two")

    def _line_named(self, written: str | None) -> str | None:
        problem = self.problem
        if not problem.lines or (written is None and len(problem.lines) == 1):
            return problem.line_names[0]
        number = self._names.number(written or "")
        return written if number is None else problem.line_names[number]

    def _planned(self, entry: Entry) -> Planned:
        problem, job = self.problem, self.problem.job_named.get(entry.job)
        line = self._line_named(entry.line)
        if job and line is None and problem.lines:
            first, *others = lines_for(problem, job)
            if others:
                raise without_lines(problem, [entry])
            line = problem.line_names[first]
        stops, pauses = self._stops.get(line, Stops(())), bool(job) and self._pauses(job)
        length = time_of(problem, entry.job, line) if job else 0
        if entry.end is None:
            start, end = entry.start or 0, stops.end_of(entry.start or 0, length, pauses)
        else:
            end = entry.end
            start = stops.start_of(end, length, pauses) if entry.start is None else entry.start
        job_class = entry.job_class or (job.job_class if job else None)
        return Planned(entry.job, job_class, line, start, end, entry.origin, entry.setup_start)

    def _line_of(self, chore: Chore) -> str | None:
        return self._lines.get(chore.job or "", self._line_named(chore.line))

    def _imply_teardown(self, line: str | None, seen: Problem) -> None:
        """A table need not list one that follows the last job at once."""
        for last in self.lanes[line][-1:]:
            length, stops = seen.setup(last.job_class or "", END).time, setup_downtime(seen)
            fits = self._pauses(None) or length <= (longest_shift(stops) or length)
            if fits and not any(start >= last.end for start in self.teardowns[line]):
                start = (
                    Stops(stops).soonest(last.end, length, self._pauses(None))
                    if length
                    else last.end
                )
                self.teardowns[line].append(start)

    def _add_clean(self, chore: Chore) -> None:
        lane = self.lanes.get(self._line_of(chore), [])
        if chore.job in self._lines:
            place = [one.job for one in lane].index(chore.job)
        else:
            place = bisect_left(lane, chore.start, key=lambda one: one.start)
        if place < len(lane):
            lane[place] = replace(lane[place], clean_start=chore.start)


def time_of(problem: Problem, name: str, line: str | None) -> Number:
    """On a line that may not take it, or is gone, a job has its least time."""
    job, names = problem.job_named[name], problem.line_names
    own = job.time_on(names.index(line)) if line in names else None
    return job.time if own is None else own
