"""The ends of a given order of jobs: as soon as can be, as late, or waiting where that is free."""

from collections.abc import Sequence

from bseq.timing.instance import Instance, end_state
from bseq.timing.step import Cursor, advance, first_cursor, hold, retreat


def earliest_ends(
    instance: Instance, line: int, order: Sequence[int], not_before: Sequence[int] = ()
) -> list[int]:
    """Deadlines are left to the referee."""
    cursor, ends = first_cursor(instance, line), []
    for place, job in enumerate(order):
        cursor = advance(instance, line, cursor, job)
        if not_before:
            cursor = hold(instance, line, cursor, job, not_before[place])
        ends.append(cursor.clock)
    return ends


def latest_ends(
    instance: Instance, line: int, order: Sequence[int], limits: Sequence[int]
) -> list[int]:
    cursor, ends = Cursor(instance.horizon, end_state(instance), instance.horizon), []
    for job, limit in zip(reversed(order), reversed(limits), strict=True):
        cursor = retreat(instance, line, cursor, job, limit)
        ends.append(cursor.other_edge)
    return ends[::-1]


def ends_near_targets(
    instance: Instance, line: int, order: Sequence[int], latest: Sequence[int]
) -> list[int]:
    """Each job whose earliness costs waits for its target, but ends no later than `latest`."""
    wanted = [
        min(end, instance.jobs[job].target) if any(r[job].early for r in instance.rates) else 0
        for job, end in zip(order, latest, strict=True)
    ]
    return earliest_ends(instance, line, order, wanted)
