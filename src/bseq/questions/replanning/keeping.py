"""Which jobs of the old plan keep their times on a line, and what stands in the way of others."""

from collections.abc import Sequence
from dataclasses import replace

from bseq.core.downtime import Window
from bseq.core.errors import Fault
from bseq.core.numbers import Number
from bseq.core.past import Gone
from bseq.core.problem import END, START, Problem
from bseq.core.rules.crew import crew_is_shared
from bseq.core.schedule import Clean, Slot
from bseq.core.words import counted, printable
from bseq.questions.replanning.lane import PastLane
from bseq.questions.replanning.old_plan import OldPlan, Planned, time_of
from bseq.questions.replanning.records import Recorded


class Keeping:
    """Walks one line. Once a job is set free, so are all after it that have no record."""

    def __init__(
        self, problem: Problem, old: OldPlan, line: int, now: Number, frozen_until: Number
    ) -> None:
        self.problem, self.old, self.now, self.frozen_until = problem, old, now, frozen_until
        self.lane, self.at = PastLane(problem, line, now), problem.clock.moment
        self.planned = old.lanes[self.lane.name]
        self.remarks: list[Fault] = []
        self._recorded: Sequence[Recorded] = ()
        self._with_records = frozenset[str]()
        self._is_broken_off = False
        # Whether the line is left otherwise than the plan thought, or at another time.
        self._is_disturbed = False
        # The start of a clean whose job is not kept.
        self._spare_clean: Number | None = None

    def walk(self, recorded: Sequence[Recorded], with_records: frozenset[str]) -> PastLane:
        """`with_records` are those of all the lines."""
        self._recorded, self._with_records, name = recorded, with_records, self.lane.name
        pieces: list[Planned | Gone | Number] = [
            *(one for one in self.old.gone if one.line == name),
            *recorded,
            *(one for one in self.planned if one.job not in with_records),
            *self.old.teardowns[name],
        ]
        for piece in sorted(pieces, key=_when):
            match piece:
                case Recorded():
                    self._take_recorded(piece)
                case Planned() if self._is_broken_off:
                    pass
                case Planned():
                    self._take_planned(piece)
                case Gone():
                    self.lane.carry_over(piece)
                case _:
                    self._take_teardown(piece)
        self._take_last_clean()
        return self.lane

    def _take_recorded(self, one: Recorded) -> None:
        lane, job = self.lane, self.problem.job_named[one.job]
        stop = lane.stops.hit(one.start, one.end, False) if not lane.pauses(job) else None
        if one.running and stop:
            self._set_free(one, self._meets(stop), "note")
            return
        if one.overrun:
            late = f"job {one.job} was to end by {self.at(one.end)} and has not finished"
            remedy = 'if it has, give it "finished"; if it needs longer, give it more time'
            self._remark(f"{late}, so it is taken to run until now", one, remedy)
            one = replace(one, end=self.now)
        planned = self.old.jobs.get(one.job)
        wish = one.setup_start if planned and planned.start == one.start else None
        lane.add(lane.squeezed(lane.slot_for(self._with_clean(replace(one, setup_start=wish)))))
        self._is_disturbed, self._spare_clean = True, None

    def _take_planned(self, one: Planned) -> None:
        if one.job not in self.problem.job_named:
            self._take_gone(one)
            return
        resized = self._resized(self._with_clean(one))
        slot = self.lane.slot_for(resized)
        begins = slot.setup_start if one.setup_start is None else one.begins
        if begins >= self.frozen_until:
            self._break_off(one)
        elif why := self._downtime_in(slot):
            self._set_free(one, why, "note")
        elif why := self._in_the_way(one, slot, has_begun=begins < self.now):
            self._set_free(one, why, "warning" if begins < self.now else "note")
        else:
            self.lane.add(slot)
            self._is_disturbed, self._spare_clean = resized.end != one.end, None
            self._remark_on_changes(one, slot)

    def _take_gone(self, one: Planned) -> None:
        if one.begins < self.now and not self._holder(one.start, one.end):
            self.lane.add_gone(one)
            self._is_disturbed, self._spare_clean = False, None
        else:
            self._is_disturbed = True
            self._spare_clean = self._spare_clean if one.clean_start is None else one.clean_start

    def _take_teardown(self, start: Number) -> None:
        lane = self.lane
        if start < self.now and not self._is_broken_off and lane.state not in (START, END):
            teardown = lane.teardown_at(start)
            is_hit = self._stop_in(teardown.start, teardown.end, lane.pauses(None))
            is_free = lane.is_free_by(start) and not self._is_delayed_past(start, teardown.end)
            if is_free and (teardown.time or teardown.cost) and not is_hit:
                lane.tear_down(teardown)

    def _is_delayed_past(self, start: Number, end: Number) -> bool:
        """Whether a job really ran during a teardown, or after one that it was to precede."""
        earlier = {one.job for one in self.planned if one.end <= start}
        late = any(one.job in earlier and one.end > start for one in self._recorded)
        return late or self._holder(start, end) is not None

    def _take_last_clean(self) -> None:
        lane, start = self.lane, self._spare_clean
        if (rule := lane.seen.clean) and start is not None and start < self.now:
            clean = Clean(start, rule.time, rule.cost, lane.name)
            if lane.is_free_by(start) and not self._stop_in(start, clean.end, False):
                lane.end_with(clean)

    def _with_clean(self, one: Planned) -> Planned:
        """A cancelled job leaves its clean. A plan that tells of none has each where it is due."""
        lane, job_class = self.lane, self.problem.job_named[one.job].job_class
        if lane.state == START:
            return replace(one, clean_start=None)
        if self.old.given.cleans is None and lane.would_be_worn(job_class, one.start, one.end):
            return replace(one, clean_start=lane.free_at)
        return replace(one, clean_start=self._spare_clean) if one.clean_start is None else one

    def _resized(self, one: Planned) -> Planned:
        """Unless it is over, a job takes what the problem now says."""
        if one.end <= self.now:
            return one
        length, job = time_of(self.problem, one.job, one.line), self.problem.job_named[one.job]
        return replace(one, end=self.lane.stops.end_of(one.start, length, self.lane.pauses(job)))

    def _downtime_in(self, slot: Slot) -> str | None:
        """A job that has begun, and may pause, does so. One that has ended is past hitting."""
        lane, pauses = self.lane, self.lane.pauses(self.problem.job_named[slot.job])
        if slot.end <= self.now:
            return None
        stop = lane.stops.hit(slot.start, slot.end, pauses)
        if pauses and slot.start >= self.now and slot.end != self.old.jobs[slot.job].end:
            stop = stop or next(iter(lane.stops.during(slot.start, slot.end)), None)
        stop = stop or self._stop_in(slot.setup_start, slot.setup_end, lane.pauses(None))
        setup = slot.setup_start, slot.setup_end
        if slot.setup_end > self.now and lane.crew_stops.worked(*setup) < slot.setup_time:
            stop = stop or next(iter(lane.crew_stops.during(*setup)), None)
        if slot.clean:
            stop = stop or self._stop_in(slot.clean.start, slot.clean.end, False)
        return stop and self._meets(stop)

    def _stop_in(self, start: Number, end: Number, pauses: bool) -> Window | None:
        """Of work for the crew that is not over."""
        is_open = max(start, self.now) < end
        return self.lane.crew_stops.hit(start, end, pauses) if is_open else None

    def _meets(self, stop: Window) -> str:
        return f"meets the downtime from {self.at(stop[0])} to {self.at(stop[1])}"

    def _holder(self, start: Number, end: Number) -> Recorded | None:
        """A job that really had the line then."""
        ends = ((one, self.now if one.overrun else one.end) for one in self._recorded)
        return next((one for one, until in ends if one.start < end and start < until), None)

    def _in_the_way(self, one: Planned, slot: Slot, has_begun: bool) -> str | None:
        """A setup that has merely grown is the referee's to report."""
        lane, was_to = self.lane, f"was to start at {self.at(one.start)}"
        if holder := self._holder(slot.start, slot.end):
            return f"{was_to}, but job {holder.job} has the line then"
        if not lane.is_free_by(slot.start) and (self._is_disturbed or not has_begun):
            return f"{was_to}, but the line is busy until {self.at(lane.free_at or 0)}"
        is_short = slot.setup_pause < 0 or (not has_begun and slot.setup_start < self.now)
        if self._is_disturbed and (is_short or not lane.is_free_by(slot.begins)):
            return f"{was_to}, but the line cannot be set up by then"
        if self._is_disturbed and not has_begun and self._needs_more_crew(one, slot):
            return f"{was_to}, but its setup has changed, and needs the crew at another time"
        return None

    def _needs_more_crew(self, one: Planned, slot: Slot) -> bool:
        place = self.planned.index(one)
        before = (self.planned[place - 1].job_class if place else None) or START
        grown = slot.setup_time > self.lane.seen.setup(before, slot.job_class).time
        shifted = slot.setup_time > 0 and one.setup_start not in (None, slot.setup_start)
        return crew_is_shared(self.problem) and (grown or shifted)

    def _break_off(self, one: Planned) -> None:
        self._is_broken_off = True
        self._spare_clean = self._spare_clean if one.clean_start is None else one.clean_start

    def _set_free(self, one: Planned, why: str, severity: str) -> None:
        later = (job for job in self.planned if job.start > one.start)
        others = sum(job.begins < self.frozen_until and self._is_open(job) for job in later)
        who = f"it and {counted(others, 'job')} after it are" if others else "it is"
        remedy = ""
        if one.begins < self.now:
            remedy = 'it is made again whole; if it has run, give it "started" and "finished"'
        self._remark(f"job {one.job} {why}, so {who} planned anew", one, remedy, severity)
        self._break_off(one)

    def _is_open(self, one: Planned) -> bool:
        return one.job in self.problem.job_named and one.job not in self._with_records

    def _remark_on_changes(self, one: Planned, slot: Slot) -> None:
        if one.job_class != slot.job_class:
            was = f"job {one.job} is kept, and the plan has it as class {one.job_class}"
            self._remark(f"{was}, but it is now of class {slot.job_class}", one)
        if slot.end != one.end:
            was = f"job {one.job} keeps its start, but will end at {self.at(slot.end)}"
            self._remark(f"{was}, not at {self.at(one.end)} as the plan says", one)

    def _remark(self, text: str, one: Planned, remedy: str = "", severity: str = "warning") -> None:
        self.remarks.append(Fault(printable(text), one.origin, remedy, severity))


def _when(piece: Planned | Gone | Number) -> tuple[Number, Number, int]:
    """A number is the start of a teardown."""
    if isinstance(piece, Planned):
        return piece.start, piece.end, 0
    return (piece.end, piece.end, -1) if isinstance(piece, Gone) else (piece, piece, 1)
