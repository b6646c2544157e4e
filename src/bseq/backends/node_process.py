"""A run of the embedded MiniZinc, as the process that minizinc-python expects."""

from asyncio import IncompleteReadError, StreamReader

from bseq.backends.node import EmbeddedRun


class _Output(StreamReader):
    def __init__(self, run: EmbeddedRun) -> None:
        super().__init__()
        self._run = run

    async def readuntil(self, separator: object = b"\n") -> bytes:
        """It may block, since the event loop has nothing else to do."""
        if (line := next(self._run.messages, None)) is None:
            raise IncompleteReadError(b"", None)
        return line


class NodeProcess:
    # On Windows the library stops MiniZinc through a pipe with this in its name, which Node lacks.
    pid = 0

    def __init__(self, run: EmbeddedRun) -> None:
        self._run = run
        self.stdout, self.stderr = _Output(run), StreamReader()

    def terminate(self) -> None:
        self._run.stop()

    async def wait(self) -> int:
        self.stderr.feed_data(self._run.complaints.encode(errors="replace"))
        self.stderr.feed_eof()
        return int(self._run.failed)
