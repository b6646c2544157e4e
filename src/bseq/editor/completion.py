"""What may be typed at the cursor: the grammar's keywords, and the words that the checker knows."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from functools import cache
from heapq import nsmallest
from pathlib import Path
from typing import NamedTuple

from lsprotocol import types as lsp

from bseq.core.objective import TERM_NAMES
from bseq.core.setups import END, START
from bseq.editor.buffer import Buffer, Place
from bseq.editor.recovery import settled, step_after
from bseq.editor.roles import Role, declares_next, fields_after, leading, role_after
from bseq.editor.steps import Step
from bseq.formats.checking.fields import CLASS_FIELDS, JOB_FIELDS
from bseq.formats.checking.stops import WEEKDAYS
from bseq.formats.language.parser import terminal_pattern
from bseq.formats.language.spelling import name_text
from bseq.formats.source import tidy_name
from bseq.formats.tables.opening import OPTION_CHOICES

_MOST_NAMES = 500
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm")
_KINDS: Mapping[Role | None, lsp.CompletionItemKind] = {
    Role.CLASS: lsp.CompletionItemKind.Class,
    Role.JOB: lsp.CompletionItemKind.Variable,
    Role.LINE: lsp.CompletionItemKind.Module,
    Role.FILE: lsp.CompletionItemKind.File,
    Role.FIELD: lsp.CompletionItemKind.Field,
    Role.TERM: lsp.CompletionItemKind.Function,
    Role.ATTRIBUTE: lsp.CompletionItemKind.Property,
    Role.OPERAND: lsp.CompletionItemKind.Property,
}
_COLUMNS = {"JOBS": ("job", "class", *JOB_FIELDS), "CLASSES": ("class", *CLASS_FIELDS)}
_NAMED = (Role.CLASS, Role.JOB, Role.LINE, Role.FILE)

Names = Mapping[Role, Collection[str]]
_Words = tuple[Role | None, Collection[str]]


class _Offer(NamedTuple):
    """A keyword has no role."""

    word: str
    role: Role | None


def completions(
    buffer: Buffer, place: Place, names: Names, folder: Path, in_neovim: bool
) -> lsp.CompletionList:
    line = buffer.line(place.line)
    typed = _typed(line[: place.column - 1])
    if typed is None:
        return lsp.CompletionList(is_incomplete=False, items=[])
    before, in_quotes = line[: place.column - 1 - len(typed)], typed.startswith('"')
    begun = tidy_name(typed.removeprefix('"'))
    known = {**names, Role.FILE: list(_tables(folder, begun))}
    offers: dict[str, _Offer] = {}
    is_cut = False
    for role, words in _offers(buffer, place.line, before, known):
        if role in _NAMED or not in_quotes:
            is_cut |= len(words) > _MOST_NAMES
            for word in _fitting(words, begun):
                offers.setdefault(word, _Offer(word, role))
    # An editor may have closed the quotes already.
    after = line[place.column - 1 :]
    rest = after.index('"') + 1 if in_quotes and after.count('"') % 2 else 0
    span = buffer.range(place.line, len(before) + 1, len(typed) + rest)
    items = [_item(offer, rank, span, in_quotes) for rank, offer in enumerate(offers.values())]
    if in_neovim and any(" " in word for word in offers):
        items = list(_as_insertions(items, typed))
    return lsp.CompletionList(is_incomplete=is_cut, items=items)


def _fitting(words: Collection[str], begun: str) -> Collection[str]:
    """The editor narrows a short list itself. Of a long one it gets the closest."""
    if len(words) <= _MOST_NAMES:
        return words
    wanted = begun.casefold()
    return nsmallest(_MOST_NAMES, (word for word in words if wanted in word.casefold()), key=len)


@cache
def _pieces() -> re.Pattern[str]:
    string, word = map(terminal_pattern, ("STRING", "WORD"))
    return re.compile(rf'{string}|(?P<comment>#.*)|(?P<typed>".*|{word})')


def _typed(line: str) -> str | None:
    """The start of a word, or of a name in quotes, that the line ends with. None in a comment."""
    last = next((piece for piece in _pieces().finditer(line) if piece.end() == len(line)), None)
    if last is None:
        return ""
    return None if last["comment"] else last["typed"] or ""


def _offers(buffer: Buffer, line: int, before: str, names: Names) -> Iterator[_Words]:
    step = step_after(buffer, line, before)
    yield from _offers_after(step, line, names)
    if not before.strip():
        # The statement on the line before may have been left unfinished.
        yield from _offers_after(settled(step), line, names)
    elif len(before.split()) == 1:
        # "rate" and "time" begin a statement only if the right word follows.
        ahead = step_after(buffer, line, f"{before}from").token
        yield None, ["from"] if ahead and ahead.type == "FROM" else []


def _offers_after(step: Step, line: int, names: Names) -> Iterator[_Words]:
    role = None if declares_next(step) else role_after(step, line)
    if role:
        yield role, _words(role, step, names)
    lead = leading(step).type
    if role is Role.CLASS and lead in ("SETUP", "TIME", "COST"):
        yield None, [START]
    # After an arrow, the keywords "time" and "cost" could only be the names of classes.
    leads_to = role is Role.CLASS and lead in ("ARROW", "TIME", "COST")
    yield None, [END] if leads_to else step.keywords()


def _words(role: Role, step: Step, names: Names) -> Collection[str]:
    match role:
        case Role.FIELD:
            return fields_after(step)
        case Role.TERM:
            return TERM_NAMES
        case Role.WEEKDAY:
            return WEEKDAYS
        case Role.OPTION:
            return OPTION_CHOICES[leading(step).lower()]
        case Role.COLUMN:
            return [name for one in step.open_tokens() for name in _COLUMNS.get(one.type, ())]
        case Role.OPERAND:
            in_setup = any(token.type == "ARROW" for token in step.open_tokens())
            attributes = names.get(role, ()) if in_setup else ()
            return [f"{side}.{name}" for name in attributes for side in ("from", "to")]
    return names.get(role, ())


def _tables(folder: Path, typed: str) -> Iterator[str]:
    within = typed[: typed.rfind("/") + 1]
    with suppress(OSError, ValueError):
        for path in sorted((folder / within).iterdir()):
            if path.suffix.lower() in _TABLE_SUFFIXES and not path.name.startswith(("~$", ".")):
                yield within + path.name


def _item(offer: _Offer, rank: int, span: lsp.Range, in_quotes: bool) -> lsp.CompletionItem:
    word, role = offer
    text = name_text(word, in_quotes or role is Role.FILE) if role in _NAMED else word
    return lsp.CompletionItem(
        label=word,
        kind=_KINDS.get(role, lsp.CompletionItemKind.Keyword),
        detail=role.value if role in _NAMED else None,
        sort_text=f"{rank:04}",
        filter_text=text if in_quotes else word,
        text_edit=lsp.TextEdit(span, text),
    )


def _as_insertions(items: list[lsp.CompletionItem], typed: str) -> Iterator[lsp.CompletionItem]:
    """Neovim cuts an edit at its first space. An insertion replaces just the last letters typed."""
    kept = re.sub(r"\w+$", "", typed)
    for item in items:
        if item.text_edit and item.text_edit.new_text.startswith(kept):
            item.insert_text, item.text_edit = item.text_edit.new_text[len(kept) :], None
            item.filter_text = item.insert_text if kept else item.label
            yield item
