"""`auto` for a replan: the same policy, with a start and a search that stay near the old plan."""

from functools import partial
from itertools import islice
from math import floor

from bseq.backends.libraries import installed
from bseq.backends.process import SolverProcess
from bseq.backends.protocol import Found
from bseq.core.objective import MOVED
from bseq.core.result import Outcome
from bseq.core.task import Task
from bseq.modelling.orders import retimed
from bseq.search import calls
from bseq.solving.auto import Auto
from bseq.solving.board import Levels
from bseq.solving.budget import Budget, Choices
from bseq.solving.mending import Mending
from bseq.solving.methods import GIVEN, PLANT_ANNEALING, Method
from bseq.solving.plant_auto import PlantAuto
from bseq.solving.plant_dispatch import found_in, plan_as_given, with_jobs_last
from bseq.solving.policy import Role
from bseq.solving.race import Entrant
from bseq.solving.trifles import CalmRace

_MOST_RELIEFS = 12


def solve_near(
    task: Task, choices: Choices, budget: Budget, levels: Levels, known: Outcome | None
) -> Outcome:
    with CalmRace(task, budget, levels, choices.trifle) as race:
        if known and known.solution:
            race.adopt(Method(known.model, known.backend), known.solution)
            choices = choices.starting_from(known.solution.schedule)
        (NearPlantAuto if task.is_plant else NearAuto)(race, choices).run()
    return race.outcome()


class NearAuto(Auto):
    mending: Mending | None = None

    def _first_schedules(self) -> Found:
        """Returns the old plan, mended, even if it breaks a rule."""
        race, scaled, old = self.race, self.scaled, self.choices.start_schedule
        mending = Mending(scaled, old) if old and race.task.goal else None
        if not (old and mending and mending.place_loose_jobs()):
            return super()._first_schedules()
        plan, self.mending = mending.plan(), mending
        is_sound = race.offer_plan(GIVEN, scaled, retimed(scaled, plan))
        # Mending gives the crew its turns anew, which may break what only the old times keep.
        if given := plan_as_given(scaled, old):
            unchanged = (
                with_jobs_last(scaled.instance, given, mending.loose) if mending.loose else given
            )
            if race.offer_plan(GIVEN, scaled, unchanged) and not (is_sound or mending.loose):
                plan = unchanged
        if race.best is None or not installed("numba"):
            self._do_without_the_search()
        return found_in(plan)

    def _do_without_the_search(self) -> None:
        """These may be all that there is, as the search may have to be compiled."""
        race, mending, self.mending = self.race, self.mending, None
        for plan in islice(mending.reliefs(), _MOST_RELIEFS) if mending else ():
            race.offer_plan(GIVEN, self.scaled, retimed(self.scaled, plan))
            if race.over:
                return
        if mending:
            super()._first_schedules()

    def _start(self, role: Role) -> Entrant | None:
        if role is not Role.SEARCH or not self.race.task.goal:
            return super()._start(role)
        turn = len(self.started[role]) - 1
        if turn % 2 and self._has_a_specialist():
            return super()._start(role)
        entrant = self._start_near_search(turn)
        self._do_without_the_search()
        return entrant

    def _has_a_specialist(self) -> bool:
        """A search that knows nothing of the old plan, but may find a far cheaper one."""
        return True

    def _start_near_search(self, turn: int) -> Entrant:
        race, scaled, task, work = self.race, self.scaled, self.race.task, self.race.budget.work
        process = race.own(SolverProcess(calls.NEAR_IMPORTS))
        breaks_ties = task.goal is not None and task.goal.terms == (MOVED,) and task.limits
        near = calls.Nearness(
            start=self.first,
            guide=len(task.caps) if breaks_ties else 0,
            least=floor((race.bound or 0) / scaled.unit),
            trifle=self.choices.trifle,
            bolder=turn % 2,
        )
        seconds, seed = work or race.budget.left, race.budget.seed + turn
        call = partial(calls.anneal_near, near, scaled.instance, seconds, bool(work), seed)
        return race.enter(Entrant(PLANT_ANNEALING, scaled, process), call, None)


class NearPlantAuto(NearAuto, PlantAuto):
    def _has_a_specialist(self) -> bool:
        return self._only_loads_count()
