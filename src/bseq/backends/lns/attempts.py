"""One call of CP-SAT on a part of the model."""

from collections.abc import Collection, Mapping
from math import ceil, inf
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from bseq.backends.cpsat_answer import Answer
from bseq.backends.flatzinc import ANSWER, POSITIONS, Loader
from bseq.backends.lns.guards import Guarded, written_out
from bseq.backends.lns.narrowing import Narrowed, Narrower
from bseq.backends.lns.rooms import Room
from bseq.backends.protocol import Found, Request
from bseq.backends.unbounded import reach_for

# Narrowing, loading and presolving a constraint, in CP-SAT's deterministic time.
_TIME_A_CONSTRAINT = 1e-5
_SOON = 1.3


class Attempt(NamedTuple):
    """`effort` is in CP-SAT's deterministic time. The `pinned` jobs keep the times of `guide`."""

    room: Room
    guide: Found
    effort: float
    seed: int
    pinned: Collection[int] = ()
    ceiling: int | None = None
    # Whether to waive the constraints that nothing in the room can keep.
    lenient: bool = False
    # Whether all must be over not much later than in `guide`. That leaves out the later shifts.
    soon: bool = False


class Tried(NamedTuple):
    """It is `complete` if nothing better lies in that room."""

    found: Found | None
    complete: bool
    effort: float
    waived: int = 0


class Parts:
    """A compiled model, ready to be solved in parts. Several threads may share it."""

    def __init__(self, flat: dict[str, Any], request: Request) -> None:
        self.request, self.reach = request, reach_for(flat)
        constraints = written_out(flat)
        kept = {one.name: one.args[0] for one in constraints if one.name in (ANSWER, POSITIONS)}
        self.names, self.positions = Answer(kept[ANSWER], request), kept.get(POSITIONS, [])
        order = {name for name in self.names.arrays[request.order] if isinstance(name, str)}
        self.narrower = Narrower(Guarded(flat["variables"], constraints, order))
        self.times = _times_in(flat["variables"], self.names.arrays.get("setup_start", []))

    def waived(self, attempt: Attempt) -> int | None:
        """How many constraints it would waive, or None if that would not help."""
        narrowed = self._narrowed(attempt)
        return None if narrowed is None else narrowed.broken

    def _narrowed(self, attempt: Attempt) -> Narrowed | None:
        allowed = self._allowed(attempt)
        if allowed is None:
            return None
        ends = attempt.guide.ends
        latest = _SOON * max(ends) if attempt.soon and ends else inf
        most = {name: ceil(latest) for name, horizon in self.times.items() if latest < horizon}
        return self.narrower.narrowed(allowed, most)

    def solve(self, attempt: Attempt) -> Tried:
        tried = self._solve(attempt)
        # Under a ceiling the guide itself is a solution, so something of it must come late.
        if attempt.soon and attempt.ceiling is not None and tried.complete and not tried.found:
            return self._solve(attempt._replace(soon=False))
        return tried

    def _solve(self, attempt: Attempt) -> Tried:
        narrowed = self._narrowed(attempt)
        if narrowed is None or (narrowed.broken and not attempt.lenient):
            return Tried(None, True, self.request.jobs * _TIME_A_CONSTRAINT)
        flat, waived = narrowed
        loader = Loader(flat, self.reach)
        model, answer = loader.model, Answer(loader.answer, self.request)
        if (ends := answer.arrays.get("completion")) is not None:
            for first, second in attempt.room.in_turn:
                model.add(ends[first] <= ends[second])
        if attempt.ceiling is not None:
            model.add(answer.cost <= attempt.ceiling)
        if self.request.optimising and not isinstance(answer.cost, int):
            model.minimize(answer.cost)
        answer.hint(model, attempt.guide)
        solver = _solver(attempt, self.request)
        status = solver.solve(model)
        found = answer.read(solver) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
        effort = solver.deterministic_time + _TIME_A_CONSTRAINT * len(flat["constraints"])
        return Tried(found, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), effort, waived)

    def _allowed(self, attempt: Attempt) -> Mapping[str, set[int]] | None:
        request, arrays = self.request, self.names.arrays
        wanted = list(zip(arrays[request.order], attempt.room.cells, strict=True))
        # Models differ in the position of a job that is turned down, so that one stays open.
        counted = zip(self.positions, attempt.room.positions or (), strict=False)
        wanted += ((cell, own) for cell, own in counted if 0 not in own)
        for name, cells in self.names.cells_with(attempt.guide).items():
            pinned = (cells[j] for j in attempt.pinned if j in cells and name != request.order)
            wanted += ((cell, [value]) for cell, value in pinned)
        allowed: dict[str, set[int]] = {}
        for cell, own in wanted:
            if isinstance(cell, str):
                allowed[cell] = allowed[cell].intersection(own) if cell in allowed else set(own)
            elif cell not in own:
                return None
        return allowed


def _times_in(declared: dict[str, Any], samples: list[Any]) -> dict[str, int]:
    """FlatZinc has no type for a time. These range from 0 to the horizon, as the samples do."""
    domains = (declared[one].get("domain") for one in samples if isinstance(one, str))
    horizon = max((ranges[-1][1] for ranges in domains if ranges), default=None)
    return {
        name: horizon
        for name, one in declared.items()
        if horizon and one.get("domain") == [[0, horizon]]
    }


def _solver(attempt: Attempt, request: Request) -> Any:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers = 1
    parameters.random_seed = attempt.seed
    parameters.catch_sigint_signal = False
    parameters.max_deterministic_time = attempt.effort
    # A part is solved in a moment, which a thorough presolve would double.
    parameters.max_presolve_iterations = 1
    parameters.cp_model_probing_level = parameters.symmetry_level = 0
    parameters.presolve_inclusion_work_limit = 0
    parameters.use_sat_inprocessing = parameters.find_big_linear_overlap = False
    parameters.new_linear_propagation = False
    # The linear program bounds a circuit well, and positions hardly at all.
    needs_a_bound = attempt.ceiling is not None
    parameters.linearization_level = int(needs_a_bound and request.order != "position")
    return solver
