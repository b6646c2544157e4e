"""Every model, and `auto`, against the exhaustive search."""

from dataclasses import replace
from itertools import count, islice

import pytest
from exhaustive import all_sequences, optimum
from support import FACTOR, ONE_LINE_FEATURES

import bseq
from bseq.api.results import result_of
from bseq.backends.registry import backend_named
from bseq.core.features import features_of
from bseq.core.objective import PAPER_TERMS, TERMS, Objective, WeightedSum
from bseq.core.problem import Cap
from bseq.formats.language.writing import problem_text
from bseq.formats.reading import with_objective
from bseq.modelling.catalogue import find_model
from bseq.solving.budget import Budget, Choices
from bseq.solving.launching import fit
from bseq.solving.solve import solve, whole_task
from bseq.study.enumeration import exhaustive_optimum
from bseq.study.samples import sample_problem

pytestmark = pytest.mark.usefixtures("standby")
PAIRS = {
    ("conceptual", "gecode"): 14,
    ("conceptual", "chuffed"): 2,
    ("conceptual", "cp-sat"): 2,
    ("conceptual-backward", "gecode"): 14,
    ("mip-a", "gecode"): 10,
    ("mip-a", "coin-bc"): 3,
    ("mip-b", "gecode"): 10,
    ("mip-b", "highs"): 3,
    ("circuit", "gecode"): 10,
    ("circuit", "cp-sat"): 3,
    ("flow", "highs"): 5,
    ("plant", "gecode"): 30,
    ("plant", "chuffed"): 4,
    ("plant", "cp-sat"): 8,
    ("dp-backward", "didp"): 60,
    ("dp-forward", "didp"): 60,
    ("dp-priced", "didp"): 10,
    ("path", "gecode"): 10,
    ("path", "chuffed"): 3,
    ("path", "cp-sat"): 6,
}


def fitting_problems(model, backend, first_seed):
    for seed in count(first_seed):
        problem = sample_problem(seed, model.words("terms"), model.words("features"))
        try:
            fit(whole_task(problem), backend_named(backend), model)
        except bseq.UnsupportedError:
            continue
        yield problem


def assert_exact(problem, outcome):
    truth = optimum(problem)
    shown = problem_text(problem)
    if truth is None:
        assert outcome.status == "infeasible", shown
        return
    assert outcome.status == ("optimal" if truth else "feasible"), shown
    assert outcome.solution.objectives == truth, shown
    assert outcome.bounds == truth, shown
    if outcome.solution.schedule.slots:
        review = bseq.verify(problem, result_of(outcome))
        assert (review.broken, review.given) == ((), outcome.solution), shown


@pytest.mark.parametrize(
    ("name", "backend", "number"),
    [(*pair, number) for pair, many in PAIRS.items() for number in range(many * FACTOR)],
)
def test_model_agrees_with_exhaustive_search(name, backend, number):
    model = find_model(name)
    first_seed = 1000 * number + 50 * list(PAIRS).index((name, backend))
    problem = next(fitting_problems(model, backend, first_seed))
    outcome = solve(problem, Choices(backend, model, shortcuts=False), Budget().limited_to(100))
    assert_exact(problem, outcome)


@pytest.mark.parametrize("seed", range(50 * FACTOR))
def test_auto_is_exact_and_never_passes_the_optimum_on_the_way(seed):
    problem = sample_problem(seed, *((TERMS, ONE_LINE_FEATURES) if seed % 3 else (PAPER_TERMS, ())))
    seen = []
    result = bseq.solve(problem, progress=seen.append, time_limit=100)
    assert_exact(problem, result)
    for progress in seen if result.objectives else ():
        assert (progress.bound or 0) <= result.objective
        assert progress.objective is None or progress.objective >= result.objective


@pytest.mark.parametrize("name", ["dp-backward", "dp-forward"])
@pytest.mark.parametrize("number", range(10 * FACTOR))
def test_dynamic_programs_stay_exact_beyond_32_bits(name, number):
    model = find_model(name)
    problem = next(fitting_problems(model, "didp", 20_000 + 10 * number))
    heavy = ("setup_cost", 10**9 + 7), *((term, 3) for term in model.words("terms")[1:])
    caps = (*problem.caps, Cap(WeightedSum(heavy), 10**11))
    problem = replace(problem, objective=Objective((WeightedSum(heavy),)), caps=caps)
    assert_exact(problem, solve(problem, Choices("didp", model, shortcuts=False), Budget()))


def test_the_samples_hold_every_feature_and_both_answers():
    problems = [sample_problem(seed, TERMS, ONE_LINE_FEATURES) for seed in range(40)]
    used = {name for problem in problems for name in features_of(problem)}
    assert used == set(ONE_LINE_FEATURES)
    assert {optimum(problem) is None for problem in problems[:15]} == {True, False}


@pytest.mark.parametrize("seed", range(4 * FACTOR))
def test_all_lists_each_sequence_at_its_best_timing(seed):
    features = (TERMS, ONE_LINE_FEATURES) if seed % 2 else (PAPER_TERMS, ())
    problem = sample_problem(300 + seed, *features, most_jobs=4)
    listed = bseq.solve_all(problem, time_limit=100)
    values = [solution.objectives for solution in listed.solutions]
    assert listed.complete
    assert values == sorted(values)
    orders = [solution.schedule.order for solution in listed.solutions]
    assert sorted(zip(orders, values, strict=True)) == sorted(all_sequences(problem).items())


@pytest.mark.parametrize("seed", range(25 * FACTOR))
def test_verify_times_an_order_optimally(seed):
    problem = sample_problem(
        600 + seed, TERMS, set(ONE_LINE_FEATURES) - {"forbidden", "precedence"}, 4
    )
    problem = replace(problem, free_order=True)
    order = tuple(job.name for job in problem.jobs)
    review, truth = bseq.verify(problem, order), optimum(problem, order)
    assert (None if review.broken else review.given.objectives) == truth, problem_text(problem)


@pytest.mark.parametrize("seed", range(10 * FACTOR))
def test_the_model_tester_knows_the_truth(seed):
    terms = [term for term in TERMS if term != "max_lateness"]
    problem = sample_problem(900 + seed, terms, set(ONE_LINE_FEATURES) - {"cap"}, most_jobs=4)
    assert exhaustive_optimum(problem) == optimum(problem), problem_text(problem)


@pytest.mark.parametrize("seed", range(5 * FACTOR))
def test_pareto_front_is_exact(seed):
    [problem] = islice(fitting_problems(find_model("dp-backward"), "didp", 40 * seed), 1)
    ranked = with_objective(problem, None, "setup_cost then earliness")
    points = set(all_sequences(ranked).values())
    front = [
        p
        for p in sorted(points)
        if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)
    ]
    found = bseq.pareto(problem)
    assert found.complete
    assert [(one.terms["setup_cost"], one.terms["earliness"]) for one in found.solutions] == front
