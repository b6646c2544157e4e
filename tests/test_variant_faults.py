"""No mistake in a variant passes in silence, and a rule on positions fits every problem of a line."""

from itertools import groupby, pairwise
from pathlib import Path

import pytest
from exhaustive import all_sequences
from support import EXAMPLES, FACTOR, case, cli, variant, write

import bseq
from bseq.core.objective import TERMS
from bseq.modelling.catalogue import find_model
from bseq.questions.emitting import emitted
from bseq.study.samples import sample_problem

pytestmark = pytest.mark.usefixtures("standby")
RUNS = """
class A holding 1 {
  job a1 time 1 deadline 30  job a2 time 1 deadline 30  job a3 time 1 deadline 30
  job a4 time 1 deadline 30  job a5 time 1 deadline 30
}
class B holding 1 { job b1 time 2 deadline 30  job b2 time 2 deadline 30 }
setup * -> * time 1 cost 50
"""
UNDATED = """
class A { job a time 1 due 2  job b time 1 due 2 }
class B { job c time 1 due 2  job d time 1 due 2 }
setup * -> * time 0
minimize tardiness
"""
EXTENDS = '{% extends "conceptual.mzn.j2" %}\n'
NEVER = "{% block extra %}constraint false;{% endblock %}"
LINE_FEATURES = ("release", "due", "optional", "free_order", "downtime", "forbidden", "pausable")


def emit(text, **options):
    model = find_model(str(write("mine.mzn.j2", text)))
    return emitted(case("paper"), "auto", model, options)


def placed(faults):
    return [(Path(f.location.file).name, f.location.line, f.severity) for f in faults if f.location]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("\n{% block extras %}constraint false;{% endblock %}", 3, 'did you mean "extra"'),
        ("{% block class_order %}{% endblock %}", 2, "no parent has a block"),
        ("% a comment\n\nconstraint false;\n", 4, "outside every block"),
        (f"{NEVER}\n/* a\ncomment */ int: x = 1;", 4, "outside every block"),
        ('{% if jobs > 3 %}\n{{ fail("too many") }}\n{% endif %}', 3, "outside every block"),
    ],
)
def test_what_jinja_would_drop_is_an_error(folder, text, line, words):
    with pytest.raises(bseq.InputError, match=words) as caught:
        emit(EXTENDS + text)
    assert placed(caught.value.faults) == [("mine.mzn.j2", line, "error")]


def test_what_is_not_dropped_may_stand_outside_the_blocks(folder):
    write(
        "middle.mzn.j2", EXTENDS + "{% block extra %}{% block rule %}{% endblock %}{% endblock %}"
    )
    text = emit(
        'int: early = 1;\n{% extends "middle.mzn.j2" %}\n% a comment\n{% set n %}7{% endset %}\n'
        "{% macro most() %}{{ n }}{% endmacro %}\n{% block limit %}{{ most() | int }}{% endblock %}\n"
        "{% block rule %}constraint early < {{ self.limit() }};{% endblock %}"
    )
    assert "int: early = 1;" in text
    assert "constraint early < 7;" in text


def test_a_template_that_calculates_with_its_own_text_is_still_traced(folder):
    text = (
        "{% macro three() %}3{% endmacro %}\n{% block extra %}\n{% if three() | int == 3 %}\n"
        "constraint nonsense < {{ three() }};\n{% endif %}\n{% endblock %}"
    )
    with pytest.raises(bseq.InputError, match="nonsense") as caught:
        bseq.solve(case("paper"), model=write("mine.mzn.j2", EXTENDS + text), backend="gecode")
    assert placed(caught.value.faults) == [("mine.mzn.j2", 5, "error")]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("{# {{ rest }} #}", "rest"),
        ("{% block extra %}% rest\n{% endblock %}", "rest"),
        ("{% set rest = 1 %}{% block extra %}int: x = {{ rest }};{% endblock %}", "rest"),
        ("", "horizon"),
    ],
)
def test_an_option_that_nothing_reads_is_refused(folder, text, name):
    with pytest.raises(bseq.InputError, match=f'no option "{name}"'):
        emit(EXTENDS + text, **{name: 2})


def test_an_option_may_still_be_called_attribute(folder):
    assert "% 7" in emit(EXTENDS + "{% block extra %}% {{ attribute }}{% endblock %}", attribute=7)


