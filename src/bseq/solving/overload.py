"""Infeasibility that is plain without a solver."""

from bisect import bisect_right
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise

from bseq.core.downtime import longest_shift
from bseq.core.problem import Problem
from bseq.core.words import listed, printable
from bseq.modelling.scaling import Scaled
from bseq.solving.race import Race, Source

LOAD_TEST = Source("load-test", "bseq")


def refute_plainly(race: Race, scaled: Scaled) -> bool:
    if reason := plain_reason(scaled):
        race.declare_infeasible(LOAD_TEST, reason)
    return bool(reason)


def plain_reason(scaled: Scaled) -> str | None:
    needed = [job for job, optional in enumerate(scaled.optional) if not optional]
    return _circle(scaled) or _too_long(scaled, needed) or _overload(scaled, needed)


def _names(scaled: Scaled, jobs: list[int]) -> str:
    names = [printable(scaled.jobs[job].name) for job in jobs]
    return listed(names, most=8)


def _circle(scaled: Scaled) -> str | None:
    if not scaled.precedences:
        return None
    pairs = list(scaled.precedences)
    for members in () if scaled.problem.free_order else scaled.members:
        pairs += pairwise(job for job in members if not scaled.optional[job])
    graph: TopologicalSorter[int] = TopologicalSorter()
    for first, second in pairs:
        if not (scaled.optional[first] or scaled.optional[second]):
            graph.add(second, first)
    try:
        graph.prepare()
    except CycleError as error:
        return f"{_names(scaled, error.args[1][:-1])} must each run before the next, in a circle"
    return None


def fits_no_shift(problem: Problem) -> str:
    longest = problem.clock.duration(longest_shift(problem.downtime) or 0)
    return f"fits into no stretch between downtime: the longest is {longest}"


def _too_long(scaled: Scaled, needed: list[int]) -> str | None:
    clock, longest = scaled.problem.clock, longest_shift(scaled.problem.downtime)
    for job in needed if scaled.problem.downtime or any(scaled.release) else ():
        end = scaled.shifts.earliest(
            scaled.release[job], scaled.duration[job], scaled.pausable[job]
        )[1]
        deadline = scaled.jobs[job].deadline
        if (
            longest is not None
            and scaled.jobs[job].time > longest
            and not scaled.jobs[job].pausable
        ):
            takes = f"{_names(scaled, [job])} takes {clock.duration(scaled.jobs[job].time)}"
            return f"{takes}, and {fits_no_shift(scaled.problem)}"
        if end > scaled.horizon and (deadline is None or scaled.time(end) <= deadline):
            return f"{_names(scaled, [job])} fits into no stretch between downtime"
        if deadline is not None and scaled.time(end) > deadline:
            alone = "even with the machine to itself"
            return f"{_names(scaled, [job])} cannot end by {clock.moment(deadline)}, {alone}"
    return None


def _overload(scaled: Scaled, needed: list[int]) -> str | None:
    """Every class is set up from another, but for one that may come from the start."""
    setup, banned = scaled.setup_time, scaled.forbidden
    classes, down_before = range(1, len(setup)), scaled.shifts.downtime_before()
    dated = [job for job in needed if scaled.jobs[job].deadline is not None]
    dated.sort(key=scaled.deadline.__getitem__)
    seen: set[int] = set()
    work = count = saved = 0
    for deadline, group in groupby(dated, key=scaled.deadline.__getitem__):
        for job in group:
            work, count = work + scaled.duration[job], count + 1
            if (to := scaled.job_class[job]) not in seen:
                seen.add(to)
                entries = (setup[a][to] for a in classes if a != to and not banned[a][to])
                entry = min(entries, default=setup[0][to])
                work += entry
                saved = max(saved, 0 if banned[0][to] else entry - setup[0][to])
        shift = bisect_right(scaled.shifts.opens, deadline) - 1
        uptime = min(deadline, scaled.shifts.closes[shift]) - down_before[shift]
        if work - saved > uptime:
            return _need(scaled, dated[:count], work - saved, uptime)
    return None


def _need(scaled: Scaled, jobs: list[int], work: int, uptime: int) -> str:
    clock = scaled.problem.clock
    unit = "" if clock.start else " time units"
    deadline = scaled.jobs[jobs[-1]].deadline or 0
    need = f"need{'s' * (len(jobs) == 1)} {clock.duration(scaled.time(work))}{unit}"
    text = f"{_names(scaled, jobs)} {need} by {clock.moment(deadline)}, setups included"
    if scaled.time(uptime) < deadline:
        text += f", and the machine is up for {clock.duration(scaled.time(uptime))}{unit}"
    return text
