"""`verify` and `explain` check and blame a variant's own rules."""

from itertools import combinations

import pytest
from support import case, cli_json, variant, write
from test_variant_faults import RUNS, UNDATED

import bseq
from bseq.core.task import Task
from bseq.modelling.catalogue import find_model
from bseq.modelling.constraints import constraints_of
from bseq.modelling.rendering import render
from bseq.modelling.scaling import Scaled
from bseq.questions.variant_trials import Trials
from bseq.solving.budget import Budget, Choices

pytestmark = pytest.mark.usefixtures("standby")
RULES = """constraint position[{{ job("a1") }}] <= jobs;  % harmless; as is this
constraint forall (k in 1..jobs - 3) (
  exists (i in 1..3) (state_at[k + i] != state_at[k])
);
var 0..{{ most | default(9) }}: changes = sum (k in 2..jobs) (state_at[k] != state_at[k - 1]);
constraint completion[{{ job("b1") }}] <= {{ time(by | default(30)) }};"""
ENDS_BY = RULES.splitlines()[-1]
IN_A_ROW, CHANGES, EARLY = 4, 7, 8
PROGRAM = """{% extends "dp-either.yaml.j2" %}
{% block variables %}
- {name: in_a_row, type: integer}
{% endblock %}
{% block target %}
in_a_row: 0
{% endblock %}
{% block preconditions %}
- (< in_a_row 9)
- (or (!= state {{ move.class }})
      (< in_a_row {{ most }}))
{% endblock %}
{% block effects %}
in_a_row: (if (= state {{ move.class }}) (+ in_a_row 1) 1)
{% endblock %}
"""
BLOCKS = ["a1", "a2", "a3", "a4", "a5", "b1", "b2"]
MIXED = ["a1", "a2", "b1", "a3", "a4", "a5", "b2"]


@pytest.fixture
def runs(folder):
    return bseq.load(write("runs.bseq", RUNS))


def broken_lines(review):
    return [f.location.line for f in review.broken if f.location.file.endswith(".j2")]


def blamed_lines(explanation):
    parts = explanation.conflict.requirements
    return [part.line for part in parts if part.file and part.file.endswith(".j2")]


def test_verify_names_each_rule_that_a_timed_schedule_breaks(runs):
    bseq.solve(runs).save("plan.json")
    flags = ["--model", variant(RULES), "--set", "most=0", "--set", "by=5"]
    review = cli_json("verify", "runs.bseq", "plan.json", *flags, code=3)
    places = [(fault["file"], fault["line"]) for fault in review["broken"]]
    assert places == [("mine.mzn.j2", line) for line in (IN_A_ROW, CHANGES, EARLY)]


def test_one_launch_answers_every_trial_of_the_rules(runs):
    rules = """array[JOB] of var 2..jobs: place = position;
constraint position[2] = 2;  % no part of the next
constraint position[1] = 1;
constraint position[6] < jobs;"""
    trials = Trials(find_model(str(variant(rules))), Choices(), Budget())
    rendered = trials.rendered(Task(runs, None))
    trials.survey(rendered, own := constraints_of(rendered))
    # Nothing more can be launched.
    trials.budget.stop.set()
    for gone in (some for size in range(5) for some in combinations(own, size)):
        assert trials.holds(rendered, gone) is (own[0] in gone)


def test_verify_times_an_order_under_the_rules(runs):
    review = bseq.verify(runs, MIXED, model=variant(ENDS_BY), options={"by": 20}, backend="gecode")
    assert (review.broken, review.given.objective) == ((), 259)
    early = bseq.verify(runs, MIXED, model=variant(ENDS_BY), options={"by": 5}, backend="gecode")
    assert broken_lines(early) == [3]


def test_verify_keeps_given_times_though_others_would_do(runs):
    write("plan.csv", "job,end\na1,2\na2,3\nb1,21\na3,23\na4,24\na5,25\nb2,28\n")
    path = variant(ENDS_BY, "conceptual-backward.mzn.j2")
    assert bseq.verify(runs, "plan.csv", model=path).broken == ()
    assert broken_lines(bseq.verify(runs, "plan.csv", model=path, options={"by": 20.5})) == [3]


