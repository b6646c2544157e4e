"""A minimal set of jobs and requirements that cannot all hold."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from bseq.core.downtime import longest_shift
from bseq.core.features import may_pause
from bseq.core.objective import SATISFY
from bseq.core.problem import Job, Problem
from bseq.core.result import Conflict, Requirement
from bseq.core.rules import RULES
from bseq.core.rules.rule import Demand
from bseq.core.task import Task
from bseq.core.words import listed, printable
from bseq.modelling.matching import shortcut
from bseq.modelling.scaling import Scaled
from bseq.solving.budget import Budget, Choices
from bseq.solving.overload import fits_no_shift, plain_reason
from bseq.solving.solve import solve

_SHARE_OF_A_TEST = 0.25


class Part(NamedTuple):
    """What can be taken away: a job, a long setup, or a demand of the rule that `kind` names."""

    kind: str
    demand: Demand


def find_conflict(problem: Problem, choices: Choices, budget: Budget) -> Conflict:
    """The problem must be infeasible."""
    search = _Search(problem, choices, budget)
    parts = search.shrink(keep_others=False)
    if _has_detours(problem, parts) and not search.infeasible(parts, keep_others=True):
        parts = search.shrink(keep_others=True)
    core = search.only(parts, keep_others=False)
    place = {job.name: index for index, job in enumerate(problem.jobs)}
    jobs = sorted((p for p in parts if p.kind == "job"), key=lambda p: place[str(p.demand.key)])
    requirements = tuple(map(_requirement, [*jobs, *(p for p in parts if p.kind != "job")]))
    return Conflict(_summary(core), tuple(job.name for job in core.jobs), requirements, search.sure)


def _has_detours(problem: Problem, parts: list[Part]) -> bool:
    """Whether a job that was taken away may have been a short cut between two that conflict."""
    task = Task(problem, None)
    keep_the_triangle = {"release", "due", "optional", "free_order", "precedence"}
    if any(part.kind == "cap" for part in parts) or {*task.features} - {"cap", *keep_the_triangle}:
        return True
    return shortcut(Scaled(task, coarse=True)) is not None


def _parts(problem: Problem) -> Iterator[Part]:
    """Jobs come last, the most urgent first: the search prefers a conflict of early parts."""
    yield from (Part(rule.name, demand) for rule in RULES for demand in rule.demands(problem))
    yield from (Part("long setup", demand) for demand in _long_setups(problem))
    for job in sorted(problem.jobs, key=lambda job: (job.deadline is None, job.deadline or 0)):
        yield Part("job", Demand(job.name, _job_text(job, problem), job.origin))


def _long_setups(problem: Problem) -> Iterator[Demand]:
    longest = None if may_pause(problem)(None) else longest_shift(problem.downtime)
    for (before, after), setup in () if longest is None else problem.possible_setups.items():
        if setup.time > (longest or 0) and not setup.forbidden:
            takes = f"the setup {before} -> {after} takes {problem.clock.duration(setup.time)}"
            yield Demand(
                (before, after),
                f"{takes}, and {fits_no_shift(problem, problem.downtime)}",
                setup.time_origin,
            )


class _Search:
    def __init__(self, problem: Problem, choices: Choices, budget: Budget) -> None:
        self.problem, self.choices, self.budget = problem, choices, budget
        self.parts = list(_parts(problem))
        self.sure = True
        self._known: dict[tuple[frozenset[Part], bool], bool] = {}

    def only(self, parts: Iterable[Part], keep_others: bool) -> Problem:
        """With `keep_others`, the other jobs stay, but need not run."""
        gone: dict[str, set[Hashable]] = defaultdict(set)
        for kind, demand in set(self.parts).difference(parts):
            gone[kind].add(demand.key)
        problem, setups = self.problem, self.problem.setups.items()
        jobs = tuple(
            replace(job, penalty=0) if job.name in gone["job"] else job
            for job in problem.jobs
            if keep_others or job.name not in gone["job"]
        )
        names = {job.name for job in jobs}
        problem = replace(
            problem,
            jobs=jobs,
            objective=SATISFY,
            setups={p: replace(s, time=0) if p in gone["long setup"] else s for p, s in setups},
            precedences=tuple(r for r in problem.precedences if {r.before, r.after} <= names),
        )
        for rule in RULES:
            problem = rule.without(problem, gone[rule.name]) if gone[rule.name] else problem
        return problem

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

    def shrink(self, keep_others: bool) -> list[Part]:
        """Every step keeps a set that is proven infeasible, so stopping early is safe."""

        def conflicts(kept: list[Part]) -> bool:
            return self.infeasible(kept, keep_others)

        rules = [part for part in self.parts if part.kind != "job"]
        jobs = _without_needless([p for p in self.parts if p.kind == "job"], rules, conflicts)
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


def _requirement(part: Part) -> Requirement:
    _, text, origin = part.demand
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


def _summary(core: Problem) -> str:
    if reason := plain_reason(Scaled(Task(core, None), coarse=True)):
        return reason
    if long := next(_long_setups(core), None):
        return printable(long.text)
    names = listed([printable(job.name) for job in core.jobs], most=8)
    if len(core.jobs) == 1:
        return f"{names} cannot be scheduled under these rules"
    return f"{names} cannot all be scheduled under these rules, setups included"
