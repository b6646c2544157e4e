"""The one place where files become text."""

import codecs
import re
from pathlib import Path

from bseq.core import limits
from bseq.core.errors import Fault, InputError, Location
from bseq.core.words import nearest, printable, quoted
from bseq.system import is_locked

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 932, 936, 949, 950, 874, 850)]
# Runs of accented letters, or signs inside words, are what other alphabets look like in cp1252.
_NOT_WESTERN = (
    r"[\u00c0-\u00ff\u0192]{4}|[\ufffd\u0192\u00a4\u00a6\u00a8\u00ac\u00af\u00b8]"
    r"|[^\W\d][\u00a3\u00a5\u00b1\u00b3\u00b9\u00bc\u00be\u00bf\u2020\u2021\u2030][^\W\d]"
    r"|[\u00a3\u00a5\u00b3][a-z\u00e0-\u00ff]{2}"
)


def read_bytes(path: Path, named_at: Location | None = None) -> bytes:
    at = named_at or Location(str(path))
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"there is no file {quoted(path.name)}", _look_around(path), at) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        message = f"cannot read {quoted(str(path))}: {reason}"
        remedy = "name a file that you may read"
        if isinstance(error, PermissionError) and is_locked(path):
            remedy = "close it in the program that has it open"
        raise InputError(message, remedy, at) from None
    if len(data) > limits.FILE_BYTES:
        message = f"{quoted(path.name)} is over the limit of {limits.FILE_BYTES >> 20} MiB"
        raise InputError(message, "split the problem into shorter periods", at)
    return data


def _look_around(path: Path) -> str:
    try:
        close = nearest(path.name, (entry.name for entry in path.parent.iterdir()))
    except OSError:
        close = None
    return f"did you mean {quoted(close)}?" if close else f"looked in {quoted(str(path.parent))}"


def read_text(path: Path, warnings: list[Fault]) -> str:
    return decode(read_bytes(path), str(path), warnings)


def decode(data: bytes, file: str, warnings: list[Fault], encoding: str | None = None) -> str:
    """The text, with `\\n` for every line end. An inferred code page draws a warning."""
    encoding = _marked_encoding(data) or encoding
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        before = unix_lines(data[: error.start].decode(encoding or "utf-8", "replace"))
        at = Location(file, before.count("\n") + 1, len(before) - before.rfind("\n"))
        page = None if encoding or _mostly_utf8(data) else _code_page(data)
        if page is None:
            message = f"this is not {encoding or 'UTF-8'} text"
            raise InputError(message, "save the file as UTF-8", at) from None
        text = data.decode(page, "replace")
        sample = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text[max(0, error.start - 20) :])
        message = (
            f"the file is not UTF-8; read as {page} it has {quoted(sample[0] if sample else '')}"
        )
        remedy = 'if that is wrong, save it as UTF-8; a table also takes: encoding "cp1250"'
        warnings.append(Fault(message, at, remedy, "warning"))
    text = unix_lines(text.lstrip("\ufeff").rstrip("\x1a"))
    if (nul := text.find("\0")) >= 0:
        at = Location(file, text.count("\n", 0, nul) + 1, nul - text.rfind("\n", 0, nul))
        raise InputError(f"{printable(file)} is not a text file", "save it as UTF-8 text", at)
    return text


def unix_lines(text: str) -> str:
    if "\r" not in text:
        return text
    return re.sub(r"\r+\n|\r", "\n", text) if "\r\r\r" not in text else text.replace("\r", "\n")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, rest, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 3 and rest.count(0) < len(rest) / 20:
            return encoding
    return None


def _mostly_utf8(data: bytes) -> bool:
    """Then it is a damaged or a mixed file, and no code page would read it right."""
    text = data.decode("utf-8", "replace")
    unsound = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - unsound >= unsound


def _code_page(data: bytes) -> str | None:
    # Detectors mistake short Western text for its neighbours, so ask one only on doubt.
    western = data.decode("cp1252", "replace")
    if not re.search(_NOT_WESTERN, western):
        return "cp1252"
    from charset_normalizer import from_bytes

    sample = b"\n".join(line for line in data[:200_000].splitlines() if not line.isascii())
    best = from_bytes(sample, cp_isolation=_OTHER_CODE_PAGES).best()
    page = best.encoding if best else "cp1252"
    return None if "\ufffd" in data.decode(page, "replace") else page
