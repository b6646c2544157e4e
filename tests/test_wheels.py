"""Installing asks only for wheels that exist, and bseq does without those that do not."""

import os
import tomllib

import pytest
from packaging.requirements import Requirement
from support import PAPER, ROOT, cli, cli_json, generated, write

COMPILED = {"didppy", "numba", "ortools", "pyyaml"}
PLANT = "line a line b class A { job x time 2 job y time 3 job z time 4 } crew 1 setup * -> * time 1 minimize makespan"


def asked_on(system, machine, python):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    where = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    wanted = map(Requirement, project["dependencies"])
    return [one for one in wanted if one.marker is None or one.marker.evaluate(where)]


@pytest.mark.parametrize(
    ("system", "machine", "python", "left_out"),
    [
        ("linux", "x86_64", "3.11", set()),
        ("linux", "aarch64", "3.14", set()),
        ("win32", "AMD64", "3.11", set()),
        ("win32", "ARM64", "3.11", COMPILED),
        ("win32", "ARM64", "3.12", COMPILED - {"numba"}),
        ("darwin", "arm64", "3.14", set()),
        ("darwin", "x86_64", "3.13", set()),
        ("darwin", "x86_64", "3.14", {"numba"}),
    ],
)
def test_each_system_gets_the_libraries_that_have_wheels(system, machine, python, left_out):
    names = [one.name for one in asked_on(system, machine, python) if one.name in COMPILED]
    assert sorted(names) == sorted(COMPILED - left_out)


def test_an_intel_mac_stays_with_the_last_numba_that_has_a_wheel():
    [numba] = (one for one in asked_on("darwin", "x86_64", "3.13") if one.name == "numba")
    assert list(numba.specifier.filter(["0.62.1", "0.63.0"])) == ["0.62.1"]


def without(*modules):
    """An environment in which neither bseq nor its solvers find these."""
    site = write(
        "site/sitecustomize.py", f"import sys\nsys.modules.update(dict.fromkeys({modules}))"
    )
    paths = [str(site.parent.absolute()), *filter(None, [os.environ.get("PYTHONPATH")])]
    return os.environ | {"PYTHONPATH": os.pathsep.join(paths)}


def test_on_windows_for_arm_chuffed_proves(folder, embedded):
    arm = without("didppy", "ortools", "yaml", "numba")
    for problem, cost in ((PAPER, 332), (write("plant.bseq", PLANT), 6)):
        result = cli_json("run", problem, "--strict", env=arm)
        assert (result["status"], result["objective"]) == ("optimal", cost)
    backends = [row["backend"] for row in cli_json("doctor", env=arm)["backends"]]
    assert backends == ["gecode", "chuffed", "coin-bc", "highs"]


@pytest.mark.parametrize(("backend", "library"), [("cp-sat", "ortools"), ("didp", "didppy")])
def test_a_backend_that_was_left_out_says_how_to_get_it(folder, backend, library):
    said = cli("run", PAPER, "--backend", backend, code=2, env=without(library)).stderr
    assert f"{library} is not installed" in said
    assert "Python for x86-64" in said


def test_without_numba_a_large_problem_gets_a_schedule_and_a_remedy(folder):
    done = cli("run", generated("p.bseq", 12, 96, "L"), "--work-limit", 0.2, env=without("numba"))
    assert "feasible: cost" in done.stdout
    assert done.stderr.count("numba is not installed") == 1


def test_a_model_that_needs_a_missing_library_names_it(folder):
    said = cli("run", PAPER, "--model", "dp-priced", code=1, env=without("numba")).stderr
    assert "numba is not installed" in said
