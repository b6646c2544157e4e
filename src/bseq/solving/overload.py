"""Infeasibility that is plain without a solver, in a planner's words."""

from collections.abc import Collection, Iterator, Sequence
from functools import cache
from graphlib import CycleError, TopologicalSorter

from bseq.core.downtime import Downtime, longest_shift
from bseq.core.problem import Problem
from bseq.core.rules.clean import wear_text
from bseq.core.words import listed, printable
from bseq.modelling.scaling import Scaled
from bseq.solving.board import Board
from bseq.solving.bounds.changeovers import Changeovers
from bseq.solving.bounds.pools import Load, Pool, crew_pool, line_pools
from bseq.solving.bounds.reach import Reach
from bseq.solving.methods import LOAD_TEST
from bseq.timing.step import run_from

CREW_IS_THE_LIMIT = "the crew is the limit"


def refute_plainly(board: Board, scaled: Scaled) -> bool:
    if reason := plain_reason(scaled):
        board.declare_infeasible(LOAD_TEST, reason)
    return board.infeasible


def plain_reason(scaled: Scaled, whole: Problem | None = None) -> str | None:
    """`whole` is the problem that this one is a part of."""
    needed = [job for job, facts in enumerate(scaled.instance.jobs) if not facts.optional]
    reason = (
        _circle(scaled, needed)
        or _too_long(scaled, needed)
        or _overload(scaled, needed, whole or scaled.problem)
    )
    return reason and printable(reason)


def _names(scaled: Scaled, jobs: Sequence[int]) -> str:
    return listed([scaled.jobs[job].name for job in jobs], most=8)


def _circle(scaled: Scaled, needed: list[int]) -> str | None:
    instance = scaled.instance
    if not instance.precedences:
        return None
    graph: TopologicalSorter[int] = TopologicalSorter()
    running = set(needed)
    for first, second in (*instance.precedences, *_class_order(scaled, needed)):
        if first in running and second in running:
            graph.add(second, first)
    try:
        graph.prepare()
    except CycleError as error:
        circle = error.args[1][:-1]
        lines = (line for line, may in enumerate(instance.may_run) if any(may[j] for j in circle))
        # Jobs that take no time can run at one moment, on different lines.
        if any(scaled.jobs[job].time for job in circle) or len(list(lines)) == 1:
            return f"{_names(scaled, circle)} must each run before the next, in a circle"
    return None


def _class_order(scaled: Scaled, needed: list[int]) -> Iterator[tuple[int, int]]:
    """It binds only jobs that are sure to share a line."""
    instance, last = scaled.instance, dict[tuple[int, int], int]()
    for job in needed if instance.ordered else ():
        lines = [line for line, may_run in enumerate(instance.may_run) if may_run[job]]
        if len(lines) == 1:
            if (key := (instance.jobs[job].state, lines[0])) in last:
                yield last[key], job
            last[key] = job


def fits_no_shift(problem: Problem, downtime: Sequence[Downtime]) -> str:
    longest = problem.clock.duration(longest_shift(downtime) or 0)
    return f"fits into no stretch between downtime: the longest is {longest}"


def _too_long(scaled: Scaled, needed: list[int]) -> str | None:
    problem, instance, clock = scaled.problem, scaled.instance, scaled.problem.clock
    by_line, itself = problem.by_line, "the line" if problem.lines else "the machine"
    longest_on = cache(lambda line: longest_shift(by_line[line].downtime))

    def hindrance(job: int, line: int) -> str | None:
        facts, seen, longest = scaled.jobs[job], by_line[line], longest_on(line)
        time = facts.time_on(line) or 0
        if (clean := seen.clean) and not clean.counts_jobs and time > clean.after:
            run = wear_text(clean, clean.after, clock)
            return f"takes {clock.duration(time)}, and a clean is due after at most {run}"
        if longest is not None and time > longest and not facts.pausable:
            return f"takes {clock.duration(time)}, and {fits_no_shift(problem, seen.downtime)}"
        start, end = run_from(instance, line, job, instance.lines[line].ready)
        if facts.fixed is not None and scaled.time(start) != facts.fixed:
            soonest = f"cannot start before {clock.moment(scaled.time(start))}"
            return f"is fixed at {clock.moment(facts.fixed)}, but {soonest}"
        if facts.deadline is not None and scaled.time(end) > facts.deadline:
            return f"cannot end by {clock.moment(facts.deadline)}, even with {itself} to itself"
        return "fits into no stretch between downtime" if end > instance.horizon else None

    hinders = scaled.task.is_plant or {"downtime", "release"} & {*scaled.task.features}
    for job in needed if hinders else ():
        hindered: dict[str, list[str]] = {}
        for line, name in enumerate(problem.line_names):
            if instance.may_run[line][job]:
                if (why := hindrance(job, line)) is None:
                    break
                hindered.setdefault(why, []).append(name or "")
        else:
            name = scaled.jobs[job].name
            if len(by_line) == 1:
                return f"{name} {next(iter(hindered))}"
            whys = (f"on {listed(lines)} it {why}" for why, lines in hindered.items())
            return f"{name} fits on no line that can run it: {'; '.join(whys)}"
    return None


