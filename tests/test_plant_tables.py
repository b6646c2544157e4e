"""Rates, times and lines from tables."""

from random import Random

import pandas as pd
import pytest
from sheets import CALENDAR, file, remarks, xlsx
from support import FACTOR, faults_of, write
from test_limits import assert_problem_or_located_error, mutated
from test_plant_language import setups, times

import bseq

pytestmark = pytest.mark.usefixtures("folder")

PLANT = CALENDAR + "line north line south\n"
ORDERS = "class white { job a quantity 1200 } class black { job b quantity 600 }\n"
EXPECTED = {"a": (2, 1), "b": (5, None)}
AB = "class A { job a time 1 } class B { job b time 1 }\n"


def rates(table, options="", orders=ORDERS):
    return bseq.parse(f"{PLANT}{orders}rate from {file('r', table)} {options}")


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("class,north,south\nwhite,600,1200\nblack,120,x\n", ""),
        (",South,Line North\nBlack,X,120\nwhite,1200,600\nred,?,?\n", ""),
        ("line,white,black,red\nnorth,600,120,1\nsouth,1200,x,1\n", ""),
        (
            "Speeds\n\nNo;Product;Note;north;south\n1;white;new;600;1.200,0\n2;black;;120;x\nTotal;;;720;1200\n",
            "",
        ),
        ("south,north,class\n1200,600,white\nx,120,black\n", ""),
        ("pcs/min,north,south\nwhite,10,20\nblack,2,x\n", ""),
        ("Speeds in bottles per minute\n,north,south\nwhite,10,20\nblack,2,x\n", ""),
        (",north (pcs/min),south (pcs/h)\nwhite,10,1200\nblack,2,x\n", ""),
        (",north,south\n,pcs/min,s/piece\nwhite,10,3\nblack,2,x\n", ""),
        (",white,black\nnorth (pcs/min),10,2\nsouth,1200,x\n", ""),
        ("class,unit,north,south\nwhite,pcs/min,10,20\nblack,pcs/h,120,x\n", ""),
        ("class,north,south\nwhite,600,1200\nblack,120,\n", 'columns forbidden = ""'),
        ("class,north,south\nwhite,600,1200\nblack,120,0\n", "columns forbidden = 0"),
        (
            "class,north,south,year\nwhite,1,1,old\nwhite,600,1200,new\nblack,120,x,new\n",
            "where year = new",
        ),
        (
            "class,line,rate\nwhite,north,600\nwhite,south,1200\nblack,north,120\nblack,south,x\n",
            "",
        ),
        (
            "Machine,SKU,Speed (pcs/min)\nNorth,white,10\nSouth,white,20\nNorth,black,2\n",
            'columns forbidden = ""',
        ),
        (
            "class,line,rate,unit\nwhite,north,10,pcs/min\nwhite,south,1200,pcs/h\nblack,north,120,\nblack,south,x,\n",
            "",
        ),
        (
            "A,B,C\nwhite,north,600\nwhite,south,1200\nblack,north,120\nblack,south,x\n",
            "columns class = A, line = B, rate = C",
        ),
        (
            xlsx(
                [["Rates"], [None, "north", "south"], ["white", 10, 20], ["black", 120, "x"]],
                formats={"B3": '0 "pcs/min"', "C3": '0 "pcs/min"'},
            ),
            "",
        ),
    ],
    ids=lambda _: "",
)
def test_rates_as_plants_keep_them(table, options):
    problem = rates(table, options)
    assert (times(problem), problem.reading_warnings) == (EXPECTED, ())


@pytest.mark.parametrize(
    ("table", "place", "words"),
    [
        ("class,north,south\nwhite,600,1200\nblack,120,\n", "3:3", 'columns forbidden = ""'),
        ("class,north\nwhite,600\nblack,120\n", "2:1", "no rate on line south"),
        ("class,north,suoth\nwhite,600,1200\nblack,120,5\n", "1:3", 'did you mean "south"'),
        ("line,white,black\nnorth,600,120\nsuoth,1,1\n", "3:1", 'did you mean "south"'),
        ("class,north,south\nwhite,600,1200\nblack,120,0\n", "3:3", "cannot run"),
        ("class,north,south\nwhite,600,1200\nblack,120,n/a\n", "3:3", 'forbidden = "n/a"'),
        ("class,north,south\nwhite,600,1200\nblack,120,x\nwhite,1,1\n", "4:2", "twice"),
        (
            "per shift,north,south\nwhite,600,x\nblack,x,x\n",
            "2:2",
            "not an amount in a unit of time",
        ),
        (
            "class,north (min),south\nwhite,6,x\nblack,x,1\n",
            "2:2",
            "not an amount in a unit of time",
        ),
        ("class,line,rate\nwhite,north,600\nblack,west,1\n", "3:2", 'no line is named "west"'),
        (
            "class,line,rate\nwhite,north,600\nwhite,south,\nblack,north,1\n",
            "3:3",
            "no rate on line south",
        ),
        ("A,B,C\nwhite,north,600\nblack,north,1\n", "1:1", "columns class = "),
    ],
    ids=lambda _: "",
)
def test_faulty_rates(table, place, words):
    fault = faults_of(f"{PLANT}{ORDERS}rate from {file('r', table)}")[0]
    assert str(fault).startswith(f"r.csv:{place}:") and words in str(fault)


