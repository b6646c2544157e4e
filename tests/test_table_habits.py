"""Tables as other plants and other programs write them."""

from datetime import datetime
from fractions import Fraction

import pytest
from openpyxl import load_workbook
from sheets import CALENDAR, clean, column, file, read, refused, remarks, xlsx

import bseq
from bseq.formats.language.writing import problem_text
from bseq.report.summary import summary_text

JOBS = "job,class,time\na,K,2\nb,L,3\nc,K,4\n"


@pytest.mark.parametrize("label", ["Razem", "Итого", "合计", "Summa", "Celkem", "Tot."])
def test_totals_in_other_languages(folder, label):
    problem = clean(f"{JOBS}{label},,9")
    assert column(problem, "name") == ["a", "b", "c"] and label in remarks(problem)


@pytest.mark.parametrize("row", ["Week 9,all,9", "Insgesamt,3,9"])
def test_a_total_in_unknown_words_is_doubted(folder, row):
    [warning] = read(JOBS + row).reading_warnings
    assert "looks like a total" in warning.message
    assert len(clean(JOBS + row, "rows all").jobs) == 4


def test_a_last_job_may_be_as_long_as_all_others(folder):
    assert len(clean(f"{JOBS}d,M,9").jobs) == 4


def test_rows_without_a_class_can_be_left_out_as_offered(folder):
    jobs = f"{JOBS}Capacity,,80\nLoad,,11%"
    offer = refused(jobs)[0].remedy.partition(": ")[2]
    assert column(clean(jobs, offer), "name") == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("header", "hours"), [("Tempo (minuti)", 0.5), ("Время мин", 0.5), ("Duración (días)", 720)]
)
def test_units_in_other_languages(folder, header, hours):
    problem = clean(f"job,class,{header}\na,K,30", f'columns time = "{header}"')
    assert column(problem, "time") == [hours]


def test_shifts_are_not_taken_as_hours_in_silence(folder):
    jobs, named = "job,class,Shifts\na,K,2", "columns time = Shifts"
    assert len(read(jobs, named).reading_warnings) == 1
    assert column(clean(jobs, f"{named} in hours"), "time") == [2]


@pytest.mark.parametrize(
    ("header", "hours"), [("Cycle time (s)", Fraction(5, 3)), ("Piezas por minuto", 1)]
)
def test_rates_in_other_words(folder, header, hours):
    problem = clean(f"job,class,qty,{header}\na,K,600,10", f'columns rate = "{header}"')
    assert column(problem, "time") == [hours]


def test_a_rate_with_a_bare_unit_is_refused(folder):
    [fault] = refused("job,class,qty,Speed (min)\na,K,600,10", 'columns rate = "Speed (min)"')
    assert "s/piece" in fault.remedy


@pytest.mark.parametrize(
    ("dates", "dues"),
    [
        (["2027-03-01 00:00:00", "2027-03-02 00:00:00"], [16, 40]),
        (["2027-03-01T00:00:00", "2027-03-02T00:00:00"], [16, 40]),
        (["3/1/2027 0:00", "3/13/2027 0:00"], [16, 304]),
        ([datetime(2027, 3, 1), datetime(2027, 3, 2)], [16, 40]),
        ([datetime(2027, 3, 1, 9), datetime(2027, 3, 2)], [3, 18]),
        (["2027-03-01 00:00", "2027-03-02 00:00"], [-6, 18]),
    ],
)
def test_an_exported_column_of_midnights_holds_plain_dates(folder, dates, dues):
    rows = [["job", "class", "time", "due"], ["a", "K", 1, dates[0]], ["b", "K", 1, dates[1]]]
    problem = clean(xlsx(rows), "minimize tardiness", f"{CALENDAR}day ends 22:00\n")
    assert column(problem, "due") == dues


