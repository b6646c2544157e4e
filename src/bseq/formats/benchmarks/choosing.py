"""Which format a benchmark file has: by `--from`, or by its suffix and its first lines."""

import re
from collections.abc import Callable
from itertools import islice
from pathlib import Path

from bseq.core.errors import Fault, InputError
from bseq.core.numbers import Number
from bseq.core.problem import Problem
from bseq.core.words import quoted, suggestion
from bseq.formats.benchmarks.due_dates import read_cdd, read_oas, read_wtsds
from bseq.formats.benchmarks.parallel import read_upmsp
from bseq.formats.benchmarks.paths import read_atsp, read_galvanizing, read_sop
from bseq.formats.benchmarks.pigment import read_dzn, read_psp
from bseq.formats.benchmarks.time_windows import read_tsptw
from bseq.formats.source import TextSource, Word
from bseq.formats.values import number

_READERS: dict[str, Callable[..., Problem]] = {
    "psp": read_psp,
    "dzn": read_dzn,
    "wtsds": read_wtsds,
    "tsptw": read_tsptw,
    "atsp": read_atsp,
    "sop": read_sop,
    "galvanizing": read_galvanizing,
    "cdd": read_cdd,
    "oas": read_oas,
    "upmsp": read_upmsp,
}
_SETTINGS = {"cdd": ("k", "h")}
_BY_SUFFIX = {".psp": "psp", ".dzn": "dzn", ".instance": "wtsds", ".tw": "tsptw"}
_TSPLIB_HEADER = re.compile(r"(NAME|TYPE|COMMENT|DIMENSION)\s*:", re.I)


def read_benchmark(text: str, path: Path, stated: str | None) -> Problem | None:
    """None for a file that begins like no benchmark: it is read as .bseq."""
    source = TextSource(str(path), text)
    if stated := stated or _BY_SUFFIX.get(path.suffix.lower()):
        kind, settings = _parsed(stated)
        return _READERS[kind](source, **settings)
    if (guess := _by_content(source, text, path.suffix.lower())) is None:
        return None
    try:
        return _READERS[guess](source)
    except InputError as error:
        note = Fault(f"the file was read as {guess}; --from names another format", severity="note")
        raise InputError([*error.faults, note]) from None


def _by_content(source: TextSource, text: str, suffix: str) -> str | None:
    lines = (line.partition("#")[0].strip() for line in source.lines)
    first, second, *_ = *islice(filter(None, lines), 2), "", ""
    if _TSPLIB_HEADER.match(first):
        typed = re.search(r"^[ \t]*TYPE\s*:\s*(\w+)", text, re.I | re.M)
        return "sop" if (typed[1].lower() if typed else suffix[1:]) == "sop" else "atsp"
    if not re.match(r"""-?\d|[^\s"';]*;-?\d""", first):
        return None
    if suffix != ".txt":
        return suffix[1:]
    if ";" in first or "," in first:
        return "galvanizing" if ";" in first else "oas"
    if len(first.split()) > 1 and "SSD" in map(str.strip, source.lines):
        return "upmsp"
    return "cdd" if len(first.split()) == len(second.split()) == 1 else "tsptw"


def _parsed(stated: str) -> tuple[str, dict[str, Number]]:
    """A format's name, and the settings after it, as in `cdd:k=1,h=0.2`."""
    kind, _, rest = stated.partition(":")
    if kind not in _READERS:
        raise InputError(f"there is no format {quoted(kind)}", suggestion(kind, _READERS))
    source, settings = TextSource("--from", stated), {}
    for part in re.compile(r"[^,\s][^,]*").finditer(stated, len(stated) - len(rest)):
        name, _, value = (side.strip() for side in part[0].partition("="))
        word = Word(value, source, 1, part.start() + 1, len(part[0]))
        if kind not in _SETTINGS:
            raise word.error(f"the format {kind} takes no settings", f"write --from {kind}")
        if name not in _SETTINGS[kind] or name in settings:
            message = f"the setting {quoted(name)} is unknown or repeated"
            raise word.error(message, "write --from cdd:k=1,h=0.2")
        settings[name] = number(word)
    return kind, settings
