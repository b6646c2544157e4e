"""Every feasible sequence once, at its best timing, cheapest first. A plant's is each line's."""

from dataclasses import replace

from bseq.backends.registry import Backend, backend_named
from bseq.backends.standby import solvers_on_standby
from bseq.core.errors import InputError, UnsupportedError
from bseq.core.objective import WeightedSum
from bseq.core.problem import Cap, Problem
from bseq.core.result import Listing, Outcome
from bseq.core.schedule import Schedule, Solution
from bseq.core.task import Task
from bseq.modelling.catalogue import Model
from bseq.modelling.rendered import Rendered
from bseq.modelling.rendering import render
from bseq.modelling.scaling import Scaled
from bseq.questions.pinning import same_order
from bseq.questions.variant_advice import with_variant_advice
from bseq.solving.budget import Budget, Choices
from bseq.solving.launching import backend_for, fit, start_rendered
from bseq.solving.overload import refute_plainly
from bseq.solving.race import Race
from bseq.solving.solve import on_whole_steps, whole_task

DEFAULT_LIMIT = 10_000
# Pricing, sorting and writing each job of each listed sequence, after the solver has stopped.
_SECONDS_A_SLOT = 2e-5
_KEEP_SYMMETRIES = "mzn_ignore_symmetry_breaking_constraints = true;"
# The jobs in their order, and the line of each.
_Sequence = tuple[tuple[str, ...], tuple[str, ...]]


@solvers_on_standby()
def list_all(problem: Problem, choices: Choices, budget: Budget, limit: int | None) -> Listing:
    if limit is not None and limit < 1:
        raise InputError(f"the limit cannot be {limit}", "give 1 or more")
    task = whole_task(problem)
    backend = _backend(task, choices)
    model, scaled = fit(task, backend, choices.model)
    budget.log(f"listing with {model.name} on {backend.name}")
    lister = _Lister(task, backend, model, choices, budget, limit or DEFAULT_LIMIT)
    with Race(task, budget) as race:
        if refute_plainly(race, scaled):
            return Listing(with_variant_advice(race.outcome(), choices, budget), (), complete=True)
    if model.has("one_timing") and backend.solver and "-a" in backend.solver.flags:
        lister.all_at_once(scaled)
    else:
        lister.one_by_one(scaled)
    listing = lister.listing()
    return replace(listing, outcome=with_variant_advice(listing.outcome, choices, budget))


def _backend(task: Task, choices: Choices) -> Backend:
    if choices.backend.lower() == "auto" and choices.model is None:
        gecode = backend_named("gecode")
        try:
            return (
                gecode if fit(task, gecode, None)[0].has("one_timing") else backend_named("cp-sat")
            )
        except UnsupportedError:
            return backend_named("cp-sat")
    backend = backend_for(choices)
    if backend.abilities.language != "minizinc":
        remedy = "leave out --backend and --model, or use gecode or cp-sat"
        raise UnsupportedError("a dynamic program merges sequences, so it cannot list them", remedy)
    return backend


