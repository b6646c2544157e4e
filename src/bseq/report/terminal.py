"""Results as text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from bseq.core.numbers import rounded_text
from bseq.core.problem import Problem
from bseq.core.result import Listing, Outcome, Review
from bseq.core.schedule import Schedule, Solution
from bseq.core.words import counted, listed, printable
from bseq.report.dispatch import (
    dispatch_rows,
    fitting,
    line_columns,
    own_columns,
    sequence_text,
    term_rows,
    with_columns,
)
from bseq.report.documents import shown_terms
from bseq.report.lanes import Turn, has_several_lines, turns_of
from bseq.report.layout import paragraphs, shortened, table
from bseq.report.loads import load_rows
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


def _narrowed(rows: list[list[str]], names: int, width: int) -> list[list[str]]:
    """Where lines would wrap, dates lose their year, and then the setup's columns go.

    The first columns hold `names`, which stay as they are.
    """

    def too_wide() -> bool:
        return max(map(len, table(rows[:100]))) > width

    if too_wide():
        rows = [row[:names] + [re.sub(r"^\d{4}-", "", c) for c in row[names:]] for row in rows]
    for name in ("setup at", "setup cost"):
        if name in rows[0] and too_wide():
            column = rows[0].index(name)
            rows = [row[:column] + row[column + 1 :] for row in rows]
    return rows


def _first_of_each_line(texts: list[str], turns: Sequence[Turn], most: int | None) -> list[str]:
    """The lines share the rows of a short screen. `texts` has a header, and then the turns."""
    if most is None or len(texts) <= most + 1:
        return texts
    rows = zip(turns, texts[1:], strict=True)
    blocks = [[text for _, text in own] for _, own in groupby(rows, key=lambda row: row[0].line)]
    share = max(1, most // len(blocks))
    shown = [texts[0], *(text for block in blocks for text in block[:share])]
    return [*shown, f"... and {len(texts) - len(shown):,} more; {_ALL_ROWS}"]


def _dispatch_list(problem: Problem, schedule: Schedule, screen: Screen) -> list[str]:
    turns = turns_of(problem, schedule)
    lines = line_columns(problem, turns)
    rows, names = with_columns(dispatch_rows(problem, turns), lines), 2 + len(lines)
    if screen.rows is not None:
        rows = _narrowed(rows, names, screen.width)
    width = _WIDEST_PIPED if screen.rows is None else screen.width
    own = fitting(own_columns(problem, turns), rows, width)
    texts = table(with_columns(rows, own, after=names), left=names + len(own))
    if has_several_lines(problem):
        return _first_of_each_line(texts, turns, screen.rows)
    return shortened(texts, screen.rows, _ALL_ROWS)


def _solution(problem: Problem, solution: Solution, screen: Screen) -> list[list[str]]:
    schedule, terms = solution.schedule, term_rows(problem, solution)
    rejected = listed(list(map(printable, schedule.rejected)), most=screen.rows or 10**9)
    return [
        _dispatch_list(problem, schedule, screen) if schedule.slots else [],
        [f"turned down: {rejected}"] if rejected else [],
        table(load_rows(problem, schedule)),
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
        rows.append([cost_text(one), *values, sequence_text(outcome.problem, one.schedule)])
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
