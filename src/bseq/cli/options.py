"""The arguments and flags that several commands share."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from bseq.core.errors import InputError
from bseq.core.objective import CASES
from bseq.core.words import quoted


def _backends() -> list[str]:
    from bseq.backends.registry import NAMES

    return ["auto", *NAMES]


def _models() -> list[str]:
    from bseq.modelling.catalogue import built_in_models, models_beside

    return [model.name for model in (*built_in_models(), *models_beside(Path()))]


_BACKEND_HELP = "auto, gecode, chuffed, coin-bc, highs, cp-sat, didp, or any MiniZinc solver's id."
_MODEL_HELP = "A model's name, or the path of a template."

File = Annotated[Path, Argument(metavar="FILE", help="A .bseq file, or a benchmark file.")]
Format = Annotated[
    str | None,
    Option(
        "--from",
        metavar="FORMAT",
        help="A benchmark's format: psp, dzn, wtsds, tsptw, atsp, sop, galvanizing, oas,"
        " upmsp, or cdd:k=1,h=0.2.",
    ),
]
Backend = Annotated[
    str, Option("--backend", "-b", metavar="NAME", help=_BACKEND_HELP, autocompletion=_backends)
]
Backends = Annotated[
    list[str] | None,
    Option(
        "--backend",
        "-b",
        metavar="NAME",
        help="Repeat it, or part names by commas.",
        autocompletion=_backends,
    ),
]
Model = Annotated[
    str | None,
    Option("--model", "-m", metavar="NAME|PATH", help=_MODEL_HELP, autocompletion=_models),
]
Models = Annotated[
    list[str] | None,
    Option(
        "--model",
        "-m",
        metavar="NAME|PATH",
        help="Repeat it, or part names by commas.",
        autocompletion=_models,
    ),
]
Case = Annotated[
    str | None,
    Option(
        "--case",
        metavar="I|II|III|IV",
        help="The paper's objectives: both costs, setup cost, earliness, or none.",
        autocompletion=lambda: list(CASES),
    ),
]
Objective = Annotated[
    str | None, Option(metavar="EXPR", help='Such as "2*setup_cost + earliness".')
]
TimeLimit = Annotated[
    float,
    Option("--time-limit", "-t", metavar="SECONDS", help="For the whole command; 0 for none."),
]
WorkLimit = Annotated[
    float | None,
    Option(
        metavar="N",
        help="Stop by work done, not by the clock, so that a rerun gives the same plan."
        " N is about seconds.",
    ),
]
CellTimeLimit = Annotated[
    float, Option("--time-limit", "-t", metavar="SECONDS", help="For each cell; 0 for none.")
]
Threads = Annotated[int | None, Option(metavar="N", help="For each solver that can use several.")]
Seed = Annotated[int, Option(metavar="N", help="For the random choices.")]
Memory = Annotated[int, Option(metavar="MIB", min=64, help="The most that a solver may take.")]
Assignments = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="An option for the template.")
]
Json = Annotated[bool, Option("--json", help="Print the result as JSON.")]
Strict = Annotated[bool, Option("--strict", help="Make every warning an error.")]
Columns = Annotated[
    list[str] | None,
    Option(
        "--columns",
        metavar="FIELD=HEADER,...",
        help="The schedule's own headers for job, line, start, end and setup_start. Repeatable.",
    ),
]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The sheet that holds the schedule.")]
Verbose = Annotated[bool, Option("--verbose", "-v", help="Say which model is chosen, and why.")]
Outputs = Annotated[
    list[Path] | None,
    Option(
        "--output",
        "-o",
        metavar="OUT",
        help="Save as .json, .csv, .xlsx, .svg, .png or .html. Repeatable.",
    ),
]
Output = Annotated[
    Path | None, Option("--output", "-o", metavar="OUT", help="Write here, not to stdout.")
]


def split(values: list[str] | None) -> list[str]:
    return [part.strip() for value in values or () for part in value.split(",") if part.strip()]


def schedule_columns(assignments: list[str] | None, sheet: str | None) -> dict[str, str]:
    """A header may hold commas, since the shell has taken its quotes."""
    columns: dict[str, str] = {}
    for part in (p for text in assignments or () for p in re.split(r",(?=\s*\w+\s*=)", text)):
        name, _, header = (side.strip() for side in part.partition("="))
        header = re.sub(r"^([\"'])(.*)\1$", r"\2", header)
        if not header or not name.isidentifier():
            remedy = 'write --columns job="Order no",start=Begin'
            raise InputError(f"{quoted(part)} names no field and header", remedy)
        if columns.setdefault(name.lower(), header) != header:
            raise InputError(f"the field {name} is given two columns", "keep one")
    return columns if sheet is None else columns | {"sheet": sheet}


def template_options(assignments: list[str] | None) -> dict[str, object]:
    options: dict[str, object] = {}
    for assignment in assignments or ():
        name, equals, text = assignment.partition("=")
        if not equals or not name.isidentifier():
            raise InputError(f"cannot set {quoted(assignment)}", "write --set name=value")
        options[name] = {"true": True, "false": False}.get(text.lower(), text)
        # Only where nothing is lost: the job 007 is not the job 7.
        for kind in (float, int):
            with suppress(ValueError):
                if text.lstrip("-")[:1].isdigit() and str(kind(text)) == text:
                    options[name] = kind(text)
    return options


def variant_flags(name: str | None, assignments: list[str] | None) -> list[str]:
    """What another command needs, to ask about the same variant."""
    from bseq.modelling.catalogue import built_in_models

    if name is None or name in (model.name for model in built_in_models()):
        return []
    return ["--model", name, *(w for one in assignments or () for w in ("--set", one))]