def test_verify_checks_the_rules_of_a_schedule_that_is_late_too(runs):
    write("plan.csv", "job,end\na1,2\na2,3\na3,4\na4,5\na5,6\nb1,9\nb2,40\n")
    review = bseq.verify(runs, "plan.csv", model=variant(ENDS_BY), options={"by": 8})
    assert (len(review.broken), broken_lines(review)) == (2, [3])
    short = bseq.verify(runs, BLOCKS[:-1], model=variant(ENDS_BY))
    assert "are not checked" in short.warnings[-1].message


def test_verify_checks_a_rule_of_a_plant(folder):
    plant = bseq.parse("line north\nline south\n" + UNDATED)
    path = variant('constraint on[{{ job("a") }}] != on[{{ job("b") }}];', "lines.mzn.j2")
    assert bseq.verify(plant, {"north": ["a", "c"], "south": ["b", "d"]}, model=path).broken == ()
    together = bseq.verify(plant, {"north": ["a", "b"], "south": ["c", "d"]}, model=path)
    assert broken_lines(together) == [3]


def test_a_rule_on_costs_reads_them_in_a_check_too(runs):
    path = variant("constraint objective >= 247 /\\ total_setup_time = 4;")
    assert bseq.verify(runs, MIXED, model=path, backend="gecode").broken == ()
    [doubt] = render(find_model(str(path)), Scaled(Task(runs, None))).doubts
    assert (doubt.location.line, doubt.message[:21]) == (3, 'here "objective" is 0')


def test_explain_names_only_the_rules_that_conflict(runs):
    found = cli_json("explain", "runs.bseq", "--model", variant(RULES), "--set", "most=1", code=3)
    conflict = found["conflict"]
    assert [part["line"] for part in conflict["requirements"] if part["file"]] == [
        IN_A_ROW,
        CHANGES,
    ]
    assert conflict["minimal"]
    assert "the problem itself is feasible" in conflict["summary"]
    assert [one["constraints"][0]["line"] for one in found["repairs"]] == [IN_A_ROW, CHANGES]


def test_explain_names_the_deadline_that_a_rule_runs_into(folder):
    path = variant('constraint completion[{{ job("4") }}] >= {{ time(36) }};')
    explanation = bseq.explain(case("paper"), model=path)
    assert (blamed_lines(explanation), explanation.conflict.jobs) == ([3], ("4",))


@pytest.mark.parametrize(
    ("problem", "rule", "parent", "cause"),
    [
        (RUNS, "max(completion) < 30", "conceptual-backward", "dominance rules cut off"),
        (UNDATED, "completion[1] > 20", "conceptual", "the model ends at 6"),
    ],
)
def test_explain_blames_what_the_parent_takes_for_granted(folder, problem, rule, parent, cause):
    path = variant(f"constraint {rule};", f"{parent}.mzn.j2")
    explanation = bseq.explain(bseq.parse(problem), model=path, backend="gecode")
    assert blamed_lines(explanation) == [3]
    assert cause in explanation.conflict.requirements[-1].text


def test_explain_does_not_blame_a_rule_for_an_infeasible_problem(folder):
    explanation = bseq.explain(case("overbooked"), model=variant("constraint false;"))
    assert (
        explanation.conflict.requirements == bseq.explain(case("overbooked")).conflict.requirements
    )


def test_a_dynamic_programs_rule_on_the_order_is_checked_and_blamed(runs):
    model = write("three.yaml.j2", PROGRAM)
    assert bseq.verify(runs, MIXED, model=model, options={"most": 3}).broken == ()
    assert broken_lines(bseq.verify(runs, BLOCKS, model=model, options={"most": 3})) == [10]
    assert blamed_lines(bseq.explain(runs, model=model, options={"most": 1})) == [10]


def test_a_dynamic_programs_rule_on_times_is_not_verified(runs):
    path = variant("- (or (!= state 2) (> clock 9))", "dp-backward.yaml.j2", "mine.yaml.j2")
    with pytest.raises(bseq.InputError, match="reads the clock"):
        bseq.verify(runs, MIXED, model=path)
