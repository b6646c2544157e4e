"""Signs that the plan, the orders and the time do not say what the planner meant."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import takewhile

from bseq.core.errors import Fault
from bseq.core.numbers import Number
from bseq.core.problem import Job
from bseq.core.words import listed, printable
from bseq.questions.replanning.lane import PastLane
from bseq.questions.replanning.old_plan import OldPlan, Planned

_MOST_NAMED = 4
# Hours. Further than this from the plan, a date is likelier to be mistyped than meant.
_FAR = 14 * 24


def doubts_about(
    old: OldPlan, lanes: Sequence[PastLane], recorded: Collection[str], now: Number
) -> Iterator[Fault]:
    known = {*old.jobs, *old.given.rejected, *recorded}
    new = [job for job in old.problem.jobs if job.name not in known]
    yield from _far_from_the_plan(old, now)
    if other := _of_another_problem(old, now):
        yield other
    else:
        yield from _under_other_names(old, new, now)
        yield from _overdue(old, new, now)
    for lane in lanes:
        yield from _after_the_last_record(old, lane, recorded, now)


def _jobs(names: Sequence[str]) -> str:
    return printable(f"job{'s' * (len(names) > 1)} {listed(names, most=_MOST_NAMED)}")


def _far_from_the_plan(old: OldPlan, now: Number) -> Iterator[Fault]:
    if not (old.problem.clock.start and old.jobs):
        return
    at, jobs = old.problem.clock.moment, old.jobs.values()
    first, last = min(one.begins for one in jobs), max(one.end for one in jobs)
    remedy = f"check the date: now is {at(now)}"
    if now > last + _FAR:
        message = f"the plan ended at {at(last)}, so all of it is taken to have run"
        yield Fault(message, None, remedy, "warning")
    elif now < min(0, first) - _FAR:
        message = f"the plan begins only at {at(first)}, so none of it is taken to have run"
        yield Fault(message, None, remedy, "warning")


def _of_another_problem(old: OldPlan, now: Number) -> Fault | None:
    """All of a plan's jobs may have run and left. That all the others were cancelled is odd."""
    orders = {_order_of(job) for job in (*old.jobs, *old.given.rejected)}
    ahead = next((one for one in old.jobs.values() if one.begins >= now), None)
    if ahead is None or any(_order_of(job) in orders for job in old.problem.job_named):
        return None
    remedy = "give the one that was made for it, unless all of its orders have left"
    return Fault("the plan has no job of this problem", ahead.origin, remedy, "warning")


def _under_other_names(old: OldPlan, new: Sequence[Job], now: Number) -> Iterator[Fault]:
    """An order that was renamed, cut into lots or joined looks like one gone and one new."""
    lots: dict[str, list[str]] = {}
    for job in new:
        lots.setdefault(_order_of(job.name), []).append(job.name)
    for one in old.jobs.values():
        if one.begins >= now or one.job in old.problem.job_named:
            continue
        if jobs := lots.pop(_order_of(one.job), None):
            named = listed(jobs, most=_MOST_NAMED)
            message = f"job {one.job} has begun, but its order is now {named}"
            remedy = "all of that is planned anew; lower its quantity by what is made"
            yield Fault(printable(message), one.origin, remedy, "warning")
        elif like := next((job.name for job in new if _is_like(one, job)), None):
            message = f"job {one.job} has begun and left the problem, and job {like} is new"
            remedy = "if they are one, give it one name in both, or it is made again"
            yield Fault(printable(message), one.origin, remedy, "warning")


def _order_of(job: str) -> str:
    order, _, lot = job.rpartition("/")
    return order if order and lot.isdigit() else job


def _is_like(one: Planned, job: Job) -> bool:
    """The same work, and one name is the other with a tag, as in 1044 and 1044b."""
    short, long = sorted((one.job, job.name), key=len)
    if one.job_class != job.job_class or short not in long or one.end - one.start != job.time:
        return False
    before, after = (r"\d" if c.isdigit() else r"[^\W_]" for c in (short[0], short[-1]))
    return re.search(f"(?<!{before}){re.escape(short)}(?!{after})", long) is not None


def _overdue(old: OldPlan, new: Sequence[Job], now: Number) -> Iterator[Fault]:
    """A planner may strike finished work off the plan, and leave it in the orders."""
    overdue = [job for job in new if job.due is not None and job.due < now]
    if overdue and any(one.begins < now for one in old.jobs.values()):
        message = f"the plan lacks {_jobs([job.name for job in overdue])}, due before now"
        remedy = 'what it lacks is new work; what has run needs "finished", or to leave the orders'
        yield Fault(message, overdue[0].origin, remedy, "note")


def _after_the_last_record(
    old: OldPlan, lane: PastLane, recorded: Collection[str], now: Number
) -> Iterator[Fault]:
    """Where every job so far has a record, a blank more likely means that the line stood still."""
    told = list(takewhile(lambda slot: slot.job in recorded, lane.slots))
    later = [slot.job for slot in lane.slots[len(told) :] if slot.start < now]
    orders = {_order_of(slot.job) for slot in told}
    blank = [job for job in later if _order_of(job) not in orders]
    if len(orders) > 1 and blank and not any(job in recorded for job in later):
        message = f"the records end with job {printable(told[-1].job)}, so {_jobs(blank)}"
        message += f" {'are' if blank[1:] else 'is'} taken to have begun as planned"
        remedy = "what has not begun is planned anew if you delete its row from the plan"
        yield Fault(message, old.jobs[blank[0]].origin, remedy, "note")
