"""Whatever has happened since, the past and any valid rest join into a plan that the referee takes."""

from dataclasses import replace
from itertools import pairwise
from random import Random

import pytest
from replan_samples import replan_sample, some_plan
from support import FACTOR

from bseq.api.results import Result
from bseq.api.settings import plan_from
from bseq.core.actuals import Actual, Actuals
from bseq.core.downtime import Downtime
from bseq.core.errors import InputError
from bseq.questions.replanning.history import history_of
from bseq.questions.replanning.plainly import plain_outcome
from bseq.questions.replanning.rest import Rest


def upset(problem, plan, now, random):
    """Rows deleted, jobs resized, setups changed, a breakdown, and real times."""

    def resized(job):
        more = random.choice([0, 0, 0, 1, 3])
        times = tuple(time if time is None else time + more for time in job.times)
        return replace(job, time=job.time + more, times=times, deadline=None)

    jobs = tuple(resized(job) for job in problem.jobs if random.random() < 0.8) or problem.jobs
    names = {job.name for job in jobs}
    records = []
    for slot in plan.schedule:
        if slot.job in names and slot.start < now and random.random() < 0.3:
            started = min(now, slot.start + random.randint(0, 2))
            finished = random.choice(
                [None, min(now, max(started, slot.end + random.randint(-1, 3)))]
            )
            stated = started if finished is None else random.choice([None, started])
            records.append(Actual((slot.job,), stated, finished))
    start = now + random.randint(-6, 4)
    stops = (Downtime(start, start + random.randint(1, 5)),) * (random.random() < 0.5)
    slower = {pair: replace(one, time=one.time + 1) for pair, one in problem.setups.items()}
    return replace(
        problem,
        jobs=jobs,
        precedences=tuple(r for r in problem.precedences if {r.before, r.after} <= names),
        downtime=problem.downtime + stops,
        setups=slower if random.random() < 0.2 else problem.setups,
        actuals=Actuals(tuple(records)),
    )


def replanned(problem, plan, now, freeze, random):
    history = history_of(problem, plan_from(plan, problem, {}, []), now, freeze)
    rest = Rest(history, None)
    found = plain_outcome(rest) or some_plan(rest.problem, random)
    if found is None or found.solution is None:
        return None
    return Result(rest.whole, "feasible", rest.joined(found.solution)[0])


@pytest.mark.parametrize("batch", range(4 * FACTOR))
def test_three_days_of_upsets(batch):
    days = 0
    for seed in range(40_000 + 40 * batch, 40_040 + 40 * batch):
        random, (problem, plan, now, _) = Random(seed), replan_sample(seed)
        for _ in range(3):
            problem = upset(problem, plan, now, random)
            try:
                plan = replanned(problem, plan, now, random.choice([0, 0, 5]), random)
            except InputError as error:
                assert "finished only at" in str(error) or "no job of this problem" in str(error)
                break
            if plan is None:
                break
            for first, second in pairwise(plan.schedule):
                assert first.line != second.line or second.kept or first.end <= second.setup_start
            assert all(slot.kept or slot.setup_start >= now for slot in plan.schedule)
            days, now = days + 1, now + random.randint(0, 8)
    assert days > 30
