"""Fitting work between downtime."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from bseq.core.numbers import Number

Time = TypeVar("Time", int, Number)


@dataclass(frozen=True)
class Shifts(Generic[Time]):
    """The stretches in which the machine is up. Outside them all it counts as up too, so
    that every question has an answer: callers compare it with their own limits."""

    opens: Sequence[Time]
    closes: Sequence[Time]

    @classmethod
    def between(cls, stops: Iterable[tuple[Time, Time]], horizon: Time) -> "Shifts[Time]":
        opens: list[Time] = [0]
        closes: list[Time] = []
        for start, end in stops:
            closes.append(start)
            opens.append(end)
        closes.append(max(horizon, opens[-1]))
        return cls(opens, closes)

    def mirrored(self, horizon: Time) -> "Shifts[Time]":
        return Shifts(
            [horizon - close for close in reversed(self.closes)],
            [horizon - opening for opening in reversed(self.opens)],
        )

    def downtime_before(self) -> list[Time]:
        """How long the machine has stood still when each shift opens."""
        totals: list[Time] = [0]
        for close, opening in zip(self.closes, self.opens[1:], strict=False):
            totals.append(totals[-1] + opening - close)
        return totals

    def earliest(self, ready: Time, length: Time, pausable: bool = False) -> tuple[Time, Time]:
        """Start and end of a piece of work that begins at `ready` or as soon after as it can."""
        last = len(self.opens) - 1
        shift = bisect_left(self.closes, ready, hi=last)
        start = max(ready, self.opens[shift]) if shift else ready
        pauses = pausable and length > 0
        while shift < last and (
            start == self.closes[shift] if pauses else start + length > self.closes[shift]
        ):
            shift += 1
            start = self.opens[shift]
        end = start + length
        while shift < last and end > self.closes[shift]:
            end += self.opens[shift + 1] - self.closes[shift]
            shift += 1
        return start, end

    def latest(self, limit: Time, length: Time, pausable: bool = False) -> tuple[Time, Time]:
        """Start and end of a piece of work that ends at `limit` or as little before as it can."""
        shift = max(0, bisect_right(self.opens, limit) - 1)
        end = min(limit, self.closes[shift]) if shift < len(self.opens) - 1 else limit
        pauses = pausable and length > 0
        while shift and (end == self.opens[shift] if pauses else end - length < self.opens[shift]):
            shift -= 1
            end = self.closes[shift]
        start = end - length
        while shift and start < self.opens[shift]:
            start -= self.opens[shift] - self.closes[shift - 1]
            shift -= 1
        return start, end
