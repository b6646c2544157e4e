"""The rules that one statement turns on. The property tests mix them with all the others."""

import csv
from fractions import Fraction

import pytest
from support import DATA, faults_of, needs_data

import bseq
from bseq.formats.language.writing import problem_text

pytestmark = pytest.mark.usefixtures("standby")
BACKENDS = pytest.mark.parametrize("backend", ["auto", "gecode"])
COLOURS = """class white { job w time 2 deadline 9 }
class black { job b time 2 deadline 9 }
class red
setup * -> * time 1 cost 10
setup {black, red} -> white time 5 cost 50
setup red -> black time 3
minimize setup_cost + setups
"""


def texts(explanation):
    return [part.text for part in explanation.conflict.requirements]


@BACKENDS
@pytest.mark.parametrize(("held", "cost"), [("", 21), ("holds white", 11), ("holds black", 51)])
def test_the_first_setup_is_from_the_class_that_is_held(backend, held, cost):
    problem = bseq.parse(COLOURS + held)
    assert bseq.solve(problem, backend=backend).objective == cost
    assert bseq.parse(problem_text(problem)).statements == problem.statements


def test_verify_and_explain_know_the_class_that_is_held():
    problem = bseq.parse(f"{COLOURS}holds red")
    assert bseq.verify(problem, ["w", "b"]).given.objective == 62
    assert "the first job needs its setup from class red, held at the start" in texts(
        bseq.explain(problem)
    )


@pytest.mark.parametrize(
    ("rule", "words"),
    [("holds whiet", 'no class is named "whiet"'), ("holds red holds black", "already one")],
)
def test_a_faulty_holds_is_located(rule, words):
    [fault] = faults_of(COLOURS + rule)
    assert (words in fault.message, fault.location.line) == (True, 8)


def test_a_model_of_the_paper_refuses_a_later_rule_by_name():
    with pytest.raises(bseq.UnsupportedError, match="a class held at the start"):
        bseq.solve(bseq.parse(f"{COLOURS}holds white"), model="conceptual")


LONG_SETUP = """calendar starts 2027-03-01 06:00  downtime 14:00 to 06:00 daily
class A { job a time 2h pausable }  class B { job b time 2h pausable }
setup * -> * time 10h  setup start -> * time 0  minimize makespan
"""


@BACKENDS
@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_a_pausable_setup_spans_the_night(folder, backend, suffix):
    problem = bseq.parse(f"{LONG_SETUP}setups pausable")
    result = bseq.solve(problem, backend=backend)
    assert (result.status, result.objective) == ("optimal", 30)
    assert (result.schedule[1].setup_start, result.schedule[1].setup_end) == (2, 28)
    result.save(f"plan.{suffix}")
    assert bseq.verify(problem, f"plan.{suffix}").broken == ()
    assert bseq.verify(bseq.parse(LONG_SETUP), f"plan.{suffix}").broken


def test_explain_offers_pausable_setups():
    assert bseq.explain(bseq.parse(LONG_SETUP)).repairs[0].statement == "setups pausable"


WAITING = """class A { job a time 2 release 5 deadline 9 }
setup start -> A time 3  minimize makespan  setups wait for release
"""


@BACKENDS
def test_a_setup_waits_for_the_release(backend):
    problem = bseq.parse(WAITING.replace(" deadline 9", ""))
    assert bseq.solve(problem, backend=backend).objective == 10


def test_verify_and_explain_blame_a_setup_that_does_not_wait():
    eager = bseq.solve(bseq.parse(WAITING.replace("setups wait for release", "")))
    [fault] = bseq.verify(bseq.parse(WAITING), eager).broken
    assert "the setup for job a starts at 2, before its release 5" in fault.message
    assert "a setup cannot start before its job's release" in texts(
        bseq.explain(bseq.parse(WAITING))
    )


@needs_data
@pytest.mark.parametrize("number", range(6))
def test_order_acceptance_has_its_published_optimum(number):
    known = list(csv.DictReader((DATA / "oas" / "values.csv").read_text().splitlines()))[number]
    rows = [line.split(",") for line in (DATA / "oas" / known["file"]).read_text().split()]
    orders = list(zip(*rows[:6], strict=True))[1:-1]
    builder = bseq.ProblemBuilder().add("setups wait for release  minimize tardiness + rejection")
    for job, (release, time, due, deadline, revenue, rate) in enumerate(orders, 1):
        dates = {"release": release, "due": due, "deadline": deadline}
        builder.add_class(job).add_job(job, job, time, tardiness=rate, penalty=revenue, **dates)
        for before in {*range(len(orders) + 1)} - {job}:
            builder.add_setup(before or "start", job, rows[6 + before][job])
    result = bseq.solve(builder.build())
    profit = sum(Fraction(order[4]) for order in orders) - result.objective
    assert (result.status, profit) == ("optimal", pytest.approx(float(known["best"]), abs=1e-3))