ROUTES = "class,line,rate\nwhite,north,600\nwhite,south,1200\nblack,north,120\n"


def test_a_list_of_rates_bars_the_lines_that_it_lacks_and_says_so():
    problem = rates(
        ROUTES, orders=ORDERS.replace("600 }", "600 job c time 4 job d time 4 on south }")
    )
    [warning] = problem.reading_warnings
    assert times(problem) == EXPECTED | {"c": (4, None), "d": (None, 4)}
    assert '"black" has no row for line south' in warning.message


def test_a_list_of_rates_may_give_only_exceptions():
    problem = rates(ROUTES, orders=ORDERS.replace("black", "black rate 300"))
    assert (times(problem)["b"], problem.reading_warnings) == ((5, 2), ())


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("class,north,south,west\nwhite,1,1,1\n", 'no line is named "west"'),
        ("class,north,south\nwhite,1,1\nblakc,1,1\n", 'did you mean "black"'),
        ("class,north,south\nwhite,X,\nblack,,X\n", "columns allowed = x"),
    ],
)
def test_doubtful_rates(table, words):
    [warning] = rates(table, orders=ORDERS.replace(" {", " rate 600 {")).reading_warnings
    assert words in str(warning)


def test_a_row_of_a_list_may_be_for_several_lines():
    problem = rates('class,line,rate\nwhite,"north, south",600\nblack,all,300\n')
    assert times(problem) == {"a": (2, 2), "b": (2, 2)}


def test_a_full_column_of_rates_beside_those_by_line_is_doubted():
    write("j.csv", "job,class,qty,Rate\na,white,1200,5\n")
    [warning] = rates(ROUTES, orders='jobs from "j.csv" ').reading_warnings
    assert "in place of the rates by line" in warning.message
    stated = rates(ROUTES, orders='jobs from "j.csv" columns rate = Rate ')
    assert (times(stated), stated.reading_warnings) == ({"a": (240, 240)}, ())


def test_marks_may_say_where_a_class_runs():
    orders = ORDERS.replace(" {", " rate 600 {")
    problem = rates("class,north,south\nwhite,X,\nblack,X,X\n", "columns allowed = X", orders)
    assert times(problem) == {"a": (2, None), "b": (1, 1)}


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("job,north,south\na,2,1\nb,5,x\ngone,1,1\n", ""),
        ("Minutes,north,south\na,120,60\nb,300,x\n", ""),
        (",a,b\nnorth,120,300\nsouth,60,x\n", "in minutes"),
        (
            "Order no,Line,Run time (min)\na,north,120\na,south,1h\nb,north,5:00\nb,south,x\n",
            "in minutes",
        ),
    ],
)
def test_times_need_no_time_among_the_jobs(table, options):
    write("j.csv", "job,class,due\na,white,9\nb,black,9\nTotal,,\n")
    problem = bseq.parse(f'{PLANT}jobs from "j.csv" time from {file("t", table)} {options}')
    assert (times(problem), problem.reading_warnings) == (EXPECTED, ())


def test_one_sheet_may_hold_the_jobs_and_their_times():
    write("j.csv", "job,class,due,north,south\na,white,9,2,1\nb,black,9,5,x\n")
    problem = bseq.parse(f'{PLANT}jobs from "j.csv" time from "j.csv"')
    assert (times(problem), problem.reading_warnings) == (EXPECTED, ())


def test_numbered_jobs_on_numbered_lines_are_never_guessed():
    def text(corner):
        return f"line 1 line 2 class A {{ job 1 job 2 }} time from {file('t', corner + ',1,2' + chr(10) + '1,5,6' + chr(10) + '2,7,8')}"

    by_row, by_column = {"1": (5, 6), "2": (7, 8)}, {"1": (5, 7), "2": (6, 8)}
    assert "columns line = top" in faults_of(text(""))[0].remedy
    assert (
        times(bseq.parse(text("job")))
        == times(bseq.parse(text("") + "columns line = top"))
        == by_row
    )
    assert (
        times(bseq.parse(text("line")))
        == times(bseq.parse(text("") + "columns line = left"))
        == by_column
    )


