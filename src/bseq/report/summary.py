"""A problem as bseq understood it, for `bseq check`."""

from collections.abc import Callable, Sequence

from bseq.core.errors import Fault
from bseq.core.features import FEATURES, features_of
from bseq.core.numbers import Number, exact_text, plain, plain_or_none
from bseq.core.problem import Problem
from bseq.core.words import counted, listed, printable
from bseq.formats.results.entries import RESULT_FORMAT
from bseq.report.documents import Document, caveats, quantity_document
from bseq.report.lanes import has_several_lines
from bseq.report.layout import paragraphs, shortened, table, without_empty_columns
from bseq.report.plant_summary import (
    line_paragraphs,
    plant_document,
    time_columns,
    times_by_line,
)
from bseq.report.setup_summary import setup_paragraphs, setups_document
from bseq.report.understood import (
    downtime_lines,
    setting_lines,
    table_lines,
    understood_document,
)

_MOST_JOBS = 100


def _jobs(problem: Problem, most: int | None) -> list[str]:
    clock = problem.clock

    def text(value: Number | None, show: Callable[[Number], str] = exact_text) -> str:
        return "" if value is None else show(value)

    at = clock.moment if clock.start else exact_text
    jobs = [job for chain in problem.chains.values() for job in chain]
    shown = jobs[: most and most + 1]
    time_headers, *times = time_columns(problem, shown, verbose=most is None)
    fields = ["release", "fixed", "due", "tardiness", "deadline"]
    fields += ["earliness", "penalty", "pausable"]
    rows = [["no.", "job", "class", "quantity", *time_headers, *fields]]
    for number, (job, time) in enumerate(zip(shown, times, strict=True), 1):
        dates = [text(job.release or None, at), text(job.fixed, at), text(job.due, at)]
        dates += [text(None if job.due is None else job.tardiness), text(job.deadline, at)]
        rest = [text(job.earliness or None), text(job.penalty), "yes" * job.pausable]
        size = [text(job.quantity), *time]
        rows.append([str(number), job.name, job.job_class, *size, *dates, *rest])
    lines = table(without_empty_columns(rows), left=3)
    unseen = [""] * (len(jobs) + 1 - len(lines))
    return shortened(lines + unseen, most, "--verbose lists them all")


def summary_text(problem: Problem, warnings: Sequence[Fault], verbose: bool) -> str:
    sizes = f"{counted(len(problem.jobs), 'job')} in {counted(len(problem.classes), 'class')}"
    sizes += f" on {len(problem.lines)} lines" * has_several_lines(problem)
    head = [
        printable(f"{problem.name}: {sizes}" if problem.name else sizes),
        str(problem.objective),
    ]
    if features := features_of(problem):
        head.append(f"uses {listed([FEATURES[name] for name in FEATURES if name in features])}")
    if warnings:
        head.append(counted(len(set(warnings)), "warning"))
    return paragraphs(
        head,
        setting_lines(problem),
        *line_paragraphs(problem, verbose),
        downtime_lines(problem, verbose),
        *map(table_lines, problem.tables),
        _jobs(problem, None if verbose else _MOST_JOBS),
        *setup_paragraphs(problem, verbose),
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
            | ({} if job.fixed is None else {"fixed": plain(job.fixed)})
            | quantity_document(job)
            | times_by_line(problem, job)
            for chain in problem.chains.values()
            for job in chain
        ],
        **setups_document(problem),
        **plant_document(problem),
        **understood_document(problem),
        **caveats(problem, warnings),
    }
