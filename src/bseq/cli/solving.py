"""The commands that find schedules."""

from pathlib import Path
from typing import Annotated

from typer import Option

from bseq.cli import options as flag
from bseq.cli.console import stop_on_signals
from bseq.cli.delivering import check_outputs_for, deliver, plan_in, solver_settings
from bseq.cli.reading import Warnings, read
from bseq.cli.replanning import NOW, Every, Freeze, Limit, Seconds, old_plan
from bseq.core.errors import Fault, InputError


def run(
    file: flag.File,
    backend: flag.Backend = "auto",
    model: flag.Model = None,
    case: flag.Case = None,
    objective: flag.Objective = None,
    kind: flag.Format = None,
    seconds: Seconds = None,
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
    every: Every = False,
    limit: Limit = None,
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
    if problem.actuals.records:
        message = "some jobs have started or finished, but run plans every job from the start"
        warnings.tell([Fault(message, None, "to keep them, use bseq replan", "note")])
    check_outputs_for(outputs or (), problem, model)
    start = None if start_from is None else plan_in(start_from, problem, headers, warnings)
    with solver_settings(problem, time_limit, outputs or (), verbose) as settings:
        settings.update({"backend": backend, "model": model, "threads": threads, "seed": seed})
        settings.update({"memory": memory, "start_from": start, "work_limit": work_limit})
        settings["options"] = flag.template_options(assignments)
        result = solve_all(problem, limit, **settings) if every else solve(problem, **settings)
    with stop_on_signals():
        deliver(result, warnings, as_json, outputs or (), flag.variant_flags(model, assignments))


def pareto(
    file: flag.File,
    terms: Annotated[
        list[str] | None,
        Option(
            "--terms",
            metavar="A,B",
            help="Two terms.  [default: setup_cost,earliness; with --now, moved,cost]",
        ),
    ] = None,
    source: Annotated[
        str | None,
        Option(
            "--from",
            metavar="FORMAT|PLAN",
            help="A benchmark's format, as for run; or with --now, the plan so far.",
        ),
    ] = None,
    now: Annotated[str | None, NOW] = None,
    freeze: Freeze = "0",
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
      bseq pareto week.bseq --from monday.json --now 34h --terms moved,cost
    """
    from bseq.api import solving

    if (now is None and (freeze != "0" or Path(source or "").is_file())) or (now and not source):
        raise InputError("a replan needs both --from PLAN and --now TIME", "give both, or neither")
    kind = source if now is None else None
    problem, warnings = read(file, seconds=time_limit, kind=kind), Warnings(strict)
    warnings.tell(problem.reading_warnings)
    plan, usual = None, ("setup_cost", "earliness")
    if source and now is not None:
        (problem, plan), usual = old_plan(source, problem, {}, warnings), ("moved", "cost")
    check_outputs_for(outputs or (), problem, model, ".svg")
    with solver_settings(problem, time_limit, outputs or (), verbose) as settings:
        settings.update({"backend": backend, "model": model, "threads": threads, "seed": seed})
        settings["options"] = flag.template_options(assignments)
        chosen = flag.split(terms) or usual
        front = solving.pareto(problem, chosen, plan=plan, now=now, freeze=freeze, **settings)
    deliver(front, warnings, as_json, outputs or (), flag.variant_flags(model, assignments))
