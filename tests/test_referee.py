"""Each rule, broken on its own."""

from dataclasses import replace

import pytest

import bseq
from bseq.core.evaluate import evaluate
from bseq.core.schedule import Schedule, Slot, Teardown

TEXT = """
class A holding 1 {
  job a1 time 2 release 2 deadline 10
  job a2 time 4 due 12 tardiness 3 pausable
}
class B { job b time 1 deadline 30 job c time 1 deadline 40 optional penalty 7 }
setup * -> * time 1 cost 5
setup * -> end time 2 cost 1
downtime 10 to 12
"""
A1, A2, B = (
    Slot("a1", "A", 1, 1, 5, 2, 4),
    Slot("a2", "A", 8, 0, 0, 8, 14),
    Slot("b", "B", 14, 1, 5, 15, 16),
)
SOUND = Schedule((A1, A2, B), ("c",), (Teardown(16, 2, 1),))


def test_every_term_is_priced():
    verdict = evaluate(bseq.parse(TEXT), SOUND)
    assert verdict.broken == ()
    assert verdict.terms == {
        "setup_cost": 11,
        "earliness": 12,
        "setup_time": 4,
        "setups": 1,
        "makespan": 18,
        "tardiness": 6,
        "late_jobs": 1,
        "max_lateness": 2,
        "flow_time": 32,
        "rejection": 7,
    }


@pytest.mark.parametrize(
    ("rule", "slots", "words"),
    [
        ("", (replace(A1, setup_start=0, start=1, end=3), A2, B), "before its release"),
        ("", (A1, A2, replace(B, setup_start=29, start=30, end=31)), "after its deadline"),
        ("", (replace(A1, end=5), A2, B), "is given 3"),
        ("", (A1, replace(A2, setup_start=3, start=3, end=7), B), "before the machine is free"),
        ("", (A1, A2, replace(B, setup_start=13, start=14, end=15)), "does not lie between"),
        ("", (A1, A2, replace(B, setup_cost=0)), "not what the schedule says"),
        (
            "",
            (A1, replace(A2, setup_start=4, start=4, end=8), replace(B, setup_start=10)),
            "during the downtime",
        ),
        (
            "",
            (
                A1,
                replace(A2, setup_start=4, start=4, end=8),
                replace(B, setup_start=8, start=10, end=11),
            ),
            "during the downtime",
        ),
        ("", (A1, replace(A2, start=6, end=12, setup_start=6), B), "ends in the downtime"),
        ("", (A1, A2), "is missing"),
        ("", (A1, A2, B, B), "runs 2 times"),
        (
            "",
            (
                replace(A2, setup_start=0, setup_time=1, setup_cost=5, start=1, end=5),
                replace(A1, start=5, end=7),
                B,
            ),
            "order of class A",
        ),
        ("setup A -> B forbidden", (A1, A2, B), "forbidden"),
        ("setup B -> end forbidden", (A1, A2, B), "may not run last"),
        ("require job b before job a1", (A1, A2, B), "against a requirement"),
        ("require setups + late_jobs <= 1", (A1, A2, B), "against the cap"),
    ],
)
def test_a_broken_rule_is_named(rule, slots, words):
    broken = evaluate(bseq.parse(TEXT + rule), replace(SOUND, slots=slots)).broken
    assert any(words in fault.message for fault in broken), broken


def test_a_missing_teardown_is_named():
    [fault] = evaluate(bseq.parse(TEXT), replace(SOUND, teardowns=())).broken
    assert "teardown" in fault.message
