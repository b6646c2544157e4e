"""The compiled searches, called directly: small problems never reach them through `auto`."""

import numpy as np
import pytest
from exhaustive import optimum
from support import FACTOR, case

import bseq
from bseq.backends.protocol import Bound, Exhausted, Found
from bseq.core.evaluate import evaluate
from bseq.core.features import FEATURES
from bseq.core.objective import TERMS
from bseq.formats.language.writing import problem_text
from bseq.modelling.estimates import Estimates
from bseq.modelling.scaling import Scaled
from bseq.modelling.views import one_way
from bseq.search.annealing.rounds import Annealing
from bseq.search.prices.pricing import Pricing
from bseq.solving.budget import Budget
from bseq.solving.dispatching import offer_dispatches
from bseq.solving.overload import plain_reason
from bseq.solving.race import Race
from bseq.solving.solve import whole_task
from bseq.study.generator import generate
from bseq.study.samples import sample_problem
from bseq.timing.plan import lane_by_ends, lane_from_mirror


class Link:
    def __init__(self, best=None):
        self.best, self.events = best, []

    def send(self, event):
        self.events.append(event)


def scaled_instance(problem):
    task = whole_task(problem)
    scaled = Scaled(task, coarse=True)
    return scaled, scaled.facing(task.runs_backward)


def annealed(problem, batches):
    """The solutions that it reports, each checked by the referee. No clock is involved."""
    scaled, instance = scaled_instance(problem)
    link = Link(Found(offer_dispatches(Race(scaled.task, Budget()), scaled)))
    search = Annealing(instance, 0, link)
    search.restart_from_shared()
    for hot in [search.temperature_taking(0.3)] * 3:
        for done in np.linspace(0, 1, batches):
            search.cool(hot, done)
            search.tell(0)
    for found in link.events:
        lay_out = lane_from_mirror if instance.backward else lane_by_ends
        plan = [lay_out(scaled.instance, 0, found.order, found.ends)]
        verdict = evaluate(problem, scaled.schedule(plan))
        assert not verdict.broken, problem_text(problem)
        if scaled.task.goal:
            assert scaled.task.goal.value(verdict.terms) == found.cost * scaled.unit
        yield problem.objective.values(verdict.terms)


@pytest.mark.parametrize("seed", range(60 * FACTOR))
def test_bounds_stay_below_and_annealing_above_the_optimum(seed):
    problem = sample_problem(5000 + seed, TERMS, FEATURES)
    scaled, instance = scaled_instance(problem)
    truth = optimum(problem)
    if plain_reason(scaled):
        assert truth is None, problem_text(problem)
        return
    values = list(annealed(problem, 30))
    assert all(value >= truth for value in values)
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
    assert min(annealed(case(name), 600)) == (best,)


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
