"""How good a result is, in words. Of ranked levels, the first that is open or differs counts."""

from collections import Counter
from pathlib import Path

from bseq.core.numbers import costs_text, rounded_text
from bseq.core.objective import Objective
from bseq.core.problem import Problem
from bseq.core.result import Outcome, Progress, Review
from bseq.core.schedule import Solution
from bseq.core.words import counted, printable
from bseq.report.changes import promise_text


def cost_text(solution: Solution) -> str:
    return costs_text(solution.objectives) or "-"


def share_text(share: float) -> str:
    """Only nothing reads as 0.0%."""
    return "under 0.1%" if 0 < share < 0.0005 else f"{share:.1%}"


def at_level(objective: Objective, level: int) -> str:
    """Words to follow a figure. One level alone needs none."""
    return f" at level {level + 1} ({objective.levels[level]})" if objective.levels[1:] else ""


def headline(outcome: Outcome) -> str:
    text = _standing(outcome)
    if outcome.problem.past and outcome.status == "optimal":
        text += ", given what is kept"
    if outcome.step:
        text += f", in whole steps of {outcome.problem.clock.duration(outcome.step)}"
    return text + (", interrupted" if outcome.interrupted and outcome.objective is not None else "")


def _standing(outcome: Outcome) -> str:
    if outcome.solution is None:
        if outcome.status == "infeasible":
            return f"infeasible: {outcome.reason or 'no schedule keeps every rule'}"
        why = "before the interrupt" if outcome.interrupted else "in the time allowed"
        least = f"; none costs less than {costs_text(outcome.bounds)}" * any(outcome.bounds)
        return f"unknown: no schedule was found {why}{least}"
    if not outcome.solution.objectives:
        return "feasible: every rule is kept"
    text = f"{outcome.status}: cost {cost_text(outcome.solution)}"
    if outcome.status == "optimal" or outcome.bound is None:
        return text
    level = at_level(outcome.problem.objective, outcome.open_level)
    if outcome.gap is None:
        return f"{text}, no bound{level}"
    bound = rounded_text(outcome.bounds[outcome.open_level])
    return f"{text}, bound {bound}, gap {share_text(outcome.gap)}{level}"


def title_of(problem: Problem) -> str:
    return printable(problem.name or (Path(problem.files[0]).stem if problem.files else "Schedule"))


def caption(outcome: Outcome) -> str:
    """One line that a picture or a printed sheet can be known by."""
    severities = Counter(fault.severity for fault in dict.fromkeys(outcome.warnings))
    doubts = [counted(count, severity) for severity, count in severities.items()]
    return " · ".join(
        [
            title_of(outcome.problem),
            *filter(None, [promise_text(outcome)]),
            headline(outcome),
            *doubts,
        ]
    )


def provenance(outcome: Outcome) -> str:
    backend = "" if outcome.backend in ("bseq", "") else f" on {outcome.backend}"
    parts = [outcome.model + backend] if outcome.model else []
    if outcome.bound_model not in (None, outcome.model):
        parts.append(f"bound by {outcome.bound_model}")
    return printable(", ".join([*parts, f"{outcome.seconds:.2f} s"]))


def progress_text(progress: Progress, objective: Objective) -> str:
    """`progress` has the cost and the bound of the first level only."""
    best, bound = (
        "-" if value is None else rounded_text(value)
        for value in (progress.objective, progress.bound)
    )
    parts = [f"best {best}", f"bound {bound}"]
    if progress.gap is not None:
        level = at_level(objective, 0)
        if level and progress.objective == progress.bound:
            level = " at a later level" if objective.levels[2:] else at_level(objective, 1)
        parts.append(f"gap {share_text(progress.gap)}{level}")
    return "  ".join([*parts, f"{progress.seconds:.1f} s"])


def review_lines(review: Review) -> list[str]:
    cost = f"cost {cost_text(review.given)}" if review.given.objectives else "no objective"
    if review.undecided:
        mended = "that keep these rules, or showed that there are none"
        lines = [f"undecided: the time ran out before bseq found times {mended}"]
    elif review.broken:
        lines = [f"not valid: {counted(len(review.broken), 'broken rule')} ({cost} as it stands)"]
    else:
        lines = [f"valid: {cost}" + ", at the best timing of this order" * review.timed_here]
    if best := review.best:
        lines.append(f"solved afresh, {headline(best)} ({provenance(best)})")
    if review.saving is not None and not review.broken:
        given = review.given.objectives[review.saving_level]
        share = share_text(float(review.saving / (given or 1)))
        level = at_level(review.problem.objective, review.saving_level) if review.saving else ""
        lines.append(f"optimising saves {rounded_text(review.saving)} ({share}){level}")
    return lines
