"""Results as text."""

import re
from dataclasses import dataclass

from bseq.core.numbers import rounded_text
from bseq.core.problem import Problem
from bseq.core.result import Listing, Outcome, Review
from bseq.core.schedule import Solution
from bseq.core.words import counted, listed, printable
from bseq.report.dispatch import dispatch_rows, fitting, own_columns, term_rows, with_columns
from bseq.report.documents import shown_terms
from bseq.report.layout import paragraphs, shortened, table
from bseq.report.text_chart import text_chart
from bseq.report.verdicts import cost_text, headline, provenance, review_lines

_ALL_ROWS = "-o FILE.csv or a pipe gets them all"
_WIDEST_PIPED = 200


@dataclass(frozen=True)
class Screen:
    """`rows` is the most that a table may take."""

    width: int = 80
    rows: int | None = None
    unicode: bool = True
    colour: bool = False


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
    own = own_columns(problem, solution)
    if screen.rows is None:
        own = fitting(own, rows, _WIDEST_PIPED)
    else:
        rows = _narrowed(rows, screen.width)
        own = fitting(own, rows, screen.width)
    lines = table(with_columns(rows, own), left=2 + len(own))
    rejected = listed(list(map(printable, schedule.rejected)), most=screen.rows or 10**9)
    return [
        shortened(lines, screen.rows, _ALL_ROWS) if schedule.slots else [],
        [f"turned down: {rejected}"] if rejected else [],
        table(terms) if len(terms) > 1 else [],
        text_chart(problem, schedule, screen.width, screen.unicode, screen.colour),
    ]


def outcome_text(outcome: Outcome, screen: Screen) -> str:
    parts = _solution(outcome.problem, outcome.solution, screen) if outcome.solution else []
    title = [printable(outcome.problem.name)] if outcome.problem.name and parts else []
    return paragraphs(title, *parts, [f"{headline(outcome)} ({provenance(outcome)})"])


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
    return paragraphs(lines, [f"{verdict} ({provenance(outcome)})"])


def review_text(review: Review, screen: Screen) -> str:
    broken = [
        f"{f'{f.location}: ' if f.location else ''}broken: {f.message}" for f in review.broken
    ]
    return paragraphs(
        *_solution(review.problem, review.given, screen), broken, review_lines(review)
    )
