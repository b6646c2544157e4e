"""A minimal set of jobs and requirements that cannot all hold."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeVar

from bseq.core.problem import Problem
from bseq.core.result import Conflict, Requirement
from bseq.core.rules.lines import lines_for
from bseq.core.task import Task
from bseq.core.words import listed, printable
from bseq.modelling.matching import shortcut
from bseq.modelling.scaling import Scaled
from bseq.questions.parts import JOB, LONG_SETUP, Part, parts_of, without
from bseq.solving.budget import Budget, Choices
from bseq.solving.overload import CREW_IS_THE_LIMIT, full, only_these_lines, plain_reason
from bseq.solving.solve import solve

_Part = TypeVar("_Part")
_SHARE_OF_A_TEST = 0.25
# A conflict with one of these is about more than a lack of time.
_ABOUT_ORDER = {"forbidden", "precedence", "free_order", "cap"}


def find_conflict(problem: Problem, choices: Choices, budget: Budget) -> Conflict:
    """The problem must be infeasible."""
    search = _Search(problem, choices, budget)
    parts = search.shrink(keep_others=False)
    if _has_detours(problem, parts) and not search.infeasible(parts, keep_others=True):
        parts = search.shrink(keep_others=True)
    core = search.only(parts, keep_others=False)
    place = {job.name: index for index, job in enumerate(problem.jobs)}
    jobs = sorted((p for p in parts if p.kind == JOB), key=lambda p: place[str(p.demand.key)])
    rules = [part for part in parts if part.kind != JOB]
    requirements = tuple(requirement_of(part, problem) for part in (*jobs, *rules))
    summary = printable(_summary(problem, core, rules, search.sure))
    return Conflict(summary, tuple(job.name for job in core.jobs), requirements, search.sure)


def _has_detours(problem: Problem, parts: list[Part]) -> bool:
    """Whether a job that was taken away may have been a short cut between two that conflict."""
    task = Task(problem, None)
    keep_the_triangle = {"release", "due", "optional", "free_order", "precedence"}
    if any(part.kind == "cap" for part in parts) or {*task.features} - {"cap", *keep_the_triangle}:
        return True
    return shortcut(Scaled(task, coarse=True)) is not None


class _Search:
    def __init__(self, problem: Problem, choices: Choices, budget: Budget) -> None:
        self.problem, self.choices, self.budget = problem, choices, budget
        self.parts = list(parts_of(problem))
        self.sure = True
        self._known: dict[tuple[frozenset[Part], bool], bool] = {}

    def only(self, parts: Iterable[Part], keep_others: bool) -> Problem:
        return without(self.problem, set(self.parts).difference(parts), keep_others)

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

    def plainly_infeasible(self, parts: list[Part], keep_others: bool) -> bool:
        if self.budget.spent or not (problem := self.only(parts, keep_others)).jobs:
            return False
        return plain_reason(Scaled(Task(problem, None), coarse=True)) is not None

    def shrink(self, keep_others: bool) -> list[Part]:
        """Every step keeps a set that is proven infeasible, so stopping early is safe."""
        parts = self.parts
        # What can go without a solver goes first, since solvers may use up the time.
        if self.plainly_infeasible(parts, keep_others):
            parts = _shrunk(parts, partial(self.plainly_infeasible, keep_others=keep_others))
        return _shrunk(parts, partial(self.infeasible, keep_others=keep_others))


def _shrunk(parts: list[Part], conflicts: Callable[[list[Part]], bool]) -> list[Part]:
    rules = [part for part in parts if part.kind != JOB]
    jobs = without_needless([part for part in parts if part.kind == JOB], rules, conflicts)
    size = None
    while size != (size := len(jobs) + len(rules)):
        rules = without_needless(rules, jobs, conflicts)
        jobs = without_needless(jobs, rules, conflicts)
    return jobs + rules


def without_needless(
    parts: list[_Part], fixed: list[_Part], conflicts: Callable[[list[_Part]], bool]
) -> list[_Part]:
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


def requirement_of(part: Part, problem: Problem) -> Requirement:
    at, text = part.demand.origin, printable(part.text(problem))
    return Requirement(text, at.file, at.line) if at else Requirement(text)


def _summary(problem: Problem, core: Problem, rules: list[Part], minimal: bool) -> str:
    if reason := plain_reason(Scaled(Task(core, None), coarse=True), problem):
        return reason
    if long := next((part for part in rules if part.kind == LONG_SETUP), None):
        return long.text(problem)
    names = [job.name for job in core.jobs]
    text = f"{listed(names, most=8)} cannot all be scheduled under these rules, setups included"
    if len(names) == 1:
        text = f"{names[0]} cannot be scheduled under these rules"
    # Only of a minimal conflict is each part known to matter.
    kinds = {part.kind for part in rules} if minimal else set()
    if "crew" in kinds:
        return f"{CREW_IS_THE_LIMIT}: {text}"
    lines = {line for job in core.jobs for line in lines_for(core, job)}
    if "lines" not in kinds or len(lines) == len(problem.lines):
        return text
    crowded = f", and {full(lines)}" if names[1:] and kinds.isdisjoint(_ABOUT_ORDER) else ""
    return f"{only_these_lines(problem, lines, names)}{crowded}: {text}"