def test_an_option_reaches_wherever_it_is_read(folder):
    write("rules.j2", "{% macro limit() %}{{ most | default(1) }}{% endmacro %}")
    text = emit(
        EXTENDS + '{% import "rules.j2" as rules %}{% set least = least | default(1) %}'
        '{% block extra %}% {{ rules.limit() }} {{ least }} {{ options.get("by") }}{% endblock %}',
        most=5,
        least=6,
        by=7,
    )
    assert "% 5 6 7" in text


def test_an_option_without_a_model_is_warned_of():
    [warning] = bseq.verify(case("paper"), "3,1,2,4", options={"most": 1}).warnings
    assert '"most" has no effect' in warning.message


@pytest.mark.parametrize(
    ("text", "objective", "words"),
    [
        (EXTENDS + "{% block over_setups %}0;{% endblock %}", "earliness", "no use for the block"),
        (EXTENDS + f"{{% if false %}}{NEVER}{{% endif %}}", None, "whatever the condition"),
        ('{% extends "middle.mzn.j2" %}\n{% block extra %}{% endblock %}', None, "super()"),
    ],
)
def test_a_block_that_does_not_do_what_it_seems_to_is_pointed_at(folder, text, objective, words):
    write("middle.mzn.j2", EXTENDS + NEVER)
    path = write("mine.mzn.j2", text)
    first = bseq.solve(case("paper"), model=path, objective=objective, backend="gecode").warnings[0]
    assert words in str(first)
    assert placed([first])[0][:2] == ("mine.mzn.j2", 2)


@pytest.mark.parametrize(
    ("minizinc", "backend"), [("native", "gecode"), ("embedded", "highs"), ("embedded", "cp-sat")]
)
def test_minizincs_warning_is_shown_once_at_the_templates_line(folder, request, minizinc, backend):
    request.getfixturevalue(minizinc)
    rule = "constraint forall (j in JOB) (\n  completion[j] > 0 \\/ completion[j - 2] > 0\n);"
    result = bseq.solve(case("paper"), model=variant(rule, "mip-a.mzn.j2"), backend=backend)
    assert (result.objective, placed(result.warnings)) == (332, [("mine.mzn.j2", 4, "warning")])
    assert "out of bounds" in result.warnings[0].message


def test_an_infeasible_variant_says_why_and_how_to_ask(folder):
    write("runs.bseq", RUNS)
    variant("constraint completion[{{ first }}] <= 30;")
    flags = ["--model", "mine.mzn.j2", "--set", "first=0"]
    done = cli("run", "runs.bseq", "--backend", "gecode", *flags, code=3)
    assert "the problem itself is feasible" in done.stdout
    assert "mine.mzn.j2:3:12: warning" in done.stderr
    assert f"bseq explain runs.bseq {' '.join(flags)}" in done.stderr


def test_an_infeasible_problem_is_not_blamed_on_its_variant(folder):
    result = bseq.solve(case("overbooked"), model=variant("constraint true;"), backend="gecode")
    assert "the problem itself is infeasible" in result.reason


def test_a_variant_of_a_model_with_dominance_says_what_that_cuts_off(folder):
    rule = "constraint forall (j in JOB) (completion[j] + 1 <= deadline[j]);"
    path = variant(rule, "conceptual-backward.mzn.j2")
    result = bseq.solve(bseq.parse(RUNS), model=path, backend="gecode")
    assert (result.status, placed(result.warnings)[0]) == ("infeasible", (path.name, 3, "warning"))
    assert "cut off every schedule in which a job could end later" in result.warnings[0].message
    exact = bseq.solve(bseq.parse(RUNS), model=variant(rule), backend="gecode")
    assert (exact.objective, exact.warnings) == (147, ())


@pytest.mark.parametrize("backend", ["gecode", "chuffed"])
def test_a_variable_without_bounds_is_not_cut_short(folder, backend):
    # Were slack cut to 32 bits, job 4 would have to end by 30, which costs 366.
    rule = "var int: slack;\nconstraint slack >= 70000000 * completion[4];"
    result = bseq.solve(case("paper"), model=variant(rule), backend=backend)
    assert (result.status, result.objective) == ("optimal", 332)
    assert placed(result.warnings) == [("mine.mzn.j2", 3, "note")]


def test_a_proof_that_cp_sat_cannot_redo_is_withheld(folder):
    rule = (
        "var int: slack;\nvar set of 1..2: some;\nconstraint slack >= completion[4] + card(some);"
    )
    result = bseq.solve(case("paper"), model=variant(rule), backend="gecode")
    assert (result.status, result.objective) == ("feasible", 332)
    assert "nothing is proven" in result.warnings[-1].message


