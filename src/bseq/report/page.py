"""A result as one HTML page that works offline."""

from pathlib import Path

from jinja2 import Environment, StrictUndefined

from bseq.core.numbers import Number, rounded_text
from bseq.core.problem import Problem
from bseq.core.result import Outcome
from bseq.core.schedule import Schedule
from bseq.core.words import printable
from bseq.report.dispatch import dispatch_rows, term_rows
from bseq.report.gantt import colour_of, gantt_chart, stock_steps
from bseq.report.pictures import elements, key_shapes, lane_labels
from bseq.report.verdicts import cost_text, provenance


def title_of(problem: Problem) -> str:
    return printable(problem.name or (Path(problem.files[0]).stem if problem.files else "Schedule"))


def _stock(problem: Problem, schedule: Schedule, span: Number) -> tuple[str, str]:
    """An SVG path in a box of 1000 by 100, and the level at its top."""
    steps = stock_steps(problem, schedule)
    peak = max(level for _, level in steps)
    moves = (
        f"H{min(1000, float(1000 * time / span)):.3f}V{100 - float(100 * level / (peak or 1)):.2f}"
        for time, level in steps
    )
    return f"M0 100{''.join(moves)}H1000V100Z", problem.clock.duration(peak) + (
        "" if problem.clock.start else " time units"
    )


def page_text(outcome: Outcome) -> str:
    problem, solution = outcome.problem, outcome.solution
    assert solution is not None
    schedule = solution.schedule
    chart = gantt_chart(problem, schedule)
    stock, peak = _stock(problem, schedule, chart.span)
    figures: dict[str, str] = {"status": outcome.status}
    if solution.objectives:
        figures["cost"] = cost_text(solution)
        figures["bound"] = "none known" if outcome.bound is None else rounded_text(outcome.bound)
        figures["gap"] = "unknown" if outcome.gap is None else f"{outcome.gap:.1%}"
    figures["jobs"] = f"{len(schedule.slots):,}"
    figures["class changes"] = rounded_text(solution.terms["setups"])
    figures["ends"] = problem.clock.moment(schedule.finish)
    jinja = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    jinja.filters["printable"] = printable
    return jinja.from_string(Path(__file__).with_name("page.html.j2").read_text("utf-8")).render(
        title=title_of(problem),
        subtitle=f"{problem.objective} · {provenance(outcome)}",
        figures=figures,
        chart=chart,
        labels=lane_labels(chart),
        shapes=elements(chart.shapes),
        key=elements(key_shapes(chart)),
        stock=stock,
        peak=peak,
        terms=term_rows(problem, solution),
        rows=dispatch_rows(problem, solution),
        colours=colour_of(problem),
        rejected=schedule.rejected,
    )
