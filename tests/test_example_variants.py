"""The example variants, against a search through every order and every whole time."""

from fractions import Fraction
from functools import cache
from itertools import groupby, pairwise, permutations
from math import inf

import pytest
from support import EXAMPLES

import bseq

# As the example files have them: class, time, deadline, and a coil's width.
COILS = [
    *(("soft", 3, 4, "1.25"), ("soft", 2, 12, "1.5"), ("soft", 2, 30, "0.9")),
    *(("soft", 3, 30, "1.8"), ("hard", 2, 30, "1.2"), ("hard", 3, 30, "1.6")),
    ("hard", 2, 20, "1.05"),
]
MIXES = [
    *(("plain", 3, 8), ("plain", 2, 17), ("plain", 3, 36), ("cocoa", 2, 13), ("cocoa", 2, 30)),
    *(("nut", 1, 15), ("nut", 2, 33)),
]
HOLDING, LEAST_RUN = {"plain": 1, "cocoa": 1, "nut": 2}, {"plain": 3, "cocoa": 3.5, "nut": 0}


def rolling_cost(order, jump):
    clock, changes, before = 0, 0, None
    for grade, time, deadline, _ in order:
        changes += grade != before
        clock, before = clock + (grade != before) + time, grade
        if clock > deadline:
            return inf
    drops = (Fraction(a[3]) - Fraction(b[3]) for a, b in pairwise(order) if a[0] == b[0])
    return 40 * changes + clock if all(0 <= drop <= jump for drop in drops) else inf


def mixing_cost(order, most_a_day):
    @cache
    def rest(place, clock, day, changes):
        if place == len(order):
            return 0
        kind, time, deadline = order[place]
        is_setup = place == 0 or order[place - 1][0] != kind
        best = inf
        for start in range(clock + is_setup, deadline - time + 1):
            count = changes * (start // 24 == day) + (is_setup and place > 0)
            if count <= most_a_day:
                cost = 5 * is_setup + HOLDING[kind] * time * (deadline - start - time)
                best = min(best, cost + rest(place + 1, start + time, start // 24, count))
        return best

    return rest(0, 0, 0, 0)


def mixing_orders():
    for order in permutations(MIXES):
        dates = ([job[2] for job in order if job[0] == kind] for kind in HOLDING)
        if all(own == sorted(own) for own in dates):
            yield order


def solved(example, model, **options):
    path = EXAMPLES / "models" / f"{model}.mzn.j2"
    result = bseq.solve(
        bseq.load(EXAMPLES / example), model=path, backend="gecode", options=options
    )
    assert result.status == "optimal"
    return result.objective


def test_coils_go_from_wide_to_narrow():
    best = [min(rolling_cost(o, Fraction(j)) for o in permutations(COILS)) for j in ("9", "0.325")]
    assert solved("coils.bseq", "wide-to-narrow") == best[0]
    assert solved("coils.bseq", "wide-to-narrow", jump=0.325) == best[1]
    assert bseq.solve(bseq.load(EXAMPLES / "coils.bseq")).objective < best[0] < best[1]


@pytest.fixture(scope="module")
def unlimited():
    return {order: mixing_cost(order, inf) for order in mixing_orders()}


def test_changeovers_a_day_are_limited(unlimited):
    best = min(mixing_cost(order, 2) for order in unlimited)
    assert solved("campaigns.bseq", "changeovers-a-day") == best > min(unlimited.values())


def test_changeovers_may_wait_for_later_days_where_no_job_has_a_date():
    classes = " ".join(f"class {name} {{ job {name} time 1 }}" for name in "abcd")
    problem = bseq.parse(f"{classes} setup * -> * time 1 minimize makespan")
    model = EXAMPLES / "models" / "changeovers-a-day.mzn.j2"
    assert bseq.solve(problem, model=model, backend="gecode", options={"most": 1}).objective == 49


def test_campaigns_have_their_least_length(unlimited):
    def is_calm(order):
        runs = groupby(order, key=lambda job: job[0])
        return all(sum(job[1] for job in run) >= LEAST_RUN[kind] for kind, run in runs)

    best = min(cost for order, cost in unlimited.items() if is_calm(order))
    assert solved("campaigns.bseq", "least-campaign") == best > min(unlimited.values())


def test_a_job_that_is_turned_down_adds_nothing_to_a_campaign():
    jobs = "job a time 1 job b time 2 optional penalty 1"
    problem = bseq.parse(f"class A with least_run = 3 {{ {jobs} }} minimize rejection + makespan")
    model = EXAMPLES / "models" / "least-campaign.mzn.j2"
    assert bseq.solve(problem, model=model, backend="gecode").objective == 3
