"""The commands that read and write problems."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from bseq.cli import options as flag
from bseq.cli.console import ExitCode, show, tell
from bseq.cli.reading import Warnings, read, tell_remarks
from bseq.core.errors import Fault, InputError
from bseq.core.words import printable, quoted, suggestion
from bseq.system import shell_word


def _put(text: str, output: Path | None, inputs: Iterable[str | Path] = ()) -> None:
    from bseq.formats.files.saving import check_output, save

    if output is None:
        show(text)
    else:
        check_output(output, inputs)
        save(output, text)


def create(files: dict[Path, str | bytes]) -> None:
    """New files only."""
    from bseq.formats.files.saving import check_output, save

    for path in files:
        if path.exists():
            raise InputError(f"{quoted(str(path))} already exists", "choose another name")
        check_output(path)
    for path, content in files.items():
        save(path, content)
        show(f"wrote {printable(str(path))}\n")


def check(
    file: flag.File,
    case: flag.Case = None,
    objective: flag.Objective = None,
    kind: flag.Format = None,
    strict: flag.Strict = False,
    as_json: flag.Json = False,
    verbose: Annotated[
        bool, Option("--verbose", "-v", help="Leave nothing out, however large.")
    ] = False,
) -> None:
    """Read a problem, and show its jobs and resolved setup matrices.

    \b
    Example:
      bseq check line.bseq
    """
    from bseq.core.class_order import order_doubts
    from bseq.core.features import warnings_for
    from bseq.formats.reading import read_problem, with_objective
    from bseq.report.documents import json_text
    from bseq.report.summary import summary_document, summary_text

    problem = with_objective(read_problem(file, kind), case, objective)
    doubts = [*warnings_for(problem), *order_doubts(problem)]
    Warnings(strict).tell(doubts)
    if as_json:
        show(json_text(summary_document(problem, doubts)))
    else:
        show(summary_text(problem, doubts, verbose))


def emit(
    file: flag.File,
    backend: flag.Backend = "auto",
    model: flag.Model = None,
    case: flag.Case = None,
    objective: flag.Objective = None,
    assignments: flag.Assignments = None,
    strict: flag.Strict = False,
    output: flag.Output = None,
) -> None:
    """Write the model that a solver would get. It is one stand-alone file.

    \b
    Examples:
      bseq emit line.bseq -o line.mzn
      bseq emit line.bseq --model mip-a --case II
    """
    from bseq.api.solving import model_for
    from bseq.core.features import warnings_for
    from bseq.questions.emitting import emitted

    problem = read(file, case, objective)
    Warnings(strict).tell(warnings_for(problem))
    template = model_for(problem, model)
    options = flag.template_options(assignments)
    text = emitted(problem, backend, template, options, Warnings(strict).tell)
    _put(text, output, [*problem.files, *([template.path] if template else [])])


def convert(
    file: flag.File,
    output: flag.Output = None,
    kind: flag.Format = None,
    strict: flag.Strict = False,
) -> None:
    """Write a benchmark file as .bseq. A problem with tables becomes one file too.

    \b
    Example:
      bseq convert pigment15a.psp -o pigment15a.bseq
    """
    from bseq.formats.language.writing import problem_text
    from bseq.formats.reading import read_problem

    problem = read_problem(file, kind)
    tell_remarks(problem)
    Warnings(strict).tell(problem.reading_warnings)
    _put(problem_text(problem, f"Converted from {printable(file.name)}."), output, problem.files)


def fmt(
    files: Annotated[
        list[Path], Argument(metavar="FILES", help=".bseq files, or folders of them.")
    ],
    only_check: Annotated[
        bool, Option("--check", help="Change nothing, and exit with 1 if a file would change.")
    ] = False,
    strict: flag.Strict = False,
) -> None:
    """Lay files out in one style, in place. Comments and meaning are kept.

    \b
    Examples:
      bseq fmt line.bseq
      bseq fmt --check problems/
    """
    from bseq.formats.files.decoding import decode, read_bytes
    from bseq.formats.files.saving import check_output, save
    from bseq.formats.language.formatting import formatted

    code = ExitCode.DONE
    for path in (
        one
        for given in files
        for one in (sorted(given.rglob("*.bseq")) if given.is_dir() else [given])
    ):
        try:
            doubts: list[Fault] = []
            data = read_bytes(path)
            text = formatted(decode(data, str(path), doubts), str(path))
            Warnings(strict).tell(doubts)
            if text.encode() != data:
                if not only_check:
                    check_output(path)
                    save(path, text)
                show(
                    f"{'would reformat' if only_check else 'reformatted'} {printable(str(path))}\n"
                )
                code = max(code, ExitCode(only_check))
        except InputError as error:
            tell(str(error))
            code = ExitCode.BAD_INPUT
    raise Exit(code)


def init(
    file: Annotated[
        Path, Argument(metavar="[FILE]", help="The problem file to write, or its folder.")
    ] = Path(),
    workbook: Annotated[
        bool, Option("--workbook", help="Keep the jobs and setups in a spreadsheet.")
    ] = False,
    example: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="A week of orders in a spreadsheet. week: on one line; plant: on three.",
        ),
    ] = None,
) -> None:
    """Write a starter problem.

    \b
    Examples:
      bseq init line.bseq
      bseq init orders.bseq --workbook
      bseq init --example week
      bseq init --example plant
    """
    from bseq.report.starters import EXAMPLES, starter_files

    if example is not None and example not in EXAMPLES:
        raise InputError(f"no example is named {quoted(example)}", suggestion(example, EXAMPLES))
    if file.is_dir():
        file /= example or "problem"
    file = file if file.suffix else file.with_suffix(".bseq")
    create(starter_files(file, workbook, example))
    flags = " -t 20 -o plan.html" * bool(example)
    show(f"next: bseq run {printable(shell_word(str(file)))}{flags}\n")


def generate(
    classes: Annotated[int, Option(metavar="N", help="How many classes.")] = 3,
    jobs: Annotated[int, Option(metavar="N", help="How many jobs in all.")] = 12,
    structure: Annotated[
        str,
        Option(
            metavar="A1|A2|A3", help="Setups by the next class, by shade, or by shade at any cost."
        ),
    ] = "A2",
    load: Annotated[str, Option(metavar="H|L", help="Tight deadlines, or 1.4 times those.")] = "H",
    lines: Annotated[int | None, Option(metavar="N", help="A plant with so many lines.")] = None,
    crew: Annotated[int | None, Option(metavar="N", help="A plant with a setup crew.")] = None,
    shifts: Annotated[
        bool, Option("--shifts", help="A plant that stops at night and at weekends.")
    ] = False,
    cleans: Annotated[
        bool, Option("--cleans", help="A plant with a clean after 12 hours.")
    ] = False,
    seed: flag.Seed = 0,
    output: flag.Output = None,
) -> None:
    """Make a feasible problem: by the paper's recipe, or a plant with its orders.

    \b
    Examples:
      bseq generate --classes 4 --jobs 24 --structure A3 --load H --seed 1 -o big.bseq
      bseq generate --classes 30 --jobs 500 --lines 6 --crew 2 --shifts --cleans -o week.bseq
    """
    from bseq.formats.language.writing import problem_text
    from bseq.study import generator

    if lines is not None or crew is not None or shifts or cleans:
        from bseq.study.plants import Plant, plant_text

        if structure.upper() != "A2":
            raise InputError("a plant's setups follow its wash rules", "leave out --structure")
        plant = Plant(
            classes, jobs, 1 if lines is None else lines, crew, shifts, cleans, load, seed
        )
        _put(plant_text(plant), output)
        return
    problem = generator.generate(classes, jobs, structure, load, seed)
    _put(
        problem_text(problem, "Generated by the recipe of Jordan and Drexl (1993), section 3."),
        output,
    )
