"""The other solvers. Each gets whole numbers in a JSON file, so it pays for no parsing."""

import json
import sys
from dataclasses import replace

from measuring import HERE, Run, measure
from plant_data import plant_data

import bseq
from bseq.core.task import Task
from bseq.modelling.scaling import Scaled
from bseq.timing.instance import chains_of

# The same command, with the whole model on its own backend.
PLAIN = "plain"
NAMES = {
    PLAIN: "Gecode, whole",
    "circuit": "CP-SAT circuit",
    "cpsat": "CP-SAT by hand",
    "pyjobshop": "PyJobShop",
    "pyvrp": "PyVRP",
    "by date": "Due-date order",
}
_TERMS = ("setup_cost", "setup_time", "earliness", "tardiness")
# A plant's peer that is still building or presolving so long after its limit is ended.
_GRACE_SECONDS = 20


def run_peer(name, problem, seconds, folder):
    """None if it cannot state the problem. Of a ranked objective it gets the first level."""
    if name == "by date":
        return _by_date(problem)
    if len(problem.lines) > 1:
        data = plant_data(problem)
        run = data and _run_script(f"{name}_plant", data, seconds, _GRACE_SECONDS, folder)
        is_easier = name == "pyjobshop" and data and (data["timed"] or not data["makespan"])
        return replace(run, easier=True) if is_easier else run
    data = _data(problem)
    if name == "pyjobshop" and (data["cost_per_time"] is None or problem.downtime):
        return None
    return _run_script(name, data, seconds, seconds + 30, folder)


def _run_script(name, data, seconds, grace, folder):
    path = folder / "peer.json"
    path.write_text(json.dumps(data))
    command = [sys.executable, HERE / f"peer_{name}.py", path, seconds]
    return measure(command, seconds + grace)


def _by_date(problem):
    """Due-date order at its best timing. Ties keep the file's order, so classes stay together."""
    order = [job.name for job in sorted(problem.jobs, key=lambda job: job.target)]
    review = bseq.verify(problem, order)
    return (
        Run("broken") if review.broken else Run("feasible", [*map(float, review.given.objectives)])
    )


def _data(problem):
    first_level = next(iter(problem.objective.levels), None)
    scaled = Scaled(Task(problem, first_level), coarse=bool(problem.clock.start))
    instance, costs = scaled.instance, scaled.costs
    weights = {term: costs.goal.weights.get(term, 0) for term in _TERMS}
    times, prices = _closed(instance.setup_time[0]), _closed(costs.setup_cost[0])
    pairs = [pair for rows in zip(prices, times, strict=True) for pair in zip(*rows, strict=True)]
    rate = max(cost // time if time else 0 for cost, time in pairs)
    proportional = not weights["setup_cost"] or all(cost == rate * time for cost, time in pairs)
    return {
        "jobs": [
            {
                "class": job.state,
                "time": instance.duration[0][index],
                "release": job.release,
                "due": None if scaled.jobs[index].due is None else job.due,
                "deadline": job.deadline,
                "pausable": job.pausable,
                "earliness": costs.earliness_rate[index],
                "tardiness": costs.tardiness_rate[index],
            }
            for index, job in enumerate(instance.jobs)
        ],
        "chains": chains_of(instance) if instance.ordered else [],
        "precedences": instance.precedences,
        "setup_time": times,
        "setup_cost": prices,
        "forbidden": _closed(instance.forbidden[0]),
        "cost_per_time": rate if proportional else None,
        "shifts": instance.shifts,
        "horizon": instance.horizon,
        # The only caps in the suites are on the makespan.
        "latest_finish": min([instance.horizon, *(cap.most for cap in costs.caps)]),
        "weights": weights,
        "unit": float(scaled.unit),
    }


def _closed(matrix):
    """For the peers, state 0 is both the start and the end."""
    return [[row[-1], *row[1:-1]] for row in matrix[:-1]]
