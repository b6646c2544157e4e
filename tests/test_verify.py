"""Schedules from anywhere."""

from fractions import Fraction

import pytest
from support import EXAMPLES, PAPER, case, cli, cli_json, write

import bseq

THIRDS = "class A holding 1 { job =a time 1/3 deadline 2/3 job 007 time 1/7 deadline 5/7 }".replace(
    "=a", '"=a"'
)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
@pytest.mark.parametrize("name", ["paper", "bakery", "order-acceptance", "thirds"])
def test_our_own_outputs_verify_at_the_same_cost(folder, name, suffix):
    problem = bseq.parse(THIRDS) if name == "thirds" else bseq.load(EXAMPLES / f"{name}.bseq")
    result = bseq.solve(problem)
    result.save(f"plan{suffix}")
    review = bseq.verify(problem, f"plan{suffix}")
    assert (review.broken, review.timed_here) == ((), False)
    assert review.given == result.solution


@pytest.mark.parametrize(
    "order", [["1,3,4,2"], ["1 3 4 2"], ["1", "3", "4", "2"], ["order.txt"], ["order.csv"]]
)
def test_an_order_is_timed_optimally(folder, order):
    write("order.txt", "1\n3\n4\n2\n")
    write("order.csv", "Monday's plan\n\nJob;Note\n1;\n3;rush\n4;\n2;\n")
    answer = cli_json("verify", PAPER, *order)
    assert (answer["valid"], answer["objective"]) == (True, 366)


def test_given_times_are_kept(folder):
    write("plan.csv", "job,start\n1,3\n2,9\n3,16\n4,19.5\n")
    review = bseq.verify(case("paper"), "plan.csv")
    assert review.given.objective == 120 + 108 + 162 + 4 + 6 * Fraction(9, 2)


def test_every_broken_rule_is_listed(folder):
    write("plan.csv", "job,start,end\n2,0,6\n1,20,26\n9,30,31\n3,26,28\n")
    messages = [
        fault["message"] for fault in cli_json("verify", PAPER, "plan.csv", code=3)["broken"]
    ]
    for words in (
        'no job "9"',
        "job 4 is missing",
        "does not lie between",
        "after its deadline",
        "is given 2",
        "order of class D",
    ):
        assert any(words in message for message in messages), words


def test_compare_shows_the_saving():
    assert "optimising saves 111 (25.1%)" in cli("verify", PAPER, "1,3,2,4", "--compare").stdout


@pytest.mark.parametrize(
    "content",
    [
        "{",
        "{}",
        '{"schedule": [3.5]}',
        '{"format": 2}',
        '{"schedule": [{"job": "1", "end": []}]}',
        "",
    ],
)
def test_a_damaged_schedule_is_an_input_error(folder, content):
    with pytest.raises(bseq.InputError, match=r"plan\.json:"):
        bseq.verify(case("paper"), write("plan.json", content))


def test_a_warm_start_is_never_made_worse(folder):
    problem = case("recipe-5x50-A3-H")
    bseq.solve(problem).save("best.json")
    for backend in ("auto", "gecode"):
        assert (
            bseq.solve(problem, start_from="best.json", backend=backend, time_limit=0.3).objective
            == 19800
        )


def test_a_warm_start_survives_a_changed_problem():
    changed = bseq.parse(PAPER.read_text().replace("job 2", "job new"))
    assert bseq.solve(changed, start_from=bseq.solve(case("paper"))).objective == 332
