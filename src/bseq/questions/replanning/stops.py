"""Work among downtime, in exact times. The past lies on no grid."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence

from bseq.core.downtime import Downtime, Window, windows_by
from bseq.core.numbers import Number


class Stops:
    def __init__(self, downtime: Sequence[Downtime]) -> None:
        self.downtime, self._windows = downtime, list[Window]()
        self._known_until: Number = -1

    def during(self, start: Number, end: Number) -> list[Window]:
        if end > self._known_until:
            self._known_until = 2 * max(1, end)
            self._windows = windows_by(self.downtime, self._known_until)
        return list(self._from(start, end))

    def _from(self, start: Number, end: Number) -> Iterator[Window]:
        for at in range(bisect_right(self._windows, start, key=_end), len(self._windows)):
            if self._windows[at][0] >= end:
                return
            yield self._windows[at]

    def worked(self, start: Number, end: Number) -> Number:
        return end - start - sum(min(b, end) - max(a, start) for a, b in self.during(start, end))

    def hit(self, start: Number, end: Number, pauses: bool) -> Window | None:
        """The first stop that the work cannot have where it is."""
        met = self.during(start, end)
        return next((s for s in met if not (pauses and start < s[0] and s[1] < end)), None)

    def end_of(self, start: Number, length: Number, pauses: bool) -> Number:
        end = start + length
        while pauses and (missing := length - self.worked(start, end)):
            end = max(end, self.during(start, end)[-1][1]) + missing
        return end

    def start_of(self, end: Number, length: Number, pauses: bool) -> Number:
        start = end - length
        while pauses and (missing := length - self.worked(start, end)):
            start = min(start, self.during(start, end)[0][0]) - missing
        return start

    def soonest(self, ready: Number, length: Number, pauses: bool) -> Number:
        """The start of work that is ready then."""
        while stop := self.hit(ready, self.end_of(ready, length, pauses), pauses):
            ready = stop[1]
        return ready

    def latest(self, limit: Number, length: Number, pauses: bool) -> Window:
        """Work that ends by `limit`, as late as it can be."""
        while length and (met := self.during(self.start_of(limit, length, pauses), limit)):
            if pauses and met[-1][1] < limit:
                break
            limit = met[-1][0]
        return self.start_of(limit, length, pauses), limit


def _end(window: Window) -> Number:
    return window[1]
