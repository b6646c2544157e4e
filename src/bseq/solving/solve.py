"""From a problem to its outcome."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import floor

from bseq.core.numbers import Number, simplest
from bseq.core.objective import WeightedSum
from bseq.core.problem import Cap, Problem
from bseq.core.result import Outcome
from bseq.core.task import Task
from bseq.modelling.matching import TooLargeError
from bseq.modelling.scaling import Scaled
from bseq.solving.auto import Strategy
from bseq.solving.budget import Budget, Choices
from bseq.solving.launching import backend_for, fit, prices_for, start_model
from bseq.solving.overload import refute_plainly
from bseq.solving.race import Race
from bseq.solving.starting import offer_start


def solve(
    problem: Problem, choices: Choices, budget: Budget, limits: Sequence[Cap] = ()
) -> Outcome:
    levels = problem.objective.levels
    if len(levels) < 2:
        return _solve(Task(problem, next(iter(levels), None), tuple(limits)), choices, budget)
    # A variant's own times can make steps finer than the fold's weights allow for.
    if choices.model is None or choices.model.built_in:
        goal, first_level = folded(problem)
        try:
            return _solve(Task(problem, goal, tuple(limits)), choices, budget, first_level)
        except TooLargeError:
            budget.log("the ranked levels are too large as one sum, so each is solved in turn")
    return _level_by_level(problem, choices, budget, tuple(limits))


def whole_task(problem: Problem) -> Task:
    """With every level of the objective in its goal."""
    levels = problem.objective.levels
    return Task(problem, folded(problem)[0] if len(levels) > 1 else next(iter(levels), None))


def folded(problem: Problem) -> tuple[WeightedSum, Callable[[Number], Number]]:
    """One sum that ranks as the levels do, and the way from its value to the first level's."""
    levels = problem.objective.levels
    everything = WeightedSum.of(*problem.objective.terms)
    scaled = Scaled(Task(problem, everything), coarse=False)
    weights: dict[str, Number] = {}
    span = step = 1
    unit = Fraction(1)
    for level in reversed(levels):
        whole = scaled.whole_sum(level)
        for term, weight in level.weights:
            weights[term] = simplest(weights.get(term, 0) + weight * span / whole.unit)
        step, unit, span = span, whole.unit, span * (whole.ceiling + 1)
    return WeightedSum(tuple(weights.items())), lambda value: simplest(floor(value / step) * unit)


def _level_by_level(
    problem: Problem, choices: Choices, budget: Budget, limits: tuple[Cap, ...]
) -> Outcome:
    first, *rest = problem.objective.levels
    outcome = _solve(Task(problem, first, limits), choices, budget.part(0.7))
    for done, level in enumerate(rest):
        if outcome.solution is None:
            break
        limits += (Cap(problem.objective.levels[done], outcome.solution.objectives[done]),)
        if choices.model is None or choices.model.built_in:
            choices = replace(choices, start_from=outcome.solution.schedule.order)
        share = 1.0 if level is rest[-1] else 0.7
        stage = _solve(Task(problem, level, limits), choices, budget.part(share))
        solutions = filter(None, (stage.solution, outcome.solution))
        outcome = replace(
            outcome,
            status="optimal" if outcome.status == stage.status == "optimal" else "feasible",
            solution=min(solutions, key=lambda solution: solution.objectives),
            seconds=stage.seconds,
            interrupted=stage.interrupted,
            warnings=outcome.warnings + stage.warnings,
        )
    return outcome


def _solve(
    task: Task, choices: Choices, budget: Budget, shown: Callable[[Number], Number] = simplest
) -> Outcome:
    with Race(task, budget, shown) as race:
        if choices.model is None and choices.backend.lower() in ("auto", "didp"):
            Strategy(race, choices).run()
        else:
            _run_model(race, choices)
    return race.outcome()


def _run_model(race: Race, choices: Choices) -> None:
    backend = backend_for(choices)
    model, scaled = fit(race.task, backend, choices.model)
    why = "as asked" if choices.model else "the best that fits"
    race.budget.log(f"{model.name} on {backend.name}: {why}")
    if choices.shortcuts and refute_plainly(race, scaled):
        return
    if model.built_in:
        offer_start(race, scaled, choices.start_from)
    elif choices.start_from:
        race.budget.say("--start-from is not used: it may break the variant's own constraints")
    prices = prices_for(race, model, scaled) if model.has("prices") else None
    if prices or not model.has("prices"):
        start_model(race, backend, model, scaled, choices.options, prices)
        race.wait()
