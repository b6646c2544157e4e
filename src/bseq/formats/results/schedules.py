"""A schedule from anywhere: a result, a table, or a list of job names."""

import json
import os
import re
from collections.abc import Mapping
from fractions import Fraction
from functools import partial
from math import isfinite
from pathlib import Path
from typing import Any

from bseq.core import limits
from bseq.core.errors import Fault, InputError, Location
from bseq.core.numbers import Number, common_unit, simplest
from bseq.core.problem import Problem, all_setups
from bseq.core.setups import Ranked
from bseq.core.words import quoted
from bseq.formats import values
from bseq.formats.files.decoding import read_text
from bseq.formats.language.tokens import unquoted
from bseq.formats.results.entries import RESULT_FORMAT, Entry
from bseq.formats.results.remedies import for_schedule
from bseq.formats.source import TextSource, Word, tidy_name
from bseq.formats.tables.delimited import delimited_sheet
from bseq.formats.tables.opening import read_sheet
from bseq.formats.tables.plans import fit_for_plan, is_list_of_names, plan_entries, stated_columns
from bseq.formats.tables.typed import exact_number

_JOB_HEADER = re.compile(r'(?im)(^|[,;|\t])[ \xa0"“]*job[ \xa0"”]*($|[,;|\t])')
_TIMES = ("setup_start", "start", "end")


def read_schedule(
    source: str, problem: Problem, columns: Mapping[str, str], warnings: list[Fault]
) -> list[Entry]:
    """`source` is a file, or else names parted by commas or spaces.

    `columns` gives a table's own header for a field, and under "sheet" the name of a sheet.
    `warnings` also gets a note for the rows that are passed over.
    """
    doubts: list[Fault] = []
    try:
        entries = _entries(source, problem, columns, doubts)
    except InputError as error:
        raise InputError(list(map(for_schedule, error.faults))) from None
    warnings += map(for_schedule, doubts)
    return entries


def _entries(
    source: str, problem: Problem, columns: Mapping[str, str], warnings: list[Fault]
) -> list[Entry]:
    path = Path(source)
    first = re.split(r"[\s,]", source.strip())[0]
    if not os.path.exists(path) and (first in problem.job_named or not path.suffix):
        return _from_names(TextSource("<order>", source), problem)
    in_workbook = path.suffix.lower() in (".xlsx", ".xlsm")
    is_table = path.suffix.lower() in (".csv", ".tsv")
    text = "" if in_workbook else read_text(path, warnings)
    if text.lstrip().startswith(("{", "[")):
        entries = _from_json(text, source, problem)
    elif in_workbook or columns or _has_header(text, source, is_table, problem):
        top = Word("", TextSource(source, ""), 1, 1)
        options = {"sheet": top._replace(text=columns["sheet"])} if "sheet" in columns else {}
        renamed = stated_columns(columns, top)
        sheet = read_sheet(path, top, options, [], partial(fit_for_plan, problem, renamed))
        entries = plan_entries(sheet, problem, renamed, warnings)
    else:
        entries = _from_names(TextSource(source, text), problem)
    untimed = [entry for entry in entries if entry.start is None and entry.end is None]
    if 0 < len(untimed) < len(entries):
        message = f"job {quoted(untimed[0].job)} has no times, while others have"
        raise InputError(message, "give every job a start or an end, or none", untimed[0].origin)
    return _on_grid(entries, problem)


def _has_header(text: str, file: str, is_table: bool, problem: Problem) -> bool:
    if _JOB_HEADER.search(text) and (is_table or "job" not in problem.job_named):
        return True
    try:
        sheet = delimited_sheet(text, file, limits.TABLE_ROWS)
    except InputError:
        return False
    return fit_for_plan(problem, (), sheet) > 0 or (
        is_table and not is_list_of_names(sheet, problem)
    )


def _from_names(source: TextSource, problem: Problem) -> list[Entry]:
    entries = []
    for line, text in enumerate(source.lines, 1):
        whole = tidy_name(text) in problem.job_named
        for match in re.finditer(r".+" if whole else r'#.*|"(?:[^"\\]|\\.)*"|[^\s,;]+', text):
            if whole or not match[0].startswith("#"):
                in_quotes = not whole and len(match[0]) > 1 and match[0][0] == match[0][-1] == '"'
                name = tidy_name(unquoted(match[0]) if in_quotes else match[0])
                entries.append(Entry(name, source.locate(line, match.start() + 1, len(match[0]))))
    if not entries:
        raise InputError(
            "this schedule names no job", "list the jobs in machine order", Location(source.file)
        )
    return entries


def _from_json(text: str, file: str, problem: Problem) -> list[Entry]:
    source, at = TextSource(file, text), Location(file)
    try:
        stored: Any = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"this is not JSON: {error.msg}", "", source.locate(error.lineno, error.colno)
        ) from None
    except (ValueError, RecursionError):
        raise InputError("this JSON is too deep, or has too long a number", "", at) from None
    if isinstance(stored, dict):
        if stored.get("format", RESULT_FORMAT) != RESULT_FORMAT:
            raise InputError("this result is of a later format", "upgrade bseq", at)
        stored = (
            stored.get("schedule") if stored.get("schedule") or stored.get("rejected") else None
        )
    if not isinstance(stored, list):
        raise InputError("this file holds no schedule", 'give a result with a "schedule"', at)

    def time(value: object) -> Number | None:
        if isinstance(value, str):
            return values.moment(Word(value or "?", source, 1, 1), problem.clock)
        if type(value) is float and isfinite(value):
            return exact_number(value)
        if value is None or type(value) is int:
            return value
        raise InputError(f"{quoted(str(value))} is not a time", "give a number or a date", at)

    entries = []
    for slot in stored:
        slot = slot if isinstance(slot, dict) else {"job": slot}
        if type(slot.get("job")) not in (str, int):
            raise InputError("an entry of the schedule names no job", 'give it a "job"', at)
        entries.append(
            Entry(tidy_name(str(slot["job"])), at, *(time(slot.get(key)) for key in _TIMES))
        )
    return entries


def _on_grid(entries: list[Entry], problem: Problem) -> list[Entry]:
    """A file holds 1/3 as 0.333..., and a date to the second. Undo that rounding, and no more."""
    times = [
        time for job in problem.jobs for time in (job.time, job.release, job.due, job.deadline)
    ]
    times += Ranked.of(all_setups(problem).time.values).values
    times += (time for rule in problem.downtime for time in (rule.start, rule.end, rule.every))
    steps = common_unit(time for time in times if time is not None).denominator
    tolerance = Fraction(1, 7200) if problem.clock.start and 3600 % steps else Fraction(1, 10**9)

    def snapped(time: Number | None) -> Number | None:
        if time is None:
            return None
        near = Fraction(round(time * steps), steps)
        return simplest(near if abs(near - time) <= max(tolerance, abs(near) / 10**14) else time)

    return [Entry(entry.job, entry.origin, *map(snapped, entry[2:])) for entry in entries]
