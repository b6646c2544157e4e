"""Infeasibility that is plain without a solver."""

from bisect import bisect_right
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate, groupby, pairwise

from bseq.core.downtime import longest_shift
from bseq.core.problem import Problem
from bseq.core.words import listed, printable
from bseq.modelling.scaling import Scaled
from bseq.solving.board import Board
from bseq.solving.methods import LOAD_TEST
from bseq.timing.instance import START, chains_of, end_state, shifts_of
from bseq.timing.step import run_from

_LINE = 0


def refute_plainly(board: Board, scaled: Scaled) -> bool:
    if reason := plain_reason(scaled):
        board.declare_infeasible(LOAD_TEST, reason)
    return board.infeasible


def plain_reason(scaled: Scaled) -> str | None:
    needed = [job for job, facts in enumerate(scaled.instance.jobs) if not facts.optional]
    return _circle(scaled, set(needed)) or _too_long(scaled, needed) or _overload(scaled, needed)


def _names(scaled: Scaled, jobs: list[int]) -> str:
    names = [printable(scaled.jobs[job].name) for job in jobs]
    return listed(names, most=8)


def _circle(scaled: Scaled, needed: set[int]) -> str | None:
    instance = scaled.instance
    if not instance.precedences:
        return None
    pairs: list[tuple[int, int]] = list(instance.precedences)
    for chain in chains_of(instance) if instance.ordered else ():
        pairs += pairwise(job for job in chain if job in needed)
    graph: TopologicalSorter[int] = TopologicalSorter()
    for first, second in pairs:
        if first in needed and second in needed:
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
    for job in needed if {"downtime", "release"} & {*scaled.task.features} else ():
        end = run_from(scaled.instance, _LINE, job, 0).end
        deadline = scaled.jobs[job].deadline
        if (
            longest is not None
            and scaled.jobs[job].time > longest
            and not scaled.jobs[job].pausable
        ):
            takes = f"{_names(scaled, [job])} takes {clock.duration(scaled.jobs[job].time)}"
            return f"{takes}, and {fits_no_shift(scaled.problem)}"
        if end > scaled.instance.horizon and (deadline is None or scaled.time(end) <= deadline):
            return f"{_names(scaled, [job])} fits into no stretch between downtime"
        if deadline is not None and scaled.time(end) > deadline:
            alone = "even with the machine to itself"
            return f"{_names(scaled, [job])} cannot end by {clock.moment(deadline)}, {alone}"
    return None


def _overload(scaled: Scaled, needed: list[int]) -> str | None:
    """Every class is set up from another, but for one that may come from the start."""
    instance, jobs = scaled.instance, scaled.instance.jobs
    setup, banned = instance.setup_time[_LINE], instance.forbidden[_LINE]
    classes, shifts = range(START + 1, end_state(instance)), shifts_of(instance, _LINE)
    up_before = [0, *accumulate(shift.closes - shift.opens for shift in shifts)]
    dated = [job for job in needed if scaled.jobs[job].deadline is not None]
    dated.sort(key=lambda job: jobs[job].deadline)
    seen: set[int] = set()
    work = count = saved = 0
    for deadline, group in groupby(dated, key=lambda job: jobs[job].deadline):
        for job in group:
            work, count = work + instance.duration[_LINE][job], count + 1
            if (to := jobs[job].state) not in seen:
                seen.add(to)
                entries = (setup[a][to] for a in classes if a != to and not banned[a][to])
                entry = min(entries, default=setup[START][to])
                work += entry
                saved = max(saved, 0 if banned[START][to] else entry - setup[START][to])
        last = bisect_right(shifts, deadline, key=lambda shift: shift.opens) - 1
        uptime = up_before[last] + min(deadline, shifts[last].closes) - shifts[last].opens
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
