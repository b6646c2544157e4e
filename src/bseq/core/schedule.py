"""What runs when."""

from collections.abc import Mapping
from dataclasses import dataclass

from bseq.core.numbers import Number


@dataclass(frozen=True, slots=True)
class Slot:
    """A job and the setup before it. `setup_pause` is the downtime inside that setup."""

    job: str
    job_class: str
    setup_start: Number
    setup_time: Number
    setup_cost: Number
    start: Number
    end: Number
    setup_pause: Number = 0

    @property
    def setup_end(self) -> Number:
        return self.setup_start + self.setup_time + self.setup_pause


@dataclass(frozen=True)
class Teardown:
    start: Number
    time: Number
    cost: Number
    pause: Number = 0

    @property
    def end(self) -> Number:
        return self.start + self.time + self.pause


@dataclass(frozen=True)
class Schedule:
    """The slots in machine order, and the names of the jobs turned down."""

    slots: tuple[Slot, ...]
    rejected: tuple[str, ...] = ()
    teardown: Teardown | None = None

    @property
    def order(self) -> tuple[str, ...]:
        return tuple(slot.job for slot in self.slots)

    @property
    def finish(self) -> Number:
        last = max((slot.end for slot in self.slots), default=0)
        return max(last, self.teardown.end) if self.teardown else last


@dataclass(frozen=True)
class Solution:
    """A schedule that has passed the referee, with every term and each level of the objective."""

    schedule: Schedule
    terms: Mapping[str, Number]
    objectives: tuple[Number, ...]

    @property
    def objective(self) -> Number | None:
        return self.objectives[0] if self.objectives else None
