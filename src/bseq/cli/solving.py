"""The commands that find schedules."""

from typing import Annotated

from typer import Option

from bseq.cli import options as flag
from bseq.cli.console import stop_on_signals
from bseq.cli.delivering import check_outputs_for, deliver, plan_in, solver_settings
from bseq.cli.reading import Warnings, read
from bseq.core.errors import InputError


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
    check_outputs_for(outputs or (), problem, model)
    start = None if start_from is None else plan_in(start_from, problem, headers, warnings)
    with solver_settings(problem, time_limit, outputs or (), verbose) as settings:
        settings.update({"backend": backend, "model": model, "threads": threads, "seed": seed})
        settings.update({"memory": memory, "start_from": start, "work_limit": work_limit})
        settings["options"] = flag.template_options(assignments)
        result = solve_all(problem, limit, **settings) if every else solve(problem, **settings)
    with stop_on_signals():
        deliver(result, warnings, as_json, outputs or ())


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
    check_outputs_for(outputs or (), problem, model, ".svg")
    with solver_settings(problem, time_limit, outputs or (), verbose) as settings:
        settings.update({"backend": backend, "model": model, "threads": threads, "seed": seed})
        settings["options"] = flag.template_options(assignments)
        front = solving.pareto(
            problem, flag.split(terms) or ("setup_cost", "earliness"), **settings
        )
    deliver(front, warnings, as_json, outputs or ())
