"""The best times for a given order of jobs, by what the task wants of them."""

from collections.abc import Sequence

from bseq.modelling.scaling import Scaled
from bseq.timing.plan import Plan, lane_by_ends
from bseq.timing.retiming import earliest_ends, ends_near_targets, latest_ends

_LARGEST_GRID = 20_000_000


def times_exactly(scaled: Scaled) -> bool:
    """Whether `best_plan` is sure to be the best timing."""
    task = scaled.task
    if not all(rule.earlier_is_never_worse for rule in task.rules):
        return False
    return not task.pulls_both_ways or not (
        task.caps_timing
        or "max_lateness" in task.terms
        or len(scaled.jobs) * scaled.instance.horizon > _LARGEST_GRID
    )


def best_plan(scaled: Scaled, order: Sequence[int], quickly: bool = False) -> Plan:
    """No job waits without gain. An order that cannot be met gets its earliest times."""
    return [lane_by_ends(scaled.instance, 0, order, _best_ends(scaled, 0, order, quickly))]


def _best_ends(scaled: Scaled, line: int, order: Sequence[int], quickly: bool) -> list[int]:
    instance, jobs = scaled.instance, [scaled.instance.jobs[job] for job in order]
    earliest = earliest_ends(instance, line, order)
    if "earliness" not in scaled.task.terms or not order:
        return earliest
    latest = latest_ends(instance, line, order, [job.deadline for job in jobs])
    if any(map(int.__gt__, earliest, latest)):
        return earliest
    if scaled.task.pulls_both_ways:
        if not quickly and times_exactly(scaled):
            from bseq.timing.balancing import cheapest_ends

            return cheapest_ends(instance, line, order, earliest, latest)
        # Wait only where it makes no job later than its due date.
        limits = [min(b, max(a, job.due)) for job, a, b in zip(jobs, earliest, latest, strict=True)]
        latest = latest_ends(instance, line, order, limits)
    return ends_near_targets(instance, line, order, latest)
