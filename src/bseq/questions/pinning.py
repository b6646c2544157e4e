"""MiniZinc conditions that hold a model to a given schedule."""

from collections.abc import Collection, Iterator
from itertools import pairwise

from bseq.backends.answers import BY_LINE, successors_of
from bseq.core.schedule import Schedule
from bseq.modelling.scaling import Scaled


def same_order(schedule: Schedule, scaled: Scaled, array: str) -> str:
    """`array` is the header's `order`."""
    lanes = (schedule.on(line).order for line in scaled.problem.line_names)
    orders, jobs = [[scaled.index_of[name] for name in lane] for lane in lanes], len(scaled.jobs)
    order = [job + 1 for job in orders[0]]
    if array == "completion":
        conditions = [f"completion[{a}] <= completion[{b}]" for a, b in pairwise(order)]
    elif array in ("successor", BY_LINE):
        successors = enumerate(successors_of(orders, jobs), 1)
        conditions = [f"array1d({array})[{place}] = {job}" for place, job in successors]
    else:
        places = {job: place for place, job in enumerate(order, 1)}
        conditions = [f"position[{job}] = {places.get(job, 0)}" for job in range(1, jobs + 1)]
    return f"forall([{', '.join(conditions) or 'true'}])"


def same_ends(schedule: Schedule, scaled: Scaled) -> Iterator[str]:
    for job, end in zip(*scaled.order_and_ends(schedule), strict=True):
        yield f"completion[{job + 1}] = {end}"


def same_setups(schedule: Schedule, scaled: Scaled, jobs: Collection[str]) -> Iterator[str]:
    """Of these jobs. A setup that takes no time has no place of its own."""
    for slot in schedule.slots:
        if slot.job in jobs and slot.setup_time:
            yield f"setup_start[{scaled.index_of[slot.job] + 1}] = {scaled.steps(slot.setup_start)}"


def same_cleans(schedule: Schedule, scaled: Scaled) -> Iterator[str]:
    for slot in schedule.slots:
        job = scaled.index_of[slot.job] + 1
        yield f"cleaned[{job}]" if slot.clean else f"not cleaned[{job}]"
        if slot.clean and slot.clean.time:
            yield f"clean_start[{job}] = {scaled.steps(slot.clean.start)}"
