"""A table of classes to drafts."""

from collections.abc import Collection, Mapping

from bseq.core.tables import TableReading
from bseq.formats.checking.colours import colour_named
from bseq.formats.checking.fields import CLASS_FIELDS
from bseq.formats.checking.line_names import LineNames
from bseq.formats.draft import ClassDraft, Field
from bseq.formats.source import loose_name
from bseq.formats.tables.attributes import Asked, AttributeColumn
from bseq.formats.tables.headers import Header, Layout, find_header
from bseq.formats.tables.job_header import adopt_rate_and_lot
from bseq.formats.tables.line_columns import lines_reader
from bseq.formats.tables.own_columns import attributes_reader
from bseq.formats.tables.rows import Shape
from bseq.formats.tables.sheet import BLANKS
from bseq.formats.tables.table import Table

_COLOURS = ("colour", "color")


def class_header(table: Table, asked: Mapping[str, Asked]) -> Header:
    """It has a field for each attribute that a rule asks about."""
    fields = tuple(dict.fromkeys(("class", "holding", *sorted(asked))))
    layout = Layout(fields, [["class"]], ("rate", "lot", "on", *_COLOURS))
    header = find_header(table.sheet, layout, table.renamed)
    for name in asked.keys() - {"holding"}:
        header.adopt(name, name)
    return header


def class_drafts(
    table: Table,
    header: Header,
    asked: Mapping[str, Asked],
    wanted: Collection[str],
    needs_rates: bool,
    lines: LineNames,
) -> tuple[list[ClassDraft], TableReading]:
    """`wanted` are the classes that a job or a rule names. `needs_rates` if a job has no time."""
    sheet, spelling, columns = table.sheet, table.spelling, header.columns
    amounts = [column for name in CLASS_FIELDS for column in header.named(name)]
    rows = table.rows(header, Shape(columns["class"], amounts=amounts, known=wanted), "class")
    keys = set(map(loose_name, wanted))
    used = {row for row in rows if loose_name(sheet.cell(row, columns["class"]).text) in keys}
    if needs_rates:
        adopt_rate_and_lot(table, header, sorted(used))
    fields = {
        name: {"rate": spelling.rate, "lot": spelling.quantity}.get(name, spelling.number)
        for name in CLASS_FIELDS
        if name in columns and (name == "holding" or needs_rates or name not in asked)
    }
    attributes = {
        name: AttributeColumn(table, columns[name], rows, use)
        for name, use in asked.items()
        if name in columns and name not in ("class", "holding")
    }
    table.learn(rows, [columns[name] for name in (*fields, *attributes)])
    colour = None if attributes.keys() & _COLOURS else _colour_column(table, header, rows)
    for column, name in header.near_misses(["holding"]).items():
        table.warn_of_column(header, column, name)
    lines_of, drafts = lines_reader(table, header, sorted(used), lines, "on", asked), []
    attributes_of = attributes_reader(table, header, rows, ("class", "holding"))
    for row in rows:
        on = lines_of(row) if row in used else ()
        draft = ClassDraft(sheet.word(row, columns["class"]), [], [], on, attributes_of(row))
        drafts.append(draft)
        for name, read in fields.items():
            filled = sheet.cell(row, columns[name]).text not in BLANKS
            # The range may hold a product whose rate nobody knows yet.
            if filled and (row in used or name == "holding"):
                with table.findings.collecting():
                    value = read(row, columns[name])
                    draft.fields.append(Field(value._replace(text=name), value))
        for name, attribute in attributes.items():
            with table.findings.collecting():
                if word := attribute.read(row):
                    draft.attributes.append((word._replace(text=name), word))
        if colour is not None and colour_named(sheet.cell(row, colour).text.casefold()):
            word = sheet.word(row, colour)
            draft.attributes.append((word._replace(text="colour"), word))
    table.leave_out_names([d.name.text for r, d in zip(rows, drafts, strict=True) if r not in used])
    return drafts, table.reading("classes", header, len(rows))


def _colour_column(table: Table, header: Header, rows: list[int]) -> int | None:
    """A colour changes only the charts, so that it is taken wherever a cell names one."""
    if stated := [header.columns[name] for name in _COLOURS if name in header.columns]:
        return stated[0]
    for column in (column for label in _COLOURS for column in header.named(label)):
        if any(colour_named(text.casefold()) for text in table.sheet.texts(rows, column)):
            return header.columns.setdefault("colour", column)
    return None
