"""The replans that need no solver: a date has passed, or no job is left."""

from bseq.core.result import Listing, Outcome, Status
from bseq.modelling.scaling import Scaled
from bseq.questions.replanning.calm import as_it_stands
from bseq.questions.replanning.rest import Rest
from bseq.solving.methods import DISPATCH
from bseq.solving.solve import whole_task
from bseq.timing.floor import Floor


def plain_outcome(rest: Rest) -> Outcome | None:
    problem = rest.problem
    if rest.reason:
        return Outcome(problem, "infeasible", model=DISPATCH.name, backend=DISPATCH.backend)
    if problem.jobs:
        return None
    scaled = Scaled(whole_task(problem))
    plan = Floor(scaled.instance).closed()
    choices = (as_it_stands(problem, one) for one in (rest.as_planned(), scaled.schedule(plan)))
    best = min(filter(None, choices), key=lambda one: one.objectives, default=None)
    # Teardowns that share a crew might end sooner in another turn.
    in_turns = scaled.instance.crew and sum(lane.teardown.end > 0 for lane in plan) > 1
    is_sure = not (in_turns and "makespan" in scaled.task.terms)
    status: Status = "infeasible" if is_sure else "unknown"
    bounds = best.objectives if best and is_sure else ()
    if best:
        status = "optimal" if bounds else "feasible"
    return Outcome(
        problem,
        status,
        best,
        bound=next(iter(bounds), None),
        later_bounds=bounds[1:],
        model=DISPATCH.name,
        backend=DISPATCH.backend,
    )


def plain_listing(rest: Rest) -> Listing | None:
    if (outcome := plain_outcome(rest)) is None:
        return None
    complete = outcome.status in ("optimal", "infeasible")
    return Listing(outcome, tuple(filter(None, [outcome.solution])), complete)
