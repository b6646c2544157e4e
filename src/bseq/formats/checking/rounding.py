"""A problem's times to whole steps. Rounding never gives a schedule more room than it has."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from fractions import Fraction

from bseq.core import limits
from bseq.core.downtime import Downtime
from bseq.core.errors import InputError
from bseq.core.numbers import Number, simplest
from bseq.core.problem import Cap, Job, Problem, all_setups
from bseq.core.rules.cap import capped_time


def rounded(problem: Problem, step: Number, own_earliness: Collection[str]) -> Problem:
    """The earliness rate follows the rounded time, except for the jobs in `own_earliness`."""
    holding = {job_class.name: job_class.holding for job_class in problem.classes}

    def rounded_job(job: Job) -> Job:
        time = _up(job.time, step)
        follows = job.name not in own_earliness
        return replace(
            job,
            time=time,
            release=_up(job.release, step),
            due=job.due and _down(job.due, step),
            deadline=job.deadline and _down(job.deadline, step),
            earliness=simplest(holding[job.job_class] * time) if follows else job.earliness,
        )

    return replace(
        problem,
        jobs=tuple(map(rounded_job, problem.jobs)),
        setups=all_setups(problem).with_times(lambda time: _up(time, step)),
        caps=tuple(_rounded_cap(cap, step) for cap in problem.caps),
        downtime=tuple(stop for rule in problem.downtime for stop in _outward(rule, step)),
        precision=step,
    )


def _down(time: Number, step: Number) -> Number:
    return simplest(time // step * step)


def _up(time: Number, step: Number) -> Number:
    return time and -_down(-time, step)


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
    ends = [_up(rule.end + turn * every, step) for turn in range(turns)]
    if every and all(end >= start for end, start in zip(ends, starts[1:], strict=True)):
        message = "rounded to the precision, this downtime never ends"
        raise InputError(message, "use a finer precision", rule.origin)
    for start, end in zip(starts, ends, strict=False):
        yield Downtime(start, end, simplest(every * turns) or None, rule.origin)
