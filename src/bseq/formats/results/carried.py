"""What a replan hands on to the next besides its jobs: teardowns, and how gone jobs left a line.

A table holds each as a sentence, which no spreadsheet takes for a date or a number to round.
"""

import json
import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from fractions import Fraction
from itertools import islice

from bseq.core.clock import Clock, hours
from bseq.core.errors import InputError
from bseq.core.numbers import Number, exact_text, simplest
from bseq.core.past import Gone
from bseq.core.schedule import Teardown
from bseq.formats.results.entries import Chore, GivenPlan
from bseq.formats.source import Word
from bseq.formats.tables.sheet import BLANKS, ROWS_ABOVE_A_HEADER, Sheet
from bseq.formats.tables.units import words_in

CARRIED_SHEET, CARRIED_COLUMN = "Carried over", "carried_over"
# Every schedule that a replan writes has these columns.
CHANGE_COLUMN, WAS_COLUMN = "change", "was_at"
_JOINT = " and "
_NAME, _NUMBER = r'"(?:[^"\\]|\\.)*"', r"\d{1,30}(?:[./]\d{1,30})?"
_SENTENCE = re.compile(
    rf"(?:torn down|left in (?P<job_class>{_NAME}))(?: on (?P<line>{_NAME}))?"
    rf" at (?:(?P<date>\d{{4}}-\d\d-\d\d \d\d:\d\d(?::\d\d)?)|(?P<time>-?{_NUMBER}))"
    rf"(?: with wear (?P<wear>{_NUMBER}))?(?:{_JOINT}|$)"
)


def carried_text(pieces: Sequence[Gone | Teardown], clock: Clock) -> str:
    return _JOINT.join(_sentence(one, clock) for one in pieces)


def _sentence(one: Gone | Teardown, clock: Clock) -> str:
    time = one.end if isinstance(one, Gone) else one.start
    where = "" if one.line is None else f" on {_name_text(one.line)}"
    when = clock.moment(time) if clock.date(time) else exact_text(time)
    if isinstance(one, Teardown):
        return f"torn down{where} at {when}"
    wear = f" with wear {exact_text(one.wear)}" if one.wear else ""
    return f"left in {_name_text(one.job_class)}{where} at {when}{wear}"


def _name_text(name: str) -> str:
    return json.dumps(name, ensure_ascii=not name.isprintable())


def with_carried(plan: GivenPlan, sheets: Sequence[Sheet], clock: Clock) -> GivenPlan:
    pieces = [one for sheet in sheets for cell in _cells(sheet) for one in _pieces(cell, clock)]
    teardowns = [*plan.teardowns, *(one for one in pieces if isinstance(one, Chore))]
    return plan._replace(teardowns=teardowns, gone=[one for one in pieces if isinstance(one, Gone)])


def _cells(sheet: Sheet) -> Iterator[Word]:
    """Only a replan's own column counts: a user may have one of that name too."""
    for row, cells in islice(sheet.rows.items(), ROWS_ABOVE_A_HEADER):
        labels = ["_".join(words_in(cell.text)) for cell in cells]
        is_ours = sheet.name == CARRIED_SHEET or {CHANGE_COLUMN, WAS_COLUMN} <= {*labels}
        if is_ours and CARRIED_COLUMN in labels:
            column = labels.index(CARRIED_COLUMN)
            words = (sheet.word(below, column) for below in sheet.rows if below > row)
            yield from (word for word in words if word.text not in (*BLANKS, cells[column].text))
            return


def _pieces(cell: Word, clock: Clock) -> Iterator[Gone | Chore]:
    place = 0
    while place < len(cell.text):
        try:
            if (said := _SENTENCE.match(cell.text, place)) is None:
                raise _unreadable(cell)
            yield _piece(said, cell, clock)
        except (ValueError, ZeroDivisionError):
            raise _unreadable(cell) from None
        place = said.end()


def _unreadable(cell: Word) -> InputError:
    remedy = "put back what bseq wrote, or clear the cell to forget it"
    return cell.error("this note on how a line was left cannot be read", remedy)


def _piece(said: re.Match[str], cell: Word, clock: Clock) -> Gone | Chore:
    line = said["line"] and json.loads(said["line"])
    if said["date"] is None:
        time: Number = simplest(Fraction(said["time"]))
    elif clock.start:
        time = hours(datetime.fromisoformat(said["date"]) - clock.start)
    else:
        raise cell.error(
            "this has a date, but the problem has no calendar", 'add "calendar starts"'
        )
    if said["job_class"] is None:
        return Chore(time, cell.location, line)
    return Gone(line, time, json.loads(said["job_class"]), simplest(Fraction(said["wear"] or 0)))


def with_last_teardowns(plan: GivenPlan) -> GivenPlan:
    """For the questions that know no past, where a teardown can only follow a line's last job."""
    ends = {entry.line: entry.end for entry in sorted(plan.entries, key=lambda one: one.end or 0)}
    last = {one.line: one for one in sorted(plan.teardowns, key=lambda one: one.start)}
    after = (one for line, one in last.items() if line in ends and one.start >= (ends[line] or 0))
    return plan._replace(teardowns=list(after))
