"""The schedule of a tour, where it keeps every rule and its cost is plain to see."""

from itertools import pairwise

from bseq.backends.protocol import Found
from bseq.timing.instance import START, Instance, chains_of, end_state
from bseq.timing.retiming import earliest_ends
from bseq.timing.step import Cursor, tear_down


def schedule_of(instance: Instance, order: list[int]) -> Found | None:
    """None if it breaks a rule, or is charged for when a job ends. Such orders are the search's."""
    jobs, place = instance.jobs, {job: index for index, job in enumerate(order)}
    left_out = [job for job in range(len(jobs)) if job not in place]
    states = [START, *(jobs[job].state for job in order), end_state(instance)]
    changes = list(pairwise(states)) if order else []
    pairs: list[tuple[int, int]] = list(instance.precedences)
    for chain in chains_of(instance) if instance.ordered else ():
        pairs += pairwise(job for job in chain if job in place)
    if (
        not all(jobs[job].optional for job in left_out)
        or any(instance.forbidden[0][before][after] for before, after in changes)
        or any(place.get(first, -1) > place.get(second, len(order)) for first, second in pairs)
    ):
        return None
    ends = earliest_ends(instance, 0, order)
    makespan = tear_down(instance, 0, Cursor(ends[-1], states[-2], 0)).end if order else 0
    timed = list(zip(order, ends, strict=True))
    if any(end > jobs[job].deadline for job, end in timed):
        return None
    late = [job for job, end in timed if end > jobs[job].due]
    early = [job for job, end in timed if end < jobs[job].target]
    sums = []
    for weights, rates, [changeover] in zip(
        instance.weights, instance.rates, instance.changeover, strict=True
    ):
        if (
            weights.flow
            or any(rates[job].delay or weights.late or weights.max_lateness for job in late)
            or any(rates[job].early for job in early)
        ):
            return None
        setups = sum(changeover[before][after] for before, after in changes)
        rejection = sum(rates[job].rejection for job in left_out)
        sums.append(setups + rejection + weights.makespan * makespan)
    cost, *capped = sums
    if any(amount > cap.most for amount, cap in zip(capped, instance.weights[1:], strict=True)):
        return None
    return Found(order, ends, cost)
