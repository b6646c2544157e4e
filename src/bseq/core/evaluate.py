"""The referee. It knows no solver, and every schedule passes it before anyone sees it.

It walks each line once, pricing it and seeing that each piece of work has its length and its
turn. Then every rule has its say.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from bseq.core.errors import Fault
from bseq.core.features import first_class, may_pause
from bseq.core.numbers import Number, rounded_text, simplest
from bseq.core.objective import Terms
from bseq.core.problem import END, START, Job, Problem
from bseq.core.rules import RULES
from bseq.core.schedule import Clean, Schedule, Slot, Teardown
from bseq.core.timeline import Piece, Timeline, Visit, broken
from bseq.core.words import quoted


@dataclass(frozen=True)
class Verdict:
    terms: Terms
    broken: tuple[Fault, ...]


def evaluate(problem: Problem, schedule: Schedule) -> Verdict:
    """Price the schedule from the problem's own data, and list every rule that it breaks."""
    timeline = Timeline(problem, schedule)
    faults = list(_attendance(timeline))
    lanes: dict[str | None, list[Slot]] = {name: [] for name in problem.line_names}
    for slot in schedule.slots:
        if slot.line in lanes:
            lanes[slot.line].append(slot)
        else:
            where = "no line" if slot.line is None else f"the unknown line {quoted(slot.line)}"
            faults.append(broken(f"job {slot.job} runs on {where}"))
    pauses = may_pause(problem)
    for line, slots in enumerate(lanes.values()):
        faults += _Walk(timeline, line, pauses).faults(slots)
    faults += (fault for rule in RULES for fault in rule.check(timeline))
    return Verdict({term: simplest(value) for term, value in timeline.terms.items()}, tuple(faults))


def _attendance(timeline: Timeline) -> Iterator[Fault]:
    problem, schedule = timeline.problem, timeline.schedule
    runs = Counter(schedule.order)
    for name in (*runs, *schedule.rejected):
        if name not in problem.job_named:
            yield broken(f"the problem has no job {quoted(name)}")
    rejected = set(schedule.rejected)
    for job in problem.jobs:
        if runs[job.name] > 1:
            yield broken(f"job {job.name} runs {runs[job.name]} times", job.origin)
        elif runs[job.name] and job.name in rejected:
            yield broken(f"job {job.name} both runs and is rejected", job.origin)
        elif not runs[job.name]:
            timeline.terms["rejection"] += job.penalty or 0


class _Walk:
    """Along one line."""

    def __init__(self, timeline: Timeline, line: int, pauses: Callable[[Job | None], bool]) -> None:
        self.timeline, self.line, self.pauses, self.terms = timeline, line, pauses, timeline.terms
        self.problem, self.name = timeline.problem.by_line[line], timeline.problem.line_names[line]
        self.at, self.span = timeline.at, timeline.problem.clock.duration
        self.first_class = first_class(self.problem)

    def faults(self, slots: list[Slot]) -> Iterator[Fault]:
        state: str = START
        free_at: Number = 0
        for slot in slots:
            if job := self.problem.job_named.get(slot.job):
                self.timeline.visits.append(Visit(job, slot, state, self.line))
                if slot.clean:
                    yield from self._clean(state, free_at, job, slot.clean)
                    free_at = max(free_at, slot.clean.end)
                yield from self._setup(state, free_at, job, slot)
                yield from self._run(job, slot)
                self._price(job, slot.end)
                state, free_at = job.job_class, max(free_at, slot.end)
        if state != START:
            yield from self._teardown(state, free_at)

    def _worked(self, piece: Piece) -> Number:
        """Notes the piece, and says how long the line is at it."""
        self.timeline.pieces.append(piece)
        worked = piece.end - piece.start
        for start, end in self.timeline.stops_during(piece) if piece.pauses else ():
            worked -= min(end, piece.end) - max(start, piece.start)
        return worked

    def _too_soon(self, what: str, start: Number, free_at: Number) -> Fault:
        line = "the machine" if self.name is None else f"line {self.name}"
        early = f"{what} starts at {self.at(start)}"
        return broken(f"{early}, before {line} is free at {self.at(free_at)}")

    def _clean(self, state: str, free_at: Number, job: Job, clean: Clean) -> Iterator[Fault]:
        piece, rule = (
            Piece(job, state, clean.start, clean.end, False, self.line, True),
            self.problem.clean,
        )
        if rule is None:
            yield broken(f"{piece} is on a line that has no cleans")
            return
        self.terms["setup_cost"] += rule.cost
        self.terms["setup_time"] += rule.time
        if (clean.time and self._worked(piece), clean.cost) != (rule.time, rule.cost):
            truth = f"takes {self.span(rule.time)} and costs {rounded_text(rule.cost)}"
            yield broken(f"{piece} {truth}, not what the schedule says", rule.origin)
        if clean.start < free_at:
            yield self._too_soon(str(piece), clean.start, free_at)

    def _setup(self, state: str, free_at: Number, job: Job, slot: Slot) -> Iterator[Fault]:
        setup = self.problem.setup(state, job.job_class)
        self.terms["setup_cost"] += setup.cost
        self.terms["setup_time"] += setup.time
        held = self.first_class if state == START else state
        self.terms["setups"] += held not in (None, job.job_class)
        piece = Piece(job, state, slot.setup_start, slot.setup_end, self.pauses(None), self.line)
        if slot.job_class != job.job_class:
            yield broken(f"job {job.name} is of class {job.job_class}, not {slot.job_class}")
        if (slot.setup_time, slot.setup_cost) != (setup.time, setup.cost):
            truth = f"takes {self.span(setup.time)} and costs {rounded_text(setup.cost)}"
            yield broken(f"{piece} {truth}, not what the schedule says", setup.time_origin)
        if slot.start < free_at:
            yield self._too_soon(f"job {job.name}", slot.start, free_at)
        elif not free_at <= piece.start <= piece.end <= slot.start or (
            setup.time and self._worked(piece) != slot.setup_time
        ):
            takes = f"takes {self.span(setup.time)}{'' if piece.pauses else ' in one piece'}"
            gap = f"between {self.at(free_at)} and {self.at(slot.start)}"
            yield broken(f"{piece} {takes}, and does not lie {gap}", setup.time_origin)

    def _run(self, job: Job, slot: Slot) -> Iterator[Fault]:
        worked = self._worked(Piece(job, None, slot.start, slot.end, self.pauses(job), self.line))
        if (time := job.time_on(self.line)) is not None and worked != time:
            given = f"is given {self.span(worked)}, but takes {self.span(time)}"
            yield broken(f"job {job.name} {given}", job.origin)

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
        own = (one for one in self.timeline.schedule.teardowns if one.line == self.name)
        given = next(own, Teardown(free_at, 0, 0))
        self.terms["setup_cost"] += setup.cost
        self.terms["setup_time"] += setup.time
        self.terms["makespan"] = max(self.terms["makespan"], given.end, free_at + setup.time)
        piece = Piece(None, state, given.start, given.end, self.pauses(None), self.line)
        worked = self._worked(piece) if setup.time else given.end - given.start
        if (given.time, worked, given.cost) != (setup.time, setup.time, setup.cost) or (
            given.start < free_at
        ):
            yield broken(f"{piece} is missing or misplaced", setup.time_origin)
