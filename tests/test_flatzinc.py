"""Each FlatZinc constraint on CP-SAT has the solutions that Gecode gives it."""

import json
import re
import subprocess
from itertools import product
from operator import itemgetter

import pytest
from ortools.sat.python import cp_model
from support import Link, case, write

import bseq
from bseq.backends import cpsat
from bseq.backends.flatzinc import Loader
from bseq.backends.node import EmbeddedRun
from bseq.backends.protocol import FailureError
from bseq.backends.registry import backend_named

INTS, BOOLS = ["x", "y", "z"], ["p", "q", "r"]
VARIABLE = re.compile(r"\b[xyzpqr]\b")
POINTS = list(product(*[range(-3, 4)] * 3, *[range(2)] * 3))
RELATIONS = [(f"int_{kind}", ["x", "y"]) for kind in ("eq", "ne", "le", "lt")]
RELATIONS += [(f"int_lin_{kind}", [[2, -1], ["x", "y"], 1]) for kind in ("eq", "ne", "le")]
RELATIONS += [(f"bool_{kind}", ["p", "q"]) for kind in ("eq", "le", "lt")]
RELATIONS += [("set_in", ["x", {"set": [[-1, 0], [2, 2]]}]), ("bool_clause", [["p"], ["q"]])]
BUILTINS = [*RELATIONS, *((f"{name}_reif", [*args, "r"]) for name, args in RELATIONS)]
BUILTINS += [(f"int_{kind}", INTS) for kind in ("plus", "times", "div", "mod", "max", "min", "pow")]
BUILTINS += [(f"bool_{kind}", BOOLS) for kind in ("and", "or", "xor")]
BUILTINS += [(f"array_bool_{kind}", [["p", "q"], "r"]) for kind in ("and", "or")]
BUILTINS += [(f"array_int_{kind}", ["z", ["x", "y", 0]]) for kind in ("maximum", "minimum")]
BUILTINS += [
    ("int_abs", ["x", "y"]),
    ("int_div", ["x", -2, "z"]),
    ("int_le", [1, "x"]),
    ("bool2int", ["p", "x"]),
    ("bool_not", ["p", "q"]),
    ("bool_xor", ["p", "q"]),
    ("bool_lin_eq", [[1, 2], ["p", "q"], "x"]),
    ("bool_lin_le", [[1, 2], ["p", "q"], 1]),
    ("array_bool_xor", [BOOLS]),
    ("array_bool_and", [["p", "q"], False]),
    ("array_int_element", ["x", [2, -1], "y"]),
    ("array_var_int_element", ["x", ["y", 1, 0], "z"]),
    ("array_bool_element", ["x", [True, False], "p"]),
    ("array_var_bool_element", ["x", ["p", "q"], "r"]),
]
GLOBALS = {
    "all_different": "all_different([x, y, z])",
    "circuit": "circuit(array1d(-1..1, [x, y, z]))",
    "subcircuit": "subcircuit([x, y, z])",
    "inverse": "inverse(array1d(0..1, [x, y]), array1d(2..3, [z, 1 - z]))",
    "table": "table([x, y], [|1, 2|3, -1|])",
    "disjunctive": "disjunctive([x, y], [3, z])",
    "cumulative": "cumulative([x, y, 0], [3, abs(z), 2], [1, 1, 1 + p], 2)",
    "disjunctive_strict": "disjunctive_strict([x, y], [3, z])",
}
DECLARED = "var -3..3: x; var -3..3: y; var -3..3: z; var bool: p; var bool: q; var bool: r;\n"


def minizinc_text(value):
    if isinstance(value, list):
        return f"[{', '.join(map(minizinc_text, value))}]"
    if isinstance(value, dict):
        return str({n for low, high in value["set"] for n in range(low, high + 1)})
    return str(value).lower()


def solutions_on_gecode(text):
    write("truth.mzn", text)
    flags = ["--solver", "gecode", "-a", "-t", "100000", "--output-mode", "json", "truth.mzn"]
    if program := backend_named("gecode").solver.program:
        lines = subprocess.check_output(
            [program, "--json-stream", *flags], timeout=100
        ).splitlines()
    else:
        run = EmbeddedRun(flags, Link(), brief=True)
        lines = list(run.messages)
        assert not run.failed, run.complaints
    found = (json.loads(line).get("output", {}).get("json") for line in lines if line)
    return [one for one in found if one]


