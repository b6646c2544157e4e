"""The examples draw no warning, and the weeks are fit to print."""

from pathlib import Path
from threading import Event

import pytest
from openpyxl import load_workbook
from support import EXAMPLES, ROOT, cli

import bseq
from bseq.core.class_order import order_matters
from bseq.core.features import warnings_for


def cells_of(path):
    return {sheet.title: list(sheet.values) for sheet in load_workbook(path)}


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.bseq")), ids=lambda path: path.name)
def test_an_example_leaves_no_doubt(path):
    problem = bseq.load(path)
    assert (warnings_for(problem), order_matters(problem)) == ([], [])


def test_init_writes_the_week_of_the_examples_and_the_tutorial(folder):
    cli("init", "--example", "week")
    text = Path("week.bseq").read_text()
    assert text == (EXAMPLES / "week.bseq").read_text()
    assert text in (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    assert cells_of("week.xlsx") == cells_of(EXAMPLES / "week.xlsx")
    assert 'did you mean "week"' in cli("init", "--example", "weak", code=2).stderr


def test_init_writes_the_bottling_plant_of_the_examples(folder):
    cli("init", "bottling", "--example", "plant")
    assert Path("bottling.bseq").read_text() == (EXAMPLES / "bottling.bseq").read_text()
    assert cells_of("bottling.xlsx") == cells_of(EXAMPLES / "bottling.xlsx")


def test_the_plant_runs_to_a_plan_that_reads_back_whole(folder):
    problem, stop = bseq.load(EXAMPLES / "bottling.bseq"), Event()
    result = bseq.solve(
        problem, stop=stop, progress=lambda now: now.objective is None or stop.set()
    )
    assert (len(result.schedule), bool(result.cleans), result.warnings) == (54, True, ())
    for name in ("plan.xlsx", "plan.csv", "plan.json"):
        result.save(name)
        review = bseq.verify(problem, name)
        assert (review.broken, review.warnings, review.given) == ((), (), result.solution)
    sheets = cells_of("plan.xlsx")
    for line in ("north", "centre", "south"):
        jobs = [row[0] for row in sheets[line][1:] if row[0] != "(clean)"]
        assert jobs == [slot.job for slot in result.schedule if slot.line == line]


def test_the_week_runs_to_a_plan_with_every_order_on_time(folder):
    problem, stop = bseq.load(EXAMPLES / "week.bseq"), Event()
    result = bseq.solve(problem, stop=stop, progress=lambda now: now.objective == 0 and stop.set())
    assert (result.objective, result.warnings) == (0, ())
    result.save("plan.xlsx")
    assert bseq.verify(problem, "plan.xlsx").given == result.solution
    header, *rows = cells_of("plan.xlsx")["Schedule"]
    *orders, totals = cells_of(EXAMPLES / "week.xlsx")["Orders"][3:]
    assert header[9:] == ("quantity", "late", "Customer", "Part")
    assert {(row[0], *row[9:]) for row in rows} == {
        (order, pieces, "no", customer, part) for order, customer, part, _, pieces, _ in orders
    }
    assert (len(rows), sum(row[9] for row in rows)) == (70, totals[4])
