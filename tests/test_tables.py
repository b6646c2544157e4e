"""Tables as people really save them."""

from datetime import datetime, time, timedelta
from fractions import Fraction
from io import BytesIO
from zipfile import ZipFile

import pytest
from sheets import CALENDAR, saved, workbook
from support import faults_of, write

import bseq

CLEAN = "job,class,time,deadline\n007,Weiß,1.5,1200\n1042,Blau,2,30\n"
EXPECTED = [("007", "Weiß", Fraction(3, 2), 1200), ("1042", "Blau", 2, 30)]
TWO = "class A { job a time 1 deadline 9 } class B { job b time 1 deadline 9 }\n"


def jobs_of(content, options="", head="", name="t.csv"):
    write(name, content)
    problem = bseq.parse(f'{head}jobs from "{name}" {options}')
    return [(job.name, job.job_class, job.time, job.deadline) for job in problem.jobs]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " ,\u00a0"),
        CLEAN.replace("1200", '"1,200"'),
        CLEAN.replace("1200", "1\u00a0200").replace("Blau", "“Blau”").replace("007", '="007"'),
        "job;class;time;deadline\n007;Weiß;1,5;1.200\n1042;Blau;2;30\n",
        "sep=|\n" + CLEAN.replace(",", "|"),
        'Orders, week 9\n\n,DEADLINE,Note,,Time,Class, Job \n,1200,"a, b",,1.5,Weiß,007\n,,,,,,\n,30,,,2,Blau,1042',
    ],
)
def test_every_way_of_saving_reads_alike(folder, content):
    assert jobs_of(content) == EXPECTED


def test_a_stray_byte_does_not_turn_utf8_into_a_code_page(folder):
    write("t.csv", b"note \xff\n" + CLEAN.encode())
    assert "not UTF-8" in faults_of('jobs from "t.csv"')[0].message


def test_classes_that_differ_only_in_case_draw_a_warning(folder):
    write("t.csv", CLEAN + "9,blau,1,5\n")
    assert "two classes" in bseq.parse('jobs from "t.csv"').reading_warnings[0].message


def test_own_column_names_and_a_near_miss(folder):
    content = CLEAN.replace("job,class,time", "Order no,Colour,Hours")
    assert jobs_of(content, 'columns job = "Order no", class = Colour, time = Hours') == EXPECTED
    assert "columns job =" in str(faults_of('jobs from "t.csv"')[0])
    write("t.csv", CLEAN.replace("deadline", "Due date"))
    assert 'columns due = "Due date"' in bseq.parse('jobs from "t.csv"').reading_warnings[0].remedy


@pytest.mark.parametrize(
    ("cell", "option", "value"),
    [
        ("1,234", "decimal point", 1234),
        ("1,234", "decimal comma", Fraction(1234, 1000)),
        ("1.234", "decimal comma", 1234),
        ("03/04/2027", "dates dmy", 33 * 24 - 6),
        ("03/04/2027 2:30 PM", "dates mdy", 3 * 24 + Fraction(17, 2)),
    ],
)
def test_what_is_ambiguous_is_located_and_can_be_settled(folder, cell, option, value):
    write("t.csv", f"job;class;time;deadline\na;A;1;{cell}\n")
    [fault] = faults_of(CALENDAR + 'jobs from "t.csv"')
    assert str(fault.location) == "t.csv:2:4"
    assert option in fault.remedy
    assert bseq.parse(f'{CALENDAR}jobs from "t.csv" {option}').jobs[0].deadline == value


@pytest.mark.parametrize(
    "cell",
    [
        "2027-03-13 14:00",
        "2027-03-13T14:00:00",
        "13.03.2027 14:00",
        "3/13/2027 2:00 PM",
        "13/3/27 14:00",
        "13 Mar 2027 14:00",
    ],
)
def test_dates_that_can_be_read_one_way(folder, cell):
    assert jobs_of(f"job,class,time,deadline\na,A,1:30,{cell}\n", head=CALENDAR) == [
        ("a", "A", Fraction(3, 2), 296)
    ]


@pytest.mark.parametrize(
    ("rows", "place", "words"),
    [
        ("a,A,1,5,9", "2:5", "more cells"),
        ("a,A,soon,9", "2:3", "not a"),
        ("a,,1,9", "2:2", "no class"),
        (",A,1,9", "2:1", "no name"),
        ("a,A,1,9\na,A,1,9", "3:1", "already a job"),
        ('a,"A,1,9\nb,A,1,9', "2:1", "quote"),
        ("a,A,1,46450", "2:4", "serial number"),
    ],
)
def test_a_bad_cell_is_located(folder, rows, place, words):
    write("t.csv", f"job,class,time,deadline\n{rows}\n")
    fault = faults_of(CALENDAR + 'jobs from "t.csv"')[0]
    assert str(fault.location) == f"t.csv:{place}"
    assert words in fault.message


