"""What a replan keeps of an earlier plan, and how that leaves the lines."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from bseq.core.downtime import Window
from bseq.core.numbers import Number
from bseq.core.schedule import Clean, Schedule


@dataclass(frozen=True)
class Gone:
    """How jobs that ran, and have since left the problem, left their line when they ended.

    `wear` is what the line had then run since its last clean: in time, or else in jobs.
    """

    line: str | None
    end: Number
    job_class: str
    wear: Number = 0


@dataclass(frozen=True)
class Past:
    """For the referee and the reports. Its teardowns and `cleans` began before `now`."""

    now: Number
    frozen_until: Number
    kept: Schedule = field(default_factory=lambda: Schedule(()))
    gone: tuple[Gone, ...] = ()
    # Those whose job is not kept. Each goes to the next job of its line.
    cleans: tuple[Clean, ...] = ()
    # Kept jobs whose times are what really happened, however long they were meant to take.
    measured: frozenset[str] = frozenset()
    # The job whose earliest end was asked for, or its lots. They may take any place in the class.
    promised: frozenset[str] = frozenset()

    @cached_property
    def jobs(self) -> frozenset[str]:
        return frozenset(self.kept.order)


@dataclass(frozen=True)
class LineStart:
    """When a line can begin, and what it has run by then since its last clean."""

    ready: Number = 0
    wear: Number = 0


@dataclass(frozen=True)
class Outset:
    """For the solvers: all that is left of a past whose jobs are cut off.

    The class that a line holds is in its setups from the start. The one from the start to the end
    is its teardown, if it gets no job.
    """

    lines: Mapping[str | None, LineStart] = field(hash=False)
    # Each takes one of the crew.
    booked: tuple[Window, ...] = ()
    # The least that the makespan and the worst lateness can still be.
    finish: Number = 0
    lateness: Number = 0
