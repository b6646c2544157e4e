"""An old plan made fit for today, with no solver: where a replan's search begins.

Each line keeps its order. New jobs, and those whose line is gone, go where they do least harm.
Then the jobs that hold a line up, as after a breakdown, look for better places.
"""

from collections.abc import Iterator, Sequence
from heapq import nsmallest
from itertools import groupby
from math import inf
from typing import NamedTuple

from bseq.core.schedule import Schedule
from bseq.modelling.scaling import Scaled
from bseq.solving.dispatching import dates_of
from bseq.solving.lone_line import LoneLine
from bseq.timing.floor import earliest_plan
from bseq.timing.plan import Plan
from bseq.timing.step import wear_after

# Of a line's gaps, so many that look best are timed in earnest.
_GAPS_TIMED = 8
# A step times one job. So many take about a second, and may go into placing the new jobs.
_MOST_STEPS = 150_000


class Gap(NamedTuple):
    rise: float
    line: int
    place: int


class Mending:
    def __init__(self, scaled: Scaled, old: Schedule) -> None:
        self.instance = instance = scaled.instance
        slots = {scaled.index_of[s.job]: s for s in old.slots if s.job in scaled.index_of}
        self.old_ends = {job: slot.end / scaled.time_unit for job, slot in slots.items()}
        self.cleaned = {job for job, slot in slots.items() if slot.clean}
        aim = int(max(self.old_ends.values(), default=0))
        self.lines = [LoneLine(instance, n, self.cleaned, aim) for n in range(len(instance.lines))]
        for one, name in zip(self.lines, scaled.problem.line_names, strict=True):
            own = [job for job in slots if slots[job].line == name and self._takes(one, job)]
            one.put(0, 0, self._in_class_order(own))
        placed, dates = {job for one in self.lines for job in one.order}, dates_of(instance)
        self.loose = sorted(set(range(len(dates))) - placed, key=lambda job: (dates[job], job))

    def place_loose_jobs(self) -> bool:
        """False if that would take too long, or one that must run fits nowhere."""
        longest = max(len(one.order) for one in self.lines) + len(self.loose) // len(self.lines)
        if len(self.loose) * longest > _MOST_STEPS // 2:
            return False
        for job in self.loose:
            if gap := self._best_gap([job], self._harm_of_dropping([job])):
                self.lines[gap.line].put(gap.place, gap.place, [job])
            elif not self.instance.jobs[job].optional:
                return False
        return True

    def reliefs(self) -> Iterator[Plan]:
        """A plan after each job or batch that has left the line that is held up most."""
        until, gained = self._steps + _MOST_STEPS // 2, True
        while gained and self._delay_on(one := max(self.lines, key=self._delay_on)):
            parts = (part for part in _parts(one) if self._steps < until)
            rises = sorted((one.rise(low, high, []), one.order[low:high]) for low, high in parts)
            gained = False
            for rise, jobs in rises:
                if rise < 0 and self._steps < until and self._rehome(one, jobs):
                    gained = True
                    yield self.plan()

    def plan(self) -> Plan:
        return earliest_plan(self.instance, [one.order for one in self.lines], self.cleaned)

    @property
    def _steps(self) -> int:
        return sum(one.steps for one in self.lines)

    def _takes(self, one: LoneLine, job: int) -> bool:
        fits = wear_after(self.instance, one.line, 0, 0, job)
        most = self.instance.lines[one.line].most_wear
        return bool(self.instance.may_run[one.line][job]) and fits <= most

    def _in_class_order(self, order: list[int]) -> list[int]:
        """A date may have changed, and with it a job's rank in its class."""
        if not self.instance.ordered:
            return order
        by_class = groupby(sorted(order), lambda job: self.instance.jobs[job].state)
        turns = {state: iter(list(jobs)) for state, jobs in by_class}
        return [next(turns[self.instance.jobs[job].state]) for job in order]

    def _delay_on(self, one: LoneLine) -> int:
        """The harm of ending later than the old plan said."""
        ends = ((job, p.clock) for job, p in zip(one.order, one.points[1:], strict=True))
        delays = (
            one.harm_of_ending(job, end) - one.harm_of_ending(job, int(self.old_ends.get(job, 0)))
            for job, end in ends
        )
        overrun = self.instance.weights[0].makespan * max(0, one.points[-1].clock - one.aim)
        return overrun + sum(max(0, delay) for delay in delays)

    def _harm_of_dropping(self, jobs: Sequence[int]) -> float:
        facts, rates = self.instance.jobs, self.instance.rates[0]
        return sum(rates[job].rejection if facts[job].optional else inf for job in jobs)

    def _rehome(self, one: LoneLine, jobs: list[int]) -> bool:
        low = one.order.index(jobs[0]) if jobs[0] in one.order else 0
        if one.order[low : low + len(jobs)] != jobs or not self._may_move(len(jobs) + 2):
            return False
        before = one.points[-1].harm
        one.put(low, low + len(jobs), [])
        gain, dropping = before - one.points[-1].harm, self._harm_of_dropping(jobs)
        if gap := self._best_gap(jobs, min(gain, dropping)):
            self.lines[gap.line].put(gap.place, gap.place, jobs)
            return True
        if dropping >= gain:
            one.put(low, low, jobs)
        return dropping < gain

    def _may_move(self, more: int) -> bool:
        moved = more + sum(one.points[-1].moved for one in self.lines)
        return all(cap.moved * moved <= cap.most for cap in self.instance.weights[1:])

    def _best_gap(self, jobs: list[int], most: float) -> Gap | None:
        """For jobs of one class, if they raise the harm there by less than `most`."""
        best = None
        for one in (one for one in self.lines if all(self._takes(one, job) for job in jobs)):
            for place in self._likely_places(one, jobs):
                if (rise := one.rise(place, place, jobs, most)) < most:
                    best, most = Gap(rise, one.line, place), rise
        return best

    def _likely_places(self, one: LoneLine, jobs: list[int]) -> list[int]:
        """By the setups and the job's own delay. Of equals, a later one holds fewer jobs up."""
        instance, line, job = self.instance, one.line, jobs[0]
        facts, charge, points = instance.jobs[job], instance.changeover[0][line], one.points
        banned, length = instance.forbidden[line], instance.duration[line][job]

        def look(place: int) -> tuple[bool, bool, int, int]:
            before, after = points[place], points[min(place + 1, len(one.order))]
            follower = after.state if place < len(one.order) else -1
            setups = charge[before.state][facts.state] + charge[facts.state][follower]
            harm = one.harm_of_ending(job, max(before.clock, facts.release) + length)
            harm += setups - charge[before.state][follower]
            is_banned = banned[before.state][facts.state] or banned[facts.state][follower]
            return bool(is_banned), after.clock <= facts.release, harm, -place

        places = self._places_in_turn(one.order, jobs)
        one.steps += len(places) // 2
        timed = _GAPS_TIMED if self._steps < _MOST_STEPS or jobs[0] in self.old_ends else 1
        return list(dict.fromkeys([*nsmallest(timed, places, key=look), *places[-1:]]))

    def _places_in_turn(self, order: list[int], jobs: list[int]) -> range:
        """After all that they must follow on the line, and before all that must follow them."""
        instance, state = self.instance, self.instance.jobs[jobs[0]].state
        leaders = {first for first, second in instance.precedences if second in jobs}
        followers = {second for first, second in instance.precedences if first in jobs}
        kin = [job for job in order if instance.ordered and instance.jobs[job].state == state]
        leaders.update(job for job in kin if job < jobs[-1])
        followers.update(job for job in kin if job > jobs[0])
        low = max((at + 1 for at, job in enumerate(order) if job in leaders), default=0)
        high = next((at for at, job in enumerate(order) if job in followers), len(order))
        return range(low, high + 1)


def _parts(one: LoneLine) -> Iterator[tuple[int, int]]:
    """Each batch, and its last job."""
    low = 0
    for _, batch in groupby(point.state for point in one.points[1:]):
        high = low + len(list(batch))
        yield from {(low, high), (high - 1, high)}
        low = high
