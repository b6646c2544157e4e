"""What `auto` does when. No clock runs, and no solver."""

from math import inf

import pytest

from bseq.solving.policy import DEFAULTS, Facts, Role, Standings, next_action, waves

DP, CP, PRICED = Role.DYNAMIC_PROGRAM, Role.GENERAL_MODEL, Role.PRICED_PROGRAM
ESTIMATE, PRICING, SEARCH = Role.ESTIMATE, Role.PRICING, Role.SEARCH
MEDIUM = Facts(jobs=60, able={DP, ESTIMATE, PRICING, SEARCH}, seconds=20)


def burst(facts, now):
    """The actions up to the next wait, and the standings after them."""
    actions = []
    while action := next_action(facts, now):
        actions.append(action[:2])
        verb, role, running = action.verb, action.role, list(now.running)
        if verb == "start":
            started = {**now.started, role: [*now.started.get(role, ()), now.elapsed]}
            now = now._replace(started=started, running=running + [role] * (role is not ESTIMATE))
        elif verb == "retire":
            now = now._replace(running=[one for one in running if one is not role])
        else:
            now = now._replace(demoted={*now.demoted, role})
    return actions, now


def starts(*roles):
    return [("start", role) for role in roles]


def test_a_small_problem_is_left_to_its_prover_for_a_moment():
    facts = MEDIUM._replace(jobs=12)
    actions, now = burst(facts, Standings(has_schedule=True))
    assert actions == starts(DP)
    assert burst(facts, now._replace(elapsed=0.4))[0] == starts(ESTIMATE, PRICING, SEARCH)


def test_a_larger_one_gets_every_method_at_once():
    assert burst(MEDIUM, Standings())[0] == starts(DP, ESTIMATE, PRICING, SEARCH)


def test_a_prover_gives_way_on_a_large_problem_once_there_is_a_schedule():
    facts = MEDIUM._replace(jobs=200)
    assert ("demote", DP) in burst(facts, Standings(has_schedule=True))[0]
    assert ("demote", DP) not in burst(facts, Standings())[0]


@pytest.mark.parametrize("prover", [DP, CP])
def test_no_prover_starts_beyond_its_size(prover):
    facts = Facts(DEFAULTS.most_jobs[prover] + 1, {prover, ESTIMATE, SEARCH})
    assert burst(facts, Standings())[0] == starts(ESTIMATE, SEARCH, SEARCH)
    assert burst(facts._replace(insisted=True), Standings())[0][0] == ("start", prover)


def test_prices_replace_the_plain_program_by_the_steered_one():
    facts = MEDIUM._replace(able={*MEDIUM.able, PRICED})
    actions, now = burst(facts, Standings(has_schedule=True))
    assert actions == starts(DP, ESTIMATE, PRICING)
    priced = now._replace(elapsed=1, running=[DP], has_prices=True)
    assert burst(facts, priced)[0] == [("retire", DP), *starts(PRICED, SEARCH)]


def after_the_trial(facts, **standings):
    now = burst(facts, Standings(has_schedule=True))[1]
    now = now._replace(elapsed=7, running=[DP, SEARCH], demoted=[DP], **standings)
    return burst(facts, now)[0]


def test_a_prover_far_from_a_proof_gives_its_core_to_a_second_search():
    assert after_the_trial(MEDIUM, leader=SEARCH) == [("retire", DP), ("start", SEARCH)]


def test_a_prover_that_leads_and_is_near_a_proof_gets_all_cores():
    assert after_the_trial(MEDIUM, leader=DP, nearness={DP: 0.9}) == [("retire", SEARCH)]


def test_without_a_time_limit_the_prover_stays():
    assert after_the_trial(MEDIUM._replace(seconds=inf), leader=SEARCH) == []


def test_the_dynamic_programs_alone_need_no_prices_that_steer_nothing():
    facts = MEDIUM._replace(able={DP, ESTIMATE, PRICING}, insisted=True)
    assert burst(facts, Standings())[0] == starts(DP, ESTIMATE)


def test_where_time_is_idle_the_tours_take_the_place_of_prover_and_prices():
    facts = MEDIUM._replace(able={*MEDIUM.able, Role.TOURS}, time_is_idle=True)
    assert burst(facts, Standings())[0] == starts(ESTIMATE, Role.TOURS, SEARCH)
    assert burst(facts._replace(jobs=10), Standings())[0] == starts(DP)


def test_under_a_limit_on_work_the_plan_is_made_ahead():
    plan = waves(MEDIUM._replace(cores=3))
    assert [wave.roles for wave in plan] == [[DP], [ESTIMATE, *[SEARCH] * 3], [PRICING]]
    assert sum(wave.share for wave in plan) == pytest.approx(1)
