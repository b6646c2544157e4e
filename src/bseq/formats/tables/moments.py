"""A date and its time of day, in one column or in two."""

import re
from collections.abc import Sequence
from datetime import date

from bseq.core.words import quoted
from bseq.formats import values
from bseq.formats.source import Word
from bseq.formats.tables.dates import is_date, time_of_day
from bseq.formats.tables.headers import Header
from bseq.formats.tables.sheet import BLANKS, Cell
from bseq.formats.tables.table import Table
from bseq.formats.tables.units import without_unit

_DATE_WORDS = {"date", "day", "datum", "tag", "on"}
_TIME_WORDS = {"time", "hour", "at", "of", "zeit", "uhrzeit", "hora", "heure", "ora", "tijd"}
_BESIDE_WORDS = _TIME_WORDS | {"by", "cut", "off", "cutoff", "latest", "slot", "pickup", "godzina"}
# As programs export a date. `2027-03-02 00:00` is how a person says that midnight is meant.
_EXPORTED_MIDNIGHT = re.compile(
    r"(?i)(?!\d{4}-\d\d-\d\d 00:00$).+[ T](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?am)"
)


class Moments:
    """The reader of one field. `columns due_time = ...` names the column of its time of day."""

    def __init__(
        self, table: Table, header: Header, name: str, rows: Sequence[int], signed: bool = False
    ) -> None:
        self.table, self.header, self.name, self.rows = table, header, name, rows
        self.signed = signed
        self.read_cell = table.spelling.signed_moment if signed else table.spelling.moment
        self.stated = f"{name}_time" in header.columns
        self.date_column = header.columns[name]
        self.time_column = header.columns.get(f"{name}_time")
        if self.time_column is None:
            self._find_other_half()

    def filled(self, row: int) -> bool:
        sheet = self.table.sheet
        return sheet.cell(row, self.header.columns[self.name]).text not in BLANKS

    def are_all_midnight(self) -> bool:
        """Whether these are plain dates that an export has given a time. One alone may be meant."""
        cells = (self.table.sheet.cell(row, self.date_column) for row in self.rows)
        count = 0
        for cell in (cell for cell in cells if cell.text not in BLANKS):
            if type(cell.value) is date or not _EXPORTED_MIDNIGHT.fullmatch(cell.text):
                return False
            count += 1
        return count > 1

    def read_day(self, row: int, column: int) -> Word:
        word = self.table.spelling.moment(row, column)
        self.table.spelling.read_as[column]["plain dates, as all are at midnight"] = None
        return word._replace(text=re.split("[ T]", word.text)[0])

    def read(self, row: int) -> Word | None:
        sheet, findings = self.table.sheet, self.table.findings
        has_date = sheet.cell(row, self.date_column).text not in BLANKS
        column = self.time_column
        if column is None or sheet.cell(row, column).text in BLANKS:
            return self.read_cell(row, self.date_column) if has_date else None
        given = sheet.word(row, column)
        clock = time_of_day(sheet.cell(row, column), bare=True)
        day = self.table.spelling.moment(row, self.date_column) if has_date else None
        if day and clock and day.text[10:] in ("", " 00:00:00", f" {clock}") and "-" in day.text:
            return day._replace(text=f"{day.text[:10]} {clock}")
        if clock is None:
            fault = f"{quoted(given.text)} is not a time of day", "write one such as 14:00"
        elif day is None or values.is_number(day.text):
            fault = f"{given.text} is a time of day without a date", "add the date"
        else:
            fault = f"this time is not that of {day.text}", "give the time in one place"
        if self.stated:
            raise given.error(*fault)
        findings.warn(given, f"{fault[0]}, and is not used", fault[1])
        return day

    def _cells(self, column: int) -> list[Cell]:
        """A sample of the filled ones."""
        cells = (self.table.sheet.cell(row, column) for row in self.rows[:1000])
        return [cell for cell in dict.fromkeys(cells) if cell.text not in BLANKS]

    def _words(self, column: int) -> set[str]:
        return set(without_unit(self.header.label(column)).split())

    def _find_other_half(self) -> None:
        header, own = self.header, self.date_column
        stems = [self._words(own) - _DATE_WORDS - _TIME_WORDS, set(self.name.split("_"))]
        cells = self._cells(own)
        if any(map(is_date, cells)):
            alike = [c for c in header.others() if self._words(c) - _TIME_WORDS - {"day"} in stems]
            self._take_time([c for c in alike if self._words(c) & _TIME_WORDS])
        elif any(map(time_of_day, cells)):
            # One column of dates may serve the start and the end.
            for stem in (*stems, set[str]()):
                for column in range(len(header.names)):
                    words = self._words(column)
                    fits = words & _DATE_WORDS and words - _DATE_WORDS == stem
                    if fits and any(map(is_date, self._cells(column))):
                        self.date_column, self.time_column, self.stated = column, own, True
                        header.columns[f"{self.name}_date"] = column
                        return

    def _take_time(self, alike: list[int]) -> None:
        header, beside = self.header, self.date_column + 1
        if len(alike) == 1 and any(map(time_of_day, self._cells(alike[0]))):
            self.time_column = header.columns[f"{self.name}_time"] = alike[0]
            return
        if not alike and beside in header.others() and self._words(beside) <= _BESIDE_WORDS:
            alike = [beside]
        for column in alike:
            if any(time_of_day(cell, bare=True) for cell in self._cells(column)):
                self.table.warn_of_column(header, column, f"{self.name}_time")
