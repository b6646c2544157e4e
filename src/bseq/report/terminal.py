"""Results as text."""

import re
from dataclasses import dataclass

from bseq.core.numbers import rounded_text
from bseq.core.problem import Problem
from bseq.core.result import Explanation, Listing, Outcome, Repair, Review
from bseq.core.schedule import Solution
from bseq.core.words import counted, listed, printable
from bseq.report.dispatch import cost_text, dispatch_rows, headline, provenance, term_rows
from bseq.report.documents import shown_terms
from bseq.report.layout import shortened, table
from bseq.report.text_chart import text_chart

_ALL_ROWS = "-o FILE.csv or a pipe gets them all"


@dataclass(frozen=True)
class Screen:
    """`rows` is the most that a table may take."""

    width: int = 80
    rows: int | None = None
    unicode: bool = True
    colour: bool = False


def _paragraphs(*parts: list[str]) -> str:
    return "\n\n".join("\n".join(part) for part in parts if part) + "\n"


def _narrowed(rows: list[list[str]], width: int) -> list[list[str]]:
    """Where lines would wrap, dates lose their year, and then the setup's columns go."""

    def too_wide() -> bool:
        return max(map(len, table(rows[:100]))) > width

    if too_wide():
        rows = [row[:2] + [re.sub(r"^\d{4}-", "", cell) for cell in row[2:]] for row in rows]
    for name in ("setup at", "setup cost"):
        if name in rows[0] and too_wide():
            column = rows[0].index(name)
            rows = [row[:column] + row[column + 1 :] for row in rows]
    return rows


def _solution(problem: Problem, solution: Solution, screen: Screen) -> list[list[str]]:
    schedule = solution.schedule
    rows, terms = dispatch_rows(problem, solution), term_rows(problem, solution)
    rows = rows if screen.rows is None else _narrowed(rows, screen.width)
    rejected = listed(list(map(printable, schedule.rejected)), most=screen.rows or 10**9)
    return [
        shortened(table(rows, left=2), screen.rows, _ALL_ROWS) if schedule.slots else [],
        [f"turned down: {rejected}"] if rejected else [],
        table(terms) if len(terms) > 1 else [],
        text_chart(problem, schedule, screen.width, screen.unicode, screen.colour),
    ]


def outcome_text(outcome: Outcome, screen: Screen) -> str:
    parts = _solution(outcome.problem, outcome.solution, screen) if outcome.solution else []
    title = [printable(outcome.problem.name)] if outcome.problem.name and parts else []
    return _paragraphs(title, *parts, [f"{headline(outcome)} ({provenance(outcome)})"])


def listing_text(listing: Listing, screen: Screen) -> str:
    outcome = listing.outcome
    if not listing.solutions:
        return outcome_text(outcome, screen)
    terms = listing.front or shown_terms(outcome.problem)
    rows = [["cost", *terms, "sequence"]]
    for one in listing.solutions:
        values = (rounded_text(one.terms[term]) for term in terms)
        rows.append([cost_text(one), *values, " ".join(one.schedule.order)])
    count = counted(len(listing.solutions), "point" if listing.front else "sequence")
    whole = "the whole front" if listing.front else "all that there are"
    verdict = f"complete: {count}, {whole}" if listing.complete else f"incomplete: {count}"
    if not listing.complete and outcome.status != "optimal":
        verdict += "; the search was cut short" if listing.front else ", perhaps not the cheapest"
    lines = shortened(table(rows, left=0, last_left=True), screen.rows, _ALL_ROWS)
    return _paragraphs(lines, [f"{verdict} ({provenance(outcome)})"])


def _repair(problem: Problem, repair: Repair) -> list[str]:
    clock = problem.clock
    if repair.dropped:
        size = "the fewest" if repair.least else "fewer may do"
        names = listed(list(map(printable, repair.dropped)), most=len(repair.dropped))
        return [f"- Drop {counted(len(repair.dropped), 'job')} ({size}): {names}"]
    size = "the least" if repair.least else "less may do"
    lines = [f"- Extend deadlines by {clock.duration(repair.extension(problem))} in all ({size}):"]
    for job, new in repair.deadlines:
        old = clock.moment(problem.job_named[job].deadline or 0)
        lines.append(f"    job {printable(job)} from {old} to {clock.moment(new)}")
    return lines


def explanation_text(explanation: Explanation) -> str:
    outcome, conflict = explanation.outcome, explanation.conflict
    if conflict is None:
        return (
            "feasible: a schedule exists, so there is nothing to explain\n"
            if outcome.solution
            else f"{headline(outcome)}\n"
        )
    parts = [
        f"  {printable(part.file)}:{part.line}: {part.text}" if part.file else f"  {part.text}"
        for part in conflict.requirements
    ]
    least = (
        "Without any one of them, the rest can."
        if conflict.minimal
        else "The time ran out, so this set may not be minimal."
    )
    repairs = [line for repair in explanation.repairs for line in _repair(outcome.problem, repair)]
    return _paragraphs(
        [f"infeasible: {conflict.summary}"],
        ["These cannot all hold:", *parts, least],
        ["Repairs, each checked by solving:", *repairs]
        if repairs
        else ["No later deadlines or dropped jobs were found that mend it."],
    )


def review_text(review: Review, screen: Screen) -> str:
    cost = f"cost {cost_text(review.given)}" if review.given.objectives else "no objective"
    if review.broken:
        verdict = [f"not valid: {counted(len(review.broken), 'broken rule')} ({cost} as it stands)"]
    else:
        verdict = [
            f"valid: {cost}" + (", at the best timing of this order" if review.timed_here else "")
        ]
    if best := review.best:
        verdict.append(f"solved afresh, {headline(best)} ({provenance(best)})")
        if review.saving is not None and review.given.objective and not review.broken:
            share = float(review.saving / review.given.objective)
            verdict.append(f"optimising saves {rounded_text(review.saving)} ({share:.1%})")
    broken = [
        f"{f'{f.location}: ' if f.location else ''}broken: {f.message}" for f in review.broken
    ]
    return _paragraphs(*_solution(review.problem, review.given, screen), broken, verdict)
