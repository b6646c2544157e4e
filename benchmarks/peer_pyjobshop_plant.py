"""A plant in PyJobShop, which gets an easier problem than bseq does.

It has no cleans, and its setups need no crew and may run through downtime. It has no setup costs
either, so each step of a setup is charged at the least rate that any setup has.
"""

from itertools import pairwise, permutations

from peer_protocol import WORKERS, seconds_left, serve
from pyjobshop import Model


def _least_rate(lines):
    rows = (
        row for one in lines for row in zip(one["setup_charge"], one["setup_time"], strict=True)
    )
    pairs = (pair for row in rows for pair in zip(*row, strict=True))
    return min((charge // time for charge, time in pairs if time), default=0)


def build(data):
    model, jobs = Model(), data["jobs"]
    tasks = [
        model.add_task(model.add_job(job["tardiness"], job["release"], job["deadline"], job["due"]))
        for job in jobs
    ]
    for line in data["lines"]:
        breaks = [(closes, opens) for (_, closes), (opens, _) in pairwise(line["shifts"])]
        machine, setups = model.add_machine(breaks), line["setup_time"]
        own = [(tasks[job], jobs[job]["state"]) for job, _ in line["jobs"]]
        for job, time in line["jobs"]:
            model.add_mode(tasks[job], machine, time)
        for (first, before), (second, after) in permutations(own, 2):
            if setups[before][after]:
                model.add_setup_time(machine, first, second, setups[before][after])
        if any(setups[0]):
            # A task of length 0 at time 0 stands for the start.
            model.add_mode(start := model.add_task(latest_end=0), machine, 0)
            for task, state in own:
                model.add_setup_time(machine, start, task, setups[0][state])
    model.set_objective(
        weight_makespan=data["makespan"],
        weight_total_tardiness=int(any(job["tardiness"] for job in jobs)),
        weight_total_setup_time=_least_rate(data["lines"]),
    )
    return model


def solve(data, seconds):
    model = build(data)
    result = model.solve(time_limit=seconds_left(seconds), num_workers=WORKERS, display=False)
    status = result.status.value.lower()
    return "unknown" if status == "time-limit" else status, result.objective, result.lower_bound


if __name__ == "__main__":
    serve(solve)
