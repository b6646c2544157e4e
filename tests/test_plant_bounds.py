"""Bounds and plain refutations for plants, held to the exhaustive search."""

from dataclasses import replace
from itertools import islice
from types import SimpleNamespace

import pytest
from exhaustive import optimum
from plant_samples import plants
from support import FACTOR

import bseq
from bseq.core.features import FEATURES
from bseq.core.objective import SATISFY, TERMS, Objective
from bseq.core.task import Task
from bseq.modelling.scaling import Scaled
from bseq.solving.board import Board
from bseq.solving.bounds.assignment import find_bounds
from bseq.solving.budget import Budget
from bseq.solving.every_order import try_every_order
from bseq.solving.overload import plain_reason
from bseq.solving.plant_bounds import raise_plant_bounds, start_plant_bounds
from bseq.solving.race import Race
from bseq.solving.solve import whole_task


def bounds(problem):
    """The plain one, and that of the linear programs."""
    scaled = Scaled(whole_task(problem), coarse=True)
    race = Race(scaled.task, Budget())
    raise_plant_bounds(race, scaled)
    find_bounds(scaled.instance, 1, SimpleNamespace(send=(events := []).append))
    return race.bound, max(event.cost for event in events) * scaled.unit


def reason(text):
    return plain_reason(Scaled(Task(bseq.parse(text), None), coarse=True))


@pytest.mark.parametrize("number", range(40 * FACTOR))
def test_no_bound_is_above_the_optimum_and_no_schedule_is_refuted(number):
    problem = next(plants(100 * number))
    for level in (
        *problem.objective.levels[:1],
        Objective.of(TERMS[number % len(TERMS)]).levels[0],
    ):
        problem = replace(problem, objective=Objective((level,)))
        if (best := optimum(problem)) is not None:
            assert plain_reason(Scaled(whole_task(problem), coarse=True)) is None
            assert max(bounds(problem)) <= best[0]


def jobs(many, facts, name="j"):
    return " ".join(f"job {name}{number} {facts}" for number in range(many))


TWO = "line north  line south "


@pytest.mark.parametrize(
    ("text", "plain", "stronger"),
    [
        (f"class A {{ {jobs(4, 'time 3')} }} downtime 4 to 6 minimize makespan", 8, 8),
        (f"class A on north {{ {jobs(3, 'time 3')} }} minimize makespan", 9, 9),
        (f"class A {{ {jobs(4, 'time 1 due 1')} }} minimize tardiness", 2, 2),
        (f"class A {{ {jobs(4, 'time 1')} }} minimize flow_time", 6, 6),
        (f"class A {{ {jobs(5, 'time 2 due 2')} }} minimize late_jobs", 3, 3),
        (f"class A {{ {jobs(6, 'time 2 due 1')} }} minimize max_lateness", 5, 5),
        (
            f"class A {{ {jobs(3, 'time 2 deadline 2 optional penalty 7')} }} minimize rejection",
            7,
            7,
        ),
        (
            f"class A {{ {jobs(7, 'time 1')} }} clean time 1 cost 5 after 2 jobs minimize setup_cost",
            10,
            10,
        ),
        (
            "class A { job a time 1 } class B { job b time 1 } class C { job c time 1 }"
            " setup * -> * cost 4  setup start -> * cost 1  minimize setup_cost",
            6,
            6,
        ),
        (
            f"class A {{ {jobs(4, 'quantity 3')} }} rate {{\n north south\n A 3 1\n }} minimize makespan",
            2,
            3,
        ),
    ],
)
def test_each_term_is_bounded(text, plain, stronger):
    assert bounds(bseq.parse(TWO + text)) == (plain, stronger)


