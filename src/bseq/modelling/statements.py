"""The items of a MiniZinc text, as far as they can be told apart without parsing it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_STRING = r'"(?:\\.|[^"\\\n])*"'
_NO_CODE = {
    "minizinc": re.compile(rf"{_STRING}|%[^\n]*|/\*.*?\*/", re.S),
    "dypdl": re.compile(r"(?<!\S)#[^\n]*"),
}
_NESTING = re.compile(r"[(\[{]|[)\]}]|;")
_DECLARED = re.compile(r"(?<!:):\s*([A-Za-z]\w*)|\b(?:predicate|test|enum)\s+(\w+)")


class Statement(NamedTuple):
    """`code` lies at `start` in the text, on its `line`."""

    start: int
    line: int
    code: str

    @property
    def keyword(self) -> str:
        return re.split(r"\W", self.code, maxsplit=1)[0]

    @property
    def declares(self) -> str | None:
        named = self.keyword not in ("constraint", "solve", "output", "include")
        return next(declared_in(self.code), None) if named else None


def code_of(text: str, language: str = "minizinc") -> str:
    """With comments and the insides of strings blanked, so that all else keeps its place."""

    def blank(match: re.Match[str]) -> str:
        blanks = re.sub(r"[^\n]", " ", match[0])
        return f'"{blanks[2:]}"' if match[0].startswith('"') else blanks

    return _NO_CODE[language].sub(blank, text)


def names_in(code: str) -> set[str]:
    return set(re.findall(r"[A-Za-z]\w*", code))


def declared_in(code: str) -> Iterator[str]:
    return (match[1] or match[2] for match in _DECLARED.finditer(code))


def statements_of(text: str) -> Iterator[Statement]:
    """Each without its semicolon."""
    code, depth, start, counted, line = code_of(text), 0, 0, 0, 1
    for sign in _NESTING.finditer(code):
        depth += (sign[0] in "([{") - (sign[0] in ")]}")
        if sign[0] == ";" and depth == 0:
            written = code[start : sign.start()].lstrip()
            start = sign.start() - len(written)
            line, counted = line + code.count("\n", counted, start), start
            yield Statement(start, line, written)
            start = sign.end()
