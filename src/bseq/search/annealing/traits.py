"""What the annealer can leave undone on an instance."""

from typing import NamedTuple

import numpy as np

from bseq.timing.instance import Instance, end_state


class Traits(NamedTuple):
    # Whether any sum charges for earliness, so that jobs wait; and for the greatest lateness.
    waiting: bool
    worst_counts: bool
    flow_is_capped: bool
    # Whether some class has several jobs, which must keep their order.
    chained: bool
    any_optional: bool
    any_ban: bool
    # Whether the line never stands idle, and timing has a cost that is convex in each job's end.
    slides: bool
    # The usual time of a job with its setup.
    typical_time: int


def traits_of(instance: Instance) -> Traits:
    goal, *caps = instance.weights
    waiting = any(rates.early for by_job in instance.rates for rates in by_job)
    worst_counts = any(weights.max_lateness for weights in instance.weights)
    chained = instance.ordered and end_state(instance) <= len(instance.jobs)
    idles = waiting or len(instance.shifts) > 1 or any(job.release for job in instance.jobs)
    timed = bool(goal.flow or goal.makespan) or any(rates.delay for rates in instance.rates[0])
    convex = not (worst_counts or goal.late or instance.backward)
    return Traits(
        waiting=waiting,
        worst_counts=worst_counts,
        flow_is_capped=any(cap.flow for cap in caps),
        chained=chained,
        any_optional=any(job.optional for job in instance.jobs),
        any_ban=bool(np.any(instance.forbidden)),
        slides=timed and convex and not idles and not chained,
        typical_time=1 + int(np.mean(instance.duration) + np.mean(instance.setup_time)),
    )