def test_a_quick_setup_from_a_slow_job_is_no_bargain():
    classes = " ".join(f"class {name} {{ job {name.lower()} }}" for name in "ABCD")
    times = "time {\n north south\n a 2 10\n b 2 10\n c 10 2\n d 10 2\n }"
    setups = "setup * -> * time 0  setup {A, B} -> {A, B} time 4  setup {C, D} -> {C, D} time 4"
    problem = bseq.parse(f"{TWO} {classes} {times} {setups} minimize makespan")
    assert (bounds(problem), optimum(problem)) == ((4, 8), (8,))


def one_line_bound(problem):
    scaled = Scaled(whole_task(problem), coarse=True)
    with Race(scaled.task, Budget().limited_to(100)) as race:
        started = start_plant_bounds(race, scaled)
        race.wait()
    assert (race.best, race.failures) == (None, [])
    return started and race.bound


def test_one_line_is_bounded_without_its_cleans_and_then_pays_for_them():
    classes = " ".join(f"class {name} {{ job {name.lower()} time 2 }}" for name in "ABC")
    setups = (
        "setup * -> * cost 9  setup start -> * cost 0  setup A -> B cost 1  setup B -> A cost 1"
    )
    problem = bseq.parse(f"{classes} {setups} clean time 1 cost 0.5 after 2 minimize setup_cost")
    assert one_line_bound(problem) == optimum(problem)[0] == 11


@pytest.mark.parametrize("number", range(2 * FACTOR))
def test_one_line_provers_stay_below_a_plant(number):
    samples = plants(9000 + 100 * number, set(FEATURES) - {"lines"})
    solvable = (one for one in samples if len(one.objective.levels) == 1 and optimum(one))
    [problem] = islice(solvable, 1)
    assert (one_line_bound(problem) or 0) <= optimum(problem)[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            f"class white on north {{ {jobs(2, 'time 5 deadline 9')} }}",
            "only north can make white, and it is full: j0 and j1 need 10 time units by 9",
        ),
        (
            f"class A {{ {jobs(2, 'time 5 deadline 9 on south')} job k time 1 }}",
            "only south can run j0 and j1, and it is full",
        ),
        (
            f"class A {{ {jobs(4, 'time 5 deadline 9')} }}",
            "the lines are full: j0, j1, j2 and j3 need 20 time units by 9, setups included, and together they are up for 18",
        ),
        (
            f"class A {{ {jobs(4, 'time 2 deadline 5')} }} clean time 2 after 1 jobs",
            "need 12 time units by 5, setups and cleans included",
        ),
        (
            "class A { job a time 1 deadline 7 } class B { job b time 1 deadline 7 } setup * -> * time 4 crew 1",
            "the crew is the limit: the setups of a and b need 8 time units by 7, and it can do 7",
        ),
        (
            "line west { downtime 0 to 5 } class A { job a time 3 deadline 7 on west }",
            "a fits on no line that can run it: on west it cannot end by 7",
        ),
        (
            "class A { job a time 1 on north job b time 0 on south } require job a before job b require job b before job a",
            "in a circle",
        ),
    ],
)
def test_a_plain_reason_is_in_a_planners_words(text, words):
    assert words in reason(f"{TWO} {text} minimize makespan")


@pytest.mark.parametrize(
    "text",
    [
        "class A { job a time 0 job b time 0 } require job a before job b require job b before job a",
        "order by date class A { job a time 1 deadline 8 job b time 1 deadline 9 } require job b before job a",
    ],
)
def test_what_one_line_cannot_do_two_can(text):
    assert reason(f"{TWO} {text} minimize makespan") is None
    assert optimum(bseq.parse(f"{TWO} {text} minimize makespan")) is not None


@pytest.mark.parametrize("number", range(60 * FACTOR))
def test_trying_every_order_agrees_with_the_exhaustive_search(number):
    problem = replace(
        next(plants(50_000 + 100 * number, set(FEATURES) - {"cap"})), objective=SATISFY
    )
    board = Board(Task(problem, None))
    try_every_order(board, Scaled(board.task, coarse=True))
    assert board.settled
    assert board.infeasible == (optimum(problem) is None)
