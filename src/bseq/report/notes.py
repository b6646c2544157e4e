"""The user's own columns, which travel from the table of jobs to the outputs."""

from datetime import datetime, time, timedelta
from fractions import Fraction

from bseq.core.numbers import plain, rounded_text
from bseq.core.problem import Problem
from bseq.core.tables import Note, Percentage
from bseq.formats.checking.fields import ACTUAL_FIELDS


def note_columns(problem: Problem) -> dict[str, dict[str, Note]]:
    """Each column that holds anything, in the table's order, with its cells by job."""
    columns: dict[str, dict[str, Note]] = {
        header: {} for reading in problem.tables for header in reading.unused
    }
    for job in problem.jobs:
        for header, note in job.notes:
            columns.setdefault(header, {})[job.name] = note
    # A replan has turned these into its jobs' times, and its tables have their own.
    used = ACTUAL_FIELDS if problem.past else ()
    return {name: cells for name, cells in columns.items() if cells and name.casefold() not in used}


def note_text(note: Note) -> str:
    match note:
        case datetime():
            return str(note).removesuffix(" 00:00:00").removesuffix(":00" * (not note.second))
        case time():
            return note.isoformat("seconds" if note.second else "minutes")
        case timedelta():
            minutes, seconds = divmod(round(abs(note.total_seconds())), 60)
            sign = "-" * (note < timedelta())
            return f"{sign}{minutes // 60}:{minutes % 60:02}" + f":{seconds:02}" * bool(seconds)
        case Percentage():
            return f"{rounded_text(note * 100)}%"
        case Fraction():
            return str(plain(note))
    return str(note)
