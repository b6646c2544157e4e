"""The commands that solve."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from shlex import quote
from time import monotonic
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from bseq.cli import STARTED
from bseq.cli import options as flag
from bseq.cli.console import (
    ExitCode,
    exit_code,
    live_progress,
    screen,
    show,
    stop_on_signals,
    tell,
)
from bseq.cli.reading import Warnings, read
from bseq.core.errors import BseqError, Fault, InputError
from bseq.core.words import printable

if TYPE_CHECKING:
    from bseq.api.solving import Settings
    from bseq.core.problem import Problem
    from bseq.core.result import Listing, Outcome
    from bseq.formats.results.entries import GivenPlan

# What is kept back from the solvers, for each job, to print the result and write each file.
_SECONDS_A_JOB = {
    ".json": 3e-5,
    ".csv": 3e-5,
    ".xlsx": 4e-4,
    ".svg": 3e-4,
    ".png": 4e-4,
    ".html": 4e-4,
}


@contextmanager
def _settings(
    problem: "Problem", seconds: float, outputs: Sequence[Path] = (), verbose: bool = False
) -> "Iterator[Settings]":
    if seconds > 0:
        # Ten of the user's own cells take about as long to write as the rest of a job does.
        size = sum(1 + len(job.notes) / 10 for job in problem.jobs)
        suffixes = [path.suffix.lower() for path in outputs]
        # A plant's workbook has each job again, on the sheet of its line.
        suffixes += [suffix for suffix in suffixes if suffix == ".xlsx" and problem.lines]
        writing = size * (5e-5 + sum(_SECONDS_A_JOB[suffix] for suffix in suffixes))
        seconds = max(
            seconds - (monotonic() - STARTED) - min(writing, seconds / 2), min(seconds, 0.3)
        )
    with stop_on_signals() as stop, live_progress(problem.objective) as progress:
        yield {
            "time_limit": seconds,
            "stop": stop,
            "progress": progress,
            "on_notice": lambda text: tell(printable(text)),
            "on_reason": (lambda text: tell(printable(text))) if verbose else None,
        }


def _check(outputs: Sequence[Path], problem: "Problem", model: str | None, *plotted: str) -> None:
    from bseq.api.solving import model_for
    from bseq.report.outputs import check_outputs

    template = model_for(problem, model)
    inputs: list[str | Path] = [*problem.files, *([template.path] if template else [])]
    check_outputs(outputs, inputs, plotted=(".png", *plotted))


def _plan_in(
    schedule: str, problem: "Problem", columns: dict[str, str], warnings: Warnings
) -> "GivenPlan":
    from bseq.formats.results.schedules import read_schedule

    doubts: list[Fault] = []
    plan = read_schedule(schedule, problem, columns, doubts)
    warnings.tell(doubts)
    return plan


def _deliver(
    result: "Outcome | Listing", warnings: Warnings, as_json: bool, outputs: Sequence[Path]
) -> None:
    """A file that cannot be written costs neither the others nor the printed result."""
    from bseq.core.result import Listing
    from bseq.formats.files.saving import save
    from bseq.report.outputs import content

    outcome = result.outcome if isinstance(result, Listing) else result
    code = exit_code(outcome)
    warnings.tell(outcome.warnings)
    for path in outputs:
        try:
            if (data := content(result, path.suffix)) is None:
                tell(f"{printable(str(path))} is not written: there is no schedule")
            else:
                save(path, data)
        except BseqError as error:
            tell(str(error))
            code = ExitCode.FAILED
    if as_json:
        show((content(result, ".json") or b"").decode())
    else:
        from bseq.report.terminal import listing_text, outcome_text

        show(
            listing_text(result, screen())
            if isinstance(result, Listing)
            else outcome_text(result, screen())
        )
    if outcome.status == "infeasible":
        file = printable(quote(outcome.problem.files[0]))
        reason = f"{outcome.reason}; " if as_json and outcome.reason else ""
        tell(f"{reason}to see why, and what would mend it: bseq explain {file}")
    raise Exit(code)


def run(
    file: flag.File,
    backend: flag.Backend = "auto",
    model: flag.Model = None,
    case: flag.Case = None,
    objective: flag.Objective = None,
    kind: flag.Format = None,
    seconds: Annotated[
        float | None,
        Option(
            "--time-limit",
            "-t",
            metavar="SECONDS",
            help="For the whole command; 0 for none.  [default: 60, or none with --work-limit]",
        ),
    ] = None,
    work_limit: flag.WorkLimit = None,
    threads: flag.Threads = None,
    seed: flag.Seed = 0,
    memory: flag.Memory = 4096,
    assignments: flag.Assignments = None,
    start_from: Annotated[
        str | None, Option(metavar="SCHEDULE", help="An earlier result, to start from.")
    ] = None,
    columns: flag.Columns = None,
    sheet: flag.Sheet = None,
    every: Annotated[
        bool, Option("--all", help="List every feasible sequence, cheapest first.")
    ] = False,
    limit: Annotated[
        int | None, Option(metavar="N", help="The most that --all lists.  [default: 10000]")
    ] = None,
    strict: flag.Strict = False,
    as_json: flag.Json = False,
    outputs: flag.Outputs = None,
    verbose: flag.Verbose = False,
) -> None:
    """Find the cheapest schedule.

    \b
    Examples:
      bseq run line.bseq
      bseq run line.bseq -t 10 -o plan.html -o plan.xlsx
      bseq run line.bseq --backend gecode --case II --json
      bseq run line.bseq --all --limit 5

    Exit codes: 0 a schedule, 1 a failure, 2 bad input, 3 infeasible, 4 nothing found in time,
    130 interrupted.
    """
    from bseq.api.solving import solve, solve_all
    from bseq.core.class_order import order_doubts
    from bseq.core.features import warnings_for

    if limit is not None and not every:
        raise InputError("--limit is for --all", "add --all, or use --time-limit for seconds")
    time_limit = (60 if work_limit is None else 0) if seconds is None else seconds
    headers = flag.schedule_columns(columns, sheet)
    if headers and start_from is None:
        remedy = 'for the jobs, write "columns" or "sheet" in the problem file'
        raise InputError("--columns and --sheet are for --start-from", remedy)
    problem, warnings = read(file, case, objective, time_limit, kind), Warnings(strict)
    # A single solve finds out what the date order costs, which is more than a doubt.
    warnings.tell([*warnings_for(problem), *(order_doubts(problem) if every else ())])
    _check(outputs or (), problem, model)
    start = None if start_from is None else _plan_in(start_from, problem, headers, warnings)
    with _settings(problem, time_limit, outputs or (), verbose) as settings:
        settings.update({"backend": backend, "model": model, "threads": threads, "seed": seed})
        settings.update({"memory": memory, "start_from": start, "work_limit": work_limit})
        settings["options"] = flag.template_options(assignments)
        result = solve_all(problem, limit, **settings) if every else solve(problem, **settings)
    with stop_on_signals():
        _deliver(result, warnings, as_json, outputs or ())


def pareto(
    file: flag.File,
    terms: Annotated[
        list[str] | None,
        Option("--terms", metavar="A,B", help="Two terms.  [default: setup_cost,earliness]"),
    ] = None,
    kind: flag.Format = None,
    backend: flag.Backend = "auto",
    model: flag.Model = None,
    time_limit: flag.TimeLimit = 60,
    threads: flag.Threads = None,
    seed: flag.Seed = 0,
    assignments: flag.Assignments = None,
    strict: flag.Strict = False,
    as_json: flag.Json = False,
    outputs: flag.Outputs = None,
    verbose: flag.Verbose = False,
) -> None:
    """Find every best trade-off between two terms. A .png or .svg output is its plot.

    \b
    Examples:
      bseq pareto line.bseq -o front.png
      bseq pareto line.bseq --terms setups,tardiness
    """
    from bseq.api import solving

    problem, warnings = read(file, seconds=time_limit, kind=kind), Warnings(strict)
    warnings.tell(problem.reading_warnings)
    _check(outputs or (), problem, model, ".svg")
    with _settings(problem, time_limit, outputs or (), verbose) as settings:
        settings.update({"backend": backend, "model": model, "threads": threads, "seed": seed})
        settings["options"] = flag.template_options(assignments)
        front = solving.pareto(
            problem, flag.split(terms) or ("setup_cost", "earliness"), **settings
        )
    _deliver(front, warnings, as_json, outputs or ())


def explain(
    file: flag.File,
    kind: flag.Format = None,
    backend: flag.Backend = "auto",
    time_limit: flag.TimeLimit = 60,
    threads: flag.Threads = None,
    strict: flag.Strict = False,
    as_json: flag.Json = False,
) -> None:
    """Say why there is no schedule, and what would give one.

    \b
    Example:
      bseq explain line.bseq

    Exit codes: 3 if it is infeasible, and 0 if a schedule exists.
    """
    from bseq.api import solving
    from bseq.report.documents import json_text
    from bseq.report.explanations import explanation_document, explanation_text

    problem, warnings = read(file, seconds=time_limit, kind=kind), Warnings(strict)
    warnings.tell(problem.reading_warnings)
    with _settings(problem, time_limit) as settings:
        settings.update({"backend": backend, "threads": threads})
        explanation = solving.explain(problem, **settings)
    warnings.tell(explanation.outcome.warnings)
    show(json_text(explanation_document(explanation)) if as_json else explanation_text(explanation))
    raise Exit(exit_code(explanation.outcome))


def verify(
    file: flag.File,
    schedule: Annotated[
        list[str],
        Argument(metavar="SCHEDULE", help="A result, a table, a file of job names, or the names."),
    ],
    compare: Annotated[
        bool, Option("--compare", help="Also show what optimising would save.")
    ] = False,
    columns: flag.Columns = None,
    sheet: flag.Sheet = None,
    case: flag.Case = None,
    objective: flag.Objective = None,
    kind: flag.Format = None,
    time_limit: flag.TimeLimit = 60,
    strict: flag.Strict = False,
    as_json: flag.Json = False,
) -> None:
    """Check and price a schedule from anywhere. An order without times is timed optimally.

    \b
    Examples:
      bseq verify line.bseq plan.json
      bseq verify line.bseq monday.csv --compare
      bseq verify line.bseq plan.xlsx --sheet Monday --columns job="Order no",start=Begin
      bseq verify line.bseq 3,1,2,4
      bseq verify plant.bseq "north: a b; south: c"

    Exit codes: 0 if it keeps every rule, 3 if it breaks one, and 4 if the time ran out first.
    """
    from bseq.api import solving
    from bseq.core.features import warnings_for
    from bseq.report.documents import json_text, review_document
    from bseq.report.terminal import review_text

    headers = flag.schedule_columns(columns, sheet)
    problem, warnings = read(file, case, objective, time_limit, kind), Warnings(strict)
    warnings.tell(warnings_for(problem))
    given = schedule[0] if len(schedule) == 1 else schedule
    with _settings(problem, time_limit) as settings:
        review = solving.verify(problem, given, compare, columns=headers, **settings)
    warnings.tell([*review.remarks, *review.warnings])
    show(json_text(review_document(review)) if as_json else review_text(review, screen()))
    if review.best and review.best.interrupted:
        raise Exit(ExitCode.INTERRUPTED)
    if review.undecided:
        raise Exit(ExitCode.NOTHING_IN_TIME)
    raise Exit(ExitCode.INFEASIBLE if review.broken else ExitCode.DONE)
