"""Conflicts, repairs, advice and fronts of plants."""

from dataclasses import replace

import pytest
from exhaustive import optimum
from plant_samples import plants
from support import FACTOR, cli_json, write

import bseq
from bseq.core.class_order import order_matters
from bseq.core.features import FEATURES, with_statement
from bseq.core.objective import SATISFY, Objective, WeightedSum
from bseq.core.problem import Cap, Statement
from bseq.questions.allowances import pauses
from bseq.questions.concessions import later_deadlines
from bseq.questions.conflicts import find_conflict
from bseq.questions.parts import parts_of, without
from bseq.report.explanations import explanation_document, explanation_text
from bseq.solving.budget import Budget, Choices

pytestmark = pytest.mark.usefixtures("standby")
TWO = "line north  line south  minimize makespan\n"
WHITE = "class white on north {\njob a time 4 deadline 9\njob b time 4 deadline 9 }\n"
APART = (
    "class A { job a time 3 deadline 6 } class B { job b time 3 deadline 6 } setup * -> * time 2\n"
)


def feasible(problem):
    return not problem.jobs or optimum(replace(problem, objective=SATISFY)) is not None


def repaired(problem, repair):
    def mended(job):
        opened = {one.line: one.time for one in repair.openings if one.job == job.name}
        times = (
            opened.get(line.name, t) for line, t in zip(problem.lines, job.times, strict=False)
        )
        deadline = dict(repair.deadlines).get(job.name, job.deadline)
        pausable = job.pausable or job.name in repair.pausable
        return replace(job, times=tuple(times), deadline=deadline, pausable=pausable)

    gone = set(repair.dropped)
    if repair.statement:
        problem = with_statement(problem, Statement("setups_pausable", repair.statement))
    return replace(
        problem,
        jobs=tuple(mended(job) for job in problem.jobs if job.name not in gone),
        precedences=tuple(r for r in problem.precedences if gone.isdisjoint((r.before, r.after))),
        crew=replace(problem.crew, size=repair.crew) if repair.crew else problem.crew,
    )


def infeasible(number):
    samples = plants(40_000 + 200 * number, set(FEATURES) - {"cap"})
    return next(one for one in samples if not feasible(one))


@pytest.mark.parametrize("number", range(16 * FACTOR))
def test_a_conflict_holds_and_needs_each_of_its_parts(number):
    problem = infeasible(number)
    conflict = find_conflict(problem, Choices(), Budget())
    named = {requirement.text for requirement in conflict.requirements}
    kept = {part for part in parts_of(problem) if part.text(problem) in named}
    others = set(parts_of(problem)) - kept
    assert conflict.minimal
    assert not feasible(without(problem, others, keep_jobs=True))
    assert all(feasible(without(problem, {*others, part}, keep_jobs=True)) for part in kept)


@pytest.mark.parametrize("number", range(FACTOR))
def test_repairs_mend(number):
    repairs = bseq.explain(problem := infeasible(number)).repairs
    assert repairs
    assert all(feasible(repaired(problem, repair)) for repair in repairs)


def test_a_full_line_is_named_and_another_offered(folder):
    explanation = bseq.explain(bseq.load(write("plant.bseq", f"{TWO}{WHITE}setup * -> * time 2")))
    shown, repair = explanation_text(explanation), explanation_document(explanation)["repairs"][0]
    assert "infeasible: only north can make white, and it is full" in shown
    assert "plant.bseq:3: class white can run only on north" in shown
    assert "of class white on south, taking 4" in shown
    assert (repair["kind"], repair["lines"][0]["line"], repair["least"]) == (
        "allow_lines",
        "south",
        True,
    )


def test_a_line_that_a_job_cannot_use_is_not_blamed():
    text = f"line north line south {{ downtime 0 to 9 }} {WHITE} setup * -> * time 2 satisfy"
    conflict = find_conflict(bseq.parse(text), Choices(), Budget())
    assert conflict.summary.startswith("only north can make white, and it is full")


def test_the_crew_is_the_limit_and_a_larger_one_mends_it(folder):
    answer = cli_json("explain", write("plant.bseq", f"{TWO}{APART}line west crew 1"), code=3)
    assert answer["conflict"]["summary"].startswith("the crew is the limit: a and b")
    assert answer["repairs"][0] == {"kind": "enlarge_crew", "jobs": [], "crew": 2, "least": True}


@pytest.mark.parametrize(
    ("own", "general", "words"),
    [
        ("downtime 2 to 4", "", "on north, the machine is down from 2 to 4"),
        ("", "downtime 2 to 4", "on every line, the machine is down from 2 to 4"),
        (
            "setup white -> white forbidden",
            "",
            "on north, the changeover white -> white is forbidden",
        ),
        (
            "holds black",
            "setup black -> white time 2",
            "on north, the first job needs its setup from class black",
        ),
        ("clean time 2 after 5", "", "on north, a clean of 2 is due after at most 5"),
        ("setup * -> white time 1", "crew 2 { downtime 0 to 3 }", "the crew is away from 0 to 3"),
    ],
)
def test_a_lines_own_rule_is_a_part_of_a_conflict(own, general, words):
    black = "class black on south { job c time 1 } setup * -> * time 0"
    text = f"line north {{ {own} }} line south {WHITE} {black} {general} satisfy"
    conflict = find_conflict(bseq.parse(text), Choices(), Budget())
    assert conflict.jobs == ("a", "b")
    assert [part.text for part in conflict.requirements if words in part.text]


def test_the_order_of_a_class_does_not_bind_across_lines():
    jobs = "job a time 5 deadline 4 due 1 on north  job b time 2 deadline 4 due 2 on south"
    problem = bseq.parse(f"{TWO}order by date class A {{ {jobs} }}")
    assert later_deadlines(problem, Choices(), Budget()).deadlines == (("a", 5),)


def test_a_job_on_a_slow_line_is_not_taken_to_pause():
    jobs = "class A { job a deadline 6  job b time 5 deadline 6 on north }"
    times = "time {\n north south\n a 2 3\n }"
    problem = bseq.parse(f"line north {{ downtime 3 to 4 }} line south {jobs} {times} satisfy")
    assert pauses(problem, Choices(), Budget()).pausable == ("b",)


def test_the_order_of_a_class_may_cost_a_clean():
    jobs = " ".join(f"job j{n} time {time}" for n, time in enumerate([2, 3, 3, 2, 2]))
    problem = bseq.parse(f"class A {{ {jobs} }} clean time 1 cost 5 after 6 minimize setup_cost")
    assert order_matters(problem) == ["A"]
    assert '"order free" the cost is 5, not 10' in bseq.solve(problem).warnings[0].message


def test_a_front_over_lines_is_exact():
    jobs = "class A { job a time 3 job b time 3 job c time 2 } class B { job d time 1 }"
    problem = bseq.parse(
        f"{TWO}{jobs} setup * -> * time 1 cost 4 setup A -> A time 0 cost 0 crew 1"
    )
    front = bseq.pareto(problem, ("setup_cost", "makespan"))
    points = [(one.terms["setup_cost"], one.terms["makespan"]) for one in front]
    ranked = Objective((WeightedSum.of("setup_cost"), WeightedSum.of("makespan")))
    caps = ((Cap(WeightedSum.of("makespan"), most),) for most in range(12))
    truth = {optimum(replace(problem, objective=ranked, caps=cap)) for cap in caps} - {None}
    assert (front.complete, points, len(points)) == (True, sorted(truth), 2)
