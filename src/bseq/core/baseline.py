"""An earlier plan's orders, and the jobs that a schedule has moved out of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from bseq.core.schedule import Schedule

# Each line's jobs in their order. Such a line may have left the problem since.
Baseline = Mapping[str | None, Sequence[str]]


def moved_jobs(baseline: Baseline, schedule: Schedule) -> list[str]:
    """Of the jobs in both: those on another line, or after another of those jobs."""
    now: dict[str | None, list[str]] = {}
    for slot in schedule.slots:
        now.setdefault(slot.line, []).append(slot.job)
    shared = {job for order in baseline.values() for job in order}.intersection(schedule.order)

    def places(orders: Baseline) -> Iterator[tuple[str, str | None, str | None]]:
        for line, order in orders.items():
            yield from ((job, line, before) for before, job in _in_pairs(order, shared))

    as_before = set(places(baseline))
    return [place[0] for place in places(now) if place not in as_before]


def _in_pairs(order: Iterable[str], among: set[str]) -> Iterator[tuple[str | None, str]]:
    jobs = [job for job in order if job in among]
    yield from ((None, job) for job in jobs[:1])
    yield from pairwise(jobs)
