"""Which rows of a table are jobs."""

from datetime import date, datetime, time

import pandas as pd
import pytest
from sheets import CALENDAR, clean, column, read, refused, remarks, rewritten, xlsx

import bseq

HEAD = "job,class,time,due\n"
TWO = HEAD + "a,K,1,8\nb,K,2,9\n"
LABELS = ["job", "class", "time", "due"]
STATUS = (
    "job,class,time,Status,Line no,Made,Rush\n"
    "a,K,1,Open,1,13.03.2027 14:00,Y\nb,K,oops,Cancelled,2,,\nc,K,3,open,02,14.03.2027,n\n"
)


@pytest.mark.parametrize(
    "row",
    [
        "Total,2 SKUs,3,",
        "Total,2 SKUs,99,9",
        "Total,K,3,",
        "TOTAL:,,3,",
        "Grand total,,7,",
        "Total (2 orders),,3,",
        "Summe,,3,",
        "Total for K,,3,",
        ",K Total,3,",
        ",,3,",
        "2 orders,,3,",
        "*provisional",
        "Provisional figures",
        "* rush order, call first",
        "Note: times are estimates,,,",
        "Printed on 1 March,,,",
        "All times come from the routing",
        "job,class,time,due",
    ],
)
def test_a_row_that_is_plainly_no_job_is_left_out_with_a_remark(folder, row):
    problem = clean(TWO + row)
    assert column(problem, "name") == ["a", "b"]
    assert "row 4" in remarks(problem)


def test_subtotals_headings_and_a_total_on_top(folder):
    rows = "Total,,10,\nMonday\na,K,1,8\nb,K,2,8\nSubtotal,K,3,\nM\nc,M,7,9\nSubtotal,M,7,\n"
    problem = clean(HEAD + rows)
    assert column(problem, "name") == ["a", "b", "c"]
    assert all(f'{row} ("' in remarks(problem) for row in (2, 3, 6, 7, 9))


@pytest.mark.parametrize(
    "row",
    [
        "Total,K,5,9",
        "Total,6 bottles,5,9",
        "Total,M,5,9",
        "Summer,M,3,9",
        "Total Care,M,3,9",
        "7,Total,3,9",
        "Sum,K,2,9",
    ],
)
def test_a_job_may_have_the_name_of_a_total(folder, row):
    assert len(clean(TWO + row).jobs) == 3


@pytest.mark.parametrize("jobs", [TWO + "Total,K,3,9", "job,class,time\na,K,1\nb,K,2\nTotal,M,3"])
def test_a_doubtful_total_is_kept_and_either_remedy_settles_it(folder, jobs):
    [warning] = read(jobs).reading_warnings
    assert "looks like a total" in warning.message
    assert len(clean(jobs, "rows all").jobs) == 3
    assert len(clean(jobs, warning.remedy.partition("or: ")[2]).jobs) == 2


@pytest.mark.parametrize("row", ["SO-9", "SO-9,K,,9", "Total Care,,5,9", ",,5,", "Key lime,M,,"])
def test_an_unfinished_job_is_no_footnote(folder, row):
    assert refused(TWO + row)[0].location.line == 4


def test_a_sentence_between_jobs_is_left_out_with_a_warning(folder):
    jobs = TWO + "Big one for Miller\nc,K,1,9"
    [warning] = read(jobs).reading_warnings
    assert column(clean(jobs, warning.remedy.partition("add: ")[2]), "name") == ["a", "b", "c"]


def test_a_total_may_be_a_formula_that_was_never_calculated(folder):
    rows = [LABELS, ["a", "K", 1, 8], ["b", "K", 2, 9], ["Week 9", None, "=SUM(C2:C3)"]]
    assert "totals: row 4" in remarks(clean(xlsx(rows)))


def test_a_row_with_only_other_cells_is_remarked(folder):
    assert "row 3" in remarks(clean("job,class,time,Customer\na,K,1,Lee\n,,,Kim"))


def test_a_row_of_units_gives_them(folder):
    problem = clean(HEAD + ",,[min],dd/mm/yyyy\na,K,30,02/03/2027 06:00")
    assert (column(problem, "time"), column(problem, "due")) == ([0.5], [24])
    assert remarks(problem) == "row 2 gives the units"


def test_merged_cells_hold_for_each_of_their_rows(folder):
    rows = [
        ["job", "class", "time", "release", "Customer"],
        ["Mixer one"],
        ["a", "K", 2, 20, "Lee"],
    ]
    rows += [["b", None, 3], ["c", "M", 4]]
    problem = clean(xlsx(rows, ["A2:E2", "B3:B4", "D3:D4", "E3:E5"]))
    assert column(problem, "job_class") == ["K", "K", "M"]
    assert column(problem, "release") == [20, 20, 0]
    assert column(problem, "notes") == [(("Customer", "Lee"),)] * 3


