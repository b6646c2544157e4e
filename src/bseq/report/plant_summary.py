"""What `bseq check` says of a plant: its lines, what each may take, the crew and the cleans."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, count
from math import ceil, floor, log10

from bseq.core.features import first_class
from bseq.core.numbers import Number, plain, rounded_text
from bseq.core.plant import CleanRule
from bseq.core.problem import Job, Problem
from bseq.core.words import counted, listed
from bseq.report.documents import Document
from bseq.report.layout import clipped, table, without_empty_columns
from bseq.report.understood import clean_text, downtime_document, line_of, span_text

# More lines than this get no column each.
_MOST_LINES, _MOST_CLASSES = 8, 30
_WIDEST_LIST = 64


def _jobs_on(jobs: Sequence[Job], line: int) -> list[Job]:
    return [job for job in jobs if job.time_on(line) is not None]


def _classes_on(problem: Problem, line: int) -> list[str]:
    return [name for name, chain in problem.chains.items() if _jobs_on(chain, line)]


def _names(names: Sequence[str], out_of: int) -> str:
    if len(names) in (0, out_of):
        return "all" if names else "none"
    shown = [clipped(name, 20) for name in names]
    widths = accumulate(len(name) + 2 for name in shown)
    return listed(shown, most=sum(width <= _WIDEST_LIST for width in widths))


def _line_rows(problem: Problem) -> Iterator[list[str]]:
    yield ["no.", "line", "holds", "may take", "of the classes", "own clean"]
    for number, (line, seen) in enumerate(zip(problem.lines, problem.by_line, strict=True)):
        yield [
            str(number + 1),
            line.name + line_of(problem, line.origin),
            first_class(seen) or "",
            counted(len(_jobs_on(problem.jobs, number)), "job"),
            _names(_classes_on(problem, number), len(problem.chains)),
            clean_text(problem, line.clean) if line.clean else "",
        ]


def _range_text(least: str, most: str) -> str:
    return least if least == most else f"{least} to {most}"


def _times_text(problem: Problem, times: Sequence[Number]) -> str:
    return _range_text(*(span_text(problem.clock, pick(times)) for pick in (min, max)))


def _rate_text(work: Sequence[tuple[Number, Number]], precision: Number) -> str:
    """From quantities and times. Those were rounded up, so it is the roundest that gives them."""
    rates = [Fraction(quantity) / time for quantity, time in work]
    limits = [
        Fraction(quantity) / (time - precision) for quantity, time in work if time > precision
    ]
    least = max(rates)
    if precision and limits and least < (limit := min(limits)):
        steps = (Fraction(10) ** power for power in count(ceil(log10(limit)), -1))
        return rounded_text(next(r for step in steps if (r := ceil(least / step) * step) < limit))
    if (slowest := min(rates)) != least and slowest > 100:
        return _range_text(str(floor(slowest)), str(ceil(least)))
    return _range_text(rounded_text(slowest), rounded_text(least))


def _pace(problem: Problem, chain: Sequence[Job], line: int) -> str:
    """The rate of a class on a line if its jobs have quantities, and else their times."""
    if not (jobs := _jobs_on(chain, line)):
        return "x"
    work = [(job.quantity or 0, job.time_on(line) or 0) for job in jobs]
    if all(map(all, work)):
        text = f"rate {_rate_text(work, problem.precision or 0)}"
    else:
        text = f"time {_times_text(problem, [time for _, time in work])}"
    return text if len(jobs) == len(chain) else f"{text} ({len(jobs)} of {len(chain)} jobs)"


def line_paragraphs(problem: Problem, verbose: bool) -> list[list[str]]:
    if not problem.lines:
        return []
    lines = table(without_empty_columns(list(_line_rows(problem))), left=6)
    if not any(job.times for job in problem.jobs):
        return [lines]
    if not verbose and (len(problem.lines) > _MOST_LINES or len(problem.chains) > _MOST_CLASSES):
        return [[*lines, "--verbose shows the rate or the times of each class on each line."]]
    rows = [["class", *(line.name for line in problem.lines)]]
    for name, chain in problem.chains.items():
        rows.append([name, *(_pace(problem, chain, line) for line in range(len(problem.lines)))])
    return [lines, table(rows)]


def time_columns(problem: Problem, jobs: Sequence[Job], verbose: bool) -> list[list[str]]:
    """Headers, and then cells for each job. Lines that differ have a column each, if few."""
    clock, names = problem.clock, [line.name for line in problem.lines]
    if not any(job.times for job in problem.jobs):
        return [["time"], *([span_text(clock, job.time)] for job in jobs)]
    rows = [[job.time_on(line) for line in range(len(names))] for job in jobs]
    if verbose or len(names) <= _MOST_LINES:
        cells = (["x" if time is None else span_text(clock, time) for time in row] for row in rows)
        return [[f"on {name}" for name in names], *cells]
    timed = ({n: t for n, t in zip(names, row, strict=True) if t is not None} for row in rows)
    brief = ([_times_text(problem, [*on.values()]), _names([*on], len(names))] for on in timed)
    return [["time", "on"], *brief]


def times_by_line(problem: Problem, job: Job) -> Document:
    times = zip(problem.line_names, job.times, strict=False)
    return {"times": {n: plain(t) for n, t in times if t is not None}} if job.times else {}


def _clean_document(rule: CleanRule | None) -> Document:
    if rule is None:
        return {}
    after = {"after_jobs" if rule.counts_jobs else "after": plain(rule.after)}
    return {"clean": {"time": plain(rule.time), "cost": plain(rule.cost), **after}}


def plant_document(problem: Problem) -> Document:
    """Each key only with its feature. A line has what holds on it, but only its own downtime."""
    document: Document = {}
    if problem.lines:
        document["lines"] = [
            {
                "line": line.name,
                "number": number + 1,
                "holds": first_class(seen),
                "classes": _classes_on(problem, number),
                "downtime": downtime_document(problem, line.downtime),
                **_clean_document(seen.clean),
            }
            for number, (line, seen) in enumerate(zip(problem.lines, problem.by_line, strict=True))
        ]
    if crew := problem.crew:
        away = downtime_document(problem, crew.downtime)
        document["crew"] = {"size": crew.size, "downtime": away}
    return document | _clean_document(problem.clean)
