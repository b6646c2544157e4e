"""A plan with no times: `a b c`, or by line `north: a b; south: c`."""

import re
from collections.abc import Iterable, Iterator, Mapping

from bseq.core.errors import InputError, Location
from bseq.core.problem import Problem
from bseq.formats.language.tokens import unquoted
from bseq.formats.results.entries import Entry
from bseq.formats.results.line_names import LineNames
from bseq.formats.source import TextSource, tidy_name

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_NAME = re.compile(rf"#.*|{_QUOTED}|[^\s,;]+")
_LABEL = re.compile(rf'({_QUOTED}|[^\s,;:"#][^,;:"#]*?)\s*:')


def _plain(word: str) -> str:
    return tidy_name(unquoted(word) if len(word) > 1 and word[0] == word[-1] == '"' else word)


class _Words:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.lines = problem, LineNames(problem)
        self.line: str | None = None

    def label_at(self, text: str, name: re.Match[str]) -> re.Match[str] | None:
        """A job's name may hold a colon, and a line's a space."""
        if not self.problem.lines or not (
            label := _LABEL.match(text, name.start(), name.end() + 80)
        ):
            return None
        if label.end() <= name.end() and _plain(name[0]) in self.problem.job_named:
            return None
        return label if label.end() <= name.end() or _plain(label[1]) in self.lines else None

    def jobs_in(self, text: str) -> Iterator[tuple[str, int, int]]:
        """Each with its place and width. `line` is meanwhile the one last named."""
        if tidy_name(text) in self.problem.job_named:
            yield tidy_name(text), 0, len(text)
            return
        place = 0
        while (name := _NAME.search(text, place)) and not name[0].startswith("#"):
            if label := self.label_at(text, name):
                self.line, place = _plain(label[1]), label.end()
            else:
                place = name.end()
                yield _plain(name[0]), name.start(), len(name[0])


def is_an_order(text: str, problem: Problem) -> bool:
    """Whether it begins with a job or a line."""
    words = _Words(problem)
    first, *_ = next(words.jobs_in(text.strip()), [""])
    return first in problem.job_named or (words.line or "") in words.lines


def order_in_text(source: TextSource, problem: Problem) -> list[Entry]:
    words = _Words(problem)
    entries = [
        Entry(name, source.locate(number, place + 1, width), line=words.line)
        for number, text in enumerate(source.lines, 1)
        for name, place, width in words.jobs_in(text)
    ]
    if not entries:
        raise InputError(
            "this schedule names no job", "list the jobs in machine order", Location(source.file)
        )
    return entries


def order_by_line(
    orders: Mapping[str, Iterable[str]], problem: Problem, at: Location
) -> list[Entry]:
    def names(order: Iterable[str]) -> Iterable[str]:
        is_text = isinstance(order, str)
        return (name for name, *_ in _Words(problem).jobs_in(str(order))) if is_text else order

    return [Entry(str(job), at, line=str(line)) for line in orders for job in names(orders[line])]


def order_in_list(items: Iterable[str], problem: Problem, at: Location) -> list[Entry]:
    """Each item is one name, unless it begins with a line, as a shell's words may."""
    words, entries = _Words(problem), list[Entry]()
    for item in items:
        first = _NAME.search(item)
        if first and words.label_at(item, first):
            entries += (Entry(name, at, line=words.line) for name, *_ in words.jobs_in(item))
        else:
            parted = problem.lines and item not in problem.job_named
            entries.append(Entry(item.rstrip(",;") if parted else item, at, line=words.line))
    return entries
