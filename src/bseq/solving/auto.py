"""The default backend: a schedule at once, and then whatever the policy says."""

from functools import cached_property, partial
from math import inf

from bseq.backends.libraries import absence, installed
from bseq.backends.process import SolverProcess
from bseq.backends.protocol import Found
from bseq.backends.registry import DIDP, Backend, backend_named
from bseq.core.errors import InputError, UnsupportedError
from bseq.modelling.catalogue import Model
from bseq.modelling.estimates import Estimates, Prices
from bseq.modelling.matching import (
    Abilities,
    best_model,
    mismatch,
    overflow,
    ranked_for,
    time_is_idle,
)
from bseq.modelling.scaling import Scaled
from bseq.modelling.views import one_way
from bseq.search import calls
from bseq.solving.budget import Choices
from bseq.solving.dispatching import offer_dispatches, offer_start
from bseq.solving.launching import start_model
from bseq.solving.methods import ANNEALING, CLASSES_ALONE, Method
from bseq.solving.overload import refute_plainly
from bseq.solving.paths import start_tours, tours_pay
from bseq.solving.policy import DEFAULTS, Action, Facts, Role, Standings, next_action, steers, waves
from bseq.solving.pricing import can_price, start_pricing
from bseq.solving.race import Entrant, Race
from bseq.system import cores

# The search counts in 64-bit integers and floats.
_SEARCH = Abilities("auto", "auto", "", 2**44, 2**53, 0)
THREADS_BY_WORK = 2


