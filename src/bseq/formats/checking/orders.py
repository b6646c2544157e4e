"""Job drafts to orders: jobs as they are written, before any is split into lots."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from bseq.core import limits
from bseq.core.clock import Clock
from bseq.core.numbers import Number, simplest
from bseq.core.objective import Objective
from bseq.core.problem import Job, JobClass
from bseq.core.words import quoted, suggestion
from bseq.formats import values
from bseq.formats.checking.attributes import attributes_of
from bseq.formats.checking.classes import CheckedClass
from bseq.formats.checking.fields import JOB_FIELDS, Fields
from bseq.formats.checking.plain_dates import ADD_DAY_ENDS, EndDates
from bseq.formats.draft import JobDraft
from bseq.formats.names import Names
from bseq.formats.source import Findings, Word

if TYPE_CHECKING:
    from bseq.formats.checking.line_times import LineTimes

_NO_CLASS = CheckedClass(JobClass(""), {})
_MOST_WARNINGS = 10


class Work(NamedTuple):
    """What a job itself states of its length."""

    time: Number | None
    quantity: Number | None
    rate: Number | None


class Order(NamedTuple):
    """`lot` is given only where the order is larger than it."""

    job: Job
    draft: JobDraft
    lot: Number | None
    time_is_worked_out: bool
    earliness_is_given: bool


def least_and_each(times: Sequence[Number | None]) -> tuple[Number, tuple[Number | None, ...]]:
    """A job's `time` and `times`, from its time on each line."""
    least = min(time for time in times if time is not None)
    return least, () if all(time == least for time in times) else tuple(times)


def checked_orders(
    drafts: Iterable[JobDraft],
    classes: Mapping[str, CheckedClass],
    dates: EndDates,
    line_times: "LineTimes | None",
    findings: Findings,
) -> list[Order]:
    orders, names = [], Names("job", limits.JOBS, findings)
    for draft in drafts:
        named = draft.job_class
        if named.text not in classes:
            remedy = suggestion(named.text, classes)
            findings.error(named, f"no class is named {quoted(named.text)}", remedy)
        order = _order(draft, classes.get(named.text, _NO_CLASS), dates, line_times, findings)
        if names.claim(draft.name):
            orders.append(order)
    return orders


def _length(work: Work, owner: CheckedClass) -> list[Number] | None:
    """Where there are no lines."""
    rate = owner.rate if work.rate is None else work.rate
    if work.time is None and work.quantity is not None and rate is not None:
        return [simplest(Fraction(work.quantity) / (rate or 1))]
    return None if work.time is None else [work.time]


def _order(
    draft: JobDraft,
    owner: CheckedClass,
    dates: EndDates,
    line_times: "LineTimes | None",
    findings: Findings,
) -> Order:
    fields = Fields(draft.fields, JOB_FIELDS, "a job", findings)
    quantity = fields.read("quantity", values.number)
    stated_time = fields.read("time", partial(values.duration, clock=dates.clock))
    work = Work(stated_time, quantity, fields.read("rate", values.positive))
    lot = fields.read("lot", values.positive) if "lot" in fields else owner.lot
    if not (lot and quantity and quantity > lot):
        lot = None
    lengths = line_times.of(draft, work) if line_times else _length(work, owner)
    end_date = partial(dates.read, job=draft.name.text)
    deadline = fields.read("deadline", end_date)
    earliness = fields.read("earliness", values.number)
    tardiness = fields.read("tardiness", values.number)
    penalty = fields.read("penalty", values.number)
    if fields.sound:
        _check_companions(draft, fields, lengths is not None, findings)
    if deadline is not None and deadline < 0:
        word = fields.word("deadline")
        today = deadline > -24 and dates.is_guessed(word)
        remedy = ADD_DAY_ENDS if today else 'for a job that is already late, use "due"'
        findings.error(word, "this deadline is before the calendar starts", remedy)
    job_class, (time, times) = owner.job_class, least_and_each(lengths or [0])
    job = Job(
        name=draft.name.text,
        job_class=job_class.name,
        time=time,
        deadline=deadline,
        due=fields.read("due", end_date),
        release=fields.read("release", partial(values.moment, clock=dates.clock)) or 0,
        earliness=simplest(job_class.holding * time) if earliness is None else earliness,
        tardiness=1 if tardiness is None else tardiness,
        penalty=(penalty or 0) if "optional" in fields else None,
        pausable="pausable" in fields,
        origin=draft.name.location,
        quantity=quantity,
        notes=draft.notes,
        times=times,
        fixed=fields.read("fixed", partial(_fixed_start, clock=dates.clock, findings=findings)),
        attributes=attributes_of(draft.attributes, draft.cells, dates.clock, findings),
    )
    by_rate = draft.name.text in line_times.by_rate if line_times else stated_time is None
    return Order(job, draft, lot, lot is not None or by_rate, earliness is not None)


def _fixed_start(word: Word, clock: Clock, findings: Findings) -> Number:
    time = values.signed_moment(word, clock)
    if time < 0:
        before = "the calendar starts" if clock.start else "time 0"
        remedy = 'for a job that has begun, use "started"'
        raise word.error(f"this fixed start is before {before}", remedy)
    if values.is_plain_date(word.text) and len(findings.warnings) < _MOST_WARNINGS:
        message = "this fixed start has no time of day, which is taken as 00:00"
        findings.warn(word, message, f"add it, as in {word.text} 06:00")
    return time


def _check_companions(draft: JobDraft, fields: Fields, has_time: bool, findings: Findings) -> None:
    if not has_time:
        lack, remedy = "no time", 'add "time 6", or a quantity and a rate'
        if "quantity" in fields:
            lack = "a quantity, but no rate and no time"
            remedy = f'add "rate 400" to it, or to class {quoted(draft.job_class.text)}'
        findings.error(draft.name, f"job {quoted(draft.name.text)} has {lack}", remedy)
    if "lot" in fields and "quantity" not in fields:
        findings.error(fields.word("lot"), "a lot size needs a quantity", 'add "quantity ..."')
    if "penalty" in fields and "optional" not in fields:
        remedy = 'write "optional penalty ..."'
        findings.error(fields.word("penalty"), "only an optional job has a penalty", remedy)
    if "tardiness" in fields and "due" not in fields:
        findings.error(fields.word("tardiness"), "tardiness needs a due date", 'add "due ..."')


def check_undated(orders: list[Order], objective: Objective, findings: Findings) -> None:
    """A job may have no date, unless its earliness counts. Among dated jobs it is likely a slip."""
    undated = [order for order in orders if order.job.target is None]
    for job, draft, *_ in undated:
        if any(field.name.key not in JOB_FIELDS for field in draft.fields):
            continue
        message = f"job {quoted(job.name)} has no deadline"
        has_room = len(findings.warnings) < _MOST_WARNINGS
        if job.earliness and "earliness" in objective.terms:
            remedy = 'add "deadline" or "due", to measure its earliness against'
            findings.error(draft.name, message, remedy)
        elif job.fixed is None and len(undated) < len(orders) and has_room:
            findings.warn(draft.name, message, "it may run at any time")