@pytest.mark.parametrize("label", ["on", "Line", "MACHINE", "Work centre"])
def test_the_lines_of_jobs(label):
    cells = ["north", '"South, west"', "north/west", "north south", "", "any", "Line West"]
    write(
        "j.csv",
        f"job,class,time,{label}\n" + "".join(f"{n},A,1,{cell}\n" for n, cell in enumerate(cells)),
    )
    problem = bseq.parse(f'{PLANT}line west jobs from "j.csv"')
    taken = [
        "".join(line[0] for line, time in zip(problem.line_names, own, strict=True) if time)
        for own in times(problem).values()
    ]
    assert taken == ["n", "sw", "nw", "ns", "nsw", "nsw", "w"]
    assert bseq.parse('jobs from "j.csv"').jobs[0].notes == ((label, "north"),)


def test_other_columns_that_may_name_lines():
    def read(labels, cells, rest=""):
        return (
            f"{PLANT}jobs from {file('j', f'job,class,time,{labels}{chr(10)}a,A,1,{cells}')} {rest}"
        )

    assert "names no line" in remarks(bseq.parse(read("Line", "10")))
    assert times(bseq.parse(read("Line,Machine", "10,south"))) == {"a": (None, 1)}
    assert times(bseq.parse(read("Asset", "south", "columns on = Asset"))) == {"a": (None, 1)}
    assert "columns on = " in bseq.parse(read("Asset", "south")).reading_warnings[0].remedy
    assert "say which" in faults_of(read("Line,Machine", "north,south"))[0].remedy
    assert str(faults_of(read("Line", "nort"))[0]).startswith("j.csv:2:4: error: no line is named")


def test_the_lines_of_classes():
    write("c.csv", "class,lines\nA,south\nspare,gone\n")
    write("j.csv", "job,class,time\na,A,1\n")
    assert times(bseq.parse(f'{PLANT}classes from "c.csv" jobs from "j.csv"')) == {"a": (None, 1)}


WASHES = "from,to,line,time\nA,B,north,5\nA,B,,1\nB,A,,2\nB,A,north/south,6\n"


def test_setups_by_line():
    write("s.csv", WASHES)
    text = f'{AB}line north line south {{ setup * -> * add time 10 }} line west setup time from "s.csv"'
    problem = bseq.parse(text)
    assert (setups(problem, "A", "B"), setups(problem, "B", "A")) == ([5, 11, 1], [6, 16, 2])
    assert problem.reading_warnings == ()


def test_a_line_takes_only_its_own_rows_and_a_line_without_rows_is_doubted():
    write("s.csv", "from,to,line,time\nA,B,n,1\nB,A,n,2\nA,B,s,3\nB,A,s,4\n")
    own = 'setup time from "s.csv"'
    assert setups(bseq.parse(f"{AB}line n {{ {own} }} line s {{ {own} }}"), "B", "A") == [2, 4]
    [warning] = bseq.parse(f"{AB}line n line s line w {own}").reading_warnings
    assert 'line "w" has no setups' in warning.message
    assert str(faults_of(f"{AB}line n line w {own}")[0]).startswith("s.csv:4:3")
    assert bseq.parse(f"{AB}{own} where line = s").setup("A", "B").time == 3


def test_frames():
    jobs = pd.DataFrame({"job": ["a", "b"], "class": ["white", "black"], "quantity": [1200, 600]})
    matrix = pd.DataFrame({"north": [600, 120], "south": [1200, "x"]}, index=["white", "black"])
    listed = (
        matrix.rename_axis("class").reset_index().melt("class", var_name="line", value_name="rate")
    )
    for rate in (matrix, matrix.T, listed, listed.set_index("class"), listed[::-1]):
        assert times(bseq.from_dataframe(jobs, PLANT, rate=rate)) == EXPECTED
    time = pd.DataFrame({"north": [2, 5], "south": [1, None]}, index=["a", "b"])
    assert times(bseq.from_dataframe(jobs.assign(on=[None, "north"]), PLANT, time=time)) == EXPECTED


SAMPLES = {
    "p.bseq": PLANT
    + 'line west { holds A downtime weekends setup * -> * time 2 cleans clean time 1 after 3 jobs }\njobs from "j.csv"\n'
    + 'rate from "r.csv" time from "t.csv" setup time from "s.csv" crew 1 { downtime 1 to 2 }\ntime {\n north\n a 1\n}',
    "j.csv": 'job,class,qty,Line\na,A,10,"north, west"\nb,B,20,\n',
    "r.csv": "pcs/min,north,south,west\nA,1,2,3\nB,x,4.5,6\n",
    "t.csv": "job,line,time,unit\na,west,5,min\nb,south,1:30,\n",
    "s.csv": WASHES,
}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_mutated_file_is_a_problem_or_a_located_error(name):
    for other, text in SAMPLES.items():
        write(other, text)
    target, random = "p.bseq", Random(name)
    assert bseq.load(target).lines
    for _ in range(80 * FACTOR):
        write(name, mutated(SAMPLES[name].encode(), random))
        assert_problem_or_located_error(target)
