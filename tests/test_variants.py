"""A modeller's own templates."""

from fractions import Fraction
from itertools import groupby
from pathlib import Path

import pytest
from exhaustive import optimum
from support import EARLY_FOUR, EXAMPLES, PAPER, case, cli, cli_json, variant, write

import bseq

pytestmark = pytest.mark.usefixtures("standby")
AS_PRINTED = EXAMPLES / "models" / "mip-a-as-printed.mzn.j2"


@pytest.mark.parametrize(
    ("parent", "backend"),
    [("conceptual", "auto"), ("conceptual", "cp-sat"), ("mip-a", "auto"), ("mip-a", "gecode")],
)
def test_the_designs_variant_gives_366(folder, parent, backend):
    result = bseq.solve(
        case("paper"), model=variant(EARLY_FOUR, f"{parent}.mzn.j2"), backend=backend
    )
    assert (result.status, result.objective, result.model) == ("optimal", 366, "mine")


def test_a_variant_is_found_by_name_beside_the_problem(folder):
    write("week/paper.bseq", PAPER.read_text())
    variant(EARLY_FOUR, path="week/models/mine.mzn.j2")
    assert cli_json("run", "week/paper.bseq", "--model", "mine")["objective"] == 366


def test_nothing_retimes_a_variant_and_its_times_may_lie_off_the_grid(folder):
    path = variant("constraint completion[{{ job(4) }}] = {{ time(32.5) }};")
    result = bseq.solve(case("paper"), model=path)
    assert {slot.job: slot.end for slot in result.schedule}["4"] == Fraction(65, 2)


def test_a_variant_can_use_a_term_outside_the_objective(folder):
    path = variant('constraint {{ term("earliness") }} <= {{ amount("earliness", 200) }};')
    assert bseq.solve(case("paper"), model=path, case="II").objective == 180


def test_a_dynamic_program_can_be_varied(folder):
    path = variant("  - (or (!= state 2) (> clock 9))", "dp-backward.yaml.j2", "mine.yaml.j2")
    result = bseq.solve(bseq.parse(PAPER.read_text()), model=path)
    assert (result.objective, result.backend) == (366, "didp")


def test_the_shipped_variants_do_what_they_say():
    limited = cli_json("run", EXAMPLES / "paper.bseq", "--model", "batch-limit", "--set", "most=1")
    assert (
        max(len(list(run)) for _, run in groupby(slot["class"] for slot in limited["schedule"]))
        == 1
    )
    fresh = cli_json("run", EXAMPLES / "paper.bseq", "--model", "shelf-life", "--set", "life=12")
    assert (limited["objective"], fresh["objective"]) == (419, 366)


@pytest.mark.parametrize(
    ("extra", "backend", "words"),
    [
        ("{{ tme(3) }}", "gecode", 'did you mean "time"'),
        ('{{ job("9") }}', "gecode", 'no job is named "9"'),
        ("{% if %}", "gecode", "Expected an expression"),
        ("{{ ''.__class__.__mro__ }}", "gecode", "unsafe"),
        ('{% include "../secret" %}', "gecode", "no template is named"),
        ("constraint completon[{{ job(1) }}] < 3;", "gecode", "completon"),
        ("constraint completon[{{ job(1) }}] < 3;", "cp-sat", "completon"),
        ('{{ "constraint " ~ "nonsense;" }}', "gecode", "nonsense"),
        ("constraint completion[1] <= <= 3;", "chuffed", "syntax error"),
    ],
)
def test_an_error_points_at_the_users_line(folder, extra, backend, words):
    with pytest.raises(bseq.InputError, match=words) as caught:
        bseq.solve(case("paper"), model=variant(extra), backend=backend)
    at = caught.value.faults[0].location
    assert (Path(at.file).name, at.line, at.text) == ("mine.mzn.j2", 3, extra)


def test_an_error_outside_the_users_lines_shows_the_emitted_line(folder):
    write("mine.mzn.j2", '{% extends "conceptual.mzn.j2" %}{% block windows %}{% endblock %}')
    with pytest.raises(bseq.InputError, match=r"<emitted mine>(.|\n)*arg_sort\(latest\)"):
        bseq.solve(case("paper"), model="mine.mzn.j2")


def test_a_misspelt_option_or_header_is_refused(folder):
    with pytest.raises(bseq.InputError, match='no option "mots"'):
        bseq.solve(
            case("paper"), model=EXAMPLES / "models" / "batch-limit.mzn.j2", options={"mots": 1}
        )
    write("odd.mzn.j2", '{# model\nfeatures: relase\n#}{% extends "conceptual.mzn.j2" %}')
    with pytest.raises(bseq.InputError, match=r'odd\.mzn\.j2:2:11(.|\n)*did you mean "release"'):
        bseq.solve(case("paper"), model="odd.mzn.j2")


def test_the_referee_stops_a_wrong_model_and_names_it():
    with pytest.raises(bseq.SolverError, match=r"mip-a-as-printed(.|\n)*order of class A"):
        bseq.solve(case("class-order"), model=AS_PRINTED, backend="gecode")


def test_the_referee_stops_a_wrong_cost(folder):
    write(
        "cheap.mzn.j2", '{% extends "conceptual.mzn.j2" %}{% block over_setups %}0;{% endblock %}'
    )
    with pytest.raises(bseq.SolverError, match="but the solver said"):
        bseq.solve(case("paper"), model="cheap.mzn.j2")


def test_models_test_catches_mip_a_as_printed(folder):
    done = cli("models", "test", AS_PRINTED, "--backend", "gecode", code=1)
    assert "order of class" in done.stdout
    small = bseq.load(written := "mip-a-as-printed-disagreement.bseq")
    assert f"on a problem of {len(small.jobs)} jobs, written to {written}" in done.stdout
    assert len(small.jobs) <= 4
    assert ("infeasible" in done.stdout) == (optimum(small) is None)


@pytest.mark.parametrize("parent", ["conceptual", "dp-forward", "dp-either"])
def test_a_new_variant_is_listed_and_passes_its_test(folder, parent):
    cli("models", "new", "mine", "--from", parent)
    assert f"mine: A variant of {parent}" in cli("models").stdout
    assert (
        "agrees with the exhaustive search on 4 problems"
        in cli("models", "test", "mine", "--problems", 4).stdout
    )
    assert "already exists" in cli("models", "new", "mine", "--from", parent, code=2).stderr


def test_names_never_reach_a_model(folder):
    write(
        "p.bseq",
        'problem "*/ evil" class "%evil" { job "evil\\"; constraint false" time 1 deadline 2 }',
    )
    for model in ("conceptual", "plant", "dp-backward"):
        assert "evil" not in cli("emit", "p.bseq", "--model", model).stdout
