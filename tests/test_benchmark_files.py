"""The readers of public benchmarks."""

import csv

import pytest
from support import DATA, cli, cli_json, needs_data, write

import bseq

ATSP = (
    "NAME: t\nTYPE: ATSP\nDIMENSION : 3\nEDGE_WEIGHT_SECTION\n9999 4 9 1\n9999 2 3 1\n9999\nEOF\n"
)
SOP = """NAME: s
TYPE: SOP
DIMENSION: 5
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
5
 0  1  1  7 1000000
-1  0 -1 -1  4
-1  6  0 -1  1
-1  1  5  0  1
-1 -1 -1 -1  0
EOF
"""
OAS = "0,3,0,0\n0,2,4,0\n0,5,5,5\n0,7,6,7\n0,9,4,0\n0,1.5,4,0\n0,1,1,0\n0,0,1,0\n0,1,0,0\n0,0,0,0\n"
CDD = "2\n1\n5 1 1\n3\n2 1 4\n3 5 1\n4 2 3\n"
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
    "windows.txt": ("# a; b, c\n3\n0 4 9\n1 0 2\n3 1 0\n0 50\n2 20\n0 30\n", 9),
    "p.atsp": (ATSP, 9),
    "tour.txt": (ATSP, 9),
    "p.sop": (SOP, 22),
    "coils.txt": ("-1;5;1\n2;-1;-1\n-1;4;-1\n", 3),
    # Order 1 ends at 3 + 1 + 2, one late. Order 2 fits neither before nor after it.
    "orders.txt": (OAS, 5.5),
    "text.sop": ("class a { job 1 time 2 } minimize makespan", 2),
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


def test_precedences_that_follow_from_others_are_left_out(folder):
    rules = bseq.load(write("p.sop", SOP)).precedences
    assert [(r.before, r.after, r.origin.line, r.origin.column) for r in rules] == [
        ("3", "2", 9, 10),
        ("2", "1", 8, 7),
    ]


def test_a_common_due_date_is_chosen_by_k_and_h(folder):
    write("p.txt", CDD)
    # Due at 4: job 3 ends on time, job 1 two late and job 2 five; or 1, 3, 2 for 2 + 6 + 5.
    assert cli_json("run", "p.txt", "--from", "cdd:k=2,h=0.5")["objective"] == 13
    assert "due" in cli("check", "p.txt", "--from", "cdd:k=1,h=0.5").stdout
    for command in (["explain"], ["pareto"], ["verify", "1"]):
        told = cli(command[0], "p.txt", *command[1:], "--from", "cdd:k=9,h=0.5", code=2).stderr
        assert "none is number 9" in told
    assert [job.due for job in bseq.load("p.txt", "cdd:h=0.8, k=1").jobs] == [4]


@pytest.mark.parametrize(
    ("name", "text", "kind", "place", "words"),
    [
        ("p.txt", CDD, None, "p.txt:1:1", "--from cdd:k=1,h=0.2"),
        ("p.txt", CDD, "cdd:k=1", "p.txt:1:1", "needs h"),
        ("p.txt", CDD, "cdd:k=3,h=1", "p.txt:1:1", "k from 1 to 2"),
        ("p.txt", CDD, "cdd:k=1,h=0,2", "--from:1:13", "unknown or repeated"),
        ("p.txt", CDD, "cdd:k=1,h=-1", "--from:1:9", "negative"),
        ("p.txt", CDD, "oas:k=1", "--from:1:5", "no settings"),
        ("p.txt", CDD[:-6], "cdd:k=1,h=1", "p.txt:6:5", "ends before problem 2"),
        ("p.txt", CDD + "1\n", "cdd:k=1,h=1", "p.txt:8:1", "more here than 2 problems"),
        ("p.atsp", ATSP.replace("4 9", "4"), None, "p.atsp:7:1", "8 values, not 3 × 3"),
        ("p.atsp", ATSP.replace("4 9", "4 9 9"), None, "p.atsp:7:1", "10 values"),
        ("p.atsp", ATSP.replace(" 2 ", " -1 "), None, "p.atsp:6:6", "negative"),
        ("p.atsp", ATSP.replace(" 2 ", " x "), None, "p.atsp:6:6", "not a number"),
        ("p.atsp", ATSP.replace("DIMENSION : 3", ""), None, "p.atsp:1:1", "no DIMENSION"),
        ("p.sop", SOP, "atsp", "p.sop:2:7", "--from sop"),
        ("p.sop", SOP.replace("FULL_MATRIX", "UPPER_ROW"), None, "p.sop:4:21", "FULL_MATRIX"),
        ("p.sop", SOP.replace("1  5  0", "1 -1  0"), None, "p.sop:", "circle"),
        ("p.sop", SOP.replace("1  7", "1 -1"), None, "p.sop:7:10", "node 3 before node 0"),
        ("p.txt", "-1;5\n2\n", None, "p.txt:2:1", "read as galvanizing"),
        ("p.txt", "NA;5\n2;-1\n", None, "p.txt:1:1", "not a number"),
        ("p.txt", "-1;;5\n2;;-1\n", None, "p.txt:1:4", "missing"),
        ("p.txt", "-1;5\n-2;-1\n", None, "p.txt:2:1", "negative"),
        ("p.txt", "-1;5\n2;-1\n2;2\n", None, "p.txt:3:1", "more here"),
        ("p.txt", OAS.replace("0,2,4,0", "1,2,4,0"), None, "p.txt:2:1", "dummies"),
        ("p.txt", OAS[:-8], None, "p.txt:9:7", "ends before the setup matrix"),
        ("p.txt", "2 2\n2\n0 1 1 1\n0 1 1 1\nSSD\n", None, "p.txt:5:1", 'ends before "M0"'),
    ],
)
def test_a_faulty_file_gets_a_located_error(folder, name, text, kind, place, words):
    with pytest.raises(bseq.InputError) as caught:
        bseq.load(write(name, text), kind)
    assert str(caught.value).startswith(place)
    assert words in str(caught.value)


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
