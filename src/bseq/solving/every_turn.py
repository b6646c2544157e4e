"""Timing a plant's given lanes together, with every choice of who has the crew next."""

from collections.abc import Sequence
from typing import NamedTuple

from bseq.timing.bookings import Bookings
from bseq.timing.instance import Instance
from bseq.timing.plan import Lane, Plan, Run
from bseq.timing.shifts import Span
from bseq.timing.step import deadline_on, run_from

_MOST_STEPS = 60_000


class OutOfReachError(Exception):
    """The search gives up."""


class Piece(NamedTuple):
    """A job; or with None for it, work for the crew."""

    job: int | None
    length: int = 0
    pauses: bool = False
    ready: int = 0


class Turns:
    """A lane is a line's pieces in their order. Each goes as soon as it can, in its turn."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.steps = instance, 0
        self.lanes: list[list[Piece]] = [[] for _ in instance.lines]

    def count_step(self) -> None:
        self.steps += 1
        if self.steps > _MOST_STEPS:
            raise OutOfReachError

    def plan(self) -> Plan | None:
        return self._time_on([[] for _ in self.lanes], Bookings(self.instance))

    def _time_on(self, spans: list[list[Span]], crew: Bookings) -> Plan | None:
        instance, lanes = self.instance, self.lanes
        if not self._run_freely(spans, crew):
            return None
        waiting = [line for line, own in enumerate(spans) if len(own) < len(lanes[line])]
        if not waiting:
            return list(map(_lane, lanes, spans))
        next_jobs = {line: lanes[line][len(spans[line])].job for line in waiting}
        asking = [line for line, job in next_jobs.items() if job is None]
        lengths = [instance.duration[at][job] for at, job in next_jobs.items() if job is not None]
        if not asking and lengths.count(0) > 1:
            # Jobs of no length may wait for each other in a circle, and all run at one moment.
            raise OutOfReachError
        for line in asking:
            span = self._next_span(line, spans, crew)
            booked, further = crew.copy(), list(map(list, spans))
            booked.book(span)
            further[line].append(span)
            if span.end <= instance.horizon and (plan := self._time_on(further, booked)):
                return plan
        return None

    def _run_freely(self, spans: list[list[Span]], crew: Bookings) -> bool:
        """All that need not wait for the crew or another job. False if that is too late."""
        instance, moved = self.instance, True
        while moved:
            moved = False
            for line, (lane, own) in enumerate(zip(self.lanes, spans, strict=True)):
                for job, length, *_ in lane[len(own) :]:
                    if (length and instance.crew) or None in self._leaders_ends(job, spans):
                        break
                    own.append(self._next_span(line, spans, crew))
                    moved = True
                    limit = instance.horizon if job is None else deadline_on(instance, line, job)
                    if own[-1].end > limit:
                        return False
        return True

    def _leaders_ends(self, job: int | None, spans: list[list[Span]]) -> list[int | None]:
        """None for one that is still to run."""
        leaders = {first for first, second in self.instance.precedences if second == job}
        return [
            own[place].end if place < len(own) else None
            for lane, own in (zip(self.lanes, spans, strict=True) if leaders else ())
            for place, piece in enumerate(lane)
            if piece.job in leaders
        ]

    def _next_span(self, line: int, spans: list[list[Span]], crew: Bookings) -> Span:
        self.count_step()
        job, length, pauses, ready = self.lanes[line][len(spans[line])]
        if len(self.lanes[line]) == 1 and not length:
            return Span(0, 0)
        ready = max(ready, spans[line][-1].end if spans[line] else self.instance.lines[line].ready)
        if job is None:
            return crew.soonest(line, ready, length, pauses)
        led = filter(None, self._leaders_ends(job, spans))
        return run_from(self.instance, line, job, max([ready, *led]))


def _lane(pieces: Sequence[Piece], spans: Sequence[Span]) -> Lane:
    runs, before = [], list[Span]()
    for piece, span in zip(pieces, spans, strict=True):
        if piece.job is None:
            before.append(span)
        else:
            runs.append(Run(piece.job, before.pop(), span, before.pop() if before else None))
    return Lane(runs, spans[-1])
