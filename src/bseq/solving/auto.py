"""The default strategy: a schedule at once, a proof if one is near, and search if not."""

from functools import partial

from bseq.backends.cores import cores
from bseq.backends.process import SolverProcess
from bseq.backends.protocol import Found
from bseq.backends.registry import DIDP, Backend, backend_named
from bseq.core.errors import InputError, UnsupportedError
from bseq.modelling.catalogue import Model
from bseq.modelling.estimates import Estimates, Prices
from bseq.modelling.line import line_of
from bseq.modelling.matching import (
    Abilities,
    best_model,
    mismatch,
    overflow,
    ranked_for,
)
from bseq.modelling.scaling import Scaled
from bseq.solving.budget import Choices
from bseq.solving.launching import start_model, start_pricing
from bseq.solving.overload import refute_plainly
from bseq.solving.race import Entrant, Race, Source
from bseq.solving.starting import offer_dispatches, offer_start

ANNEALING = Source("annealing", "bseq")
CLASSES_ALONE = Source("classes-alone", "bseq")
# The search counts in 64-bit integers and floats.
_SEARCH = Abilities("auto", "auto", "", 2**44, 2**53, 0)
# Up to these many jobs, an exact model has this long to itself: help would only start slower.
_HEAD_START = {"didp": (36, 0.35), "cp-sat": (12, 4.0)}
_CP_SAT_UP_TO_JOBS = 80
_DP_UP_TO_JOBS = 1500
_PRICING_UP_TO_CELLS = 30_000_000
# After this share of the time, the cores go to whichever method leads.
_TRIAL_SHARE = 0.3
# An exact model whose bound is below this share of the cost is dropped then, on larger problems.
_NEAR_A_PROOF = 0.7
_ALWAYS_PROVE_JOBS, _KEEP_A_LEADER_JOBS = 36, 300


