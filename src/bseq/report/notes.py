"""The user's own columns, which travel from the table of jobs to the outputs."""

from datetime import datetime, time, timedelta
from fractions import Fraction

from bseq.core.numbers import plain, rounded_text
from bseq.core.problem import Problem
from bseq.core.tables import Note, Percentage


def note_columns(problem: Problem) -> dict[str, dict[str, Note]]:
    """Each column that holds anything, in the table's order, with its cells by job."""
    columns: dict[str, dict[str, Note]] = {
        header: {} for reading in problem.tables for header in reading.unused
    }
    for job in problem.jobs:
        for header, note in job.notes:
            columns.setdefault(header, {})[job.name] = note
    return {header: cells for header, cells in columns.items() if cells}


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
