"""When the machine stands still."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import lcm

from bseq.core import limits
from bseq.core.clock import Clock
from bseq.core.errors import Location, UnsupportedError
from bseq.core.numbers import Number, common_unit, rounded_text, simplest

Window = tuple[Number, Number]


@dataclass(frozen=True)
class Downtime:
    """From `start` to `end`, and again after each `every`. It may begin before time 0."""

    start: Number
    end: Number
    every: Number | None = None
    origin: Location | None = field(default=None, compare=False, repr=False)

    def text(self, clock: Clock) -> str:
        again = f", every {clock.duration(self.every)}" if self.every else ""
        return f"from {clock.moment(self.start)} to {clock.moment(self.end)}{again}"

    def repeats_by(self, time: Number) -> int:
        if self.start > time:
            return 0
        return 1 if self.every is None else (time - self.start) // self.every + 1


def check_repeats(downtime: Sequence[Downtime], time: Number) -> None:
    if sum(rule.repeats_by(time) for rule in downtime) > limits.DOWNTIME_WINDOWS:
        raise UnsupportedError(
            f"downtime occurs more than {limits.DOWNTIME_WINDOWS:,} times"
            f" before time {rounded_text(time)}",
            "repeat it less often, or bring the latest dates nearer",
            max(downtime, key=lambda rule: rule.repeats_by(time)).origin,
        )


def windows_by(downtime: Sequence[Downtime], time: Number) -> list[Window]:
    """The stops that begin by `time`, in order, with those that touch joined."""
    check_repeats(downtime, time)
    stops = sorted(
        (rule.start + repeat * (rule.every or 0), rule.end + repeat * (rule.every or 0))
        for rule in downtime
        for repeat in range(rule.repeats_by(time))
    )
    joined: list[Window] = []
    for start, end in stops:
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        elif end > 0:
            joined.append((max(start, 0), end))
    return joined


def recurring_shifts(
    downtime: Sequence[Downtime], time: Number
) -> tuple[Number, Number, list[Window]]:
    """From when the downtime only repeats, how often, and the shifts that open in one such cycle.

    That is no sooner than `time`. Where nothing recurs, the cycle is 0.
    """
    begin = max([time, *(rule.start if rule.every else rule.end for rule in downtime)])
    periods = [rule.every for rule in downtime if rule.every]
    if not periods:
        return begin, 0, []
    unit = common_unit(periods)
    cycle = simplest(unit * lcm(*(int(period / unit) for period in periods)))
    stops = windows_by(downtime, begin + 2 * cycle + unit)
    shifts = ((before[1], after[0]) for before, after in pairwise(stops))
    return begin, cycle, [shift for shift in shifts if begin < shift[0] <= begin + cycle]


def longest_shift(downtime: Sequence[Downtime]) -> Number | None:
    """None where the downtime comes to an end, so that any length fits sooner or later."""
    begin, cycle, _ = recurring_shifts(downtime, 0)
    if not cycle:
        return None
    stops = [(0, 0), *windows_by(downtime, begin + 2 * cycle)]
    return max(after[0] - before[1] for before, after in pairwise(stops))