@pytest.mark.parametrize("backend", ["gecode", "chuffed"])
def test_a_number_that_a_solver_would_misread_is_refused(folder, backend):
    rule = "constraint 5000000001 * completion[1] <= 5000000000 * completion[4];"
    with pytest.raises(bseq.InputError, match="too large for this solver"):
        bseq.solve(case("paper"), model=variant(rule), backend=backend)


@pytest.mark.parametrize("seed", range(11, 11 + 2 * FACTOR))
def test_a_rule_on_positions_holds_with_every_feature_of_a_line(seed):
    problem = sample_problem(seed, TERMS, LINE_FEATURES, most_jobs=4)
    kept = [
        value
        for order, value in all_sequences(problem).items()
        if all(len({problem.job_named[j].job_class for j in pair}) == 2 for pair in pairwise(order))
    ]
    path = EXAMPLES / "models" / "batch-limit.mzn.j2"
    result = bseq.solve(problem, model=path, options={"most": 1}, backend="gecode")
    found = result.solution.objectives if result.solution else None
    assert found == min(map(tuple, kept), default=None)


@pytest.mark.parametrize("parent", ["conceptual", "plant"])
def test_the_conceptual_names_mean_the_same_on_shifts(folder, parent):
    rule = """constraint sequence[1] = {{ job("c") }} /\\ position[{{ job("d") }}] = max(POSITION);
    constraint forall (k in POSITION) (completion_at[k] = completion[sequence[k]]);
    constraint state_at[2] = {{ job_class("A") }} /\\ length_at[1] = 1;"""
    problem = bseq.parse(UNDATED + "downtime 1 to 3")
    result = bseq.solve(problem, model=variant(rule, f"{parent}.mzn.j2"), backend="gecode")
    assert [(slot.job, slot.end) for slot in result.schedule] == [
        *zip("cabd", [1, 4, 5, 6], strict=True)
    ]


def test_a_rule_on_positions_holds_on_a_line_with_cleans(folder):
    rule = "constraint forall (k in 2..jobs) (state_at[k] != state_at[k - 1] /\\ duration[k] = 1);"
    problem = bseq.parse(UNDATED + "clean time 5 after 3 jobs")
    result = bseq.solve(problem, model=variant(rule), backend="gecode")
    assert len(list(groupby(slot.job_class for slot in result.schedule))) == 4
    assert (result.status, result.objective) == ("optimal", 1 + 7)


def test_a_variant_keeps_its_own_names_where_the_plant_model_has_the_same(folder):
    rule = """array[POSITION] of var bool: start = [state_at[k] != state_at[k - 1] | k in POSITION];
    var int: runs = sum(start);
    constraint runs = 4;"""
    result = bseq.solve(bseq.parse(UNDATED), model=variant(rule), backend="gecode")
    assert len(list(groupby(slot.job_class for slot in result.schedule))) == 4
    own = variant("int: position = 3;\nconstraint completion[1] = position;", "plant.mzn.j2")
    assert bseq.solve(bseq.parse(UNDATED), model=own, backend="gecode").objective == 3


def test_the_horizon_has_room_for_a_rest_between_all_jobs(folder):
    rule = (
        "constraint forall (k in 2..jobs) (completion_at[k] >= completion_at[k-1] + {{ time(9) }});"
    )
    result = bseq.solve(bseq.parse(UNDATED), model=variant(rule), backend="gecode")
    assert [slot.end for slot in result.schedule] == [1, 10, 19, 28]


def test_a_rule_on_deadlines_that_jobs_lack_is_warned_of():
    path = EXAMPLES / "models" / "shelf-life.mzn.j2"
    [warning] = bseq.solve(bseq.parse(UNDATED), model=path, backend="gecode").warnings
    assert "the horizon stands in for the deadline" in warning.message


def test_a_missing_semicolon_is_blamed_on_the_line_that_lacks_it(folder):
    path = variant("constraint completion[1] > 2\n% no more")
    with pytest.raises(bseq.InputError, match=r"mine.mzn.j2:3:28: error: syntax error"):
        bseq.solve(bseq.parse(UNDATED), model=path, backend="gecode")


def test_infeasible_says_where_the_model_ends(folder):
    path = variant("constraint completion[1] >= 40;")
    result = bseq.solve(bseq.parse(UNDATED), model=path, backend="gecode")
    assert result.status == "infeasible"
    assert result.warnings[-1].message.startswith("the model ends at 6, ")
