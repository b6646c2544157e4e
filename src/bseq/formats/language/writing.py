"""A problem to .bseq text."""

import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import product, zip_longest
from math import ceil, floor

from bseq.core.clock import Clock
from bseq.core.numbers import Number, exact_text
from bseq.core.problem import END, NO_SETUP, START, Job, JobClass, Problem, Setup, all_setups
from bseq.formats.source import loose_name

_BARE = re.compile(r"\w[\w.-]*(?<!-)")
_TABLE_FROM_CLASSES = 4


def name_text(name: str, quote: bool = False) -> str:
    if not quote and _BARE.fullmatch(name) and name.lower() not in ("time", "cost"):
        return name
    return '"' + re.sub(r'(["\\])', r"\\\1", name).replace("\n", " ") + '"'


def time_of_day_text(hour: Number) -> str:
    minutes, seconds = divmod(round(hour * 3600), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def step_text(step: Number, clock: Clock) -> str:
    """`1min` under a calendar, where that is exact."""
    seconds = step * 3600
    if clock.start is None or "/" in exact_text(seconds):
        return exact_text(step)
    return clock.duration(step) if seconds.denominator == 1 else f"{exact_text(seconds)}s"


def problem_text(problem: Problem, comment: str = "") -> str:
    """Text that reads back as the same problem. Times are numbers even under a calendar."""
    head = [f"# {line}".rstrip() for line in comment.splitlines()]
    if problem.name:
        head.append(f"problem {name_text(problem.name)}")
    if problem.clock.start:
        head.append(f"calendar starts {problem.clock.moment(0)}")
    if problem.day_ends is not None:
        head.append(f"day ends {time_of_day_text(problem.day_ends)}")
    if problem.precision:
        head.append(f"precision {step_text(problem.precision, problem.clock)}")
    if problem.free_order:
        head.append("order free")
    elif problem.date_order_stated:
        head.append("order by date")
    head += (
        one.words if one.subject is None else f"{one.words} {name_text(one.subject)}"
        for one in problem.statements
    )
    rules = [
        f"require job {name_text(rule.before)} before job {name_text(rule.after)}"
        for rule in problem.precedences
    ]
    rules += [
        f"require {cap.amount} <= {_number_or_date(cap.most, problem.clock, ceil)}"
        for cap in problem.caps
    ]
    setups = [*_near_names(problem), *_setups(problem)]
    parts = [head, _classes(problem), setups, [*_downtime(problem), *rules]]
    return "\n\n".join(filter(None, [*map("\n".join, parts), f"{problem.objective}\n"]))


def _classes(problem: Problem) -> Iterator[str]:
    members: dict[str, list[Job]] = {job_class.name: [] for job_class in problem.classes}
    for job in problem.jobs:
        members[job.job_class].append(job)
    for job_class in problem.classes:
        holding = f" holding {exact_text(job_class.holding)}" if job_class.holding else ""
        colour = f' with colour = "{job_class.colour}"' if job_class.colour else ""
        yield f"class {name_text(job_class.name)}{holding}{colour} {{"
        yield from (_job(job, job_class, problem) for job in members[job_class.name])
        yield "}"


def _job(job: Job, job_class: JobClass, problem: Problem) -> str:
    fields = {
        "quantity": job.quantity,
        "time": job.time,
        "release": job.release or None,
        "due": job.due,
        "tardiness": None if job.tardiness == 1 or job.due is None else job.tardiness,
        "deadline": job.deadline,
        "earliness": None if job.earliness == job_class.holding * job.time else job.earliness,
        "optional penalty": job.penalty,
    }
    words = [
        f"{key} {_number_or_date(value, problem.clock, floor if key == 'release' else ceil)}"
        for key, value in fields.items()
        if value is not None
    ]
    return f"  job {name_text(job.name)} {' '.join(words)}{' pausable' * job.pausable}"


def _number_or_date(value: Number, clock: Clock, to_whole: Callable[[Number], int]) -> str:
    """A time before the start is a date. Its seconds round so that a precision restores it."""
    if value >= 0:
        return exact_text(value)
    return clock.moment(Fraction(to_whole(value * 3600), 3600))


def _near_names(problem: Problem) -> Iterator[str]:
    """The rules which say that two classes of almost one name are meant."""
    first: dict[str, str] = {}
    for name in (job_class.name for job_class in problem.classes):
        if (twin := first.setdefault(loose_name(name), name)) != name:
            yield f"setup {name_text(twin)} -> {name_text(name)} allowed"


def _setups(problem: Problem) -> Iterator[str]:
    setups = all_setups(problem)
    if not any(
        any(row) for layer in (setups.time, setups.cost, setups.ban) for row in layer.values
    ):
        return
    names = setups.states[1:-1]
    if len(names) < _TABLE_FROM_CLASSES:
        pairs = product((START, *names), (*names, END))
        for before, after in (pair for pair in pairs if pair != (START, END)):
            setup = problem.setup(before, after)
            if after not in (before, END) or setup != NO_SETUP:
                yield f"setup {name_text(before)} -> {name_text(after)} {_fields(setup)}"
        return
    has_teardown = any(problem.setup(name, END) != NO_SETUP for name in names)
    afters = slice(1, None if has_teardown else -1)
    for kind, amounts in (("time", setups.times), ("cost", setups.costs)):
        cells = amounts.replaced(list(map(exact_text, amounts.values)))
        for before, after in setups.banned():
            cells[setups.index[before]][setups.index[after]] = "forbidden"
        rows = [["", *map(name_text, setups.states[afters])]]
        rows += ([name_text(name), *cells[at][afters]] for at, name in enumerate((START, *names)))
        if any(row[1:].count("0") < len(row) - 1 for row in rows[1:]):
            yield from (f"setup {kind} {{", *aligned(rows), "}")


def _fields(setup: Setup) -> str:
    fields = f"time {exact_text(setup.time)} cost {exact_text(setup.cost)}"
    return "forbidden" if setup.forbidden else fields


def aligned(rows: list[list[str]]) -> list[str]:
    """The lines of a table: labels to the left, values to the right."""
    widths = [max(map(len, column)) for column in zip_longest(*rows, fillvalue="")]
    return [
        "  ".join(["", label.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()
        for label, *cells in rows
    ]


def _downtime(problem: Problem) -> Iterator[str]:
    for rule in problem.downtime:
        start, end = rule.start, rule.end
        if start < 0:
            # Numbers cannot be negative, so the part of a stop after time 0 is written apart.
            skipped = -(Fraction(start) // rule.every) * rule.every if rule.every else 0
            if (rest := end + skipped - (rule.every or 0)) > 0:
                yield f"downtime 0 to {exact_text(rest)}"
            if not rule.every:
                continue
            start, end = start + skipped, end + skipped
        every = f" every {exact_text(rule.every)}" if rule.every else ""
        yield f"downtime {exact_text(start)} to {exact_text(end)}{every}"
