"""Why a variant has no schedule for a problem that has one.

No job is taken away, as it is for a problem's own conflict: a rule may name the job, or need it
to stand between two others.
"""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from bseq.core.errors import InputError, UnsupportedError
from bseq.core.problem import Job, Problem
from bseq.core.result import Conflict, Repair, Requirement
from bseq.core.task import Task
from bseq.core.words import listed, printable
from bseq.modelling.catalogue import Model
from bseq.modelling.caveats import reads_times
from bseq.modelling.constraints import Constraint, constraints_of
from bseq.modelling.rendered import Rendered
from bseq.modelling.stand_ins import carried_over
from bseq.modelling.statements import names_in
from bseq.questions.conflicts import requirement_of, without_needless
from bseq.questions.parts import JOB, Part, parts_of, without
from bseq.questions.variant_trials import Trials
from bseq.solving.budget import Budget, Choices

# A rule that reads one of these would be another rule, were a deadline lifted.
_FROM_DEADLINES = {"deadline", "latest", "limit", "objective", "target", "total_earliness"}
_LONGER_HORIZON = 10


class VariantConflict:
    """Each step keeps a set that is proven to have no schedule, so stopping early is safe."""

    def __init__(self, task: Task, model: Model, choices: Choices, budget: Budget) -> None:
        problem = task.problem
        self.task, self.problem, self.choices, self.budget = task, problem, choices, budget
        self.trials = Trials(model, choices, budget)
        self.rendered = self.trials.rendered(task)
        self.own = constraints_of(self.rendered)
        self.horizon = self.rendered.scaled.time(self.rendered.scaled.instance.horizon)
        self.parts = [part for part in parts_of(problem) if part.kind != JOB or self._dated(part)]
        # The parts that the model cannot be run without.
        self.inseparable: set[Part] = set()
        self.sure = True

    def _dated(self, job: Part) -> bool:
        return self.problem.job_named[str(job.demand.key)].deadline is not None

    def find(self) -> tuple[Conflict, list[Repair]]:
        if self.own[1:]:
            self.trials.survey(self.rendered, self.own)
        own = without_needless(self.own, [], self._conflict_among)
        if cause := self._cause_in_parent(own):
            conflict = self._conflict(own, [], [cause])
            summary = f"{conflict.summary} among those that the model looks at"
            return replace(conflict, summary=summary), self._repairs(own)
        repairs = self._repairs(own)
        parts = self._needed_parts(own) if own else []
        rest = "every job must run"
        if self.inseparable or not own:
            rest += ", under the problem's other dates and rules"
        return self._conflict(own, parts, [Requirement(rest)]), repairs

    def _needed_parts(self, own: list[Constraint]) -> list[Part]:
        by_deadlines = not _FROM_DEADLINES.isdisjoint(names_in(self.rendered.own_code))
        # Those that cannot be lifted must be known, or no run of parts that has one could go.
        for kind in {part.kind for part in self.parts}:
            alike = [part for part in self.parts if part.kind == kind]
            if (kind == JOB and by_deadlines) or self._eased(alike) is None:
                self.inseparable.update(alike)
        liftable = [part for part in self.parts if part not in self.inseparable]
        untried: set[frozenset[Part]] = set()

        def conflicts(kept: list[Part]) -> bool:
            if self.budget.spent:
                self.sure = False
                return False
            # The rule may have a name that only a lifted part declares.
            with suppress(InputError):
                if eased := self._eased(set(liftable).difference(kept)):
                    return self._conflict_among(own, eased)
            untried.add(frozenset(kept))
            return False

        rules = [part for part in liftable if part.kind != JOB]
        parts = without_needless(rules if conflicts(rules) else liftable, [], conflicts)
        self.inseparable.update(part for part in parts if frozenset(parts) - {part} in untried)
        return [part for part in parts if part not in self.inseparable]

    def _conflict_among(self, own: list[Constraint], eased: Rendered | None = None) -> bool:
        holds = self.trials.holds(eased or self.rendered, set(self.own).difference(own))
        self.sure = self.sure and holds is not None
        return holds is False

    def _eased(self, gone: Collection[Part]) -> Rendered | None:
        rules = [part for part in gone if part.kind != JOB]
        undated = {str(part.demand.key) for part in gone if part.kind == JOB}
        problem = _without_deadlines(without(self.problem, rules, keep_jobs=False), undated)
        try:
            if problem is None:
                return None
            return self.trials.rendered(replace(self.task, problem=problem), [self.horizon])
        except InputError:
            return None

    def _cause_in_parent(self, own: list[Constraint]) -> Requirement | None:
        """The parent's dominance rules or its horizon, if there is a schedule but for those."""
        model, task = self.rendered.model, self.task
        gone = set(self.own).difference(own)
        if not reads_times(self.rendered):
            return None
        what, whole = model.header.get("cuts_off"), carried_over(model, task)
        if what and whole is not model:
            trials = Trials(whole, self.choices, self.budget)
            if trials.holds(trials.rendered(task), gone):
                return Requirement(printable(f"the model's dominance rules cut off {what}"))
        if any(job.deadline is None for job in self.problem.jobs):
            with suppress(UnsupportedError):
                longer = self.trials.rendered(task, [_LONGER_HORIZON * self.horizon])
                if self.trials.holds(longer, gone):
                    end = self.problem.clock.moment(self.horizon)
                    return Requirement(f"the model ends at {end}; a later time() extends it")
        return None

    def _repairs(self, own: list[Constraint]) -> list[Repair]:
        enough = (one for one in own if self.trials.holds(self.rendered, [one]))
        repairs = [Repair(constraints=(_requirement(one),), least=True) for one in enough]
        if repairs or not self.trials.holds(self.rendered, self.own):
            return repairs
        needed = without_needless(
            self.own,
            [],
            lambda gone: bool(self.trials.holds(self.rendered, gone)),
        )
        return [Repair(constraints=tuple(map(_requirement, needed)))]

    def _conflict(
        self, own: list[Constraint], parts: list[Part], rest: list[Requirement]
    ) -> Conflict:
        name = printable(self.rendered.model.name)
        places = listed([printable(f"{one.at.file}:{one.at.line}") for one in own])
        summary = f"no schedule keeps the rule{'s' * (len(own) > 1)} at {places}"
        if not own:
            summary = f"the model {name} has no schedule even without your constraints"
        jobs = tuple(str(part.demand.key) for part in parts if part.kind == JOB)
        needs = (requirement_of(part, self.problem) for part in parts)
        return Conflict(summary, jobs, (*map(_requirement, own), *needs, *rest), self.sure)


def _requirement(constraint: Constraint) -> Requirement:
    return Requirement(constraint.text, constraint.at.file, constraint.at.line)


def _without_deadlines(problem: Problem, names: Collection[str]) -> Problem | None:
    """A job keeps the deadline that its class's order implies. None if that order would change."""
    jobs: list[Job] = []
    for chain in problem.chains.values():
        eased, implied = [], None
        for job in reversed(chain):
            if job.name in names:
                job = replace(job, deadline=implied)
            elif not problem.free_order and not job.optional:
                implied = job.deadline
            eased.append(job)
        jobs += reversed(eased)
    undated = replace(problem, jobs=tuple(jobs))
    in_order = [job for chain in undated.chains.values() for job in chain] == jobs
    return undated if in_order or problem.free_order else None
