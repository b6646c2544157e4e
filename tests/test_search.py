"""The compiled searches, called directly: small problems never reach them through `auto`."""

from dataclasses import replace
from itertools import combinations_with_replacement
from random import Random

import pytest
from exhaustive import optimum
from support import FACTOR, ONE_LINE_FEATURES, Link, case

import bseq
from bseq.backends.protocol import Bound, Exhausted, Found
from bseq.core.evaluate import evaluate
from bseq.core.objective import TERMS, Objective
from bseq.formats.language.writing import problem_text
from bseq.modelling.estimates import Estimates
from bseq.modelling.orders import best_plan
from bseq.modelling.scaling import Scaled
from bseq.modelling.views import one_way
from bseq.search.annealing.annealer import Annealer
from bseq.search.annealing.moves import Change
from bseq.search.annealing.one_line import Annealing
from bseq.search.annealing.sliding import slides_within
from bseq.search.prices.pricing import Pricing
from bseq.solving.budget import Budget
from bseq.solving.dispatching import offer_dispatches
from bseq.solving.overload import plain_reason
from bseq.solving.race import Race
from bseq.solving.solve import whole_task
from bseq.study.generator import generate
from bseq.study.samples import sample_problem
from bseq.timing.plan import lane_by_ends, lane_from_mirror


def scaled_instance(problem):
    task = whole_task(problem)
    scaled = Scaled(task, coarse=True)
    return scaled, scaled.facing(task.runs_backward)


def annealed(problem, work):
    """The solutions that it reports, each checked by the referee. No clock is involved."""
    scaled, instance = scaled_instance(problem)
    link = Link(Found(offer_dispatches(Race(scaled.task, Budget()), scaled)))
    Annealing(instance, 0, link, by_work=True).run(work)
    for found in (event for event in link.events if isinstance(event, Found)):
        lay_out = lane_from_mirror if instance.backward else lane_by_ends
        plan = [lay_out(scaled.instance, 0, found.order, found.ends)]
        verdict = evaluate(problem, scaled.schedule(plan))
        assert not verdict.broken, problem_text(problem)
        if scaled.task.goal:
            assert scaled.task.goal.value(verdict.terms) == found.cost * scaled.unit
        yield problem.objective.values(verdict.terms)


@pytest.mark.parametrize("seed", range(60 * FACTOR))
def test_bounds_stay_below_and_annealing_above_the_optimum(seed):
    problem = sample_problem(5000 + seed, TERMS, ONE_LINE_FEATURES)
    scaled, instance = scaled_instance(problem)
    truth = optimum(problem)
    if plain_reason(scaled):
        assert truth is None, problem_text(problem)
        return
    values = list(annealed(problem, 0.005))
    assert all(value >= truth for value in values)
    if not (scaled.task.pulls_both_ways and scaled.task.caps_timing):
        assert bool(values) == (truth is not None), problem_text(problem)
    if len(problem.objective.levels) != 1:
        return
    link = Link()
    if 0 not in instance.duration[0]:
        Pricing(instance, link).run(5, tables=False)
    if truth is not None:
        assert Exhausted(None) not in link.events, problem_text(problem)
        bounds = [Estimates(one_way(instance)).least_cost(), *(event.cost for event in link.events)]
        assert max(bounds) * scaled.unit <= truth[0], problem_text(problem)


@pytest.mark.parametrize(
    ("name", "best"), [("plant-1", 59), ("plant-3", 390), ("recipe-4x24-A3-H", 5975)]
)
def test_annealing_reaches_known_optima(name, best):
    assert min(annealed(case(name), 0.5)) == (best,)


def test_prices_come_close_to_a_known_optimum():
    scaled, instance = scaled_instance(case("recipe-5x50-A2-L"))
    link = Link()
    Pricing(instance, link).run(100, tables=False)
    assert isinstance(link.events[-1], Bound)
    assert 0.95 * 14464 < link.events[-1].cost * scaled.unit <= 14464


@pytest.mark.parametrize("seed", range(3))
def test_the_two_dynamic_programs_agree_beyond_exhaustive_sizes(seed):
    problem = generate(4, 20, "A3", "HL"[seed % 2], seed)
    plain, priced = (bseq.solve(problem, model=name) for name in ("dp-backward", "dp-priced"))
    assert plain.status == priced.status == "optimal"
    assert plain.objective == priced.objective


def test_a_large_problem_gets_a_schedule_and_a_bound():
    result = bseq.solve(generate(20, 3000, "A3", "H"), time_limit=3)
    assert result.status == "feasible"
    assert len(result.schedule) == 3000
    assert 0 < result.bound < result.objective


@pytest.mark.parametrize("seed", range(20 * FACTOR))
def test_sliding_prices_a_trade_exactly(seed):
    terms = ("tardiness", "flow_time", "makespan")
    problem = sample_problem(seed, terms, ("due", "teardown", "cleaning"), most_jobs=8)
    jobs = tuple(replace(job, deadline=None) for job in problem.jobs)
    problem = replace(problem, jobs=jobs, free_order=True, objective=Objective.of(*terms))
    scaled, instance = scaled_instance(problem)
    order = list(range(len(jobs)))

    def cost(order):
        terms = evaluate(problem, scaled.schedule(best_plan(scaled, [order]))).terms
        return scaled.task.goal.value(terms) / scaled.unit

    annealer = Annealer(instance, 0)
    annealer.start_from(Found(order))
    for low, left, right, high in combinations_with_replacement(range(len(order) + 1), 4):
        if low < left and right < high:
            parts = order[:low], order[right:high], order[left:right], order[low:left], order[high:]
            rise = cost([job for part in parts for job in part]) - cost(order)
            change = Change(low + 1, left + 1, right + 1, high + 1, False, -1, -1, -1)
            assert slides_within(instance, annealer.search, change, rise)
            assert not slides_within(instance, annealer.search, change, rise - 1)


def tardiness_problem(seed, jobs, dates, earliness=0, setups=30):
    """Each job is its own class."""
    random, builder = Random(seed), bseq.ProblemBuilder().add("minimize tardiness + earliness")
    for job in range(jobs):
        rates = {"tardiness": random.randint(1, 9), "earliness": earliness and random.randint(1, 9)}
        builder.add_class(job).add_job(job, job, random.randint(1, 20), due=dates(random), **rates)
        for other in {*range(jobs)} - {job} if setups else ():
            builder.add_setup(other, job, random.randint(0, setups))
    return builder.build()


@pytest.mark.parametrize("seed", range(3))
def test_breeding_reaches_what_the_dynamic_program_proves(seed):
    problem = tardiness_problem(seed, 14, lambda random: random.randint(20, 200))
    proof = bseq.solve(problem, backend="didp")
    assert (proof.status, proof.objectives) == ("optimal", min(annealed(problem, 0.1)))


@pytest.mark.parametrize("seed", range(3))
def test_jobs_wait_for_a_common_due_date_though_that_makes_others_late(seed):
    problem = tardiness_problem(seed, 5, lambda _: 90, earliness=True, setups=0)
    assert min(annealed(problem, 0.05)) == optimum(problem)
