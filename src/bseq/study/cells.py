"""One cell of a comparison: a problem, a model and a backend. It needs no file to run."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event
from typing import TypedDict

from bseq.core.errors import BseqError, UnsupportedError
from bseq.core.numbers import exact_text
from bseq.core.problem import Problem
from bseq.formats.files.decoding import read_text
from bseq.formats.language.writing import problem_text
from bseq.modelling.catalogue import Model, find_model, template_path
from bseq.modelling.shipped import is_built_in
from bseq.resources import MODELS
from bseq.solving.budget import Budget, Choices
from bseq.solving.solve import solve


class Answer(TypedDict):
    """Costs are exact, as text. `status` can also be `unsupported` or `error`."""

    status: str
    costs: list[str]
    bound: str | None
    model: str
    compile_seconds: float | None
    solve_seconds: float | None
    seconds: float
    note: str


def failure(status: str, note: str, model: str = "") -> Answer:
    return Answer(
        status=status, costs=[], bound=None, model=model, note=note,
        compile_seconds=None, solve_seconds=None, seconds=0.0,
    )  # fmt: skip


def own_templates(model: Model | None) -> dict[str, str]:
    """The user's files that a model names, by the names it gives them. The model comes first."""
    if model is None or model.built_in:
        return {}
    texts = {model.path.name: read_text(model.path, [])}
    waiting = list(texts.values())
    while waiting:
        for name in re.findall(r"""["']([\w./ -]{1,200}\.\w+)["']""", waiting.pop()):
            path = template_path(name, model.folders)
            if name not in texts and path and not is_built_in(path):
                texts[name] = read_text(path, [])
                waiting.append(texts[name])
    return texts


@cache
def _built_in_digest() -> str:
    paths = filter(is_built_in, sorted(MODELS.rglob("*.j2")))
    return sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


@dataclass(frozen=True)
class Cell:
    """`file` and `case` are labels: the problem already has its objective."""

    file: str
    case: str
    problem: Problem
    model: Model | None
    backend: str
    seconds: float | None
    threads: int | None = None
    seed: int = 0
    options: Mapping[str, object] = field(default_factory=dict)
    templates: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def key(self) -> str:
        """Changes with whatever could change the answer."""
        model = self.model and (self.model.name, dict(self.templates))
        settings = (
            self.backend,
            self.seconds,
            self.threads,
            self.seed,
            sorted(self.options.items()),
        )
        whole = (self.file, problem_text(self.problem), model, _built_in_digest(), settings)
        return sha256(repr(whole).encode()).hexdigest()[:32]


def run_cell(cell: Cell, stop: Event | None = None) -> Answer:
    """Whatever goes wrong costs this cell alone."""
    budget = Budget(threads=cell.threads, seed=cell.seed, stop=stop or Event()).limited_to(
        cell.seconds
    )
    choices = Choices(cell.backend, cell.model, cell.options, shortcuts=cell.backend == "auto")
    name = cell.model.name if cell.model else ""
    try:
        outcome = solve(cell.problem, choices, budget)
    except BseqError as error:
        fault = error.faults[0]
        if isinstance(error, UnsupportedError):
            return failure("unsupported", fault.message, name)
        return failure(
            "error", f"{fault.location}: {fault.message}" if fault.location else fault.message, name
        )
    return Answer(
        status="error" if outcome.warnings else outcome.status,
        costs=list(map(exact_text, outcome.solution.objectives)) if outcome.solution else [],
        bound=None if outcome.bound is None else exact_text(outcome.bound),
        model=outcome.model or name,
        compile_seconds=outcome.compile_seconds,
        solve_seconds=outcome.solve_seconds,
        seconds=outcome.seconds,
        note="; ".join(fault.message for fault in outcome.warnings),
    )


def run_cell_elsewhere(cell: Cell, stop: Event | None = None) -> Answer:
    """On a machine where the client's paths mean nothing."""
    with TemporaryDirectory(prefix="bseq-") as folder:
        paths = [Path(folder, name) for name in cell.templates]
        for path, text in zip(paths, cell.templates.values(), strict=True):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, "utf-8")
        model = cell.model and find_model(str(paths[0]) if paths else cell.model.name, Path(folder))
        answer = run_cell(replace(cell, model=model), stop)
    if cell.model:
        answer["note"] = answer["note"].replace(folder, str(cell.model.path.parent))
    return answer
