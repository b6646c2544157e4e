"""The text that a run would give to its solver."""

from collections.abc import Callable, Sequence

from bseq.core.errors import Fault, InputError
from bseq.core.problem import Problem
from bseq.modelling.catalogue import Model, built_in_models
from bseq.modelling.matching import mismatch
from bseq.modelling.rendered import Options, Rendered
from bseq.modelling.rendering import render
from bseq.modelling.scaling import Scaled
from bseq.modelling.stand_ins import fitting
from bseq.solving.budget import Budget, Choices
from bseq.solving.launching import backend_for, fit
from bseq.solving.pricing import prices_for
from bseq.solving.race import Race
from bseq.solving.solve import whole_task


def emitted(
    problem: Problem,
    backend_name: str,
    model: Model | None,
    options: Options,
    warn: Callable[[Sequence[Fault]], None] = lambda _: None,
) -> str:
    rendered = _rendered(problem, backend_name, model, options)
    warn(rendered.doubts)
    return rendered.text


def _rendered(
    problem: Problem, backend_name: str, model: Model | None, options: Options
) -> Rendered:
    """With neither a backend nor a model, the conceptual model where it fits. Ranked levels are
    folded into one sum."""
    task = whole_task(problem)
    model = model and fitting(model, task)
    unasked = backend_name == "auto" and model is None
    backend = backend_for(Choices("gecode" if unasked else backend_name, model))
    if unasked:
        conceptual = next(one for one in built_in_models() if one.name == "conceptual")
        model = None if mismatch(Scaled(task), conceptual, backend.abilities) else conceptual
    model, scaled = fit(task, backend, model)
    if not model.has("prices"):
        return render(model, scaled, options)
    with Race(task, Budget()) as race:
        if prices := prices_for(race, model, scaled):
            return render(model, scaled, options, prices)
    raise race.failures[0] if race.failures else InputError("an infeasible problem has no prices")
