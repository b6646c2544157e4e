"""The filters that templates write MiniZinc and DyPDL with. docs/templates.md lists them."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NoReturn

from jinja2 import TemplateRuntimeError

from bseq.core.numbers import exact_text

# What each operator that may take any number of operands gives for none.
_OF_NOTHING = {"+": "0", "and": "(= 0 0)", "or": "(= 0 1)", "min": "", "max": ""}


def _literal(value: object) -> str:
    return str(value).lower()


def _array(values: Iterable[object]) -> str:
    words = list(map(_literal, values))
    if len(words) <= 16:
        return f"[{', '.join(words)}]"
    rows = (", ".join(words[start : start + 16]) for start in range(0, len(words), 16))
    return "[\n  " + ",\n  ".join(rows) + "\n]"


def _aligned(rows: list[list[int]]) -> list[str]:
    width = max(len(str(value)) for row in rows for value in row)
    return [", ".join(str(value).rjust(width) for value in row) for row in rows]


def _matrix(rows: list[list[int]]) -> str:
    return "[|\n  " + " |\n  ".join(_aligned(rows)) + "\n|]"


def _matrices(matrices: list[list[list[int]]]) -> str:
    """One flat array, for `array3d`."""
    return "[\n  " + ",\n\n  ".join(",\n  ".join(_aligned(rows)) for rows in matrices) + "\n]"


def _ranges(places: Iterable[range]) -> str:
    """Sets of places, as MiniZinc counts them."""
    return _array(f"{some.start + 1}..{some.stop}" if some else "{}" for some in places)


def _table(values: list[Any]) -> str:
    """A DyPDL table from a list, or from a list of rows."""
    if values and isinstance(values[0], list):
        cells = (f"[{a}, {b}]: {v}" for a, row in enumerate(values) for b, v in enumerate(row))
    else:
        cells = (f"{index}: {_literal(value)}" for index, value in enumerate(values))
    return f"{{{', '.join(cells)}}}"


def _sets(rows: list[list[int]]) -> str:
    return _table(list(map(str, rows)))


def _banded(rows: list[list[int]], firsts: list[int]) -> str:
    """A DyPDL table from rows that each begin at a column of their own."""
    lines = (
        ", ".join(f"[{row}, {column}]: {value}" for column, value in enumerate(values, first))
        for row, (values, first) in enumerate(zip(rows, firsts, strict=True))
        if values
    )
    return "{\n    " + ",\n    ".join(lines) + "}"


def _fold(parts: Iterable[object], operator: str = "+", empty: str = "0") -> str:
    """One DyPDL expression from many, as a balanced tree: its operators take two arguments."""
    words = [word for word in (str(part).strip() for part in parts) if word and word != empty]
    if len(words) < 2:
        return "".join(words) or empty
    half = len(words) // 2
    left, right = (_fold(part, operator, empty) for part in (words[:half], words[half:]))
    return f"({operator} {left} {right})"


def _applied(operator: str, *operands: str) -> str:
    if operator not in _OF_NOTHING:
        return f"({' '.join([operator, *operands])})"
    # DyPDL wants a cost as "cost" plus the rest.
    if operands[:1] == ("cost",):
        return f"({operator} cost {_applied(operator, *operands[1:])})"
    return _fold(operands, operator, _OF_NOTHING[operator])


def _expression(text: str) -> str:
    """A DyPDL expression on one line, from one with comments and with sums of any length."""
    open_lists: list[list[str]] = [[]]
    for token in re.findall(r"[()]|[^\s()]+", re.sub(r"#.*", "", text)):
        if token == "(":
            open_lists.append([])
        elif token != ")":
            open_lists[-1].append(token)
        elif len(open_lists) > 1 and (words := open_lists.pop()):
            open_lists[-1].append(_applied(*words))
        else:
            raise TemplateRuntimeError('this expression has an empty or a stray ")"')
    if len(open_lists) > 1:
        raise TemplateRuntimeError('this expression lacks a ")"')
    return " ".join(open_lists[0]) + "\n"


def _indented(text: str, column: int) -> str:
    """A block of YAML, moved to its place. An item left of there would join the wrong list."""
    lines = text.expandtabs(2).splitlines()
    depths = [len(line) - len(line.lstrip()) for line in lines if re.match(r" *[^ #]", line)]
    first = depths[0] if depths else column

    def moved(line: str) -> str:
        depth = len(line) - len(line.lstrip())
        # At the margin, left of the items, stands a comment or a section of the variant's own.
        if not line.strip() or (first and re.match(r"#|\w+:\s*$", line)):
            return line
        return " " * (column + max(0, depth - first)) + line.lstrip()

    return "".join(f"{moved(line)}\n" for line in lines)


class _Expression(str):
    """Its value is known only to the solver, so a test of it in Jinja would be false in silence."""

    def _refuse(self, *_: object) -> NoReturn:
        raise TemplateRuntimeError(
            "only the solver knows a move's values; compare in DyPDL, as in"
            ' (= {{ move.class }} {{ job_class("A") }})'
        )

    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __hash__ = _refuse


def _expressions(move: Mapping[str, object], **more: str) -> dict[str, str]:
    return {name: _Expression(text) for name, text in {**move, **more}.items()}


FILTERS = {
    "array": _array,
    "matrix": _matrix,
    "matrices": _matrices,
    "ranges": _ranges,
    "table": _table,
    "sets": _sets,
    "banded": _banded,
    "fold": _fold,
    "expression": _expression,
    "expressions": _expressions,
    "indented": _indented,
    "exact": exact_text,
}
