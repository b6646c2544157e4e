"""What stands around a solve: its settings before, and its result and files after."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING

from typer import Exit

from bseq.cli import STARTED
from bseq.cli.console import (
    ExitCode,
    exit_code,
    live_progress,
    screen,
    show,
    stop_on_signals,
    tell,
)
from bseq.cli.reading import Warnings
from bseq.core.errors import BseqError, Fault
from bseq.core.words import printable
from bseq.system import shell_word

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
def solver_settings(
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


def check_outputs_for(
    outputs: Sequence[Path], problem: "Problem", model: str | None, *plotted: str
) -> None:
    from bseq.api.solving import model_for
    from bseq.report.outputs import check_outputs

    template = model_for(problem, model)
    inputs: list[str | Path] = [*problem.files, *([template.path] if template else [])]
    check_outputs(outputs, inputs, plotted=(".png", *plotted))


def plan_in(
    schedule: str, problem: "Problem", columns: dict[str, str], warnings: Warnings
) -> "GivenPlan":
    from bseq.formats.results.schedules import read_schedule

    doubts: list[Fault] = []
    plan = read_schedule(schedule, problem, columns, doubts)
    warnings.tell(doubts)
    return plan


def deliver(
    result: "Outcome | Listing",
    warnings: Warnings,
    as_json: bool,
    outputs: Sequence[Path],
    model_flags: Sequence[str] = (),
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
    # A replan has given its reason, and explain knows no past.
    if outcome.status == "infeasible" and outcome.problem.past is None:
        asked = printable(" ".join(map(shell_word, [outcome.problem.files[0], *model_flags])))
        reason = f"{outcome.reason}; " if as_json and outcome.reason else ""
        tell(f"{reason}to see why, and what would mend it: bseq explain {asked}")
    raise Exit(code)
