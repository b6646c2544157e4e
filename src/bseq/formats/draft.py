"""A problem as it was written: statements made of words, not yet checked."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple, Protocol

from bseq.core.attributes import Attribute
from bseq.core.errors import Fault, Location
from bseq.core.tables import Notes, TableReading
from bseq.formats.source import TextSource, Word


class Field(NamedTuple):
    """A flag, such as `optional`, has no value."""

    name: Word
    value: Word | None


class JobDraft(NamedTuple):
    """`unasked` are the `started` and `finished` that a table gives of itself.

    `attributes` follow its `with`, and `cells` are those that a table's own columns give.
    """

    name: Word
    job_class: Word
    fields: list[Field]
    notes: Notes = ()
    on: Sequence[Word] = ()
    unasked: Sequence[Field] = ()
    attributes: Sequence[tuple[Word, Word]] = ()
    cells: Iterable[Attribute] = ()


class ClassDraft(NamedTuple):
    name: Word
    fields: list[Field]
    attributes: list[tuple[Word, Word]]
    on: Sequence[Word] = ()
    cells: Iterable[Attribute] = ()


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

    def locate(self, after: str) -> Location:
        return self.at.location


class PlainSetups(NamedTuple):
    """Many rules, each from one class to one, as bare text. `rule` gives one of them in full.

    An entry is the line, the two classes, then the time, the cost and `forbidden`, if given.
    """

    source: TextSource
    entries: list[tuple[int, str, str, str | None, str | None, str | None]]
    rule: Callable[[int], SetupRule]


class Grid(Protocol):
    def word(self, row: int, column: int, /) -> Word: ...


class SetupRow(NamedTuple):
    """Values as bare text, each with the label that it leads to and its column in the `grid`."""

    before: Word
    afters: Sequence[Word]
    texts: Sequence[str]
    columns: Sequence[int]
    grid: Grid

    def word(self, index: int) -> Word:
        cell = self.grid.word(self.before.line, self.columns[index])
        return cell._replace(text=self.texts[index])

    def without(self, labels: Collection[str]) -> "SetupRow":
        kept = [after.text not in labels for after in self.afters]
        return self._replace(
            afters=list(compress(self.afters, kept)),
            texts=list(compress(self.texts, kept)),
            columns=list(compress(self.columns, kept)),
        )


@dataclass
class SetupTable:
    """`kind` is time or cost. A table from a file holds its place among the rules while empty.

    It `is_handed_on` if each of its rows has gone to the line that the row names.
    """

    kind: Word
    rows: list[SetupRow] = field(default_factory=list)
    is_handed_on: bool = False

    def labels(self) -> tuple[set[str], set[str]]:
        """Those of the rows, and those of the columns."""
        # The rows of a matrix share their labels.
        headers = {id(row.afters): row.afters for row in self.rows}.values()
        befores = {row.before.text for row in self.rows if row.afters}
        return befores, {after.text for header in headers for after in header}


SetupStatement = SetupRule | PlainSetups | SetupTable


@dataclass(eq=False, repr=False)
class LineTable:
    """`kind` is rate or time. Each row leads from a class or a job to lines.

    One that `is_list` has a row for each pair, and may leave out those that cannot run.
    """

    kind: Word
    rows: list[SetupRow] = field(default_factory=list)
    from_file: bool = False
    is_list: bool = False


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
    # Only the rows for which these hold are read.
    conditions: list[Condition]
    # The table that its rows go into, unless they are jobs or classes.
    setups: SetupTable | None = None
    by_line: LineTable | None = None


class LastRun(NamedTuple):
    """The class that a line ran before a replan, and the place that says so."""

    line: str | None
    job_class: str
    origin: Location | None = None


class CleanDraft(NamedTuple):
    at: Word
    fields: list[Field]
    counts_jobs: bool


@dataclass(kw_only=True, eq=False, repr=False)
class Block:
    """The statements that may hold for all lines, or for one."""

    setups: list[SetupStatement] = field(default_factory=list)
    downtime: list[DowntimeDraft] = field(default_factory=list)
    rules: list[RuleDraft] = field(default_factory=list)
    cleans: list[CleanDraft] = field(default_factory=list)


@dataclass(eq=False, repr=False)
class LineDraft(Block):
    """`listed_setups` are its rows in the general tables."""

    name: Word
    listed_setups: list[SetupTable] = field(default_factory=list)

    @property
    def own_setups(self) -> list[SetupStatement]:
        return [*self.listed_setups, *self.setups]


@dataclass(eq=False, repr=False)
class CrewDraft(Block):
    size: Word


@dataclass
class Draft(Block):
    top: Word
    titles: list[Word] = field(default_factory=list)
    classes: list[ClassDraft] = field(default_factory=list)
    # Each table stands where its statement does, because place in the file breaks ties.
    jobs: list[JobDraft | TableSource] = field(default_factory=list)
    objectives: list[tuple[Word, list[list[TermDraft]]]] = field(default_factory=list)
    # The last word of each "order free" and "order by date".
    class_orders: list[Word] = field(default_factory=list)
    precedences: list[tuple[Word, Word, Word]] = field(default_factory=list)
    caps: list[tuple[Word, list[TermDraft], Word]] = field(default_factory=list)
    calendars: list[Word] = field(default_factory=list)
    day_ends: list[Word] = field(default_factory=list)
    precisions: list[Word] = field(default_factory=list)
    lines: list[LineDraft] = field(default_factory=list)
    line_tables: list[LineTable] = field(default_factory=list)
    crews: list[CrewDraft] = field(default_factory=list)
    tables: list[TableSource] = field(default_factory=list)
    readings: list[TableReading] = field(default_factory=list)
    # What is wrong with the columns of `started` and `finished` that nobody asked for.
    unread_actuals: list[Fault] = field(default_factory=list)
    last_run: list[LastRun] = field(default_factory=list)

    @property
    def blocks(self) -> list[Block]:
        return [self, *self.lines]

    @property
    def all_setups(self) -> list[SetupStatement]:
        return [statement for block in self.blocks for statement in block.setups]
