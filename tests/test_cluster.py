"""Comparisons on a real Dask cluster, of which parts are killed."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread

import psutil
import pytest
from support import COMMAND, EARLY_FOUR, PAPER, generated, variant, wait_for, write

import bseq
from bseq.study import cluster
from bseq.study.cells import Cell

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Dask:
    """A scheduler and its workers, in a folder that has none of the user's files."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", "s.json")
        described = folder / "s.json"
        text = wait_for(lambda: described.exists() and described.read_text())
        self.address = json.loads(text)["address"]

    def start(self, *words):
        command = [sys.executable, "-m", "dask", *words, *LOCAL]
        own = os.environ | {"TMPDIR": str(self.folder)}
        process = psutil.Popen(command, cwd=self.folder, env=own, stderr=subprocess.DEVNULL)
        self.processes.append(process)
        return process

    def worker(self):
        return self.start("worker", self.address, "--no-nanny", "--nthreads", "1")

    def compare(self, *words):
        command = [*COMMAND, "compare", *map(str, words), "-b", "gecode", "--cluster", self.address]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        self.processes.append(psutil.Popen(command, **pipes))
        return self.processes[-1]


@pytest.fixture
def dask(folder):
    (folder / "elsewhere").mkdir()
    started = Dask(folder / "elsewhere")
    yield started
    for process in started.processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
        process.wait()


def solvers_of(*workers):
    """The first worker whose solver has started MiniZinc, and those processes."""

    def busy():
        families = ((worker, worker.children(recursive=True)) for worker in workers)
        return next(((worker, family) for worker, family in families if family[1:]), None)

    return wait_for(busy)


def all_end(processes):
    def is_gone(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() == psutil.STATUS_ZOMBIE
        return True

    return wait_for(lambda: all(map(is_gone, processes)))


def test_a_worker_that_is_killed_in_a_cell_costs_no_answer(dask):
    workers = [dask.worker(), dask.worker()]
    write("part.mzn.j2", EARLY_FOUR)
    variant('{% include "part.mzn.j2" %}')
    write(
        "bad.mzn.j2", '{% extends "conceptual.mzn.j2" %}{% block extra %}{{ tme(3) }}{% endblock %}'
    )
    write("jobs.csv", "job,class,time,deadline\n4,A,2,40\n5,A,3,40\n")
    write("table.bseq", 'jobs from "jobs.csv"\nminimize makespan')
    files = [write(f"p{n}.bseq", PAPER.read_text()).name for n in range(3)] + ["table.bseq"]
    client = dask.compare(*files, "-m", "mine.mzn.j2,bad.mzn.j2", "--json")
    victim, solvers = solvers_of(*workers)
    victim.kill()
    for name in ("part.mzn.j2", "mine.mzn.j2", "bad.mzn.j2", "jobs.csv", *files):
        os.remove(name)
    cells = json.loads(client.communicate(timeout=200)[0])["cells"]
    answers = [(cell["file"], cell["status"], cell["objective"]) for cell in cells[::2]]
    costs = zip(files, [366, 366, 366, 5], strict=True)
    assert answers == [(file, "optimal", cost) for file, cost in costs]
    assert {cell["note"].split(":")[0].removeprefix("./") for cell in cells[1::2]} == {"bad.mzn.j2"}
    saved = [
        json.loads(line)["cell"] for line in Path("bseq-results.jsonl").read_text().splitlines()
    ]
    assert (client.returncode, len(saved), len(set(saved))) == (0, 4, 4)
    assert all_end(solvers)


def test_no_solver_works_on_after_ctrl_c_or_without_the_scheduler(dask):
    worker, hard = dask.worker(), generated("hard.bseq", 6, 60)
    for end, code, words in (
        (lambda client: client.send_signal(signal.SIGINT), 130, "interrupted"),
        (lambda _: dask.scheduler.kill(), 1, "has lost its scheduler, with 1 cell still to run"),
    ):
        client = dask.compare(hard, "-m", "conceptual", "-t", 600)
        _, solvers = solvers_of(worker)
        end(client)
        said = client.communicate(timeout=60)[1]
        assert (client.returncode, words in said, "Traceback" in said) == (code, True, False)
        assert all_end(solvers)
    assert not Path("bseq-results.jsonl").exists()


def test_the_loss_of_every_worker_ends_the_wait(dask, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_WITHOUT_WORKERS", 0.5)
    problem = bseq.load(generated("hard.bseq", 6, 60))
    cell, said, worker = Cell("hard.bseq", "", problem, None, "gecode", 600), [], dask.worker()
    Thread(target=lambda: solvers_of(worker)[0].kill(), daemon=True).start()
    with pytest.raises(bseq.BseqError, match="no worker left, with 1 cell still to run"):
        list(cluster.run_on_cluster([cell], dask.address, Event(), said.append))
    assert said[-1] == "the cluster has no worker; waiting up to 0.5 s for one"


def test_a_worker_with_other_models_gives_no_answer(monkeypatch):
    cell = Cell("paper.bseq", "", bseq.load(PAPER), None, "gecode", 10)
    key = cell.key
    monkeypatch.setattr("bseq.study.cells._built_in_digest", lambda: "of another version")
    answer = cluster._run(cell, key)
    assert (answer["status"], "other built-in models" in answer["note"]) == ("error", True)
