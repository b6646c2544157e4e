"""One layout for .bseq files. Only white space and the case of keywords change."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from lark import ParseTree, Token, Tree

from bseq.formats.language.parser import parse_tree
from bseq.formats.language.spelling import aligned
from bseq.formats.source import TextSource

_AS_WRITTEN = ("WORD", "STRING", "VALUE", "CELLS")
_PLAIN_SIGNS = {"≤": "<=", "≥": ">=", "≠": "!=", "→": "->", "–>": "->", "—>": "->"}
# In these, the first word is a keyword that the checker knows.
_KEYWORD_FIRST = ("field", "term", "column")
_SETS = ("side", "on")
_BLOCKS = ("start", "line", "crew")
# Each kind of table, with the number of its tokens before the first cell.
_TABLES = {"setup_table": 3, "line_table": 2}


class _Piece(NamedTuple):
    """`opens` is the depth of the statement or job that it begins, if it begins one."""

    token: Token
    text: str
    within: str
    opens: int | None


def formatted(text: str, file: str) -> str:
    source = TextSource(file, text)
    pieces = list(_pieces(parse_tree(text, source), None, 0))
    on_line = {line: list(group) for line, group in groupby(pieces, key=lambda p: p.token.line)}
    cells = _cell_lines(pieces)
    lines: list[str] = []
    depth = 0
    for number, written in enumerate(source.lines, 1):
        own = on_line.get(number, [])
        rest = written[(own[-1].token.end_column or 1) - 1 :] if own else written
        comment = rest[rest.find("#") :].rstrip() if "#" in rest else ""
        new: list[str] = []
        for index, piece in enumerate(own):
            is_cell = piece.within == "cell"
            braces = piece.text in ("{", "}") and piece.within not in _SETS
            after_brace = (
                index and own[index - 1].text == "{" and own[index - 1].within not in _SETS
            )
            depth -= braces and piece.text == "}"
            if is_cell:
                if index == 0 or own[index - 1].within != "cell":
                    new.append("  " * (depth - 1) + cells[number])
            elif piece.opens is not None or (braces and piece.text == "}" and not after_brace):
                new.append("  " * depth + piece.text)
            elif index == 0:
                new.append("  " * depth + ("" if braces else "    ") + piece.text)
            else:
                new[-1] += _space(own[index - 1], piece) + piece.text
            depth += braces and piece.text == "{"
        if comment and new:
            new[-1] += f"  {comment}"
        lines += new or ["  " * depth + comment if comment else ""]
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip("\n") + "\n"


def _pieces(tree: ParseTree, opens: int | None, depth: int) -> Iterator[_Piece]:
    within = str(tree.data)
    for index, child in enumerate(tree.children):
        begins = opens if index == 0 else None
        if isinstance(child, Tree):
            starts = within in _BLOCKS or child.data == "job"
            yield from _pieces(child, depth if starts else begins, depth + starts)
            continue
        text = str(child)
        if child.type == "VALUE":
            text = re.sub(r"\s+", " ", re.sub(r"\s*/\s*", "/", text))
        elif within == "side":
            pass  # A class may be named Time.
        elif child.type not in _AS_WRITTEN or (
            child.type == "WORD" and within in _KEYWORD_FIRST and (index == 0 or within == "term")
        ):
            text = _PLAIN_SIGNS.get(text, text.lower())
        is_cell = within in _TABLES and _TABLES[within] <= index < len(tree.children) - 1
        yield _Piece(child, text, "cell" if is_cell else within, begins)


def _space(before: _Piece, piece: _Piece) -> str:
    tight = (
        piece.text in (",", ")")
        or before.text == "("
        or (piece.within == before.within == "term" and "*" in (before.text, piece.text))
        or (before.text == "{" and (before.within in _SETS or piece.text == "}"))
        or (piece.text == "}" and piece.within in _SETS)
    )
    return "" if tight else " "


def _cells(piece: _Piece) -> list[str]:
    return piece.text.split() if piece.token.type == "CELLS" else [piece.text]


def _cell_lines(pieces: list[_Piece]) -> dict[int | None, str]:
    """Each table's rows in aligned columns, by the line that they stand on."""
    lines: dict[int | None, str] = {}
    for is_cell, table in groupby(pieces, key=lambda piece: piece.within == "cell"):
        if is_cell:
            rows = {
                line: [cell for piece in row for cell in _cells(piece)]
                for line, row in groupby(table, key=lambda p: p.token.line)
            }
            labels, *rest = rows.values()
            has_corner = {len(row) for row in rest} == {len(labels)}
            top = labels if has_corner else ["", *labels]
            lines.update(zip(rows, aligned([top, *rest]), strict=True))
    return lines
