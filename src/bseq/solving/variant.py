"""A user's MiniZinc model with no backend named: auto's schedule, and a search over that model."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from bseq.backends import embedded
from bseq.backends.lns import entry
from bseq.backends.lns.entry import Starts
from bseq.backends.lns.openings import Shop
from bseq.backends.process import SolverProcess
from bseq.backends.protocol import Found
from bseq.backends.registry import backend_named
from bseq.core.errors import InputError, UnsupportedError
from bseq.modelling.orders import best_plan
from bseq.modelling.rendered import Rendered
from bseq.modelling.rendering import render
from bseq.modelling.scaling import Scaled
from bseq.solving.auto import THREADS_BY_WORK, Auto
from bseq.solving.budget import Choices
from bseq.solving.dispatching import dates_of, offer_dispatches, offer_start
from bseq.solving.launching import backend_for, fit, request_for, start_rendered
from bseq.solving.methods import Method
from bseq.solving.overload import refute_plainly
from bseq.solving.plant_auto import PlantAuto
from bseq.solving.plant_dispatch import offer_plant_dispatches, offer_plant_start
from bseq.solving.race import Entrant, Race
from bseq.system import cores
from bseq.timing.plan import placed

_CP_SAT = "cp-sat"
# It takes floats and sets, which CP-SAT does not, and may be there without a download.
_LAST_RESORT = "gecode"
# Up to so many jobs the model's own backend has these seconds, or this share of them, to itself.
_HEAD_START_JOBS, _HEAD_START_SECONDS, _HEAD_START_SHARE = 12, 3.0, 0.3
# Up to so many it keeps a core, as it may be the first with a proof.
_MOST_JOBS_TO_PROVE = 30
# What auto may spend on the problem without the variant's rules.
_PARENT_SHARE, _MOST_PARENT_SECONDS = 0.15, 20.0


class _ToldOnce(SolverProcess):
    """It gets auto's schedule, which no later one from the race may replace before it is read."""

    told = False

    def share(self, best: Found | None) -> None:
        super().share(None if self.told else best)
        self.told = True


