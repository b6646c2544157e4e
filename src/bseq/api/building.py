"""Ways to a checked problem: a file, text or data frames."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from bseq.core.problem import Problem
from bseq.formats.language.spelling import name_text
from bseq.formats.reading import parse_problem, read_problem
from bseq.formats.tables.typed import frame_sheet

if TYPE_CHECKING:
    from pandas import DataFrame


def load(path: str | PathLike[str], format: str | None = None) -> Problem:
    """Read a .bseq file, with the tables that it names, or a benchmark file.

    `format` is what `--from` takes, such as "cdd:k=1,h=0.2".
    """
    return read_problem(Path(path), format)


def parse(text: str, folder: str | PathLike[str] = ".") -> Problem:
    """Read the text of a .bseq file. Its tables are looked for in `folder`."""
    return parse_problem(text, folder=Path(folder))


def from_dataframe(
    jobs: "DataFrame",
    rules: str = "",
    *,
    classes: "DataFrame | None" = None,
    setup_time: "DataFrame | None" = None,
    setup_cost: "DataFrame | None" = None,
    rate: "DataFrame | None" = None,
    time: "DataFrame | None" = None,
    columns: Mapping[str, str] | None = None,
) -> Problem:
    """The frames are read as tables are. `rules` is the rest of the problem, as .bseq text.

    `rate` and `time` are by line. `columns` maps fields to the jobs' own column names.
    """
    matrices = {"setup time": setup_time, "setup cost": setup_cost, "rate": rate, "time": time}
    sheets, statements = {}, []
    for kind, frame in {**matrices, "classes": classes, "jobs": jobs}.items():
        if frame is not None:
            # A matrix has its row labels in the index.
            labelled = kind in matrices and type(frame.index).__name__ != "RangeIndex"
            named = kind in ("rate", "time") and frame.index.name is not None
            if labelled and not named and "to" not in frame.columns and frame.index.nlevels == 1:
                frame = frame.rename_axis(" ")
            sheets[f"<{kind}>"] = frame_sheet(frame, f"<{kind}>")
            statements.append(f'{kind} from "<{kind}>"')
    if columns:
        statements.append(
            "columns " + ", ".join(f"{f} = {name_text(c)}" for f, c in columns.items())
        )
    # On one line with the rules' first, so that errors keep their line numbers.
    return parse_problem(" ".join([*statements, rules]), "<rules>", sheets=sheets)
