"""Writing files so that a failure loses nothing."""

import errno
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path
from time import sleep

from bseq.core.errors import BseqError, InputError
from bseq.core.words import quoted
from bseq.system import is_locked

# A virus scanner or a synchronised folder holds a file for a moment; Excel holds it for good.
_PAUSES = (0.02, 0.08, 0.3)


class LockedError(OSError):
    """The folder can be written to, but the file in it cannot be replaced."""


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name[:100]}.{os.urandom(4).hex()}.part")


def _soon(succeeds: Callable[[], bool]) -> bool:
    for pause in _PAUSES:
        if succeeds():
            return True
        sleep(pause)
    return succeeds()


def _replaced(path: Path, by: Path) -> bool:
    try:
        by.replace(path)
    except OSError as error:
        if isinstance(error, PermissionError) or error.errno == errno.EBUSY:
            return False
        raise
    return True


def write_atomically(path: Path, data: bytes) -> None:
    """A reader sees the old file or the new one, never a part."""
    if path.exists() and not path.is_file():
        path.write_bytes(data)  # A device or a pipe must not be replaced.
        return
    path = path.resolve()
    partial = _beside(path)
    try:
        with partial.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            partial.chmod(path.stat().st_mode)
        if not _soon(lambda: _replaced(path, partial)):
            raise LockedError(errno.EBUSY, "another program has it open, or it is locked")
    finally:
        with suppress(OSError):
            partial.unlink()


def _write_under_free_name(path: Path, data: bytes) -> Path:
    number = next(n for n in count(2) if not os.path.lexists(_numbered(path, n)))
    write_atomically(_numbered(path, number), data)
    return _numbered(path, number)


def _numbered(path: Path, number: int) -> Path:
    return path.with_stem(f"{path.stem}-{number}")


def save(path: Path, content: str | bytes) -> None:
    """If the file is locked, the content goes beside it, and the error says where."""
    data = content.encode() if isinstance(content, str) else content
    failure = f"cannot write {quoted(str(path))}"
    try:
        try:
            write_atomically(path, data)
        except LockedError as error:
            remedy = f"saved as {quoted(_write_under_free_name(path, data).name)} beside it instead"
            raise BseqError(f"{failure}: {error.strerror}", remedy) from None
    except OSError as error:
        remedy = "any earlier file of that name is unchanged"
        raise BseqError(f"{failure}: {error.strerror}", remedy) from None


def check_output(path: Path, inputs: Iterable[str | Path] = ()) -> None:
    """Fail now, rather than after the work, if the file cannot or must not be written."""
    name = quoted(str(path))
    try:
        if path.exists():
            if any(Path(one).exists() and path.samefile(one) for one in inputs):
                raise InputError(f"{name} is an input, and would be lost", "choose another name")
            if path.is_dir():
                raise InputError(f"{name} is a folder", "name a file in it")
            if not os.access(path, os.W_OK):
                raise InputError(f"{name} is read-only", "choose another name")
            if path.is_file() and not _soon(lambda: not is_locked(path)):
                remedy = "close it there, or choose another name"
                raise InputError(f"{name} is open in another program", remedy)
        if path.is_file() or not path.exists():
            probe = _beside(path.resolve())
            probe.touch(exist_ok=False)
            probe.unlink()
    except OSError as error:
        remedy = "choose a folder that exists and that you may write to"
        raise InputError(f"cannot write {name}: {error.strerror}", remedy) from None
