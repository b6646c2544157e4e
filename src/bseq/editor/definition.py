"""From a name to where it is declared, and from a path to its file."""

import os
from pathlib import Path

from lsprotocol import types as lsp

from bseq.core.errors import Location
from bseq.editor.buffer import Place
from bseq.editor.checking import Checked
from bseq.editor.pointing import Pointed, pointed_at
from bseq.editor.roles import Role
from bseq.formats.checking.line_names import LineNames
from bseq.formats.checking.setup_sides import Sides
from bseq.formats.source import Findings
from bseq.formats.tables.opening import table_path


def definition(checked: Checked, place: Place, uri: str) -> lsp.Location | None:
    pointed = pointed_at(checked, place)
    if pointed is None or pointed.role is None or checked.draft is None:
        return None
    if pointed.role is Role.FILE:
        paths = (source.path for source in checked.draft.tables)
        here = (path for path in paths if (path.line, path.column) == pointed.place)
        return next((_in_file(table_path(checked.path.parent, path.text)) for path in here), None)
    word = checked.names.get(pointed.role, {}).get(name_meant(checked, pointed))
    if word and not checked.is_own(word.location):
        if row := row_of(word.location):
            return row
        word = checked.statement_reading(word.location.file)
    return word and lsp.Location(uri, checked.buffer.range(word.line, word.column, word.width))


def name_meant(checked: Checked, pointed: Pointed) -> str:
    """A table's label may be spelt loosely."""
    word, meant = pointed.word, None
    if pointed.is_cell and checked.draft and pointed.role is Role.LINE:
        meant = LineNames(checked.draft.lines, Findings()).meant(word.text)
    elif pointed.is_cell and pointed.role is Role.CLASS:
        meant = Sides(checked.names[Role.CLASS], Findings()).labelled(word, "")
    return meant or word.text


def row_of(cell: Location) -> lsp.Location | None:
    """None for a workbook, whose rows an editor cannot show."""
    path = Path(cell.file)
    return None if path.suffix.lower() in (".xlsx", ".xlsm") else _in_file(path, cell.line)


def _in_file(path: Path, line: int = 1) -> lsp.Location | None:
    if not os.path.isfile(path):
        return None
    start = lsp.Position(line - 1, 0)
    return lsp.Location(Path(os.path.abspath(path)).as_uri(), lsp.Range(start, start))
