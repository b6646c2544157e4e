"""A file that is open in the editor, checked in the background whenever it or a table changes."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from threading import Thread
from time import monotonic
from typing import TypeVar

from bseq.editor.buffer import Buffer
from bseq.editor.checking import Checked, check, failed
from bseq.editor.completion import Names

# All in seconds: the pause in typing that starts a check, and how often the tables are looked at.
_PAUSE, _WATCH = 0.2, 1.0
# Where checks have been quick, completion waits at most so long for the names in the latest text.
_QUICK, _PATIENCE = 1.0, 5.0

_Result = TypeVar("_Result")


async def in_background(work: Callable[..., _Result], *arguments: object) -> _Result:
    """Unlike a pool's thread, this one does not keep the server from ending."""
    outcome: Future[_Result] = Future()
    outcome.set_running_or_notify_cancel()

    def run() -> None:
        try:
            outcome.set_result(work(*arguments))
        except Exception as error:
            outcome.set_exception(error)

    Thread(target=run, daemon=True).start()
    return await asyncio.wrap_future(outcome)


class OpenFile:
    """One check runs at a time, and `publish` gets only those of the latest text."""

    def __init__(
        self, path: Path, buffer: Buffer, version: int, publish: Callable[[Checked, int], None]
    ) -> None:
        self.path, self.buffer, self.version = path, buffer, version
        self._publish = publish
        self._checked = Checked(buffer, path)
        self._names: Names = {}
        self._seconds_a_check = 0.0
        self._changed, self._is_checked = asyncio.Event(), asyncio.Event()
        self._following = asyncio.create_task(self._follow())

    def change(self, buffer: Buffer, version: int) -> None:
        self.buffer, self.version = buffer, version
        self._is_checked.clear()
        self._changed.set()

    def close(self) -> None:
        self._following.cancel()
        self._is_checked.set()

    async def checked(self) -> Checked:
        await self._is_checked.wait()
        return self._checked

    async def names(self) -> tuple[Names, bool]:
        """And whether they are up to date. Where a check is slow, those of the last will do."""
        if self._seconds_a_check < _QUICK:
            await _until(self._is_checked, _PATIENCE)
        return self._names, self._is_checked.is_set()

    async def _follow(self) -> None:
        while True:
            await self._check()
            while not await _until(self._changed, _WATCH):
                if await in_background(self._checked.tables_have_changed):
                    self.change(self.buffer, self.version)
            self._changed.clear()
            # A quick check costs less than the wait would.
            while await _until(self._changed, min(_PAUSE, self._seconds_a_check)):
                self._changed.clear()

    async def _check(self) -> None:
        buffer, began = self.buffer, monotonic()
        try:
            self._checked = await in_background(check, buffer, self.path)
        except Exception as error:
            self._checked = failed(buffer, self.path, error)
        self._seconds_a_check = monotonic() - began
        self._names = self._checked.names or self._names
        if not self._changed.is_set():
            self._publish(self._checked, self.version)
            self._is_checked.set()


async def _until(event: asyncio.Event, seconds: float) -> bool:
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()
    return event.is_set()
