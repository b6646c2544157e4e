"""What a planner should know about an answer: whether a default shaped it."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from bseq.core.class_order import SETTLE_ORDER, order_doubts, order_matters
from bseq.core.errors import BseqError, Fault
from bseq.core.numbers import costs_text, exact_text
from bseq.core.problem import Problem
from bseq.core.result import Outcome
from bseq.core.schedule import Solution
from bseq.core.words import listed, printable
from bseq.modelling.scaling import Scaled
from bseq.questions.variant_advice import with_variant_advice
from bseq.solving.board import Board
from bseq.solving.budget import Budget, Choices
from bseq.solving.methods import GIVEN
from bseq.solving.solve import solve, whole_task

# The share of the time that a second solve, under free order, may take.
_SECOND_SHARE = 0.08
_LEAST_SECONDS = 0.6
# Up to so many jobs it is always made, and may take this long: it ends at once, with a proof.
_ALWAYS_JOBS, _ALWAYS_SECONDS = 8, 10.0
# Exchanges are tried until so many jobs have been timed.
_JOBS_TIMED = 1500


def solve_with_advice(problem: Problem, choices: Choices, budget: Budget) -> Outcome:
    weighs = order_matters(problem) and (choices.model is None or choices.model.built_in)
    own = budget.share(1 - _SECOND_SHARE) if weighs else budget
    outcome = with_variant_advice(solve(problem, choices, own), choices, budget)
    doubts = order_advice(outcome, budget) if weighs else order_doubts(problem)
    if budget.work and not budget.left:
        message = "the time ran out before the work was done, so a rerun may give another plan"
        doubts.append(Fault(message, None, "give a longer time limit, or none", "warning"))
    warnings = (*outcome.warnings, *step_advice(outcome), *doubts)
    return replace(outcome, warnings=warnings, seconds=budget.elapsed)


def step_advice(outcome: Outcome) -> list[Fault]:
    """A stated precision settles it."""
    problem, step = outcome.problem, outcome.step
    if step is None or problem.precision or outcome.status not in ("optimal", "infeasible"):
        return []
    better = "may exist" if outcome.status == "infeasible" else "may cost less"
    length, finer = exact_text(step), exact_text(Fraction(step) / 10)
    if problem.clock.start:
        length, finer = problem.clock.duration(step), "1min" if step * 60 > 1 else "1s"
    message = f'"{outcome.status}" holds for whole steps of {length} only'
    remedy = f'add "precision {finer}" to look closer, or "precision {length}" to accept that'
    return [Fault(f"{message}: a schedule between them {better}", None, remedy, "warning")]


def order_advice(outcome: Outcome, budget: Budget) -> list[Fault]:
    """What the date order inside classes cost, as far as a short look shows."""
    problem, found = outcome.problem, outcome.solution
    classes = order_matters(problem)
    if not classes or outcome.interrupted or (found and not any(found.objectives)):
        return []
    free, doubts = replace(problem, free_order=True), order_doubts(problem)
    better = found and _exchanged(free, found)
    small = len(problem.jobs) <= _ALWAYS_JOBS
    seconds = _ALWAYS_SECONDS if small else _SECOND_SHARE * (budget.work or budget.elapsed)
    proven = False
    if better or doubts or not found or seconds > _LEAST_SECONDS:
        second = _second_solve(free, better or found, budget.within(max(seconds, _LEAST_SECONDS)))
        proven = second.status in ("optimal", "infeasible")
        if second.solution and (not found or second.solution.objectives < found.objectives):
            better = second.solution
    if better:
        return [_loss(outcome, better, proven, classes, doubts)]
    if not proven and not doubts:
        budget.say(f"{_rule(classes)}, which may have cost something; {SETTLE_ORDER}")
    return [] if proven else doubts


def _second_solve(free: Problem, start: Solution | None, budget: Budget) -> Outcome:
    """It is only a look, so its failure is none of the user's."""
    choices = Choices().starting_from(start.schedule if start else None)
    try:
        return solve(free, choices, budget)
    except BseqError:
        return Outcome(free, "unknown")


def _exchanged(free: Problem, found: Solution) -> Solution | None:
    """A cheaper schedule, if changing the places of neighbours in a class gives one."""
    task = whole_task(free)
    scaled, board = Scaled(task, coarse=True), Board(task)
    order = [scaled.index_of[name] for name in found.schedule.order]
    classes = [scaled.instance.jobs[job].state for job in order]
    places = sorted(range(len(order)), key=classes.__getitem__)
    pairs = [(a, b) for a, b in pairwise(places) if classes[a] == classes[b]]
    for a, b in pairs[: _JOBS_TIMED // max(1, len(order))]:
        trial = list(order)
        trial[a], trial[b] = order[b], order[a]
        board.offer(GIVEN, scaled, [trial])
    return board.best if board.best and board.best.objectives < found.objectives else None


def _rule(classes: list[str]) -> str:
    names = listed(list(map(printable, classes)), most=4)
    return f"the jobs of class{'es' * (len(classes) > 1)} {names} run in the order of their dates"


def _loss(
    outcome: Outcome, better: Solution, proven: bool, classes: list[str], doubts: list[Fault]
) -> Fault:
    free = f"the cost is {costs_text(better.objectives)}{'' if proven else ' or less'}"
    if outcome.solution is None:
        exists = f"there is a schedule, and {free}" if better.objectives else "there is a schedule"
        effect = "makes this infeasible" if outcome.status == "infeasible" else "may be the trouble"
        message = f'{_rule(classes)}, which {effect}: under "order free" {exists}'
    else:
        cost = costs_text(outcome.solution.objectives)
        message = f'{_rule(classes)}; under "order free" {free}, not {cost}'
    return Fault(message, doubts[0].location if doubts else None, SETTLE_ORDER, "warning")
