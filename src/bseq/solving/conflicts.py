"""A minimal set of jobs and requirements that cannot all hold."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from bseq.core.downtime import longest_shift
from bseq.core.errors import Location
from bseq.core.features import possible_setups
from bseq.core.objective import SATISFY
from bseq.core.problem import Job, Problem
from bseq.core.result import Conflict, Requirement
from bseq.core.task import Task
from bseq.core.words import listed, printable
from bseq.modelling.matching import shortcut
from bseq.modelling.scaling import Scaled
from bseq.solving.budget import Budget, Choices
from bseq.solving.overload import fits_no_shift, plain_reason
from bseq.solving.solve import solve

_SHARE_OF_A_TEST = 0.25


class Part(NamedTuple):
    """What can be taken away. `key` is a name, an index or a pair of classes."""

    kind: str
    key: object


def find_conflict(problem: Problem, choices: Choices, budget: Budget) -> Conflict:
    """The problem must be infeasible."""
    search = _Search(problem, choices, budget)
    parts = search.shrink(list(_parts(problem)), keep_others=False)
    # A job that was taken away may have been a short cut between two that conflict.
    scaled = Scaled(Task(problem, None), coarse=True)
    capped = any(part.kind == "cap" for part in parts)
    detours = (
        capped or problem.downtime or {"forbidden", "cleaning", "teardown"} & set(scaled.features)
    )
    if (detours or shortcut(scaled)) and not search.infeasible(parts, keep_others=True):
        parts = search.shrink(list(_parts(problem)), keep_others=True)
    core = search.only(parts, keep_others=False)
    requirements = tuple(_requirements(problem, parts))
    return Conflict(_summary(core), tuple(job.name for job in core.jobs), requirements, search.sure)


def _parts(problem: Problem) -> Iterator[Part]:
    """Jobs come last, the most urgent first: the search prefers a conflict of early parts."""
    if not problem.free_order:
        yield Part("order", None)
    yield from (Part("downtime", index) for index in range(len(problem.downtime)))
    yield from (Part("ban", pair) for pair, setup in problem.setups.items() if setup.forbidden)
    yield from (Part("long setup", pair) for pair in _long_setups(problem))
    yield from (Part("precedence", index) for index in range(len(problem.precedences)))
    yield from (Part("cap", index) for index in range(len(problem.caps)))
    urgent_first = sorted(problem.jobs, key=lambda job: (job.deadline is None, job.deadline or 0))
    yield from (Part("job", job.name) for job in urgent_first)


def _long_setups(problem: Problem) -> list[tuple[str, str]]:
    longest = longest_shift(problem.downtime)
    setups = () if longest is None else possible_setups(problem)
    return [(a, b) for a, b, setup in setups if setup.time > (longest or 0) and not setup.forbidden]


class _Search:
    def __init__(self, problem: Problem, choices: Choices, budget: Budget) -> None:
        self.problem, self.choices, self.budget = problem, choices, budget
        self.sure = True
        self._known: dict[tuple[frozenset[Part], bool], bool] = {}

    def only(self, parts: Iterable[Part], keep_others: bool) -> Problem:
        """With `keep_others`, the other jobs stay, but need not run."""
        problem, kept = self.problem, set(parts)
        jobs = tuple(
            job if Part("job", job.name) in kept else replace(job, penalty=0)
            for job in problem.jobs
            if keep_others or Part("job", job.name) in kept
        )
        names = {job.name for job in jobs}
        lifted = {
            pair: replace(setup, forbidden=False)
            for pair, setup in problem.setups.items()
            if setup.forbidden and Part("ban", pair) not in kept
        }
        for pair in _long_setups(problem):
            if Part("long setup", pair) not in kept:
                lifted[pair] = replace(problem.setups[pair], time=0)
        return replace(
            problem,
            jobs=jobs,
            objective=SATISFY,
            free_order=Part("order", None) not in kept,
            setups={**problem.setups, **lifted},
            precedences=tuple(
                rule
                for index, rule in enumerate(problem.precedences)
                if Part("precedence", index) in kept and {rule.before, rule.after} <= names
            ),
            caps=tuple(cap for i, cap in enumerate(problem.caps) if Part("cap", i) in kept),
            downtime=tuple(
                one for i, one in enumerate(problem.downtime) if Part("downtime", i) in kept
            ),
        )

    def infeasible(self, parts: list[Part], keep_others: bool) -> bool:
        """Only on proof. Without an answer the parts stay, so the set is still a conflict."""
        key = frozenset(parts), keep_others
        if key not in self._known:
            status = "unknown"
            if not self.budget.spent:
                problem = self.only(parts, keep_others)
                share = self.budget.part(_SHARE_OF_A_TEST)
                status = solve(problem, self.choices, share).status if problem.jobs else "feasible"
            self.sure = self.sure and status != "unknown"
            self._known[key] = status == "infeasible"
        return self._known[key]

    def shrink(self, parts: list[Part], keep_others: bool) -> list[Part]:
        """Every step keeps a set that is proven infeasible, so stopping early is safe."""

        def conflicts(kept: list[Part]) -> bool:
            return self.infeasible(kept, keep_others)

        rules = [part for part in parts if part.kind != "job"]
        jobs = _without_needless([part for part in parts if part.kind == "job"], rules, conflicts)
        size = None
        while size != (size := len(jobs) + len(rules)):
            rules = _without_needless(rules, jobs, conflicts)
            jobs = _without_needless(jobs, rules, conflicts)
        return jobs + rules


def _without_needless(
    parts: list[Part], fixed: list[Part], conflicts: Callable[[list[Part]], bool]
) -> list[Part]:
    """Take away ever smaller runs of parts, from the last to the first."""
    run = len(parts)
    while run:
        end = len(parts)
        while end > 0:
            start = max(0, end - run)
            if conflicts(fixed + (fewer := parts[:start] + parts[end:])):
                parts = fewer
            end = start
        run = 0 if run == 1 else min(len(parts), (run + 1) // 2)
    return parts


def _requirement(text: str, origin: Location | None) -> Requirement:
    return Requirement(
        printable(text), origin.file if origin else None, origin.line if origin else None
    )


def _job_text(job: Job, problem: Problem) -> str:
    clock = problem.clock
    facts = [f"takes {clock.duration(job.time)}"]
    facts += [f"is released at {clock.moment(job.release)}"] if job.release > 0 else []
    facts += [f"is due at {clock.moment(job.due)}"] if job.due is not None and problem.caps else []
    facts += [] if job.deadline is None else [f"must end by {clock.moment(job.deadline)}"]
    return f"job {job.name} of class {job.job_class} {listed(facts)}"


def _long_setup_text(problem: Problem, before: str, after: str) -> str:
    takes = problem.clock.duration(problem.setup(before, after).time)
    return f"the setup {before} -> {after} takes {takes}, and {fits_no_shift(problem)}"


def _requirements(problem: Problem, parts: list[Part]) -> Iterator[Requirement]:
    kept, at = set(parts), problem.clock.moment
    for job in problem.jobs:
        if Part("job", job.name) in kept:
            yield _requirement(_job_text(job, problem), job.origin)
    if Part("order", None) in kept:
        yield Requirement(
            'the jobs of a class run in the order of their dates ("order free" lifts this)'
        )
    for index, rule in enumerate(problem.precedences):
        if Part("precedence", index) in kept:
            yield _requirement(f"job {rule.before} must run before job {rule.after}", rule.origin)
    for (before, after), setup in problem.setups.items():
        if Part("ban", (before, after)) in kept:
            yield _requirement(f"the changeover {before} -> {after} is forbidden", setup.ban_origin)
        if Part("long setup", (before, after)) in kept:
            yield _requirement(_long_setup_text(problem, before, after), setup.time_origin)
    for index, stop in enumerate(problem.downtime):
        if Part("downtime", index) in kept:
            again = f", every {problem.clock.duration(stop.every)}" if stop.every else ""
            yield _requirement(
                f"the machine is down from {at(stop.start)} to {at(stop.end)}{again}", stop.origin
            )
    for index, cap in enumerate(problem.caps):
        if Part("cap", index) in kept:
            yield _requirement(f"the schedule must keep {cap}", cap.origin)


def _summary(core: Problem) -> str:
    if reason := plain_reason(Scaled(Task(core, None), coarse=True)):
        return reason
    if long := _long_setups(core):
        return printable(_long_setup_text(core, *long[0]))
    names = listed([printable(job.name) for job in core.jobs], most=8)
    if len(core.jobs) == 1:
        return f"{names} cannot be scheduled under these rules"
    return f"{names} cannot all be scheduled under these rules, setups included"
