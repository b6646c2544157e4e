"""All that the checker makes of one version of a buffer."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from bseq.core.class_order import order_doubts
from bseq.core.errors import Fault, InputError, Location
from bseq.core.features import warnings_for
from bseq.core.problem import Problem
from bseq.editor.buffer import Buffer
from bseq.editor.recovery import mended
from bseq.editor.roles import Role
from bseq.formats.draft import Draft, JobDraft
from bseq.formats.language.statements import draft_of
from bseq.formats.reading import problem_of
from bseq.formats.source import Findings, Word
from bseq.formats.tables.opening import table_path

# Mending takes about a second for this many characters, and the next check waits for it.
_MOST_MENDED = 300_000

Stamp = tuple[int, int] | None


@dataclass(eq=False, repr=False)
class Checked:
    """Without errors it has a `problem`. Its `draft` holds as much of the text as parses."""

    buffer: Buffer
    path: Path
    faults: list[Fault] = field(default_factory=list)
    problem: Problem | None = None
    draft: Draft | None = None
    # The word that declares each class, job and line, and the first that names each attribute.
    names: dict[Role, dict[str, Word]] = field(default_factory=dict)
    named_at: dict[str, Word] = field(default_factory=dict)
    stamps: dict[Path, Stamp] = field(default_factory=dict)

    def is_own(self, location: Location) -> bool:
        return location.file == str(self.path)

    def statement_reading(self, file: str) -> Word | None:
        """The path in the statement that reads a table, which may be `book.xlsx[Orders]`."""
        books = (word for book, word in self.named_at.items() if file.startswith(f"{book}["))
        return self.named_at.get(file) or next(books, None)

    def tables_have_changed(self) -> bool:
        return any(_stamp(path) != stamp for path, stamp in self.stamps.items())


def check(buffer: Buffer, path: Path) -> Checked:
    """Its faults are those of `bseq check`."""
    checked = Checked(buffer, path)
    try:
        problem = checked.problem = _read(buffer.text, checked)
        checked.faults = [*warnings_for(problem), *order_doubts(problem), *_remarks(problem)]
    except InputError as error:
        checked.faults = list(error.faults)
    if checked.draft is None and len(buffer.text) <= _MOST_MENDED:
        with suppress(InputError):
            _read(mended(buffer.text), checked)
    if checked.draft:
        checked.names = _names(checked.draft, checked.problem)
    return checked


def failed(buffer: Buffer, path: Path, error: Exception) -> Checked:
    message = f"bseq failed: {type(error).__name__}: {error}"
    return Checked(buffer, path, [Fault(message, remedy="BSEQ_DEBUG=1 bseq check shows where")])


def _read(text: str, checked: Checked) -> Problem:
    file, folder = str(checked.path), checked.path.parent
    findings = Findings(named_at=checked.named_at)
    draft = checked.draft = draft_of(text, file, findings)
    tables = (table_path(folder, source.path.text) for source in draft.tables)
    checked.stamps = {table: _stamp(table) for table in tables}
    return problem_of(draft, folder, findings, [file])


def _stamp(path: Path) -> Stamp:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size


def _remarks(problem: Problem) -> list[Fault]:
    return [
        Fault(remark, Location(reading.file, line=0), severity="note")
        for reading in problem.tables
        for remark in reading.remarks
    ]


def _names(draft: Draft, problem: Problem | None) -> dict[Role, dict[str, Word]]:
    orders = [job for job in draft.jobs if isinstance(job, JobDraft)]
    jobs = _by_text(job.name for job in orders)
    of_classes = _by_text(key for one in draft.classes for key, _ in one.attributes)
    of_jobs = _by_text(key for job in orders for key, _ in job.attributes)
    for job in problem.jobs if problem else ():
        # A lot, such as a/2, is declared by its order.
        if job.name not in jobs and (order := jobs.get(job.name.rpartition("/")[0])):
            jobs[job.name] = order
    return {
        Role.CLASS: _by_text(one.name for one in draft.classes),
        Role.JOB: jobs,
        Role.LINE: _by_text(line.name for line in draft.lines),
        Role.ATTRIBUTE: of_jobs | of_classes,
        Role.OPERAND: of_classes,
    }


def _by_text(words: Iterable[Word]) -> dict[str, Word]:
    first: dict[str, Word] = {}
    for word in words:
        first.setdefault(word.text, word)
    return first
