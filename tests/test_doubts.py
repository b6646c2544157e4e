"""Files that could be read in two ways: the reading, the warning, and the line that settles it."""

import re
from fractions import Fraction

import pytest
from support import EXAMPLES, faults_of, write

import bseq
from bseq.core.downtime import windows_by
from bseq.formats.language.formatting import formatted
from bseq.formats.language.statements import draft_of
from bseq.formats.source import Findings, loose_name

CALENDAR = "calendar starts 2027-03-01 06:00\nclass A { job a time 3h job b time 3h }\n"
AB = "class A { job a time 1 } class B { job b time 1 }\n"
COLOUR, SIZE = "from.colour != to.colour", "from.size != to.size"


def warnings_of(text):
    return bseq.parse(text).reading_warnings


def offered(warning):
    return re.findall(r'"([^"]+)"', warning.remedy)


def products(names, *rules):
    classes = (
        f"class {name} with colour = {name[:-2]}, size = {name[-1]} {{ job {name} time 1 }}\n"
        for name in names.split()
    )
    wheres = (f"setup * -> * where {rule}\n" for rule in rules)
    return "".join([*classes, "setup * -> * time 0\n", *wheres])


@pytest.mark.parametrize(
    ("rule", "time", "cost"),
    [
        ("add time 10", 15, 7),
        ("add time 10 cost 1", 15, 8),
        ("add time 10 add cost 1", 15, 8),
        ("cost 1 add time 10", 15, 1),
        ("time 10 cost 1 add", 15, 8),
    ],
)
def test_add(rule, time, cost):
    setup = bseq.parse(f"{AB} setup * -> * time 5 cost 7 setup A -> B {rule}").setup("A", "B")
    assert (setup.time, setup.cost) == (time, cost)


def test_add_needs_an_amount_and_lifts_no_ban():
    assert "adds nothing" in faults_of(f"{AB} setup * -> * time 0 setup * -> * add")[0].message
    banned = f"{AB} setup * -> * forbidden setup A -> B add time 1"
    assert bseq.parse(banned).setup("A", "B").forbidden


@pytest.mark.parametrize(
    "names", ["red-S blue-L", "red-S blue-L red-L blue-S", "red-S blue-L tan-L"]
)
@pytest.mark.parametrize("rules", [[(COLOUR, 15), (SIZE, 10)], [(SIZE, 10), (COLOUR, 15)]])
def test_rules_that_overlap_in_part(names, rules):
    first, second = (f"{condition} time {time}" for condition, time in rules)
    text = products(names, first, second)
    [warning] = warnings_of(text)
    adding, covering = offered(warning)
    summed = products(names, first, f"{rules[1][0]} {adding}")
    for settled, time in ((text + covering, rules[1][1]), (summed, 25)):
        problem = bseq.parse(settled)
        assert (problem.setup("red-S", "blue-L").time, problem.reading_warnings) == (time, ())


def test_the_offered_rule_keeps_its_brackets():
    text = products(
        "red-S blue-L red-L",
        f"{COLOUR} or to.colour = red cost 9",
        f"not to.size = S and {SIZE} cost 5",
    )
    [warning] = warnings_of(text)
    settled = bseq.parse(text + offered(warning)[1])
    assert (settled, settled.reading_warnings) == (bseq.parse(text), ())


@pytest.mark.parametrize("names", ["red-S blue-L", "red-S blue-L red-L blue-S"])
@pytest.mark.parametrize(
    "rules",
    [
        [f"{COLOUR} time 15", f"{COLOUR} and {SIZE} time 5"],
        [f"{COLOUR} or {SIZE} time 15", f"{SIZE} time 5"],
        [f"{COLOUR} time 15", f"{SIZE} time 10", f"{SIZE} and {COLOUR} time 25"],
        [f"{COLOUR} time 15", f"{SIZE} cost 10"],
    ],
)
def test_rules_whose_meaning_is_plain(names, rules):
    assert warnings_of(products(names, *rules)) == ()


@pytest.mark.parametrize(
    "rules",
    [
        ["from.size = S time 60", "from.colour = red time 15"],
        ["from.colour = red time 15", "from.size = S time 60"],
        ["to.colour = red time 15", "to.size = L time 15"],
    ],
)
def test_rules_on_two_attributes_are_doubted(rules):
    text = products("red-S blue-L red-L blue-S", *rules)
    [warning] = warnings_of(text)
    assert warnings_of(text + offered(warning)[1]) == ()


