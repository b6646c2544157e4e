"""No claim is false: not between the steps of the grid, nor beyond the horizon."""

from dataclasses import replace
from fractions import Fraction

import pytest
from exhaustive import optimum
from support import FACTOR, case

import bseq
from bseq.core.class_order import order_doubts, order_matters
from bseq.core.objective import TERMS
from bseq.formats.language.writing import problem_text
from bseq.study.samples import corner_problem

pytestmark = pytest.mark.usefixtures("standby")
PAUSE = """class A { job a time 20 due 200 earliness 5 tardiness 1 pausable }
downtime 100 to 200  minimize earliness + tardiness"""
BETWEEN_STEPS = """class A { job a time 1 deadline 10 earliness 2 }
require earliness <= 1  require 2*flow_time <= 19  minimize earliness"""
RUSH = "class White { job rush time 2 due 2 tardiness 100  job stock time 2 deadline 100 }"


def messages(result):
    return " ".join(f"{fault.message} {fault.remedy}" for fault in result.warnings)


@pytest.mark.parametrize("seed", range(70 * FACTOR))
def test_auto_holds_on_a_finer_grid_and_its_result_verifies(folder, seed):
    problem = replace(corner_problem(seed, TERMS), date_order_stated=True)
    result, shown = bseq.solve(problem, time_limit=100), problem_text(problem)
    truth = optimum(problem, step=result.step) if result.step else optimum(problem, finer=2)
    assert result.status == ("infeasible" if truth is None else "optimal"), shown
    assert result.objectives == result.bounds == (truth or ()), shown
    assert bool(result.step) == ("whole steps" in messages(result))
    if result.schedule:
        result.save(path := f"plan.{('json', 'csv', 'xlsx')[seed % 3]}")
        for plan in (result, path):
            review = bseq.verify(problem, plan)
            assert (review.broken, review.given.objectives) == ((), truth), shown


def test_a_paused_job_ends_one_whole_step_after_the_stop():
    result = bseq.solve(bseq.parse(PAUSE))
    assert (result.status, result.objective, result.step) == ("optimal", 1, 1)
    assert "whole steps of 1 only" in messages(result)


def test_infeasible_on_whole_steps_says_so_and_a_precision_looks_closer():
    problem = bseq.parse(BETWEEN_STEPS)
    result = bseq.solve(problem)
    assert (result.status, result.step) == ("infeasible", 1)
    assert "whole steps of 1 only" in messages(result)
    closer = bseq.solve(replace(problem, precision=Fraction(1, 10)))
    assert (closer.objective, closer.warnings) == (1, ())


@pytest.mark.parametrize("backend", ["auto", "gecode"])
def test_a_job_of_length_0_waits_for_the_end_of_a_stop(backend):
    problem = bseq.parse("class A { job a time 0 release 5 } downtime 3 to 10 minimize makespan")
    assert bseq.solve(problem, backend=backend).objective == 10


@pytest.mark.parametrize("backend", ["auto", "gecode"])
def test_flow_time_counts_from_a_release_before_the_start(backend):
    problem = bseq.parse("class A { job a time 1 } minimize flow_time")
    problem = replace(problem, jobs=(replace(problem.jobs[0], release=-672),))
    assert bseq.solve(problem, backend=backend).objective == 673
    assert bseq.solve(problem, model="conceptual", objective="makespan").objective == 1


def test_verify_lets_the_teardown_wait_for_a_later_shift():
    text = "class A { job a time 2 } setup A -> end time 5 downtime 6 to 8 minimize makespan"
    problem = bseq.parse(text)
    review = bseq.verify(problem, bseq.solve(problem))
    assert (review.broken, review.given.objective) == ((), 13)


def test_the_gap_is_that_of_the_first_open_level():
    problem = bseq.parse(problem_text(case("recipe-5x50-A2-L")))
    result = bseq.solve(problem, objective="setups then earliness", time_limit=0.01)
    open_first = replace(result, bound=1, later_bounds=(0,))
    assert open_first.gap == pytest.approx(1 - 1 / result.objectives[0])
    half = Fraction(result.objectives[1], 2)
    open_second = replace(result, bound=result.objectives[0], later_bounds=(half,))
    assert (open_second.open_level, open_second.gap) == (1, 0.5)


def test_the_saving_is_that_of_the_first_level_that_differs():
    review = bseq.verify(case("paper"), "1,3,2,4", True, objective="rejection then setup_cost")
    assert (review.given.objectives, review.saving_level, review.saving) == ((0, 240), 1, 120)


def test_run_says_what_the_date_order_cost():
    result = bseq.solve(bseq.parse(f"{RUSH} minimize tardiness"))
    assert (result.status, result.objective) == ("optimal", 200)
    assert 'under "order free" the cost is 0, not 200' in messages(result)


def test_run_says_that_the_date_order_leaves_no_schedule():
    text = "class A { job x time 2 release 10 deadline 13  job y time 5 deadline 14 }"
    result = bseq.solve(bseq.parse(f"{text} minimize makespan"))
    assert result.status == "infeasible"
    assert 'under "order free" there is a schedule, and the cost is 12' in messages(result)


def test_verify_says_that_only_the_date_order_is_broken():
    review = bseq.verify(bseq.parse(f"{RUSH} minimize tardiness"), ["rush", "stock"])
    assert 'under "order free" this schedule is valid, at cost 0' in messages(review)


def test_a_stated_or_harmless_date_order_draws_no_warning():
    rush = bseq.parse(f"{RUSH} minimize tardiness")
    assert "due sooner" in order_doubts(rush)[0].message
    assert bseq.solve(replace(rush, date_order_stated=True)).warnings == ()
    assert bseq.solve(replace(case("paper"), date_order_stated=False)).warnings == ()


def test_an_order_that_is_called_harmless_is():
    harmless = 0
    for seed in range(400 * FACTOR):
        problem = replace(corner_problem(seed, TERMS), free_order=False, downtime=())
        jobs = [replace(job, job_class="A", time=problem.jobs[0].time) for job in problem.jobs]
        problem = replace(problem, jobs=tuple(jobs))
        if len(jobs) > 1 and not order_matters(problem):
            harmless += 1
            free = replace(problem, free_order=True)
            assert optimum(problem, finer=2) == optimum(free, finer=2), problem_text(problem)
    assert harmless > 10


def test_lateness_without_due_dates_draws_a_warning():
    result = bseq.solve(bseq.parse("class A { job a time 1 } minimize tardiness"))
    assert "no job has a due date" in messages(result)
