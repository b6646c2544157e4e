"""Classes, their attributes and their setups, from tables."""

from fractions import Fraction

import pytest
from sheets import clean, column, file, read, refused, remarks, xlsx

import bseq

JOBS = "job,class,time\n1,White,1\n2,Black,1\n"
RANGE = ",White,Red,Black\nWhite,0,?,20\nRed,4,0,4\nBlack,30,4,0\n"
FALLBACK = "setup * -> * time 1 "
CHANGES = (
    "setup * -> * time 0 setup * -> * where from.colour != to.colour add time 15"
    " setup * -> * where from.pack_size != to.pack_size add time 10"
)


def setups(content, options=""):
    return f"setup time from {file('s', content)} {options}"


def times(problem):
    return [problem.setup(*pair).time for pair in (("White", "Black"), ("Black", "White"))]


@pytest.mark.parametrize(
    "content",
    [
        RANGE,
        RANGE.replace("White,Red,Black", "WHITE,RED,BLACK"),
        RANGE.replace("Black", "black.") + "Total,34,4,24\n* measured in May\n",
        "from_sku,to_sku,changeover\nWhite,Black,20\nWhite,Red,?\nBlack,White,30\nRed,Black,1\n",
        "Previous product,Next product,Cost,Setup time\nWHITE,Black,1,20\nBlack,White,1,30\nRed,White,1,1\n",
    ],
)
def test_setups_may_cover_the_whole_range(folder, content):
    problem = clean(JOBS, setups(content))
    assert times(problem) == [20, 30]
    assert '1 class with no order: "red"' in remarks(problem).lower()


def test_a_range_matrix_serves_a_week_with_one_class(folder):
    assert len(clean("job,class,time\n1,Black,1", setups(RANGE)).classes) == 1


@pytest.mark.parametrize(
    "content",
    [
        "from,to,changeover_min\nWhite,Black,20\nBlack,White,30\n",
        "minutes" + RANGE,
        "Changeovers (min)\n" + RANGE,
        RANGE.replace("\n", "\n,min,min,min\n", 1),
        RANGE + "All times in minutes\n",
    ],
)
def test_setups_take_the_unit_that_their_table_names(folder, content):
    assert times(clean(JOBS, setups(content))) == [Fraction(1, 3), Fraction(1, 2)]


@pytest.mark.parametrize(
    ("jobs", "content", "slip"),
    [
        (JOBS.replace("White", "Whte"), RANGE, "Whte"),
        (JOBS, RANGE.replace("\nBlack", "\nBlck"), "Blck"),
        (JOBS, RANGE.replace("Black", "Blck"), "Blck"),
        (JOBS, ",White,Blck\nWhite,0,x\nBlack,3,\n", "Blck"),
        (JOBS, RANGE + "strat,1,1,1\n", "strat"),
        (JOBS, "from,to,time\nWhite,Black,20\nBlack,Whte,30\n", "Whte"),
        (JOBS, "from,to,time\nWhite,Black,20\nBlack,White,30\n*,White,2\n", "*"),
    ],
)
def test_a_slip_never_passes_as_a_product_with_no_order(folder, jobs, content, slip):
    assert slip in "".join(map(str, refused(jobs, setups(content))))
    try:
        told = read(jobs, FALLBACK + setups(content)).reading_warnings
    except bseq.InputError as error:
        told = error.faults
    assert slip in "".join(fault.message + fault.remedy for fault in told)


def test_a_list_of_exceptions_for_the_range_draws_no_warning(folder):
    jobs = "job,class,time\n1,P-101,1\n2,P-102,1\n3,P-103,1"
    content = "from,to,time\nP-101,P-102,5\nP-104,P-102,6\nP-101,P-105,7\n"
    assert clean(jobs, FALLBACK + setups(content)).setup("P-101", "P-102").time == 5


def test_a_rule_settles_that_a_class_is_not_in_the_range(folder):
    rules = FALLBACK + setups(RANGE)
    assert '"Pink"' in read(JOBS + "3,Pink,1", rules).reading_warnings[0].message
    clean(JOBS + "3,Pink,1", rules + "setup Pink -> * time 2")


@pytest.mark.parametrize("rows", ["White,Black,20\n", "White,Black,20\nBlack,White,30\n"])
def test_a_list_with_unknown_headers_names_the_option(folder, rows):
    content = "Old,New,Wash\n" + rows
    assert "columns from =" in refused(JOBS, setups(content))[0].remedy
    named = setups(content, "columns from = Old, to = New, time = Wash")
    assert times(clean(JOBS, FALLBACK + named))[0] == 20


def test_a_matrix_with_merged_axes_and_values(folder):
    rows = [[None, None, "To"], [None, None, "White", "Black", "Grey"], ["From", "White", 0, 20]]
    rows += [[None, "Black", 30, 0, 1], [None, "Grey", None, 1, 0]]
    content = xlsx(rows, ["C1:E1", "A3:A5", "D3:E3", "C4:C5"])
    problem = clean(JOBS + "3,Grey,1", setups(content))
    assert [problem.setup(*pair).time for pair in (("White", "Grey"), ("Grey", "White"))] == [
        20,
        30,
    ]


def test_where_selects_setups(folder):
    rows = "Line,from,to,time\n1,White,Black,1\n2,White,Black,20\n2,Black,White,30\n"
    matrix = "Line,,White,Black\n1,White,0,1\n2,White,0,20\n2,Black,30,0\n"
    for content in (rows, matrix):
        assert times(clean(JOBS, setups(content, "where Line = 2"))) == [20, 30]