@pytest.mark.parametrize(
    ("top", "merged"),
    [
        (
            [["job", "class", "time", "Due"], [None, None, "min", "Date", "Time"]],
            ["A1:A2", "B1:B2", "D1:E1"],
        ),
        ([[None, None, None, "Due"], ["job", "class", "time (min)", "Date", "Time"]], ["D1:E1"]),
    ],
)
def test_a_header_may_be_two_rows_deep(folder, top, merged):
    problem = clean(xlsx([*top, ["a", "K", 30, date(2027, 3, 2), time(14)]], merged))
    assert (column(problem, "time"), column(problem, "due")) == ([0.5], [32])


def test_hidden_rows_are_read_with_a_warning_until_the_file_says_which(folder):
    jobs = xlsx([LABELS, ["a", "K", 1, 8], ["b", "K", 1, 8], ["c", "K", 1, 8]], hidden=[3])
    [warning] = read(jobs).reading_warnings
    assert (warning.location.line, warning.message[:5]) == (3, "1 row")
    assert column(clean(jobs, "rows all"), "name") == ["a", "b", "c"]
    assert column(clean(jobs, "where job != b"), "name") == ["a", "c"]
    visible = clean(jobs, "rows visible")
    assert (column(visible, "name"), remarks(visible)) == (
        ["a", "c"],
        'left out as hidden: row 3 ("b")',
    )


@pytest.mark.parametrize(
    ("condition", "names"),
    [
        ("Status = open", "ac"),
        ('status = OPEN and "Line no" != 2', "a"),
        ("line_no = 2 and Status != cancelled", "c"),
        ("Made <= 2027-03-13", "a"),
        ("Made > 2027-03-13 14:00", "c"),
        ('not Made = ""', "ac"),
        ("Rush", "a"),
        ("Rush = no where job != b", "c"),
        ("job != b and (time >= 2h or job = x)", "c"),
    ],
)
def test_where_selects_rows(folder, condition, names):
    problem = clean(STATUS, f"where {condition}")
    assert "".join(column(problem, "name")) == names
    assert f"leaves out {3 - len(names)} of 3 rows" in remarks(problem)


@pytest.mark.parametrize(
    ("condition", "place", "words"),
    [
        ("Staus = open", "<text>:2:25", 'did you mean "Status"'),
        ("Status = shut", "<text>:2:25", '"Open", "Cancelled"'),
        ("Status < open", "<text>:2:34", "needs a number"),
        ("time < 2", "t.csv:3:3", "cannot be compared"),
    ],
)
def test_a_faulty_where_is_located(folder, condition, place, words):
    [fault] = refused(STATUS, f"where {condition}")
    assert str(fault.location) == place
    assert words in str(fault)


def test_a_value_that_nearly_matches_draws_a_warning(folder):
    [warning] = read(STATUS.replace("oops", "2"), "where Status != canceled").reading_warnings
    assert '"Cancelled"' in warning.message


def test_a_frame_has_totals_and_plain_dates_too():
    days = [datetime(2027, 3, 2), datetime(2027, 3, 3), None]
    frame = pd.DataFrame(
        {"job": ["a", "b", "Total"], "class": ["K", "K", None], "time": [1, 2, 3], "due": days}
    )
    problem = bseq.from_dataframe(frame, CALENDAR + "day ends 22:00")
    assert column(problem, "due") == [40, 64]


def test_strict_open_xml_is_read(folder):
    usual = xlsx([LABELS, ["a", "K", 1, datetime(2027, 3, 2, 14)]])
    names = rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006"
    assert column(clean(rewritten(usual, names, rb"purl.oclc.org/ooxml/\1")), "due") == [32]


def test_formulas_that_hold_0_for_want_of_a_result_are_refused(folder):
    rows = [LABELS, ["a", "K", "=D2/4", 8], ["b", "K", "=D3/4", 8]]
    zeros = rewritten(xlsx(rows), rb"<v ?/>|<v></v>", b"<v>0</v>")
    assert [fault.location.line for fault in refused(zeros)] == [2, 3]
    assert "never been calculated" in refused(zeros)[0].message
    assert column(clean(rewritten(zeros, b"D2/4</f><v>0", b"D2/4</f><v>2")), "time") == [2, 0]
    [warning] = read(rewritten(zeros, b'fullCalcOnLoad="1"', b"")).reading_warnings
    assert "has the result 0" in warning.message