def on_gecode(text):
    return {tuple(int(one[name]) for name in INTS + BOOLS) for one in solutions_on_gecode(text)}


def on_cp_sat(flat):
    loader, found = Loader(flat), set()

    class Collector(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            found.add(tuple(map(self.value, loader.answer)))

    solver = cp_model.CpSolver()
    solver.parameters.enumerate_all_solutions = True
    solver.solve(loader.model, Collector())
    return found


def flat_model(name, args):
    variables = {one: {"type": "int", "domain": [[-3, 3]]} for one in INTS}
    constraints = [{"id": name, "args": args}, {"id": "bseq_answer", "args": [INTS + BOOLS]}]
    return {
        "variables": variables | {one: {"type": "bool"} for one in BOOLS},
        "constraints": constraints,
    }


def builtin_model(name, args):
    flat = flat_model(name, args)
    if name == "int_pow":
        flat["variables"]["y"]["domain"] = [[0, 3]]
    return flat


def call_text(name, args):
    # Older Gecodes take no variable exponent. Left to itself, the embedded one gets set_in wrong.
    if name == "int_pow":
        return "y >= 0 /\\ z = [1, x, x * x, x * x * x][y + 1]"
    if name == "set_in":
        return f"x in {minizinc_text(args[1])}"
    return f"{name}({', '.join(map(minizinc_text, args))})"


def taking_turns(calls, rests):
    """Each call has variables of its own, which rest at a solution until `turn` names it."""
    text = f"var 0..{len(calls) - 1}: turn;\n{DECLARED}"
    for turn, (call, rest) in enumerate(zip(calls, rests, strict=True)):
        text += VARIABLE.sub(rf"\g<0>{turn}", f"{DECLARED}constraint {call};\n")
        for name, value in zip(INTS + BOOLS, rest, strict=True):
            is_free = f"turn = {turn}" if name in VARIABLE.findall(call) else "false"
            text += f"constraint {is_free} \\/ {name}{turn} = {value};\n"
            text += f"constraint turn = {turn} -> {name} = {name}{turn};\n"
    return text + "array[int] of var int: shown :: add_to_output = [turn, x, y, z, p, q, r];"


def test_builtins(folder):
    """One launch of MiniZinc serves them all."""
    calls = [call_text(*builtin) for builtin in BUILTINS]
    found = [on_cp_sat(builtin_model(*builtin)) for builtin in BUILTINS]
    truth = [one["shown"] for one in solutions_on_gecode(taking_turns(calls, map(min, found)))]
    for turn, call in enumerate(calls):
        used = itemgetter(*map((INTS + BOOLS).index, VARIABLE.findall(call)))
        allowed = {used(point) for own_turn, *point in truth if own_turn == turn}
        assert found[turn] == {point for point in POINTS if used(point) in allowed}, call


@pytest.mark.parametrize(("name", "args"), RELATIONS, ids=[name for name, _ in RELATIONS])
def test_half_reified_builtin(name, args):
    whole = on_cp_sat(flat_model(f"{name}_reif", [*args, "r"]))
    assert on_cp_sat(flat_model(f"{name}_imp", [*args, "r"])) == whole | {
        (*one[:-1], 0) for one in whole
    }


@pytest.mark.parametrize("name", GLOBALS)
def test_a_global_stays_whole(folder, monkeypatch, name):
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    # Free Booleans would only multiply the solutions.
    text = f'include "{name}.mzn";\n{DECLARED}constraint {GLOBALS[name]} /\\ not q /\\ not r;\n'
    answer = "predicate bseq_answer(array[int] of var int: x); constraint bseq_answer([x, y, z, p, q, r]);"
    flat = cpsat.compiled(cpsat.start_compiling(text + answer, Link(), brief=True), Link())
    assert any(name in constraint["id"] for constraint in flat["constraints"])
    assert on_cp_sat(flat) == on_gecode(text) != set()


def test_the_rest_is_refused_by_name(folder):
    with pytest.raises(FailureError, match="the constraint set_card"):
        Loader(flat_model("set_card", ["x", "y"]))
    write(
        "real.mzn.j2",
        '{% extends "circuit.mzn.j2" %}{% block extra %}var 0.0..1.0: f; constraint f * completion[1] >= 0.5;{% endblock %}',
    )
    with pytest.raises(bseq.UnsupportedError, match="cannot take the float variable"):
        bseq.solve(case("paper"), model="real.mzn.j2", backend="cp-sat")
