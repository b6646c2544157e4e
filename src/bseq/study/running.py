"""Running cells, here or on Dask, with each answer saved as it arrives."""

import json
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from threading import Event

from bseq.core.errors import BseqError, InputError
from bseq.core.words import quoted
from bseq.formats.files.saving import check_output
from bseq.study.cells import Answer, Cell, failure, run_cell

Arrivals = Iterator[tuple[Cell, Answer]]
Say = Callable[[str], None]


class Journal:
    """A line of JSON for each answer. A line cut short by a kill is passed over."""

    def __init__(self, path: Path) -> None:
        check_output(path)
        self.path = path
        self.answers: dict[str, Answer] = {}
        stored = path.read_bytes() if path.exists() else b""
        if not b'{"cell": '.startswith(stored.lstrip()[:9]):
            raise InputError(
                f"{quoted(str(path))} holds no results of a comparison", "choose another name"
            )
        for line in stored.splitlines():
            with suppress(ValueError, KeyError, TypeError):
                entry = json.loads(line)
                if entry["answer"].keys() >= Answer.__annotations__.keys():
                    self.answers[entry["cell"]] = entry["answer"]
        self._break = "\n" * (stored[-1:] not in (b"", b"\n"))

    def add(self, cell: Cell, answer: Answer) -> None:
        try:
            with self.path.open("a", encoding="utf-8") as file:
                file.write(f"{self._break}{json.dumps({'cell': cell.key, 'answer': answer})}\n")
        except OSError as error:
            raise BseqError(f"cannot write {quoted(str(self.path))}: {error.strerror}") from None
        self._break = ""


def run_cells(
    cells: Sequence[Cell],
    journal: Journal,
    tick: Callable[[], None],
    stop: Event,
    say: Say,
    workers: int = 1,
    cluster: str | None = None,
) -> list[tuple[Cell, Answer]]:
    """In the cells' order. After `stop`, those without an answer are left out."""
    answers = {cell.key: journal.answers[cell.key] for cell in cells if cell.key in journal.answers}
    for _ in answers:
        tick()
    waiting = list({cell.key: cell for cell in cells if cell.key not in answers}.values())
    arrivals = (
        _on_cluster(waiting, cluster, stop, say)
        if cluster and waiting
        else _here(waiting, workers, stop)
    )
    for cell, answer in arrivals:
        # A cell that was interrupted is no answer, and a crash gets another try next time.
        if not stop.is_set():
            answers[cell.key] = answer
            if answer["status"] != "error":
                journal.add(cell, answer)
            tick()
    return [(cell, answers[cell.key]) for cell in cells if cell.key in answers]


def _here(cells: list[Cell], workers: int, stop: Event) -> Arrivals:
    """Each thread only waits on its solver's processes."""
    pool = ThreadPoolExecutor(workers)
    try:
        futures = {pool.submit(run_cell, cell, stop): cell for cell in cells}
        while futures and not stop.is_set():
            # On Windows, Ctrl-C is heard only between waits.
            for future in wait(futures, 0.1, FIRST_COMPLETED).done:
                cell, error = futures.pop(future), future.exception()
                yield cell, failure("error", repr(error)) if error else future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _on_cluster(cells: list[Cell], address: str, stop: Event, say: Say) -> Arrivals:
    if find_spec("distributed") is None:
        raise InputError("--cluster needs Dask", 'pip install "dask[distributed]"')
    from bseq.study.cluster import run_on_cluster

    return run_on_cluster(cells, address, stop, say)
