"""Setting a model to work on a backend."""

from functools import partial

from bseq.backends.process import SolverProcess
from bseq.backends.protocol import Request
from bseq.backends.registry import Backend, backend_named
from bseq.core.errors import UnsupportedError
from bseq.core.task import Task
from bseq.modelling.catalogue import Model
from bseq.modelling.direction import directed
from bseq.modelling.estimates import Prices
from bseq.modelling.matching import TooLargeError, best_model, mismatch
from bseq.modelling.rendered import Options, Rendered
from bseq.modelling.scaling import Scaled
from bseq.modelling.stand_ins import fitting
from bseq.modelling.twins import in_twin_order
from bseq.solving.budget import Budget, Choices
from bseq.solving.methods import Method
from bseq.solving.race import Entrant, Race
from bseq.timing.instance import chains_of


def backend_for(choices: Choices) -> Backend:
    if choices.backend.lower() != "auto" or choices.model is None:
        return backend_named(choices.backend)
    fallback = "didp" if choices.model.language == "dypdl" else "gecode"
    return backend_named(next(iter(choices.model.words("backends")), fallback))


def fit(task: Task, backend: Backend, model: Model | None) -> tuple[Model, Scaled]:
    """The model, or the best one, with the task in units that the backend can take."""
    model = model and fitting(directed(model, task), task)

    def fitted(coarse: bool) -> tuple[Model, Scaled]:
        scaled = Scaled(task, coarse)
        if model is None:
            return best_model(scaled, backend.abilities), scaled
        if refusal := mismatch(scaled, model, backend.abilities):
            raise refusal
        return model, scaled

    # A user's own constraints may bind between the points of a coarse grid.
    if model is not None and not model.built_in:
        return fitted(coarse=False)
    try:
        return fitted(coarse=backend.abilities.language == "dypdl")
    except TooLargeError:
        return fitted(coarse=True)


def start_model(
    race: Race,
    backend: Backend,
    model: Model,
    scaled: Scaled,
    options: Options | None = None,
    prices: Prices | None = None,
    process: SolverProcess | None = None,
    warm: bool = True,
) -> Entrant:
    """`warm` tells the solver of the best schedule so far."""
    process = process or race.own(backend.start())
    # Jinja loads while that process starts.
    from bseq.modelling.rendering import render

    return start_rendered(race, backend, render(model, scaled, options, prices), process, warm)


def start_rendered(
    race: Race,
    backend: Backend,
    rendered: Rendered,
    process: SolverProcess,
    warm: bool = False,
    listing: bool = False,
) -> Entrant:
    model, scaled = rendered.model, rendered.scaled
    request = request_for(rendered, backend, race.budget)._replace(listing=listing)
    source = Method.of(model, backend.name)
    backward = model.backward and model.language == "dypdl"
    entrant = Entrant(source, scaled, process, rendered, backward)
    best = race.best_for(scaled) if warm else None
    if best and best.placing and model.built_in:
        best = best._replace(placing=in_twin_order(scaled, best.order, best.placing))
    return race.enter(entrant, partial(backend.run, request), best)


def request_for(rendered: Rendered, backend: Backend, budget: Budget) -> Request:
    model, scaled = rendered.model, rendered.scaled
    if budget.work is not None and backend.solver:
        raise UnsupportedError(
            f"{backend.name} cannot stop by work done", "use auto, cp-sat or didp"
        )
    # A template's own times can make the grid finer.
    if not model.built_in and (refusal := mismatch(scaled, model, backend.abilities)):
        raise refusal
    return Request(
        text=rendered.text,
        order=model.header.get("order", "position"),
        optimising=scaled.task.goal is not None,
        seconds=budget.seconds,
        threads=budget.threads,
        seed=budget.seed,
        work=budget.work,
        timed=not model.has("untimed"),
        built_in=model.built_in,
        chains=chains_of(scaled.instance._replace(backward=model.backward)),
    )
