"""What runs when."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from bseq.core.numbers import Number


@dataclass(frozen=True, slots=True)
class Clean:
    start: Number
    time: Number
    cost: Number
    line: str | None = None

    @property
    def end(self) -> Number:
        return self.start + self.time


@dataclass(frozen=True, slots=True)
class Slot:
    """A job, the setup before it, and any clean before that. `setup_pause` is downtime inside."""

    job: str
    job_class: str
    setup_start: Number
    setup_time: Number
    setup_cost: Number
    start: Number
    end: Number
    setup_pause: Number = 0
    line: str | None = None
    clean: Clean | None = None
    # Whether a replan took it over from the earlier plan.
    kept: bool = field(default=False, compare=False)

    @property
    def setup_end(self) -> Number:
        return self.setup_start + self.setup_time + self.setup_pause

    @property
    def begins(self) -> Number:
        """When the first thing is done for the job."""
        return self.clean.start if self.clean else self.setup_start


@dataclass(frozen=True)
class Teardown:
    start: Number
    time: Number
    cost: Number
    pause: Number = 0
    line: str | None = None

    @property
    def end(self) -> Number:
        return self.start + self.time + self.pause


@dataclass(frozen=True)
class Schedule:
    """The slots by line and then in its order, and the names of the jobs turned down."""

    slots: tuple[Slot, ...]
    rejected: tuple[str, ...] = ()
    teardowns: tuple[Teardown, ...] = ()

    @property
    def teardown(self) -> Teardown | None:
        """The one that ends last."""
        return max(self.teardowns, key=lambda one: one.end, default=None)

    @property
    def cleans(self) -> tuple[Clean, ...]:
        return tuple(slot.clean for slot in self.slots if slot.clean)

    def on(self, line: str | None) -> "Schedule":
        """What one line does."""
        slots = tuple(slot for slot in self.slots if slot.line == line)
        return Schedule(slots, (), tuple(one for one in self.teardowns if one.line == line))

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
