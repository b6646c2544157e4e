"""A solver's process does without the libraries that its own only take along."""

import subprocess
import sys

import pytest

from bseq.backends.sparing import sparing

SOLVE_WITHOUT_PANDAS = """
import sys
from bseq.backends.sparing import import_cp_sat

import_cp_sat()
from ortools.sat.python import cp_model

model, solver = cp_model.CpModel(), cp_model.CpSolver()
model.maximize(model.new_int_var(0, 7, "x"))
solver.solve(model)
print(solver.objective_value, "pandas" in sys.modules)
"""


def test_cp_sat_solves_without_pandas():
    printed = subprocess.check_output([sys.executable, "-c", SOLVE_WITHOUT_PANDAS], text=True)
    assert printed.split() == ["7.0", "False"]


def test_a_spared_library_is_absent_only_within_the_block(monkeypatch):
    monkeypatch.delitem(sys.modules, "colorsys", raising=False)
    with pytest.raises(ImportError), sparing("colorsys"):
        import colorsys
    import colorsys

    with sparing("colorsys"):
        assert sys.modules["colorsys"] is colorsys
    assert sys.modules["colorsys"] is colorsys
