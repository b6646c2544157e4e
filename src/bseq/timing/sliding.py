"""Sliding all the pieces of a plant's plan one way, in turn.

Each has its old place to fall back on, so a plan that keeps the rules still does.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, auto

from bseq.timing.bookings import Bookings
from bseq.timing.instance import START, Instance, end_state
from bseq.timing.plan import Lane, Plan, Run
from bseq.timing.shifts import Span
from bseq.timing.step import Cursor, hold, run_from, run_until


class _Kind(Enum):
    CLEAN = auto()
    SETUP = auto()
    WORK = auto()
    TEARDOWN = auto()


@dataclass(slots=True)
class _Piece:
    kind: _Kind
    line: int
    job: int
    length: int
    span: Span


class Slider:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance = instance
        self.lanes = [list(_pieces(instance, line, lane)) for line, lane in enumerate(plan)]
        work = {one.job: one for lane in self.lanes for one in lane if one.kind is _Kind.WORK}
        self.leaders: dict[int, list[_Piece]] = {}
        self.followers: dict[int, list[_Piece]] = {}
        for first, second in instance.precedences:
            if first in work and second in work:
                self.leaders.setdefault(second, []).append(work[first])
                self.followers.setdefault(first, []).append(work[second])

    @property
    def ends(self) -> dict[int, int]:
        return {p.job: p.span.end for lane in self.lanes for p in lane if p.kind is _Kind.WORK}

    def pull_early(self, wanted_ends: Mapping[int, int]) -> None:
        """Everything as soon as it can be, but a job no sooner than it is wanted."""
        instance, crew = self.instance, Bookings(self.instance)
        free = [line.ready for line in instance.lines]
        for piece in sorted(self._all(), key=lambda one: one.span.start):
            line, job, ready = piece.line, piece.job, free[piece.line]
            if piece.kind is _Kind.WORK:
                ready = max([ready, *(leader.span.end for leader in self.leaders.get(job, ()))])
                run = run_from(instance, line, job, ready)
                held = hold(
                    instance, line, Cursor(run.end, START, run.start), job, wanted_ends.get(job, 0)
                )
                piece.span = Span(held.other_edge, held.clock)
            else:
                if piece.kind is _Kind.SETUP and instance.setups_wait and piece.length:
                    ready = max(ready, instance.jobs[job].arrival)
                piece.span = crew.soonest(line, ready, piece.length, self._pauses(piece))
                crew.book(piece.span)
            free[line] = piece.span.end

    def push_late(self, latest_ends: Mapping[int, int], finish: int | None) -> None:
        """Everything as late as these limits allow. With no `finish`, cleans and teardowns stay."""
        instance, crew = self.instance, Bookings(self.instance)
        limits = [instance.horizon if finish is None else finish] * len(self.lanes)
        for piece in sorted(self._all(), key=lambda one: one.span.end)[::-1]:
            line, job, limit = piece.line, piece.job, max(limits[piece.line], piece.span.end)
            if piece.kind is _Kind.WORK:
                starts = (follower.span.start for follower in self.followers.get(job, ()))
                limit = min([limit, latest_ends[job], *starts])
                if limit > piece.span.end:
                    piece.span = run_until(instance, line, job, limit)
            else:
                if piece.kind is _Kind.SETUP or finish is not None:
                    piece.span = crew.latest(line, limit, piece.length, self._pauses(piece))
                crew.book(piece.span)
            limits[line] = piece.span.start

    def plan(self) -> Plan:
        plan = []
        for *pieces, teardown in self.lanes:
            runs, spans = [], {}
            for piece in pieces:
                spans[piece.kind] = piece.span
                if piece.kind is _Kind.WORK:
                    clean = spans.pop(_Kind.CLEAN, None)
                    runs.append(Run(piece.job, spans[_Kind.SETUP], piece.span, clean))
            plan.append(Lane(runs, teardown.span))
        return plan

    def _all(self) -> Iterator[_Piece]:
        """An idle line that has no teardown to do is left at rest."""
        return (piece for lane in self.lanes if lane[1:] or lane[0].length for piece in lane)

    def _pauses(self, piece: _Piece) -> bool:
        return self.instance.setups_pause and piece.kind is not _Kind.CLEAN


def _pieces(instance: Instance, line: int, lane: Lane) -> Iterator[_Piece]:
    setup_time, state = instance.setup_time[line], START
    for job, setup, work, clean in lane.runs:
        before, state = state, instance.jobs[job].state
        if clean:
            yield _Piece(_Kind.CLEAN, line, job, instance.lines[line].clean_time, clean)
        yield _Piece(_Kind.SETUP, line, job, setup_time[before][state], setup)
        yield _Piece(_Kind.WORK, line, job, instance.duration[line][job], work)
    yield _Piece(_Kind.TEARDOWN, line, -1, setup_time[state][end_state(instance)], lane.teardown)