def _overload(scaled: Scaled, needed: list[int], whole: Problem) -> str | None:
    jobs = scaled.instance.jobs
    dated = [job for job in needed if scaled.jobs[job].deadline is not None]
    if not dated:
        return None
    deadlines = {job: jobs[job].deadline for job in sorted(dated, key=lambda j: jobs[j].deadline)}
    reach = Reach(scaled.instance)
    times, crew = Changeovers.times(reach), crew_pool(reach)
    for pool in (*line_pools(reach), *filter(None, [crew])):
        for load in pool.loads(times, deadlines):
            if load.work > pool.capacity.by(load.date):
                text = _Overload(scaled, pool, load, pool.among(deadlines)[: load.jobs])
                return text.of_crew() if pool is crew else text.of_lines(whole)
    return None


def only_these_lines(problem: Problem, lines: Collection[int], jobs: Collection[str]) -> str:
    """It speaks of the jobs' classes, if no other line can run any job of those."""
    names = listed([problem.lines[line].name for line in sorted(lines)])
    classes = list(dict.fromkeys(problem.job_named[name].job_class for name in jobs))
    others = [line for line in range(len(problem.lines)) if line not in lines]
    members = (job for name in classes for job in problem.chains[name])
    if any(job.time_on(line) is not None for job in members for line in others):
        return f"only {names} can run {listed(list(jobs), most=8)}"
    return f"only {names} can make {listed(classes, most=8)}"


def full(lines: Collection[int]) -> str:
    return "it is full" if len(lines) == 1 else "they are full"


class _Overload:
    def __init__(self, scaled: Scaled, pool: Pool, load: Load, jobs: list[int]) -> None:
        self.scaled, self.lines, self.jobs = scaled, pool.worth, jobs
        self.names, self.uptime = _names(scaled, jobs), pool.capacity.by(load.date)
        self.deadline = scaled.jobs[jobs[-1]].deadline or 0
        self.work = f"{self._length(load.work)} by {scaled.problem.clock.moment(self.deadline)}"
        self.cleans = any(scaled.instance.lines[line].has_cleans for line in pool.worth)

    def _length(self, steps: int) -> str:
        clock = self.scaled.problem.clock
        return clock.duration(self.scaled.time(steps)) + ("" if clock.start else " time units")

    def of_crew(self) -> str:
        chores = f"the setups{' and cleans' * self.cleans} of {self.names} need {self.work}"
        return f"{CREW_IS_THE_LIMIT}: {chores}, and it can do {self._length(self.uptime)}"

    def of_lines(self, whole: Problem) -> str:
        scaled, lines, up = self.scaled, self.lines, f"up for {self._length(self.uptime)}"
        needs = f"{self.names} need{'s' * (len(self.jobs) == 1)} {self.work}"
        text = f"{needs}, setups{' and cleans' * self.cleans} included"
        if len(lines) > 1:
            text += f", and together they are {up}"
        elif scaled.time(self.uptime) < self.deadline:
            text += f", and the {'line' if whole.lines else 'machine'} is {up}"
        if len(whole.lines) < 2:
            return text
        if len(lines) == len(whole.lines):
            return f"the lines are full: {text}"
        names = [scaled.jobs[job].name for job in self.jobs]
        return f"{only_these_lines(whole, lines, names)}, and {full(lines)}: {text}"
