"""How much work some lines, or the crew, can have done by a time."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Mapping
from itertools import accumulate, pairwise

from bseq.timing.instance import Calendar, Instance


class Capacity:
    """A step of a calendar's uptime does its `worth` of work; all together, at `most` so much."""

    def __init__(self, instance: Instance, worth: Mapping[int, int], most: int = 0) -> None:
        alike, lines = Counter[tuple[Calendar, int]](), instance.lines
        for calendar, amount in worth.items():
            # The setups' calendars, if they have their own, follow the lines' in the same order.
            alike[instance.calendars[calendar], lines[calendar % len(lines)].ready] += amount
        changes = Counter({0: 0})
        for ((first, last), ready), amount in alike.items():
            for opens, closes in instance.shifts[first:last]:
                changes[max(ready, opens)] += amount
                changes[max(ready, closes)] -= amount
            changes[max(ready, instance.shifts[last].opens)] += amount
        self._times = sorted(changes)
        paces = accumulate(map(changes.__getitem__, self._times))
        self._paces = [min(pace, most or pace) for pace in paces]
        stretches = zip(pairwise(self._times), self._paces, strict=False)
        self._done = [0, *accumulate((end - start) * pace for (start, end), pace in stretches)]

    @classmethod
    def of_crew(cls, instance: Instance) -> "Capacity":
        return cls(instance, Counter(line.setup_calendar for line in instance.lines), instance.crew)

    def by(self, time: int) -> int:
        at = bisect_right(self._times, time) - 1
        return 0 if at < 0 else self._done[at] + (time - self._times[at]) * self._paces[at]

    def reaches(self, work: int) -> int:
        """The first time by which so much can be done."""
        at = bisect_left(self._done, work) - 1
        return 0 if at < 0 else self._times[at] - (self._done[at] - work) // self._paces[at]
