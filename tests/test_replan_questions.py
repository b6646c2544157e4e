"""A promise, and the price of calm, against the exhaustive search."""

from dataclasses import replace

import pytest
from exhaustive_replan import optimum
from replan_samples import replan_sample
from support import FACTOR, ONE_LINE_FEATURES

import bseq
from bseq.core.features import FEATURES, counted_terms
from bseq.core.objective import SATISFY, Objective, WeightedSum
from bseq.core.problem import Cap


def samples(first, features, wanted):
    return (one for n in range(500) if wanted(one := replan_sample(first + n, features)))


@pytest.mark.parametrize("seed", range(6 * FACTOR))
def test_a_promise_is_the_earliest_end_that_makes_no_other_job_later(seed):
    features = set(ONE_LINE_FEATURES if seed % 3 else FEATURES) - {"cap", "optional", "downtime"}
    features -= {"pausable", "precedence", "fixed"}

    def only_a_rush_order(one):
        is_new = len(one.problem.jobs) > len(one.plan.schedule)
        return is_new and one.problem.free_order and not one.problem.caps

    problem, plan, now, freeze = next(samples(5000 + 500 * seed, features, only_a_rush_order))
    *others, rush = problem.jobs
    result = bseq.replan(problem, plan, now, freeze, promise=rush.name, threads=1)
    ends = {slot.job: slot.end for slot in plan.schedule}

    def held(job):
        limits = [job.deadline, job.due is not None and max(job.due, ends[job.name])]
        limit = min((one for one in limits if one not in (None, False)), default=None)
        return replace(job, deadline=limit, due=None)

    jobs = (*map(held, others), replace(rush, deadline=None, due=0, tardiness=1))
    racing = replace(problem, jobs=jobs, objective=Objective.of("tardiness"))
    [earliest] = optimum(racing, plan, now, now + freeze)
    assert result.changes.promise == (rush.name, earliest, True)
    assert set(result.changes.newly_late) <= {rush.name}


RUSH = """class white {{ job a time 2 due 2  job b time 2 due 4  job c time 2 due 9  {} }}
minimize tardiness"""


@pytest.mark.parametrize(
    ("rush", "end"),
    [("job r time 3", 7), ("job r time 3 deadline 1", 7), ("job r quantity 4 rate 1 lot 2", 10)],
)
def test_a_promised_order_takes_any_place_in_its_class(rush, end):
    monday = bseq.solve(bseq.parse(RUSH.format("")))
    result = bseq.replan(bseq.parse(RUSH.format(rush)), monday, 1, promise="r")
    assert (result.changes.promise, result.objective) == (("r", end, True), 0)
    assert {slot.job_class for slot in result.schedule} == {"white"}


def test_a_job_that_is_kept_is_promised_for_its_end_and_an_unknown_one_is_refused():
    monday = bseq.solve(problem := bseq.parse(RUSH.format("")))
    assert bseq.replan(problem, monday, 3, promise="b").changes.promise == ("b", 4, True)
    with pytest.raises(bseq.InputError, match='no job is named "r"'):
        bseq.replan(problem, monday, 3, promise="r")


@pytest.mark.parametrize("seed", range(2 * FACTOR))
def test_the_front_has_the_least_cost_for_each_number_of_moves(seed):
    def front_of(problem, plan, now, freeze):
        first, points = Objective(problem.objective.levels[:1]), {}
        for most in range(len(problem.jobs)):
            capped = replace(problem, objective=first, caps=(Cap(WeightedSum.of("moved"), most),))
            if (best := optimum(capped, plan, now, now + freeze)) is not None:
                points.setdefault(best[0], most)
        return [(most, cost) for cost, most in points.items()]

    def trades(one):
        plain = one.problem.objective != SATISFY and "moved" not in counted_terms(one.problem)
        return plain and len(front_of(*one)) > 1

    features = {"due", "free_order", "release", *["lines"] * (seed % 2)}
    problem, plan, now, freeze = sample = next(samples(9000 + 500 * seed, features, trades))
    front = bseq.pareto(problem, ("moved", "cost"), plan=plan, now=now, freeze=freeze, threads=1)
    assert front.complete
    assert [(len(one.changes.moved), one.objective) for one in front] == front_of(*sample)
