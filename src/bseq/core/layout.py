"""From the ends of the jobs to a whole schedule, with its setups placed."""

from collections.abc import Iterable

from bseq.core.numbers import Number, simplest
from bseq.core.problem import END, START, Job, Problem
from bseq.core.schedule import Schedule, Slot, Teardown
from bseq.core.shifts import Shifts


def start_of(job: Job, end: Number, shifts: Shifts[Number]) -> Number:
    """When a job that ends at `end` began. An end in downtime is left for the referee."""
    if job.pausable:
        start, possible_end = shifts.latest(end, job.time, pausable=True)
        if possible_end == end:
            return simplest(start)
    return simplest(end - job.time)


def lay_out(
    problem: Problem, runs: Iterable[tuple[Job, Number, Number]], shifts: Shifts[Number]
) -> Schedule:
    """Place each setup as late as it fits, and the teardown as soon.

    `runs` has each job's start and end in machine order. No job is moved, and nothing is checked.
    """
    slots = []
    state = START
    for job, start, end in runs:
        setup = problem.setup(state, job.job_class)
        setup_start = simplest(shifts.latest(start, setup.time)[0]) if setup.time else start
        slots.append(Slot(job.name, job.job_class, setup_start, setup.time, setup.cost, start, end))
        state = job.job_class
    last, teardown = problem.setup(state, END), None
    if slots and (last.time or last.cost):
        start = shifts.earliest(slots[-1].end, last.time)[0] if last.time else slots[-1].end
        teardown = Teardown(simplest(start), last.time, last.cost)
    running = {slot.job for slot in slots}
    rejected = tuple(job.name for job in problem.jobs if job.optional and job.name not in running)
    return Schedule(tuple(slots), rejected, teardown)
