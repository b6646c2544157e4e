"""The referee's walk along one line: it prices all work, and sees that each piece has its turn."""

from collections import deque
from collections.abc import Callable, Iterator

from bseq.core.errors import Fault
from bseq.core.features import first_class
from bseq.core.numbers import Number, rounded_text
from bseq.core.past import Gone, Past
from bseq.core.problem import END, START, Job
from bseq.core.schedule import Clean, Slot, Teardown
from bseq.core.timeline import Piece, Timeline, Visit, broken

_NO_PAST = Past(0, 0)


class Walk:
    """`state` is the class that the line holds, and `END` once it has been torn down."""

    def __init__(self, timeline: Timeline, line: int, pauses: Callable[[Job | None], bool]) -> None:
        whole = timeline.problem
        self.timeline, self.line, self.pauses, self.terms = timeline, line, pauses, timeline.terms
        self.problem, self.name = whole.by_line[line], whole.line_names[line]
        self.at, self.span = timeline.at, whole.clock.duration
        self.first_class, self.past = first_class(self.problem), whole.past or _NO_PAST
        self.state, self.free_at = START, whole.line_start(line).ready
        self.wear: Number | None = whole.line_start(line).wear
        between: list[Gone | Teardown] = [*self.past.gone, *self.past.kept.teardowns]
        own = (one for one in between if one.line == self.name)
        self.between = deque(sorted(own, key=lambda one: one.end))

    def jobs(self, slots: list[Slot]) -> Iterator[Fault]:
        # A past may reach back before today's time 0.
        if self.timeline.problem.past:
            self.free_at = min([0, *(one.end for one in self.between), *(s.begins for s in slots)])
        for slot in slots:
            if job := self.problem.job_named.get(slot.job):
                yield from self._pass_between(slot if self.timeline.is_kept(job) else None)
                yield from self._visit(job, slot)
        yield from self._pass_between(None)
        for clean in self.past.cleans:
            if clean.line == self.name:
                self._charge(clean.time, clean.cost)

    def end(self) -> Iterator[Fault]:
        """The last teardown."""
        kept = self.past.kept.teardowns
        own = (one for one in self.timeline.schedule.teardowns if one.line == self.name)
        given = next((one for one in own if one not in kept), Teardown(self.free_at, 0, 0))
        if self.state == START and not (idle := self.problem.setup(START, END)).time:
            self._charge(0, idle.cost)
            if (given.time, given.cost) != (0, idle.cost):
                yield broken("the teardown of an idle line is missing or misplaced")
        elif self.state != END:
            yield from self._teardown(given)

    def _pass_between(self, slot: Slot | None) -> Iterator[Fault]:
        """What the past has besides its jobs, up to this one."""
        while self.between and (slot is None or _lies_before(self.between[0], slot)):
            if isinstance(one := self.between.popleft(), Teardown):
                yield from self._teardown(one)
            else:
                self.state, self.wear = one.job_class, one.wear
                self.free_at = max(self.free_at, one.end)

    def _visit(self, job: Job, slot: Slot) -> Iterator[Fault]:
        state, timeline = self.state, self.timeline
        timeline.visits.append(Visit(job, slot, state, self.line))
        if self.wear is not None:
            timeline.carried_wear[job.name] = self.wear
        faults: list[Fault] = []
        if slot.clean and slot.clean in self.past.cleans:
            self.free_at = max(self.free_at, slot.clean.end)
        elif slot.clean:
            faults += self._clean(state, self.free_at, job, slot.clean)
            self.free_at = max(self.free_at, slot.clean.end)
        faults += (*self._setup(state, self.free_at, job, slot), *self._run(job, slot))
        self._price(job, slot.end)
        self.state, self.free_at, self.wear = job.job_class, max(self.free_at, slot.end), None
        yield from () if job.name in self.past.measured else faults

    def _charge(self, time: Number, cost: Number) -> None:
        self.terms["setup_time"] += time
        self.terms["setup_cost"] += cost

    def _worked(self, piece: Piece) -> Number:
        """Notes the piece, and says how long the line is at it."""
        self.timeline.pieces.append(piece)
        return self._uptime(piece) if piece.pauses else piece.end - piece.start

    def _uptime(self, piece: Piece) -> Number:
        stops = self.timeline.stops_during(piece)
        down = sum(min(end, piece.end) - max(start, piece.start) for start, end in stops)
        return piece.end - piece.start - down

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
        self._charge(rule.time, rule.cost)
        if (clean.time and self._worked(piece), clean.cost) != (rule.time, rule.cost):
            truth = f"takes {self.span(rule.time)} and costs {rounded_text(rule.cost)}"
            yield broken(f"{piece} {truth}, not what the schedule says", rule.origin)
        if clean.start < free_at:
            yield self._too_soon(str(piece), clean.start, free_at)

    def _setup(self, state: str, free_at: Number, job: Job, slot: Slot) -> Iterator[Fault]:
        setup = self.problem.setup(state, job.job_class)
        self._charge(setup.time, setup.cost)
        held = self.first_class if state == START else state
        self.terms["setups"] += held not in (None, END, job.job_class)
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
        piece = Piece(job, None, slot.start, slot.end, self.pauses(job), self.line)
        worked = self._worked(piece)
        if self.timeline.is_kept(job):
            self.timeline.run_times[job.name] = self._uptime(piece)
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

    def _teardown(self, given: Teardown) -> Iterator[Fault]:
        setup, free_at = self.problem.setup(self.state, END), self.free_at
        self._charge(setup.time, setup.cost)
        self.terms["makespan"] = max(self.terms["makespan"], given.end, free_at + setup.time)
        piece = Piece(None, self.state, given.start, given.end, self.pauses(None), self.line)
        worked = self._worked(piece) if setup.time else given.end - given.start
        if (given.time, worked, given.cost) != (setup.time, setup.time, setup.cost) or (
            given.start < free_at
        ):
            yield broken(f"{piece} is missing or misplaced", setup.time_origin)
        self.state, self.free_at = END, max(free_at, given.end)


def _lies_before(one: Gone | Teardown, slot: Slot) -> bool:
    return one.end <= slot.start and (isinstance(one, Gone) or one.start < slot.end)
