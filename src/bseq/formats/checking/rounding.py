"""A problem's times to whole steps. Rounding never gives a schedule more room than it has."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache

from bseq.core import limits
from bseq.core.actuals import Actuals
from bseq.core.downtime import Downtime
from bseq.core.errors import Fault, InputError
from bseq.core.numbers import Number, simplest
from bseq.core.plant import CleanRule, Line
from bseq.core.problem import Cap, Job, Problem, all_setups
from bseq.core.rules.cap import capped_time
from bseq.core.words import counted, quoted


def rounded(problem: Problem, step: Number, own_earliness: Collection[str]) -> Problem:
    """The earliness rate follows the rounded time, except for the jobs in `own_earliness`."""
    holding = {job_class.name: job_class.holding for job_class in problem.classes}
    up = _rounding_up(step)

    def rounded_job(job: Job) -> Job:
        time = up(job.time)
        times = tuple(None if own is None else up(own) for own in job.times)
        follows = job.name not in own_earliness
        return replace(
            job,
            time=time,
            times=() if all(own is time for own in times) else times,
            release=up(job.release),
            fixed=job.fixed and up(job.fixed),
            due=job.due and _down(job.due, step),
            deadline=job.deadline and _down(job.deadline, step),
            earliness=simplest(holding[job.job_class] * time) if follows else job.earliness,
        )

    def stops(downtime: tuple[Downtime, ...]) -> tuple[Downtime, ...]:
        return tuple(stop for rule in downtime for stop in _outward(rule, step))

    def rounded_clean(rule: CleanRule) -> CleanRule:
        after = rule.after if rule.counts_jobs else _down(rule.after, step)
        return replace(rule, time=up(rule.time), after=after)

    def rounded_line(line: Line, seen: Problem) -> Line:
        return replace(
            line,
            setups=None if line.setups is None else all_setups(seen).with_times(up),
            downtime=stops(line.downtime),
            clean=line.clean and rounded_clean(line.clean),
        )

    return replace(
        problem,
        jobs=tuple(map(rounded_job, problem.jobs)),
        setups=all_setups(problem).with_times(up),
        caps=tuple(_rounded_cap(cap, step) for cap in problem.caps),
        downtime=stops(problem.downtime),
        precision=step,
        lines=tuple(map(rounded_line, problem.lines, problem.by_line)),
        crew=problem.crew and replace(problem.crew, downtime=stops(problem.crew.downtime)),
        clean=problem.clean and rounded_clean(problem.clean),
    )


def nearest(time: Number | None, step: Number | None) -> Number | None:
    """For what has happened. Starts and ends round alike, so that jobs never come to overlap."""
    return _down(time + Fraction(step) / 2, step) if time and step else time


def rounded_actuals(actuals: Actuals, step: Number | None) -> Actuals:
    records = (
        replace(one, started=nearest(one.started, step), finished=nearest(one.finished, step))
        for one in actuals.records
    )
    return replace(actuals, records=tuple(records))


def moved_starts(exact: Problem, problem: Problem) -> Iterator[Fault]:
    """One warning for the fixed starts that rounding has moved."""
    pairs = zip(exact.jobs, problem.jobs, strict=True)
    if moved := [(old, new) for old, new in pairs if old.fixed != new.fixed]:
        (old, new), at = moved[0], problem.clock.moment
        message = (
            f"the precision moves the fixed start of job {quoted(old.name)}"
            f" from {at(old.fixed or 0)} to {at(new.fixed or 0)}"
        )
        message += f", and that of {counted(len(moved) - 1, 'other job')}" * (len(moved) > 1)
        yield Fault(message, old.origin, "fix it on a step, or use a finer precision", "warning")


def _down(time: Number, step: Number) -> Number:
    return simplest(time // step * step)


def _rounding_up(step: Number) -> Callable[[Number], Number]:
    """Equal results are one object. A plant has too many times for arithmetic on fractions."""
    top, bottom = step.numerator, step.denominator
    length: Callable[[int], Number] = cache(lambda steps: simplest(steps * step))
    return lambda time: length(-(-time.numerator * bottom // (time.denominator * top)))


def _rounded_cap(cap: Cap, step: Number) -> Cap:
    time = capped_time(cap)
    return (
        replace(cap, most=simplest(cap.most / Fraction(time) * _down(time, step))) if time else cap
    )


def _outward(rule: Downtime, step: Number) -> Iterator[Downtime]:
    """Where the period is no multiple of the step, stops round differently until the two meet."""
    every = rule.every or 0
    turns = (Fraction(every) / step).denominator
    if turns > limits.ROUNDED_STOPS:
        message = "this downtime repeats after a time that is far from a multiple of the precision"
        raise InputError(message, "round the time after which it repeats", rule.origin)
    starts = [_down(rule.start + turn * every, step) for turn in range(turns + 1)]
    ends = [-_down(-rule.end - turn * every, step) for turn in range(turns)]
    if every and all(end >= start for end, start in zip(ends, starts[1:], strict=True)):
        message = "rounded to the precision, this downtime never ends"
        raise InputError(message, "use a finer precision", rule.origin)
    for start, end in zip(starts, ends, strict=False):
        yield Downtime(start, end, simplest(every * turns) or None, rule.origin)
