"""MiniZinc models on a native or the embedded MiniZinc, through minizinc-python."""

import json
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from math import ceil
from pathlib import Path
from shutil import copyfile
from time import monotonic
from typing import Any, NamedTuple

from bseq.backends.answers import array_names, found_in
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
from bseq.backends.ranges import FLAT_FILE, RangeWatch
from bseq.backends.remarks import MODEL_FILE, places_in, warning_in
from bseq.backends.sparing import sparing

# A warning's stack comes as one line.
_LONGEST_LINE = 2**24
# Node's optimiser pays for itself after some four seconds, which so few jobs seldom take.
_BRIEF_SECONDS, _MOST_JOBS_IN_BRIEF = 4, 6
_MODEL_FAULTS = ("SyntaxError", "TypeError", "IncludeError", "EvaluationError", "AssertionError")
# Other definitions, for the constraints that the solvers linked into MiniZinc get wrong.
_MENDED = {
    "org.minizinc.gecode_presolver": ("mended_set_in.mzn", "mended_cumulative.mzn"),
    "org.minizinc.chuffed": ("mended_set_in.mzn",),
}


class MiniZincSolver(NamedTuple):
    """`program` is None for the embedded build."""

    id: str
    version: str
    flags: tuple[str, ...]
    tags: tuple[str, ...]
    program: str | None = None


def write_model(text: str) -> Path:
    """In the process's own folder, which becomes the working one."""
    from tempfile import gettempdir

    os.chdir(gettempdir())
    Path(MODEL_FILE).write_text(text, "utf-8")
    return Path(MODEL_FILE).absolute()


async def _launch(program: str | None, arguments: list[str], request: Request, link: Link) -> Any:
    if program:
        from asyncio.subprocess import DEVNULL, PIPE, create_subprocess_exec

        line = [program, "--json-stream", *arguments]
        return await create_subprocess_exec(
            *line, stdin=DEVNULL, stdout=PIPE, stderr=PIPE, limit=_LONGEST_LINE
        )
    from bseq.backends.node import EmbeddedRun
    from bseq.backends.node_process import NodeProcess

    is_short = request.seconds is not None and request.seconds < _BRIEF_SECONDS
    brief = is_short or request.jobs <= _MOST_JOBS_IN_BRIEF
    return NodeProcess(EmbeddedRun(arguments, link, brief))


def run(solver: MiniZincSolver, request: Request, link: Link) -> None:
    import asyncio

    began = monotonic()
    heard = _Messages(solver, request, link)
    instance = _instance(solver, request, heard)
    from minizinc import MiniZincError

    watch = RangeWatch(solver.id, solver.tags, request.built_in)
    try:
        with _first_error():
            proof = asyncio.run(_stream(instance, solver, request, link, began, watch))
    except MiniZincError as error:
        watch.check_numbers()
        message = str(error.args[0] or "").strip()
        if type(error).__name__ not in _MODEL_FAULTS:
            raise FailureError(Failed("solver", message[-400:] or "MiniZinc stopped")) from None
        line, column = next(iter(heard.error_places), (0, 1))
        raise FailureError(Failed("model", message, line=line, column=column)) from None
    if proof and (doubt := watch.doubt(request.text)):
        link.send(doubt)
        _prove_on_cp_sat(request, link, began)
    elif proof:
        link.send(proof)


@contextmanager
def _first_error() -> Iterator[None]:
    """After an error the library stops MiniZinc, which fails if it is gone, or Node on Windows."""
    try:
        yield
    except OSError as error:
        raise error.__context__ or error from None


def _prove_on_cp_sat(request: Request, link: Link, began: float) -> None:
    from bseq.backends import cpsat

    left = request.seconds and max(0.01, request.seconds - (monotonic() - began))
    try:
        cpsat.run(request._replace(seconds=left), link)
    except FailureError as refusal:
        link.send(Warned(f"nothing is proven: {refusal.args[0].message}"))


class _Messages:
    """Passes on warnings, times and bounds as they come, since the solver may have to be killed."""

    def __init__(self, solver: MiniZincSolver, request: Request, link: Link) -> None:
        self.link = link
        self.error_places: list[tuple[int, int]] = []
        self.compile_seconds: float | None = None
        self.bounds = request.optimising and "mip" in solver.tags
        # Midway, COIN-BC may be reporting on a heuristic's smaller problem.
        self.trusted = "highs" in solver.tags

    def overhear(self, line: bytes) -> None:
        """The library drops the place of a warning, and the stack of an error."""
        if re.match(rb'\s*{"type": ?"(warning|error)"', line):
            message = json.loads(line)
            if warned := warning_in(message):
                self.link.send(warned)
            elif message["type"] == "error":
                self.error_places = places_in(message)

    def hear(self, message: dict[str, Any]) -> None:
        statistics = message.get("statistics", {})
        if "flatTime" in statistics:
            self.compile_seconds = statistics["flatTime"]
            self.link.send(Timed(self.compile_seconds, None))
        # Solvers count their own time in different ways, so MiniZinc's clock is used for all.
        if "time" in message and self.compile_seconds is not None:
            solving = max(0.001, message["time"] / 1000 - self.compile_seconds)
            self.link.send(Timed(self.compile_seconds, solving))
        bound = statistics.get("objectiveBound")
        sure = self.bounds and (self.trusted or statistics.get("solveTime"))
        if sure and isinstance(bound, int | float) and 0 < bound < 1e15:
            self.link.send(Bound(ceil(bound * (1 - 1e-6) - 1e-3)))


