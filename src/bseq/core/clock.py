"""Times as a planner reads them: plain numbers, or dates under a calendar."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from fractions import Fraction

from bseq.core.numbers import Number, rounded_text, simplest

_MICROSECONDS_AN_HOUR = 3_600_000_000


def hours(span: timedelta) -> Number:
    return simplest(Fraction(span // timedelta(microseconds=1), _MICROSECONDS_AN_HOUR))


@dataclass(frozen=True)
class Clock:
    """With a `start`, time counts hours from that moment, on the wall clock."""

    start: datetime | None = None
    # Without a calendar: the user's number for time 0, where a replan has moved it.
    zero: Number = 0

    def date(self, time: Number) -> datetime | None:
        """The moment to the second; None without a calendar, or beyond the year 9999."""
        if self.start is None:
            return None
        try:
            return self.start + timedelta(seconds=round(time * 3600))
        except OverflowError:
            return None

    def moment(self, time: Number) -> str:
        date = self.date(time)
        if date is None:
            return rounded_text(time + self.zero)
        return date.isoformat(" ", "seconds" if date.second else "minutes")

    def duration(self, length: Number) -> str:
        if self.start is None:
            return rounded_text(length)
        minutes, seconds = divmod(round(length * 3600), 60)
        parts = zip((*divmod(minutes, 60), seconds), ("h", "min", "s"), strict=True)
        return "".join(f"{amount}{unit}" for amount, unit in parts if amount) or "0"
