"""The schedule of a plan that gives its jobs' times. All that it gives is kept."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace

from bseq.core.errors import Fault
from bseq.core.problem import Problem
from bseq.core.schedule import Schedule
from bseq.core.task import Task
from bseq.core.timeline import broken
from bseq.formats.results.entries import Chore, Entry, GivenPlan
from bseq.formats.results.line_names import LineNames
from bseq.modelling.scaling import Scaled
from bseq.questions.given_lines import unknown_line
from bseq.questions.placing.needs import Given, Needs
from bseq.questions.placing.search import best_placing
from bseq.solving.budget import Budget
from bseq.timing.instance import START
from bseq.timing.plan import (
    NO_CLEAN,
    Lane,
    ending_at,
    lane_of,
    starting_at,
    with_cleans_at,
    with_setups_at,
    with_teardown_at,
)
from bseq.timing.shifts import Span
from bseq.timing.step import wear_after


class GivenTimes:
    """`faults` are those that no schedule can show, such as a clean after a line's last job."""

    def __init__(self, problem: Problem, plan: GivenPlan, lanes: Sequence[Sequence[Entry]]) -> None:
        # The teardown, and a job that has only a start, may meet downtime after every deadline.
        untimed = replace(problem, jobs=tuple(replace(job, deadline=None) for job in problem.jobs))
        self.problem, self.scaled = problem, Scaled(Task(untimed, None), dates=plan.times)
        self.instance, self.faults = self.scaled.instance, list[Fault]()
        self.line_of = {entry.job: line for line, lane in enumerate(lanes) for entry in lane}
        self.lines = [self._with_jobs(line, entries) for line, entries in enumerate(lanes)]
        if plan.cleans is not None and "clean" in self.scaled.task.features:
            for line, cleans in enumerate(self._by_line(plan.cleans, "clean")):
                self._take_cleans(line, cleans)
        if self.scaled.task.is_plant:
            for line, teardowns in enumerate(self._by_line(plan.teardowns, "teardown")):
                self._take_teardown(line, teardowns)

    def schedule(self, budget: Budget | None) -> tuple[Schedule, bool]:
        """And whether it is open if the crew could do better. Without a budget, no solver runs."""
        if not self.scaled.task.is_plant:
            return self.scaled.schedule([given.lane for given in self.lines]), False
        return best_placing(self.problem, self.scaled, Needs(self.instance, self.lines), budget)

    def _with_jobs(self, line: int, entries: Sequence[Entry]) -> Given:
        instance, steps, index_of = self.instance, self.scaled.steps, self.scaled.index_of

        def work(entry: Entry) -> Span:
            if entry.end is None:
                return starting_at(instance, line, index_of[entry.job], steps(entry.start or 0))
            if entry.start is None:
                return ending_at(instance, line, index_of[entry.job], steps(entry.end))
            return Span(steps(entry.start), steps(entry.end))

        entries = sorted(entries, key=work)
        lane = lane_of(instance, line, ((index_of[entry.job], work(entry)) for entry in entries))
        starts = [None if one.setup_start is None else steps(one.setup_start) for one in entries]
        lane = with_setups_at(instance, line, lane, starts)
        return Given(lane, [start is not None for start in starts])

    def _by_line(self, chores: Sequence[Chore], kind: str) -> list[list[Chore]]:
        names, by_line = LineNames(self.problem), [list[Chore]() for _ in self.lines]
        for chore in sorted(chores, key=lambda chore: chore.start):
            line = 0 if len(by_line) == 1 else names.number(chore.line or "")
            if (line := line if chore.job is None else self.line_of.get(chore.job)) is not None:
                by_line[line].append(chore)
            elif chore.line is None and chore.job is None:
                self._refuse(chore, kind, "has no line")
            elif chore.job is None:
                what = self._named(chore, kind)
                self.faults.append(unknown_line(self.problem, chore.line or "", what, chore.origin))
        return by_line

    def _named(self, chore: Chore, kind: str) -> str:
        return f"the {kind} at {self.problem.clock.moment(chore.start)}"

    def _refuse(self, chore: Chore, kind: str, why: str) -> None:
        self.faults.append(broken(f"{self._named(chore, kind)} {why}", chore.origin))

    def _take_teardown(self, line: int, teardowns: list[Chore]) -> None:
        given = self.lines[line]
        for chore in teardowns[1:] if given.lane.runs else teardowns:
            self._refuse(chore, "teardown", "is one too many: it follows a line's last job")
        if teardowns and given.lane.runs:
            start = self.scaled.steps(teardowns[0].start)
            lane = with_teardown_at(self.instance, line, given.lane, start)
            self.lines[line] = given._replace(lane=lane, has_teardown=True)

    def _take_cleans(self, line: int, cleans: list[Chore]) -> None:
        given = self.lines[line]
        starts = [NO_CLEAN] * len(given.lane.runs)
        for chore, place in self._places(line, given.lane, cleans):
            if place == len(starts):
                self._refuse(chore, "clean", "has no job after it: a clean lies between two jobs")
            elif starts[place] != NO_CLEAN:
                self._refuse(chore, "clean", "is the second between the same two jobs")
            elif chore.start < 0:
                self._refuse(chore, "clean", "starts before the plan does")
            else:
                starts[place] = self.scaled.steps(chore.start)
        lane = with_cleans_at(self.instance, line, given.lane, starts)
        self.lines[line] = given._replace(lane=lane, has_cleans=True)

    def _places(self, line: int, lane: Lane, cleans: list[Chore]) -> Iterator[tuple[Chore, int]]:
        """Of the job after each clean. Among jobs of no length, the one where it is due."""
        place_of = {self.scaled.jobs[job].name: place for place, job in enumerate(lane.order)}
        ends, starts = lane.ends, [run.work.start for run in lane.runs]
        times, place = [self.scaled.steps(chore.start) for chore in cleans], 0
        for count, (chore, time) in enumerate(zip(cleans, times, strict=True), 1):
            last = bisect_right(ends, time)
            first = max(place + 1, bisect_left(starts, time + self.instance.lines[line].clean_time))
            if chore.job is not None:
                place = place_of[chore.job]
            elif first < last:
                latest = min(last, len(ends) - 1) - (bisect_right(times, time) - count)
                place = max(first, min(latest, self._next_due(line, lane, place)))
            else:
                place = last
            yield chore, place

    def _next_due(self, line: int, lane: Lane, cleaned: int) -> int:
        instance, wear, state = self.instance, 0, START
        for place, job in enumerate(lane.order[cleaned:], cleaned):
            wear = wear_after(instance, line, wear, state, job)
            state = instance.jobs[job].state
            if wear > instance.lines[line].most_wear:
                return place
        return len(lane.runs)
