"""What each peer's script shares: it is run as peer_NAME.py DATA.json SECONDS, and prints JSON."""

import json
import sys
from pathlib import Path
from time import monotonic

WORKERS = 8
_BEGAN = monotonic()


def seconds_left(seconds):
    """A plant's model takes long to build, and that counts against the limit."""
    return max(0.1, seconds - (monotonic() - _BEGAN))


def serve(solve):
    """`solve(data, seconds)` returns the status, the cost and the bound."""
    data = json.loads(Path(sys.argv[1]).read_text())
    status, cost, bound = solve(data, float(sys.argv[2]))
    found = status in ("optimal", "feasible")
    numbers = {"objective": cost if found else None, "bound": bound}
    scaled = {key: value * data["unit"] for key, value in numbers.items() if value is not None}
    print(json.dumps({"status": status, **scaled}))


def solve_by_cpsat(model, seconds):
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = WORKERS
    solver.parameters.max_time_in_seconds = seconds
    status = solver.status_name(solver.solve(model)).lower()
    return status, solver.objective_value, solver.best_objective_bound
