"""The models of plants, against the exhaustive search."""

from dataclasses import replace
from itertools import count, islice

import exhaustive_plant
import pytest
from exhaustive import optimum
from support import FACTOR, ONE_LINE_FEATURES, case

import bseq
from bseq.backends.registry import backend_named
from bseq.core.features import FEATURES, features_of
from bseq.core.objective import TERMS
from bseq.modelling.catalogue import find_model
from bseq.modelling.scaling import Scaled
from bseq.solving.budget import Budget, Choices
from bseq.solving.launching import fit
from bseq.solving.solve import solve, whole_task
from bseq.study.enumeration import exhaustive_optimum, is_enumerable
from bseq.study.samples import sample_problem

PAIRS = {
    ("lines", "gecode"): 16,
    ("lines", "chuffed"): 2,
    ("lines", "cp-sat"): 3,
    ("lines-path", "gecode"): 5,
    ("lines-path", "chuffed"): 1,
    ("lines-path", "cp-sat"): 1,
    ("lines-mip", "gecode"): 5,
    ("lines-mip", "coin-bc"): 1,
    ("lines-mip", "highs"): 1,
}


def plants(first_seed, terms=TERMS, features=FEATURES, most_jobs=4):
    samples = (sample_problem(seed, terms, features, most_jobs) for seed in count(first_seed))
    return (problem for problem in samples if whole_task(problem).is_plant)


def fitting_plant(model, backend, first_seed, most_jobs=4):
    for problem in plants(first_seed, model.words("terms"), model.words("features"), most_jobs):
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


def test_the_samples_hold_every_feature_and_both_answers():
    problems = list(islice(plants(0), 30))
    assert {name for problem in problems for name in features_of(problem)} == set(FEATURES)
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
