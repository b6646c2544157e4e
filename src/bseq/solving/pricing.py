"""Setting the prices to work, for their bound and for the tables that steer a dynamic program."""

from functools import partial

from bseq.backends.process import SolverProcess
from bseq.modelling.catalogue import Model
from bseq.modelling.estimates import Prices
from bseq.modelling.scaling import Scaled
from bseq.solving.methods import PRICES
from bseq.solving.race import Entrant, Race

_PRICING_SHARE = 0.3
_MOST_CELLS = 30_000_000


def can_price(scaled: Scaled) -> bool:
    instance, states = scaled.instance, len(scaled.class_names) + 1
    cells = (instance.horizon + 1) * (len(instance.jobs) + states**2 // 4)
    fits = cells <= _MOST_CELLS and 0 not in instance.duration[0]
    return fits and scaled.task.goal is not None and PRICES.may_prove(scaled.task)


def start_pricing(race: Race, scaled: Scaled, backward: bool, tables: bool) -> Entrant:
    from bseq.search.calls import PRICING_IMPORTS, find_prices

    entrant = Entrant(PRICES, scaled, race.own(SolverProcess(PRICING_IMPORTS)))
    seconds = min(20.0, _PRICING_SHARE * race.budget.left) if tables else 0.8 * race.budget.left
    call = partial(find_prices, scaled.facing(backward), seconds, tables)
    return race.enter(entrant, call, race.best_for(scaled))


def prices_for(race: Race, model: Model, scaled: Scaled) -> Prices | None:
    """None if the race ends first."""
    pricing = start_pricing(race, scaled, model.backward, tables=True)
    race.wait(until=lambda: not pricing.running)
    return pricing.returned if isinstance(pricing.returned, Prices) and not race.over else None
