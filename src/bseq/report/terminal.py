"""Results as text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from bseq.core.numbers import rounded_text
from bseq.core.objective import TERM_NAMES
from bseq.core.problem import Problem
from bseq.core.result import Changes, Listing, Outcome, Review
from bseq.core.schedule import Schedule, Solution
from bseq.core.words import counted, listed, printable
from bseq.report.changes import (
    Marks,
    calm_advice,
    calm_doubt,
    change_rows,
    change_sentences,
    marks_of,
    promise_text,
)
from bseq.report.dispatch import (
    change_columns,
    dispatch_rows,
    fitting,
    line_columns,
    own_columns,
    sequence_text,
    term_rows,
    with_columns,
)
from bseq.report.documents import shown_terms
from bseq.report.lanes import Turn, has_several_lines, is_over, turns_of
from bseq.report.layout import clipped, paragraphs, shortened, table
from bseq.report.loads import load_rows
from bseq.report.text_chart import text_chart
from bseq.report.verdicts import cost_text, headline, provenance, review_lines

_ALL_ROWS = "-o FILE.csv or a pipe gets them all"
_ALL_CHANGES = "-o FILE.xlsx or a pipe gets them all"
_WIDEST_PIPED, _MOST_CHANGES = 200, 16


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


def _first_of_each(
    texts: list[str], groups: Sequence[str | None], most: int | None, advice: str
) -> list[str]:
    """The groups share the rows of a short screen. `texts` has a header before their rows."""
    if most is None or len(texts) <= most + 1:
        return texts
    rows = zip(groups, texts[1:], strict=True)
    blocks = [[text for _, text in own] for _, own in groupby(rows, key=lambda row: row[0])]
    share = max(1, most // len(blocks))
    shown = [texts[0], *(text for block in blocks for text in block[:share])]
    return [*shown, f"... and {len(texts) - len(shown):,} more; {advice}"]


def _work_ahead(problem: Problem, schedule: Schedule, marks: Marks, screen: Screen) -> list[str]:
    """A screen that is too short for all of a replan leaves out what is over."""
    turns = turns_of(problem, schedule)
    ahead = [turn for turn in turns if not is_over(problem, turn)]
    if screen.rows is None or len(turns) <= screen.rows or len(ahead) == len(turns):
        return _dispatch_list(problem, turns, marks, screen)
    over = counted(sum(is_over(problem, slot) for slot in schedule.slots), "job")
    shown = _dispatch_list(problem, ahead, marks, screen) if ahead else []
    return [f"... {over} before now; {_ALL_ROWS}", *shown]


def _dispatch_list(problem: Problem, turns: list[Turn], marks: Marks, screen: Screen) -> list[str]:
    lines = [*line_columns(problem, turns), *change_columns(turns, marks)]
    rows, names = with_columns(dispatch_rows(problem, turns), lines), 2 + len(lines)
    if screen.rows is not None:
        rows = _narrowed(rows, names, screen.width)
    width = _WIDEST_PIPED if screen.rows is None else screen.width
    own = fitting(own_columns(problem, turns), rows, width)
    texts = table(with_columns(rows, own, after=names), left=names + len(own))
    if has_several_lines(problem):
        return _first_of_each(texts, [turn.line for turn in turns], screen.rows, _ALL_ROWS)
    return shortened(texts, screen.rows, _ALL_ROWS)


def _solution(
    problem: Problem, solution: Solution, screen: Screen, changes: Changes | None = None
) -> list[list[str]]:
    schedule, terms = solution.schedule, term_rows(problem, solution)
    marks = marks_of(problem, schedule, changes)
    rejected = listed(list(map(printable, schedule.rejected)), most=screen.rows or 10**9)
    return [
        _work_ahead(problem, schedule, marks, screen) if schedule.slots else [],
        [f"turned down: {rejected}"] if rejected else [],
        table(load_rows(problem, schedule)),
        table(terms) if len(terms) > 1 else [],
        text_chart(problem, schedule, screen.width, screen.unicode, screen.colour, marks),
    ]


def _news(outcome: Outcome, screen: Screen) -> list[list[str]]:
    """A promise stands here again, since the top of a long output is off the screen."""
    rows = change_rows(outcome, outcome.problem.clock.moment)
    if rows and screen.rows is not None:
        rows = _narrowed(rows, 2, screen.width)
    texts, kinds = table(rows, left=len(rows[0])) if rows else [], [row[0] for row in rows[1:]]
    changes = _first_of_each(texts, kinds, screen.rows and _MOST_CHANGES, _ALL_CHANGES)
    calm = [*calm_doubt(outcome), *calm_advice(outcome)]
    sentences = [*change_sentences(outcome), *calm, promise_text(outcome)]
    return [changes, list(filter(None, sentences))]


def outcome_text(outcome: Outcome, screen: Screen) -> str:
    problem, solution = outcome.problem, outcome.solution
    verdict = [f"{headline(outcome)} ({provenance(outcome)})"]
    if solution is None:
        return paragraphs(verdict)
    lead = list(filter(None, [promise_text(outcome), printable(problem.name)]))
    parts = _solution(problem, solution, screen, outcome.changes)
    return paragraphs(lead, *parts, *_news(outcome, screen), verdict)


def _listing_rows(listing: Listing) -> list[list[str]]:
    problem, solutions = listing.outcome.problem, listing.solutions
    # A front's "cost" is the first column already.
    terms = [term for term in listing.front or shown_terms(problem) if term in TERM_NAMES]
    columns = {"cost": list(map(cost_text, solutions))}
    columns |= {term: [rounded_text(one.terms[term]) for one in solutions] for term in terms}
    if any(changes.newly_late for changes in listing.changes):
        columns["newly late"] = [f"{len(changes.newly_late):,}" for changes in listing.changes]
    orders = [sequence_text(problem, one.schedule) for one in solutions]
    columns["sequence after what is kept" if problem.past else "sequence"] = orders
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def listing_text(listing: Listing, screen: Screen) -> str:
    outcome = listing.outcome
    if not listing.solutions:
        return outcome_text(outcome, screen)
    count = counted(len(listing.solutions), "point" if listing.front else "sequence")
    whole = "the whole front" if listing.front else "all that there are"
    verdict = f"complete: {count}, {whole}" if listing.complete else f"incomplete: {count}"
    if listing.complete and outcome.problem.past:
        verdict += ", given what is kept"
    if not listing.complete and outcome.status != "optimal":
        verdict += "; the search was cut short" if listing.front else ", perhaps not the cheapest"
    lines = table(_listing_rows(listing), left=0, last_left=True)
    if outcome.problem.past and screen.rows is not None:
        lines = [clipped(line, screen.width) for line in lines]
    lines = shortened(lines, screen.rows, _ALL_ROWS)
    return paragraphs(lines, [f"{verdict} ({provenance(outcome)})"])


def review_text(review: Review, screen: Screen) -> str:
    broken = [
        f"{f'{f.location}: ' if f.location else ''}broken: {f.message}" for f in review.broken
    ]
    return paragraphs(
        *_solution(review.problem, review.given, screen), broken, review_lines(review)
    )
