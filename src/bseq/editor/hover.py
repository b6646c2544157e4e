"""What the word under the cursor comes to: resolved setups with the lines behind them, or a job."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from lsprotocol import types as lsp

from bseq.core.errors import Location
from bseq.core.numbers import exact_text
from bseq.core.problem import END, START, Job, Problem, Setup
from bseq.core.setups import Pair
from bseq.core.words import counted, printable
from bseq.editor.buffer import Place
from bseq.editor.changeovers import pairs_of, statement_at
from bseq.editor.checking import Checked
from bseq.editor.definition import name_meant
from bseq.editor.pointing import Pointed, pointed_at
from bseq.editor.roles import Role
from bseq.formats.language.spelling import name_text
from bseq.report.layout import clipped, table
from bseq.report.understood import line_of, span_text

_MOST_ROWS, _QUOTED_WIDTH = 16, 100


def hover(checked: Checked, place: Place, in_markdown: bool) -> lsp.Hover | None:
    pointed = pointed_at(checked, place)
    if pointed is None or not (lines := _explained(checked, pointed)):
        return None
    text, kind = "\n".join(map(printable, lines)), lsp.MarkupKind.PlainText
    if in_markdown:
        fence = max(["``", *re.findall("`+", text)], key=len) + "`"
        text, kind = f"{fence}text\n{text}\n{fence}", lsp.MarkupKind.Markdown
    span = checked.buffer.range(*pointed.place, pointed.word.width)
    return lsp.Hover(lsp.MarkupContent(kind, text), span)


def _explained(checked: Checked, pointed: Pointed) -> list[str]:
    problem, draft = checked.problem, checked.draft
    if problem is None or draft is None:
        in_setup = any(token.type == "SETUP" for token in pointed.step.open_tokens())
        return ["Setups are resolved once the file has no errors."] if in_setup else []
    if found := statement_at(draft, pointed):
        return _setups(checked, problem, pairs_of(found[0], draft, pointed), found[1])
    name = name_meant(checked, pointed)
    if pointed.role is Role.CLASS and name in checked.names[Role.CLASS]:
        jobs = counted(len(problem.chains.get(name, ())), "job")
        setups = _setups(checked, problem, _pairs_with(name, problem))
        return [f"class {name_text(name)}: {jobs}", *[""] * bool(setups), *setups]
    if pointed.role is Role.JOB:
        own = (job for job in problem.jobs if name in (job.name, job.name.rpartition("/")[0]))
        return _shortened(_job_text(job, problem) for job in own)
    return []


def _pairs_with(name: str, problem: Problem) -> Iterator[Pair]:
    classes = [one.name for one in problem.classes]
    into = ((before, name) for before in (START, *classes))
    for pair in chain(into, ((name, after) for after in (*classes, END) if after != name)):
        if any(pair in seen.setups for seen in problem.by_line):
            yield pair


def _setups(
    checked: Checked, problem: Problem, pairs: Iterable[Pair], line: int | None = None
) -> list[str]:
    resolved = (row for pair in pairs for row in _on_lines(problem, pair, line))
    rows = list(islice(resolved, _MOST_ROWS + 1))
    shown = [[label, *_amounts(setup, problem)] for label, setup in rows]
    origins = {
        (not checked.is_own(origin), origin.file, origin.line): origin
        for _, setup in rows[:_MOST_ROWS]
        for origin in _origins(setup)
        if origin
    }
    quoted = [_quotation(origins[key], problem) for key in sorted(origins)]
    return [*_shortened(table(shown, left=3)), *[""] * bool(quoted), *quoted]


def _on_lines(problem: Problem, pair: Pair, line: int | None) -> Iterator[tuple[str, Setup]]:
    """On that line, or else in general and on each line where something else holds."""
    label = " -> ".join(map(name_text, pair))
    general = problem.setup(*pair)
    if line is None or len(problem.lines) < 2:
        own = [seen.setup(*pair) for seen in problem.by_line]
        if pair in problem.setups or general in own:
            yield label, general
    for index, name in enumerate(problem.line_names if problem.lines[1:] else ()):
        setup = problem.by_line[index].setup(*pair)
        if index == line or (line is None and setup != general):
            yield f"{label} on {name_text(name or '')}", setup


def _origins(setup: Setup) -> list[Location | None]:
    return [setup.ban_origin] if setup.forbidden else [setup.time_origin, setup.cost_origin]


def _amounts(setup: Setup, problem: Problem) -> list[str]:
    if setup.forbidden:
        return [f"forbidden{line_of(problem, setup.ban_origin)}", ""]
    time = span_text(problem.clock, setup.time) + " cleans" * setup.cleans
    return [
        f"time {time}{line_of(problem, setup.time_origin)}",
        f"cost {exact_text(setup.cost)}{line_of(problem, setup.cost_origin)}",
    ]


def _quotation(origin: Location, problem: Problem) -> str:
    text = clipped(origin.text.lstrip("\ufeff").strip(), _QUOTED_WIDTH)
    return f"{line_of(problem, origin).strip()} {text}"


def _job_text(job: Job, problem: Problem) -> str:
    clock = problem.clock
    times = zip(problem.line_names, job.times, strict=False)
    on_lines = [f"{span_text(clock, time)} on {line}" for line, time in times if time is not None]
    dates = {"release": job.release or None, "due": job.due, "deadline": job.deadline}
    parts = [
        f"class {name_text(job.job_class)}",
        f"time {' or '.join(on_lines) or span_text(clock, job.time)}",
        *(f"{key} {clock.moment(date)}" for key, date in dates.items() if date is not None),
    ]
    return f"job {name_text(job.name)}: {', '.join(parts)}"


def _shortened(lines: Iterable[str]) -> list[str]:
    first = list(islice(lines, _MOST_ROWS + 1))
    return [*first[:_MOST_ROWS], *["... bseq check --verbose shows all"] * len(first[_MOST_ROWS:])]
