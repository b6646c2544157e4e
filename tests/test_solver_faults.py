"""Constraints that a solver gets wrong unless bseq steps in."""

import pytest
from support import PAPER, variant

import bseq

NO_SETUP_WHILE_THE_CREW_IS_BUSY = """
line north  line south  line east
class A { job a time 1 on north }
class B { job b time 1 on south }
class C { job c time 2 on east  job d time 2 on east  job e time 7 on east }
setup start -> A time 10
minimize makespan
"""
RULES = {
    "called by name": "var 0..3: x; constraint set_in(x, {1, 3});",
    "a gap at 0": "var 0..3: x; constraint not (x in {1, 3}) \\/ x > 5; constraint x * x < 1;",
    "a task of no length": """
        include "cumulative.mzn";
        var 0..1: length;
        constraint cumulative([0, 0, 1], [3, 3, length], [1, 1, 1], 2);""",
}


@pytest.mark.parametrize(
    ("backend", "rule"),
    [
        ("gecode", "called by name"),
        ("chuffed", "a gap at 0"),
        ("gecode", "a task of no length"),
    ],
)
def test_a_rule_that_can_always_hold_changes_nothing(folder, embedded, backend, rule):
    result = bseq.solve(bseq.load(PAPER), backend=backend, model=variant(RULES[rule]))
    assert (result.status, result.objective) == ("optimal", 332)


@pytest.mark.parametrize("crew", ["crew 1", "crew 2\nsetup start -> B time 10"])
def test_a_setup_of_no_length_needs_no_crew(crew):
    problem = bseq.parse(NO_SETUP_WHILE_THE_CREW_IS_BUSY + crew)
    result = bseq.solve(problem, backend="gecode", model="lines")
    assert (result.status, result.objective) == ("optimal", 11)
