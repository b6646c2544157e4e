"""Setting the tours to work, where a schedule's cost is mostly its changeovers."""

from functools import partial

from bseq.backends.libraries import installed
from bseq.backends.process import SolverProcess
from bseq.core.schedule import Solution
from bseq.modelling.matching import CHANGEOVER_TERMS, binding_date
from bseq.modelling.scaling import Scaled
from bseq.solving.methods import TOURS
from bseq.solving.race import Entrant, Race

_MOST_CLASSES = 2000
_LEAST_SHARE = 0.5


def tours_pay(scaled: Scaled, best: Solution | None = None) -> bool:
    """Whether changeovers are the whole goal, or else most of what the `best` schedule costs."""
    task, goal = scaled.task, scaled.task.goal
    if goal is None or not TOURS.may_prove(task) or len(scaled.class_names) > _MOST_CLASSES:
        return False
    if not installed("ortools"):
        return False
    counted = task.terms.intersection(goal.terms)
    if counted <= CHANGEOVER_TERMS or best is None:
        return bool(counted) and counted <= CHANGEOVER_TERMS
    seen = sum(
        weight * best.terms[term] for term, weight in goal.weights if term in CHANGEOVER_TERMS
    )
    return seen > _LEAST_SHARE * goal.value(best.terms)


def goes_by_job(scaled: Scaled) -> bool:
    return bool(scaled.instance.precedences or binding_date(scaled))


def start_tours(race: Race, scaled: Scaled) -> Entrant:
    """It ends by itself once a proof is out of reach."""
    from bseq.search.calls import TOURING_IMPORTS, find_tours

    entrant = Entrant(TOURS, scaled, race.own(SolverProcess(TOURING_IMPORTS)))
    by_job = goes_by_job(scaled)
    work = race.budget.left if race.budget.work is None else race.budget.work
    return race.enter(
        entrant, partial(find_tours, scaled.instance, work, by_job), race.best_for(scaled)
    )
