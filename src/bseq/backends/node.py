"""Runs of the embedded MiniZinc. A Node that has made one makes the next in half the time."""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from subprocess import PIPE, STDOUT, Popen

from bseq.backends import embedded
from bseq.backends.protocol import Link

_EXIT = b'{"type":"exit"'
# Only a Node for brief runs is kept. A long run would gain nothing by one.
_idle: list[Popen[bytes]] = []


class EmbeddedRun:
    """Starts at once, on the files in the working folder.

    Its `messages` are lines of JSON. When they end, `failed` and `complaints` say how it did.
    """

    def __init__(self, arguments: Sequence[str], link: Link, brief: bool) -> None:
        self.failed, self.complaints, self._brief = True, "", brief
        if brief and _idle and _idle[-1].poll() is None:
            self._node = _idle.pop()
        else:
            command = embedded.command(link, brief)
            self._node = Popen(command, stdin=PIPE, stdout=PIPE, stderr=STDOUT)
        assert self._node.stdin
        order = json.dumps({"folder": os.getcwd(), "args": arguments})
        # A Node that could not start leaves its reason among the messages.
        with suppress(OSError):
            self._node.stdin.write(f"{order}\n".encode())
            self._node.stdin.flush()
        self.messages = self._read()

    def _read(self) -> Iterator[bytes]:
        assert self._node.stdout
        for line in self._node.stdout:
            if not (line.startswith(b"{") and line.endswith(b"}\n")):
                self.complaints += line.decode(errors="replace")
            elif line.startswith(_EXIT):
                end = json.loads(line)
                self.failed = end["code"] != 0
                self.complaints += end["complaints"]
                break
            else:
                yield line
        if self._brief and not self.failed:
            _idle.append(self._node)
        else:
            self.stop()

    def stop(self) -> None:
        _end(self._node)


def dismiss_idle() -> None:
    """Gives back the memory that compiling took."""
    while _idle:
        _end(_idle.pop())


def _end(node: Popen[bytes]) -> None:
    with suppress(OSError), node:
        node.kill()