class VariantSearch:
    def __init__(self, race: Race, choices: Choices) -> None:
        self.race, self.choices = race, choices
        model, scaled = fit(race.task, backend_named(_CP_SAT), choices.model)
        self.rendered = render(model, scaled, choices.options)
        self.model, self.scaled = model, self.rendered.scaled
        self.own_backend = backend_for(replace(choices, model=model)).name
        self.plain: Entrant | None = None

    def run(self) -> None:
        race = self.race
        if refute_plainly(race, self.scaled):
            return
        if race.budget.work is None:
            self._try_for_a_proof()
        if race.over or self._model_is_at_fault():
            return
        search = self._start_search()
        search.process.share(self._solve_parent() or Found([]))
        race.wait(until=lambda: not search.running)
        if not search.running and not race.over and not self._model_is_at_fault():
            self._fall_back(search)
        if not self._model_is_at_fault():
            race.wait()
        if not race.budget.left and not race.best and search.timed.compile_seconds is None:
            race.budget.say(f"the time ran out while {self.model.name} was still being compiled")

    def _model_is_at_fault(self) -> bool:
        return any(type(error) is InputError for error in self.race.failures)

    def _try_for_a_proof(self) -> None:
        race, jobs = self.race, len(self.scaled.jobs)
        alone = jobs <= _HEAD_START_JOBS and self.choices.start_from is None
        # The search has to fetch its compiler once, and may wait long for a network that is down.
        beside = self.own_backend != _CP_SAT and (
            jobs <= _MOST_JOBS_TO_PROVE or not embedded.installed_in()
        )
        if alone or beside:
            with suppress(UnsupportedError):
                self._start_plain(self.own_backend)
        if alone:
            race.wait(min(_HEAD_START_SECONDS, _HEAD_START_SHARE * race.budget.left))

    def _start_plain(self, name: str) -> None:
        backend = backend_named(name)
        fit(self.race.task, backend, self.model)
        self.race.budget.log(f"{self.model.name} on {name}: trying for a proof")
        process = self.race.own(backend.start())
        self.plain = start_rendered(self.race, backend, self.rendered, process)

    def _start_search(self) -> Entrant:
        race, budget, scaled = self.race, self.race.budget, self.scaled
        budget.log(f"{self.model.name} on {_CP_SAT}: repairing a schedule, and solving it in parts")
        threads = budget.threads or (cores() if budget.work is None else THREADS_BY_WORK)
        threads = max(1, threads - bool(self.plain and self.plain.running))
        known = [best] if (best := race.best_for(scaled)) else []
        starts = Starts(_given(race, scaled, self.choices), [*known, _by_date(race, scaled)])
        rest = budget.share(1 - _PARENT_SHARE)
        request = request_for(self.rendered, backend_named(_CP_SAT), rest)
        call = partial(entry.run, request, shop_of(scaled), starts, threads)
        return race.enter(_entrant(race, self.rendered), call, None)

    def _solve_parent(self) -> Found | None:
        """auto's schedule for the problem as it stands, and its claims where they carry over."""
        race, task, budget = self.race, self.race.task, self.race.budget
        share, latest = budget.part(_PARENT_SHARE), budget.within(_MOST_PARENT_SECONDS).deadline
        share = replace(share, deadline=min(share.deadline, latest))
        with Race(task, share) as parent, suppress(UnsupportedError):
            auto = (PlantAuto if task.is_plant else Auto)(parent, Choices())
            auto.run()
            # Where a finer step may gain, a claim holds only for the steps that it was made on.
            same_steps = not task.needs_fine_grid or auto.scaled.time_unit == self.scaled.time_unit
            if self.model.only_restricts and same_steps:
                if parent.infeasible:
                    race.declare_infeasible(parent.prover, parent.reason)
                elif parent.bound is not None:
                    race.raise_bound(parent.prover, parent.bound)
        parent.retime()
        return parent.best_for(self.scaled)

    def _fall_back(self, search: Entrant) -> None:
        """The search has ended. If it failed, a plain solver may still take the model."""
        race = self.race
        if race.budget.work is not None or not race.failures or race.source == search.source:
            return
        name = _LAST_RESORT if self.own_backend == _CP_SAT else self.own_backend
        if not (self.plain and self.plain.source.backend == name):
            try:
                self._start_plain(name)
            except UnsupportedError:
                return
        elif not self.plain.running:
            return
        why = race.failures[-1].faults[0].message
        race.failures.clear()
        race.budget.say(f"{name} solves {self.model.name} whole, not in parts, since {why}")


def check_start(race: Race, plain: Entrant, choices: Choices) -> None:
    """Beside a backend that was named, CP-SAT judges the start by the variant's own rules."""
    if (rendered := plain.rendered) and (start := _given(race, rendered.scaled, choices)):
        request = request_for(rendered, backend_named(_CP_SAT), race.budget)
        call = partial(entry.check_start, request, shop_of(rendered.scaled), start)
        race.enter(_entrant(race, rendered), call, None)


def _entrant(race: Race, rendered: Rendered) -> Entrant:
    process = race.own(_ToldOnce(spawns=True))
    return Entrant(Method.of(rendered.model, _CP_SAT), rendered.scaled, process, rendered)


def shop_of(scaled: Scaled) -> Shop:
    instance, jobs = scaled.instance, scaled.instance.jobs
    classes, optional = [job.state for job in jobs], [job.optional for job in jobs]
    return Shop(len(instance.lines), classes, optional, dates_of(instance))


def _given(race: Race, scaled: Scaled, choices: Choices) -> Found | None:
    """It stays off the race's board until the model has accepted it."""
    aside = Race(race.task, race.budget)
    if race.task.is_plant:
        return offer_plant_start(aside, scaled, choices)
    order = offer_start(aside, scaled, choices.start_from)
    return aside.best_for(scaled) if order is not None else None


def _by_date(race: Race, scaled: Scaled) -> Found:
    aside = Race(race.task, race.budget)
    if race.task.is_plant:
        return offer_plant_dispatches(aside, scaled)
    order, ends, _ = placed(best_plan(scaled, [offer_dispatches(aside, scaled)], quickly=True))
    return Found(order, ends)
