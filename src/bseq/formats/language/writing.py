"""A problem to .bseq text."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from math import ceil, floor

from bseq.core.actuals import Actuals
from bseq.core.clock import Clock
from bseq.core.downtime import Downtime
from bseq.core.features import first_class
from bseq.core.numbers import Number, exact_text
from bseq.core.plant import CleanRule, Statement
from bseq.core.problem import Job, JobClass, Problem, all_setups
from bseq.formats.language.attributes_text import with_colour, with_text
from bseq.formats.language.setups_text import own_setups, whole_setups
from bseq.formats.language.spelling import (
    aligned,
    block_text,
    name_text,
    names_text,
    step_text,
    time_of_day_text,
)
from bseq.formats.source import loose_name


def problem_text(problem: Problem, comment: str = "") -> str:
    """Text that reads back as the same problem. Times are numbers even under a calendar."""
    unread = (f"Left out: {fault.message}, at {fault.location}" for fault in problem.actuals.faults)
    head = [f"# {line}".rstrip() for line in "\n".join([comment, *unread]).strip("\n").splitlines()]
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
    elif problem.date_order_stated or len(problem.lines) > 1:
        head.append("order by date")
    head += _statements(problem.statements)
    rules = [
        f"require job {name_text(rule.before)} before job {name_text(rule.after)}"
        for rule in problem.precedences
    ]
    rules += [
        f"require {cap.amount} <= {_number_or_date(cap.most, problem.clock, ceil)}"
        for cap in problem.caps
    ]
    lines_differ = any(line.setups is not None for line in problem.lines)
    setups = [*_near_names(problem), *whole_setups(all_setups(problem), lines_differ)]
    crew = problem.crew and block_text(
        f"crew {problem.crew.size}", _downtime(problem.crew.downtime)
    )
    rest = [*_downtime(problem.downtime), *(crew or ()), *_clean(problem.clean), *rules]
    parts = [head, _classes(problem), _times(problem), setups, _lines(problem), rest]
    return "\n\n".join(filter(None, [*map("\n".join, parts), f"{problem.objective}\n"]))


def _statements(statements: Iterable[Statement]) -> Iterator[str]:
    for one in statements:
        yield one.words if one.subject is None else f"{one.words} {name_text(one.subject)}"


def _lines(problem: Problem) -> Iterator[str]:
    for line, seen in zip(problem.lines, problem.by_line, strict=False):
        body = [*_statements(line.statements), *_downtime(line.downtime), *_clean(line.clean)]
        if line.setups is not None:
            body += own_setups(all_setups(seen), all_setups(problem), bool(first_class(seen)))
        yield from block_text(f"line {name_text(line.name)}", body)


def _clean(rule: CleanRule | None) -> Iterator[str]:
    if rule:
        run = exact_text(rule.after) + " jobs" * rule.counts_jobs
        yield f"clean time {exact_text(rule.time)} cost {exact_text(rule.cost)} after {run}"


def _needs_a_row(job: Job) -> bool:
    """Otherwise `time` and `on` say it all."""
    return any(time is not None and time != job.time for time in job.times)


def _times(problem: Problem) -> Iterator[str]:
    rows = [
        [name_text(job.name), *("x" if time is None else exact_text(time) for time in job.times)]
        for job in filter(_needs_a_row, problem.jobs)
    ]
    if rows:
        labels = ["", *(name_text(line.name) for line in problem.lines)]
        yield from ("time {", *aligned([labels, *rows]), "}")


def _classes(problem: Problem) -> Iterator[str]:
    members: dict[str, list[Job]] = {job_class.name: [] for job_class in problem.classes}
    for job in problem.jobs:
        members[job.job_class].append(job)
    actuals = dict(_actuals(problem.actuals))
    for job_class in problem.classes:
        holding = f" holding {exact_text(job_class.holding)}" if job_class.holding else ""
        attributes = with_text(with_colour(job_class), problem.clock)
        yield f"class {name_text(job_class.name)}{holding}{attributes} {{"
        for job in members[job_class.name]:
            attributes = with_text(job.attributes, problem.clock)
            yield _job(job, job_class, problem) + actuals.get(job.name, "") + attributes
        yield "}"


def _actuals(actuals: Actuals) -> Iterator[tuple[str, str]]:
    """The lots of a finished order all have its times. Otherwise only the first has started."""
    for record in actuals.records:
        times = {"started": record.started, "finished": record.finished}
        text = "".join(f" {key} {exact_text(at)}" for key, at in times.items() if at is not None)
        yield from ((job, text) for job in record.jobs[: 1 if record.finished is None else None])


def _job(job: Job, job_class: JobClass, problem: Problem) -> str:
    has_row = _needs_a_row(job)
    fields = {
        "quantity": job.quantity,
        "time": None if has_row else job.time,
        "release": job.release or None,
        "fixed": job.fixed,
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
    if None in job.times and not has_row:
        lines = zip(problem.lines, job.times, strict=True)
        words.append(f"on {names_text([line.name for line, time in lines if time is not None])}")
    return " ".join(["  job", name_text(job.name), *words, *["pausable"] * job.pausable])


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


def _downtime(downtime: Iterable[Downtime]) -> Iterator[str]:
    for rule in downtime:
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
