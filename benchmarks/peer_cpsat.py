"""The CP-SAT model that a good modeller would write by hand."""

from itertools import pairwise

from ortools.sat.python import cp_model
from peer_protocol import serve, solve_by_cpsat


def build(data):
    model, jobs, horizon, weight = (
        cp_model.CpModel(),
        data["jobs"],
        data["horizon"],
        data["weights"],
    )
    starts, ends, intervals, costs = [], [], [], []
    for job in jobs:
        start = model.new_int_var(job["release"], job["deadline"] - job["time"], "")
        end = start + job["time"]
        if job["pausable"]:
            # It may span one stop, which then lengthens it.
            end = model.new_int_var(job["release"], job["deadline"], "")
            choices = [*((a, b, 0) for a, b in data["shifts"]), *_spans(data["shifts"])]
            picks = [model.new_bool_var("") for _ in choices]
            model.add_exactly_one(picks)
            for pick, (first, last, pause) in zip(picks, choices, strict=True):
                model.add(end == start + job["time"] + pause).only_enforce_if(pick)
                low, high = (
                    (first - job["time"] + 1, first - 1) if pause else (first, last - job["time"])
                )
                model.add_linear_constraint(start, low, high).only_enforce_if(pick)
            intervals.append(
                model.new_interval_var(start, model.new_int_var(0, horizon, ""), end, "")
            )
        else:
            _keep_in_a_shift(model, start, job["time"], data["shifts"])
            intervals.append(model.new_fixed_size_interval_var(start, job["time"], ""))
        starts.append(start)
        ends.append(end)
        if job["due"] is None:
            costs.append(weight["earliness"] * job["earliness"] * (job["deadline"] - end))
        else:
            early, late = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
            model.add(end + early - late == job["due"])
            costs.append(weight["earliness"] * job["earliness"] * early)
            costs.append(weight["tardiness"] * job["tardiness"] * late)
    model.add_no_overlap(intervals)
    for chain in data["chains"]:
        for first, second in pairwise(chain):
            model.add(ends[first] <= starts[second])
    if any(map(any, [*data["setup_time"], *data["setup_cost"]])):
        costs += _add_circuit(model, data, starts, ends)
    if any(weight.values()):
        model.minimize(sum(costs))
    return model


def _spans(shifts):
    return [(close, None, opening - close) for (_, close), (opening, _) in pairwise(shifts)]


def _keep_in_a_shift(model, start, length, shifts):
    windows = [[opening, close - length] for opening, close in shifts if close - opening >= length]
    model.add_linear_expression_in_domain(start, cp_model.Domain.from_intervals(windows))


def _add_circuit(model, data, starts, ends):
    """Node 0 is the start and the end. Inside an ordered class only the next job can follow."""
    jobs, weight, arcs, costs = data["jobs"], data["weights"], [], []
    classes = [0, *(job["class"] for job in jobs)]
    setup_starts = [model.new_int_var(0, data["horizon"], "") for _ in jobs]
    for i, before in enumerate(classes):
        for j, after in enumerate(classes):
            if i == j or (data["chains"] and before == after and j != i + 1):
                continue
            taken = model.new_bool_var("")
            arcs.append((i, j, taken))
            time, cost = data["setup_time"][before][after], data["setup_cost"][before][after]
            costs.append((weight["setup_cost"] * cost + weight["setup_time"] * time) * taken)
            free = ends[i - 1] if i else 0
            if j == 0:
                model.add(free + time <= data["latest_finish"]).only_enforce_if(taken)
                continue
            model.add(free + time <= starts[j - 1]).only_enforce_if(taken)
            if time and len(data["shifts"]) > 1:
                begin = setup_starts[j - 1]
                windows = cp_model.Domain.from_intervals([[a, b - time] for a, b in data["shifts"]])
                model.add_linear_expression_in_domain(begin, windows).only_enforce_if(taken)
                model.add(free <= begin).only_enforce_if(taken)
                model.add(begin + time <= starts[j - 1]).only_enforce_if(taken)
    model.add_circuit(arcs)
    return costs


if __name__ == "__main__":
    serve(lambda data, seconds: solve_by_cpsat(build(data), seconds))
