"""The referee. It knows no solver, and every schedule passes it before anyone sees it."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from bseq.core.downtime import Window, windows_by
from bseq.core.errors import Fault, Location
from bseq.core.numbers import Number, rounded_text, simplest
from bseq.core.objective import TERMS, Terms
from bseq.core.problem import END, START, Job, Problem
from bseq.core.schedule import Schedule, Slot, Teardown
from bseq.core.words import printable, quoted


@dataclass(frozen=True)
class Verdict:
    terms: Terms
    broken: tuple[Fault, ...]


def evaluate(problem: Problem, schedule: Schedule) -> Verdict:
    """Price the schedule from the problem's own data, and list every rule that it breaks."""
    referee = _Referee(problem, schedule)
    broken = tuple(referee.broken_rules())
    return Verdict({term: simplest(value) for term, value in referee.terms.items()}, broken)


def _broken(message: str, origin: Location | None = None) -> Fault:
    return Fault(printable(message), origin, severity="broken")


class _Referee:
    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.problem = problem
        self.schedule = schedule
        self.terms: dict[str, Number] = dict.fromkeys(TERMS, 0)
        self.stops = windows_by(problem.downtime, schedule.finish)
        self.stop_ends = [end for _, end in self.stops]
        self.at = problem.clock.moment
        self.span = problem.clock.duration

    def broken_rules(self) -> Iterator[Fault]:
        yield from self._attendance()
        state: str = START
        free_at: Number = 0
        for slot in self.schedule.slots:
            if job := self.problem.job_named.get(slot.job):
                yield from self._setup(state, free_at, job, slot)
                yield from self._run(job, slot)
                self._price(job, slot.end)
                state, free_at = job.job_class, max(free_at, slot.end)
        if state != START:
            yield from self._teardown(state, free_at)
        yield from self._order()
        for cap in self.problem.caps:
            if (value := cap.amount.value(self.terms)) > cap.most:
                message = f"{cap.amount} is {rounded_text(value)}, against the cap {cap}"
                yield _broken(message, cap.origin)

    def _attendance(self) -> Iterator[Fault]:
        runs = Counter(self.schedule.order)
        for name in (*runs, *self.schedule.rejected):
            if name not in self.problem.job_named:
                yield _broken(f"the problem has no job {quoted(name)}")
        rejected = set(self.schedule.rejected)
        for job in self.problem.jobs:
            if runs[job.name] > 1:
                yield _broken(f"job {job.name} runs {runs[job.name]} times", job.origin)
            elif runs[job.name] and job.name in rejected:
                yield _broken(f"job {job.name} both runs and is rejected", job.origin)
            elif not runs[job.name] and job.penalty is None:
                yield _broken(f"job {job.name} is missing, and is not optional", job.origin)
            elif not runs[job.name]:
                self.terms["rejection"] += job.penalty or 0

    def _setup(self, state: str, free_at: Number, job: Job, slot: Slot) -> Iterator[Fault]:
        setup = self.problem.setup(state, job.job_class)
        self.terms["setup_cost"] += setup.cost
        self.terms["setup_time"] += setup.time
        self.terms["setups"] += state not in (START, job.job_class)
        what = f"the setup {state} -> {job.job_class} before job {job.name}"
        if setup.forbidden:
            yield _broken(f"{what} is forbidden", setup.ban_origin)
        if slot.job_class != job.job_class:
            yield _broken(f"job {job.name} is of class {job.job_class}, not {slot.job_class}")
        if (slot.setup_time, slot.setup_cost) != (setup.time, setup.cost):
            truth = f"takes {self.span(setup.time)} and costs {rounded_text(setup.cost)}"
            yield _broken(f"{what} {truth}, not what the schedule says", setup.time_origin)
        if slot.start < free_at:
            early = f"job {job.name} starts at {self.at(slot.start)}"
            yield _broken(f"{early}, before the machine is free at {self.at(free_at)}")
        elif not free_at <= slot.setup_start <= slot.start - setup.time:
            gap = f"between {self.at(free_at)} and {self.at(slot.start)}"
            message = f"{what} takes {self.span(setup.time)} in one piece, and does not lie {gap}"
            yield _broken(message, setup.time_origin)
        elif setup.time:
            yield from self._in_uptime(what, slot.setup_start, slot.setup_start + setup.time)

    def _run(self, job: Job, slot: Slot) -> Iterator[Fault]:
        what = f"job {job.name}"
        worked = slot.end - slot.start
        if job.pausable and job.time:
            for stop in self._stops_during(slot.start, slot.end):
                if not slot.start < stop[0] <= stop[1] < slot.end:
                    yield _broken(f"{what} starts or ends in {self._stop_text(stop)}", job.origin)
                worked -= min(stop[1], slot.end) - max(stop[0], slot.start)
        else:
            yield from self._in_uptime(what, slot.start, slot.end)
        if worked != job.time:
            message = f"{what} is given {self.span(worked)}, but takes {self.span(job.time)}"
            yield _broken(message, job.origin)
        if job.release > 0 and slot.start < job.release:
            early = f"starts at {self.at(slot.start)}, before its release {self.at(job.release)}"
            yield _broken(f"{what} {early}", job.origin)
        if job.deadline is not None and slot.end > job.deadline:
            late = f"ends at {self.at(slot.end)}, after its deadline {self.at(job.deadline)}"
            yield _broken(f"{what} {late}", job.origin)

    def _price(self, job: Job, end: Number) -> None:
        terms = self.terms
        if job.target is not None and end < job.target:
            terms["earliness"] += job.earliness * (job.target - end)
        if job.due is not None and end > job.due:
            terms["tardiness"] += job.tardiness * (end - job.due)
            terms["late_jobs"] += 1
            terms["max_lateness"] = max(terms["max_lateness"], end - job.due)
        terms["flow_time"] += end - job.release

    def _teardown(self, state: str, free_at: Number) -> Iterator[Fault]:
        setup = self.problem.setup(state, END)
        teardown = self.schedule.teardown or Teardown(free_at, 0, 0)
        self.terms["setup_cost"] += setup.cost
        self.terms["setup_time"] += setup.time
        self.terms["makespan"] = max(free_at, teardown.start) + setup.time
        what = f"the teardown after class {state}"
        if setup.forbidden:
            yield _broken(f"class {state} may not run last", setup.ban_origin)
        if (teardown.time, teardown.cost) != (setup.time, setup.cost) or teardown.start < free_at:
            yield _broken(f"{what} is missing or misplaced", setup.time_origin)
        elif setup.time:
            yield from self._in_uptime(what, teardown.start, teardown.start + setup.time)

    def _order(self) -> Iterator[Fault]:
        place = {name: index for index, name in enumerate(self.schedule.order)}
        for rule in self.problem.precedences:
            if place.get(rule.before, -1) > place.get(rule.after, len(self.schedule.slots)):
                message = f"job {rule.after} runs before job {rule.before}, against a requirement"
                yield _broken(message, rule.origin)
        if self.problem.free_order:
            return
        for name, chain in self.problem.chains.items():
            for first, second in pairwise(job for job in chain if job.name in place):
                if place[first.name] > place[second.name]:
                    message = f"job {second.name} runs before job {first.name}"
                    yield _broken(f"{message}, against the order of class {name}", second.origin)

    def _stops_during(self, start: Number, end: Number) -> Iterator[Window]:
        index = bisect_right(self.stop_ends, start)
        while index < len(self.stops) and self.stops[index][0] < end:
            yield self.stops[index]
            index += 1

    def _in_uptime(self, what: str, start: Number, end: Number) -> Iterator[Fault]:
        if stop := next(self._stops_during(start, end), None):
            yield _broken(f"{what} runs during {self._stop_text(stop)}")

    def _stop_text(self, stop: Window) -> str:
        return f"the downtime from {self.at(stop[0])} to {self.at(stop[1])}"
