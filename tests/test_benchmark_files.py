"""The readers of public benchmarks."""

import csv

import pytest
from support import DATA, cli, needs_data, write

import bseq

SMALL = {
    "p.psp": ("4\r\n2\n0 1 0 0\r\n0 1 0 1\n2\n\n0 5\n3 0\n99", 7),
    "p.dzn": (
        "Periods = 4; Items = 2; % two\nDemands = [|0, 1, 0, 0 |0, 1, 0, 1|];\nStockingCosts = [2, 2]; SetupCosts = [|0, 5|3, 0|];",
        7,
    ),
    "p.instance": (
        "Problem Size: 2\nProcess Times:\n4\n2\nWeights:\n1\n5\nDuedates:\n3\n9\nSetup Times:\n-1 0 2\n-1 1 0\n0 1 3\n1 0 9\n",
        12,
    ),
    "p.tw": ("3\n0 4 9\n1 0 2\n3 1 0\n0 50\n2 20\n0 30\n# a comment", 9),
}


def known(folder, prefix):
    if not DATA.is_dir():
        return [("absent", 0)]
    with (DATA / folder / "values.csv").open() as file:
        return [
            (f"{folder}/{row['file']}", int(row["best"]))
            for row in csv.DictReader(file)
            if row["file"].startswith(prefix)
        ]


@pytest.mark.parametrize("name", SMALL)
def test_a_file_runs_directly_and_converts(folder, name):
    text, best = SMALL[name]
    cli("convert", write(name, text), "-o", "p.bseq")
    assert (
        bseq.solve(bseq.load(name)).objective == bseq.solve(bseq.load("p.bseq")).objective == best
    )


def test_node_zeros_window_caps_the_makespan(folder):
    assert (
        bseq.solve(bseq.load(write("p.txt", SMALL["p.tw"][0].replace("0 50", "0 8")))).status
        == "infeasible"
    )


@needs_data
@pytest.mark.parametrize(
    ("name", "best"), [*known("psp", "pigment"), *known("psp", "PSP_100_4"), *known("tsptw", "")]
)
def test_public_optima_are_proven(name, best):
    result = bseq.solve(bseq.load(DATA / name), time_limit=120)
    assert (result.status, result.objective) == ("optimal", best)


@needs_data
def test_the_faulty_pigment_file_is_refused():
    assert (
        "8 items, but its changeover matrix is 10 × 10"
        in cli("run", DATA / "psp" / "pigment15c.psp", code=2).stderr
    )


@needs_data
def test_the_larger_public_files_are_read_whole():
    assert len(bseq.load(DATA / "wtsds" / "wt_sds_1.instance").setups) == 3600
    assert len(bseq.load(DATA / "psp" / "ps-500-30-100.dzn").classes) == 30
