"""The paper's experiment: the conceptual model against MIP A and MIP B, as its Tables 4 and 5."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from statistics import mean

from bseq.core.objective import CASES
from bseq.core.problem import Problem
from bseq.modelling.catalogue import find_model
from bseq.report.layout import table
from bseq.resources import MODELS
from bseq.study.cells import Answer, Cell
from bseq.study.comparison import Results, is_settled
from bseq.study.generator import LOADS, STRUCTURES, generate

Size = tuple[int, int]
SIZES = ((2, 10), (2, 14), (3, 9), (3, 12))
_MIP_FOR = {"I": "mip-a", "II": "mip-a", "III": "mip-b", "IV": "mip-b"}


def instances(seed: int, sizes: Sequence[Size] = SIZES) -> Iterator[Problem]:
    for size, load, structure in product(sizes, LOADS, STRUCTURES):
        yield generate(*size, structure, load, seed)


def experiment_cells(
    sizes: Sequence[Size],
    cp_backends: Sequence[str],
    mip_backend: str,
    seconds: float | None,
    seed: int,
) -> list[Cell]:
    models = {name: find_model(name, MODELS) for name in ("conceptual", *_MIP_FOR.values())}
    return [
        Cell(
            problem.name,
            case,
            replace(problem, objective=CASES[case]),
            models[model],
            backend,
            seconds,
        )
        for problem, case in product(instances(seed, sizes), CASES)
        for model, backend in [
            *(("conceptual", one) for one in cp_backends),
            (_MIP_FOR[case], mip_backend),
        ]
    ]


def _seconds(cell: Cell, answer: Answer) -> float:
    """A run that was not settled counts as the time limit."""
    if is_settled(cell, answer):
        return answer["solve_seconds"] or answer["seconds"]
    return cell.seconds or answer["seconds"]


def _unsettled(runs: Results, sign: str) -> str:
    return sign * sum(not is_settled(*run) for run in runs)


def tables_text(
    results: Results, sizes: Sequence[Size], cp_backends: Sequence[str], mip_backend: str
) -> str:
    def runs(size: Size, load: str | None, case: str, backend: str | None) -> Results:
        """Those of the MIP, without a backend."""
        return [
            (cell, answer)
            for cell, answer in results
            if (len(cell.problem.classes), len(cell.problem.jobs)) == size and cell.case == case
            if load in (None, cell.file.split("-")[2]) and cell.model
            if (cell.backend if cell.model.name == "conceptual" else None) == backend
        ]

    def times(title: str, backend: str | None) -> list[str]:
        rows = [["classes", "jobs", *(f"Case {case}" for case in CASES)]]
        for size in sizes:
            groups = [runs(size, None, case, backend) for case in CASES]
            means = (f"{_unsettled(g, '*')}{mean(_seconds(*run) for run in g):.3f}" for g in groups)
            rows.append([*map(str, size), *means])
        return [title, *table(rows, left=0)]

    def ratios(backend: str) -> list[str]:
        rows = [["classes", "jobs", "load", *(f"Case {case}" for case in CASES)]]
        for size, load in product(sizes, LOADS):
            rows.append([*map(str, size), load])
            for case in CASES:
                mip, cp = runs(size, load, case, None), runs(size, load, case, backend)
                ratio = mean(_seconds(*a) / _seconds(*b) for a, b in zip(mip, cp, strict=True))
                rows[-1].append(f"{_unsettled(mip, '*')}{_unsettled(cp, '!')}{ratio:.1f}")
        return [
            f"Table 5. Solve time of the MIP on {mip_backend} / the conceptual model on {backend}",
            *table(rows, left=0),
        ]

    parts = [
        times(f"Table 4. Mean solve seconds of the conceptual model on {b}", b) for b in cp_backends
    ]
    parts.append(
        times(f"Mean solve seconds of MIP A (I, II) and MIP B (III, IV) on {mip_backend}", None)
    )
    parts += map(ratios, cp_backends)
    key = [
        "Each * is a run without a proof, such as a timeout; it counts as the time limit.",
        "In Table 5, * marks the MIP's runs, and ! those of the conceptual model.",
    ]
    return "\n\n".join(map("\n".join, [*parts, key])) + "\n"