class Auto:
    """With `--backend didp`, the dynamic programs run without the search or CP-SAT."""

    def __init__(self, race: Race, choices: Choices) -> None:
        if choices.options:
            raise InputError("--set gives options to a template", "name one with --model")
        self.race, self.choices, self.log = race, choices, race.budget.log
        self.dp_only = choices.backend.lower() == "didp"
        self.scaled = Scaled(race.task, coarse=True)
        self.models = self._fitting_models()
        self.entrants: list[tuple[Role, Entrant]] = []
        self.started: dict[Role, list[float]] = {}
        self.demoted: set[Role] = set()
        self.first = Found([])
        self.spare: SolverProcess | None = None
        self.began = 0.0

    def run(self) -> None:
        race, scaled = self.race, self.scaled
        if self.choices.shortcuts and refute_plainly(race, scaled):
            return
        self.first = self._first_schedules()
        self.began = race.budget.elapsed
        if race.settled:
            self.log("the first schedule will do")
        if race.budget.work is None:
            self._by_the_clock()
        else:
            self._in_waves()
        if not race.settled and Role.ESTIMATE not in self.started:
            self._do(Action("start", Role.ESTIMATE))
        if not race.settled and not self.dp_only and not installed("numba"):
            race.budget.say("{0.message}: {0.remedy}".format(absence("numba")))

    def _first_schedules(self) -> Found:
        """Returns one for the search to start from, in case none is feasible."""
        given = offer_start(self.race, self.scaled, self.choices.start_from)
        by_date = [] if self.dp_only else offer_dispatches(self.race, self.scaled)
        return Found(given or by_date)

    def _by_the_clock(self) -> None:
        while not self.race.over:
            if action := next_action(self.facts, self._standings()):
                self._do(action)
            elif not self.race.listen():
                break
        self.race.wait(0)

    def _in_waves(self) -> None:
        race, whole = self.race, self.race.budget
        for roles, share in waves(self.facts):
            race.budget = whole.share(share)
            for role in roles:
                if not race.over and (role is not Role.PRICED_PROGRAM or self._prices()):
                    self._do(Action("start", role))
            race.wait()

    def _fitting_models(self) -> dict[Role, tuple[Backend, Model]]:
        scaled, models = self.scaled, {}
        for model in ranked_for(DIDP.abilities) if installed("didppy") else ():
            refusal = mismatch(scaled, model, DIDP.abilities)
            self.log(f"{model.name}: {refusal.faults[0].message if refusal else 'fits'}")
            role = Role.PRICED_PROGRAM if model.has("prices") else Role.DYNAMIC_PROGRAM
            if not refusal and role not in models:
                models[role] = DIDP, model
        if Role.DYNAMIC_PROGRAM in models:
            return models
        if self.dp_only:
            best_model(scaled, backend_named("didp").abilities)
        if too_large := overflow(scaled, _SEARCH):
            raise too_large
        # Chuffed stands in where OR-Tools has no wheel, but cannot stop by work done.
        if not installed("ortools") and self.race.budget.work is not None:
            return {}
        backend = backend_named("cp-sat" if installed("ortools") else "chuffed")
        try:
            return {Role.GENERAL_MODEL: (backend, best_model(scaled, backend.abilities))}
        except UnsupportedError as error:
            self.log(f"{backend.name}: {error.faults[0].message}")
            return {}

    def _own_roles(self) -> set[Role]:
        """Those that methods other than models can take."""
        able = {Role.ESTIMATE}
        if can_price(self.scaled):
            able.add(Role.PRICING)
        if not self.dp_only and tours_pay(self.scaled, self.race.best):
            able.add(Role.TOURS)
        if not self.dp_only and ANNEALING.may_schedule(self.race.task):
            able.add(Role.SEARCH)
        return able

    @cached_property
    def facts(self) -> Facts:
        instance, budget = self.scaled.instance, self.race.budget
        lacking = set() if installed("numba") else {Role.SEARCH}
        return Facts(
            jobs=len(instance.jobs),
            able={*self.models, *self._own_roles()} - lacking,
            time_is_idle=time_is_idle(self.scaled),
            cores=budget.threads or (cores() if budget.work is None else THREADS_BY_WORK),
            seconds=inf if budget.seconds is None else budget.left,
            insisted=self.dp_only,
        )

    def _standings(self) -> Standings:
        race, entrants = self.race, self.entrants
        now = Standings(
            elapsed=race.budget.elapsed - self.began,
            started=self.started,
            running=[role for role, entrant in entrants if entrant.running],
            demoted=self.demoted,
            has_prices=self._prices() is not None,
        )
        if race.best is None:
            return now
        cost = race.value(race.best) or 1
        return now._replace(
            has_schedule=True,
            leader=next((role for role, one in entrants if one.source == race.source), None),
            nearness={role: float(entrant.bound / cost) for role, entrant in entrants},
        )

    def _prices(self) -> Prices | None:
        returned = (entrant.returned for _, entrant in self.entrants)
        return next((one for one in returned if isinstance(one, Prices)), None)

    def _do(self, action: Action) -> None:
        race, role = self.race, action.role
        if action.why:
            model = f"{self.models[role][1].name}: " if role in self.models else ""
            self.log(model + action.why)
        if action.verb == "start":
            self.started.setdefault(role, []).append(race.budget.elapsed - self.began)
            self.entrants += [(role, one) for one in [self._start(role)] if one]
        for entrant in (one for own, one in self.entrants if own is role and one.running):
            if action.verb == "retire":
                race.retire(entrant)
            elif action.verb == "demote":
                self.demoted.add(role)
                entrant.process.give_way()

    def _start(self, role: Role) -> Entrant | None:
        race, scaled, backward = self.race, self.scaled, self.race.task.runs_backward
        match role:
            case Role.ESTIMATE:
                least = Estimates(one_way(scaled.facing(backward))).least_cost()
                race.raise_bound(CLASSES_ALONE, least * scaled.unit)
                return None
            case Role.TOURS:
                return start_tours(race, scaled)
            case Role.PRICING:
                tables = steers(self.facts)
                pricing = start_pricing(race, scaled, backward or tables, tables)
                # It loads its library while the prices are worked out.
                self.spare = race.own(DIDP.start()) if tables else None
                return pricing
            case Role.PRICED_PROGRAM:
                return start_model(
                    race, *self.models[role], scaled, None, self._prices(), self.spare
                )
            case Role.SEARCH:
                return self._start_search(ANNEALING, calls.ANNEALING_IMPORTS, calls.anneal)
        # An early schedule would only take the credit from a program that needs no help.
        alone = role is Role.DYNAMIC_PROGRAM and self.facts.jobs <= DEFAULTS.head_start[role][0]
        return start_model(race, *self.models[role], scaled, warm=not alone)

    def _start_search(
        self, method: Method, imports: tuple[str, ...], search: calls.Search
    ) -> Entrant:
        race, scaled = self.race, self.scaled
        # The search for plants, which also counts moved jobs on one line, runs only forward.
        backward = race.task.runs_backward and not race.task.is_plant
        process = race.own(SolverProcess(imports))
        seed = race.budget.seed + len(self.started[Role.SEARCH]) - 1
        work = race.budget.work
        call = partial(search, scaled.facing(backward), work or race.budget.left, bool(work), seed)
        entrant = Entrant(method, scaled, process, backward=backward)
        return race.enter(entrant, call, race.best_for(scaled) or self.first)
