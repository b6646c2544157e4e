"""Writing files so that a failure loses nothing."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from bseq.core.errors import BseqError, InputError
from bseq.core.words import quoted


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name[:100]}.{os.urandom(4).hex()}.part")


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
        partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def save(path: Path, content: str | bytes) -> None:
    try:
        write_atomically(path, content.encode() if isinstance(content, str) else content)
    except OSError as error:
        message = f"cannot write {quoted(str(path))}: {error.strerror}"
        raise BseqError(message, "any earlier file of that name is unchanged") from None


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
        if path.is_file() or not path.exists():
            probe = _beside(path.resolve())
            probe.touch(exist_ok=False)
            probe.unlink()
    except OSError as error:
        remedy = "choose a folder that exists and that you may write to"
        raise InputError(f"cannot write {name}: {error.strerror}", remedy) from None
