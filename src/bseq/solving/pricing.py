"""Setting the prices to work, for their bound and for the tables that steer a dynamic program."""

from functools import partial

from bseq.backends.libraries import installed
from bseq.backends.process import SolverProcess
from bseq.core.task import Task
from bseq.modelling.catalogue import Model
from bseq.modelling.estimates import Prices
from bseq.modelling.scaling import Scaled
from bseq.solving.methods import PRICES
from bseq.solving.race import Entrant, Race

# Of the time or the work: for tables, at most so many seconds; and for a bound alone.
_TABLES_SHARE, _TABLES_SECONDS, _BOUND_SHARE = 0.3, 20.0, 0.92
# A path tries every changeover at several steps for each job.
_MOST_JOBS, _MOST_CHANGEOVERS = 30_000, 30_000_000
_KEPT_BY_PATHS = {
    "deadline",
    "release",
    "due",
    "free_order",
    "forbidden",
    "cleaning",
    "teardown",
    "holds",
    "precedence",
}


def can_price(scaled: Scaled) -> bool:
    """Jobs that take no time get no price, so most must take some."""
    [durations], jobs = scaled.instance.duration, len(scaled.jobs)
    small = jobs <= _MOST_JOBS and jobs * len(scaled.class_names) ** 2 <= _MOST_CHANGEOVERS
    fits = small and 2 * durations.count(0) < jobs and installed("numba")
    return fits and scaled.task.goal is not None and PRICES.may_prove(scaled.task)


def paths_are_schedules(task: Task) -> bool:
    """Whether a path that runs each job once keeps every rule, and has the true cost."""
    return (
        task.features.keys() <= _KEPT_BY_PATHS
        and not task.caps
        and "max_lateness" not in task.terms
    )


def _allowance(whole: float, tables: bool) -> float:
    return min(_TABLES_SECONDS, _TABLES_SHARE * whole) if tables else _BOUND_SHARE * whole


def start_pricing(race: Race, scaled: Scaled, backward: bool, tables: bool) -> Entrant:
    from bseq.search.calls import PRICING_IMPORTS, find_prices

    entrant = Entrant(PRICES, scaled, race.own(SolverProcess(PRICING_IMPORTS)), backward=backward)
    work = race.budget.work and _allowance(race.budget.work, tables)
    seconds = _allowance(race.budget.left, tables)
    call = partial(
        find_prices,
        scaled.facing(backward),
        seconds,
        tables,
        work=work,
        schedules=paths_are_schedules(scaled.task),
    )
    return race.enter(entrant, call, race.best_for(scaled))


def prices_for(race: Race, model: Model, scaled: Scaled) -> Prices | None:
    """None if the race ends first."""
    pricing = start_pricing(race, scaled, model.backward, tables=True)
    race.wait(until=lambda: not pricing.running)
    return pricing.returned if isinstance(pricing.returned, Prices) and not race.over else None
