"""`fixed`. The property tests mix it with all the other rules."""

import pytest

import bseq

TRIAL = """class A { job a time 3  job trial time 2 fixed 4 }
class B { job b time 1 }
setup * -> * time 1  setup start -> * time 0
order free  minimize flow_time
"""


@pytest.mark.parametrize("backend", ["auto", "gecode"])
def test_a_fixed_job_starts_exactly_then_and_its_flow_time_counts_from_its_release(backend):
    result = bseq.solve(bseq.parse(TRIAL), backend=backend)
    assert [(slot.job, slot.start) for slot in result.schedule] == [
        ("b", 0),
        ("trial", 4),
        ("a", 6),
    ]
    assert (result.status, result.objective) == ("optimal", 16)


def test_on_lines_of_different_speeds_it_is_the_start_that_is_fixed():
    problem = bseq.parse("""line north  line south
        class A { job a fixed 2 due 9 earliness 5 }  time { north south
        a 1 6
        }  minimize earliness + makespan""")
    [slot] = bseq.solve(problem).schedule
    assert (slot.line, slot.start, slot.end) == ("south", 2, 8)


def test_two_fixed_jobs_of_a_class_run_by_their_starts():
    problem = bseq.parse("class A { job a time 1 fixed 9  job b time 1 fixed 2 }  satisfy")
    assert [slot.job for slot in bseq.solve(problem).schedule] == ["b", "a"]


@pytest.mark.parametrize(
    ("more", "reason"),
    [("downtime 5 to 7", "trial is fixed at 4, but cannot start before 7"), ("", "")],
)
def test_a_start_that_cannot_be_kept_is_named(more, reason):
    problem = bseq.parse(TRIAL.replace("b time 1", "b time 1" + " fixed 5" * (not more)) + more)
    explanation = bseq.explain(problem)
    assert explanation.outcome.reason == reason
    assert "job trial is fixed to start at 4" in [r.text for r in explanation.conflict.requirements]


def test_verify_times_an_order_around_it_and_names_a_wrong_start():
    problem = bseq.parse(TRIAL)
    assert [
        slot.start for slot in bseq.verify(problem, ["a", "trial", "b"]).given.schedule.slots
    ] == [0, 4, 7]
    [fault] = bseq.verify(problem, ["b", "a", "trial"]).broken
    assert fault.message == "job trial starts at 5, but is fixed at 4"
