"""Asking a solver many times whether a variant, or what is left of it, has a schedule."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

from bseq.backends.protocol import Run
from bseq.backends.registry import Backend, backend_named
from bseq.backends.switches import Corrections, find_corrections
from bseq.core.errors import Fault, InputError, SolverError, UnsupportedError
from bseq.core.numbers import Number
from bseq.core.problem import Problem
from bseq.core.result import Outcome
from bseq.core.task import Task
from bseq.modelling.catalogue import Model
from bseq.modelling.constraints import SWITCHES, Constraint, switched, without
from bseq.modelling.cost_names import reads_objective
from bseq.modelling.rendered import Rendered
from bseq.modelling.rendering import render
from bseq.modelling.scaling import Scaled
from bseq.modelling.stand_ins import fitting
from bseq.solving.budget import Budget, Choices
from bseq.solving.launching import fit, start_rendered
from bseq.solving.race import Race
from bseq.solving.solve import whole_task

_Answer = TypeVar("_Answer")
# Of the time that is left, for one trial.
_SHARE = 0.4
_GECODES_SECONDS = 3.0
# Switches make a model weaker and larger, which only a small one makes up for in launches saved.
_MOST_JOBS_TO_SURVEY = 60
_SURVEYS_SHARE = 0.2
_BACKENDS = {"minizinc": ("cp-sat", "gecode"), "dypdl": ("didp",)}


def as_in_a_run(problem: Problem, model: Model, choices: Choices) -> tuple[Model, Task]:
    """The model that a run would use, and the task of a trial: without a goal, if none is read."""
    plain, whole = Task(problem, None), whole_task(problem)
    if model.language != "minizinc":
        return model, plain
    model = fitting(model, whole)
    # The model may not take the objective, which is no reason to leave its rules unchecked.
    with suppress(InputError):
        if reads_objective(render(model, Scaled(whole), choices.options)):
            return model, whole
    return model, plain


class _Unrefereed(Race):
    """A model without some of its constraints may give what is no schedule."""

    found = False

    def accept(self, *_: object, **__: object) -> None:
        self.found = True

    @property
    def settled(self) -> bool:
        return self.found or self.infeasible


class Trials:
    def __init__(self, model: Model, choices: Choices, budget: Budget) -> None:
        if model.has("prices"):
            message = f"the constraints of the model {model.name} cannot be tried one by one"
            raise UnsupportedError(message, 'extend "dp-backward.yaml.j2", which needs no prices')
        self.model, self.choices, self.budget = model, choices, budget
        # What the templates and MiniZinc had to say in the first trial.
        self.doubts: list[Fault] | None = None
        chosen = choices.backend.lower() != "auto"
        self._backends = (choices.backend,) if chosen else _BACKENDS[model.language]
        self._gecodes_credit = 2
        self._known: dict[str, bool] = {}
        self._surveys: dict[str, list[tuple[Sequence[Constraint], Corrections]]] = {}

    def rendered(self, task: Task, dates: Collection[Number] = ()) -> Rendered:
        model, scaled = self._on_some(lambda backend: fit(task, backend, self.model))
        return render(model, scaled, self.choices.options, dates=dates)

    def survey(self, rendered: Rendered, loose: Sequence[Constraint]) -> None:
        """Answers ahead, in one launch, the trials without some of these constraints.

        It may fail, as on a global constraint that cannot be switched. Then each is run in turn.
        """
        small = len(rendered.scaled.jobs) <= _MOST_JOBS_TO_SURVEY
        if not (small and loose and "cp-sat" in self._backends and self.budget.work is None):
            return
        budget = self.budget.part(_SURVEYS_SHARE)
        with suppress(UnsupportedError), Race(rendered.scaled.task, budget) as race:
            backend = replace(backend_named("cp-sat"), run=partial(find_corrections, SWITCHES))
            process = race.own(backend.start())
            entrant = start_rendered(race, backend, switched(rendered, loose), process)
            race.wait()
            if isinstance(entrant.returned, Corrections):
                self._surveys.setdefault(rendered.text, []).append((loose, entrant.returned))

    def holds(
        self,
        rendered: Rendered,
        gone: Collection[Constraint] = (),
        fixed: bool = False,
        run: Run | None = None,
    ) -> bool | None:
        """None if the time ran out. A `fixed` one leaves the solver nothing to search for.

        `run` takes the solver's place.
        """
        for loose, corrections in self._surveys.get(rendered.text, ()):
            off = {place for place, constraint in enumerate(loose) if constraint in gone}
            if any(enough <= off for enough in corrections.sets):
                return True
            if corrections.complete and set(gone) <= set(loose):
                return False
        rendered = without(rendered, gone)
        if rendered.text not in self._known and not self.budget.spent:
            race = self._quickly(rendered, fixed) or self._on_some(
                partial(self._race, _Unrefereed, rendered, self.budget.part(_SHARE), run=run)
            )
            if race.settled:
                self._known[rendered.text] = not race.infeasible
        return self._known.get(rendered.text)

    def best(self, rendered: Rendered) -> Outcome:
        return self._on_some(
            partial(self._race, Race, rendered, self.budget.part(_SHARE))
        ).outcome()

    def _quickly(self, rendered: Rendered, fixed: bool) -> Race | None:
        """Gecode settles most trials before CP-SAT has started, and the others hardly ever."""
        if len(self._backends) == 1 or self._gecodes_credit <= 0:
            return None
        budget = self.budget.part(_SHARE)
        # A large model may need longer only to compile.
        is_large = len(rendered.scaled.jobs) > _MOST_JOBS_TO_SURVEY
        budget = budget if fixed and is_large else budget.within(_GECODES_SECONDS)
        with suppress(UnsupportedError, SolverError):
            race = self._race(_Unrefereed, rendered, budget, backend_named("gecode"))
            if race.settled:
                self._gecodes_credit += 1
                return race
        self._gecodes_credit -= 1
        return None

    def _race(
        self,
        kind: type[Race],
        rendered: Rendered,
        budget: Budget,
        backend: Backend,
        run: Run | None = None,
    ) -> Race:
        backend = replace(backend, run=run or backend.run)
        with kind(rendered.scaled.task, budget) as race:
            start_rendered(race, backend, rendered, race.own(backend.start()))
            race.wait()
        if race.failures and not race.settled:
            raise race.failures[0]
        self.doubts = race.doubts if self.doubts is None else self.doubts
        return race

    def _on_some(self, ask: Callable[[Backend], _Answer]) -> _Answer:
        """The first backend that can take it answers."""
        refusals = []
        for name in self._backends:
            try:
                return ask(backend_named(name))
            except UnsupportedError as refusal:
                refusals.append(refusal)
        raise refusals[0]
