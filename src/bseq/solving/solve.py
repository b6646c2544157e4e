"""From a problem to its outcome."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from bseq.backends.libraries import installed
from bseq.core.numbers import Number, simplest
from bseq.core.objective import WeightedSum
from bseq.core.problem import Cap, Problem
from bseq.core.result import Outcome
from bseq.core.task import Task
from bseq.modelling.catalogue import Model
from bseq.modelling.matching import TooLargeError
from bseq.modelling.scaling import Scaled
from bseq.solving.auto import Auto
from bseq.solving.board import Levels, one_level
from bseq.solving.budget import Budget, Choices
from bseq.solving.dispatching import offer_start
from bseq.solving.launching import backend_for, fit, start_model
from bseq.solving.methods import Method
from bseq.solving.overload import refute_plainly
from bseq.solving.pricing import prices_for
from bseq.solving.race import Race

_FOLDED_UP_TO_JOBS = 16
_SOLVED_WHOLE_UP_TO_JOBS = 30
# Of what is left, for each level but the last. One that is proven leaves the rest to the next.
_LEVEL_SHARE = 0.6


def solve(
    problem: Problem, choices: Choices, budget: Budget, limits: Sequence[Cap] = ()
) -> Outcome:
    if problem.lines[1:] and not limits and _is_auto(choices):
        from bseq.solving.apart import parts_of, solve_apart

        if parts := parts_of(problem, budget.work or budget.left):
            return solve_apart(problem, parts, solve, choices, budget)
    outcome = _ranked(problem, choices, budget, limits)
    return outcome if outcome.reason else on_whole_steps(outcome)


def _is_auto(choices: Choices) -> bool:
    return choices.model is None and choices.backend.lower() in ("auto", "didp")


def _is_searched_in_parts(choices: Choices) -> bool:
    """A user's MiniZinc model, for which neither they nor its header have chosen a backend."""
    model = choices.model
    if model is None or model.built_in or model.language != "minizinc" or not choices.shortcuts:
        return False
    return (
        choices.backend.lower() == "auto" and not model.names_its_backends and installed("ortools")
    )


def on_whole_steps(outcome: Outcome, front: bool = False) -> Outcome:
    """The outcome with the step that its claims hold for, unless they hold for all times."""
    problem = outcome.problem
    # Whether there is a schedule at all does not hang on the objective.
    counted = () if outcome.status == "infeasible" else problem.objective.terms
    task = Task(problem, WeightedSum.of(*counted))
    claims = outcome.status == "infeasible" or any(outcome.bounds) or front
    if not claims or not (task.between_steps or (front and task.pulls_both_ways)):
        return outcome
    return replace(outcome, step=simplest(Scaled(task).time_unit))


def _ranked(problem: Problem, choices: Choices, budget: Budget, limits: Sequence[Cap]) -> Outcome:
    levels = problem.objective.levels
    if len(levels) < 2:
        return _solve(Task(problem, next(iter(levels), None), tuple(limits)), choices, budget)
    if _may_fold(problem, choices):
        goal, unfolded = folded(problem)
        try:
            return _solve(Task(problem, goal, tuple(limits)), choices, budget, unfolded)
        except TooLargeError:
            budget.log("the ranked levels are too large as one sum, so each is solved in turn")
    return _level_by_level(problem, choices, budget, tuple(limits))


def _may_fold(problem: Problem, choices: Choices) -> bool:
    """One sum takes one proof. But a search or a bound sees only its heaviest level."""
    if choices.model is not None:
        # A variant's own times can make steps finer than the fold's weights allow for.
        return choices.model.built_in
    return choices.backend.lower() != "auto" or len(problem.jobs) <= _FOLDED_UP_TO_JOBS


def whole_task(problem: Problem) -> Task:
    """With every level of the objective in its goal."""
    levels = problem.objective.levels
    return Task(problem, folded(problem)[0] if len(levels) > 1 else next(iter(levels), None))


