"""The commands that compare solvers, and the one that finds them."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from bseq.cli import options as flag
from bseq.cli.console import ExitCode, progress_bar, show, stop_on_signals, tell
from bseq.cli.reading import Warnings
from bseq.core.errors import InputError
from bseq.core.words import counted, printable, quoted

if TYPE_CHECKING:
    from bseq.study.cells import Cell
    from bseq.study.comparison import Results

Outputs = Annotated[
    list[Path] | None,
    Option(
        "--output",
        "-o",
        metavar="OUT",
        help="The table as .csv, .xlsx or .json; a plot as .png or .svg.",
    ),
]
Journal = Annotated[
    Path, Option("--results", metavar="PATH", help="Where answers are kept, to resume from.")
]
Workers = Annotated[
    int, Option(metavar="N", min=1, help="Cells at once. More than one blurs the times.")
]
Cluster = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run the cells on this Dask scheduler.")
]


def _run(
    cells: "Sequence[Cell]",
    journal_path: Path,
    outputs: Sequence[Path],
    workers: int,
    cluster: str | None,
    text: "Callable[[Results], str]",
) -> None:
    from bseq.formats.files.saving import check_output, save
    from bseq.report.outputs import check_outputs
    from bseq.study import comparison, running

    inputs: list[str | Path] = [file for cell in cells for file in cell.problem.files]
    inputs += {cell.model.path for cell in cells if cell.model}
    check_output(journal_path, inputs)
    check_outputs(
        outputs,
        [*inputs, journal_path],
        (".csv", ".xlsx", ".json", ".png", ".svg"),
        (".png", ".svg"),
    )
    journal = running.Journal(journal_path)
    if known := sum(cell.key in journal.answers for cell in cells):
        tell(f"{known} of {counted(len(cells), 'cell')} come from {printable(str(journal_path))}")
    with stop_on_signals() as stop, progress_bar("solving", len(cells)) as tick:
        results = running.run_cells(cells, journal, tick, stop, tell, workers, cluster)
    show(comparison.results_text(results) if stop.is_set() else text(results))
    for path in outputs:
        save(path, comparison.content(results, path.suffix))
    disagreements = comparison.disagreements(results)
    for line in disagreements:
        tell(f"error: the answers disagree on {printable(line)}")
    models = (cell.model for cell in cells if cell.model)
    if disagreements and any(not one.built_in and not one.only_restricts for one in models):
        tell('  a variant that adds rules may cost more if its header says "only_restricts: yes"')
    if errors := sum(answer["status"] == "error" for _, answer in results):
        tell(f"warning: {counted(errors, 'cell')} failed, and will be run again next time")
    if stop.is_set():
        tell("interrupted; the same command goes on from here")
        raise Exit(ExitCode.INTERRUPTED)
    raise Exit(ExitCode.FAILED if disagreements or errors == len(results) else ExitCode.DONE)


def compare(
    files: Annotated[list[Path], Argument(metavar="FILES", help="The problems.")],
    models: flag.Models = None,
    backends: flag.Backends = None,
    cases: Annotated[
        list[str] | None,
        Option("--case", metavar="I|II|III|IV", help="Repeat it, or part cases by commas."),
    ] = None,
    objective: flag.Objective = None,
    time_limit: flag.CellTimeLimit = 60,
    threads: flag.Threads = None,
    seed: flag.Seed = 0,
    assignments: flag.Assignments = None,
    outputs: Outputs = None,
    journal: Journal = Path("bseq-results.jsonl"),
    workers: Workers = 1,
    cluster: Cluster = None,
    strict: flag.Strict = False,
    as_json: flag.Json = False,
) -> None:
    """Run every file with every model, backend and case.

    \b
    Example:
      bseq compare a.bseq b.bseq -m conceptual,mine -b gecode,chuffed -o times.csv -o times.png

    Exit codes: 1 if two answers contradict each other, or if every cell fails.
    """
    from bseq.core.features import warnings_for
    from bseq.study import comparison

    chosen = (flag.split(models), flag.split(backends), flag.split(cases))
    options = flag.template_options(assignments)
    cells = comparison.grid(files, *chosen, objective, time_limit, threads, seed, options)
    Warnings(strict).tell(fault for cell in cells for fault in warnings_for(cell.problem))

    def text(results: "Results") -> str:
        return (
            comparison.content(results, ".json").decode()
            if as_json
            else comparison.results_text(results)
        )

    _run(cells, journal, outputs or (), workers, cluster, text)


def study(
    backends: Annotated[
        list[str] | None,
        Option(
            "--backend",
            "-b",
            metavar="NAME",
            help="For the conceptual model.  [default: gecode,chuffed]",
        ),
    ] = None,
    mip_backend: Annotated[str, Option(metavar="NAME", help="For MIP A and MIP B.")] = "coin-bc",
    sizes: Annotated[
        list[str] | None,
        Option("--size", metavar="CLASSESxJOBS", help="[default: 2x10,2x14,3x9,3x12]"),
    ] = None,
    time_limit: flag.CellTimeLimit = 60,
    seed: flag.Seed = 0,
    outputs: Outputs = None,
    journal: Journal = Path("bseq-results.jsonl"),
    workers: Workers = 1,
    cluster: Cluster = None,
) -> None:
    """Repeat the paper's experiment. It sets constraint solvers against MIP on 96 problems.

    \b
    Examples:
      bseq study -t 20 -o study.csv
      bseq study --size 3x9 --backend gecode
    """
    from bseq.backends.registry import backend_named
    from bseq.study import experiment

    chosen = []
    for text in dict.fromkeys(flag.split(sizes)):
        if (size := re.fullmatch(r"(\d{1,6})[x×](\d{1,6})", text)) is None:
            raise InputError(f"{quoted(text)} is no size", "write classes and jobs, such as 3x12")
        chosen.append((int(size[1]), int(size[2])))
    names = list(dict.fromkeys(flag.split(backends))) or ["gecode", "chuffed"]
    for name in (*names, mip_backend):
        backend_named(name)
    design = (chosen or experiment.SIZES, names, mip_backend)
    cells = experiment.experiment_cells(*design, time_limit, seed)
    _run(
        cells,
        journal,
        outputs or (),
        workers,
        cluster,
        lambda results: experiment.tables_text(results, *design),
    )


def doctor(
    install: Annotated[
        bool, Option("--install", help="Fetch and compile now what a first run would.")
    ] = False,
    as_json: flag.Json = False,
) -> None:
    """List each backend, its version and where it comes from.

    \b
    Examples:
      bseq doctor
      bseq doctor --install
    """
    from bseq.backends.inventory import inventory, lacks
    from bseq.report.documents import json_text
    from bseq.report.layout import table

    if install:
        from bseq.solving.preparing import prepare

        prepare(tell)
    entries = inventory()
    for lack in lacks():
        tell(str(lack))
    if as_json:
        show(json_text({"backends": [entry._asdict() for entry in entries]}))
    else:
        rows = [
            [e.backend, e.version, "ready" if e.ready else "fetched on first use", e.source]
            for e in entries
        ]
        show("\n".join(table([["backend", "version", "state", "from"], *rows], left=4)) + "\n")