def _instance(solver: MiniZincSolver, request: Request, heard: _Messages) -> Any:
    """An instance that knows all it would otherwise launch MiniZinc to ask."""
    program = solver.program
    warnings.simplefilter("ignore")
    # On import the library runs any MiniZinc that it finds.
    path, os.environ["PATH"] = os.environ.get("PATH", ""), ""
    with sparing("numpy"):
        import minizinc

    os.environ["PATH"] = path

    class Driver(minizinc.Driver):  # type: ignore[misc]
        def __init__(self) -> None:
            self._version = (2, 6, 0)

        async def _create_process(self, args: Any, solver: Any = None) -> Any:
            arguments = ["--solver", solver, *map(str, args)]
            process = await _launch(program, arguments, request, heard.link)
            read = process.stdout.readuntil

            async def overheard(end: bytes) -> Any:
                heard.overhear(text := await read(end))
                return text

            process.stdout.readuntil = overheard
            return process

    class Instance(minizinc.Instance):  # type: ignore[misc]
        def _parse_stream_obj(self, obj: Any, statistics: Any) -> Any:
            heard.hear(obj)
            return super()._parse_stream_obj(obj, statistics)

    choice = minizinc.Solver(solver.id, solver.version, solver.id, stdFlags=list(solver.flags))
    choice._identifier = solver.id
    instance = Instance(choice, driver=Driver())
    instance.add_file(write_model(request.text), parse_data=False)
    for name in _MENDED.get(solver.id, ()):
        # The embedded build sees only the working folder.
        copyfile(Path(__file__).with_name("mended") / name, name)
        instance.add_file(Path(name).absolute(), parse_data=False)
    methods = minizinc.Method
    instance._method_cache = methods.MINIMIZE if request.optimising else methods.SATISFY
    instance._has_output_item_cache = False
    instance.output_type = dict
    return instance


def _options(solver: MiniZincSolver, request: Request, began: float) -> dict[str, Any]:
    from datetime import timedelta

    streams = request.optimising and not {"-a", "-i"}.isdisjoint(solver.flags)
    options: dict[str, Any] = {"all_solutions": request.listing, "intermediate_solutions": streams}
    if request.seconds is not None:
        # A solver that stops by itself reports its bound; it needs a moment to start and to stop.
        left = request.seconds - (monotonic() - began)
        options["time_limit"] = timedelta(
            seconds=max(0.7 * left, left - (0.3 if solver.program else 1), 0.1)
        )
    if request.threads and solver.program and "-p" in solver.flags:
        options["processes"] = request.threads
    if request.seed and "-r" in solver.flags:
        options["random_seed"] = request.seed
    if "-f" in solver.flags and "lcg" in solver.tags and not request.listing:
        options["free_search"] = True
    if solver.id.startswith("org.minizinc.mip."):
        # The default gap would call a near miss optimal. Costs are whole numbers.
        options |= {"relGap": "0", "absGap": "0.5"}
    return options


def _flat(array: list[Any]) -> list[int]:
    return [value for row in array for value in (row if isinstance(row, list) else [row])]


async def _stream(
    instance: Any,
    solver: MiniZincSolver,
    request: Request,
    link: Link,
    began: float,
    watch: RangeWatch,
) -> Exhausted | None:
    """Sends each schedule, and returns the proof if the solver has one."""
    options = _options(solver, request, began)
    if watch.most:
        options["fzn"] = FLAT_FILE
    launched = monotonic()
    best, status = None, "UNKNOWN"
    async for result in instance.solutions(**options):
        status = result.status.name
        watch.check_numbers()
        if answer := result.solution:
            if missing := set(array_names(request)).difference(answer):
                remedy = 'declare it with ":: add_to_output"'
                raise FailureError(Failed("model", f"the model outputs no {min(missing)}", remedy))
            best = answer.get("objective", 0)
            arrays = {name: _flat(answer[name]) for name in array_names(request)}
            link.send(found_in(request, arrays, best))
    watch.check_numbers()
    if status in ("UNSATISFIABLE", "ALL_SOLUTIONS", "OPTIMAL_SOLUTION"):
        # One schedule is all that was asked for, where nothing is optimised or listed.
        ended = best is None or request.optimising or request.listing
        return Exhausted(best if request.optimising else None) if ended else None
    limit = options.get("time_limit")
    in_time = limit is None or monotonic() - launched < 0.9 * limit.total_seconds()
    if in_time and (request.optimising or best is None):
        raise FailureError(Failed("solver", "it stopped before the time was up, without a proof"))
    return None
