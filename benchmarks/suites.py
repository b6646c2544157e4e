"""What is measured. Each suite yields one row for each problem: its name, and runs by name."""

import csv
from dataclasses import replace
from itertools import cycle, product
from pathlib import Path

from measuring import BSEQ, Run, measure, run_bseq, run_peer
from week import week_text

import bseq
from bseq.core.objective import CASES
from bseq.formats.language.writing import problem_text
from bseq.study.experiment import instances
from bseq.study.generator import LOADS, STRUCTURES, generate

PEER_CAP = 30
PEERS = ("cpsat", "pyjobshop")


def _saved(problem, folder):
    path = Path(folder, "problem.bseq")
    path.write_text(problem_text(problem))
    return path


def _beside_peers(problem, settings, path=None, peers=PEERS):
    runs = {"bseq": run_bseq(path or _saved(problem, settings.folder), PEER_CAP)}
    return runs | {name: run_peer(name, problem, PEER_CAP, settings.folder) for name in peers}


def _public(settings, folder, prefix=""):
    with (settings.data / folder / "values.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["file"].startswith(prefix)]
    for row in rows:
        yield (
            settings.data / folder / row["file"],
            {"known": Run(0, 0, "known", float(row["best"]))},
        )


def paper(settings):
    for problem, case in product(instances(settings.seed), CASES):
        yield (
            f"{problem.name} {case}",
            _beside_peers(replace(problem, objective=CASES[case]), settings),
        )


def gecode(settings):
    for problem in instances(settings.seed, [(2, 14), (3, 12)]):
        path = _saved(problem, settings.folder)
        yield problem.name, {"bseq": run_bseq(path, PEER_CAP, "--backend", "gecode")}


def _recipe(classes, jobs, settings):
    kinds = cycle(product(STRUCTURES, LOADS))
    for seed, kind in zip(
        range(settings.seed, settings.seed + settings.seeds), kinds, strict=False
    ):
        problem = generate(classes, jobs, *kind, seed)
        yield problem.name, _beside_peers(problem, settings)


def jobs24(settings):
    return _recipe(4, 24, settings)


def jobs50(settings):
    return _recipe(5, 50, settings)


def pigment(settings):
    for path, known in _public(settings, "psp", "pigment"):
        yield path.name, _beside_peers(bseq.load(path), settings, path, ["cpsat"]) | known


def psp(settings):
    for path, known in (*_public(settings, "psp", "PSP"), *_public(settings, "psp", "ps-")):
        yield path.name, {"bseq": run_bseq(path, 60)} | known


def large(settings):
    for jobs, limits in ((1000, (10, 40)), (10_000, (40,))):
        problem = generate(20, jobs, "A3", "H", settings.seed)
        path = _saved(problem, settings.folder)
        runs = {f"bseq {seconds} s": run_bseq(path, seconds) for seconds in limits}
        yield problem.name, runs | {"by date": _by_date(problem)}


def _by_date(problem):
    """Due-date order at its best timing. Ties keep the file's order, so classes stay together."""
    review = bseq.verify(
        problem, [job.name for job in sorted(problem.jobs, key=lambda job: job.target)]
    )
    return Run(
        0,
        0,
        "broken" if review.broken else "feasible",
        None if review.broken else float(review.given.objective),
    )


def week(settings):
    for seed, holding in zip(
        range(settings.seed, settings.seed + 4), cycle([True, False]), strict=False
    ):
        path = Path(settings.folder, "week.bseq")
        path.write_text(week_text(200, 15, seed, holding))
        problem = bseq.load(path)
        runs = {f"bseq {seconds} s": run_bseq(path, seconds) for seconds in (10, 30)}
        runs |= {
            "cpsat": run_peer("cpsat", problem, PEER_CAP, settings.folder),
            "by date": _by_date(problem),
        }
        yield f"week-{seed}{'-holding' * holding}", runs


def tsptw(settings):
    for path, known in _public(settings, "tsptw"):
        yield path.name, _beside_peers(bseq.load(path), settings, path, ["cpsat"]) | known


def wtsds(settings):
    for path, known in _public(settings, "wtsds"):
        yield path.name, _beside_peers(bseq.load(path), settings, path, ["pyjobshop"]) | known


def reading(settings):
    for jobs in (1000, 10_000, 100_000):
        problem = generate(20, jobs, seed=settings.seed)
        text = _saved(problem, settings.folder)
        with Path(settings.folder, "jobs.csv").open("w", newline="") as file:
            rows = ([job.name, job.job_class, job.time, job.deadline] for job in problem.jobs)
            csv.writer(file).writerows([["job", "class", "time", "deadline"], *rows])
        table = Path(settings.folder, "table.bseq")
        table.write_text(problem_text(replace(problem, jobs=())) + 'jobs from "jobs.csv"\n')
        yield (
            f"{jobs} jobs",
            {"text": measure([BSEQ, "check", text]), "csv": measure([BSEQ, "check", table])},
        )


SUITES = (paper, gecode, jobs24, jobs50, pigment, psp, large, week, tsptw, wtsds, reading)
NEED_DATA = (pigment, psp, tsptw, wtsds)
