"""A schedule from anywhere: a result, a table, or a list of job names."""

import os
import re
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path

from bseq.core import limits
from bseq.core.errors import Fault, InputError
from bseq.core.numbers import Number, common_unit, simplest
from bseq.core.problem import Problem, all_setups
from bseq.core.rules import RULES
from bseq.core.setups import Ranked
from bseq.core.words import quoted
from bseq.formats.checking.actuals import finished_too_soon
from bseq.formats.checking.rounding import nearest
from bseq.formats.files.decoding import read_text
from bseq.formats.results.documents import plan_in_json
from bseq.formats.results.entries import Entry, GivenPlan
from bseq.formats.results.orders import is_an_order, order_in_text
from bseq.formats.results.remedies import for_schedule
from bseq.formats.source import TextSource, Word
from bseq.formats.tables.delimited import delimited_sheet
from bseq.formats.tables.opening import read_sheets
from bseq.formats.tables.plan_headers import fit_for_plan, stated_columns
from bseq.formats.tables.plans import is_list_of_names, plan_in_sheets

_JOB_HEADER = re.compile(r'(?im)(^|[,;|\t])[ \xa0"“]*job[ \xa0"”]*($|[,;|\t])')


def read_schedule(
    source: str,
    problem: Problem,
    columns: Mapping[str, str],
    warnings: list[Fault],
    *,
    replanning: bool = False,
) -> GivenPlan:
    """`source` is a file, or else names parted by commas or spaces.

    `columns` gives a table's own header for a field, and under "sheet" the name of a sheet.
    `warnings` also gets a note for the rows that are passed over. When `replanning`, the plan may
    be from another day: it has jobs that have left, another time 0, and what really happened.
    """
    doubts: list[Fault] = []
    try:
        plan = _plan(source, problem, columns, doubts, replanning)
    except InputError as error:
        raise InputError(list(map(for_schedule, error.faults))) from None
    warnings += map(for_schedule, doubts)
    return plan


def _plan(
    source: str,
    problem: Problem,
    columns: Mapping[str, str],
    warnings: list[Fault],
    replanning: bool,
) -> GivenPlan:
    path = Path(source)
    may_be_names = not (path.suffix or replanning)
    if not os.path.exists(path) and (is_an_order(source, problem) or may_be_names):
        return GivenPlan(order_in_text(TextSource("<order>", source), problem))
    in_workbook = path.suffix.lower() in (".xlsx", ".xlsm")
    is_table = path.suffix.lower() in (".csv", ".tsv")
    text = "" if in_workbook else read_text(path, warnings)
    if text.lstrip().startswith(("{", "[")):
        plan = plan_in_json(text, source, problem, warnings, replanning)
    elif in_workbook or columns or _has_header(text, source, is_table, problem):
        top = Word("", TextSource(source, ""), 1, 1)
        options = {"sheet": top._replace(text=columns["sheet"])} if "sheet" in columns else {}
        sheets = read_sheets(path, top, options, [])
        renamed = stated_columns(columns, top)
        plan = plan_in_sheets(sheets, top, problem, renamed, warnings, replanning)
    else:
        plan = GivenPlan(order_in_text(TextSource(source, text), problem))
    plan = plan._replace(entries=[_with_actuals(entry, problem) for entry in plan.entries])
    untimed = [entry for entry in plan.entries if not entry.is_timed]
    if 0 < len(untimed) < len(plan.entries):
        message = f"job {quoted(untimed[0].job)} has no times, while others have"
        raise InputError(message, "give every job a start or an end, or none", untimed[0].origin)
    return _on_grid(plan, problem)


def _with_actuals(entry: Entry, problem: Problem) -> Entry:
    """They round as the problem's own do, and time a job that was never planned."""
    started, finished = entry.started, entry.finished
    if started is not None and finished is not None and finished < started:
        raise finished_too_soon(entry.job, entry.origin)
    started, finished = nearest(started, problem.precision), nearest(finished, problem.precision)
    entry = entry._replace(started=started, finished=finished)
    return entry if entry.is_timed else entry._replace(start=started, end=finished)


def _has_header(text: str, file: str, is_table: bool, problem: Problem) -> bool:
    if _JOB_HEADER.search(text) and (is_table or "job" not in problem.job_named):
        return True
    try:
        sheet = delimited_sheet(text, file, limits.TABLE_ROWS)
    except InputError:
        return False
    return fit_for_plan(problem, (), sheet) > 0 or (
        is_table and not is_list_of_names(sheet, problem)
    )


def _on_grid(plan: GivenPlan, problem: Problem) -> GivenPlan:
    """A file holds 1/3 as 0.333..., and a date to the second. Undo that rounding, and no more."""
    times = {t for job in problem.jobs for t in (job.time, job.release, job.due, job.deadline)}
    times.update(job.fixed for job in problem.jobs)
    for seen in {id(one): one for one in (problem, *problem.by_line)}.values():
        times.update(Ranked.of(all_setups(seen).time.values).values)
        times.update(*(rule.other_times(seen) for rule in RULES))
    steps = common_unit(time for time in times if time is not None).denominator
    tolerance = Fraction(1, 7200) if problem.clock.start and 3600 % steps else Fraction(1, 10**9)

    def snapped(time: Number) -> Number:
        near = Fraction(round(time * steps), steps)
        return simplest(near if abs(near - time) <= max(tolerance, abs(near) / 10**14) else time)

    return plan.with_times(snapped)
