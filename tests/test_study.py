"""The generator, comparisons and the paper's experiment."""

import csv
import subprocess
from itertools import pairwise, product
from math import ceil
from statistics import mean

import pytest
from support import (
    COMMAND,
    EARLY_FOUR,
    PAPER,
    cli,
    cli_json,
    generated,
    variant,
    wait_for,
    write,
)

import bseq
from bseq.modelling.matching import shortcut
from bseq.modelling.scaling import Scaled
from bseq.solving.solve import whole_task
from bseq.study.experiment import instances
from bseq.study.generator import generate


def saved_cells(folder):
    path = folder / "bseq-results.jsonl"
    return path.read_text().count("\n") if path.exists() else 0


@pytest.mark.parametrize(
    ("structure", "size"), list(product(["A1", "A2", "A3"], [(1, 1), (3, 10), (6, 60)]))
)
def test_generated_problems_follow_the_recipe(structure, size):
    tight, loose = (generate(*size, structure, load, seed=3) for load in "HL")
    assert tight == generate(*size, structure, "H", seed=3)
    assert (len(tight.classes), len(tight.jobs)) == size
    assert [job.deadline for job in loose.jobs] == [
        ceil(job.deadline * 7 / 5) for job in tight.jobs
    ]
    assert len({one.holding for one in tight.classes}) == size[0]
    for place in range(size[1] // size[0]):
        assert len({chain[place].deadline for chain in tight.chains.values()}) == 1
    assert bseq.solve(tight, case="IV").status == "feasible"
    assert shortcut(Scaled(whole_task(tight))) is None


def test_the_structures_differ_and_costs_are_balanced():
    one, two, three = (generate(5, 50, structure) for structure in ("A1", "A2", "A3"))
    assert len({(after, setup.time) for (_, after), setup in one.setups.items()}) == 5
    assert [s.time for s in two.setups.values()] == [s.time for s in three.setups.values()]
    assert (
        len({s.cost / s.time for s in two.setups.values()})
        == 1
        < len({s.cost / s.time for s in three.setups.values()})
    )
    for problem in (one, two, three):
        pairs = [pair for chain in problem.chains.values() for pair in pairwise(chain)]
        batching = mean(b.earliness * (b.deadline - a.deadline - b.time) for a, b in pairs)
        assert mean(setup.cost for setup in problem.setups.values()) == pytest.approx(
            batching, rel=0.05
        )


def test_the_experiment_has_24_instances():
    assert len({problem.name for problem in instances(0)}) == 24


def test_compare_runs_the_grid_and_resumes(folder):
    write("p.bseq", PAPER.read_text())
    variant("", path="models/mine.mzn.j2")
    command = [
        "compare",
        "p.bseq",
        "-m",
        "mine,mip-b",
        "-b",
        "gecode",
        "--case",
        "I",
        "--case",
        "III",
    ]
    assert (
        "does not handle the term setup_cost" in cli(*command, "-o", "t.csv", "-o", "t.png").stdout
    )
    with open("t.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(row["status"], row["objective"]) for row in rows] == [
        ("optimal", "332"),
        ("unsupported", ""),
        ("optimal", "149"),
        ("optimal", "149"),
    ]
    assert float(rows[0]["compile_seconds"]) > 0 < float(rows[0]["solve_seconds"])
    with open("bseq-results.jsonl", "a") as file:
        file.write('{"cell": "cut sho')
    assert "4 of 4 cells" in cli(*command).stderr
    variant("% changed", path="models/mine.mzn.j2")
    assert "2 of 4 cells" in cli(*command).stderr
    write("p.bseq", PAPER.read_text().replace("cost 60", "cost 61"))
    assert cli_json(*command)["cells"][0]["objective"] == 333


def test_proofs_that_disagree_fail_the_command(folder):
    done = cli("compare", PAPER, "-m", "dp-backward", "-m", variant(EARLY_FOUR), code=1)
    assert "optimal 332" in done.stderr
    assert "optimal 366" in done.stderr


def test_a_crash_costs_one_cell(folder):
    cells = cli_json("compare", PAPER, "-m", variant("constraint ;"), "-m", "dp-backward")["cells"]
    assert [cell["status"] for cell in cells] == ["error", "optimal"]


def test_a_killed_comparison_keeps_its_answers(folder):
    command = ["compare", PAPER, generated("hard.bseq", 12, 240), "-b", "didp", "-t", "3"]
    process = subprocess.Popen([*COMMAND, *map(str, command)])
    wait_for(lambda: saved_cells(folder))
    process.kill()
    process.wait()
    assert "1 of 2 cells" in cli(*command).stderr


def test_study_prints_the_papers_tables(folder):
    shown = cli("study", "--size", "2x4", "--backend", "gecode", "--mip-backend", "gecode").stdout
    rows = [line.split() for line in shown.splitlines() if line.split()[:2] == ["2", "4"]]
    assert [len(row) for row in rows] == [6, 6, 7, 7]
    assert saved_cells(folder) == 48
    assert "Table 4" in shown
    assert not any("*" in cell for row in rows for cell in row)


def test_study_marks_timeouts(folder):
    assert "******0.010" in cli("study", "--size", "2x4", "-b", "gecode", "-t", 0.01).stdout
