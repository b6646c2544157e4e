"""Which of a model's constraints must go for it to have a solution, from one compilation."""

from time import monotonic
from typing import NamedTuple

from bseq.backends.cpsat import flattened
from bseq.backends.protocol import Link, Request, Returned

# Beyond these, the few trials that are really needed are the quicker way.
_MOST_SETS, _MOST_SECONDS = 64, 3.0


class Corrections(NamedTuple):
    """With the switches of any one set off, the model has a solution.

    If `complete`, it has none otherwise.
    """

    sets: tuple[frozenset[int], ...] = ()
    complete: bool = False


def find_corrections(switches: str, request: Request, link: Link) -> None:
    """`switches` names an array of Booleans in the model. Each answer replaces the one before."""
    if (flat := flattened(request, link, arrays=[switches])) is None:
        link.send(Returned(Corrections(complete=True)))
        return
    from ortools.sat.python import cp_model

    from bseq.backends.flatzinc import Loader
    from bseq.backends.unbounded import reach_for, unbounded_in

    loader = Loader(flat, reach_for(flat))
    # They follow the objective and their own number.
    model, on = loader.model, loader.answer[2:]
    model.maximize(sum(on))
    sets, end = list[frozenset[int]](), monotonic() + _MOST_SECONDS
    while len(sets) < _MOST_SETS:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.catch_sigint_signal = False
        solver.parameters.max_time_in_seconds = max(0, end - monotonic())
        status = solver.solve(model)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            complete = status == cp_model.INFEASIBLE and not unbounded_in(flat)
            link.send(Returned(Corrections(tuple(sets), complete)))
            return
        sets.append(frozenset(place for place, one in enumerate(on) if not solver.value(one)))
        link.send(Returned(Corrections(tuple(sets))))
        model.add(sum(on[place] for place in sets[-1]) >= 1)
