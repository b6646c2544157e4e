"""The parts of a problem that a conflict is made of, and the problem without some of them."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from bseq.core.downtime import longest_shift
from bseq.core.features import may_pause
from bseq.core.objective import SATISFY
from bseq.core.plant import Line
from bseq.core.problem import Job, Problem, all_setups, setup_downtime
from bseq.core.rules import RULE_NAMED, RULES
from bseq.core.rules.rule import Demand
from bseq.core.words import listed
from bseq.solving.overload import fits_no_shift

JOB, LONG_SETUP = "job", "long setup"


class Part(NamedTuple):
    """A job, a long setup, or a demand of the rule that `kind` names. It may be of some `lines`."""

    kind: str
    demand: Demand
    lines: tuple[int, ...] = ()

    def text(self, problem: Problem) -> str:
        if not self.lines or len(problem.lines) < 2:
            return self.demand.text
        names = listed([problem.lines[line].name for line in self.lines])
        where = "every line" if len(self.lines) == len(problem.lines) else names
        return f"on {where}, {self.demand.text}"


def parts_of(problem: Problem) -> Iterator[Part]:
    """Jobs come last, the most urgent first: the search prefers a conflict of early parts.

    That a job cannot run on a line says more than what would hinder it there.
    """
    for rule in sorted(RULES, key=lambda rule: rule.name != "lines"):
        if rule.varies_by_line:
            yield from _by_line(rule.name, map(rule.demands, problem.by_line))
        else:
            yield from (Part(rule.name, demand) for demand in rule.demands(problem))
    yield from _by_line(LONG_SETUP, map(_long_setups, problem.by_line))
    for job in sorted(problem.jobs, key=lambda job: (job.deadline is None, job.deadline or 0)):
        yield Part(JOB, Demand(job.name, _job_text(job, problem), job.origin))


def _by_line(kind: str, demands: Iterable[Iterable[Demand]]) -> Iterator[Part]:
    """What one statement asks of several lines is one part."""
    lines: dict[Demand, list[int]] = {}
    for line, own in enumerate(demands):
        for demand in own:
            lines.setdefault(demand, []).append(line)
    return (Part(kind, demand, tuple(own)) for demand, own in lines.items())


def _long_setups(seen: Problem) -> Iterator[Demand]:
    stops = setup_downtime(seen)
    longest = None if may_pause(seen)(None) else longest_shift(stops)
    for (before, after), setup in () if longest is None else seen.possible_setups.items():
        if setup.time > (longest or 0) and not setup.forbidden:
            takes = f"the setup {before} -> {after} takes {seen.clock.duration(setup.time)}"
            text = f"{takes}, and {fits_no_shift(seen, stops)}"
            yield Demand((before, after), text, setup.time_origin)


def _job_text(job: Job, problem: Problem) -> str:
    clock, times = problem.clock, [problem.clock.duration(job.time)]
    if len({*job.times} - {None}) > 1:
        by_line = zip(job.times, problem.lines, strict=True)
        times = [f"{clock.duration(t)} on {line.name}" for t, line in by_line if t is not None]
    facts = [f"takes {listed(times, 'or')}"]
    facts += [f"is released at {clock.moment(job.release)}"] if job.release > 0 else []
    facts += [f"is due at {clock.moment(job.due)}"] if job.due is not None and problem.caps else []
    facts += [] if job.deadline is None else [f"must end by {clock.moment(job.deadline)}"]
    return f"job {job.name} of class {job.job_class} {listed(facts)}"


def without(problem: Problem, gone: Collection[Part], keep_jobs: bool) -> Problem:
    """With `keep_jobs`, the jobs that are gone stay, but need not run."""
    excused = {part.demand.key for part in gone if part.kind == JOB}
    jobs = tuple(
        replace(job, penalty=0) if job.name in excused else job
        for job in problem.jobs
        if keep_jobs or job.name not in excused
    )
    names = {job.name for job in jobs}
    precedences = tuple(rule for rule in problem.precedences if {rule.before, rule.after} <= names)
    problem = replace(problem, jobs=jobs, objective=SATISFY, precedences=precedences)
    if len(problem.lines) < 2:
        return _eased(problem, gone)
    problem = _eased(problem, [part for part in gone if not part.lines])
    return _eased_by_line(problem, [part for part in gone if part.lines])


def _eased(problem: Problem, gone: Iterable[Part]) -> Problem:
    keys: dict[str, set[Hashable]] = defaultdict(set)
    for part in gone:
        keys[part.kind].add(part.demand.key)
    if keys[LONG_SETUP]:
        long = ((pair, one) for pair, one in problem.setups.items() if pair in keys[LONG_SETUP])
        quick = {pair: replace(setup, time=0) for pair, setup in long}
        problem = replace(problem, setups=all_setups(problem).changed(quick))
    for rule in RULES:
        problem = rule.without(problem, keys[rule.name]) if keys[rule.name] else problem
    return problem


def _eased_by_line(problem: Problem, gone: Collection[Part]) -> Problem:
    """Each line then has as its own all that holds on it."""
    if not gone:
        return problem
    lines, eased = [], dict[Hashable, Problem]()
    for number, (line, seen) in enumerate(zip(problem.lines, problem.by_line, strict=True)):
        parts = frozenset(part for part in gone if number in part.lines)
        # Lines that were alike stay so, and share their tables.
        if (key := (id(seen), parts)) not in eased:
            eased[key] = _eased(seen, parts)
        own = eased[key]
        stated = tuple(one for one in own.statements if RULE_NAMED[one.rule].varies_by_line)
        lines.append(Line(line.name, own.setups, own.downtime, stated, own.clean, line.origin))
    shared = tuple(one for one in problem.statements if not RULE_NAMED[one.rule].varies_by_line)
    return replace(
        problem, lines=tuple(lines), setups={}, downtime=(), statements=shared, clean=None
    )
