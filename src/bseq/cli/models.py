"""`bseq models`: list them, start a variant, and test one."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Exit, Option, Typer

from bseq.cli import options as flag
from bseq.cli.console import ExitCode, progress_bar, show, stop_on_signals, tell
from bseq.cli.files import create
from bseq.core.errors import InputError
from bseq.core.words import counted, printable, quoted
from bseq.system import shell_word

app = Typer(rich_markup_mode=None)


@app.callback(invoke_without_command=True)
def list_models(context: Context, as_json: flag.Json = False) -> None:
    """List the models, start a variant of one, or test it.

    \b
    Examples:
      bseq models
      bseq models new mine --from conceptual
      bseq models test models/mine.mzn.j2
    """
    if context.invoked_subcommand is None:
        from bseq.modelling.catalogue import built_in_models, models_beside
        from bseq.report.catalogue import catalogue_document, catalogue_text
        from bseq.report.documents import json_text

        models = [*built_in_models(), *models_beside(Path())]
        show(json_text(catalogue_document(models)) if as_json else catalogue_text(models))


@app.command()
def new(
    name: Annotated[str, Argument(metavar="NAME", help="The variant's name.")],
    parent: Annotated[
        str, Option("--from", metavar="MODEL", help="The model that it extends.")
    ] = "conceptual",
    folder: Annotated[Path, Option(metavar="PATH", help="Where it goes.")] = Path("models"),
) -> None:
    """Write a commented starter for a variant.

    \b
    Example:
      bseq models new mine --from mip-a
    """
    from bseq.modelling.catalogue import SUFFIXES, built_in_models, find_model, name_of
    from bseq.report.starters import cautions, variant_starter

    # It is only a parent, so no run knows it by name.
    model = find_model("dp-either.yaml.j2" if parent == "dp-either" else parent)
    own = name_of(Path(name))
    if not own or own in ("base", "base-lines", "dp", *(one.name for one in built_in_models())):
        raise InputError(f"a variant cannot be named {quoted(own)}", "choose a name of its own")
    folder = folder if Path(name).parent == Path() else Path(name).parent
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make {quoted(str(folder))}: {error.strerror}") from None
    path = folder / f"{own}{SUFFIXES[model.language]}"
    create({path: variant_starter(model)})
    for caution in cautions(model):
        tell(printable(caution))
    show(f"next: bseq models test {printable(shell_word(str(path)))}\n")


@app.command()
def test(
    path: Annotated[str, Argument(metavar="PATH", help="A template, or a model's name.")],
    backend: flag.Backend = "auto",
    problems: Annotated[int, Option(metavar="N", min=1, help="How many problems to try.")] = 30,
    seed: flag.Seed = 0,
    assignments: flag.Assignments = None,
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="OUT",
            help="For a disagreement.  [default: NAME-disagreement.bseq]",
        ),
    ] = None,
) -> None:
    """Hold a model to the exhaustive optimum on small generated problems.

    \b
    Example:
      bseq models test models/mine.mzn.j2 --backend chuffed

    A variant whose header says "only_restricts: yes" may cost more, or have no schedule.

    Exit codes: 0 if it always agrees, and 1 if not.
    """
    from bseq.formats.files.saving import check_output, save
    from bseq.formats.language.writing import problem_text
    from bseq.modelling.catalogue import find_model
    from bseq.solving.budget import Budget, Choices
    from bseq.study.model_test import run_model_test

    model = find_model(path)
    output = output or Path(f"{model.name}-disagreement.bseq")
    check_output(output, [model.path])
    choices = Choices(backend, model, flag.template_options(assignments))
    with stop_on_signals() as stop, progress_bar("testing", problems) as tick:
        result = run_model_test(choices, problems, Budget(seed=seed, stop=stop, say=tell), tick)
    if found := result.disagreement:
        verdict = (
            printable(f"Exhaustive search: {found.truth}.")
            + "\n"
            + printable(f"{model.name}: {found.answer}.")
        )
        save(output, problem_text(found.problem, verdict))
        size = counted(len(found.problem.jobs), "job")
        show(
            f"disagreement on a problem of {size}, written to {printable(str(output))}\n{verdict}\n"
        )
        raise Exit(ExitCode.FAILED)
    agreed = counted(result.agreed, "problem")
    undecided = f"; it gave no answer in time on {result.undecided}" if result.undecided else ""
    bound = f"; its rules cost more, or leave no schedule, on {result.restricted} of them"
    notes = bound * bool(result.restricted) + undecided
    show(f"{printable(model.name)} agrees with the exhaustive search on {agreed}{notes}\n")
    raise Exit(
        ExitCode.INTERRUPTED
        if stop.is_set()
        else ExitCode.DONE
        if result.agreed
        else ExitCode.NOTHING_IN_TIME
    )
