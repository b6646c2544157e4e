"""The Lagrangian bound: never above the truth, however its network is cut down, and strong."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from exhaustive import optimum
from support import FACTOR, ONE_LINE_FEATURES, Link, case

import bseq
from bseq.backends.protocol import Bound, Exhausted, Found
from bseq.core.evaluate import evaluate
from bseq.core.objective import TERMS, Objective
from bseq.core.problem import Cap
from bseq.core.task import Task
from bseq.formats.language.writing import problem_text
from bseq.modelling.scaling import Scaled
from bseq.search.arrays import as_arrays
from bseq.search.prices.dual import Dual
from bseq.search.prices.grid import Grid
from bseq.search.prices.pricing import Pricing
from bseq.search.prices.sizing import Sizes
from bseq.solving.pricing import paths_are_schedules
from bseq.study.generator import generate
from bseq.study.samples import corner_problem, sample_problem
from bseq.timing.plan import lane_by_ends, lane_from_mirror

SIZES = {
    "whole": Sizes(),
    "banded": Sizes(few_cells=0, most_paths=4),
    "cramped": Sizes(few_cells=0, most_cells=20),
    "coarse": Sizes(most_nodes=60),
    "refined": Sizes(few_cells=0, path_seconds=1e-9, steps_per_job=1),
}
NO_LISTING = Sizes(most_paths=2)


def first_level(problem):
    return Task(problem, problem.objective.levels[0])


def bound_of(task, sizes=SIZES["whole"], work=0.3):
    """None if it finds that there is no schedule."""
    scaled, link = Scaled(task, coarse=True), Link()
    Pricing(scaled.facing(task.runs_backward), link, sizes).run(0, tables=False, work=work)
    if Exhausted(None) in link.events:
        return None
    assert all(isinstance(event, Bound) for event in link.events)
    return link.events[-1].cost * scaled.unit


def small_problem(seed):
    problem = (
        corner_problem(seed, TERMS)
        if seed % 3 == 0
        else sample_problem(seed, TERMS, ONE_LINE_FEATURES, 4)
    )
    return (
        problem if problem.objective.levels else replace(problem, objective=Objective.of("setups"))
    )


@pytest.mark.parametrize("seed", range(7000, 7000 + 45 * FACTOR))
def test_no_network_gives_a_bound_above_the_optimum(seed):
    problem = small_problem(seed)
    if (truth := optimum(problem)) is None:
        return
    tasks = [first_level(problem)]
    if len(levels := problem.objective.levels) > 1:
        tasks.append(Task(problem, levels[1], (Cap(levels[0], truth[0]),)))
    for task, least in zip(tasks, truth, strict=True):
        for name, sizes in SIZES.items():
            bound = bound_of(task, sizes, work=0.05)
            assert bound is not None, f"{name}\n{problem_text(problem)}"
            assert bound <= least, f"{name}\n{problem_text(problem)}"


@pytest.mark.parametrize("seed", range(12))
def test_the_flow_is_the_gradient_of_the_softened_cost(seed):
    instance = Scaled(first_level(small_problem(3 * seed + 1)), coarse=True).instance
    dual = Dual(Grid(as_arrays(instance)), 6, SIZES["banded"])
    dual.softened(dual.multipliers)
    dual.renew_cuts()
    point = dual.multipliers + np.random.default_rng(seed).random(dual.rows.count)
    value, slope = dual.softened(point)
    for row, nudge in enumerate(1e-5 * np.eye(len(point)) if value < 1e20 else ()):
        rise = dual.softened(point + nudge)[0] - dual.softened(point - nudge)[0]
        assert rise / 2e-5 == pytest.approx(slope[row], abs=0.01)


@pytest.mark.parametrize("seed", range(8000, 8000 + 25 * FACTOR))
def test_listing_paths_reaches_the_optimum_where_nothing_is_relaxed(seed):
    terms = [term for term in TERMS if term != "max_lateness"]
    features = ["release", "due", "free_order", "forbidden", "cleaning", "teardown", "holds"]
    problem = sample_problem(seed, terms, [*features, "precedence"])
    if not problem.objective.levels or not all(job.time for job in problem.jobs):
        return
    task, link, truth = first_level(problem), Link(), optimum(problem)
    scaled = Scaled(task, coarse=True)
    assert paths_are_schedules(task)
    Pricing(scaled.facing(task.runs_backward), link, schedules=True).run(0, tables=False, work=5)
    if truth is None:
        assert link.events[-1] == Exhausted(None)
        return
    found, bound = (
        [event for event in link.events if isinstance(event, kind)][-1] for kind in (Found, Bound)
    )
    lay_out = lane_from_mirror if task.runs_backward else lane_by_ends
    plan = [lay_out(scaled.instance, 0, found.order, found.ends)]
    verdict = evaluate(problem, scaled.schedule(plan))
    assert not verdict.broken, problem_text(problem)
    assert found.cost == bound.cost
    assert task.goal.value(verdict.terms) == found.cost * scaled.unit == truth[0]


@pytest.mark.parametrize("structure", ["A1", "A3"])
def test_the_bound_meets_the_dynamic_program_under_free_order(structure):
    problem = replace(generate(4, 16, structure, "L", 3), free_order=True)
    result = bseq.solve(problem, model="dp-backward")
    assert (result.status, result.objective) == ("optimal", bound_of(first_level(problem), work=5))


@pytest.mark.parametrize("seed", range(9000, 9000 + 12 * FACTOR))
def test_tables_bound_the_optimum_by_the_clock_of_a_dynamic_program(seed):
    features = ["release", "due", "free_order", "teardown", "downtime", "pausable"]
    problem = sample_problem(seed, ["setup_cost", "tardiness", "flow_time"], features, 4)
    if not problem.objective.levels or (truth := optimum(problem)) is None:
        return
    scaled, link = Scaled(first_level(problem), coarse=True), Link()
    Pricing(scaled.instance, link).run(0, tables=True, work=0.2)
    prices, [setup] = link.events[-1].value, scaled.instance.setup_time
    from_the_start = (
        prices.entry[0][job.state] + cost
        for job, first, row in zip(scaled.instance.jobs, prices.first, prices.to_go, strict=True)
        for cost in row[max(0, setup[0][job.state] - first) :][:1]
    )
    bound = Fraction(min(from_the_start) + sum(prices.price), prices.scale)
    assert bound * scaled.unit <= truth[0], problem_text(problem)


def test_too_much_work_is_refuted():
    jobs = "\n".join(f"job j{n} time 4 deadline 19" for n in range(5))
    assert bound_of(first_level(bseq.parse(f"class A {{\n{jobs}\n}}\nminimize flow_time"))) is None


def test_cuts_make_a_path_pay_for_the_wash():
    """Without them, half a path circles among the plain classes, and half among the others."""
    classes = (
        f"class c{n} with nuts = {n % 2} {{ job j{n} time 2 deadline 90 }}" for n in range(6)
    )
    wash = "setup * -> * cost 1\nsetup * -> * where from.nuts != to.nuts cost 100"
    problem = bseq.parse("\n".join([*classes, wash, "minimize setup_cost"]))
    assert bound_of(first_level(problem), NO_LISTING) == optimum(problem)[0] > 100


def test_a_cap_has_a_price():
    problem = case("recipe-4x24-A3-H")
    setups, earliness = (Objective.of(term).levels[0] for term in ("setup_cost", "earliness"))
    loose, tight = (Task(problem, setups, (Cap(earliness, most),)) for most in (10**6, 3713))
    assert bound_of(loose) <= 1168
    assert 1800 < bound_of(tight) <= 2262


def test_a_fine_grid_costs_the_bound_little():
    problem = generate(5, 50, "A3", "L", 1)
    finer = [replace(job, time=job.time + Fraction(1, 600)) for job in problem.jobs]
    bound = bound_of(first_level(replace(problem, jobs=tuple(finer))), work=2)
    assert bound > 0.9 * bound_of(first_level(problem))


def test_a_limit_by_work_gives_one_answer():
    task = first_level(generate(6, 90, "A3", "H", 2))
    assert bound_of(task, work=0.1) == bound_of(task, work=0.1) < bound_of(task, work=1)
