"""A schedule in a table: bseq's own, or a planner's with its own headers."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

from bseq.core.errors import Fault, InputError, Location
from bseq.core.numbers import Number
from bseq.core.problem import Problem
from bseq.core.words import quoted
from bseq.formats.checking.actuals import real_time
from bseq.formats.checking.fields import ACTUAL_FIELDS
from bseq.formats.results.carried import with_carried
from bseq.formats.results.entries import FORMULA_SIGNS, Chore, Entry, GivenPlan
from bseq.formats.results.line_names import LineNames
from bseq.formats.results.own_workbook import beside_other_sheets
from bseq.formats.source import Findings, Word
from bseq.formats.tables.actual_columns import ActualColumns
from bseq.formats.tables.headers import Header, Renamed
from bseq.formats.tables.opening import best_sheet
from bseq.formats.tables.plan_edits import doubt_edits
from bseq.formats.tables.plan_headers import (
    CLEAN_WORDS,
    TIMES,
    class_column,
    field_like,
    find_line_column,
    fit_for_plan,
    has_chores,
    is_own,
    plan_header,
    stated_columns,
)
from bseq.formats.tables.plan_times import time_readers, times_in
from bseq.formats.tables.row_words import is_total_label
from bseq.formats.tables.rows import Shape
from bseq.formats.tables.sheet import BLANKS, Sheet
from bseq.formats.tables.spelling import Spelling
from bseq.formats.tables.table import Table
from bseq.formats.tables.units import words_in

_POSITION_WORDS = {"seq", "sequence", "position", "rank", "reihenfolge"}


def is_list_of_names(sheet: Sheet, problem: Problem) -> bool:
    """Whether it has no header: one column, one row, or a job in its first row."""
    rows = list(sheet.rows.values())
    if len(rows) < 2 or all(len(cells) < 2 for cells in rows) or rows[0][0].text.startswith("#"):
        return True
    return any(cell.text in problem.job_named for cell in rows[0])


def plan_in_sheets(
    sheets: Sequence[Sheet],
    at: Word,
    problem: Problem,
    renamed: Renamed,
    warnings: list[Fault],
    replanning: bool,
) -> GivenPlan:
    """The sheets that are named after lines, unless another one has the whole plan."""
    lines, fit = LineNames(problem), partial(fit_for_plan, problem, renamed)
    chosen = [sheet for sheet in sheets if sheet.name in lines and fit(sheet)]
    others = [sheet for sheet in sheets if sheet.name not in lines]
    if not chosen:
        chosen = [best_sheet(sheets, at, fit)]
    elif whole := [sheet for sheet in others if _has_whole_plan(sheet, problem, renamed)]:
        chosen = [best_sheet(whole, at, fit)]
    plan = _Reader(problem, renamed, warnings, replanning).plan(chosen)
    if not replanning:
        return plan

    def read(sheet: Sheet, job: str) -> GivenPlan:
        return _Reader(problem, stated_columns({"job": job}, at), [], replanning).plan([sheet])

    rest = [sheet for sheet in sheets if all(sheet is not one for one in chosen)]
    plan = with_carried(plan, sheets, problem.clock)
    return beside_other_sheets(plan, rest, read, problem.clock, warnings)


def _has_whole_plan(sheet: Sheet, problem: Problem, renamed: Renamed) -> bool:
    with suppress(InputError):
        find_line_column(header := plan_header(sheet, problem, renamed), problem)
        timed = any(field_like(header.label(column)) for column in range(len(header.names)))
        return is_own(header) or (timed and "line" in header.columns)
    return False


class _Reader:
    def __init__(
        self, problem: Problem, renamed: Renamed, warnings: list[Fault], replanning: bool
    ) -> None:
        self.problem, self.renamed, self.warnings = problem, renamed, warnings
        self.replanning = replanning
        self.rejected: list[str] = []
        self.lines = LineNames(problem)
        self.entries: list[Entry] = []
        self.cleans: list[Chore] = []
        self.teardowns: list[Chore] = []
        # A clean or a teardown may have a row of its own.
        kinds = dict.fromkeys(CLEAN_WORDS, self.cleans) | {"teardown": self.teardowns}
        self.chores_named = kinds if has_chores(problem) else {}

    def plan(self, sheets: Sequence[Sheet]) -> GivenPlan:
        for sheet in sheets:
            self._read(sheet)
        cleans, rejected = self.cleans or None, tuple(self.rejected)
        return GivenPlan(self.entries, cleans, self.teardowns, rejected=rejected)

    def _read(self, sheet: Sheet) -> None:
        problem = self.problem
        table = Table(Spelling(sheet, problem.clock, Findings([], self.warnings), {}))
        header = plan_header(sheet, problem, self.renamed)
        headings = self._take_headings(header)
        find_line_column(header, problem)
        rows, heading_rows = self._rows(table, header), list(headings)
        moments = time_readers(table, header, rows, problem, self.replanning)
        actuals = self._actuals(table, header, rows) if self.replanning else {}
        classes = class_column(header, problem)
        if not moments and not any(actuals.values()):
            _doubt_order(table, header, rows)
        for row in rows:
            line = headings[heading_rows[bisect_left(heading_rows, row) - 1]]
            if "line" in header.columns:
                written = sheet.word(row, header.columns["line"]).text
                line = line if written in BLANKS else written
            name = sheet.word(row, header.columns["job"])
            job_class = None if classes is None else _unescaped(sheet.cell(row, classes).text)
            times = times_in(moments, row, problem) | actuals.get(row, {})
            self._add(name, line, job_class or None, times)
        if self.replanning and is_own(header):
            jobs = {row: self._job(sheet.word(row, header.columns["job"])) for row in rows}
            doubt_edits(table, header, jobs, problem)
        if table.remarks:
            remarks = "; ".join(table.remarks)
            self.warnings.append(Fault(remarks, Location(sheet.file), severity="note"))

    def _actuals(
        self, table: Table, header: Header, rows: Sequence[int]
    ) -> dict[int, dict[str, Number]]:
        named = [name for name in ACTUAL_FIELDS if name in header.columns]
        columns, clock = ActualColumns(table, header, rows, named), self.problem.clock
        fields = {row: columns.fields(row) for row in rows}
        Findings(columns.faults).raise_errors()
        header.columns.update(columns.header.columns)
        return {
            row: {name.text: real_time(value or name, clock) for name, value in fields[row]}
            for row in rows
        }

    def _take_headings(self, header: Header) -> dict[int, str | None]:
        """By row: the line of those below it, as the sheet's name or a row's only cell says."""
        sheet = header.sheet
        headings = {0: sheet.name if sheet.name in self.lines else None}
        for row, cells in sheet.rows.items() if self.problem.lines else ():
            name, *others = [cell.text.rstrip(":") for cell in cells if cell.text] or [""]
            if not others and name not in self.problem.job_named and name in self.lines:
                headings[row] = name
        for row in (row for row in headings if row > header.last_row):
            del sheet.rows[row]
        return headings

    def _rows(self, table: Table, header: Header) -> list[int]:
        columns, names = header.columns, self.problem.job_named
        times = [c for c in range(len(header.names)) if field_like(header.label(c))]
        times += (columns[name] for name in TIMES if name in columns)
        known = {*names, *(f"'{name}" for name in names)}
        if self.replanning:
            known.update(_names_with_a_class(header, self.problem))
        rows = table.rows(header, Shape(columns["job"], amounts=times, known=known), "job")
        if "status" not in columns:
            return rows
        sheet = table.sheet
        runs = {row: sheet.word(row, columns["status"]).key != "rejected" for row in rows}
        self.rejected += (self._job(sheet.word(r, columns["job"])) for r in rows if not runs[r])
        return [row for row in rows if runs[row]]

    def _job(self, name: Word) -> str:
        plain, names = _unescaped(name.text), self.problem.job_named
        return (
            plain if plain in names or (self.replanning and name.text not in names) else name.text
        )

    def _add(
        self, name: Word, line: str | None, job_class: str | None, times: dict[str, Number]
    ) -> None:
        at, job = name.location, self._job(name)
        if self.replanning and not job:
            raise name.error("this row names no job", "fill in this cell, or delete the row")
        if (
            job not in self.problem.job_named
            and (kind := name.key.strip("()")) in self.chores_named
        ):
            if "start" in times:
                self.chores_named[kind].append(Chore(times["start"], at, line))
            return
        for field, chores in (("clean_start", self.cleans), ("teardown_start", self.teardowns)):
            if field in times:
                chores.append(Chore(times[field], at, line, job))
        setup, start, end = map(times.get, TIMES)
        started, finished = map(times.get, ACTUAL_FIELDS)
        self.entries.append(Entry(job, at, setup, start, end, line, job_class, started, finished))


def _unescaped(text: str) -> str:
    return text[1:] if text.startswith("'") and text[1:2] in FORMULA_SIGNS else text


def _names_with_a_class(header: Header, problem: Problem) -> Iterator[str]:
    """Such a row is a job, even if it has left the problem and its name is like a note's."""
    if (column := class_column(header, problem)) is not None:
        sheet, classes = header.sheet, {one.name for one in problem.classes}
        for row in (row for row in sheet.rows if row > header.last_row):
            name, kind = sheet.cell(row, header.columns["job"]).text, sheet.cell(row, column).text
            if name and (kind in classes or (kind and is_own(header))) and not is_total_label(name):
                yield name


def _doubt_order(table: Table, header: Header, rows: Sequence[int]) -> None:
    """With no times the rows are the order, which a column of positions may contradict."""
    for column in header.others():
        label, texts = header.label(column), table.sheet.texts(rows, column)
        if _POSITION_WORDS.intersection(words_in(label)) and all(map(str.isdecimal, texts)):
            positions = list(map(float, texts))
            if len(set(positions)) == len(positions) and positions != sorted(positions):
                message = f"the jobs are taken in the order of the rows, not of {quoted(label)}"
                remedy = "sort the rows by this column, or rename it"
                table.findings.warn(header.word(column), message, remedy)
