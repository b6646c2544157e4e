"""The constraints of a rendered model, and the model without some of them."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from bseq.core.errors import Location
from bseq.core.words import printable
from bseq.modelling.rendered import Rendered
from bseq.modelling.statements import code_of, declared_in, statements_of

SWITCHES = "bseq_switches"
_LONGEST_QUOTE = 100
# A variable that is defined, and must lie in a domain.
_BOUNDED = re.compile(
    r"(?:array\s*\[.*?\]\s*of\s+)?var\s+(?!\s|(?:int|bool|float|set|opt)\b)([^:]+):[^=]+=", re.S
)
# An item of a YAML list, with the lines that are indented under it.
_CONDITION = re.compile(r"^( *)- +(\S.*(?:\n\1 +\S.*)*)", re.M)
_KEY = re.compile(r"^ *(?:- +)?(\w+):\s*$|^(\w+):")


class Constraint(NamedTuple):
    """All that one line of a template begins, however often it is rendered."""

    at: Location
    text: str


class _Lifting(NamedTuple):
    """What must stand in a part of the text, for a constraint to be gone.

    In MiniZinc, `condition` says what that part did.
    """

    start: int
    end: int
    instead: str
    condition: str = ""


def constraints_of(rendered: Rendered, own: bool = True) -> list[Constraint]:
    """The user's, or else bseq's, in the order of the text."""
    found = (one for line, one, _ in _constraints(rendered) if rendered.is_own(line) == own)
    return list(dict.fromkeys(found))


def without(rendered: Rendered, gone: Collection[Constraint]) -> Rendered:
    """Every line keeps its number."""
    text, parts, done = rendered.text, [], 0
    for _, constraint, (start, end, instead, _) in _constraints(rendered):
        if constraint in gone:
            parts += [text[done:start], instead, "\n" * text.count("\n", start, end)]
            done = end
    return replace(rendered, text="".join([*parts, text[done:]]))


def switched(rendered: Rendered, loose: Sequence[Constraint]) -> Rendered:
    """A MiniZinc model in which each of these holds only if its place in `SWITCHES` is true."""
    items = [f"array[1..{len(loose)}] of var bool: {SWITCHES};"]
    items += (
        f"constraint {SWITCHES}[{loose.index(constraint) + 1}] -> ({lifting.condition}\n);"
        for _, constraint, lifting in _constraints(rendered)
        if constraint in loose
    )
    return replace(rendered, text="\n".join([without(rendered, loose).text, *items, ""]))


def _constraints(rendered: Rendered) -> Iterator[tuple[int, Constraint, _Lifting]]:
    text = rendered.text
    liftings = _of_minizinc if rendered.model.language == "minizinc" else _of_dypdl
    for line, lifting in liftings(text):
        last = line + text.count("\n", lifting.start, lifting.end)
        yield line, _quoted(rendered, line, last), lifting


def _of_minizinc(text: str) -> Iterator[tuple[int, _Lifting]]:
    for statement in statements_of(text):
        start, line, code = statement
        if statement.keyword == "constraint":
            end = start + len(code)
            condition = text[start:end].removeprefix("constraint")
            yield line, _Lifting(start, end, "constraint true", condition)
        elif domain := _BOUNDED.match(code):
            is_float = re.search(r"\d\.\d", domain[1])
            first, last = (start + end for end in domain.span(1))
            name = next(declared_in(code[domain.end(1) :]), "")
            values = f"array1d({name})" if statement.keyword == "array" else f"[{name}]"
            condition = f"forall (bseq_value in {values}) (bseq_value in ({text[first:last]}))"
            yield line, _Lifting(first, last, "float" if is_float else "int", condition)


def _of_dypdl(text: str) -> Iterator[tuple[int, _Lifting]]:
    """The conditions on every state and on moves."""
    code, key, start = code_of(text, "dypdl"), "", 0
    end = 0
    for number, line in enumerate(code.split("\n"), 1):
        if start >= end and (named := _KEY.match(line)):
            key = named[1] or named[2]
        elif start >= end and key in ("constraints", "preconditions"):
            item = _CONDITION.match(code, start)
            if item and not item[2].startswith("name:"):
                end = item.end()
                yield number, _Lifting(item.start(2), end, "(= 0 0)")
        start += len(line) + 1


def _quoted(rendered: Rendered, first: int, last: int) -> Constraint:
    at = rendered.trace(first, 1)
    lines = [at.text]
    if rendered.is_own(first):
        source, begins = rendered.origins[first]
        end_source, ends = rendered.origins.get(last, (None, 0))
        lines = source.lines[begins - 1 : max(begins, ends if end_source is source else 0)]
    indent = len(at.text) - len(at.text.lstrip())
    text = " ".join(" ".join(lines).split())
    short = text if len(text) <= _LONGEST_QUOTE else f"{text[: _LONGEST_QUOTE - 3]}..."
    place = replace(at, column=indent + 1, offset=indent, width=len(at.text.strip()))
    return Constraint(place, printable(short))