class _Lister:
    """Looks for one sequence more than the limit, to know whether the list is complete."""

    def __init__(
        self,
        task: Task,
        backend: Backend,
        model: Model,
        choices: Choices,
        budget: Budget,
        limit: int,
    ) -> None:
        self.task, self.backend, self.model = task, backend, model
        self.options, self.budget, self.limit = choices.options, budget, limit
        self.found: dict[_Sequence, Solution] = {}
        self.exhausted = self.cheapest_first = False
        self.outcome = Outcome(task.problem, "unknown", model=model.name, backend=backend.name)

    def _collect(self, solution: Solution) -> None:
        sequence = _sequence(solution.schedule)
        if solution.objectives < self.found.setdefault(sequence, solution).objectives:
            self.found[sequence] = solution

    def _sorted(self) -> list[Solution]:
        return [
            self.found[s] for s in sorted(self.found, key=lambda s: (self.found[s].objectives, s))
        ]

    def _out_of_time(self) -> bool:
        slots = min(len(self.found), self.limit) * len(self.task.problem.jobs)
        return self.budget.spent or self.budget.left < slots * _SECONDS_A_SLOT

    def _rendered(self, scaled: Scaled) -> Rendered:
        """Equal lines with their work swapped are another sequence."""
        rendered = render(self.model, scaled, self.options)
        if not (self.model.for_plants and self.model.built_in):
            return rendered
        return replace(rendered, text=f"{rendered.text}{_KEEP_SYMMETRIES}\n")

    def _race(self, rendered: Rendered, enough: int | None) -> Race:
        """With `enough`, list until that many are known; without, find the one best."""
        with Race(rendered.scaled.task, self.budget) as race:
            race.collect = self._collect if enough else None
            process = race.own(self.backend.start())
            start_rendered(race, self.backend, rendered, process, listing=bool(enough))
            race.wait(until=lambda: self._out_of_time() or len(self.found) >= (enough or 2**62))
        if race.failures and not self.found:
            raise race.failures[0]
        warnings = race.outcome().warnings if race.best else race.doubts
        # A contradiction in a later solve is with the sequences that were ruled out.
        new = (one for one in warnings if race.best or not self.found)
        self.outcome = replace(
            self.outcome, warnings=tuple(dict.fromkeys((*self.outcome.warnings, *new)))
        )
        return race

    def all_at_once(self, scaled: Scaled) -> None:
        """The solver lists in any order. When too many come, ask again for cheaper ones only."""
        goal, whole = self.task.goal or WeightedSum(()), scaled.costs.goal
        most = whole.ceiling * whole.unit
        while not self._out_of_time():
            task = Task(self.task.problem, None, (Cap(goal, most),))
            rendered = self._rendered(Scaled(task, scaled.coarse))
            enough = 4 * self.limit + 500 if whole.weights else self.limit + 1
            self.exhausted = self._race(rendered, enough).infeasible
            if self.exhausted or len(self.found) < enough or not whole.weights:
                self.cheapest_first = self.exhausted or not whole.weights
                return
            kept = self._sorted()[: self.limit + 1]
            self.found = {_sequence(solution.schedule): solution for solution in kept}
            most = goal.value(kept[-1].terms) - whole.unit

    def one_by_one(self, scaled: Scaled) -> None:
        """Solve, rule that sequence out, and solve again."""
        rendered = self._rendered(scaled)
        self.cheapest_first = True
        if self.backend.lists:
            self.exhausted = self._race(rendered, self.limit + 1).infeasible
            return
        while len(self.found) <= self.limit and not self._out_of_time():
            race = self._race(rendered, None)
            self.exhausted = race.infeasible
            if race.best is None or not race.settled:
                return
            self._collect(race.best)
            array = self.model.header.get("order", "position")
            same = same_order(race.best.schedule, rendered.scaled, array)
            rendered = replace(rendered, text=f"{rendered.text}\nconstraint not {same};\n")

    def listing(self) -> Listing:
        solutions = tuple(self._sorted()[: self.limit])
        best = solutions[0] if solutions else None
        proven = best is not None and self.cheapest_first and self.task.goal is not None
        outcome = replace(
            self.outcome,
            status="optimal"
            if proven
            else "feasible"
            if best
            else "infeasible"
            if self.exhausted
            else "unknown",
            solution=best,
            bound=best.objective if best and proven else None,
            later_bounds=best.objectives[1:] if best and proven else (),
            seconds=self.budget.elapsed,
            interrupted=self.budget.stop.is_set(),
        )
        complete = self.exhausted and len(self.found) <= self.limit
        return Listing(on_whole_steps(outcome), solutions, complete)


def _sequence(schedule: Schedule) -> _Sequence:
    return schedule.order, tuple(slot.line or "" for slot in schedule.slots)
