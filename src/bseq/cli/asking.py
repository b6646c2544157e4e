"""The commands that ask about a problem, or about a schedule for it."""

from typing import Annotated

from typer import Argument, Exit, Option

from bseq.cli import options as flag
from bseq.cli.console import ExitCode, exit_code, screen, show
from bseq.cli.delivering import solver_settings
from bseq.cli.reading import Warnings, read


def explain(
    file: flag.File,
    kind: flag.Format = None,
    backend: flag.Backend = "auto",
    model: flag.Model = None,
    time_limit: flag.TimeLimit = 60,
    threads: flag.Threads = None,
    assignments: flag.Assignments = None,
    strict: flag.Strict = False,
    as_json: flag.Json = False,
) -> None:
    """Say why there is no schedule, and what would give one.

    \b
    Examples:
      bseq explain line.bseq
      bseq explain line.bseq --model batch-limit --set most=1

    Exit codes: 3 if it is infeasible, and 0 if a schedule exists.
    """
    from bseq.api import solving
    from bseq.report.documents import json_text
    from bseq.report.explanations import explanation_document, explanation_text

    problem, warnings = read(file, seconds=time_limit, kind=kind), Warnings(strict)
    warnings.tell(problem.reading_warnings)
    with solver_settings(problem, time_limit) as settings:
        settings.update({"backend": backend, "threads": threads, "model": model})
        settings["options"] = flag.template_options(assignments)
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
    backend: flag.Backend = "auto",
    model: flag.Model = None,
    assignments: flag.Assignments = None,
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
      bseq verify line.bseq plan.json --model batch-limit --set most=3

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
    with solver_settings(problem, time_limit) as settings:
        settings.update({"backend": backend, "model": model})
        settings["options"] = flag.template_options(assignments)
        review = solving.verify(problem, given, compare, columns=headers, **settings)
    warnings.tell([*review.remarks, *review.warnings])
    show(json_text(review_document(review)) if as_json else review_text(review, screen()))
    if review.best and review.best.interrupted:
        raise Exit(ExitCode.INTERRUPTED)
    if review.undecided:
        raise Exit(ExitCode.NOTHING_IN_TIME)
    raise Exit(ExitCode.INFEASIBLE if review.broken else ExitCode.DONE)