def test_a_matrix_of_marks_says_how_it_was_read_and_can_be_told(folder):
    def bans(problem):
        return [pair for pair, setup in problem.setups.items() if setup.forbidden]

    marks = ",White,Black\nWhite,X,X\nBlack,,X\n"
    problem = read(JOBS, FALLBACK + setups(marks))
    assert "read as forbidden" in problem.reading_warnings[0].message
    assert bans(problem) == bans(clean(JOBS, FALLBACK + setups(marks, "columns forbidden = X")))
    assert bans(clean(JOBS, FALLBACK + setups(marks, "columns allowed = X"))) == [
        ("Black", "White")
    ]
    answers = ",White,Black\nWhite,Y,Y\nBlack,N,Y\n"
    assert 'allowed = "Y"' in refused(JOBS, FALLBACK + setups(answers))[0].remedy
    assert bans(clean(JOBS, FALLBACK + setups(answers, "columns allowed = Y"))) == [
        ("Black", "White")
    ]


def test_a_jobs_class_is_matched_to_a_declared_one_with_a_warning(folder):
    problem = read("job,class,time\n1,ral  9010.,1", 'class "RAL 9010"')
    assert column(problem, "job_class") == ["RAL 9010"]
    assert "is taken as the class" in problem.reading_warnings[0].message


def test_a_second_spelling_among_the_jobs_is_named_as_the_cause(folder):
    [fault] = refused(JOBS + "3,white.,1", setups(RANGE))
    assert (str(fault.location), fault.remedy) == ("t.csv:4:2", "spell them alike")


def test_each_combination_of_attributes_is_a_class(folder):
    jobs = "job,Colour,Pack size,time\n1,red,S,1\n2,blue,S,1\n3,Red,L,1\n4,RED,s,1\nTotal,,,4"
    problem = clean(jobs, CHANGES)
    assert column(problem, "job_class") == ["red / S", "blue / S", "Red / L", "red / S"]
    assert problem.setup("blue / S", "Red / L").time == 25
    assert problem.jobs[0].notes == (("Colour", "red"), ("Pack size", "S"))
    assert str(refused(jobs.replace("blue,S", "blue,"), CHANGES)[0].location) == "t.csv:3:3"


def test_rows_of_one_class_must_agree(folder):
    jobs = "job,class,colour,pack size,time\n1,A,red,S,1\n2,B,blue,S,1\n3,A,,S,1\n"
    assert clean(jobs, CHANGES).setup("A", "B").time == 15
    [fault] = refused(jobs + "4,A,red,L,1", CHANGES)
    assert (str(fault.location), fault.message[-16:]) == ("t.csv:5:4", 'but "S" in row 2')
    declared = "class A with colour = x, pack_size = S class B with colour = x, pack_size = S "
    assert clean(jobs + "4,A,red,L,1", declared + CHANGES).setup("A", "B").time == 0


@pytest.mark.parametrize("flags", [("Y", "N"), ("1", "0"), ("x", ""), ("TRUE", "-"), ("1", "")])
@pytest.mark.parametrize("asks", ["from.nut and not to.nut", "from.nut = yes and to.nut = no"])
def test_flags_as_attributes(folder, flags, asks):
    rules = FALLBACK + f"setup * -> * where {asks} time 9"
    classes = file("c", "class,Nut\nWhite,{}\nBlack,{}".format(*flags))
    assert times(clean(JOBS, f"classes from {classes} {rules}")) == [9, 1]
    jobs = "job,Nut,time\n1,{},1\n2,{},1".format(*flags)
    assert clean(jobs, rules).setup("Nut", "no Nut").time == 9


@pytest.mark.parametrize(
    ("cells", "asks", "expected"),
    [
        (("Y", "N"), "from.k = Y", [9, 1]),
        (("Y", "yes"), "from.k != to.k", [1, 1]),
        (("X", "Y"), "from.k != to.k", [9, 9]),
        (("1", "0"), "from.k > to.k", [9, 1]),
        (("3.5%", "1%"), "from.k > to.k", [9, 1]),
        (("3.5%", "1%"), 'from.k = "3.5%"', [9, 1]),
    ],
)
def test_attributes_are_read_as_the_rules_use_them(folder, cells, asks, expected):
    classes = file("c", "class,k\nWhite,{}\nBlack,{}".format(*cells))
    rules = f"classes from {classes} {FALLBACK} setup * -> * where {asks} time 9"
    assert times(clean(JOBS, rules)) == expected


def test_classes_of_the_whole_range_bring_rates_lots_and_colours(folder):
    content = "class,Rate (kg/min),Lot size,holding,Colour\nWhite,5,600,2%,#FFFFF0\nBlack,10,,,\n"
    classes = f"classes from {file('c', content + 'Pink,tbd,,,')} minimize makespan "
    problem = clean("job,class,qty\n1,White,900\n2,Black,600", classes + setups(RANGE))
    assert column(problem, "time") == [2, 1, 1]
    assert [(one.holding, one.colour) for one in problem.classes] == [
        (Fraction(1, 50), "#fffff0"),
        (0, None),
    ]
    assert 'no order: "Pink"' in remarks(problem)
    timed = clean("job,class,time,qty\n1,White,1,900\n2,Black,1,600", classes)
    assert (len(timed.jobs), len(timed.classes)) == (2, 3)