@pytest.mark.parametrize("name", ["bakery", "paint-line"])
def test_the_examples_rules_are_plain(name):
    assert bseq.load(EXAMPLES / f"{name}.bseq").reading_warnings == ()


TABLES = (
    "setup time {\n A B C\n A 0 1 1\n B 1 0 1\n C 1 1 0\n}\nsetup cost {\n A B\n A 0 5\n B 5 0\n}"
)


def test_a_class_missing_from_one_of_two_tables():
    text = f"{AB} class C {{ job c time 1 }}\n"
    [warning] = warnings_of(text + TABLES)
    assert '"C"' in warning.message and "cost" in warning.message
    assert warnings_of(f"{text} {offered(warning)[0]} {TABLES}") == ()
    assert warnings_of(f"{AB} class C {TABLES}") == ()


def test_a_row_missing_from_a_table_in_a_file(folder):
    write("costs.csv", "from,to,cost\nA,B,4\n")
    [warning] = warnings_of(f'{AB} setup * -> * time 1 setup cost from "costs.csv"')
    assert "B -> A" in warning.message


@pytest.mark.parametrize(
    "rows",
    [
        "from/to A B\n A 0 5\n B 7 0",
        "a b\n a: - €5\n b: 7€ X",
        "A, B\n A, 0, 5\n B, 7, 0",
        "| from | A | B |\n| A | 0 | 5 |\n| B | 7 | 0 |",
    ],
)
def test_a_table_as_it_was_pasted(rows):
    text = f"{AB} setup cost {{\n{rows}\n}}"
    for problem in map(bseq.parse, (text, formatted(text, "p"))):
        assert (problem.setup("A", "B").cost, problem.setup("B", "A").cost) == (5, 7)


def test_a_label_that_is_near_two_classes_is_refused():
    text = "class Ab { job a time 1 } class aB { job b time 1 } setup cost {\n ab aB\n Ab 0 1\n aB 1 0\n}"
    assert any('no class is named "ab"' in fault.message for fault in faults_of(text))


@pytest.mark.parametrize(("yes", "no"), [("Y", "N"), ("1", "0"), ("TRUE", "0"), ("y", "no")])
@pytest.mark.parametrize(
    "condition", ["from.nuts and not to.nuts", "from.nuts = yes and to.nuts = no"]
)
def test_flags_in_any_spelling(yes, no, condition):
    problem = bseq.parse(
        f"class A with nuts = {yes} {{ job a time 1 }} class B with nuts = {no}"
        f" setup * -> * time 0 setup * -> * where {condition} time 3"
    )
    assert (problem.setup("A", "B").time, problem.setup("B", "A").time) == (3, 0)
    assert problem.reading_warnings == ()


@pytest.mark.parametrize(
    ("one", "other", "time"),
    [
        ("Y", "yes", 0),
        ('"9010"', "9010", 0),
        ('"a  b"', '"A b"', 0),
        ('"007"', "7", 3),
        ("Y", "M", 3),
    ],
)
def test_values_that_are_the_same(one, other, time):
    problem = bseq.parse(
        f"class A with x = {one} {{ job a time 1 }} class B with x = {other}"
        " setup * -> * time 0 setup * -> * where from.x != to.x time 3"
    )
    assert problem.setup("A", "B").time == time


@pytest.mark.parametrize("setups", ["", "setup * -> * time 1"])
@pytest.mark.parametrize("other", ["ral9010", "RAL9010.", "R.A.L.9010", "RAL-9010"])
def test_two_classes_of_nearly_one_name(other, setups):
    classes = f"class RAL9010 {{ job a time 1 }} class {other} {{ job b time 1 }} "
    [warning] = warnings_of(classes + setups)
    settled = bseq.parse(f"{classes} {offered(warning)[0]} {setups}")
    assert settled.reading_warnings == ()
    assert settled.setup("RAL9010", other) == bseq.parse(classes + setups).setup("RAL9010", other)


def test_loose_names():
    assert loose_name("Light  Blue.") == loose_name("lightblue") == loose_name("light_blue")
    assert loose_name("No. 5") == loose_name("no5")
    apart = ["1.5 L", "15 L", "1 5 L", "A", "A-", "A+", "c1-1", "c11", ".5", "5", "-5"]
    assert len(set(map(loose_name, apart))) == len(apart)


