"""Tours: their bounds, schedules and proofs against the exhaustive search."""

from dataclasses import replace
from itertools import product
from math import inf
from random import Random

import pytest
from exhaustive import optimum
from support import FACTOR, ONE_LINE_FEATURES, write

import bseq
from bseq.backends.protocol import Exhausted, Found
from bseq.core.objective import TERMS, Objective
from bseq.core.problem import END, START, Job, JobClass, Precedence, Problem, Setup
from bseq.formats.language.writing import problem_text
from bseq.modelling.catalogue import find_model
from bseq.modelling.matching import CHANGEOVER_TERMS, time_is_idle
from bseq.modelling.scaling import Scaled
from bseq.search.calls import find_tours
from bseq.solving.board import Board
from bseq.solving.budget import Budget, Choices
from bseq.solving.methods import TOURS
from bseq.solving.paths import start_tours, tours_pay
from bseq.solving.race import Race
from bseq.solving.solve import solve, whole_task
from bseq.study.samples import corner_problem, sample_problem
from bseq.timing.plan import lane_by_ends

pytestmark = pytest.mark.usefixtures("standby")


class Referee(Board):
    """A link to a board, in this process."""

    def __init__(self, problem):
        super().__init__(whole_task(problem))
        self.scaled = Scaled(self.task, coarse=True)
        self.events = []

    def send(self, event):
        self.events.append(event)
        if isinstance(event, Found):
            plan = [lane_by_ends(self.scaled.instance, 0, event.order, event.ends)]
            self.accept(TOURS, self.scaled, plan, event.cost, True)
        elif event == Exhausted(None):
            self.declare_infeasible(TOURS)
        else:
            self.raise_bound(TOURS, event.cost * self.scaled.unit)


class Alone:
    best = None

    def __init__(self, send):
        self.send = send


def toured(problem, by_job, work=inf):
    board = Referee(problem)
    find_tours(board.scaled.instance, work, by_job, Alone(board.send))
    return board


def first_level(problem):
    return replace(problem, objective=Objective(problem.objective.levels[:1]))


@pytest.mark.parametrize("seed", range(120 * FACTOR))
def test_no_claim_passes_the_optimum_whatever_the_features(seed):
    terms = TERMS if seed % 4 == 0 else [*sorted(CHANGEOVER_TERMS), "rejection"]
    problem = (
        sample_problem(seed, terms, ONE_LINE_FEATURES) if seed % 3 else corner_problem(seed, terms)
    )
    problem = first_level(problem)
    truth = optimum(problem)
    for by_job in (False, True):
        board = toured(problem, by_job)
        assert not board.infeasible or truth is None, problem_text(problem)
        assert not truth or (board.bound or 0) <= truth[0], problem_text(problem)


def path_problem(seed, classes, jobs, precedences=0, bans=0.2, dearest=30):
    """No dates, and changeovers that heed no triangle."""
    random = Random(seed)
    names = [f"C{number}" for number in range(classes)]
    members = names + random.choices(names, k=jobs - classes)
    setups = {
        pair: Setup(random.randint(0, 4), random.randint(0, dearest), random.random() < bans)
        for pair in product([START, *names], [*names, END])
        if pair != (START, END)
    }
    pairs = [sorted(random.sample(range(jobs), 2)) for _ in range(precedences)]
    return Problem(
        classes=tuple(map(JobClass, names)),
        jobs=tuple(Job(f"j{n}", name, random.randint(0, 2)) for n, name in enumerate(members)),
        setups=setups,
        objective=Objective.of(
            "setup_cost", random.choice(sorted(CHANGEOVER_TERMS - {"setup_cost"}))
        ),
        precedences=tuple(Precedence(f"j{a}", f"j{b}") for a, b in pairs),
        free_order=random.random() < 0.3,
    )


def cheapest_path(problem):
    """Held and Karp's recursion over sets of jobs, for more jobs than the exhaustive search takes."""
    jobs, terms = problem.jobs, problem.objective.terms
    pairs = [(rule.before, rule.after) for rule in problem.precedences]
    if not problem.free_order:
        pairs += [
            (a.name, b.name)
            for a, b in product(jobs, jobs)
            if a.job_class == b.job_class and jobs.index(a) < jobs.index(b)
        ]
    needs = {job.name: {first for first, second in pairs if second == job.name} for job in jobs}

    def charge(before, after):
        setup = problem.setup(before, after)
        changes = "setups" in terms and before != START and after not in (before, END)
        return (
            inf if setup.forbidden else setup.cost + changes + setup.time * ("setups" not in terms)
        )

    layer = {(frozenset(), START): sum(job.time for job in jobs) * ("makespan" in terms)}
    for _ in jobs:
        reached, layer = layer, {}
        for ((done, state), cost), job in product(reached.items(), jobs):
            if job.name not in done and needs[job.name] <= done:
                key = done | {job.name}, job.job_class
                layer[key] = min(layer.get(key, inf), cost + charge(state, job.job_class))
    return min((cost + charge(state, END) for (_, state), cost in layer.items()), default=inf)


@pytest.mark.parametrize("seed", range(60 * FACTOR))
def test_where_time_is_idle_the_tours_prove(seed):
    problem = path_problem(seed, (3, 6, 10)[seed % 3], 10, seed % 4 * 2, seed % 5 / 8)
    board, truth = toured(problem, bool(problem.precedences)), cheapest_path(problem)
    assert time_is_idle(board.scaled)
    assert board.settled, problem_text(problem)
    assert (inf if board.infeasible else board.bound) == truth, problem_text(problem)