@pytest.mark.parametrize("header", ["Hora", "Cut-off"])
def test_a_time_beside_a_date_is_not_dropped_in_silence(folder, header):
    jobs = f"job,class,time,due,{header}\na,K,1,2027-03-02,14:00"
    assert f'the column "{header}" is not used' in [w.message for w in read(jobs).reading_warnings]
    assert column(clean(jobs, f'columns due_time = "{header}"'), "due") == [32]


@pytest.mark.parametrize(
    "matrix",
    [
        "to \\ from,K,L\nK,0,1\nL,2,0",
        "nach/von,K,L\nK,0,1\nL,2,0",
        ",,From,\n,,K,L\nTo,K,0,1\n,L,2,0",
        ",From,\nTo,K,L\nK,0,1\nL,2,0",
    ],
)
def test_a_matrix_that_leads_from_the_column(folder, matrix):
    setups = f"setup time from {file('m', matrix)}"
    [warning] = read(JOBS, setups).reading_warnings
    for edge, time in (("left", 1), ("top", 2)):
        assert f"columns from = {edge}" in warning.remedy
        problem = clean(JOBS, f"{setups} columns from = {edge}")
        assert (problem.setup("K", "L").time, problem.setup("L", "K").time) == (time, 3 - time)


@pytest.mark.parametrize("corner", ["from/to", "To", "To → / From ↓", "minutes to change from"])
def test_a_plain_matrix_with_no_number_on_its_diagonal(folder, corner):
    matrix = file("m", f"{corner},K,L\nK,n/a,1\nL,2,n/a")
    problem = clean(JOBS, f"setup time from {matrix}")
    assert problem.setup("L", "K").time == 2 * problem.setup("K", "L").time > 0


def test_a_class_that_the_matrix_lacks_is_not_offered_free_setups(folder):
    matrix = file("m", ",K,Lime\nK,0,1\nLime,2,0")
    [fault] = refused(JOBS, f"setup time from {matrix}")
    assert '"L"' in fault.remedy and "time 0" not in fault.remedy


@pytest.mark.parametrize(
    "setups", ["", "setup * -> * time 0 setup c -> d time 1 setup ab -> AB forbidden"]
)
def test_convert_keeps_near_names_apart(setups):
    classes = "".join(f"class {n} {{ job {n} time 1 }}\n" for n in ("ab", "AB", "c", "d"))
    problem = bseq.parse(f"{classes} setup ab -> AB allowed {setups} minimize makespan")
    again = bseq.parse(problem_text(problem))
    assert again.reading_warnings == ()
    for pair in (("ab", "AB"), ("AB", "ab"), ("c", "d")):
        assert again.setup(*pair) == problem.setup(*pair)


def test_a_percentage_is_handed_on_as_one(folder):
    rows = [["job", "class", "time", "Done", "Fat"], ["a", "K", 1, 0.25, 25]]
    problem = clean(xlsx(rows, formats={"D2": "0%", "E2": '0"%"'}), "minimize makespan")
    result = bseq.solve(problem, backend="didp")
    for name in ("out.csv", "out.xlsx", "out.html"):
        result.save(name)
    assert (folder / "out.csv").read_text().endswith(",25%,25\n")
    assert ">25%<" in (folder / "out.html").read_text()
    done = load_workbook("out.xlsx").active["J2"]
    assert (done.value, done.number_format) == (0.25, "0%")


def test_a_date_as_a_heading_and_figures_below_the_total(folder):
    jobs = "job,class,time\n2027-03-01\na,K,2\n2027-03-02\nb,L,3\nTotal,,5\nCapacity,,80\nApproved"
    problem = clean(jobs)
    assert column(problem, "name") == ["a", "b"]
    assert all(word in remarks(problem) for word in ("2027-03-02", "Capacity", "Approved"))


def test_check_names_the_class_held():
    problem = bseq.parse("class K { job a time 1 } class L\nholds L minimize makespan")
    assert "holds L [2]" in summary_text(problem, [], verbose=False)
