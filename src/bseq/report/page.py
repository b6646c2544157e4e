"""A result as one HTML page that works offline."""

from functools import partial
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from bseq.core.numbers import costs_text, rounded_text
from bseq.core.problem import Problem
from bseq.core.result import Outcome
from bseq.core.schedule import Schedule, Solution
from bseq.core.words import printable
from bseq.report import dispatch, verdicts
from bseq.report.changes import calm_doubt, change_rows, change_sentences, marks_of, promise_text
from bseq.report.chart import Chart
from bseq.report.colours import class_colours
from bseq.report.day_chart import day_charts
from bseq.report.gantt import gantt_chart, stock_steps
from bseq.report.key import key_height, key_shapes
from bseq.report.lanes import has_cleans, has_several_lines
from bseq.report.loads import load_rows
from bseq.report.pictures import elements, labels
from bseq.report.work_lists import paper_moment, row_look, work_lists

_STRIPS_A_PAGE = 32


def _stock(problem: Problem, schedule: Schedule, chart: Chart) -> tuple[str, str]:
    """An SVG path in a box of 1000 by 100, and the level at its top."""
    steps = stock_steps(problem, schedule)
    peak = max(level for _, level in steps)
    moves = (
        f"H{1000 * chart.share(time):.3f}V{100 - float(100 * level / (peak or 1)):.2f}"
        for time, level in steps
    )
    return f"M0 100{''.join(moves)}H1000V100Z", problem.clock.duration(peak) + (
        "" if problem.clock.start else " time units"
    )


def _figures(outcome: Outcome, solution: Solution) -> dict[str, str]:
    problem, slots = outcome.problem, solution.schedule.slots
    figures: dict[str, str] = {"status": outcome.status}
    if problem.past and outcome.status == "optimal":
        figures["status"] += ", given what is kept"
    if solution.objectives:
        level, bounds = "", outcome.bounds
        if outcome.status != "optimal":
            level = verdicts.at_level(problem.objective, outcome.open_level)
            bounds = bounds[outcome.open_level :][:1]
        figures["cost"] = verdicts.cost_text(solution)
        figures[f"bound{level}"] = costs_text(bounds) or "none known"
        figures[f"gap{level}"] = (
            "unknown" if outcome.gap is None else verdicts.share_text(outcome.gap)
        )
    figures["jobs"] = f"{len(slots):,}"
    if any(job.due is not None for job in problem.jobs):
        late = sum(dispatch.is_late(problem.job_named[slot.job], slot.end) for slot in slots)
        figures["late"] = f"{late:,}"
    figures["class changes"] = rounded_text(solution.terms["setups"])
    if has_cleans(problem):
        figures["cleans"] = f"{len(solution.schedule.cleans):,}"
    if solution.terms["setup_time"]:
        figures["setup time"] = problem.clock.duration(solution.terms["setup_time"])
    figures["ends"] = problem.clock.moment(solution.schedule.finish)
    return figures


def _subtitle(outcome: Outcome) -> str:
    problem, span = outcome.problem, outcome.problem.clock.duration
    parts = [str(problem.objective), verdicts.provenance(outcome)]
    if problem.precision:
        parts.append(f"times rounded to {span(problem.precision)}")
    elif outcome.step:
        parts.append(f"in whole steps of {span(outcome.step)}")
    return " · ".join(parts)


def _rendered(template: str, outcome: Outcome, **names: object) -> str:
    jinja = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    jinja.filters |= {"printable": printable, "elements": elements, "labels": labels}
    return jinja.get_template(template).render(warnings=dict.fromkeys(outcome.warnings), **names)


def page_text(outcome: Outcome) -> str:
    problem, solution = outcome.problem, outcome.solution
    assert solution is not None
    schedule = solution.schedule
    chart = gantt_chart(problem, schedule, outcome.changes)
    stock, peak = _stock(problem, schedule, chart)
    changes = change_rows(outcome, partial(paper_moment, problem))
    return _rendered(
        "page.html.j2",
        outcome,
        title=verdicts.title_of(problem),
        subtitle=_subtitle(outcome),
        figures=_figures(outcome, solution),
        chart=chart,
        day_charts=day_charts(problem, schedule, _STRIPS_A_PAGE, outcome.changes),
        has_lines=has_several_lines(problem),
        key=key_shapes(chart),
        key_height=key_height(chart),
        stock=stock,
        peak=peak,
        terms=dispatch.term_rows(problem, solution),
        colours=class_colours(problem),
        rejected=schedule.rejected,
        loads=load_rows(problem, schedule),
        lists=work_lists(problem, schedule, marks_of(problem, schedule, outcome.changes)),
        promise=promise_text(outcome),
        news=[*change_sentences(outcome), *calm_doubt(outcome)],
        changes=changes,
        change_looks=[row_look(row[0]) for row in changes[1:]],
    )


def warnings_html(outcome: Outcome) -> str:
    return _rendered("warnings.html.j2", outcome)
