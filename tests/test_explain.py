"""Conflicts and repairs, checked by the exhaustive search."""

from dataclasses import replace
from itertools import combinations, count, islice
from threading import Event

import pytest
from exhaustive import optimum
from support import CASES, FACTOR, ONE_LINE_FEATURES, PAPER, case, cli, cli_json

import bseq
from bseq.core.objective import PAPER_TERMS, SATISFY
from bseq.formats.language.writing import problem_text
from bseq.questions.conflicts import find_conflict
from bseq.solving.budget import Budget, Choices
from bseq.study.samples import sample_problem

pytestmark = pytest.mark.usefixtures("standby")


def only(problem, names):
    rules = tuple(rule for rule in problem.precedences if {rule.before, rule.after} <= set(names))
    return replace(
        problem, jobs=tuple(job for job in problem.jobs if job.name in names), precedences=rules
    )


def feasible(problem):
    return not problem.jobs or optimum(replace(problem, objective=SATISFY)) is not None


def test_overbooked_is_explained_as_its_first_line_says():
    path = CASES / "overbooked.bseq"
    answer = cli_json("explain", path, code=3)
    assert answer["conflict"]["jobs"] == ["a1", "b1"]
    assert answer["conflict"]["minimal"]
    assert [part["line"] for part in answer["conflict"]["requirements"]] == [3, 7]
    extend, drop = answer["repairs"]
    assert (extend["total"], [change["to"] for change in extend["deadlines"]]) == (2, [11])
    assert drop["jobs"] in (["a1"], ["b1"])
    assert (
        "a1 and b1 need 11 time units by 9, setups included" in cli("explain", path, code=3).stdout
    )


def test_run_states_an_overload_and_points_to_explain():
    done = cli("run", CASES / "overbooked.bseq", code=3)
    assert "need 11 time units by 9" in done.stdout
    assert "bseq explain" in done.stderr


def test_a_feasible_problem_has_nothing_to_explain():
    assert cli_json("explain", PAPER)["conflict"] is None


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ("require setups <= 0", "setups <= 0"),
        ("setup D -> E forbidden setup E -> D forbidden", "D -> E is forbidden"),
        ("require job 2 before job 1", "order of their dates"),
        ("downtime 5 to 20", "down from 5 to 20"),
    ],
)
def test_a_requirement_is_named(rules, words):
    conflict = bseq.explain(bseq.parse(f"{PAPER.read_text()}\n{rules}")).conflict
    assert any(words in part.text for part in conflict.requirements)


def test_a_short_cut_is_not_mistaken_for_a_conflict():
    """Without b, the jobs a and c conflict; but b is there, and the trouble is x and y."""
    extra = "class X { job x time 40 deadline 60 } class Y { job y time 40 deadline 60 }"
    text = f"setup * -> * time 0\n{(CASES / 'shortcut.bseq').read_text()}\n{extra} setup {{X, Y}} -> * time 9"
    assert set(bseq.explain(bseq.parse(text)).conflict.jobs) == {"x", "y"}


def test_without_time_a_conflict_is_not_called_minimal():
    stop = Event()
    stop.set()
    conflict = find_conflict(case("overbooked"), Choices(), Budget(stop=stop))
    assert (len(conflict.jobs), conflict.minimal) == (4, False)


@pytest.mark.parametrize("number", range(12 * FACTOR))
def test_conflicts_hold_and_repairs_mend(number):
    features = set(ONE_LINE_FEATURES) - {"cap"} if number % 2 else ()
    samples = (sample_problem(seed, PAPER_TERMS, features) for seed in count(7000 + 100 * number))
    [problem] = islice((one for one in samples if not feasible(one)), 1)
    explanation, shown = bseq.explain(problem), problem_text(problem)
    names = set(problem.job_named)
    assert explanation.conflict.minimal
    assert not feasible(only(problem, explanation.conflict.jobs)), shown
    for repair in explanation.repairs:
        moved = dict(repair.deadlines)
        jobs = tuple(
            replace(
                job,
                deadline=moved.get(job.name, job.deadline),
                pausable=job.pausable or job.name in repair.pausable,
            )
            for job in problem.jobs
        )
        stated = bseq.parse(f"{shown} {repair.statement}").statements if repair.statement else ()
        repaired = replace(problem, jobs=jobs, statements=stated or problem.statements)
        assert feasible(only(repaired, names - set(repair.dropped))), shown
    [dropped] = [repair.dropped for repair in explanation.repairs if repair.dropped]
    assert not any(
        feasible(only(problem, names - set(some))) for some in combinations(names, len(dropped) - 1)
    ), shown


SHIFTS = "calendar starts 2027-03-01 06:00  downtime 14:00 to 06:00 daily  minimize makespan\n"


def test_a_setup_that_fits_no_shift_is_named():
    jobs = "class A { job a time 2h pausable } class B { job b time 2h pausable }"
    text = f"{SHIFTS}{jobs}\nsetup * -> * time 10h  setup start -> * time 0"
    conflict = bseq.explain(bseq.parse(text)).conflict
    assert "setup A -> B takes 10h" in conflict.summary
    assert "the longest is 8h" in conflict.summary
    assert [part.line for part in conflict.requirements if "setup" in part.text] == [3, 3]


def test_a_job_that_fits_no_shift_is_named_and_offered_a_pause():
    text = f"{SHIFTS}class A {{ job short time 7h  job long time 10h  job other time 3h }}"
    explanation = bseq.explain(bseq.parse(text))
    assert "long takes 10h, and fits into no stretch" in explanation.conflict.summary
    assert (explanation.repairs[0].pausable, explanation.repairs[0].least) == (("long",), True)