@pytest.mark.parametrize("seed", range(40 * FACTOR))
def test_classes_with_the_same_changeovers_lose_nothing_as_one_node(seed):
    kinds, random = path_problem(seed, 3, 3, bans=seed % 3 / 8, dearest=9), Random(seed)
    problem = replace(path_problem(seed, 7, 9), objective=Objective.of("setup_cost", "makespan"))
    kind = {START: START, END: END} | {
        one.name: random.choice(kinds.classes).name for one in problem.classes
    }
    setups = {(a, b): kinds.setup(kind[a], kind[b]) for a, b in problem.setups}
    setups[random.choice(sorted(setups))] = Setup(cost=5)
    problem = replace(problem, setups=setups)
    board = toured(problem, by_job=False)
    assert board.settled, problem_text(problem)
    assert (inf if board.infeasible else board.bound) == cheapest_path(problem)


@pytest.mark.parametrize("dearest", [10**9, 10**12, 10**14])
@pytest.mark.parametrize("seed", range(4 * FACTOR))
def test_huge_costs_make_no_false_claim(seed, dearest):
    problem = path_problem(seed, 9, 10, precedences=seed % 3, bans=0.1, dearest=dearest)
    board = toured(problem, bool(problem.precedences), work=1)
    assert 0.999 * cheapest_path(problem) < board.bound <= cheapest_path(problem)


def test_a_class_is_one_node_however_many_jobs_it_has():
    assert toured(path_problem(1, 20, 10_000), by_job=False, work=2).settled


def test_the_same_work_gives_the_same_events():
    problem = path_problem(2, 40, 40, precedences=60)
    first, second = (toured(problem, by_job=True, work=0.1) for _ in range(2))
    assert first.events == second.events
    assert first.bound and not first.settled


def test_the_tours_win_a_race_alone():
    problem = path_problem(3, 8, 10)
    with Race(whole_task(problem), Budget()) as race:
        start_tours(race, Scaled(race.task, coarse=True))
        race.wait()
    outcome = race.outcome()
    assert (outcome.status, outcome.model) == ("optimal", "tours")
    assert outcome.bound == cheapest_path(problem)


@pytest.mark.parametrize(
    ("backend", "seed"), [("cp-sat", 4), ("cp-sat", 5), ("chuffed", 6), ("gecode", 7)]
)
def test_the_path_model_keeps_bans_precedences_and_the_class_order(backend, seed):
    problem = path_problem(seed, 6, 8, precedences=3, bans=0.1)
    outcome = solve(problem, Choices(backend, find_model("path"), shortcuts=False), Budget())
    assert (outcome.status, outcome.bound) == ("optimal", cheapest_path(problem))


def test_the_path_model_names_a_date_that_may_bind():
    problem = bseq.parse(TWO_JOBS.format("deadline 8", "minimize setup_cost"))
    with pytest.raises(bseq.UnsupportedError, match='knows no times, but job "a" has a deadline'):
        bseq.solve(problem, model="path")


def test_models_of_users_mean_what_they_did_without_the_path_model(folder):
    header = '{# model\nassumes: all\ntraits: all\n#}\n{% extends "circuit.mzn.j2" %}'
    write("models/path.mzn.j2", header)
    own = find_model("path")
    assert not own.built_in
    assert not own.has("untimed") and "idle_time" not in own.words("assumes")


def test_cp_sat_stops_by_work_at_the_same_schedule():
    problem, choices = (
        path_problem(8, 25, 25, precedences=25, bans=0),
        Choices("cp-sat", find_model("path")),
    )
    first, second = (solve(problem, choices, Budget(work=1.5)) for _ in range(2))
    assert first.status != "optimal" and first.bound
    assert (first.solution, first.bound) == (second.solution, second.bound)


TWO_JOBS = "class A {{ job a time 3 {} }} class B {{ job b time 4 }} setup * -> * time 2 cost 1\n{}"


def scaled_of(job, rest):
    return Scaled(whole_task(bseq.parse(TWO_JOBS.format(job, rest))), coarse=True)


@pytest.mark.parametrize(
    ("job", "rest", "idle"),
    [
        ("", "minimize makespan", True),
        ("deadline 11", "minimize setup_time", True),
        ("deadline 8", "minimize setup_time", False),
        ("due 1", "minimize setup_cost", True),
        ("due 1", "minimize setup_cost + tardiness", False),
        ("release 1", "minimize setup_cost", False),
        ("", "downtime 4 to 5 minimize setup_cost", False),
        ("", "require flow_time <= 20 minimize setup_cost", False),
    ],
)
def test_time_is_idle_only_if_no_order_can_meet_a_date(job, rest, idle):
    assert time_is_idle(scaled_of(job, rest)) == idle


def test_tours_pay_where_changeovers_are_most_of_the_cost():
    assert tours_pay(scaled_of("deadline 8", "minimize setup_cost"))
    assert not tours_pay(scaled_of("", "satisfy"))
    for weight, pays in ((100, True), (1, False)):
        scaled = scaled_of("", f"minimize {weight}*setup_cost + flow_time")
        board = Board(scaled.task)
        board.offer(TOURS, scaled, [[0, 1]])
        assert (tours_pay(scaled), tours_pay(scaled, board.best)) == (False, pays)
