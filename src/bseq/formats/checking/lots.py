"""Orders to the jobs that make them: one, or a job for each lot."""

from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from math import ceil, floor, lcm

from bseq.core import limits
from bseq.core.numbers import Number, simplest
from bseq.core.problem import Job
from bseq.core.words import quoted
from bseq.formats.checking.orders import Order
from bseq.formats.names import place_of
from bseq.formats.source import Findings

# Exact shares of many odd quantities have no common unit that a solver could count in.
_FINEST_EXACT_SHARE = 10**5


def jobs_by_order(orders: list[Order], findings: Findings) -> dict[str, list[Job]]:
    jobs = {order.job.name: [order.job] for order in orders}
    split = [(order, _share_of_a_lot(order)) for order in orders if order.lot]
    if not split:
        return jobs
    _check_count(split, len(orders), findings)
    multiples = accumulate((share.denominator for _, share in split), lcm)
    exact = all(multiple <= _FINEST_EXACT_SHARE for multiple in multiples)
    names = {order.job.name: order.draft.name for order in orders}
    for order, share in split:
        jobs[order.job.name] = lots = _lots(order, share, share if exact else _decimal(share))
        if clash := next((names[lot.name] for lot in lots if lot.name in names), None):
            place = place_of(order.draft.name, clash)
            message = f"{quoted(clash.text)} is also a lot of {quoted(order.job.name)}, at {place}"
            findings.error(clash, message, "give this job another name")
    return jobs


def _share_of_a_lot(order: Order) -> Fraction:
    assert order.lot and order.job.quantity
    return Fraction(order.lot) / order.job.quantity


def _check_count(split: list[tuple[Order, Fraction]], count: int, findings: Findings) -> None:
    for order, share in split:
        lots = ceil(1 / share)
        count += lots - 1
        if count > limits.JOBS:
            message = (
                f"the {lots:,} lots of {quoted(order.job.name)} take the problem"
                f" over the limit of {limits.JOBS:,} jobs"
            )
            findings.error(order.draft.name, message, "use a larger lot, or split the problem")
            findings.raise_errors()


def _decimal(share: Fraction) -> Fraction:
    """Cut to four significant digits."""
    scale = 10 ** (3 + len(str(ceil(1 / share) - 1)))
    return Fraction(floor(share * scale), scale)


def _lots(order: Order, share: Fraction, cost_share: Fraction) -> list[Job]:
    """Full lots, and then one that takes what is left of the work and of the costs."""
    full = ceil(1 / share) - 1
    parts = [_part(order, share, cost_share)] * full
    parts.append(_part(order, 1 - full * share, 1 - full * cost_share))
    parts[0] = replace(parts[0], fixed=order.job.fixed)
    return [replace(part, name=f"{part.name}/{number}") for number, part in enumerate(parts, 1)]


def _part(order: Order, share: Number, cost_share: Number) -> Job:
    job = order.job
    return replace(
        job,
        time=simplest(job.time * share),
        times=tuple(time and simplest(time * share) for time in job.times),
        quantity=simplest((job.quantity or 0) * share),
        earliness=simplest(job.earliness * (cost_share if order.earliness_is_given else share)),
        tardiness=job.tardiness if job.due is None else simplest(job.tardiness * cost_share),
        penalty=job.penalty and simplest(job.penalty * cost_share),
        fixed=None,
    )
