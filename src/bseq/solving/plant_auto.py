"""`auto` for plants: the same policy, with the methods that know lines, a crew and cleans."""

from bseq.backends.protocol import Found
from bseq.modelling.matching import time_is_idle
from bseq.search import calls
from bseq.solving.auto import Auto
from bseq.solving.every_order import try_every_order
from bseq.solving.methods import BALANCING, PLANT_ANNEALING
from bseq.solving.plant_bounds import raise_plant_bounds, start_plant_bounds
from bseq.solving.plant_dispatch import offer_plant_dispatches, offer_plant_start
from bseq.solving.policy import Role
from bseq.solving.race import Entrant

# Ruin and recreate moves a few jobs at a time. Larger batches are for the annealer.
_LARGEST_USUAL_CLASS = 4


class PlantAuto(Auto):
    def _first_schedules(self) -> Found:
        given = offer_plant_start(self.race, self.scaled, self.choices)
        by_date = offer_plant_dispatches(self.race, self.scaled)
        if self.race.best is None and self.choices.shortcuts:
            try_every_order(self.race, self.scaled)
        return given or by_date

    def _own_roles(self) -> set[Role]:
        able = {Role.ESTIMATE, *[Role.PRICING] * bool(self.race.task.goal)}
        searches = not self.dp_only and PLANT_ANNEALING.may_schedule(self.race.task)
        return able | {Role.SEARCH} if searches else able

    def _start(self, role: Role) -> Entrant | None:
        match role:
            case Role.ESTIMATE:
                raise_plant_bounds(self.race, self.scaled)
                return None
            case Role.PRICING:
                return start_plant_bounds(self.race, self.scaled)
            case Role.SEARCH if self._only_loads_count():
                return self._start_search(BALANCING, calls.BALANCING_IMPORTS, calls.balance)
            case Role.SEARCH:
                return self._start_search(PLANT_ANNEALING, calls.PLANT_IMPORTS, calls.anneal_plant)
        return super()._start(role)

    def _only_loads_count(self) -> bool:
        task, scaled = self.race.task, self.scaled
        one_kind = task.terms == {"makespan"} or (task.terms and "makespan" not in task.terms)
        small_batches = len(scaled.jobs) <= _LARGEST_USUAL_CLASS * len(scaled.class_names)
        fits = BALANCING.may_schedule(task) and not task.caps and time_is_idle(scaled)
        return bool(fits and one_kind and small_batches)
