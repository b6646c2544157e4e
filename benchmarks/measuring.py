"""Whole processes, timed from outside, with the peak memory of all their children."""

import json
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Event, Thread
from time import monotonic

import psutil

from bseq.modelling.scaling import Scaled
from bseq.solving.solve import whole_task

HERE = Path(__file__).parent
BSEQ = str(Path(sys.executable).with_name("bseq"))
_PEER_TERMS = ("setup_cost", "setup_time", "earliness", "tardiness")


@dataclass
class Run:
    seconds: float
    mebibytes: float
    status: str = "unknown"
    objective: float | None = None
    bound: float | None = None
    solve_seconds: float | None = None


def measure(command, most_seconds=600):
    began, peak, done = monotonic(), 0, Event()
    process = psutil.Popen(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )

    def watch():
        nonlocal peak
        while not done.wait(0.03 if monotonic() < began + 1 else 0.2):
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            if monotonic() > began + most_seconds:
                process.kill()

    Thread(target=watch, daemon=True).start()
    output = process.communicate()[0]
    run = Run(monotonic() - began, peak / 2**20)
    done.set()
    answer = json.loads(output) if output.startswith(b"{") else {}
    for key in ("status", "objective", "bound", "solve_seconds"):
        setattr(run, key, answer.get(key, getattr(run, key)))
    return run


def run_bseq(path, seconds, *flags):
    return measure([BSEQ, "run", path, "--json", "--time-limit", seconds, *flags])


def run_peer(name, problem, seconds, folder):
    """A peer gets whole numbers in a JSON file, so it pays for no parsing. None if it cannot
    state the problem."""
    data = _peer_data(problem)
    if name == "pyjobshop" and (data["cost_per_time"] is None or problem.downtime):
        return None
    path = Path(folder, "peer.json")
    path.write_text(json.dumps(data))
    return measure([sys.executable, HERE / f"peer_{name}.py", path, seconds], 2 * seconds + 30)


def _peer_data(problem):
    scaled = Scaled(whole_task(problem), coarse=bool(problem.clock.start))
    weights = {term: scaled.goal.weights.get(term, 0) for term in _PEER_TERMS}
    rows = zip(scaled.setup_cost, scaled.setup_time, strict=True)
    pairs = [pair for row in rows for pair in zip(*row, strict=True)]
    rate = max(cost // time if time else 0 for cost, time in pairs)
    proportional = not weights["setup_cost"] or all(cost == rate * time for cost, time in pairs)
    fields = {"class": scaled.job_class, "time": scaled.duration, "release": scaled.release}
    fields |= {"deadline": scaled.deadline, "pausable": scaled.pausable}
    fields |= {"earliness": scaled.earliness_rate, "tardiness": scaled.tardiness_rate}
    fields["due"] = [
        None if job.due is None else d for job, d in zip(scaled.jobs, scaled.due, strict=True)
    ]
    return {
        "jobs": [dict(zip(fields, row, strict=True)) for row in zip(*fields.values(), strict=True)],
        "chains": [list(members) for members in scaled.members],
        "setup_time": scaled.setup_time,
        "setup_cost": scaled.setup_cost,
        "cost_per_time": rate if proportional else None,
        "shifts": list(zip(scaled.shifts.opens, scaled.shifts.closes, strict=True)),
        "horizon": scaled.horizon,
        "latest_finish": min([scaled.horizon, *(cap.most for cap in scaled.caps)]),
        "weights": weights,
        "unit": float(scaled.goal.unit),
    }
