"""Bounds for a plant: one at once, and a stronger one from a process that soon ends."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from bseq.backends.libraries import installed
from bseq.backends.process import SolverProcess
from bseq.backends.protocol import Link
from bseq.modelling.scaling import Scaled
from bseq.solving.board import Board
from bseq.solving.bounds.changeovers import Changeovers, Tally
from bseq.solving.bounds.reach import Reach
from bseq.solving.bounds.relaxed import bounds_only
from bseq.solving.bounds.terms import Least
from bseq.solving.methods import ASSIGNMENT, LOADS, PRICES, TOURS
from bseq.solving.paths import goes_by_job, tours_pay
from bseq.solving.pricing import can_price
from bseq.solving.race import Entrant, Race
from bseq.timing.instance import Instance

# The process gets this share of the time or the work, and at most so many seconds.
_SHARE, _MOST_SECONDS = 0.3, 4.0


def raise_plant_bounds(board: Board, scaled: Scaled) -> None:
    if scaled.task.goal is not None:
        board.raise_bound(LOADS, Least(Reach(scaled.instance)).goal() * scaled.unit)


def start_plant_bounds(race: Race, scaled: Scaled) -> Entrant | None:
    """It sends no schedule. None where there is nothing to bound, or no method for it."""
    if scaled.task.goal is None or not scaled.jobs:
        return None
    seconds = min(_MOST_SECONDS, _SHARE * (race.budget.work or race.budget.left))
    if len(scaled.instance.lines) == 1:
        return _start_relaxed(race, scaled, seconds)
    if not installed("ortools"):
        return None
    entrant = Entrant(ASSIGNMENT, scaled, race.own(SolverProcess()))
    return race.enter(entrant, partial(_assign, scaled.instance, seconds), None)


def _assign(instance: Instance, work: float, link: Link) -> None:
    from bseq.solving.bounds.assignment import find_bounds

    find_bounds(instance, work, link)


def _start_relaxed(race: Race, scaled: Scaled, seconds: float) -> Entrant | None:
    from bseq.search.calls import PRICING_IMPORTS, TOURING_IMPORTS, find_prices, find_tours

    task = replace(scaled.task, problem=replace(scaled.problem, crew=None, clean=None))
    # Where a finer grid may hold a better schedule, it must be as fine as the plant's.
    relaxed = Scaled(task, scaled.coarse, [scaled.time_unit] if task.needs_fine_grid else [])
    prove: Callable[[Link], None]
    if tours_pay(relaxed, race.best):
        method, process = TOURS, SolverProcess(TOURING_IMPORTS)
        prove = partial(find_tours, relaxed.instance, seconds, goes_by_job(relaxed))
    elif can_price(relaxed):
        method, process = PRICES, SolverProcess(PRICING_IMPORTS)
        instance, work = relaxed.facing(task.runs_backward), race.budget.work and seconds
        prove = partial(find_prices, instance, seconds, False, work=work)
    else:
        return None
    call = partial(bounds_only, prove, relaxed.unit / scaled.unit, _least_for_cleans(scaled))
    return race.enter(Entrant(method, scaled, race.own(process)), call, race.best_for(scaled))


def _least_for_cleans(scaled: Scaled) -> int:
    """Setups that serve as cleans are the prover's to count, and may make all others needless."""
    instance = scaled.instance
    if any(map(any, instance.serves_as_clean[0])):
        return 0
    needed = (job for job, facts in enumerate(instance.jobs) if not facts.optional)
    cleans = Tally(Changeovers.charges(Reach(instance)), {0: 1}).add(needed).cleans
    return cleans * instance.clean_charge[0][0]
