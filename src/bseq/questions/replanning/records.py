"""What really happened to each job: `started` and `finished`, and else the plan's times."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from bseq.core.actuals import Actual
from bseq.core.errors import Fault, InputError
from bseq.core.features import may_pause
from bseq.core.numbers import Number
from bseq.core.problem import Problem
from bseq.core.rules.lines import lines_for
from bseq.core.schedule import Slot
from bseq.core.words import listed, printable, quoted
from bseq.questions.replanning.old_plan import OldPlan, Planned, time_of
from bseq.questions.replanning.stops import Stops


@dataclass(frozen=True)
class Recorded(Planned):
    """One that is `running` has not finished. It may have `overrun`, and then ends now at best."""

    running: bool = False
    overrun: bool = False
    start_is_stated: bool = False
    end_is_stated: bool = False


class Records:
    """`lanes` has each line's recorded jobs, in turn and clear of each other."""

    def __init__(
        self, problem: Problem, old: OldPlan, now: Number, implied: Sequence[Actual] = ()
    ) -> None:
        self.problem, self.old, self.now, self._pauses = problem, old, now, may_pause(problem)
        views = zip(problem.line_names, problem.by_line, strict=True)
        self._stops = {name: Stops(seen.downtime) for name, seen in views}
        actuals = [*self._actuals(), *implied]
        if faults := [*problem.actuals.faults, *filter(None, map(self._in_the_future, actuals))]:
            raise InputError(faults)
        jobs = [job for actual in actuals for job in self._jobs(actual)]
        self.lanes = {
            line: self._in_turn([job for job in jobs if job.line == line])
            for line in problem.line_names
        }
        self.jobs = frozenset(job.job for job in jobs)

    def last_lots(self, kept: Sequence[Slot]) -> Iterator[Actual]:
        """An order that has not finished, though all its lots were to, is still at its last."""
        slots = {slot.job: slot for slot in kept if slot.end < self.now}
        for order in filter(_is_under_way_in_lots, self.problem.actuals.records):
            if all(job in slots for job in order.jobs):
                last = max((slots[job] for job in order.jobs), key=lambda slot: slot.end)
                if last.job not in self.jobs:
                    yield Actual((last.job,), last.start, None, order.origin)

    def _actuals(self) -> Iterator[Actual]:
        """The orders' own win over those that are written into the plan."""
        own = {
            one.job: Actual((one.job,), one.started, one.finished, one.origin)
            for one in self.old.given.entries
            if one.job in self.problem.job_named and (one.started, one.finished) != (None, None)
        }
        for actual in self.problem.actuals.records:
            lots = [own.pop(job) for job in actual.jobs if job in own]
            yield from self._by_lot(actual, lots) if _is_under_way_in_lots(actual) else [actual]
        yield from own.values()

    def _by_lot(self, order: Actual, lots: list[Actual]) -> Iterator[Actual]:
        """Only the plan can say how far the order has got. It may also echo the order's start."""
        assert order.started is not None
        first = min((self._as_planned(job, order) for job in order.jobs), key=self._turn).job
        agreeing = (lot for lot in lots if lot.started in (None, order.started))
        end = next((lot.finished for lot in agreeing if lot.jobs == (first,)), None)
        has_ended = end is not None and end >= order.started
        yield replace(order, jobs=(first,), finished=end) if has_ended else order
        yield from (lot for lot in lots if lot.jobs != (first,) and lot.started != order.started)

    def _in_the_future(self, actual: Actual) -> Fault | None:
        at = self.problem.clock.moment
        for verb, time in (("finished", actual.finished), ("started", actual.started)):
            if time is not None and time > self.now:
                message = f"job {quoted(actual.jobs[0])} {verb} at {at(time)}, which is after now"
                return Fault(message, actual.origin, f"now is {at(self.now)}; mend one of the two")
        return None

    def _jobs(self, actual: Actual) -> list[Recorded]:
        """An order starts with the lot that the plan has first, and has finished with all."""
        lots = sorted((self._as_planned(job, actual) for job in actual.jobs), key=self._turn)
        if actual.finished is None:
            assert actual.started is not None
            running = self._running(lots[0], actual.started)
            # That the order has not finished says nothing of its first lot.
            return [replace(lot, running=not lots[1:] or lot.end > self.now) for lot in running]
        limits = {lot.line: actual.finished for lot in lots}
        for place, lot in reversed(list(enumerate(lots))):
            is_last, planned = place == len(lots) - 1, lot.job in self.old.jobs
            end = limits[lot.line] if is_last or not planned else min(lot.end, limits[lot.line])
            start = lot.start if planned and lot.start < end else self._start_for(lot, end)
            lots[place] = replace(lot, start=start, end=end, end_is_stated=is_last)
            limits[lot.line] = start
        if (started := actual.started) is not None:
            lots = [replace(lot, start=max(lot.start, started)) for lot in lots]
            lots = [replace(lot, end=max(lot.start, lot.end)) for lot in lots]
            lots[0] = replace(lots[0], start=started, start_is_stated=True)
        return lots

    def _turn(self, lot: Recorded) -> tuple[bool, Number]:
        return lot.job not in self.old.jobs, lot.start

    def _as_planned(self, name: str, actual: Actual) -> Recorded:
        problem, job, planned = self.problem, self.problem.job_named[name], self.old.jobs.get(name)
        lines = [problem.line_names[line] for line in lines_for(problem, job)]
        if planned and planned.line in problem.line_names:
            # A planner says where it really ran by leaving it one line.
            line = planned.line if planned.line in lines or lines[1:] else lines[0]
            return Recorded(**vars(replace(planned, line=line, origin=actual.origin)))
        if lines[1:]:
            message = f"job {quoted(name)} has started, but the plan does not say on which line"
            remedy = printable(f'give it "on" with one of {listed(list(map(str, lines)), "or")}')
            raise InputError(message, remedy, actual.origin)
        return Recorded(name, job.job_class, lines[0], 0, 0, actual.origin)

    def _start_for(self, lot: Recorded, end: Number) -> Number:
        length, job = time_of(self.problem, lot.job, lot.line), self.problem.job_named[lot.job]
        return self._stops[lot.line].start_of(end, length, self._pauses(job))

    def _running(self, lot: Recorded, started: Number) -> list[Recorded]:
        stops, pauses = self._stops[lot.line], self._pauses(self.problem.job_named[lot.job])
        end = stops.end_of(started, time_of(self.problem, lot.job, lot.line), pauses)
        stop = None if pauses else stops.hit(started, end, False)
        # Downtime broke that start off, and the plan has taken the job up again since.
        if stop and lot.job in self.old.jobs and lot.start >= stop[1]:
            return []
        return [replace(lot, start=started, end=end, running=True, start_is_stated=True)]

    def _in_turn(self, lane: list[Recorded]) -> list[Recorded]:
        """A time that nobody stated gives way to those that are stated."""
        lane = sorted(lane, key=self._likely_times)
        for place in range(len(lane) - 1):
            first, second = lane[place : place + 2]
            if first.end > second.start and first.end_is_stated and second.start_is_stated:
                raise self._overlap(first, second)
            if first.running or not first.end_is_stated:
                limit = second.start if second.start_is_stated else second.end
                end = max(first.start, min(first.end, limit))
                lane[place] = first = replace(first, end=end, running=False)
            if first.end > second.start:
                lane[place + 1] = replace(second, start=first.end, end=max(first.end, second.end))
        if lane and lane[-1].running and lane[-1].end < self.now:
            lane[-1] = replace(lane[-1], overrun=True)
        return lane

    def _likely_times(self, job: Recorded) -> tuple[Number, Number]:
        """One that finished late may have been begun late, after others."""
        latest = job.start if job.start_is_stated else self._start_for(job, job.end)
        return max(job.start, latest), job.end

    def _overlap(self, first: Recorded, second: Recorded) -> InputError:
        at, names = self.problem.clock.moment, f"job {quoted(second.job)}"
        message = f"{names} started at {at(second.start)}, but job {quoted(first.job)}"
        message += f" finished only at {at(first.end)}"
        if not self.problem.lines[1:]:
            return InputError(message, "mend one of the two", second.origin)
        remedy = 'mend one of the two, or say with "on" that one ran on another line'
        return InputError(printable(f"{message}, on line {first.line}"), remedy, second.origin)


def _is_under_way_in_lots(order: Actual) -> bool:
    return order.finished is None and len(order.jobs) > 1
