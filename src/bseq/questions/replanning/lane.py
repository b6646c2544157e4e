"""One line's past, built up piece by piece, and the state that it leaves the line in."""

from dataclasses import replace

from bseq.core.downtime import Window
from bseq.core.features import may_pause
from bseq.core.numbers import Number
from bseq.core.past import Gone
from bseq.core.problem import END, START, Problem, setup_downtime
from bseq.core.schedule import Clean, Slot, Teardown
from bseq.questions.replanning.old_plan import Planned
from bseq.questions.replanning.stops import Stops


class PastLane:
    """It takes what it is given. `state` is the class that the line holds, `START` or `END`."""

    def __init__(self, problem: Problem, line: int, now: Number) -> None:
        self.name, self.seen = problem.line_names[line], problem.by_line[line]
        self.stops, self.crew_stops = Stops(self.seen.downtime), Stops(setup_downtime(self.seen))
        self.pauses, self.now = may_pause(problem), now
        self.slots: list[Slot] = []
        self.gone: list[Gone] = []
        self.teardowns: list[Teardown] = []
        # One that has begun, though the job after it is not kept.
        self.last_clean: Clean | None = None
        self.state = START
        self.wear: Number = 0
        self.free_at: Number | None = None
        self._crew_work: list[Window] = []
        self._ends_with_gone = False

    def is_free_by(self, time: Number) -> bool:
        return self.free_at is None or self.free_at <= time

    def slot_for(self, one: Planned) -> Slot:
        """With its setup and its clean where they were planned, or else as late as they fit."""
        job_class = self.seen.job_named[one.job].job_class
        setup, pauses = self.seen.setup(self.state, job_class), self.pauses(None)
        begins, ends = self._setup_span(one.setup_start, one.start, setup.time, pauses)
        timed = begins, setup.time, setup.cost, one.start, one.end, ends - begins - setup.time
        slot = Slot(one.job, job_class, *timed, self.name, kept=True)
        if (rule := self.seen.clean) is None or one.clean_start is None:
            return slot
        start = one.clean_start
        if not self.is_free_by(start) or start + rule.time > begins:
            start, _ = self.crew_stops.latest(begins, rule.time, False)
        return replace(slot, clean=Clean(start, rule.time, rule.cost, self.name))

    def _setup_span(
        self, wish: Number | None, limit: Number, length: Number, pauses: bool
    ) -> Window:
        """One that has no room where it was planned, nor sooner, stays and comes out short."""
        latest = self.crew_stops.latest(limit, length, pauses)
        if wish is None or wish > limit or not self.is_free_by(wish) or not length:
            return latest
        end = self.crew_stops.end_of(wish, length, pauses)
        may_move = latest[0] >= self.now and self.is_free_by(latest[0])
        return latest if end > limit and may_move else (wish, min(end, limit))

    def squeezed(self, slot: Slot) -> Slot:
        """The job did start then: its setup was quicker, and a clean with no room was not done."""
        if self.free_at is not None and slot.setup_start < self.free_at:
            begins = max(min(self.free_at, slot.start), slot.start - slot.setup_time)
            pause = slot.start - begins - slot.setup_time
            slot = replace(slot, setup_start=begins, setup_pause=pause)
        return slot if self.is_free_by(slot.begins) else replace(slot, clean=None)

    def would_be_worn(self, job_class: str, start: Number, end: Number) -> bool:
        rule = self.seen.clean
        return rule is not None and self._wear_after(job_class, start, end, False) > rule.after

    def _wear_after(self, job_class: str, start: Number, end: Number, cleaned: bool) -> Number:
        if (rule := self.seen.clean) is None:
            return 0
        so_far = 0 if cleaned or self.seen.setup(self.state, job_class).cleans else self.wear
        return so_far + (1 if rule.counts_jobs else self.stops.worked(start, end))

    def add(self, slot: Slot) -> None:
        if self._ends_with_gone:
            self.gone[-1] = replace(self.gone[-1], end=min(self.gone[-1].end, slot.start))
        self.slots.append(slot)
        self._crew_work.append((slot.setup_start, slot.setup_end))
        self._crew_work += [(slot.clean.start, slot.clean.end)] if slot.clean else []
        self.wear = self._wear_after(slot.job_class, slot.start, slot.end, bool(slot.clean))
        self._leave(slot.job_class, slot.end)

    def add_gone(self, one: Planned) -> None:
        """A job that has left the problem stops now, or once the line is set up for it."""
        cleaned, end = one.clean_start is not None, min(one.end, self.now)
        setup = self.seen.setup(self.state, job_class := one.job_class or "")
        if one.start < self.now:
            wear = self._wear_after(job_class, one.start, end, cleaned)
        else:
            wear = 0 if cleaned or setup.cleans else self.wear
            end = min(one.start, self.crew_stops.end_of(one.begins, setup.time, self.pauses(None)))
            self._crew_work.append((one.begins, end))
        self.carry_over(Gone(self.name, end, job_class, wear))

    def carry_over(self, gone: Gone) -> None:
        """Of several in a row, the last says all."""
        if self._ends_with_gone:
            self.gone.pop()
        self.gone.append(gone)
        self.wear = gone.wear
        self._leave(gone.job_class, gone.end)
        self._ends_with_gone = True

    def teardown_at(self, start: Number) -> Teardown:
        setup = self.seen.setup(self.state, END)
        end = self.crew_stops.end_of(start, setup.time, self.pauses(None))
        return Teardown(start, setup.time, setup.cost, end - start - setup.time, self.name)

    def tear_down(self, teardown: Teardown) -> None:
        self.teardowns.append(teardown)
        self._crew_work.append((teardown.start, teardown.end))
        self._leave(END, teardown.end)

    def end_with(self, clean: Clean) -> None:
        self.last_clean, self.wear = clean, 0
        self._crew_work.append((clean.start, clean.end))

    def _leave(self, state: str, end: Number) -> None:
        self.state, self._ends_with_gone = state, False
        self.free_at = end if self.free_at is None else max(self.free_at, end)

    @property
    def ready(self) -> Number:
        return max(0, self.now, self.free_at or 0, self.last_clean.end if self.last_clean else 0)

    @property
    def crew_work_ahead(self) -> list[Window]:
        ahead = ((max(0, self.now, start), end) for start, end in self._crew_work)
        return [(start, end) for start, end in ahead if start < end]
