"""A user's own model, searched in parts."""

from itertools import groupby, permutations
from random import Random
from threading import Event

import pytest
from ortools.sat.python import cp_model
from support import EARLY_FOUR, Link, case, cli, variant, write

import bseq
from bseq.backends.answers import BY_LINE
from bseq.backends.cpsat_answer import Answer
from bseq.backends.flatzinc import Loader
from bseq.backends.lns import entry
from bseq.backends.lns.attempts import Attempt, Parts
from bseq.backends.lns.kinds import kinds_for
from bseq.backends.lns.mending import mended
from bseq.backends.lns.openings import Layout, merged
from bseq.backends.lns.rooms import room_around, room_in
from bseq.backends.protocol import Found
from bseq.backends.registry import backend_named
from bseq.modelling.catalogue import find_model
from bseq.modelling.rendering import render
from bseq.solving.budget import Budget
from bseq.solving.launching import fit, request_for
from bseq.solving.solve import whole_task
from bseq.solving.variant import shop_of
from bseq.study.cells import Cell, failure
from bseq.study.comparison import disagreements
from bseq.study.generator import generate
from bseq.timing.plan import Placing

pytestmark = pytest.mark.usefixtures("standby")
TWO_IN_A_ROW = """
constraint forall (k in 3..jobs) (state_at[k] != state_at[k - 1] \\/ state_at[k] != state_at[k - 2]);
"""
IN_TURNS = "constraint forall (k in 2..jobs) (state_at[k] != state_at[k - 1]);"
RUNS = """
class A holding 1 { job a1 time 1 deadline 30 job a2 time 1 deadline 30 job a3 time 1 deadline 30
                    job a4 time 1 deadline 30 job a5 time 1 deadline 30 }
class B holding 1 { job b1 time 2 deadline 30 job b2 time 2 deadline 30 }
setup * -> * time 1 cost 50
"""
SPARE = """
class A { job a time 2 due 3 optional penalty 2  job b time 3 due 9 job c time 1 due 4 optional penalty 9 }
class B { job d time 2 due 4  job e time 4 due 7 optional penalty 3  job f time 1 due 12 }
setup * -> * time 1 cost 2
setup A -> B time 2 cost 1
order free
minimize setup_cost + tardiness + rejection
"""
TWO_LINES = "line north\nline south\n" + SPARE
UNTIMED = """
class A { job a time 2 job b time 3 }  class B { job c time 2 job d time 1 }  class C { job e time 4 }
setup * -> * time 1 cost 5
setup B -> A time 2 cost 1
minimize setup_cost
"""


def restricting(extra, parent="conceptual.mzn.j2", path="mine.mzn.j2"):
    path = variant(extra, parent, path)
    return write(path, "{# model\nonly_restricts: yes\n#}\n" + path.read_text())


def longest_run(result):
    return max(len(list(run)) for _, run in groupby(slot.job_class for slot in result.schedule))


def compiled(problem, rule, parent):
    own = find_model(str(variant(rule, f"{parent}.mzn.j2").absolute()))
    backend = backend_named("cp-sat")
    rendered = render(*fit(whole_task(problem), backend, own))
    request = request_for(rendered, backend, Budget())
    flat = entry.compiled_for_parts(request, Link())
    return Parts(flat, request), shop_of(rendered.scaled), flat


def best_on_the_whole_model(flat, request, room):
    loader = Loader(flat)
    model, answer = loader.model, Answer(loader.answer, request)
    for cell, values in zip(answer.arrays[request.order], room.cells, strict=True):
        model.add_linear_expression_in_domain(cell, cp_model.Domain.from_values(list(values)))
    for first, second in room.in_turn if request.timed else ():
        model.add(answer.arrays["completion"][first] <= answer.arrays["completion"][second])
    model.minimize(answer.cost)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    return answer.read(solver) if solver.solve(model) == cp_model.OPTIMAL else None


@pytest.mark.parametrize(
    ("parent", "text", "rule"),
    [
        ("conceptual", None, TWO_IN_A_ROW),
        ("mip-a", None, "constraint follows[1, 2] + follows[4, 5] <= 1;"),
        ("plant", SPARE, "constraint successor[4] = 1 \\/ completion[2] + 3 <= completion[4];"),
        ("path", UNTIMED, "constraint position[1] + 1 < position[2];"),
        ("lines", TWO_LINES, "constraint on[2] != on[4] -> completion[6] > 8;"),
    ],
    ids=["conceptual", "mip-a", "plant", "path", "lines"],
)
def test_a_part_has_the_optimum_that_the_whole_model_has_there(
    folder, monkeypatch, parent, text, rule
):
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    problem = bseq.parse(text) if text else generate(2, 6, load="L")
    parts, shop, flat = compiled(problem, rule, parent)
    request, random, costs = parts.request, Random(1), set()
    loader, solver = Loader(flat), cp_model.CpSolver()
    # A dear schedule leaves the steps much to find.
    loader.model.maximize(loader.answer[0])
    solver.parameters.num_workers, solver.parameters.stop_after_first_solution = 1, True
    solver.solve(loader.model)
    found = Answer(loader.answer, request).read(solver)
    for kind in kinds_for(shop, request.timed, random) * 2:
        layout, kind.size = Layout.of(found, shop), random.randint(1, 3)
        room = room_in(kind.next_opening(layout, shop, random), layout, shop, request.order)
        for one in (room, room_around(layout, shop, request.order, 1)._replace(positions=None)):
            tried = parts.solve(Attempt(one, found, 10, 0))
            assert tried.complete
            assert tried.found.cost == best_on_the_whole_model(flat, request, one).cost
            assert tried.found.cost <= found.cost
            costs.add(tried.found.cost)
    assert len(costs) > 1


