"""The whole draft: its statements, each checked, to one problem."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from bseq.core.clock import Clock
from bseq.core.downtime import check_repeats
from bseq.core.features import with_statement
from bseq.core.horizon import horizon_of
from bseq.core.numbers import Number
from bseq.core.problem import Job, Problem, setup_downtime
from bseq.formats import values
from bseq.formats.checking.actuals import actuals_of
from bseq.formats.checking.attributes import warn_of_job_attributes
from bseq.formats.checking.blocks import clean_of, downtime_of, statements_of
from bseq.formats.checking.classes import CheckedClass, checked_classes, warn_of_near_names
from bseq.formats.checking.fineness import solvable
from bseq.formats.checking.goals import caps_of, objective_of, precedences_of
from bseq.formats.checking.last_run import check_last_run, declare_last_run
from bseq.formats.checking.lots import jobs_by_order
from bseq.formats.checking.orders import Order, check_undated, checked_orders
from bseq.formats.checking.plain_dates import EndDates, day_end
from bseq.formats.checking.rounding import moved_starts, rounded, rounded_actuals
from bseq.formats.checking.setup_gaps import Scope
from bseq.formats.checking.setups import SetupResolver
from bseq.formats.draft import Draft, JobDraft
from bseq.formats.names import at_most_one
from bseq.formats.source import Findings, Word


def clock_of(draft: Draft, findings: Findings) -> Clock:
    at_most_one(draft.calendars, "calendar", findings)
    return Clock(values.date(draft.calendars[0]) if draft.calendars else None)


def check(draft: Draft, clock: Clock, findings: Findings, files: Iterable[str]) -> Problem:
    declare_last_run(draft)
    if is_plant := bool(draft.lines or draft.crews or draft.cleans):
        from bseq.formats.checking import plant

        draft = plant.with_sound_lines(draft, findings)
    at_most_one(draft.titles, "title", findings)
    objective = objective_of(draft, findings)
    class_order = _class_order(draft.class_orders, findings)
    precision = _setting(draft.precisions, "precision", _precision, clock, findings)
    dates = EndDates(clock, _setting(draft.day_ends, '"day ends"', day_end, clock, findings))
    classes = checked_classes(draft.classes, clock, findings)
    warn_of_job_attributes(draft, findings)
    warn_of_near_names(draft, findings)
    orders = _orders(draft, classes, dates, findings)
    check_undated(orders, objective, findings)
    by_order = jobs_by_order(orders, findings)
    setups = _general_setups(draft, classes, orders, clock, findings)
    problem = Problem(
        classes=tuple(checked.job_class for checked in classes.values()),
        jobs=tuple(job for jobs in by_order.values() for job in jobs),
        setups=setups.matrix,
        objective=objective,
        free_order=class_order == "free" or (class_order is None and len(draft.lines) > 1),
        precedences=tuple(precedences_of(draft.precedences, by_order, findings)),
        caps=tuple(caps_of(draft, dates, findings)),
        downtime=downtime_of(draft, clock, findings),
        clock=clock,
        name=draft.titles[0].text if draft.titles else "",
        files=tuple(dict.fromkeys(files)),
        date_order_stated=class_order == "date",
        day_ends=dates.day_ends,
        tables=tuple(draft.readings),
        clean=clean_of(draft, clock, findings),
    )
    for statement in statements_of(draft, classes, findings):
        problem = with_statement(problem, statement)
    if is_plant:
        problem = plant.with_plant(problem, draft, setups)
    actuals = actuals_of(orders, by_order, clock, draft.unread_actuals, findings)
    findings.raise_errors()
    dates.warn(findings)
    exact, problem = problem, _on_a_grid(problem, precision, orders, by_order, findings)
    findings.warnings += moved_starts(exact, problem)
    if is_plant:
        plant.check_runs(problem, findings)
        findings.raise_errors()
    if calendars := [stops for stops in map(setup_downtime, problem.by_line) if stops]:
        horizon = horizon_of(problem)
        for stops in calendars:
            check_repeats(stops, horizon)
    warnings = tuple(dict.fromkeys(findings.warnings))
    actuals = rounded_actuals(actuals, problem.precision)
    return replace(problem, reading_warnings=warnings, actuals=actuals)


def _names_lines(draft: Draft) -> bool:
    jobs = (job for job in draft.jobs if isinstance(job, JobDraft))
    has_on = any(one.on for one in draft.classes) or any(job.on for job in jobs)
    return has_on or bool(draft.lines or draft.line_tables)


def _orders(
    draft: Draft, classes: Mapping[str, CheckedClass], dates: EndDates, findings: Findings
) -> list[Order]:
    if not draft.jobs:
        message = "the problem has no jobs" if draft.classes else "the file describes no problem"
        findings.error(draft.top, message, 'begin with "class A { job 1 time 6 deadline 21 }"')
    written = (job for job in draft.jobs if isinstance(job, JobDraft))
    if not _names_lines(draft):
        return checked_orders(written, classes, dates, None, findings)
    from bseq.formats.checking.line_times import LineTimes

    line_times = LineTimes(draft, classes, dates.clock, findings)
    orders = checked_orders(written, classes, dates, line_times, findings)
    line_times.warn_of_unlisted()
    return orders


def _general_setups(
    draft: Draft,
    classes: Mapping[str, CheckedClass],
    orders: list[Order],
    clock: Clock,
    findings: Findings,
) -> SetupResolver:
    """Where there are several lines, each is checked for gaps once it has its own setups."""
    setups = SetupResolver({name: one.attributes for name, one in classes.items()}, clock, findings)
    setups.apply(draft.setups)
    if not any(block.cleans for block in draft.blocks):
        setups.refuse_marks("the problem")
    if len(draft.lines) < 2:
        in_use = {order.job.job_class for order in orders}
        used = [name for name in classes if name in in_use]
        past = {run.job_class for run in draft.last_run}
        setups.check_gaps(Scope([name for name in classes if name not in past], used), findings)
        check_last_run(draft.last_run, setups, used)
    return setups


def _on_a_grid(
    problem: Problem,
    precision: Number | None,
    orders: list[Order],
    by_order: Mapping[str, list[Job]],
    findings: Findings,
) -> Problem:
    given = (by_order[order.job.name] for order in orders if order.earliness_is_given)
    own_earliness = {job.name for jobs in given for job in jobs}
    if precision:
        return rounded(problem, precision, own_earliness)
    worked_out = any(order.time_is_worked_out for order in orders)
    return solvable(problem, worked_out, own_earliness, findings)


def _setting(
    words: list[Word],
    what: str,
    reader: Callable[[Word, Clock], Number],
    clock: Clock,
    findings: Findings,
) -> Number | None:
    at_most_one(words, what, findings)
    with findings.collecting():
        return reader(words[0], clock) if words else None
    return None


def _precision(word: Word, clock: Clock) -> Number:
    if step := values.duration(word, clock):
        return step
    raise word.error("a precision cannot be 0", "give a step such as 0.01, or leave it out")


def _class_order(words: list[Word], findings: Findings) -> str | None:
    """`free` or `date`, where one is stated."""
    for word in words[1:]:
        if word.key != words[0].key:
            message = (
                f'"order free" and "order by date" are both given, one on line {words[0].line}'
            )
            findings.error(word, message, "keep one")
    return words[0].key if words else None
