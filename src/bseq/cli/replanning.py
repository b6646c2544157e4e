"""The command that plans again, and the flags that `pareto` shares with it."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from bseq.cli import options as flag
from bseq.cli.console import stop_on_signals
from bseq.cli.delivering import check_outputs_for, deliver, solver_settings
from bseq.cli.reading import Warnings, read
from bseq.core.errors import Fault, InputError

if TYPE_CHECKING:
    from bseq.core.problem import Problem
    from bseq.formats.results.entries import GivenPlan

NOW = Option("--now", metavar="TIME", help='Such as "2027-03-02 10:00", or 34.')
Freeze = Annotated[
    str, Option(metavar="DURATION", help="Also keep what begins within so long, such as 4h.")
]
Seconds = Annotated[
    float | None,
    Option(
        "--time-limit",
        "-t",
        metavar="SECONDS",
        help="For the whole command; 0 for none.  [default: 60, or none with --work-limit]",
    ),
]
Every = Annotated[bool, Option("--all", help="List every feasible sequence, cheapest first.")]
Limit = Annotated[
    int | None, Option(metavar="N", help="The most that --all lists.  [default: 10000]")
]


def old_plan(
    source: str, problem: "Problem", columns: dict[str, str], warnings: Warnings
) -> tuple["Problem", "GivenPlan"]:
    from bseq.api.replanning import with_plan_file
    from bseq.formats.results.schedules import read_schedule

    doubts: list[Fault] = []
    plan = read_schedule(source, problem, columns, doubts, replanning=True)
    warnings.tell(doubts)
    return with_plan_file(problem, source), plan


def replan(
    file: flag.File,
    source: Annotated[str, Option("--from", metavar="PLAN", help="The plan so far, with times.")],
    now: Annotated[str, NOW],
    freeze: Freeze = "0",
    promise: Annotated[
        str | None,
        Option(metavar="JOB", help="End this job as soon as the others' dates allow."),
    ] = None,
    backend: flag.Backend = "auto",
    model: flag.Model = None,
    case: flag.Case = None,
    objective: flag.Objective = None,
    seconds: Seconds = None,
    work_limit: flag.WorkLimit = None,
    threads: flag.Threads = None,
    seed: flag.Seed = 0,
    memory: flag.Memory = 4096,
    assignments: flag.Assignments = None,
    columns: flag.Columns = None,
    sheet: flag.Sheet = None,
    every: Every = False,
    limit: Limit = None,
    strict: flag.Strict = False,
    as_json: flag.Json = False,
    outputs: flag.Outputs = None,
    verbose: flag.Verbose = False,
) -> None:
    """Plan again from now on, and keep what has begun.

    \b
    Examples:
      bseq replan week.bseq --from monday.xlsx --now "2027-03-02 10:00" -o tuesday.xlsx
      bseq replan week.bseq --from monday.json --now 34h --freeze 4h
      bseq replan week.bseq --from monday.json --now 34h --promise rush-17

    Exit codes are those of run.
    """
    from bseq.api import replanning
    from bseq.core.features import warnings_for

    if limit is not None and not every:
        raise InputError("--limit is for --all", "add --all, or use --time-limit for seconds")
    if every and promise is not None:
        raise InputError("--promise gives one plan, and --all lists many", "leave one out")
    time_limit = (60 if work_limit is None else 0) if seconds is None else seconds
    problem, warnings = read(file, case, objective, time_limit), Warnings(strict)
    warnings.tell(warnings_for(problem))
    problem, plan = old_plan(source, problem, flag.schedule_columns(columns, sheet), warnings)
    check_outputs_for(outputs or (), problem, model)
    with solver_settings(problem, time_limit, outputs or (), verbose) as settings:
        settings.update({"backend": backend, "model": model, "threads": threads, "seed": seed})
        settings.update({"memory": memory, "work_limit": work_limit})
        settings["options"] = flag.template_options(assignments)
        result = (
            replanning.all_replans(problem, limit, plan, now, freeze, settings)
            if every
            else replanning.replan(problem, plan, now, freeze, promise=promise, **settings)
        )
    with stop_on_signals():
        deliver(result, warnings, as_json, outputs or ())
