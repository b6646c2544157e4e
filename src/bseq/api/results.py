"""What the Python interface returns."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bseq.core.errors import Fault, InputError
from bseq.core.numbers import Number
from bseq.core.result import Listing, Outcome
from bseq.core.schedule import Clean, Slot, Teardown
from bseq.core.words import counted, printable
from bseq.formats.files.saving import save
from bseq.report.documents import listing_document, outcome_document
from bseq.report.outputs import check_outputs, content
from bseq.report.verdicts import headline

if TYPE_CHECKING:
    from pandas import DataFrame

_NOTEBOOK_ROWS = 30


def _save(result: Outcome | Listing, outcome: Outcome, path: Path) -> None:
    check_outputs([path], outcome.problem.files)
    if (data := content(result, path.suffix)) is None:
        raise InputError(
            f"there is no schedule to save as {path.suffix}", "only .json holds a status"
        )
    save(path, data)


def _doubts(outcome: Outcome) -> str:
    return f"; {counted(len(outcome.warnings), 'warning')}" if outcome.warnings else ""


@dataclass(frozen=True, repr=False)
class Result(Outcome):
    """Numbers are exact: `int` or `Fraction`. Times count from 0, in hours under a calendar."""

    @property
    def schedule(self) -> tuple[Slot, ...]:
        return self.solution.schedule.slots if self.solution else ()

    @property
    def cleans(self) -> tuple[Clean, ...]:
        return self.solution.schedule.cleans if self.solution else ()

    @property
    def teardowns(self) -> tuple[Teardown, ...]:
        return self.solution.schedule.teardowns if self.solution else ()

    @property
    def rejected(self) -> tuple[str, ...]:
        return self.solution.schedule.rejected if self.solution else ()

    @property
    def terms(self) -> Mapping[str, Number]:
        """Every term, whether or not the objective counts it."""
        return self.solution.terms if self.solution else {}

    @property
    def objectives(self) -> tuple[Number, ...]:
        return self.solution.objectives if self.solution else ()

    def to_dict(self) -> dict[str, Any]:
        """As `bseq run --json` prints it."""
        return outcome_document(self)

    def to_dataframe(self) -> "DataFrame":
        """A row for each job, as in the CSV. It needs pandas."""
        from pandas import DataFrame

        from bseq.report.tables import schedule_rows

        header, *rows = schedule_rows(self.problem, self.solution, self.changes)
        return DataFrame(rows, columns=list(map(str, header)))

    def save(self, path: str | PathLike[str]) -> None:
        """As .json, .csv, .xlsx, .svg, .png or .html, by the extension."""
        _save(self, self, Path(path))

    def __repr__(self) -> str:
        return f"<Result {headline(self)}{_doubts(self)}>"

    def _repr_html_(self) -> str:
        from bseq.report.changes import marks_of
        from bseq.report.dispatch import (
            change_columns,
            dispatch_rows,
            line_columns,
            own_columns,
            with_columns,
        )
        from bseq.report.lanes import turns_of
        from bseq.report.page import warnings_html

        if self.solution is None:
            return f"<p>{escape(headline(self))}</p>{warnings_html(self)}"
        problem, turns = self.problem, turns_of(self.problem, self.solution.schedule)
        changes = change_columns(turns, marks_of(problem, self.solution.schedule, self.changes))
        further = [*line_columns(problem, turns), *changes, *own_columns(problem, turns)]
        rows = with_columns(dispatch_rows(problem, turns), further)
        cells = (
            "".join(f"<td>{escape(printable(cell))}</td>" for cell in row)
            for row in rows[: _NOTEBOOK_ROWS + 1]
        )
        more = f"<p>to_dataframe() has all {len(self.schedule):,} jobs</p>" * (
            len(rows) > _NOTEBOOK_ROWS + 1
        )
        chart = (content(self, ".svg") or b"").decode()
        body = "".join(f"<tr>{row}</tr>" for row in cells)
        figure = f'<div style="overflow-x: auto">{chart}</div>'
        return f"{warnings_html(self)}{figure}<table>{body}</table>{more}"


def result_of(outcome: Outcome) -> Result:
    return Result(**vars(outcome))


@dataclass(frozen=True, repr=False)
class Solutions(Listing):
    """Several results, in order. `complete` says whether these are all."""

    @property
    def warnings(self) -> tuple[Fault, ...]:
        return self.outcome.warnings

    def __len__(self) -> int:
        return len(self.solutions)

    def __getitem__(self, index: int) -> Result:
        one = replace(self.outcome, solution=self.solutions[index], status="feasible")
        changes = self.changes[index] if self.changes else None
        return result_of(replace(one, bound=None, later_bounds=(), changes=changes))

    def to_dict(self) -> dict[str, Any]:
        return listing_document(self)

    def save(self, path: str | PathLike[str]) -> None:
        _save(self, self.outcome, Path(path))

    def __repr__(self) -> str:
        state = "complete" if self.complete else "incomplete"
        return f"<Solutions: {len(self)}, {state}{_doubts(self.outcome)}>"
