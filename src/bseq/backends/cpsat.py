"""MiniZinc models on OR-Tools' CP-SAT, compiled to FlatZinc by the embedded MiniZinc."""

import json
from collections.abc import Sequence
from math import ceil
from pathlib import Path
from time import monotonic
from typing import Any

from bseq.backends.answers import BY_LINE, array_names
from bseq.backends.cpsat_answer import Answer
from bseq.backends.minizinc import write_model
from bseq.backends.node import EmbeddedRun, dismiss_idle
from bseq.backends.protocol import (
    Bound,
    Exhausted,
    Failed,
    FailureError,
    Link,
    Request,
    Timed,
    Warned,
)
from bseq.backends.remarks import MODEL_FILE, places_in, warning_in
from bseq.backends.sparing import import_cp_sat
from bseq.system import cores

# CP-SAT's portfolio of searches is whole from eight workers on, however few the cores.
_LEAST_WORKERS = 8
# What CP-SAT counts as its deterministic time in one unit of work.
TIME_A_UNIT = 0.25
# Up to here, a model with times compiles before Node's optimiser would pay for itself.
_MOST_JOBS_IN_BRIEF = 80
# Beyond this, the search has more use for the memory than a next model has for a warm Node.
_MOST_JOBS_BESIDE_NODE = 20
# Up to here a plant with times may be proven, and two searches do that sooner than the portfolio.
_MOST_JOBS_TO_DIVIDE = 12
_SOLVER_FILE = {
    "id": "org.bseq.cp-sat",
    "name": "CP-SAT",
    "version": "1",
    "inputType": "JSON",
    "mznlib": "./mznlib",
    # MiniZinc insists on one, though it only compiles.
    "executable": "none",
}


def start_compiling(text: str, link: Link, brief: bool) -> EmbeddedRun:
    from shutil import copytree

    write_model(text)
    copytree(Path(__file__).with_name("mznlib"), "mznlib", dirs_exist_ok=True)
    solver = Path("cp-sat.msc").absolute()
    solver.write_text(json.dumps(_SOLVER_FILE), "utf-8")
    options = ["--solver", str(solver), "-c", "--no-output-ozn", "--fzn", "flat.json"]
    return EmbeddedRun([*options, MODEL_FILE], link, brief)


def compiled(compiler: EmbeddedRun, link: Link) -> Any:
    for message in map(json.loads, compiler.messages):
        if warned := warning_in(message):
            link.send(warned)
        elif message["type"] == "error":
            line, column = next(iter(places_in(message)), (0, 1))
            text = message.get("message") or message["what"]
            raise FailureError(Failed("model", text, line=line, column=column))
    if compiler.failed:
        last_words = compiler.complaints.strip()[-300:]
        raise FailureError(Failed("solver", f"MiniZinc stopped: {last_words}"))
    return json.loads(Path("flat.json").read_bytes())


def flattened(request: Request, link: Link, arrays: Sequence[str] = ()) -> dict[str, Any] | None:
    """The model as FlatZinc, or None if the compiler shows that it has no solution.

    Its answer has these `arrays`, or else those of a schedule.
    """
    # A constraint keeps these whole, whatever the compiler fixes or merges.
    parts = (f"[length({name})] ++ array1d({name})" for name in arrays or array_names(request))
    answer = " ++ ".join(["[objective]", *parts])
    keeping = (
        f"\npredicate bseq_answer(array[int] of var int: x);\nconstraint bseq_answer({answer});\n"
    )
    brief = not request.timed or request.jobs <= _MOST_JOBS_IN_BRIEF
    compiler = start_compiling(request.text + keeping, link, brief)
    # OR-Tools loads while the compiler works.
    import_cp_sat()
    from bseq.backends.flatzinc import ANSWER

    flat: dict[str, Any] = compiled(compiler, link)
    if request.jobs > _MOST_JOBS_BESIDE_NODE:
        dismiss_idle()
    if all(constraint["id"] != ANSWER for constraint in flat["constraints"]):
        return None
    if flat["solve"]["method"] == "maximize":
        raise FailureError(Failed("model", "a model must minimize its objective"))
    return flat


def run(request: Request, link: Link) -> None:
    began = monotonic()
    if (flat := flattened(request, link)) is None:
        link.send(Exhausted(None))
        return
    search = Search(flat, request, link, began)
    del flat
    search.run()


