"""The Python interface."""

import ast
import asyncio
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from fractions import Fraction
from threading import Event

import pandas as pd
import pytest
from support import ROOT, case

import bseq
from bseq.study.generator import generate

LAYERS = [
    *("timing", "core", "formats", "modelling", "backends", "search", "solving", "questions"),
    *("report", "study", "api", "editor", "cli"),
]


def test_a_problem_built_in_code():
    builder = bseq.ProblemBuilder().add_class("D", 1.5).add_class("E", 2 / 3)
    builder.add_job(1, "D", 6, 21).add_job(2, "D", 6, 33).add_job(3, "E", 3, 21).add_job(
        4, "E", 9, 33
    )
    builder.add_setup("*", "D", 3, 90).add_setup("start", "E", 2, 60).add_setup(["D"], "E", 1, 30)
    assert bseq.solve(builder.build()).objective == 332


def test_dates_and_attributes_in_code():
    builder = (
        bseq.ProblemBuilder().add("calendar starts 2027-03-01").add_class("A", nuts=True, shade=2)
    )
    builder.add_job("a", "A", timedelta(minutes=20), due=datetime(2027, 3, 2, 6), penalty=4)
    [job] = builder.add("setup * -> * where to.nuts and to.shade = 2 time 1").build().jobs
    assert (job.time, job.due, job.penalty) == (Fraction(1, 3), 30, 4)


def test_a_problem_from_data_frames_and_a_result_as_one():
    jobs = pd.DataFrame({"Order": [1, 2, 3, 4], "class": list("DDEE"), "time": [6, 6, 3, 9.0]})
    jobs = jobs.assign(deadline=[21, 33, 21, 33], release=[None, 0, float("nan"), pd.NA])
    times = pd.DataFrame({"D": [3, 0, 3], "E": [2, 1, 0]}, index=["start", "D", "E"])
    costs = pd.DataFrame(
        {"from": ["start", "start", "D", "E"], "to": list("DEED"), "cost": [90, 60, 30, 90]}
    )
    classes = pd.DataFrame({"class": ["D", "E"], "holding": [1.5, 2 / 3]})
    problem = bseq.from_dataframe(
        jobs, classes=classes, setup_time=times, setup_cost=costs, columns={"job": "Order"}
    )
    result = bseq.solve(problem)
    assert result.objective == 332
    assert result.to_dataframe()[["job", "end"]].values.tolist() == [
        ["3", 8],
        ["1", 17],
        ["2", 23],
        ["4", 33],
    ]
    assert "<svg" in result._repr_html_()


def test_errors_are_typed_and_located():
    with pytest.raises(bseq.InputError, match="<jobs>:3:3"):
        bseq.from_dataframe(pd.DataFrame({"job": ["a", "b"], "class": "A", "time": [1, -1]}))
    with pytest.raises(bseq.InputError, match='did you mean "gecode"'):
        bseq.solve(case("paper"), backend="geocde")
    with pytest.raises(bseq.InputError, match="no number"):
        bseq.ProblemBuilder().add_job("a", "A", "1 } class B {")
    with pytest.raises(TypeError, match="time_limit"):
        bseq.solve(case("paper"), timelimit=1)


def test_it_works_in_an_event_loop_and_in_threads_and_prints_nothing(capfd):
    async def inside_a_loop():
        return bseq.solve(case("paper"), backend="gecode").objective

    def one(name):
        return bseq.solve(
            case("paper"), case=name, backend="gecode" if name == "II" else "auto"
        ).objective

    assert asyncio.run(inside_a_loop()) == 332
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(one, ["I", "II", "III"] * 2)) == [332, 120, 149] * 2
    assert capfd.readouterr() == ("", "")


def test_progress_is_reported_and_can_stop_the_solve():
    stop, seen = Event(), []

    def progress(state):
        seen.append(state.objective)
        if len(set(seen)) > 2:
            stop.set()

    result = bseq.solve(generate(12, 300), progress=progress, stop=stop, time_limit=0)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert seen == sorted(seen, reverse=True)
    assert result.objective <= seen[-1]


def test_every_public_name_exists():
    assert all(getattr(bseq, name).__name__ == name for name in bseq.__all__)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_those_before_it(layer):
    imported = {
        node.module.split(".")[1]
        for path in (ROOT / "src" / "bseq" / layer).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("bseq.")
    }
    assert imported <= {"resources", "system", *LAYERS[: LAYERS.index(layer) + 1]}