class Strategy:
    """With `--backend didp`, the dynamic programs run without the search or CP-SAT."""

    def __init__(self, race: Race, choices: Choices) -> None:
        self.race, self.choices, self.log = race, choices, race.budget.log
        self.dp_only = choices.backend.lower() == "didp"
        if choices.options:
            raise InputError("--set gives options to a template", "name one with --model")
        self.scaled = Scaled(race.task, coarse=True)
        self.jobs = len(self.scaled.jobs)
        self.backward = "earliness" in race.task.terms and not race.task.pulls_both_ways
        self.start: list[int] = []

    def run(self) -> None:
        race, scaled = self.race, self.scaled
        plain, priced = self._dynamic_programs()
        exact = (DIDP, plain) if plain else self._general_model()
        if self.choices.shortcuts and refute_plainly(race, scaled):
            return
        self.start = offer_start(race, scaled, self.choices.start_from) or []
        if not self.dp_only:
            by_date = offer_dispatches(race, scaled)
            self.start = self.start or by_date
        if race.settled:
            self.log("the first schedule will do")
            return
        prover = None
        most_jobs, seconds = _HEAD_START[exact[0].name] if exact else (0, 0.0)
        if exact:
            # An early schedule would only take the credit from a model that needs no help.
            warm = self.jobs > most_jobs or exact[0] is not DIDP
            prover = start_model(race, *exact, scaled, warm=warm)
            race.wait(min(seconds, 0.3 * race.budget.left) if self.jobs <= most_jobs else 0)
            if race.best and self.jobs > 2 * most_jobs and not self.dp_only:
                prover.process.give_way()
        if not race.settled:
            least = Estimates(line_of(scaled, self.backward)).least_cost()
            race.raise_bound(CLASSES_ALONE, least * scaled.goal.unit)
        if not race.over:
            self._search(prover, priced)

    def _dynamic_programs(self) -> tuple[Model | None, Model | None]:
        fitting = []
        for model in ranked_for(DIDP.abilities):
            refusal = mismatch(self.scaled, model, DIDP.abilities)
            self.log(f"{model.name}: {refusal.faults[0].message if refusal else 'fits'}")
            fitting += [] if refusal else [model]
        plain = [model for model in fitting if not model.has("prices")]
        if self.dp_only and not plain:
            best_model(self.scaled, DIDP.abilities)
        if not self.dp_only and self.jobs > _DP_UP_TO_JOBS:
            self.log("too many jobs for a dynamic program to pay")
            return None, None
        priced = [model for model in fitting if model.has("prices") and self.race.task.goal]
        return next(iter(plain), None), next(iter(priced), None)

    def _general_model(self) -> tuple[Backend, Model] | None:
        if refusal := overflow(self.scaled, _SEARCH):
            raise refusal
        if self.jobs > _CP_SAT_UP_TO_JOBS:
            return None
        backend = backend_named("cp-sat")
        try:
            model = best_model(self.scaled, backend.abilities)
        except UnsupportedError as refusal:
            self.log(f"cp-sat: {refusal.faults[0].message}")
            return None
        self.log(f"{model.name} on cp-sat: no dynamic program fits, and the problem is small")
        return backend, model

    def _search(self, prover: Entrant | None, priced: Model | None) -> None:
        race, scaled = self.race, self.scaled
        trial_ends = race.budget.elapsed + _TRIAL_SHARE * min(race.budget.left, 600)
        pricing = self._start_pricing(tables=priced is not None)
        if priced and pricing:
            self.log("no proof yet: pricing the jobs, to steer the dynamic program")
            process = race.own(DIDP.start())
            race.wait(1.5 if race.best else 0.5, until=lambda: not pricing.running)
        searches = [] if self.dp_only or race.over else [self._start_annealing(0)]
        if priced and pricing:
            race.wait(until=lambda: not pricing.running)
            if isinstance(pricing.returned, Prices) and not race.over:
                race.retire(prover)
                prover = start_model(race, DIDP, priced, scaled, None, pricing.returned, process)
        race.wait(trial_ends - race.budget.elapsed)
        if searches and prover and race.best and not race.over and race.budget.seconds:
            self._favour_leader(prover, searches)
        while searches and not race.over and any(entrant.running for entrant in race.entrants):
            busy = [entrant for entrant in race.entrants if entrant.running]
            spare = (race.budget.threads or cores()) - len(busy)
            if spare > 0 and prover not in busy and len(searches) < 8 and race.budget.left > 3:
                searches.append(self._start_annealing(len(searches)))
            else:
                race.wait(1)
        race.wait()

    def _favour_leader(self, prover: Entrant, searches: list[Entrant]) -> None:
        race = self.race
        assert race.best
        leads = race.source == prover.source
        near_proof = prover.bound >= _NEAR_A_PROOF * race.value(race.best)
        if leads and near_proof and prover.running:
            self.log(f"{prover.source.model} leads, and gets all cores")
            race.retire(searches[0])
        elif not near_proof and self.jobs > (_KEEP_A_LEADER_JOBS if leads else _ALWAYS_PROVE_JOBS):
            self.log(f"{prover.source.model} is far from a proof: its core goes to the search")
            race.retire(prover)

    def _start_pricing(self, tables: bool) -> Entrant | None:
        scaled = self.scaled
        cells = (scaled.horizon + 1) * (self.jobs + len(scaled.members) ** 2 // 4)
        if self.race.task.goal is None or 0 in scaled.duration or (self.dp_only and not tables):
            return None
        if cells > _PRICING_UP_TO_CELLS:
            self.log("the horizon has too many steps for prices, so the bound will be weak")
            return None
        return start_pricing(self.race, scaled, self.backward or tables, tables)

    def _start_annealing(self, number: int) -> Entrant:
        from bseq.solving.search.calls import ANNEALING_IMPORTS, anneal

        race, scaled = self.race, self.scaled
        self.log("annealing: moving jobs and batches to improve the best schedule")
        process = race.own(SolverProcess(ANNEALING_IMPORTS))
        line = line_of(scaled, self.backward)
        call = partial(anneal, line, race.budget.seconds, race.budget.seed + number)
        entrant = Entrant(ANNEALING, scaled, process, backward=self.backward)
        return race.enter(entrant, call, race.best_for(scaled) or Found(self.start))
