"""A plant in whole numbers, for the peers that take several lines."""

from bseq.core.task import Task
from bseq.modelling.scaling import Scaled
from bseq.timing.instance import shifts_of

_TERMS = {"setup_cost", "setup_time", "tardiness", "makespan"}
# Under these, only the order and the load of each line matter.
_UNTIMED_RULES = {"lines", "holds", "cleaning", "free_order"}
_RULES = {*_UNTIMED_RULES, "crew", "clean", "release", "due", "downtime"}


def plant_data(problem):
    """None if the plant has more than the peers are written for. State 0 is the start."""
    task = Task(problem, problem.objective.levels[0])
    if not (task.terms <= _TERMS and task.features.keys() <= _RULES and problem.free_order):
        return None
    scaled = Scaled(task, coarse=True)
    instance = scaled.instance
    has_deadlines = any(job.deadline is not None for job in problem.jobs)

    def line_data(number, line):
        clean = {
            "time": line.clean_time,
            "charge": instance.clean_charge[0][number],
            "most": line.most_wear,
            "counts_jobs": line.counts_jobs,
        }
        runs = enumerate(zip(instance.may_run[number], instance.duration[number], strict=True))
        return {
            "jobs": [(job, time) for job, (may_run, time) in runs if may_run],
            "shifts": shifts_of(instance, number),
            "setup_shifts": shifts_of(instance, line.setup_calendar),
            "setup_time": instance.setup_time[number],
            "setup_charge": instance.changeover[0][number],
            "serves_as_clean": instance.serves_as_clean[number] if line.has_cleans else None,
            "clean": clean if line.has_cleans else None,
        }

    return {
        "jobs": [
            job._asdict() | {"tardiness": rates.delay}
            for job, rates in zip(instance.jobs, instance.rates[0], strict=True)
        ],
        "lines": [line_data(*numbered) for numbered in enumerate(instance.lines)],
        "crew": instance.crew,
        "horizon": instance.horizon,
        "makespan": instance.weights[0].makespan,
        "timed": has_deadlines or not task.features.keys() <= _UNTIMED_RULES,
        "unit": float(scaled.unit),
    }