class Search:
    """CP-SAT on the whole model. It has `ended` if more time would show nothing new."""

    def __init__(self, flat: dict[str, Any], request: Request, link: Link, began: float) -> None:
        from bseq.backends.flatzinc import Loader
        from bseq.backends.unbounded import reach_for, unbounded_in

        self.request, self.link, self.reach = request, link, reach_for(flat)
        loader = Loader(flat, self.reach)
        self.model, self.answer = loader.model, Answer(loader.answer, request)
        # Kept only where the ranges of its variables may cut the model short.
        self.unbounded = flat if unbounded_in(flat) else None
        self.began, self.loaded = began, monotonic()
        self.listed: list[list[int]] = []
        self.worked, self.ended = 0.0, False

    def run(self, ceiling: int | None = None) -> None:
        """`ceiling` is the cost of a schedule that the model is known to accept."""
        from ortools.sat.python import cp_model

        request, link, answer = self.request, self.link, self.answer

        class Reporter(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
            def on_solution_callback(self) -> None:
                link.send(answer.read(self))

        link.send(Timed(self.loaded - self.began, None))
        if request.optimising and not isinstance(answer.cost, int):
            self.model.minimize(answer.cost)
            if ceiling is not None:
                self.model.add(answer.cost <= ceiling)
        if link.best and link.best.ends is not None:
            answer.hint(self.model, link.best)
        while True:
            solver = self.solver(cp_model.CpSolver())
            if request.optimising and not request.listing and not self.unbounded:
                solver.best_bound_callback = lambda bound: link.send(Bound(ceil(bound - 1e-6)))
            status = solver.solve(self.model, None if request.listing else Reporter())
            self.worked += solver.deterministic_time
            link.send(Timed(self.loaded - self.began, monotonic() - self.loaded))
            if status == cp_model.MODEL_INVALID:
                reason = self.model.validate()[:200]
                raise FailureError(Failed("input", f"cp-sat refuses the model: {reason}"))
            if status == cp_model.INFEASIBLE:
                self.conclude(None)
            elif status == cp_model.OPTIMAL and request.listing:
                link.send(answer.read(solver))
                self.listed.append(list(map(solver.value, answer.arrays[request.order])))
                answer.exclude(self.model, self.listed[-1])
                self.model.add(answer.cost >= solver.value(answer.cost))
                continue
            elif status == cp_model.OPTIMAL and request.optimising:
                self.conclude(solver.value(answer.cost))
            return

    def conclude(self, cost: int | None) -> None:
        """Claims that nothing is cheaper, or left, unless that may hang on a variable's range."""
        from ortools.sat.python import cp_model

        from bseq.backends.unbounded import Relaxation, unbounded_in

        status = cp_model.INFEASIBLE
        if self.unbounded:
            relaxed = Relaxation(self.unbounded, self.reach)
            answer = Answer(relaxed.answer, self.request)
            for values in self.listed:
                answer.exclude(relaxed.model, values)
            if cost is not None:
                relaxed.model.add(answer.cost < cost)
            status = self.solver(cp_model.CpSolver()).solve(relaxed.model)
        self.ended = status != cp_model.UNKNOWN
        if status == cp_model.INFEASIBLE:
            self.link.send(Exhausted(cost))
        elif self.ended and self.unbounded:
            name = unbounded_in(self.unbounded)[0]
            what = "a variable" if name.startswith("X_INTRODUCED") else f"the variable {name}"
            message = f"{what} has no bounds, and cp-sat tried it only up to {self.reach:,}"
            remedy = 'give it a range, as in "var 0..horizon"'
            self.link.send(Warned(f"{message}, so nothing is proven", remedy=remedy))

    def solver(self, solver: Any) -> Any:
        request, parameters = self.request, solver.parameters
        parameters.num_workers = request.threads or max(_LEAST_WORKERS, cores())
        parameters.random_seed = request.seed
        parameters.catch_sigint_signal = False
        if not request.timed:
            # A circuit without times is proven by its linear program with every cut, or not at all.
            parameters.num_workers = request.threads or cores()
            parameters.linearization_level = 2
            parameters.subsolvers.append("max_lp")
        if request.order == BY_LINE and (not request.timed or request.jobs <= _MOST_JOBS_TO_DIVIDE):
            # How jobs divide among lines is settled sooner by plain search.
            parameters.num_workers = request.threads or cores()
            parameters.subsolvers.extend(["default_lp", "no_lp"] if request.timed else ["no_lp"])
            parameters.num_full_subsolvers = min(2, parameters.num_workers)
        if request.work is not None:
            # Workers that share what they find do so by the clock.
            parameters.num_workers = 1
            parameters.max_deterministic_time = max(0, request.work * TIME_A_UNIT - self.worked)
        elif request.seconds is not None:
            parameters.max_time_in_seconds = max(0.01, request.seconds - (monotonic() - self.began))
        return solver
