"""Whole processes, timed from outside, with the peak memory of all their children."""

import json
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from threading import Event, Thread
from time import monotonic

import psutil

HERE = Path(__file__).parent
BSEQ = str(Path(sys.executable).with_name("bseq"))
MOST_MEBIBYTES = 6144


@dataclass
class Run:
    """`costs` and `bounds` have a number for each level of the objective, as far as known.

    A run on an `easier` problem may cost less than any schedule of the real one.
    """

    status: str
    costs: list[float] = field(default_factory=list)
    bounds: list[float] = field(default_factory=list)
    seconds: float = 0
    mebibytes: float = 0
    easier: bool = False


def measure(command, most_seconds=600):
    """A process that overruns its time or `MOST_MEBIBYTES` is ended."""
    began, done, run = monotonic(), Event(), Run("")
    process = psutil.Popen(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )
    Thread(target=_watch, args=(process, run, began + most_seconds, done), daemon=True).start()
    output = process.communicate()[0]
    run.seconds = monotonic() - began
    done.set()
    answer = json.loads(output) if output.startswith(b"{") else {}
    run.status = answer.get("status") or run.status or ("failed" if process.returncode else "done")
    run.costs, run.bounds = _levels(answer, "objective"), _levels(answer, "bound")
    # With no objective, any schedule settles the problem. The peers say so with a cost of 0.
    if run.status == "feasible" and not run.costs:
        run.status, run.costs, run.bounds = "optimal", [0], [0]
    return run


def _watch(process, run, deadline, done):
    for turn in count():
        if done.wait(0.03):
            return
        with suppress(psutil.Error):
            # Looking for children is what takes processor time from the run.
            if turn < 30 or turn % 7 == 0:
                family = [process, *process.children(recursive=True)]
            used = sum(member.memory_info().rss for member in family) / 2**20
            run.mebibytes = max(run.mebibytes, used)
        if monotonic() > deadline or run.mebibytes > MOST_MEBIBYTES:
            run.status = "out of memory" if run.mebibytes > MOST_MEBIBYTES else "overran"
            with suppress(psutil.Error):
                process.kill()


def _levels(answer, key):
    return [value for value in answer.get(f"{key}s") or [answer.get(key)] if value is not None]
