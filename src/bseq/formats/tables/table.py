"""One table while it is read: its rows, and the record of what was made of them."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

from bseq.core.tables import Column, TableReading
from bseq.core.words import counted, listed, quoted
from bseq.formats.draft import Combination, Condition
from bseq.formats.source import Findings
from bseq.formats.tables.headers import Header, Renamed
from bseq.formats.tables.rows import Shape, Verdict, odd_rows
from bseq.formats.tables.selection import column_of, selected
from bseq.formats.tables.sheet import Sheet
from bseq.formats.tables.spelling import Spelling
from bseq.formats.tables.units import title_unit

_SHOWN = 5


@dataclass
class Table:
    """`which_rows` is visible or all, where the file says so."""

    spelling: Spelling
    renamed: Renamed = ()
    conditions: Sequence[Condition] = ()
    which_rows: str | None = None
    remarks: list[str] = field(default_factory=list)

    @property
    def sheet(self) -> Sheet:
        return self.spelling.sheet

    @property
    def findings(self) -> Findings:
        return self.spelling.findings

    def rows(self, header: Header, shape: Shape, what: str) -> list[int]:
        """The rows to read, each of which is a `what`. The remarks tell of all the others."""
        sheet = self.sheet
        rows = self._without_units(header, shape, self._below(header))
        rows = self._filled_rows(header, rows)
        self._spread_merged(header, shape, rows)
        verdicts = odd_rows(sheet, rows, shape)
        notes = [row for row, verdict in verdicts.items() if verdict is Verdict.NOTE]
        totals = [row for row, verdict in verdicts.items() if verdict is Verdict.TOTALS]
        self.leave_out(totals, "as totals")
        self.leave_out(notes, "as headings or notes")
        self.spelling.unit_nearby = self.unit_in([*range(1, header.row), *notes])
        if left_out := {*notes, *totals}:
            rows = [row for row in rows if row not in left_out]
        unsure = [row for row, verdict in verdicts.items() if verdict is Verdict.PERHAPS_NOTE]
        self._check_widths(header, rows, set(unsure))
        rows = self.select(header, rows)
        if shape.known:
            # The row names nothing that is looked for, so that little is at stake.
            self.leave_out([row for row in unsure if row in rows], "as notes")
            return [row for row in rows if row not in verdicts]
        return [
            r for r in rows if r not in verdicts or self._keeps(header, shape, r, verdicts[r], what)
        ]

    def select(self, header: Header, rows: list[int]) -> list[int]:
        if self.which_rows == "visible":
            hidden = self.sheet.hidden
            self.leave_out([row for row in rows if row in hidden], "as hidden")
            rows = [row for row in rows if row not in hidden]
        before = len(rows)
        for condition in self.conditions:
            chosen = selected(condition, header, self.spelling, rows)
            rows = [row for row in rows if row in chosen]
        if before and not rows:
            at = self.conditions[0]
            while isinstance(at, Combination):
                at = at.parts[0]
            texts = self.sheet.texts(self._below(header), column_of(at.left, header))
            values = listed([quoted(text) for text in dict.fromkeys(texts) if text], most=8)
            remedy = f"under {quoted(at.left.text)} it has {values or 'nothing'}"
            raise at.left.error("no row of the table meets this condition", remedy)
        if before > len(rows):
            self.remarks.append(f'"where" leaves out {before - len(rows):,} of {before:,} rows')
        return rows

    def warn_of_hidden(self, header: Header, rows: Sequence[int]) -> None:
        if self.which_rows is None and (hidden := sorted(self.sheet.hidden.intersection(rows))):
            are = "is" if len(hidden) == 1 else "are"
            message = f"{counted(len(hidden), 'row')} that the sheet hides {are} scheduled too"
            remedy = 'add "rows visible" after the file\'s name to leave those out, or "rows all"'
            self.findings.warn(self.sheet.word(hidden[0], header.columns["job"]), message, remedy)

    def warn_of_column(self, header: Header, column: int, name: str) -> None:
        label = quoted(header.label(column))
        remedy = f"to use it, add: columns {name} = {label}"
        self.findings.warn(header.word(column), f"the column {label} is not used", remedy)

    def leave_out(self, rows: Sequence[int], why: str) -> None:
        if rows:
            shown = [f"{row} ({quoted(self.first_text(row))})" for row in rows[:_SHOWN]]
            named = listed([*shown, *[""] * (len(rows) - len(shown))], most=_SHOWN)
            self.remarks.append(f"left out {why}: row{'s' * (len(rows) > 1)} {named}")

    def leave_out_names(self, names: Collection[str], noun: str = "class") -> None:
        if names:
            shown = listed(list(map(quoted, names)), most=_SHOWN)
            why = "with no order" if noun == "class" else "that the problem does not have"
            self.remarks.append(f"{counted(len(names), noun)} {why}: {shown}")

    def first_text(self, row: int) -> str:
        return next((cell.text for cell in self.sheet.rows[row] if cell.text), "")

    def unit_in(self, rows: Iterable[int]) -> str | None:
        """The unit of time that the free text in these rows names, if it names just one."""
        texts = (cell.text for row in rows for cell in self.sheet.rows.get(row, ()))
        named = set(filter(None, map(title_unit, texts)))
        return named.pop() if len(named) == 1 else None

    def learn(self, rows: Sequence[int], columns: Iterable[int]) -> None:
        self.spelling.learn(self.sheet.cell(row, column) for column in columns for row in rows)

    def reading(self, kind: str, header: Header, rows: int) -> TableReading:
        used = tuple(
            Column(name, header.label(column), ", ".join(self.spelling.read_as[column]))
            for name, column in header.columns.items()
        )
        unused = tuple(map(header.label, header.others()))
        return TableReading(kind, self.sheet.file, rows, used, unused, tuple(self.remarks))

    def _below(self, header: Header) -> list[int]:
        return [row for row in self.sheet.rows if row > header.last_row]

    def _filled_rows(self, header: Header, below: list[int]) -> list[int]:
        sheet = self.sheet
        labels = [sheet.rows[row] for row in {header.row, header.last_row}]
        repeats = [row for row in below if sheet.rows[row] in labels]
        bare = below
        for column in header.columns.values():
            bare = [r for r, text in zip(bare, sheet.texts(bare, column), strict=True) if not text]
        self.leave_out(repeats, "as the header again")
        self.leave_out(bare, "with nothing in the columns that are used")
        left_out = {*repeats, *bare}
        return [row for row in below if row not in left_out]

    def _without_units(self, header: Header, shape: Shape, rows: list[int]) -> list[int]:
        labels = self.spelling.labels
        labels.update((column, header.label(column)) for column in range(len(header.names)))
        # Beside "Time max", "Time min" names no unit.
        present = set(map(str.casefold, labels.values()))
        for column, label in labels.items():
            if "min" in label.casefold() and label.casefold().replace("min", "max") in present:
                labels[column] = ""
        if not rows or self.sheet.cell(rows[0], shape.name).text in shape.known:
            return rows
        if not header.has_units_in(rows[0], shape):
            return rows
        for column, cell in enumerate(self.sheet.rows[rows[0]]):
            labels[column] += f" ({cell.text.strip('()[]')})" * bool(cell.text)
        self.remarks.append(f"row {rows[0]} gives the units")
        return rows[1:]

    def _spread_merged(self, header: Header, shape: Shape, rows: Sequence[int]) -> None:
        """A merged value holds for each of its rows, and across the columns of like fields."""
        fields = set(header.columns.values()) - {shape.name, *shape.kinds[:1]}
        for block in self.sheet.merged:
            if block.rows[0] > header.last_row:
                first = block.columns[0]
                self.sheet.spread(block, rows, fields if first in fields else [first])

    def _check_widths(self, header: Header, rows: Sequence[int], sentences: set[int]) -> None:
        sheet, width = self.sheet, len(header.names)
        for row in rows if sheet.delimiter == "," else ():
            if len(sheet.rows[row]) > width and row not in sentences:
                remedy = 'put a cell that holds a comma in quotes: "1,5"'
                raise sheet.word(row, width).error(
                    "this row has more cells than the header", remedy
                )

    def _keeps(self, header: Header, shape: Shape, row: int, verdict: Verdict, what: str) -> bool:
        name = self.sheet.word(row, shape.name)
        leave = f"where {quoted(header.label(shape.name))} != {quoted(name.text)}"
        if verdict is Verdict.PERHAPS_NOTE:
            message = f"this row is left out as a note, though it may be an unfinished {what}"
            self.findings.warn(name, message, f"fill it in, or after the file's name add: {leave}")
        elif self.which_rows != "all":
            message = f"this row is read as a {what}, but it looks like a total"
            remedy = f'after the file\'s name add "rows all" to keep it, or: {leave}'
            self.findings.warn(name, message, remedy)
        return verdict is not Verdict.PERHAPS_NOTE
