"""The searches across lines, and lines solved apart, against the referee and exhaustive search."""

from dataclasses import replace
from random import Random

import pytest
from exhaustive import optimum
from support import FACTOR, PLANT_FEATURES, Link

import bseq
from bseq.backends.found import plan_of
from bseq.backends.protocol import Found
from bseq.core.features import FEATURES
from bseq.core.objective import TERMS
from bseq.core.problem import Precedence
from bseq.formats.language.writing import problem_text
from bseq.modelling.scaling import Scaled
from bseq.search.plant import state
from bseq.search.plant.annealer import NoStartError
from bseq.search.plant.balancing import Balancing
from bseq.search.plant.stages import PlantAnnealing
from bseq.solving.apart import parts_of
from bseq.solving.budget import Budget
from bseq.solving.methods import PLANT_ANNEALING
from bseq.solving.plant_dispatch import offer_plant_dispatches
from bseq.solving.race import Race
from bseq.solving.solve import whole_task
from bseq.study.samples import sample_problem

pytestmark = pytest.mark.usefixtures("standby")


def plant(seed, terms=TERMS, features=FEATURES, jobs=4, needs=PLANT_FEATURES):
    problems = (sample_problem(100 * seed + n, terms, features, jobs) for n in range(100))
    return next(one for one in problems if {*needs} & {*whole_task(one).features})


def searched(problem, search, work):
    """The board, which has refereed every report and checked its cost. No clock is involved."""
    scaled = Scaled(whole_task(problem), coarse=True)
    link = Link(offer_plant_dispatches(Race(scaled.task, Budget()), scaled))
    board = Race(scaled.task, Budget())
    try:
        search(scaled.instance, 0, link, by_work=True).run(work)
    except NoStartError:
        return board
    for found in (event for event in link.events if isinstance(event, Found)):
        board.accept(PLANT_ANNEALING, scaled, plan_of(found, scaled.instance), found.cost, True)
    return board


@pytest.mark.parametrize("seed", range(30 * FACTOR))
def test_annealing_finds_the_optimum_where_no_job_gains_by_waiting(seed):
    problem = plant(seed, [term for term in TERMS if term != "earliness"])
    best, truth = searched(problem, PlantAnnealing, 0.01).best, optimum(problem)
    if "crew" in whole_task(problem).features and best:
        assert best.objectives >= truth, problem_text(problem)
    else:
        assert (best and best.objectives) == truth, problem_text(problem)


@pytest.mark.parametrize("seed", range(15 * FACTOR))
def test_auto_is_exact_on_mixed_plants_and_verify_agrees(seed):
    problem = plant(200 + seed)
    result, truth = bseq.solve(problem, time_limit=100), optimum(problem)
    status = "infeasible" if truth is None else "optimal" if truth else "feasible"
    found = result.solution and result.solution.objectives
    assert (result.status, found) == (status, truth), problem_text(problem)
    if result.schedule:
        review = bseq.verify(problem, result)
        assert (review.broken, review.given.objectives) == ((), truth), problem_text(problem)


def roomy(problem):
    jobs = (replace(job, deadline=job.deadline and 3 * job.deadline) for job in problem.jobs)
    return replace(problem, jobs=tuple(jobs), caps=())


@pytest.mark.parametrize("buckets", [64, 1])
def test_all_that_annealing_reports_passes_the_referee_at_its_cost(buckets, monkeypatch):
    monkeypatch.setattr(state, "_BUCKETS_A_SETUP", buckets)
    problems = [roomy(plant(seed, jobs=25)) for seed in range(500, 500 + 40 * FACTOR)]
    boards = [searched(problem, PlantAnnealing, 0.01) for problem in problems]
    assert sum(board.best is not None for board in boards) > 0.75 * len(boards)
    for board in (board for board in boards if board.best):
        before = board.value(board.best)
        board.retime()
        assert board.value(board.best) <= before


@pytest.mark.parametrize("terms", [["makespan"], ["setup_cost", "setup_time", "setups"]])
@pytest.mark.parametrize("seed", range(5 * FACTOR))
def test_ruin_and_recreate_finds_the_optimum(terms, seed):
    features = ("lines", "cleaning", "teardown", "forbidden", "holds", "free_order")
    problem = plant(seed, terms, features)
    jobs = tuple(replace(job, deadline=None) for job in problem.jobs)
    problem = replace(problem, jobs=jobs, objective=type(problem.objective).of(*terms))
    best = searched(problem, Balancing, 0.01).best
    assert (best and best.objectives) == optimum(problem), problem_text(problem)


def separate(seed):
    terms = [term for term in TERMS if term not in ("makespan", "max_lateness")]
    features = set(FEATURES) - {"crew", "cap", "precedence", "pausable"}
    problem, random = roomy(plant(seed, terms, features, needs=["lines"])), Random(seed)
    lines = range(len(problem.lines))
    homes = [0, 1, *(random.choice(lines) for _ in problem.jobs[2:])]
    jobs = (
        replace(job, times=tuple(job.time if line == home else None for line in lines))
        for job, home in zip(problem.jobs, homes, strict=True)
    )
    return replace(problem, jobs=tuple(jobs))


@pytest.mark.parametrize("seed", range(6 * FACTOR))
def test_lines_that_share_nothing_are_solved_apart_and_exactly(seed):
    problem = separate(seed)
    assert all(len(part.lines) == 1 for part in parts_of(problem, 60)[:2])
    result, truth = bseq.solve(problem), optimum(problem)
    assert (result.solution and result.solution.objectives) == truth, problem_text(problem)
    if truth:
        assert (result.status, result.bounds) == ("optimal", truth)


def test_lines_that_share_anything_stay_together():
    text = "line n line s class A { job a time 2 on n job b time 3 on s } setup * -> * time 1 "
    apart = bseq.parse(text + "minimize flow_time")
    assert [len(part.jobs) for part in parts_of(apart, 60)] == [1, 1]
    assert not parts_of(replace(apart, precedences=(Precedence("a", "b"),)), 60)
    for shared in (
        "minimize makespan",
        "crew 1",
        "require setups <= 4",
        "class B { job c time 1 }",
    ):
        assert not parts_of(bseq.parse(text + shared), 60), shared


@pytest.mark.parametrize("backend", ["auto", "cp-sat"])
def test_a_clean_that_costs_the_objective_nothing_comes_only_where_it_must(backend):
    jobs = " ".join(f"job j{number} time 2 due 90" for number in range(5))
    text = f"class A {{ {jobs} job late time 2 due 1 }} clean time 1 cost 80 after 10"
    result = bseq.solve(bseq.parse(f"{text} minimize tardiness"), backend=backend)
    assert (result.objective, len(result.cleans)) == (1, 1)
