"""The classes that tables of jobs name, or imply by their attributes."""

from collections.abc import Callable, Mapping, Sequence

from bseq.core.errors import InputError
from bseq.core.problem import END, START
from bseq.core.words import quoted
from bseq.formats import values
from bseq.formats.checking.conditions import Attribute, attribute_value
from bseq.formats.source import Word
from bseq.formats.tables.attributes import Asked, AttributeColumn
from bseq.formats.tables.flags import is_yes
from bseq.formats.tables.headers import Header
from bseq.formats.tables.table import Table


class JobClasses:
    """`attributes` has, for each class, the first cell that gave each of them."""

    def __init__(self) -> None:
        self.attributes: dict[str, dict[str, Word]] = {}
        # The classes that are combinations of attributes.
        self.implied: dict[frozenset[tuple[str, Attribute]], Word] = {}
        self._unsure: set[tuple[str, str]] = set()

    def reader(
        self,
        table: Table,
        header: Header,
        rows: Sequence[int],
        needed: Mapping[str, Asked],
        stray: Mapping[str, Asked],
    ) -> Callable[[int, Word], Word]:
        """Gives the class of the job in a row. A `stray` attribute is taken where it is sound."""
        named = "class" in header.columns
        columns: dict[str, AttributeColumn] = {}
        for name, asked in {**needed, **stray}.items():
            found = [header.columns[name]] if name in header.columns else header.named(name)
            if len(found) == 1:
                columns[name] = AttributeColumn(table, found[0], rows, asked)
                header.columns |= {name: found[0]} if name in needed else {}
            elif name in needed and not named:
                message = f"the table has no column {quoted(name)}, which a setup rule asks about"
                raise header.word(0).error(message, f'rename yours, or add: columns {name} = "..."')
        table.learn(rows, [one.column for name, one in columns.items() if name in needed])
        known: dict[tuple[str, ...], str] = {}
        sheet, places = table.sheet, [one.column for one in columns.values()]
        place = header.columns["class"] if named else places[0]

        def class_of(row: int, job: Word) -> Word:
            word = sheet.word(row, place)
            if named and not word.text:
                leave = f'where {quoted(header.label(place))} != ""'
                remedy = f"fill in this cell, or leave out the rows that are no jobs: {leave}"
                raise word.error(f"job {quoted(job.text)} has no class", remedy)
            if not columns:
                return word
            key = (word.text, *(sheet.cell(row, column).text for column in places))
            if key not in known:
                name = word if named else self._implied(header, columns, row, job)
                self._note(name.text, columns, row, stray)
                known[key] = name.text
            return word._replace(text=known[key])

        return class_of

    def _note(
        self,
        owner: str,
        columns: Mapping[str, AttributeColumn],
        row: int,
        stray: Mapping[str, Asked],
    ) -> None:
        own = self.attributes.setdefault(owner, {})
        for name, column in columns.items():
            try:
                self._agree(owner, own, name, column, row)
            except InputError:
                if name not in stray:
                    raise
                self._unsure.add((owner, name))
            if (owner, name) in self._unsure:
                own.pop(name, None)

    def _agree(
        self, owner: str, own: dict[str, Word], name: str, column: AttributeColumn, row: int
    ) -> None:
        if (word := column.read(row)) is None:
            return
        first = own.setdefault(name, word)
        if attribute_value(first) != attribute_value(word):
            message = (
                f"class {quoted(owner)} has the {name} {quoted(word.text)} here,"
                f" but {quoted(first.text)} in row {first.line}"
            )
            remedy = "make them agree, or make them two classes"
            raise word.error(message, remedy)

    def _implied(
        self, header: Header, columns: Mapping[str, AttributeColumn], row: int, job: Word
    ) -> Word:
        parts, key = [], []
        for name, column in sorted(columns.items(), key=lambda item: item[1].column):
            written, word = header.sheet.word(row, column.column), column.read(row)
            if word is None:
                raise written.error(f"job {quoted(job.text)} has no {name}", "fill in this cell")
            label = header.label(column.column)
            if column.is_flag:
                parts.append(label if is_yes(written) else f"no {label}")
            elif values.is_number(word.text) or word.key in (START, END):
                parts.append(f"{label} {written.text}")
            else:
                parts.append(written.text)
            key.append((name, attribute_value(word)))
        return self.implied.setdefault(frozenset(key), written._replace(text=" / ".join(parts)))
