"""The dynamic programs on fixed starts, and on the jobs moved out of an earlier plan."""

from dataclasses import replace
from itertools import count, islice
from random import Random

import pytest
from exhaustive import optimum
from support import FACTOR
from test_dp_variants import values_by_sequence

import bseq
from bseq.core.objective import Objective, WeightedSum
from bseq.core.problem import Cap
from bseq.modelling.catalogue import find_model
from bseq.solving.budget import Budget, Choices
from bseq.solving.solve import solve
from bseq.study.samples import sample_problem

pytestmark = pytest.mark.usefixtures("standby")
MOVED = WeightedSum.of("moved")


def samples(name):
    model = find_model(name)
    terms = set(model.words("terms")) - {"moved"}
    features = set(model.words("features")) - ({"setups_wait"} if model.backward else set())
    problems = (sample_problem(seed, terms, features, 4) for seed in count(500 * len(name)))
    return (one for one in problems if one.objective.levels and all(job.time for job in one.jobs))


def proven(problem, **choices):
    outcome = solve(problem, Choices(shortcuts=False, **choices), Budget())
    assert outcome.status in ("optimal", "infeasible")
    return outcome.solution and outcome.solution.objectives


@pytest.mark.parametrize("name", ["dp-forward", "dp-backward", "dp-priced"])
def test_fixed_starts_agree_with_the_exhaustive_search(name):
    fixed = (one for one in samples(name) if any(job.fixed is not None for job in one.jobs))
    for problem in islice(fixed, 3 * FACTOR):
        assert proven(problem, model=find_model(name)) == optimum(problem), problem


def test_flow_time_and_a_waiting_setup_count_from_the_release_of_a_fixed_job():
    text = """class A { job a time 2 } class B { job b time 1 release 3 fixed 6 }
        setup * -> * time 3  setups wait for release  minimize flow_time"""
    assert proven(bseq.parse(text), model=find_model("dp-forward")) == (4 + 12,)


def moved(order, baseline):
    """Those of a line that is gone, and those after another of the old jobs that still run."""
    kept = [job for job in baseline[None] if job in order]
    old = [job for job in order if job in kept or job in baseline["gone"]]
    was_after = dict(zip(kept, [None, *kept], strict=False))
    return sum(was_after.get(b, b) != a for a, b in zip([None, *old], old, strict=False))


def earlier_plan(problem, random):
    """It lacks the optional jobs and perhaps another, and has a job and a line that are gone."""
    names = [job.name for job in problem.jobs if job.penalty is None] + ["cancelled"]
    random.shuffle(names)
    new, elsewhere = sorted(random.choices([0, 0, 1], k=2))
    return {"gone": tuple(names[new : new + elsewhere]), None: tuple(names[new + elsewhere :])}


@pytest.mark.parametrize("name", ["dp-forward", "dp-backward"])
def test_the_fewest_jobs_are_moved(name):
    random, feasible = Random(1), (one for one in samples(name) if optimum(one) is not None)
    for number, problem in enumerate(islice(feasible, 4 * FACTOR)):
        baseline, levels = earlier_plan(problem, random), problem.objective.levels
        sequences = values_by_sequence(problem).items()
        values = [(*value, moved([j.name for j in jobs], baseline)) for jobs, value in sequences]
        problem = replace(problem, baseline=baseline)
        # As the last level, as the first, under a cap, and on the backend's own choice of model.
        ranked, truth = replace(problem, objective=Objective((*levels, MOVED))), min(values)
        if number % 4 == 1:
            ranked = replace(problem, objective=Objective((MOVED, *levels)))
            truth = min((value[-1], *value[:-1]) for value in values)
        elif number % 4 == 2:
            ranked = replace(problem, caps=(*problem.caps, Cap(MOVED, 2)))
            truth = min((value[:-1] for value in values if value[-1] <= 2), default=None)
        choice = {"backend": "didp"} if number % 4 == 3 else {"model": find_model(name)}
        assert proven(ranked, **choice) == truth, ranked


def test_an_optional_job_of_the_earlier_plan_is_refused():
    text = "class A { job a time 1 job b time 1 optional penalty 5 } minimize rejection"
    problem = replace(bseq.parse(text), baseline={None: ("a", "b")}, objective=Objective((MOVED,)))
    with pytest.raises(bseq.UnsupportedError, match='job "b" of the earlier plan is optional'):
        proven(problem, model=find_model("dp-forward"))
