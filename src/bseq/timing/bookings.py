"""When the crew is at work, and so when a line can have it."""

from bisect import bisect_left, bisect_right

from bseq.timing.instance import Instance
from bseq.timing.shifts import Span
from bseq.timing.step import fit_crew_work, fit_crew_work_by

_EVER = 2**200


class Bookings:
    """From `times[i]` to the next, `busy[i]` of the crew are at work."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.times, self.busy = [-_EVER, _EVER], [0, 0]
        for opens, closes in instance.booked:
            self.book(Span(opens, closes))

    def copy(self) -> "Bookings":
        other = Bookings(self.instance)
        other.times, other.busy = list(self.times), list(self.busy)
        return other

    def soonest(self, line: int, ready: int, length: int, pauses: bool) -> Span:
        span = fit_crew_work(self.instance, line, ready, length, pauses)
        while full := self._full(span):
            span = fit_crew_work(self.instance, line, self.times[full[0] + 1], length, pauses)
        return span

    def latest(self, line: int, limit: int, length: int, pauses: bool) -> Span:
        span = fit_crew_work_by(self.instance, line, limit, length, pauses)
        while full := self._full(span):
            span = fit_crew_work_by(self.instance, line, self.times[full[-1]], length, pauses)
        return span

    def book(self, span: Span) -> None:
        if self.instance.crew and span.start < span.end:
            for stretch in range(self._cut(span.start), self._cut(span.end)):
                self.busy[stretch] += 1

    def _full(self, span: Span) -> list[int]:
        if not self.instance.crew or span.start == span.end:
            return []
        met = range(bisect_right(self.times, span.start) - 1, bisect_left(self.times, span.end))
        return [stretch for stretch in met if self.busy[stretch] >= self.instance.crew]

    def _cut(self, time: int) -> int:
        at = bisect_left(self.times, time)
        if self.times[at] != time:
            self.times.insert(at, time)
            self.busy.insert(at, self.busy[at - 1])
        return at