def test_mending_keeps_the_rule_and_leaves_the_rest_of_the_order(folder, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    parts, shop, _ = compiled(generate(2, 40, load="L"), TWO_IN_A_ROW, "conceptual")
    # The classes take turns, but for one run of three at the end.
    classes = [0, 1] * 16 + [0, 1, 0, 0, 1, 1, 1, 0]
    order = [20 * one + classes[:at].count(one) for at, one in enumerate(classes)]
    found = mended(parts, shop, Found(order), False, 0).found
    assert max(len(list(run)) for _, run in groupby(job // 20 for job in found.order)) == 2
    assert found.order[:24] == order[:24]


@pytest.mark.parametrize("late", ["", "var TIME: audit; constraint audit >= {{ time(40) }};"])
def test_a_rule_on_lines_is_mended_and_later_shifts_cost_a_step_nothing(folder, monkeypatch, late):
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    stops = "".join(f"downtime {at} to {at + 1}\n" for at in range(5, 60, 6))
    jobs = " ".join(f"job {name} time 4" for name in "abcd")
    problem = bseq.parse(f"line north line south class A {{ {jobs} }}\n{stops}minimize flow_time")
    parts, shop, flat = compiled(problem, f"constraint on[1] != on[2]; {late}", "lines")
    together = Found([0, 1, 2, 3], [4, 10, 4, 10], placing=Placing([0, 0, 1, 1]))
    found = mended(parts, shop, together, False, 0).found
    layout = Layout.of(found, shop)
    assert [len({0, 1} & set(lane)) for lane in layout.lanes] == [1, 1]
    room = room_around(layout, shop, BY_LINE, 1)
    tried = parts.solve(Attempt(room, found, 10, 0, ceiling=found.cost, soon=True))
    assert tried.found.cost == best_on_the_whole_model(flat, parts.request, room).cost


def test_two_changes_merge_unless_they_meet():
    def layout(*lanes):
        return Layout(list(map(list, lanes)), ())

    before = layout("abcdef", "gh")
    assert merged(before, layout("bacdef", "hg"), layout("abcdfe", "gh")) == layout("bacdfe", "hg")
    assert merged(before, layout("abcde", "ghf"), layout("bacdef", "gh")) == layout("bacde", "ghf")
    assert merged(before, layout("bacdef", "gh"), layout("acbdef", "gh")) is None


def test_a_small_problem_is_proven_by_work_done(folder):
    problem, path = bseq.parse(RUNS), variant(TWO_IN_A_ROW)
    by_hand = [
        bseq.verify(problem, [f"{c}{order[:at].count(c) + 1}" for at, c in enumerate(order)])
        for order in map("".join, set(permutations("aaaaabb")))
        if "aaa" not in order
    ]
    result = bseq.solve(problem, model=path, work_limit=20)
    assert (result.status, result.backend) == ("optimal", "cp-sat")
    assert result.objective == min(review.given.objective for review in by_hand)


def test_a_larger_problem_gets_a_schedule_that_keeps_the_rule_and_the_parents_bound(folder):
    problem, path = generate(3, 33, "A3", seed=1), restricting(IN_TURNS)
    free, stop = bseq.solve(problem), Event()

    def until_a_schedule(now):
        if now.objective is not None:
            stop.set()

    result = bseq.solve(problem, model=path, stop=stop, progress=until_a_schedule)
    assert longest_run(free) > 1 == longest_run(result)
    assert result.bound >= free.objective


def test_the_parents_optimum_is_proven_only_by_a_variant_that_only_restricts(folder):
    problem, rule = generate(2, 6, "A3", seed=1), "constraint completion[1] > 0;"
    free = bseq.solve(problem)
    for make, prover in ((restricting, free.bound_model), (variant, "mine")):
        result = bseq.solve(problem, model=make(rule), work_limit=20)
        assert (result.status, result.objective) == ("optimal", free.objective)
        assert result.bound_model == prover


def test_a_start_is_kept_only_if_the_variant_accepts_it(folder):
    problem = bseq.parse(RUNS + "satisfy")
    good, bad = (
        ["a1", "b1", "a2", "a3", "b2", "a4", "a5"],
        ["a1", "a2", "a3", "a4", "a5", "b1", "b2"],
    )
    path, notices = variant(TWO_IN_A_ROW), []
    kept = bseq.solve(problem, model=path, start_from=good, work_limit=5, on_notice=notices.append)
    assert ([slot.job for slot in kept.schedule], notices) == (good, [])
    other = bseq.solve(problem, model=path, start_from=bad, work_limit=5, on_notice=notices.append)
    assert longest_run(other) == 2
    assert "breaks the variant's own rules" in notices[0]


def test_a_model_that_cp_sat_refuses_falls_back_and_says_so(folder):
    rule = "var 0.0..1.0: share; constraint share * 30.0 = int2float(completion[4]);"
    notices, path = [], variant(rule, "circuit.mzn.j2")
    result = bseq.solve(case("paper"), model=path, on_notice=notices.append)
    assert (result.status, result.objective, result.backend) == ("optimal", 366, "gecode")
    assert "gecode solves mine whole, not in parts, since cp-sat cannot take" in notices[0]


def test_every_template_of_the_chain_must_say_that_it_only_restricts(folder):
    restricting("", path="says.mzn.j2")
    variant("", path="silent.mzn.j2")
    for make, parent, holds in [
        (restricting, "says", True),
        (restricting, "silent", False),
        (variant, "says", False),
    ]:
        assert find_model(str(make("", f"{parent}.mzn.j2"))).only_restricts is holds
    write("odd.mzn.j2", '{# model\nonly_restricts: all\n#}{% extends "conceptual.mzn.j2" %}')
    with pytest.raises(bseq.InputError, match=r"odd\.mzn\.j2:2:1.*takes yes or no"):
        find_model("odd.mzn.j2")


def test_compare_holds_a_restricting_variant_only_to_itself(folder):
    def proven(path, cost, backend="gecode"):
        cell = Cell("p", "", case("paper"), find_model(str(path)), backend, 1)
        return cell, failure("optimal", "") | {"costs": [str(cost)]}

    mine, silent = restricting(EARLY_FOUR), variant(EARLY_FOUR, path="silent.mzn.j2")
    assert not disagreements([proven("conceptual", 332), proven(mine, 366)])
    assert disagreements([proven("conceptual", 332), proven(silent, 366)])
    assert disagreements([proven("conceptual", 400), proven(mine, 366)])
    assert disagreements([proven(mine, 366), proven(mine, 370, "chuffed")])


def test_models_test_lets_a_restricting_variant_cost_more(folder):
    path = restricting("constraint position[1] = jobs;")
    done = cli("models", "test", path, "--problems", 2)
    assert "its rules cost more, or leave no schedule, on" in done.stdout


def test_the_starter_only_restricts_and_keeps_clear_of_dominance(folder):
    done = cli("models", "new", "mine", "--from", "conceptual-backward")
    assert find_model("mine").only_restricts
    assert "cuts off" in done.stderr
    assert "completion[" not in (folder / "models" / "mine.mzn.j2").read_text()


LONG_TIMES = """
class w { job a time 1500000001 deadline 9000000000  job b time 1500000000 deadline 9000000000 }
class k { job c time 3 deadline 9000000000 }
setup * -> * time 1 cost 30
minimize setup_cost
"""
COUNTED_RUNS = """
array[POSITION] of var int: run;
constraint run[1] = 1 /\\ forall (k in 2..jobs) (
  run[k] = if state_at[k] = state_at[k - 1] then run[k - 1] + 1 else 1 endif /\\ run[k] <= 3
);
"""
FAR_OFF = "var int: a; var int: b; var int: c; constraint a > completion[1] /\\ b > 50000 * a /\\ c > 50000 * b;"


@pytest.mark.parametrize(
    ("text", "rule", "status", "cost"),
    [
        (LONG_TIMES, "var int: s; constraint s >= completion[1] + completion[2];", "optimal", 60),
        (RUNS, COUNTED_RUNS, "optimal", 192),
        (RUNS, FAR_OFF, "unknown", None),
    ],
    ids=["wide", "proven", "beyond"],
)
def test_an_unbounded_variable_is_never_cut_short_on_cp_sat(folder, text, rule, status, cost):
    result = bseq.solve(bseq.parse(text), model=variant(rule), backend="cp-sat")
    assert (result.status, result.objective) == (status, cost)
    assert any("has no bounds" in one.message for one in result.warnings) == (cost is None)


def test_the_parents_claim_is_not_taken_where_the_variants_times_make_steps_finer(folder):
    problem = bseq.parse(
        "class A { job a time 1 deadline 10 earliness 2 }\n"
        "require earliness <= 1  require 2*flow_time <= 19  minimize earliness"
    )
    assert bseq.solve(problem).status == "infeasible"
    path = restricting("constraint completion[1] >= {{ time(0.5) }};", "plant.mzn.j2")
    result = bseq.solve(problem, model=path, work_limit=20)
    assert (result.status, result.objective) == ("optimal", 1)
