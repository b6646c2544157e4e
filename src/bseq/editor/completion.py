"""What may be typed at the cursor: the grammar's keywords, and the words that the checker knows."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from lsprotocol import types as lsp

from bseq.core.objective import TERMS
from bseq.core.setups import END, START
from bseq.editor.buffer import Buffer, Place
from bseq.editor.recovery import settled, step_after
from bseq.editor.roles import Role, declares_next, fields_after, leading, role_after
from bseq.editor.steps import Step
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
_NAMED = (Role.CLASS, Role.JOB, Role.LINE, Role.FILE)

Names = Mapping[Role, Iterable[str]]


class _Offer(NamedTuple):
    """A keyword has no role."""

    word: str
    role: Role | None = None


def completions(
    buffer: Buffer, place: Place, names: Names, folder: Path, in_neovim: bool
) -> lsp.CompletionList:
    line = buffer.line(place.line)
    typed = _typed(line[: place.column - 1])
    if typed is None:
        return lsp.CompletionList(is_incomplete=False, items=[])
    before, in_quotes = line[: place.column - 1 - len(typed)], typed.startswith('"')
    step = step_after(buffer, place.line, before)
    # On a new line, the statement before may have been left unfinished.
    steps = [step] if before.strip() else dict.fromkeys([step, settled(step)])
    known = {**names, Role.FILE: _tables(folder, typed.removeprefix('"'))}
    offers: dict[str, _Offer] = {}
    for offer in (offer for one in steps for offer in _offers(one, place.line, known)):
        if offer.role in _NAMED or not in_quotes:
            offers.setdefault(offer.word, offer)
    is_cut = len(offers) > _MOST_NAMES
    wanted = tidy_name(typed.removeprefix('"')).casefold() if is_cut else ""
    fitting = (offer for offer in offers.values() if wanted in offer.word.casefold())
    shown = sorted(fitting, key=lambda offer: offer.word.casefold() != wanted)[:_MOST_NAMES]
    # An editor may have closed the quotes already.
    closing = re.match(r'[^\s"]*"', line[place.column - 1 :]) if in_quotes else None
    width = len(typed) + (closing.end() if closing else 0)
    span = buffer.range(place.line, len(before) + 1, width)
    items = [_item(offer, rank, span, in_quotes) for rank, offer in enumerate(shown)]
    if in_neovim and any(" " in offer.word for offer in shown):
        items = list(_as_insertions(items, typed))
    return lsp.CompletionList(is_incomplete=is_cut, items=items)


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


def _offers(step: Step, line: int, names: Names) -> Iterator[_Offer]:
    role = None if declares_next(step) else role_after(step, line)
    if role:
        yield from (_Offer(word, role) for word in _words(role, step, names))
    lead, keywords = leading(step).type, step.keywords()
    if role is Role.CLASS and lead in ("SETUP", "TIME", "COST"):
        yield _Offer(START)
    if role is Role.CLASS and lead in ("ARROW", "TIME", "COST"):
        yield _Offer(END)
        keywords = []  # Here "time" and "cost" could only be the names of classes.
    yield from map(_Offer, keywords)


def _words(role: Role, step: Step, names: Names) -> Iterable[str]:
    match role:
        case Role.FIELD:
            return fields_after(step)
        case Role.TERM:
            return TERMS
        case Role.WEEKDAY:
            return WEEKDAYS
        case Role.OPTION:
            return OPTION_CHOICES[leading(step).lower()]
        case Role.OPERAND:
            in_setup = any(token.type == "ARROW" for token in step.open_tokens())
            attributes = names.get(Role.ATTRIBUTE, ()) if in_setup else ()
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
