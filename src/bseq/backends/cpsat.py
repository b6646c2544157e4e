"""MiniZinc models on OR-Tools' CP-SAT, compiled to FlatZinc by the embedded MiniZinc."""

import json
import subprocess
from itertools import pairwise
from math import ceil
from pathlib import Path
from time import monotonic
from typing import Any

from bseq.backends.answers import BY_LINE, array_names, found_in, values_for
from bseq.backends.cores import cores
from bseq.backends.minizinc import embedded_command, write_model
from bseq.backends.protocol import (
    Bound,
    Exhausted,
    Failed,
    FailureError,
    Found,
    Link,
    Request,
    Timed,
)
from bseq.backends.remarks import MODEL_FILE, places_in, warning_in

# CP-SAT's portfolio of searches is whole from eight workers on, however few the cores.
_LEAST_WORKERS = 8
# What CP-SAT counts as its deterministic time in one unit of work.
_TIME_A_UNIT = 0.25
# Up to here, a model with times compiles before Node's optimiser would pay for itself.
_MOST_JOBS_IN_BRIEF = 80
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


def start_compiling(text: str, command: list[str]) -> "subprocess.Popen[str]":
    from shutil import copytree

    write_model(text)
    copytree(Path(__file__).with_name("mznlib"), "mznlib", dirs_exist_ok=True)
    solver = Path("cp-sat.msc").absolute()
    solver.write_text(json.dumps(_SOLVER_FILE))
    options = ["--solver", str(solver), "-c", "--no-output-ozn", "--fzn", "flat.json"]
    pipe, none = subprocess.PIPE, subprocess.DEVNULL
    line = [*command, *options, MODEL_FILE]
    return subprocess.Popen(line, stdin=none, stdout=pipe, stderr=pipe, text=True)


def compiled(compiler: "subprocess.Popen[str]", link: Link | None = None) -> Any:
    messages, complaints = compiler.communicate()
    for message in map(json.loads, messages.splitlines()):
        if link and (warned := warning_in(message)):
            link.send(warned)
        elif message["type"] == "error":
            line, column = next(iter(places_in(message)), (0, 1))
            text = message.get("message") or message["what"]
            raise FailureError(Failed("model", text, line=line, column=column))
    if compiler.returncode:
        raise FailureError(Failed("solver", f"MiniZinc stopped: {complaints.strip()[-300:]}"))
    return json.loads(Path("flat.json").read_text())


def run(request: Request, link: Link) -> None:
    began = monotonic()
    # A constraint keeps these whole, whatever the compiler fixes or merges.
    arrays = (f"[length({name})] ++ array1d({name})" for name in array_names(request))
    answer = " ++ ".join(["[objective]", *arrays])
    keeping = (
        f"\npredicate bseq_answer(array[int] of var int: x);\nconstraint bseq_answer({answer});\n"
    )
    brief = not request.timed or request.jobs <= _MOST_JOBS_IN_BRIEF
    compiler = start_compiling(request.text + keeping, embedded_command(link, brief))
    from bseq.backends.flatzinc import Loader

    flat = compiled(compiler, link)
    loader = Loader(flat)
    if not loader.answer:
        link.send(Exhausted(None))  # The compiler found a contradiction, and wrote only that.
        return
    if flat["solve"]["method"] == "maximize":
        raise FailureError(Failed("model", "a model must minimize its objective"))
    del flat
    _Search(loader.model, loader.answer, request, link, began).run()


class _Search:
    def __init__(self, model: Any, answer: list[Any], request: Request, link: Link, began: float):
        self.model, self.request, self.link = model, request, link
        self.began, self.loaded = began, monotonic()
        self.worked = 0.0
        self.cost, *rest = answer
        self.arrays: dict[str, list[Any]] = {}
        for name in array_names(request):
            size, *rest = rest
            self.arrays[name], rest = rest[:size], rest[size:]

    def read(self, source: Any) -> Found:
        arrays = {name: list(map(source.value, array)) for name, array in self.arrays.items()}
        return found_in(self.request, arrays, source.value(self.cost))

    def run(self) -> None:
        from ortools.sat.python import cp_model

        request, link, read = self.request, self.link, self.read

        class Reporter(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
            def on_solution_callback(self) -> None:
                link.send(read(self))

        link.send(Timed(self.loaded - self.began, None))
        if request.optimising and not isinstance(self.cost, int):
            self.model.minimize(self.cost)
        if link.best and link.best.ends is not None:
            self.hint(link.best)
        while True:
            solver = self.solver(cp_model.CpSolver())
            status = solver.solve(self.model, None if request.listing else Reporter())
            self.worked += solver.deterministic_time
            link.send(Timed(self.loaded - self.began, monotonic() - self.loaded))
            if status == cp_model.MODEL_INVALID:
                reason = self.model.validate()[:200]
                raise FailureError(Failed("input", f"cp-sat refuses the model: {reason}"))
            if status == cp_model.INFEASIBLE:
                link.send(Exhausted(None))
            elif status == cp_model.OPTIMAL and request.listing:
                link.send(read(solver))
                self.exclude(solver)
                continue
            elif status == cp_model.OPTIMAL and request.optimising:
                link.send(Exhausted(solver.value(self.cost)))
            return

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
            parameters.max_deterministic_time = max(0, request.work * _TIME_A_UNIT - self.worked)
        elif request.seconds is not None:
            parameters.max_time_in_seconds = max(0.01, request.seconds - (monotonic() - self.began))
        if request.optimising and not request.listing:
            solver.best_bound_callback = lambda bound: self.link.send(Bound(ceil(bound - 1e-6)))
        return solver

    def hint(self, best: Found) -> None:
        sizes = {name: len(array) for name, array in self.arrays.items()}
        values = values_for(best, sizes, self.request.jobs)
        wanted = [
            (one, values[name][place])
            for name, array in self.arrays.items()
            for place, one in enumerate(array)
            if place in values[name]
        ]
        by_index = {one.index: (one, value) for one, value in wanted if not isinstance(one, int)}
        for variable, value in by_index.values():
            self.model.add_hint(variable, value)

    def exclude(self, solver: Any) -> None:
        """The next solve finds the cheapest other sequence."""
        model = self.model
        if self.request.order == "completion":
            ends = [self.arrays["completion"][job] for job in self.read(solver).order]
            differences = [first > second for first, second in pairwise(ends)]
        else:
            differences = [one != solver.value(one) for one in self.arrays[self.request.order]]
        literals = [model.new_bool_var("") for _ in differences]
        for literal, difference in zip(literals, differences, strict=True):
            model.add(difference).only_enforce_if(literal)
        model.add_bool_or(literals)
        model.add(self.cost >= solver.value(self.cost))
