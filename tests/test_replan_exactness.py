"""A replan is optimal given what is kept, on every backend, by a search that cuts nothing off."""

from dataclasses import replace

import pytest
from exhaustive_replan import count_moved, kept_slots, optimum
from replan_samples import replan_sample
from support import FACTOR, ONE_LINE_FEATURES

import bseq
from bseq.core.evaluate import evaluate
from bseq.core.features import FEATURES, counted_terms, features_of
from bseq.core.objective import TERMS, Objective, WeightedSum
from bseq.core.schedule import Schedule
from bseq.modelling.catalogue import find_model

pytestmark = pytest.mark.usefixtures("standby")
LINEAR = find_model("lines-mip").words("features")
WAYS = {
    "one line": ({}, ONE_LINE_FEATURES, 12),
    "plant": ({}, FEATURES, 10),
    "gecode": ({"backend": "gecode"}, FEATURES, 6),
    "chuffed": ({"backend": "chuffed"}, FEATURES, 4),
    "highs": ({"backend": "highs", "model": "lines-mip"}, LINEAR, 4),
}
CASES = [(way, seed) for way, (*_, seeds) in WAYS.items() for seed in range(seeds * FACTOR)]


def with_tie_break(problem):
    if "moved" in counted_terms(problem):
        return problem
    return replace(
        problem, objective=Objective((*problem.objective.levels, WeightedSum.of("moved")))
    )


def orders(result):
    lines = result.problem.line_names
    return [[slot.job for slot in result.schedule if slot.line == line] for line in lines]


@pytest.mark.parametrize(("way", "seed"), CASES)
def test_a_replan_is_optimal_given_what_is_kept(way, seed):
    settings, features, _ = WAYS[way]
    problem, plan, now, freeze = replan_sample(100 * list(WAYS).index(way) + seed, features)
    result = bseq.replan(problem, plan, now, freeze, threads=1, **settings)
    ranked = with_tie_break(problem)
    truth = optimum(ranked, plan, now, now + freeze)
    if truth is None:
        assert result.status == "infeasible"
        return
    assert result.status == ("optimal" if problem.objective.levels else "feasible")
    assert ranked.objective.values(result.terms) == truth
    kept = [slot for own in kept_slots(plan, now + freeze) for slot in own]
    assert [slot for slot in result.schedule if slot.kept] == kept
    assert all(slot.setup_start >= now for slot in result.schedule if not slot.kept)
    assert len(result.changes.moved) == count_moved(orders(plan), orders(result))


def test_the_samples_hold_every_feature():
    problems = [replan_sample(100 * list(WAYS).index(w) + s, WAYS[w][1]).problem for w, s in CASES]
    used = {name for problem in problems for name in features_of(problem)}
    assert used == set(FEATURES) - {"under_way"}


@pytest.mark.parametrize("seed", range(6 * FACTOR))
def test_deleting_the_finished_jobs_changes_nothing_for_the_others(seed):
    features = set(FEATURES) - {"cap", "precedence"}
    terms = set(TERMS) - {"max_lateness"}
    samples = (replan_sample(2000 + 50 * seed + n, features, terms) for n in range(50))
    problem, plan, now, _ = next(s for s in samples if s.plan.schedule[0].end <= s.now)
    done = tuple(slot for slot in plan.schedule if slot.end <= now and slot.start < now)
    left = tuple(job for job in problem.jobs if job.name not in {slot.job for slot in done})
    result = bseq.replan(replace(problem, jobs=left), plan, now, threads=1)
    truth = optimum(problem, plan, now, now)
    if truth is None:
        assert result.status == "infeasible"
        return
    found = result.solution.schedule
    whole = Schedule((*done, *found.slots), found.rejected, found.teardowns)
    with_the_past = bseq.replan(problem, plan, now, threads=1).problem
    verdict = evaluate(with_the_past, whole)
    assert (verdict.broken, problem.objective.values(verdict.terms)) == ((), truth)
