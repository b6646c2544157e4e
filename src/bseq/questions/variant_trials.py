"""Asking a solver many times whether a variant, or what is left of it, has a schedule."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeVar

from bseq.backends.protocol import Link, Request
from bseq.backends.registry import Backend, backend_named
from bseq.core.errors import Fault, UnsupportedError
from bseq.core.numbers import Number
from bseq.core.result import Outcome
from bseq.core.task import Task
from bseq.modelling.catalogue import Model
from bseq.modelling.rendered import Rendered
from bseq.modelling.rendering import render
from bseq.solving.budget import Budget, Choices
from bseq.solving.launching import fit, start_rendered
from bseq.solving.race import Race

_Answer = TypeVar("_Answer")
# Up to here Gecode has answered before CP-SAT has started.
_FEW_JOBS = 8
_SHARE_OF_A_TRIAL = 0.4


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

    def rendered(self, task: Task, dates: Collection[Number] = ()) -> Rendered:
        model, scaled = self._on_some(lambda backend: fit(task, backend, self.model), easy=False)
        return render(model, scaled, self.choices.options, dates=dates)

    def holds(
        self,
        rendered: Rendered,
        fixed: bool = False,
        run: Callable[[Request, Link], None] | None = None,
    ) -> bool | None:
        """None if the time ran out. A `fixed` one leaves the solver nothing to search for.

        `run` takes the solver's place.
        """
        if self.budget.spent:
            return None
        easy = fixed or len(rendered.scaled.jobs) <= _FEW_JOBS
        race = self._on_some(partial(self._race, _Unrefereed, rendered, run), easy)
        return True if race.settled and not race.infeasible else False if race.infeasible else None

    def best(self, rendered: Rendered) -> Outcome:
        return self._on_some(partial(self._race, Race, rendered, None), easy=False).outcome()

    def _race(
        self,
        kind: type[Race],
        rendered: Rendered,
        run: Callable[[Request, Link], None] | None,
        backend: Backend,
    ) -> Race:
        backend = replace(backend, run=run or backend.run)
        with kind(rendered.scaled.task, self.budget.part(_SHARE_OF_A_TRIAL)) as race:
            start_rendered(race, backend, rendered, race.own(backend.start()))
            race.wait()
        if race.failures and not race.settled:
            raise race.failures[0]
        self.doubts = race.doubts if self.doubts is None else self.doubts
        return race

    def _on_some(self, ask: Callable[[Backend], _Answer], easy: bool) -> _Answer:
        """The first backend that can take it answers."""
        refusals = []
        for name in self._backends(easy):
            try:
                return ask(backend_named(name))
            except UnsupportedError as refusal:
                refusals.append(refusal)
        raise refusals[0]

    def _backends(self, easy: bool) -> Iterator[str]:
        if self.choices.backend.lower() != "auto":
            yield self.choices.backend
        elif self.model.language == "dypdl":
            yield "didp"
        else:
            yield from ("gecode", "cp-sat") if easy else ("cp-sat", "gecode")
