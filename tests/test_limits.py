"""Any bytes give a problem or a located error; too many give the error."""

import resource
from contextlib import suppress
from io import BytesIO
from random import Random
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLES, FACTOR, PAPER, cli, write

import bseq
from bseq.core import limits
from bseq.formats.language.formatting import formatted
from bseq.report.starters import starter_files

PIECES = [
    b'"',
    b"{",
    b"}",
    b"\n",
    b",",
    b";",
    b"\t",
    b"-",
    b"/0",
    b"1e9",
    b"\0",
    b"\xff",
    b"*",
    b"#",
    b":",
    b"(",
    b".",
]
PIECES += [
    b" job ",
    b" class ",
    b" start ",
    b"99999999999",
    "²٣ ".encode(),
    b"2027-03-01",
    b"sep=",
    b"=",
    b" ",
]
SAMPLES = {
    "p.bseq": (EXAMPLES / "bakery.bseq").read_bytes()
    + b"setup cost {\n oat-bar end\n start 1 -\n}",
    "t.csv": b"job;class;time;due;optional;penalty\n1;A;1,5;13.03.2027 14:00;ja;1.200\n2;B;0:45;3/14/27;;\n",
    "s.csv": b",A,B\nstart,1,1\nA,0,x\nB,2.5,0\n",
    "b.psp": b"3\n2\n0 1 0\n0 0 1\n2\n0 5\n3 0\n7\n",
    "b.dzn": b"Periods = 2; Items = 1; Demands = [|0, 1|]; StockingCosts = [1]; SetupCosts = [|0|];",
    "b.tw": b"2\n0 4\n4 0\n0 50\n2 9\n",
    "b.instance": b"Process Times:\n4\nWeights:\n1\nDuedates:\n3\nSetup Times:\n-1 0 2\n",
}
USING_TABLES = 'calendar starts 2027-03-01 jobs from "t.csv" setup time from "s.csv"'


def mutated(data, random):
    data = bytearray(data)
    for _ in range(random.randint(1, 3)):
        at, other = random.randrange(len(data) + 1), random.randrange(len(data) + 1)
        new = random.choice(
            [b"", random.choice(PIECES), data[other : other + 12], random.randbytes(1)]
        )
        data[at : at + random.choice([0, 1, 5])] = new
    return bytes(data)


def assert_problem_or_located_error(path):
    try:
        assert bseq.load(path).jobs
    except bseq.InputError as error:
        assert all(fault.location for fault in error.faults)
        str(error).encode()


@pytest.mark.parametrize("name", SAMPLES)
def test_mutated_files(folder, name):
    for other, data in SAMPLES.items():
        write(other, data)
    target = write("tables.bseq", USING_TABLES) if name.endswith(".csv") else name
    assert bseq.load(target).jobs
    random = Random(name)
    for _ in range(300 * FACTOR):
        write(name, mutated(SAMPLES[name], random))
        assert_problem_or_located_error(target)


def test_mutated_workbooks(folder):
    problem, book = (
        write(path, data) for path, data in starter_files(folder / "w.bseq", True).items()
    )
    whole, random = book.read_bytes(), Random(1)
    for _ in range(40 * FACTOR):
        with ZipFile(BytesIO(whole)) as old, ZipFile(book, "w") as new:
            victim = random.choice([name for name in old.namelist() if "theme" not in name])
            for name in old.namelist():
                new.writestr(
                    name, mutated(old.read(name), random) if name == victim else old.read(name)
                )
        assert_problem_or_located_error(problem)
        write(book, mutated(whole, random))
        assert_problem_or_located_error(problem)


@settings(max_examples=200 * FACTOR)
@given(st.binary(max_size=60) | st.text(max_size=40).map(str.encode))
def test_any_bytes(tmp_path_factory, data):
    folder = tmp_path_factory.getbasetemp() / "any"
    write(folder / "t.csv", data)
    assert_problem_or_located_error(write(folder / "p.bseq", data))
    assert_problem_or_located_error(write(folder / "q.bseq", 'jobs from "t.csv"'))


def test_formatting_any_readable_text_keeps_its_meaning():
    random, readable = Random(2), 0
    for _ in range(900 * FACTOR):
        text = mutated(SAMPLES["p.bseq"], random).decode(errors="replace").replace("\r", "")
        with suppress(bseq.InputError):
            problem, once = bseq.parse(text), formatted(text, "p")
            readable += 1
            try:
                assert (bseq.parse(once), formatted(once, "p")) == (problem, once), text
            except bseq.InputError as error:
                pytest.fail(f"{text}\n{error}")
    assert readable > 50


def bomb():
    with (
        ZipFile(out := BytesIO(), "w", ZIP_DEFLATED) as archive,
        archive.open("xl/a.xml", "w") as part,
    ):
        for _ in range(limits.UNPACKED_WORKBOOK_BYTES // 2**20 + 1):
            part.write(b" " * 2**20)
    return out.getvalue()


PAST_A_LIMIT = {
    "MiB": lambda: {"p.bseq": b"#" * (limits.FILE_BYTES + 1)},
    "jobs": lambda: {"p.bseq": "class A {" + "job a time 1\n" * (limits.JOBS + 1) + "}"},
    "classes": lambda: {"p.bseq": "".join(f"class c{n}\n" for n in range(limits.CLASSES + 1))},
    "digits": lambda: {"p.bseq": f"class A {{ job a time {'9' * 10**6} }}"},
    "nesting": lambda: {
        "p.bseq": f"class A setup * -> * where {'(' * 10**5}to.a{')' * 10**5} time 1"
    },
    "times": lambda: {
        "p.bseq": "class A { job a time 0.1 deadline 1000000000 } downtime 0 to 0.5 every 1"
    },
    "unpacked": lambda: {"p.bseq": 'jobs from "t.xlsx"', "t.xlsx": bomb()},
    "columns": lambda: {"p.bseq": 'jobs from "t.csv"', "t.csv": "a," * 10**6},
    "this job is over": lambda: {
        "p.bseq": 'jobs from "t.csv"',
        "t.csv": "job,class,time\n" + "a,A,1\n" * (limits.JOBS + 1),
    },
}


@pytest.mark.parametrize("words", PAST_A_LIMIT)
def test_past_a_limit_is_refused_under_a_memory_cap(folder, words):
    for name, content in PAST_A_LIMIT[words]().items():
        write(name, content)

    def cap_memory():
        resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29))

    for command in ("run", "check"):
        message = cli(command, "p.bseq", code=2, preexec_fn=cap_memory).stderr
        assert words in message
        assert len(message) < 1000


def test_a_folder_or_a_table_is_no_problem():
    assert "cannot read" in cli("run", PAPER.parent, code=2).stderr
    assert "jobs from" in cli("run", EXAMPLES / "orders.csv", code=2).stderr
