"""A problem as it was written: statements made of words, not yet checked."""

from dataclasses import dataclass, field
from typing import NamedTuple

from bseq.core.tables import Notes, TableReading
from bseq.formats.source import Word


class Field(NamedTuple):
    """A flag, such as `optional`, has no value."""

    name: Word
    value: Word | None


class JobDraft(NamedTuple):
    name: Word
    job_class: Word
    fields: list[Field]
    notes: Notes = ()


class ClassDraft(NamedTuple):
    name: Word
    fields: list[Field]
    attributes: list[tuple[Word, Word]]


class Comparison(NamedTuple):
    """Without a `right`, the left side must be yes or no."""

    left: Word
    comparator: str
    right: Word | None


class Combination(NamedTuple):
    joint: str
    parts: "list[Comparison | Combination]"


Condition = Comparison | Combination


class SetupRule(NamedTuple):
    """A side of None is `*`."""

    at: Word
    before: list[Word] | None
    after: list[Word] | None
    fields: list[Field]
    conditions: list[Condition]


class SetupCell(NamedTuple):
    before: Word
    after: Word
    value: Word


@dataclass
class SetupTable:
    """`kind` is time or cost. A table from a file holds its place among the rules while empty."""

    kind: Word
    cells: list[SetupCell] = field(default_factory=list)


class TermDraft(NamedTuple):
    term: Word
    weight: Word | None


class DowntimeDraft(NamedTuple):
    """Each end is a value, after a weekday if there is one."""

    at: Word
    ends: list[list[Word]]
    repeat: list[Word]


class RuleDraft(NamedTuple):
    """A statement of a rule in core/rules: its keywords, and the class that it names, if any."""

    rule: str
    keywords: list[Word]
    subject: Word | None


class TableSource(NamedTuple):
    kind: Word
    path: Word
    options: list[tuple[Word, Word]]
    columns: list[tuple[Word, Word]]
    setups: SetupTable | None
    # Only the rows for which these hold are read.
    conditions: list[Condition]


@dataclass
class Draft:
    top: Word
    titles: list[Word] = field(default_factory=list)
    classes: list[ClassDraft] = field(default_factory=list)
    # Each table stands where its statement does, because place in the file breaks ties.
    jobs: list[JobDraft | TableSource] = field(default_factory=list)
    setups: list[SetupRule | SetupTable] = field(default_factory=list)
    objectives: list[tuple[Word, list[list[TermDraft]]]] = field(default_factory=list)
    # The last word of each "order free" and "order by date".
    class_orders: list[Word] = field(default_factory=list)
    precedences: list[tuple[Word, Word, Word]] = field(default_factory=list)
    caps: list[tuple[Word, list[TermDraft], Word]] = field(default_factory=list)
    downtime: list[DowntimeDraft] = field(default_factory=list)
    calendars: list[Word] = field(default_factory=list)
    day_ends: list[Word] = field(default_factory=list)
    precisions: list[Word] = field(default_factory=list)
    rules: list[RuleDraft] = field(default_factory=list)
    tables: list[TableSource] = field(default_factory=list)
    readings: list[TableReading] = field(default_factory=list)
