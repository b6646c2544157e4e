"""The paper's example and the small cases, on real solvers."""

import subprocess

import pytest
from support import CASES, PAPER, case, cli

import bseq
from bseq.study.generator import generate

pytestmark = pytest.mark.usefixtures("standby")
ANSWERS = {"I": 332, "II": 120, "III": 149, "IV": None}
SEQUENCES = {"3124": 332, "1234": 354, "1342": 366, "3142": 419, "1324": 443}
RUNS = [
    (model, backend, name)
    for model in ("conceptual", "conceptual-backward", "mip-a", "mip-b")
    for backend in ("gecode", "chuffed", "coin-bc", "highs")
    for name in ANSWERS
    if model != "mip-b" or name in ("III", "IV")
]


def assert_answer(result, name):
    assert (result.status, result.objective) == (
        "feasible" if name == "IV" else "optimal",
        ANSWERS[name],
    )
    assert len(result.schedule) == 4


@pytest.mark.parametrize(("model", "backend", "name"), RUNS)
def test_example_on_the_embedded_solvers(embedded, model, backend, name):
    result = bseq.solve(case("paper"), model=model, backend=backend, case=name)
    assert_answer(result, name)
    assert (result.model, result.backend) == (model, backend)


@pytest.mark.parametrize(("model", "backend", "name"), [run for run in RUNS if run[1] == "gecode"])
def test_example_on_a_native_minizinc(native, model, backend, name):
    assert_answer(bseq.solve(case("paper"), model=model, backend=backend, case=name), name)


@pytest.mark.parametrize("name", ANSWERS)
def test_example_by_default(name):
    assert_answer(bseq.solve(case("paper"), case=name), name)


def test_case_one_is_the_schedule_of_table_three():
    slots = bseq.solve(case("paper")).schedule
    assert [(slot.job, slot.end) for slot in slots] == [("3", 8), ("1", 17), ("2", 23), ("4", 33)]


@pytest.mark.parametrize(
    "model", [None, "conceptual", "conceptual-backward", "mip-a", "circuit", "plant"]
)
@pytest.mark.parametrize(("name", "answer"), [("class-order", 49), ("shortcut", 0)])
def test_small_cases(model, name, answer):
    result = bseq.solve(case(name), model=model, backend="gecode" if model else "auto")
    assert (result.status, result.objective) == ("optimal", answer)


@pytest.mark.parametrize("path", sorted(CASES.glob("[pr][le]*.bseq")), ids=lambda path: path.stem)
def test_cases_give_the_optimum_in_their_first_line(path):
    result = bseq.solve(bseq.load(path))
    assert path.read_text().startswith(f"# Optimum {result.objective}.")
    assert result.status == "optimal"


@pytest.mark.parametrize(("name", "answer"), [("plant-1", 59), ("plant-3", 390)])
def test_plants_on_cp_sat(name, answer):
    result = bseq.solve(case(name), backend="cp-sat")
    assert (result.status, result.objective, result.model) == ("optimal", answer, "plant")


def test_gecode_proves_the_papers_largest_size():
    problem = generate(3, 12, "A3", "L", seed=5)
    result = bseq.solve(problem, backend="gecode")
    assert (result.status, result.objective) == ("optimal", bseq.solve(problem).objective)


@pytest.mark.parametrize(
    ("name", "settings", "words"),
    [
        ("shortcut", {"model": "mip-b", "case": "III"}, "triangle condition, but A -> B -> C"),
        ("paper", {"model": "mip-b"}, "does not handle the term setup_cost"),
        ("plant-3", {"model": "conceptual"}, r"does not handle release dates(.|\n)*--model plant"),
        ("paper", {"model": "dp-backward", "backend": "gecode"}, "written in DyPDL"),
        (
            "paper",
            {"backend": "didp", "objective": "earliness + makespan"},
            "does not handle the term",
        ),
    ],
)
def test_a_model_that_does_not_fit_says_why(name, settings, words):
    with pytest.raises(bseq.UnsupportedError, match=words):
        bseq.solve(case(name), **settings)


def test_numbers_too_large_for_a_solver_are_refused_by_name_and_solved_by_auto():
    problem = bseq.parse(PAPER.read_text().replace("cost 60", "cost 60000000001"))
    for backend in ("gecode", "chuffed", "coin-bc"):
        with pytest.raises(bseq.UnsupportedError, match=f"costs are too large for {backend}"):
            bseq.solve(problem, backend=backend)
    assert bseq.solve(problem).objective == bseq.solve(problem, backend="cp-sat").objective == 354
    with pytest.raises(bseq.UnsupportedError, match="costs are too large"):
        bseq.solve(problem, objective=f"{10**20}*setup_cost + earliness")


def test_ranked_levels_too_large_to_fold_are_solved_in_turn():
    problem = bseq.parse(PAPER.read_text().replace("cost 60", "cost 60000001"))
    for backend in ("gecode", "auto"):
        result = bseq.solve(problem, backend=backend, objective="earliness then setup_cost")
        assert (result.status, result.objectives) == ("optimal", (149, 60000211))


def test_a_model_too_large_for_its_backend_is_refused_with_advice():
    with pytest.raises(
        bseq.UnsupportedError, match=r"too large for the model(.|\n)*--backend auto"
    ):
        bseq.solve(generate(20, 2000), backend="cp-sat")


@pytest.mark.parametrize(
    "settings",
    [{}, {"backend": "cp-sat"}, {"model": "conceptual"}, {"model": "mip-a", "backend": "gecode"}],
)
def test_all_five_sequences(settings):
    listed = bseq.solve_all(case("paper"), **settings)
    assert [("".join(one.schedule.order), one.objective) for one in listed.solutions] == list(
        SEQUENCES.items()
    )
    assert listed.complete


@pytest.mark.parametrize(("limit", "complete"), [(2, False), (5, True)])
def test_a_limit_keeps_the_cheapest_and_is_honest(limit, complete):
    listed = bseq.solve_all(case("paper"), limit)
    assert [one.objective for one in listed] == list(SEQUENCES.values())[:limit]
    assert listed.complete is complete


def test_a_limit_keeps_the_cheapest_among_thousands():
    problem = generate(3, 9, "A3", "L")
    everything, few = bseq.solve_all(problem), bseq.solve_all(problem, 3)
    assert everything.complete and len(everything) > 600
    assert [one.objective for one in few] == [one.objective for one in everything][:3]


@pytest.mark.parametrize("backend", ["auto", "gecode"])
def test_pareto_front(backend):
    front = bseq.pareto(case("paper"), backend=backend)
    points = [(one.terms["setup_cost"], one.terms["earliness"]) for one in front]
    assert (points, front.complete) == ([(120, 234), (180, 152), (270, 149)], True)


def test_an_emitted_model_stands_alone(native, folder):
    cli("emit", PAPER, "-o", "paper.mzn")
    done = subprocess.run(
        [native, "--solver", "gecode", "paper.mzn"], capture_output=True, text=True, timeout=60
    )
    assert "cost = 332" in done.stdout
    assert "==========" in done.stdout
