"""Files and text to problems."""

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from bseq.core.errors import InputError, Location
from bseq.core.objective import CASES, Objective
from bseq.core.problem import Problem
from bseq.core.words import quoted
from bseq.core.written import Written
from bseq.formats.checking.checker import check, clock_of
from bseq.formats.checking.goals import objective_of
from bseq.formats.draft import Draft
from bseq.formats.files.decoding import read_text, unix_lines
from bseq.formats.language.statements import draft_of
from bseq.formats.source import Findings

if TYPE_CHECKING:
    from bseq.formats.tables.sheet import Sheet

BENCHMARK_SUFFIXES = (".psp", ".dzn", ".instance", ".tw", ".atsp", ".sop", ".txt")


def read_problem(path: Path, kind: str | None = None) -> Problem:
    """Read a .bseq file, or a benchmark file that its suffix or `kind` marks as one."""
    if path.suffix.lower() in (".csv", ".tsv", ".xlsx") and kind is None:
        remedy = f"write a .bseq file with the line: jobs from {quoted(path.name)}"
        raise InputError("a table alone is not a problem", remedy, Location(str(path)))
    findings = Findings()
    text = read_text(path, findings.warnings)
    if kind or path.suffix.lower() in BENCHMARK_SUFFIXES:
        from bseq.formats.benchmarks.choosing import read_benchmark

        with _collector_paused():
            problem = read_benchmark(text, path, kind)
        if problem:
            return replace(problem, name=path.stem, files=(str(path),), date_order_stated=True)
    return _problem(text, str(path), path.parent, findings, [str(path)])


def parse_problem(
    text: str,
    file: str = "<text>",
    folder: Path = Path(),
    sheets: "Mapping[str, Sheet] | None" = None,
) -> Problem:
    """`sheets` stand in for the files of those names."""
    return _problem(unix_lines(text), file, folder, Findings(), [], sheets)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes millions of objects and no garbage: looking for some took half of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def _problem(
    text: str,
    file: str,
    folder: Path,
    findings: Findings,
    files: list[str],
    sheets: "Mapping[str, Sheet] | None" = None,
) -> Problem:
    problem = problem_of(draft_of(text, file, findings), folder, findings, files, sheets)
    return replace(problem, written=Written(text, file, str(folder.absolute()), sheets))


@_collector_paused()
def problem_of(
    draft: Draft,
    folder: Path,
    findings: Findings,
    files: list[str],
    sheets: "Mapping[str, Sheet] | None" = None,
) -> Problem:
    """The draft gains what its tables hold, even if it then proves faulty."""
    clock = clock_of(draft, findings)
    if draft.tables:
        from bseq.formats.tables.loading import fill_from_files

        files += fill_from_files(draft, folder, clock, findings, sheets or {})
    return check(draft, clock, findings, files)


def parse_objective(text: str) -> Objective:
    """An objective with or without its leading `minimize`."""
    if text.lower().split()[:1] not in (["minimize"], ["minimise"], ["satisfy"]):
        text = f"minimize {text}"
    findings = Findings()
    draft = draft_of(text, "<objective>", findings)
    objective = objective_of(draft, findings)
    if replace(draft, objectives=[]) != type(draft)(draft.top):
        findings.error(draft.top, "there is more here than an objective", "give only its terms")
    findings.raise_errors()
    return objective


def with_objective(problem: Problem, case: str | None, objective: str | None) -> Problem:
    """The problem under one of the paper's cases, or under another objective."""
    if case is not None and objective is not None:
        raise InputError("both a case and an objective are given", "give one of them")
    if case is not None:
        return replace(problem, objective=CASES[case_named(case)])
    return problem if objective is None else replace(problem, objective=parse_objective(objective))


def case_named(case: str) -> str:
    name = dict(zip("1234", CASES, strict=True)).get(case, case.upper())
    if name not in CASES:
        raise InputError(f"there is no case {quoted(case)}", "use I, II, III or IV")
    return name
