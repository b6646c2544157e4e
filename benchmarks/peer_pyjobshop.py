"""The same problems in PyJobShop.

It has no setup costs, so it needs them to be a multiple of the setup times.
"""

from itertools import pairwise

from peer_protocol import WORKERS, serve
from pyjobshop import Model


def build(data):
    model, weight = Model(), data["weights"]
    machine = model.add_machine()
    # A task of length 0 at time 0 stands for the start, and another for the end.
    tasks = [(0, model.add_task(latest_end=0))]
    for job in data["jobs"]:
        rate = job["tardiness"] if weight["tardiness"] else job["earliness"]
        due = job["deadline"] if job["due"] is None else job["due"]
        owner = model.add_job(rate, job["release"], job["deadline"], due)
        tasks.append((job["class"], model.add_task(owner)))
    for (_, task), time in zip(tasks, [0, *(job["time"] for job in data["jobs"])], strict=True):
        model.add_mode(task, machine, time)
    for before, first in tasks:
        for after, second in tasks[1:]:
            if first is not second:
                model.add_setup_time(machine, first, second, data["setup_time"][before][after])
    last = None
    if any(row[0] for row in data["setup_time"]):
        last = model.add_task(
            earliest_start=data["latest_finish"], latest_end=data["latest_finish"]
        )
        model.add_mode(last, machine, 0)
    for before, task in tasks[1:]:
        model.add_setup_time(machine, task, tasks[0][1], 1)
        if last is not None:
            model.add_setup_time(machine, task, last, data["setup_time"][before][0])
    for chain in data["chains"]:
        for first, second in pairwise(chain):
            model.add_end_before_start(tasks[first + 1][1], tasks[second + 1][1])
    model.set_objective(
        weight_total_earliness=weight["earliness"],
        weight_total_tardiness=weight["tardiness"],
        weight_total_setup_time=weight["setup_time"] + weight["setup_cost"] * data["cost_per_time"],
    )
    return model


def solve(data, seconds):
    result = build(data).solve(time_limit=seconds, num_workers=WORKERS, display=False)
    status = result.status.value.lower()
    return "unknown" if status == "time-limit" else status, result.objective, result.lower_bound


if __name__ == "__main__":
    serve(solve)
