"""A short cut through files with very many lines like `setup A -> B time 1 cost 30`.

Of each run of such lines, the parser sees only the first and the last. If it finds that both are
setup rules, then so are those between them. Names and values are the grammar's own terminals.
"""

import re
from collections.abc import Iterator
from functools import cache, partial

from lark import ParseTree, Token, Tree

from bseq.formats.draft import Field, PlainSetups, SetupRule
from bseq.formats.language.parser import parse_tree, terminal_pattern
from bseq.formats.language.tokens import unquoted
from bseq.formats.source import TextSource, Word, tidy_name

_GROUPS = ("before", "after", "time", "cost", "cost_first", "forbidden")


class _Run:
    """`first` and `last` are the lines that are left to the parser."""

    def __init__(self, setups: PlainSetups) -> None:
        self.first, self.last = setups.entries[0][0], setups.entries[-1][0]
        self.between = setups._replace(entries=setups.entries[1:-1])


def parsed_by_short_cut(source: TextSource) -> tuple[ParseTree, dict[int, PlainSetups]] | None:
    """The tree, and the rules that it lacks, by the line of the rule that they follow.

    None if some lines only look like rules, as they may inside a table.
    """
    runs, lines = list(_runs_in(source)), source.lines.copy()
    for run in runs:
        lines[run.first : run.last - 1] = [""] * (run.last - 1 - run.first)
    tree = parse_tree("\n".join(lines), source)
    confirmed = set(_lines_of_rules(tree))
    if confirmed.issuperset(line for run in runs for line in (run.first, run.last)):
        return tree, {run.first: run.between for run in runs}
    return None


def _lines_of_rules(block: ParseTree) -> Iterator[int | None]:
    for tree in (child for child in block.children if isinstance(child, Tree)):
        if tree.data == "line":
            yield from _lines_of_rules(tree)
        elif tree.data == "setup_rule" and isinstance(keyword := tree.children[0], Token):
            yield keyword.line


def _runs_in(source: TextSource) -> Iterator[_Run]:
    match, name, rule = _pattern().fullmatch, cache(_name), partial(_rule, source)
    entries = []
    for line, text in enumerate([*source.lines, "the end"], 1):
        if found := match(text):
            before, after, time, cost, cost_first, ban = found.group(*_GROUPS)
            entries.append((line, name(before), name(after), time, cost or cost_first, ban))
        elif entries and text.lstrip(" \t")[:1] not in ("", "#"):
            if len(entries) > 2:
                yield _Run(PlainSetups(source, entries, rule))
            entries = []


@cache
def _pattern() -> re.Pattern[str]:
    word, string, value, arrow = map(terminal_pattern, ("WORD", "STRING", "VALUE", "ARROW"))
    before, after = (f"(?P<{side}>(?>{string}|{word}))" for side in ("before", "after"))
    time, cost, cost_first = (
        rf"[ \t]+(?ai:{group[:4]})[ \t]+(?P<{group}>(?>{value}))"
        for group in ("time", "cost", "cost_first")
    )
    sides = rf"[ \t]*(?P<at>(?ai:setup))[ \t]+{before}[ \t]*(?:{arrow})[ \t]*{after}"
    amounts = f"(?:{cost_first})?(?:{time})?(?(cost_first)|(?:{cost})?)"
    fields = rf"{amounts}|[ \t]+(?P<forbidden>(?ai:forbidden))"
    return re.compile(rf"{sides}(?=[ \t]+\w)(?:{fields})[ \t]*(?:#.*)?")


def _is_quoted(name: str) -> bool:
    return re.fullmatch(terminal_pattern("STRING"), name) is not None


def _name(written: str) -> str:
    return tidy_name(unquoted(written) if _is_quoted(written) else written)


def _rule(source: TextSource, line: int) -> SetupRule:
    found = _pattern().fullmatch(source.lines[line - 1])
    assert found

    def word(group: str) -> Word:
        text = found[group]
        return Word(_name(text), source, line, found.start(group) + 1, len(text), _is_quoted(text))

    fields = [
        Field(word(group)._replace(text=group.removesuffix("_first")), word(group))
        for group in _GROUPS[2:]
        if found[group]
    ]
    return SetupRule(word("at"), [word("before")], [word("after")], fields, [])