def test_a_workbook_keeps_dates_times_and_order_numbers(folder):
    rows = [["job", "class", "time", "deadline"], [7, "A", time(1, 30), datetime(2027, 3, 2, 14)]]
    rows += [[1042.0, "A", timedelta(hours=26), datetime(2027, 3, 3)], ["x", "A", 2 / 3, 0.1 + 0.2]]
    book = workbook(Notes=[["hello"]], Orders=rows)
    book["Orders"]["A2"].number_format = "000"
    assert jobs_of(saved(book), 'sheet "orders"', CALENDAR, "t.xlsx") == [
        ("007", "A", Fraction(3, 2), 32),
        ("1042", "A", 26, 42),
        ("x", "A", Fraction(2, 3), Fraction(3, 10)),
    ]
    assert len(bseq.parse(CALENDAR + 'jobs from "t.xlsx"').jobs) == 3
    write("t.xlsx", saved(workbook(March=rows, April=rows)))
    assert 'sheet "March"' in faults_of('jobs from "t.xlsx"')[0].remedy


def test_a_formula_needs_its_stored_value(folder):
    data = saved(
        workbook(
            Orders=[["job", "class", "time", "deadline", "note"], ["a", "A", 1, "=C2*9", "=1/0"]]
        )
    )
    write("t.xlsx", data)
    [fault] = faults_of('jobs from "t.xlsx"')
    assert (str(fault.location), fault.message) == (
        "t.xlsx:2:4",
        "this formula has no stored value",
    )
    with ZipFile(BytesIO(data)) as old, ZipFile(out := BytesIO(), "w") as new:
        for name in old.namelist():
            content = old.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            new.writestr(name, content.replace(b"C2*9</f><v>", b"C2*9</f><v>9"))
    assert jobs_of(out.getvalue(), name="t.xlsx") == [("a", "A", 1, 9)]


@pytest.mark.parametrize(
    "content",
    [
        ",A,B\nstart,1,0\nA,-,2.5\nB,3,\n",
        "b,Note,FROM,a\n0,first,Start,1\n2.5,,A,0\n0,,B,3\n",
        "Wash times\n\n;from \\ to;B;A\n;B;0;3\n;A;2,5;0\n;start;0;1\n",
        "From,To,Cost,Time\nstart,A,9,1\nA,B,9,2.5\nB,A,9,3\n",
    ],
)
def test_setups_as_a_matrix_or_as_rows(folder, content):
    write("s.csv", content)
    setups = bseq.parse(TWO + 'setup time from "s.csv"').setups
    assert {pair: s.time for pair, s in setups.items() if s.time} == {
        ("start", "A"): 1,
        ("A", "B"): Fraction(5, 2),
        ("B", "A"): 3,
    }


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (",A,B\nA,0,\nB,3,0\n", "no setup is given for A -> B"),
        ("A,B\nA,0,1\nB,3,0\n", "no label"),
        (",A,Bb\nA,0,1\nB,3,0\n", "Bb"),
    ],
)
def test_a_faulty_matrix_is_refused(folder, content, words):
    write("s.csv", content)
    assert any(words in fault.message for fault in faults_of(TWO + 'setup time from "s.csv"'))


def test_classes_bring_holding_and_attributes_and_paths_are_relative_to_the_problem(folder):
    write("week/t.csv", CLEAN)
    write("week/c.csv", "Class;Holding;Shade;Note\nWeiß;0,5;1;1,234\nBlau;2;3;\n")
    rules = "setup * -> * time 1 setup * -> * where to.shade < from.shade time 4"
    problem = bseq.load(write("week/p.bseq", f'jobs from "t.csv" classes from "c.csv" {rules}'))
    assert [job.earliness for job in problem.jobs] == [Fraction(3, 4), 4]
    assert (problem.setup("Blau", "Weiß").time, problem.setup("Weiß", "Blau").time) == (4, 1)


def test_other_columns_travel_with_the_job_and_the_reading_names_them(folder):
    rows = [["job", "Batch", "class", "time", "Pallets"], ["a", "007", "A", 1, 12]]
    write("t.xlsx", saved(workbook(Orders=rows)))
    problem = bseq.parse('jobs from "t.xlsx"')
    assert problem.jobs[0].notes == (("Batch", "007"), ("Pallets", 12))
    [reading] = problem.tables
    assert [column.field for column in reading.used] == ["job", "class", "time"]
    assert (reading.kind, reading.rows, reading.unused) == ("jobs", 1, ("Batch", "Pallets"))
