"""The user's cache. Whatever is in it can be made again, so a damaged entry counts as absent."""

import os
import sys
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from bseq.formats.files.saving import write_atomically
from bseq.system import private_folder


def cache_folders() -> list[Path]:
    """Where to look, in order: the cache, then a private stand-in for a read-only home."""
    if chosen := os.environ.get("BSEQ_CACHE"):
        first = Path(chosen).absolute()
    else:
        from platformdirs import user_cache_path

        first = user_cache_path("bseq")
    return [first] if _writable(first) else [first, *_stand_in()]


def writable_cache() -> Path | None:
    return next(filter(_writable, cache_folders()), None)


def _writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        return os.access(folder, os.W_OK | os.X_OK)
    return False


def _stand_in() -> list[Path]:
    """Code is loaded from here, so nobody else may be able to write to it."""
    with suppress(OSError):
        if folder := private_folder("bseq-cache"):
            return [folder]
    return []


def _entry(folder: Path, name: str) -> Path:
    return folder / f"compiled-{sys.implementation.cache_tag}" / name


def recall(name: str) -> bytes | None:
    for folder in cache_folders():
        with suppress(OSError):
            stored = _entry(folder, name).read_bytes()
            if sha256(stored[32:]).digest() == stored[:32]:
                return stored[32:]
    return None


def remember(name: str, data: bytes) -> None:
    if folder := writable_cache():
        with suppress(OSError):
            _entry(folder, name).parent.mkdir(exist_ok=True)
            write_atomically(_entry(folder, name), sha256(data).digest() + data)
