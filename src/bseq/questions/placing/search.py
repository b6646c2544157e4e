"""The best placing: the quick one where nothing can beat it, and else a solver's."""

from dataclasses import replace
from functools import partial
from math import floor

from bseq.backends.process import SolverProcess
from bseq.backends.protocol import Link
from bseq.core.evaluate import evaluate
from bseq.core.features import counted_terms
from bseq.core.objective import Terms
from bseq.core.problem import Problem
from bseq.core.schedule import Schedule
from bseq.core.task import Task
from bseq.modelling.scaling import Scaled
from bseq.questions.placing.needs import Needs, Spans
from bseq.questions.placing.sums import Placed, Question, Sum
from bseq.solving.budget import Budget
from bseq.solving.methods import Method
from bseq.solving.race import Entrant, Race

_PLACING = Method("placing", "bseq")
# The solver's process must start, and answer before the time is up.
_SOLVER_SHARE = 0.8


def best_placing(
    problem: Problem, scaled: Scaled, needs: Needs, budget: Budget | None
) -> tuple[Schedule, bool]:
    """And whether it is open if another placing would keep the rules that this one breaks."""
    spans, all_fit = needs.placed(heed_crew=True)
    quick = scaled.schedule(needs.plan(spans))
    if budget is None or not needs.instance.crew or not needs.open:
        return quick, False
    # No placing costs less in any term than that of a crew without limit.
    ideal_spans, _ = needs.placed(heed_crew=False)
    ideal = scaled.schedule(needs.plan(ideal_spans))
    if all_fit and (quick.finish == ideal.finish or "makespan" not in counted_terms(problem)):
        return quick, False
    assert problem.crew
    unlimited = evaluate(
        replace(problem, crew=replace(problem.crew, size=len(problem.lines))), ideal
    )
    found, proven = _solved(problem, scaled, needs, (ideal_spans, unlimited.terms), budget)
    if not proven and (found is not None or all_fit):
        budget.say("the time ran out, so this plan's setups and cleans may have a cheaper placing")
    if found is not None:
        return scaled.schedule(needs.plan(found)), False
    if proven and not all_fit:
        budget.say("no placing of the setups, cleans and teardowns does with this crew")
    return quick, not proven and not unlimited.broken


def _solved(
    problem: Problem, scaled: Scaled, needs: Needs, ideal: tuple[Spans, Terms], budget: Budget
) -> Placed:
    spans, terms = ideal
    finish, caps = scaled.steps(terms["makespan"]), []
    for cap in problem.caps:
        if (room := cap.most - cap.amount.value(terms)) >= 0:
            one = Sum.of(cap.amount, scaled)
            caps.append((one, one.value(spans, finish) + floor(room / one.unit)))
    levels = [Sum.of(level, scaled) for level in problem.objective.levels]
    levels.append(Sum([1] * len(problem.lines), 1))
    question = Question(needs, finish, caps, levels, _SOLVER_SHARE * budget.left, budget.work)
    with Race(Task(problem, None), budget.part(1)) as race:
        entrant = Entrant(_PLACING, scaled, race.own(SolverProcess()))
        race.enter(entrant, partial(_place, question), None)
        race.wait()
    if isinstance(entrant.returned, Placed):
        return entrant.returned
    if race.failures:
        raise race.failures[0]
    return Placed(None, False)


def _place(question: Question, link: Link) -> None:
    from bseq.questions.placing.crew_model import place

    place(question, link)