def folded(problem: Problem) -> tuple[WeightedSum, Levels]:
    """One sum that ranks as the levels do, and the way from its value back to theirs."""
    everything = WeightedSum.of(*problem.objective.terms)
    scaled = Scaled(Task(problem, everything), coarse=False)
    weights: dict[str, Number] = {}
    # Each level is a digit of the sum: its place value, and what one of it is worth.
    digits: list[tuple[int, Fraction]] = []
    place = 1
    for level in reversed(problem.objective.levels):
        whole = scaled.costs.whole_sum(level)
        for term, weight in level.weights:
            weights[term] = simplest(weights.get(term, 0) + weight * place / whole.unit)
        digits.insert(0, (place, whole.unit))
        place *= whole.ceiling + 1

    def unfolded(value: Number) -> tuple[Number, ...]:
        levels = []
        for place, unit in digits:
            digit, value = divmod(value, place)
            levels.append(simplest(digit * unit))
        return tuple(levels)

    return WeightedSum(tuple(weights.items())), unfolded


def _level_by_level(
    problem: Problem, choices: Choices, budget: Budget, limits: tuple[Cap, ...]
) -> Outcome:
    """Each level is capped at the best found for it. So a later bound holds for any better one."""
    first, *rest = problem.objective.levels
    outcome = _solve(Task(problem, first, limits), choices, budget.share(_LEVEL_SHARE))
    for done, level in enumerate(rest, 1):
        if outcome.solution is None or budget.stop.is_set():
            break
        limits += (Cap(problem.objective.levels[done - 1], outcome.solution.objectives[done - 1]),)
        earlier = (*outcome.bounds, *[0] * done)[:done]
        budget = budget.share(1 - _LEVEL_SHARE) if budget.work else budget
        stage = _solve(
            Task(problem, level, limits),
            choices.starting_from(None),
            budget if level is rest[-1] else budget.share(_LEVEL_SHARE),
            partial(_after, earlier),
            outcome,
        )
        proven = outcome.status == stage.status == "optimal"
        outcome = replace(
            stage
            if stage.bounds
            else replace(stage, bound=outcome.bound, later_bounds=earlier[1:]),
            status="optimal" if proven else "feasible",
            warnings=outcome.warnings + stage.warnings,
        )
    return outcome


def _after(earlier: tuple[Number, ...], value: Number) -> tuple[Number, ...]:
    return (*earlier, simplest(value))


def _solve(
    task: Task,
    choices: Choices,
    budget: Budget,
    levels: Levels = one_level,
    known: Outcome | None = None,
) -> Outcome:
    if task.problem.baseline and choices.model is None and choices.backend.lower() == "auto":
        from bseq.solving.near_auto import solve_near

        return solve_near(task, choices, budget, levels, known)
    with Race(task, budget, levels) as race:
        if known and known.solution:
            race.adopt(Method(known.model, known.backend), known.solution)
        if _is_searched_in_parts(choices):
            from bseq.solving.variant import VariantSearch

            VariantSearch(race, choices).run()
        elif not _is_auto(choices):
            _run_model(race, choices)
        elif task.is_plant:
            from bseq.solving.plant_auto import PlantAuto

            PlantAuto(race, choices).run()
        else:
            Auto(race, choices).run()
    return race.outcome()


def _can_judge_a_start(model: Model) -> bool:
    return model.language == "minizinc" and installed("ortools")


def _run_model(race: Race, choices: Choices) -> None:
    backend = backend_for(choices)
    model, scaled = fit(race.task, backend, choices.model)
    why = "as asked" if choices.model else "the best that fits"
    race.budget.log(f"{model.name} on {backend.name}: {why}")
    by_header = choices.backend.lower() == "auto" and model.names_its_backends
    if by_header and model.language == "minizinc" and len(scaled.jobs) > _SOLVED_WHOLE_UP_TO_JOBS:
        race.budget.say(
            f'{backend.name} solves {model.name} whole, as "backends" in its header asks;'
            " without that key, bseq searches a large problem in parts"
        )
    if choices.shortcuts and refute_plainly(race, scaled):
        return
    if model.built_in and race.task.is_plant:
        from bseq.solving.plant_dispatch import offer_plant_start

        offer_plant_start(race, scaled, choices)
    elif model.built_in:
        offer_start(race, scaled, choices.start_from)
    elif choices.start_from and not _can_judge_a_start(model):
        race.budget.say(
            "--start-from is not used: only CP-SAT can hold an order to a variant's rules"
        )
    prices = prices_for(race, model, scaled) if model.has("prices") else None
    if prices or not model.has("prices"):
        entrant = start_model(race, backend, model, scaled, choices.options, prices)
        if choices.start_from and not model.built_in and _can_judge_a_start(model):
            from bseq.solving.variant import check_start

            check_start(race, entrant, choices)
        race.wait()
