"""When the machine stands still."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from bseq.core import limits
from bseq.core.errors import Location, UnsupportedError
from bseq.core.numbers import Number, rounded_text

Window = tuple[Number, Number]


@dataclass(frozen=True)
class Downtime:
    """From `start` to `end`, and again after each `every`. It may begin before time 0."""

    start: Number
    end: Number
    every: Number | None = None
    origin: Location | None = field(default=None, compare=False, repr=False)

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
