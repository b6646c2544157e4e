"""Whether a plant of a few jobs has a schedule, by trying every way, in a moment and no process.

`explain` asks that dozens of times. Each line's orders are tried with the line to itself; those
that pass are then timed together, with every choice of who has the crew next.
"""

from collections.abc import Iterator
from contextlib import suppress

from bseq.modelling.orders import tidied
from bseq.modelling.scaling import Scaled
from bseq.solving.board import Board
from bseq.solving.every_turn import OutOfReachError, Piece, Turns
from bseq.solving.methods import Method
from bseq.timing.instance import Instance, end_state
from bseq.timing.plan import Plan
from bseq.timing.step import (
    PLANT_RULES,
    Cursor,
    advance,
    deadline_on,
    first_cursor,
    fit_crew_work,
    may_be_cleaned,
    tear_down,
    wear_after,
)

EVERY_ORDER = Method("every-order", "bseq", PLANT_RULES, proves=True)
_MOST_JOBS = 12


def try_every_order(board: Board, scaled: Scaled) -> None:
    """Caps are left to the referee, so under them it may find nothing and prove nothing."""
    if len(scaled.jobs) <= _MOST_JOBS:
        with suppress(OutOfReachError):
            if (plan := _Orders(scaled.instance).find()) is None:
                board.declare_infeasible(EVERY_ORDER)
            else:
                board.offer_plan(EVERY_ORDER, scaled, tidied(scaled, plan))


class _Orders:
    """Sets of jobs are bits."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.turns, self.timings = instance, Turns(instance), 0
        jobs = instance.jobs
        self.needed = sum(1 << job for job, facts in enumerate(jobs) if not facts.optional)
        # Those that it cannot follow on a line.
        self.followers = [0] * len(jobs)
        for first, second in instance.precedences:
            self.followers[first] |= 1 << second
        for first, facts in enumerate(jobs) if instance.ordered else ():
            later = range(first + 1, len(jobs))
            self.followers[first] |= sum(
                1 << job for job in later if jobs[job].state == facts.state
            )
        # From these clocks on, the lines cannot do the rest even if they never wait for another.
        self.hopeless: dict[tuple[int, ...], int] = {}

    def find(self) -> Plan | None:
        return self._go_on(0, 0, 0, *self._outset(0))

    def _outset(self, line: int) -> tuple[Cursor, int]:
        line = min(line, len(self.instance.lines) - 1)
        return first_cursor(self.instance, line), self.instance.lines[line].wear

    def _go_on(self, line: int, done: int, here: int, cursor: Cursor, wear: int) -> Plan | None:
        if line == len(self.turns.lanes):
            return None if self.needed & ~done else self._timed()
        key, timings = (line, done, here, cursor.state, wear), self.timings
        if cursor.clock >= self.hopeless.get(key, cursor.clock + 1):
            return None
        lane, length = self.turns.lanes[line], len(self.turns.lanes[line])
        for pieces, onward in self._choices(line, done, here, cursor, wear):
            lane += pieces
            if plan := self._go_on(*onward):
                return plan
            del lane[length:]
        if timings == self.timings:
            self.hopeless[key] = cursor.clock
        return None

    def _choices(
        self, line: int, done: int, here: int, cursor: Cursor, wear: int
    ) -> Iterator[tuple[list[Piece], tuple[int, int, int, Cursor, int]]]:
        instance, own, state = self.instance, self.instance.lines[line], cursor.state
        times, banned = instance.setup_time[line][state], instance.forbidden[line][state]
        end, pauses = end_state(instance), instance.setups_pause
        if not banned[end] and tear_down(instance, line, cursor).end <= instance.horizon:
            yield [Piece(None, times[end], pauses)], (line + 1, done, 0, *self._outset(line + 1))
        starts: list[tuple[list[Piece], Cursor, int]] = [([], cursor, wear)]
        if may_be_cleaned(instance, line, state):
            clean = fit_crew_work(instance, line, cursor.clock, own.clean_time, False)
            starts.append(([Piece(None, own.clean_time)], cursor._replace(clock=clean.end), 0))
        for job, facts in enumerate(instance.jobs):
            shut_out = done >> job & 1 or self.followers[job] & here or banned[facts.state]
            for cleans, free, worn in () if shut_out or not instance.may_run[line][job] else starts:
                self.turns.count_step()
                after = advance(instance, line, free, job)
                worn = wear_after(instance, line, worn, state, job)
                if after.clock <= deadline_on(instance, line, job) and worn <= own.most_wear:
                    setup = Piece(
                        None, times[facts.state], pauses, facts.arrival * instance.setups_wait
                    )
                    onward = line, done | 1 << job, here | 1 << job, after, worn
                    yield [*cleans, setup, Piece(job)], onward

    def _timed(self) -> Plan | None:
        self.timings += 1
        return self.turns.plan()
