"""The models of plants, against the exhaustive search."""

from dataclasses import replace
from itertools import count, islice
from random import Random

import exhaustive_plant
import pytest
from exhaustive import optimum
from support import FACTOR, ONE_LINE_FEATURES, PLANT_FEATURES, case

import bseq
from bseq.backends.answers import array_names, found_in, values_for
from bseq.backends.protocol import Found, Request
from bseq.backends.registry import backend_named
from bseq.core.features import FEATURES, features_of
from bseq.core.objective import TERMS
from bseq.core.plant import Line
from bseq.core.rules import RULE_NAMED
from bseq.core.rules.rule import Dice
from bseq.modelling.catalogue import find_model
from bseq.modelling.scaling import Scaled
from bseq.modelling.twins import in_twin_order, twin_lines
from bseq.solving.budget import Budget, Choices
from bseq.solving.launching import fit
from bseq.solving.solve import solve, whole_task
from bseq.study.enumeration import exhaustive_optimum, is_enumerable
from bseq.study.samples import corner_problem, sample_problem
from bseq.timing.plan import Placing

pytestmark = pytest.mark.usefixtures("standby")
PAIRS = {
    ("lines", "gecode"): 8,
    ("lines", "chuffed"): 1,
    ("lines", "cp-sat"): 1,
    ("lines-path", "gecode"): 3,
    ("lines-path", "cp-sat"): 1,
    ("lines-mip", "gecode"): 3,
    ("lines-mip", "coin-bc"): 1,
    ("lines-mip", "highs"): 1,
}
TWINS = """line north  line south { downtime 1 to 2 }  line west
class A { job a time 1  job b time 2  job c time 3 }  minimize makespan"""


def plants(first_seed, terms=TERMS, features=FEATURES, most_jobs=4):
    samples = (sample_problem(seed, terms, features, most_jobs) for seed in count(first_seed))
    return (problem for problem in samples if whole_task(problem).is_plant)


def fitting_plant(model, backend, first_seed):
    for problem in plants(first_seed, model.words("terms"), model.words("features")):
        if model.has("untimed"):
            jobs = tuple(replace(job, deadline=None, release=0) for job in problem.jobs)
            problem = replace(problem, jobs=jobs)
        try:
            fit(whole_task(problem), backend_named(backend), model)
        except bseq.UnsupportedError:
            continue
        return problem
    return None


def assert_agrees(problem, model, backend, seconds=100):
    choices, truth = Choices(backend, model, shortcuts=False), optimum(problem)
    outcome = solve(problem, choices, Budget().limited_to(seconds))
    status = "infeasible" if truth is None else "optimal" if truth else "feasible"
    assert (outcome.status, outcome.warnings) == (status, ())
    assert (outcome.solution and outcome.solution.objectives) == truth


@pytest.mark.parametrize(
    ("name", "backend", "number"),
    [(*pair, number) for pair, many in PAIRS.items() for number in range(many * FACTOR)],
)
def test_model_agrees_with_exhaustive_search(name, backend, number):
    model = find_model(name)
    first_seed = 1000 * number + 50 * list(PAIRS).index((name, backend))
    assert_agrees(fitting_plant(model, backend, first_seed), model, backend)


def corner_plant(seed):
    """Round times, long stops and few dates, which is where a horizon or a grid goes wrong."""
    problem = corner_problem(seed, TERMS)
    dice = Dice(Random(seed), 1, 12, TERMS, 5, 3)
    for name in PLANT_FEATURES:
        problem = RULE_NAMED[name].sample(problem, dice) if dice.chance(0.7) else problem
    return problem


@pytest.mark.parametrize("seed", range(5 * FACTOR))
def test_the_horizon_holds_a_best_schedule(seed):
    assert_agrees(corner_plant(seed), find_model("lines"), "gecode")


def with_a_twin(problem):
    """Its first line twice over, or two plain ones."""
    lines = problem.lines or (Line("north"),)
    jobs = tuple(replace(job, times=job.times + job.times[:1]) for job in problem.jobs)
    return replace(problem, lines=(*lines, replace(lines[0], name="twin")), jobs=jobs)


@pytest.mark.parametrize("seed", range(2 * FACTOR))
def test_equal_lines_lose_no_optimum(seed):
    problem = with_a_twin(next(plants(700 + 20 * seed, most_jobs=3)))
    first, *_ = twin_lines(Scaled(whole_task(problem)))
    assert len(problem.lines) - 1 in first
    assert_agrees(problem, find_model("lines"), "gecode")


def test_a_warm_start_takes_equal_lines_in_the_models_order():
    scaled = Scaled(whole_task(bseq.parse(TWINS)))
    given = Placing(lines=[0, 1, 2], setups=[5, 0, 3], cleans=[-1, -1, -1], teardowns=[9, 8, 7])
    placing = in_twin_order(scaled, [2, 1, 0], given)
    assert placing == given._replace(lines=[2, 1, 0], teardowns=[7, 8, 9])
    found = Found([2, 1, 0], [9, 8, 7], 4, placing)
    request = Request("", "successor_on", chains=[[0, 1, 2]])
    sizes = dict(zip(array_names(request), [12, 3, 6, 3, 3], strict=True))
    hints = values_for(found, sizes, jobs=3)
    arrays = {name: [hints[name][at] for at in range(size)] for name, size in sizes.items()}
    read = Found([0, 1, 2], [7, 8, 9], 4, Placing([0, 1, 2], [3, 0, 5], [-1] * 3, [7, 8, 9]))
    assert found_in(request, arrays, 4) == read


def test_the_samples_hold_every_feature_and_both_answers():
    problems = list(islice(plants(0), 30))
    used = {name for problem in problems for name in features_of(problem)}
    # No problem states that one: test_replan_exactness.py makes it by replanning.
    assert used == set(FEATURES) - {"under_way"}
    assert {optimum(problem) is None for problem in problems[:10]} == {True, False}


@pytest.mark.parametrize("seed", range(10 * FACTOR))
def test_the_two_exhaustive_searches_agree_on_one_line(seed):
    problem = sample_problem(seed, TERMS, ONE_LINE_FEATURES, most_jobs=4)
    assert exhaustive_plant.optimum(problem) == optimum(problem)


@pytest.mark.parametrize("seed", range(12 * FACTOR))
def test_the_model_tester_knows_the_truth(seed):
    problem = next(one for one in plants(100 * seed) if is_enumerable(Scaled(whole_task(one))))
    assert exhaustive_optimum(problem) == optimum(problem)


@pytest.mark.parametrize("name", ["lines", "lines-mip"])
def test_a_model_of_plants_takes_one_line(name):
    assert bseq.solve(case("shortcut"), model=name, backend="gecode").objectives == optimum(
        case("shortcut")
    )
