"""The searches on what is left of replanned plants, against the referee; and how calm they are."""

from dataclasses import replace
from random import Random

import numba
import pytest
from support import FACTOR, Link

import bseq
from bseq.api.results import Result
from bseq.api.settings import plan_from
from bseq.backends.found import plan_of
from bseq.backends.protocol import Found
from bseq.core.downtime import Downtime
from bseq.core.evaluate import evaluate
from bseq.core.features import FEATURES
from bseq.core.objective import TERMS, WeightedSum
from bseq.core.problem import Cap
from bseq.core.schedule import Solution
from bseq.core.task import Task
from bseq.formats.language.writing import problem_text
from bseq.modelling.orders import best_plan, tidied
from bseq.modelling.scaling import Scaled
from bseq.questions.replanning.history import history_of
from bseq.questions.replanning.rest import Rest
from bseq.search.arrays import as_arrays
from bseq.search.calls import Nearness
from bseq.search.plant.annealer import NoStartError, PlantAnnealer
from bseq.search.plant.calm import moves_added
from bseq.search.plant.energy import energy_of
from bseq.search.plant.near import NearAnnealing
from bseq.search.plant.stages import PlantAnnealing
from bseq.search.plant.stretches import Stretch
from bseq.solving.board import one_level
from bseq.solving.budget import Budget
from bseq.solving.dispatching import dates_of
from bseq.solving.mending import Mending
from bseq.solving.methods import GIVEN, PLANT_ANNEALING
from bseq.solving.plant_dispatch import dispatch, found_in
from bseq.solving.race import Race
from bseq.solving.solve import whole_task
from bseq.solving.trifles import CalmRace
from bseq.study.samples import sample_problem

MOVES = WeightedSum.of("moved")


def only(problem, jobs):
    names = {job.name for job in jobs}
    rules = tuple(rule for rule in problem.precedences if {rule.before, rule.after} <= names)
    return replace(problem, jobs=tuple(jobs), precedences=rules)


def rest_of(problem, plan, now):
    return Rest(history_of(problem, plan_from(plan, problem, {}, [], True), now, 0), None)


def replanned(seed, features=FEATURES):
    """Two rush orders, a cancelled one, and perhaps a stop, at any moment of a dispatched plan."""
    for random in map(Random, range(100 * seed, 100 * seed + 100)):
        today = sample_problem(random.randrange(10**6), TERMS, features, 20)
        jobs = [replace(job, deadline=job.deadline and 4 * job.deadline) for job in today.jobs]
        today = replace(today, caps=(), date_order_stated=True)
        scaled = Scaled(whole_task(before := only(today, jobs[:-2])))
        first = dispatch(scaled.instance, dates_of(scaled.instance), 1, 0, {})
        schedule = scaled.schedule(tidied(scaled, first))
        verdict = evaluate(before, schedule)
        if verdict.broken or len(schedule.slots) < 5 or not today.objective.levels:
            continue
        plan = Result(before, "feasible", Solution(schedule, verdict.terms, ()))
        now = random.choice([slot.begins for slot in schedule.slots]) + scaled.time_unit
        stops = (*today.downtime, *[Downtime(now + 2, now + 5)] * random.randint(0, 1))
        rest = rest_of(replace(only(today, jobs[1:]), downtime=stops), plan, now)
        if not rest.reason:
            return rest
    raise AssertionError


def task_for(rest, seed):
    """In turn, moved jobs are free, charged for, and capped."""
    goal = rest.problem.objective.levels[0]
    charged = WeightedSum((*goal.weights, ("moved", 2)))
    return Task(
        rest.problem, charged if seed % 3 == 1 else goal, (Cap(MOVES, 4),) * (seed % 3 == 2)
    )


def mended(rest, scaled):
    mending = Mending(scaled, rest.as_planned())
    return mending if mending.place_loose_jobs() else None


def refereed(scaled, search):
    board, link = Race(scaled.task, Budget()), search.link
    search.run(0.01)
    for found in (event for event in link.events if isinstance(event, Found)):
        board.accept(PLANT_ANNEALING, scaled, plan_of(found, scaled.instance), found.cost, True)
    return board.best


@pytest.fixture(scope="module")
def rests():
    crewed = [replanned(seed, ("lines", "crew", "clean", "due")) for seed in range(10 * FACTOR)]
    return crewed + [replanned(seed) for seed in range(10 * FACTOR, 50 * FACTOR)]


def test_the_samples_hold_all_that_is_under_way(rests):
    instances = [Scaled(task_for(rest, 1), coarse=True).instance for rest in rests]
    holds = {
        "ready": lambda one: any(line.ready for line in one.lines),
        "wear": lambda one: any(line.wear for line in one.lines),
        "booked": lambda one: one.booked,
        "finish": lambda one: one.least_finish and one.weights[0].makespan,
        "lateness": lambda one: one.least_lateness,
        "idle teardown": lambda one: any(table[0][-1] for table in one.setup_time),
        "fixed": lambda one: any(job.fixed for job in one.jobs),
        "optional": lambda one: any(job.optional and job.was_on >= 0 for job in one.jobs),
    }
    assert [name for name, has in holds.items() if not any(map(has, instances))] == []