@pytest.mark.parametrize(
    ("downtime", "stops"),
    [
        ("2027-03-01 10:00 to 14:00", [(4, 8)]),
        ("2027-03-01 22:00 to 02:00", [(16, 20)]),
        ("2027-03-02 to 24:00", [(18, 42)]),
        ("2027-03-03 10:00 to 14:00 daily", [(52, 56), (76, 80)]),
        ("tuesday 14:00 to 18:00 weekly", [(32, 36)]),
        ("2027-03-02", [(18, 42)]),
        ("2027-03-02 to 2027-03-02", [(18, 42)]),
        ("2027-03-02 12:00 to 2027-03-02", [(30, 42)]),
        ("2027-03-02 to 2027-03-03 24:00", [(18, 66)]),
        ("12 to 13 every 48", [(12, 13), (60, 61)]),
    ],
)
def test_downtime_as_it_is_said(downtime, stops):
    problem = bseq.parse(f"{CALENDAR} downtime {downtime}")
    assert (windows_by(problem.downtime, 80), problem.reading_warnings) == (stops, ())


def test_a_breakdown():
    text = f"{CALENDAR} downtime 2027-03-01 10:00 to 14:00 minimize makespan"
    assert bseq.solve(bseq.parse(text)).objective == 11


@pytest.mark.parametrize(
    ("written", "kept", "meant"),
    [
        ("12 to 13", (12, 13), "12:00 to 13:00"),
        ("12h to 12h30min", (12, 12.5), "12:00 to 12:30"),
        ("12.30 to 13.5", (Fraction("12.3"), 13.5), "12:30 to 13:30"),
    ],
)
def test_daily_hours_that_look_like_times_of_day(written, kept, meant):
    problem = bseq.parse(f"{CALENDAR} downtime {written} daily")
    [warning] = problem.reading_warnings
    by_the_clock, as_read = (bseq.parse(f"{CALENDAR} downtime {line}") for line in offered(warning))
    assert offered(warning)[0] == f"{meant} daily"
    assert windows_by(problem.downtime, 24) == windows_by(as_read.downtime, 24) == [kept]
    assert by_the_clock.reading_warnings == as_read.reading_warnings == ()


def test_from_midnight_hours_are_times_of_day():
    assert warnings_of(CALENDAR.replace("06:00", "00:00") + "downtime 12 to 13 daily") == ()


@pytest.mark.parametrize(
    ("written", "kept", "remedy"),
    [
        ("2027-03-02 to 2027-03-03", (18, 42), "2027-03-03 24:00"),
        ("2027-03-01 10:00 to 14", (4, 14), "14:00"),
    ],
)
def test_a_doubtful_end_of_a_downtime(written, kept, remedy):
    problem = bseq.parse(f"{CALENDAR} downtime {written}")
    [warning] = problem.reading_warnings
    assert (windows_by(problem.downtime, 80), offered(warning)[0]) == ([kept], remedy)


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("22 to 6 daily", "22:00 to 06:00 daily"),
        ("2027-03-02 10:00 to 14", "14:00"),
        ("2027-03-02 10:00 to 10:00", "ends when it starts"),
        ("2027-03-02 10:00", "no end"),
        ("2027-03-03 to 2027-03-02", "swap"),
        ("10:00 to 2027-03-02 14:00", "which days"),
        ("friday 10:00 weekly", "which days"),
    ],
)
def test_downtime_that_cannot_be_read(written, words):
    [fault] = faults_of(f"{CALENDAR} downtime {written}")
    assert words in f"{fault.message} {fault.remedy}"


@pytest.mark.parametrize(
    ("written", "path"),
    [
        (r'"\\server\share\orders.csv"', r"\\server\share\orders.csv"),
        (r'"\\\\server\\share\\orders.csv"', r"\\server\share\orders.csv"),
        (r"'\\server\share\orders.csv'", r"\\server\share\orders.csv"),
        (r'"\\?\C:\new\orders.csv"', r"\\?\C:\new\orders.csv"),
        (r'"C:\\new\\orders.csv"', r"C:\new\orders.csv"),
        (r'"C:\new\orders.csv"', r"C:\new\orders.csv"),
    ],
)
def test_windows_paths(written, path):
    assert draft_of(f"jobs from {written}", "p", Findings()).tables[0].path.text == path
