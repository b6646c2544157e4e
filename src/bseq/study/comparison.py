"""A grid of cells, and what its answers show."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

from bseq.backends.registry import backend_named
from bseq.core.errors import InputError
from bseq.core.numbers import plain, rounded_text
from bseq.core.words import quoted
from bseq.formats.reading import case_named, read_problem, with_objective
from bseq.formats.results.entries import RESULT_FORMAT
from bseq.modelling.catalogue import Model, find_model
from bseq.report.documents import json_text
from bseq.report.layout import table
from bseq.report.plots import settled_plot
from bseq.report.tables import Rows, csv_bytes, xlsx_bytes
from bseq.study.cells import Answer, Cell, own_templates

Results = Sequence[tuple[Cell, Answer]]


def grid(
    files: Sequence[Path],
    models: Sequence[str],
    backends: Sequence[str],
    cases: Sequence[str],
    objective: str | None,
    seconds: float | None,
    threads: int | None,
    seed: int,
    options: Mapping[str, object],
) -> list[Cell]:
    """An empty list means the file's own objective, the best model, or the model's own backend."""
    for backend in backends:
        if backend != "auto":
            backend_named(backend)
    cells = []
    for file in dict.fromkeys(files):
        problem = read_problem(file)
        chosen: list[Model | None] = [
            find_model(name, file.parent) for name in dict.fromkeys(models)
        ]
        named = list(dict.fromkeys(map(case_named, cases)))
        for case, model, backend in product(
            named or [""], chosen or [None], dict.fromkeys(backends or ["auto"])
        ):
            posed, templates = (
                with_objective(problem, case or None, objective),
                own_templates(model),
            )
            text = "".join(templates.values())
            own = {name: value for name, value in options.items() if name in text}
            cells.append(
                Cell(str(file), case, posed, model, backend, seconds, threads, seed, own, templates)
            )
    if unused := options.keys() - {name for cell in cells for name in cell.options}:
        raise InputError(f"no model has the option {quoted(min(unused))}", "check --set")
    return cells


def is_settled(cell: Cell, answer: Answer) -> bool:
    enough = "optimal" if cell.problem.objective.levels else "feasible"
    return answer["status"] in (enough, "infeasible")


def contender(cell: Cell) -> str:
    return f"{cell.model.name} on {cell.backend}" if cell.model else cell.backend


def _refutes(claimed: tuple[Cell, Answer], witness: tuple[Cell, Answer]) -> bool:
    (cell, claim), (other_cell, other) = claimed, witness
    # A variant's claim is about its own rules, which another model's schedule need not keep.
    has_own_rules = cell.model and cell.model.only_restricts and cell.model != other_cell.model
    if has_own_rules or other["status"] not in ("optimal", "feasible"):
        return False
    found = list(map(Fraction, other["costs"]))
    if claim["status"] == "optimal":
        return found < list(map(Fraction, claim["costs"]))
    below_bound = claim["bound"] is not None and found[:1] < [Fraction(claim["bound"])]
    return claim["status"] == "infeasible" or below_bound


def _claim(cell: Cell, answer: Answer) -> str:
    bound = (
        f" with bound {answer['bound']}"
        if answer["bound"] and answer["status"] != "optimal"
        else ""
    )
    return f"{contender(cell)} says {' '.join([answer['status'], *answer['costs']])}{bound}"


def disagreements(results: Results) -> list[str]:
    """Each proof or bound that another cell's schedule refutes."""
    groups: dict[tuple[str, str], list[tuple[Cell, Answer]]] = {}
    for cell, answer in results:
        groups.setdefault((cell.file, cell.case), []).append((cell, answer))
    return [
        f"{file}{f', case {case}' if case else ''}: {_claim(*one)}, but {_claim(*other)}"
        for (file, case), group in groups.items()
        for one, other in combinations(group, 2)
        if _refutes(one, other) or _refutes(other, one)
    ]


def result_rows(results: Results) -> Rows:
    rows: Rows = [["file", "case", "model", "backend", "status", "objective", "bound"]]
    rows[0] += ["compile_seconds", "solve_seconds", "seconds", "note"]
    for cell, answer in results:
        amounts = (
            text and plain(Fraction(text))
            for text in (next(iter(answer["costs"]), None), answer["bound"])
        )
        times = (answer["compile_seconds"], answer["solve_seconds"], answer["seconds"])
        labels = [cell.file, cell.case, answer["model"], cell.backend, answer["status"]]
        rows.append(
            [*labels, *amounts, *(time and round(time, 4) for time in times), answer["note"]]
        )
    return rows


def results_text(results: Results) -> str:
    rows = [
        [
            "file",
            "case",
            "model",
            "backend",
            "status",
            "cost",
            "bound",
            "compile s",
            "solve s",
            "note",
        ]
    ]
    for cell, answer in results:
        cost = " then ".join(rounded_text(Fraction(text)) for text in answer["costs"])
        bound = rounded_text(Fraction(answer["bound"])) if answer["bound"] else ""
        times = (
            "" if time is None else f"{time:.3f}"
            for time in (answer["compile_seconds"], answer["solve_seconds"])
        )
        labels = [cell.file, cell.case, answer["model"], cell.backend, answer["status"]]
        rows.append([*labels, cost, bound, *times, answer["note"]])
    if not any(answer["note"] for _, answer in results):
        rows[0][-1] = ""
    return "\n".join(table(rows, left=5, last_left=True)) + "\n"


def settled_seconds(results: Results) -> tuple[dict[str, list[float]], int]:
    """Each contender's solve times where it settled the problem, and the number of problems."""
    seconds: dict[str, list[float]] = {contender(cell): [] for cell, _ in results}
    for cell, answer in results:
        if is_settled(cell, answer):
            seconds[contender(cell)].append(answer["solve_seconds"] or answer["seconds"])
    return seconds, len({(cell.file, cell.case) for cell, _ in results})


def content(results: Results, suffix: str) -> bytes:
    suffix, (header, *rows) = suffix.lower(), result_rows(results)
    if suffix == ".json":
        cells = [dict(zip(header, row, strict=True)) for row in rows]
        document = {
            "format": RESULT_FORMAT,
            "cells": cells,
            "disagreements": disagreements(results),
        }
        return json_text(document).encode()
    if suffix in (".csv", ".xlsx"):
        return (
            csv_bytes([header, *rows])
            if suffix == ".csv"
            else xlsx_bytes({"Cells": [header, *rows]})
        )
    return settled_plot(*settled_seconds(results), suffix)
