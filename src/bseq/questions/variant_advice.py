"""Whether it is the problem or its variant that has no schedule."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from bseq.core.errors import Fault
from bseq.core.objective import SATISFY
from bseq.core.problem import Problem
from bseq.core.result import Outcome
from bseq.core.schedule import Schedule
from bseq.core.task import Task
from bseq.core.words import printable, quoted
from bseq.modelling.catalogue import Model
from bseq.modelling.scaling import Scaled
from bseq.modelling.stand_ins import fitting
from bseq.solving.budget import Budget, Choices
from bseq.solving.solve import solve

FEASIBLE_ITSELF = "the problem itself is feasible"


class Judgement(NamedTuple):
    """A variant's, of a plan. The `schedule` may have new times, if the plan left them open."""

    schedule: Schedule
    broken: Sequence[Fault] = ()
    warnings: Sequence[Fault] = ()
    undecided: bool = False


def variant_of(choices: Choices) -> Model | None:
    return choices.model if choices.model and not choices.model.built_in else None


def solve_itself(outcome: Outcome, budget: Budget) -> Outcome:
    """Whether the problem has a schedule with no variant."""
    problem = replace(outcome.problem, objective=SATISFY)
    return solve(problem, Choices(), replace(budget.part(1), say=lambda _: None))


def unread_options(choices: Choices) -> list[Fault]:
    """A model refuses those that it does not read."""
    if not choices.options or choices.model:
        return []
    message = f"the option {quoted(next(iter(choices.options)))} has no effect without a model"
    return [Fault(message, None, "name the template that reads it with --model", "warning")]


def with_variant_advice(outcome: Outcome, choices: Choices, budget: Budget) -> Outcome:
    outcome = replace(outcome, warnings=(*outcome.warnings, *unread_options(choices)))
    if outcome.status != "infeasible" or (model := variant_of(choices)) is None:
        return outcome
    itself = outcome if outcome.reason else solve_itself(outcome, budget)
    doubts = _short_horizon(outcome.problem, model, choices) if itself.solution else []
    return replace(outcome, reason=verdict_on(itself, model), warnings=(*outcome.warnings, *doubts))


def _short_horizon(problem: Problem, model: Model, choices: Choices) -> list[Fault]:
    """A rule on times may have schedules that end after the model does."""
    from bseq.modelling.caveats import reads_times
    from bseq.modelling.rendering import render

    if model.language != "minizinc" or all(job.deadline is not None for job in problem.jobs):
        return []
    task = Task(problem, next(iter(problem.objective.levels), None))
    rendered = render(fitting(model, task), Scaled(task), choices.options)
    if not reads_times(rendered):
        return []
    end = problem.clock.moment(rendered.scaled.time(rendered.scaled.instance.horizon))
    message = f"the model ends at {end}, so no schedule that ends later was tried"
    remedy = "if a rule makes jobs wait longer, write that whole time inside time()"
    return [Fault(message, None, remedy, "note")]


def verdict_on(itself: Outcome, model: Model) -> str:
    """The variant has no schedule."""
    name = f"the model {printable(model.name)}"
    if itself.status == "infeasible":
        why = f": {itself.reason}" if itself.reason else ""
        return f"the problem itself is infeasible, even without {name}{why}"
    if itself.solution:
        return f"{FEASIBLE_ITSELF}, but {name} allows none of its schedules"
    return f"{name} has no schedule, and the time ran out before it was known if the problem has"
