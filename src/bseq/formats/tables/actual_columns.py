"""The columns that say when a job really started and finished."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from bseq.core.errors import Fault, InputError
from bseq.core.words import quoted
from bseq.formats.draft import Field
from bseq.formats.source import Findings, Word
from bseq.formats.tables.dates import is_date
from bseq.formats.tables.flags import FLAGS
from bseq.formats.tables.headers import Header
from bseq.formats.tables.moments import Moments
from bseq.formats.tables.table import Table
from bseq.formats.tables.units import TIME_UNITS, words_in

_REAL = {"actual", "actually", "act", "real", "really", "ist"}
_PLAIN = {"time", "date", "datetime", "/", "at", "on", "job", "run", "production", "zeit", "datum"}
_SPELLINGS = {"in", "dd", "mm", "yy", "yyyy", "hh", "ss"}
# Each of these alone, and each of those beside a word such as "actual".
_PAST = {"started": "started", "gestartet": "started", "begonnen": "started"}
_PAST |= dict.fromkeys(("finished", "ended", "completed", "done", "beendet"), "finished")
_EVENTS = dict.fromkeys(("start", "begin", "beginn"), "started")
_EVENTS |= dict.fromkeys(("end", "finish", "stop", "completion", "ende"), "finished")
# These as often head a count, a percentage or someone's initials.
_ONLY_OVER_DATES = {"completed", "done"}


def actual_columns(header: Header, rows: Sequence[int]) -> dict[int, str]:
    """The unused ones whose headers speak of `started` or `finished`, each with that field."""
    found = {}
    for column in header.others():
        label = header.label(column)
        words = set(words_in(label)).difference(_PLAIN, _SPELLINGS, TIME_UNITS)
        if len(rest := words - _REAL) != 1 or "%" in label:
            continue
        name = (_PAST | _EVENTS if words & _REAL else _PAST).get(*rest)
        cells = (header.sheet.cell(row, column) for row in rows)
        if name and (not words <= _ONLY_OVER_DATES or any(map(is_date, cells))):
            found[column] = name
    return found


class ActualColumns:
    """Reads them aside: they settle nothing for the table, and their faults stop nothing."""

    def __init__(
        self, table: Table, header: Header, rows: Sequence[int], named: Collection[str] = ()
    ) -> None:
        """`named` are fields that the header has, and that are read here too."""
        found = {header.columns[name]: name for name in named}
        found |= {c: name for c, name in actual_columns(header, rows).items() if name not in named}
        self.table = Table(table.spelling.aside(Findings()))
        self.header = replace(header, columns=dict(header.columns))
        self.moments: dict[str, Moments] = {}
        self._faults: list[Fault] = []
        for column, name in found.items():
            if name in named or name not in self.header.columns:
                self.header.columns[name] = column
                self.moments[name] = Moments(self.table, self.header, name, rows, signed=True)
            elif name in self.moments and column in self.header.others():
                labels = (quoted(header.label(one)) for one in (self.header.columns[name], column))
                message = f"both {' and '.join(labels)} may say when a job {name}"
                self._faults += header.word(column).error(message, "rename one").faults
        self.table.learn(rows, [one.date_column for one in self.moments.values()])
        self._flags = {name for name, one in self.moments.items() if self._has_flags(one, rows)}
        self._days = {name for name, one in self.moments.items() if one.are_all_midnight()}

    @property
    def faults(self) -> list[Fault]:
        """A doubt is one too, since nobody has seen it as a warning."""
        doubts = (replace(doubt, severity="error") for doubt in self.table.findings.warnings)
        return [*self._faults, *doubts]

    def fields(self, row: int) -> list[Field]:
        return list(self._fields(row))

    def _fields(self, row: int) -> Iterator[Field]:
        for name, moments in self.moments.items():
            try:
                if word := self._time(name, moments, row):
                    yield Field(word._replace(text=name), word)
            except InputError as error:
                self._faults += error.faults

    def _time(self, name: str, moments: Moments, row: int) -> Word | None:
        word = self.table.sheet.word(row, self.header.columns[name])
        if word.key in FLAGS and (name in self._flags or not word.text[:1].isdigit()):
            if not FLAGS[word.key]:
                return None
            message = f"{quoted(word.text)} does not say when this job {name}"
            raise word.error(message, "give the time, or rename the column")
        if name in self._days and moments.time_column is None:
            return moments.read_day(row, moments.date_column)
        return moments.read(row)

    def _has_flags(self, moments: Moments, rows: Sequence[int]) -> bool:
        """Whether 1 and 0 are yes and no."""
        texts = [text for text in self.table.sheet.texts(rows, moments.date_column) if text]
        return len(texts) == len(rows) > 2 and {"0", "1"}.issuperset(texts)
