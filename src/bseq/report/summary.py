"""A problem as bseq understood it, for `bseq check`."""

import json
from collections.abc import Callable, Iterator, Sequence
from functools import cache

from bseq.core.errors import Fault
from bseq.core.features import FEATURES, features_of
from bseq.core.numbers import Number, exact_text, plain, plain_or_none
from bseq.core.problem import END, NO_SETUP, START, Problem, Setup, all_setups
from bseq.core.words import counted, listed, printable
from bseq.formats.results.entries import RESULT_FORMAT
from bseq.report.documents import Document, caveats, quantity_document
from bseq.report.layout import paragraphs, shortened, table, without_empty_columns
from bseq.report.understood import (
    downtime_lines,
    line_of,
    setting_lines,
    table_lines,
    understood_document,
)

_MOST_JOBS, _MOST_CLASSES = 100, 30


def _sides(problem: Problem) -> tuple[list[str], list[str]]:
    names = [job_class.name for job_class in problem.classes]
    teardown = any(problem.setup(name, END) != NO_SETUP for name in names)
    return [START, *names], [*names, END] if teardown else names


def _jobs(problem: Problem, most: int | None) -> list[str]:
    clock = problem.clock

    def text(value: Number | None, show: Callable[[Number], str] = exact_text) -> str:
        return "" if value is None else show(value)

    at, span = (clock.moment, clock.duration) if clock.start else (exact_text, exact_text)
    fields = ["time", "release", "due", "tardiness", "deadline", "earliness", "penalty", "pausable"]
    rows = [["no.", "job", "class", "quantity", *fields]]
    jobs = [job for chain in problem.chains.values() for job in chain]
    for number, job in enumerate(jobs[: most and most + 1], 1):
        dates = [text(job.release or None, at), text(job.due, at)]
        dates += [text(None if job.due is None else job.tardiness), text(job.deadline, at)]
        rest = [text(job.earliness or None), text(job.penalty), "yes" * job.pausable]
        size = [text(job.quantity), span(job.time)]
        rows.append([str(number), job.name, job.job_class, *size, *dates, *rest])
    lines = table(without_empty_columns(rows), left=3)
    unseen = [""] * (len(jobs) + 1 - len(lines))
    return shortened(lines + unseen, most, "--verbose lists them all")


def _matrix(problem: Problem, kind: str) -> list[str]:
    def cell(setup: Setup) -> str:
        if setup.forbidden:
            return f"forbidden{line_of(problem, setup.ban_origin)}"
        if kind == "cost":
            return exact_text(setup.cost) + line_of(problem, setup.cost_origin)
        time = problem.clock.duration(setup.time) if problem.clock.start else exact_text(setup.time)
        return time + line_of(problem, setup.time_origin)

    befores, afters = _sides(problem)
    rows = [[before, *(cell(problem.setup(before, to)) for to in afters)] for before in befores]
    return table([[f"setup {kind}", *afters], *rows])


def summary_text(problem: Problem, warnings: Sequence[Fault], verbose: bool) -> str:
    sizes = f"{counted(len(problem.jobs), 'job')} in {counted(len(problem.classes), 'class')}"
    head = [
        printable(f"{problem.name}: {sizes}" if problem.name else sizes),
        str(problem.objective),
    ]
    if features := features_of(problem):
        head.append(f"uses {listed([FEATURES[name] for name in FEATURES if name in features])}")
    if warnings:
        head.append(counted(len(set(warnings)), "warning"))
    parts = [head, setting_lines(problem), downtime_lines(problem, verbose)]
    parts += map(table_lines, problem.tables)
    parts.append(_jobs(problem, None if verbose else _MOST_JOBS))
    if problem.setups and (verbose or len(problem.classes) <= _MOST_CLASSES):
        key = "Setups lead from a row to a column. [n] is the line that set the value."
        parts += [_matrix(problem, "time"), _matrix(problem, "cost"), [key]]
    elif problem.setups:
        parts.append(["--verbose shows the setup matrices."])
    return paragraphs(*parts)


def _encoded_setups(problem: Problem) -> Iterator[str]:
    """A million of them take a fraction of the time and memory that dictionaries would."""
    setups = all_setups(problem)
    states = [(json.dumps(name), setups.index[name]) for name in sorted(setups.states)]
    amount = cache(lambda number: json.dumps(plain(number)))
    for before, row in states:
        times, costs, bans = (layer.values[row] for layer in (setups.time, setups.cost, setups.ban))
        yield from (
            f'{{"from": {before}, "to": {after}, "time": {amount(times[at])},'
            f' "cost": {amount(costs[at])}, "forbidden": {"true" if bans[at] else "false"}}}'
            for after, at in states
            if times[at] or costs[at] or bans[at]
        )


def summary_document(problem: Problem, warnings: Sequence[Fault]) -> Document:
    fields = ("time", "release", "due", "deadline", "earliness", "tardiness", "penalty")
    return {
        "format": RESULT_FORMAT,
        "name": problem.name,
        "objective": str(problem.objective),
        "features": list(features_of(problem)),
        "classes": [{"class": one.name, "holding": plain(one.holding)} for one in problem.classes],
        "jobs": [
            {"job": job.name, "class": job.job_class}
            | {field: plain_or_none(getattr(job, field)) for field in fields}
            | {"pausable": job.pausable}
            | quantity_document(job)
            for chain in problem.chains.values()
            for job in chain
        ],
        "setups": _encoded_setups(problem),
        **understood_document(problem),
        **caveats(problem, warnings),
    }