@pytest.mark.parametrize("near", [False, True])
def test_all_that_a_search_reports_of_a_rest_passes_the_referee_at_its_cost(rests, near):
    solved = 0
    for seed, rest in enumerate(rests):
        scaled = Scaled(task_for(rest, seed), coarse=True)
        if not (mending := mended(rest, scaled)):
            continue
        start, instance = found_in(mending.plan()), scaled.instance
        try:
            search = (
                NearAnnealing(Nearness(start), instance, 0, Link(), by_work=True)
                if near
                else PlantAnnealing(instance, 0, Link(start), by_work=True)
            )
        except NoStartError:
            continue
        if best := refereed(scaled, search):
            rest.joined(best)
            solved += 1
    assert solved > 0.7 * len(rests)


def test_mending_moves_no_job_until_it_relieves_a_line(rests):
    sound = 0
    for rest in rests:
        scaled = Scaled(task_for(rest, 0), coarse=True)
        if mending := mended(rest, scaled):
            verdict = evaluate(rest.problem, scaled.schedule(mending.plan()))
            assert verdict.terms["moved"] == 0, problem_text(rest.problem)
            sound += not verdict.broken
    assert sound > 0.7 * len(rests)


def test_a_changes_edges_tell_how_many_more_jobs_it_moves():
    random, seen, counted = Random(0), set(), numba.njit(moves_added)
    for seed in range(10 * FACTOR):
        rest = replanned(seed, ("lines", "free_order", "due"))
        scaled = Scaled(Task(rest.problem, WeightedSum.of("moved", "flow_time")))
        instance = scaled.instance
        if not instance.weights[0].moved:
            continue

        def moved(orders, scaled=scaled):
            schedule = scaled.schedule(best_plan(scaled, orders))
            return evaluate(scaled.problem, schedule).terms["moved"]

        dates = [random.randint(0, 2) for _ in instance.jobs]
        plan, annealer = dispatch(instance, dates, 1, 0, {}), PlantAnnealer(instance, 0)
        annealer.start_from(found_in(plan))
        for _ in range(20):
            orders = [lane.order for lane in plan]
            before, one, other = moved(orders), *random.choices(range(len(plan)), k=2)
            a, b, c, d = (random.randint(0, len(orders[n])) for n in (one, one, other, other))
            a, b, c, d = sorted((a, b, c, d)) if one == other else sorted((a, b)) + sorted((c, d))
            guests = orders[one][a:b]
            hosts, orders[other][c:d] = orders[other][c:d], guests
            orders[one][a:b] = hosts
            stretches = Stretch(one, a + 1, b + 1), Stretch(other, c + 1, d + 1)
            added = counted(as_arrays(instance), annealer.search, *stretches)
            assert added == moved(orders) - before
            seen.add((one == other, (added > 0) - (added < 0)))
    assert len(seen) == 6


def test_work_under_way_that_ends_last_leaves_the_energy_finite():
    text = "line n line s class A { job a time 9000 on n job b time 1 on s job c time 1 on s }"
    problem = bseq.parse(f"{text} order free minimize makespan")
    scaled = Scaled(whole_task(problem))
    instance = scaled.instance._replace(least_finish=10**6)
    annealer = PlantAnnealer(instance, 0)
    annealer.start_from(found_in(dispatch(instance, [0, 0, 0], 1, 0, {})))
    assert energy_of.py_func(instance, annealer.search) == 10**6


def week(rush=""):
    """Sixty jobs in six classes on two lines, with room to spare."""
    random, classes = Random(1), []
    for name in "ABCDEF":
        jobs = (f"job {name}{n} time 3 due {random.randint(30, 130)}" for n in range(10))
        classes.append(f"class {name} {{ {' '.join(jobs)} {rush * (name == 'A')} }}")
    return f"line n line s {' '.join(classes)} setup * -> * time 2 cost 5 order free "


@pytest.fixture(scope="module")
def monday():
    return bseq.solve(bseq.parse(week() + "minimize setup_cost + tardiness"), work_limit=0.3)


def tuesday(monday, rules, **settings):
    problem = bseq.parse(week("job rush time 6 due 30 tardiness 20") + rules)
    return bseq.replan(problem, monday, 15, work_limit=0.3, threads=1, **settings)


def test_a_rush_order_moves_few_jobs_where_nothing_is_proven(monday):
    calm = tuesday(monday, "minimize setup_cost + tardiness")
    rest = rest_of(calm.problem, monday, 15)
    afresh = bseq.solve(replace(rest.problem, baseline=None), work_limit=0.3, threads=1)
    wild = evaluate(rest.problem, afresh.solution.schedule).terms["moved"]
    assert calm.objective <= 1.05 * (afresh.objective + rest.offsets[0])
    assert len(calm.changes.moved) <= wild / 2


def test_a_cap_on_moved_jobs_holds_and_is_put_to_use(monday):
    rules = "minimize setup_cost + tardiness require moved <= "
    rigid, free = (tuesday(monday, f"{rules}{most}") for most in (0, 8))
    assert (len(rigid.changes.moved), rigid.objective > free.objective) == (0, True)
    assert len(free.changes.moved) <= 8


@pytest.mark.parametrize(("cost", "bound", "moved"), [(99, 0, 0), (80, 0, 30), (99, 99, 30)])
def test_a_reshuffle_must_gain_more_than_a_trifle_or_be_proven(monday, cost, bound, moved):
    task = Task(monday.problem, WeightedSum.of("tardiness"))
    race = CalmRace(task, Budget(), one_level, trifle=0.1)
    for terms in ({"tardiness": 100, "moved": 0}, {"tardiness": cost, "moved": 30}):
        race.adopt(GIVEN, Solution(monday.solution.schedule, terms, (terms["tardiness"],)))
    race.bound = bound
    outcome = race.outcome()
    assert (outcome.solution.terms["moved"], outcome.status == "optimal") == (moved, bound == cost)
