"""The plan that a replan starts from."""

import json
from datetime import timedelta
from fractions import Fraction

import pytest
from openpyxl import load_workbook
from support import write

import bseq
from bseq.formats.results.schedules import read_schedule

MONDAY = """calendar starts 2027-03-01 06:00 line north line south crew 1
class white { job "Total care 1" time 1/3 on north job "=b" time 2 on north }
class black { job c time 3 on south job d time 9 optional penalty 1 }
setup * -> * time 1 minimize makespan + rejection then flow_time
"""
TUESDAY = """calendar starts 2027-03-02 06:00 line north line south crew 1
class black { job c time 3 job rush time 1/3 } minimize makespan
"""


@pytest.fixture(scope="module")
def monday():
    order = {"north": ["Total care 1", "=b"], "south": ["c"]}
    return bseq.solve(bseq.parse(MONDAY), start_from=order, time_limit=20)


def old_plan(name, text=TUESDAY, **columns):
    plan = read_schedule(str(name), bseq.parse(text), columns, warnings := [], replanning=True)
    return plan, [warning.message for warning in warnings]


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_yesterdays_plan_is_read_by_its_dates_with_the_jobs_that_have_left(folder, monday, name):
    monday.save(name)
    plan, warnings = old_plan(name)
    assert [(e.job, e.job_class, e.line, e.setup_start, e.start, e.end) for e in plan.entries] == [
        (s.job, s.job_class, s.line, s.setup_start - 24, s.start - 24, s.end - 24)
        for s in monday.schedule
    ]
    assert (plan.rejected, warnings) == (("d",), [])


def test_json_says_where_a_number_and_its_date_differ(folder, monday):
    monday.save("plan.json")
    stored = json.loads((folder / "plan.json").read_text())
    stored["schedule"][-1]["end"] += 1
    plan, warnings = old_plan(write("plan.json", json.dumps(stored)))
    assert plan.entries[-1].end == monday.schedule[-1].end - 23
    assert warnings == ['"end" and "end_at" of job "c" differ, and "end" is used']


def test_sheets_that_contradict_the_schedule_are_named_with_it(folder, monday):
    monday.save("plan.xlsx")
    book = load_workbook("plan.xlsx")
    south, crew = book["south"], book["Crew"]
    end = south.cell(2, [cell.value for cell in south[1]].index("end") + 1)
    end.value += timedelta(hours=1)
    south.cell(1, 12, "Finished"), south.cell(2, 12, "2027-03-01 12:00")
    book["north"].delete_rows(3)
    crew["A2"].value += timedelta(hours=1)
    book.save("plan.xlsx")
    plan, (missing, ends, setup) = old_plan("plan.xlsx")
    assert '"=b" is not on this sheet' in missing and missing.endswith("[Schedule]:3:1")
    assert '"c" has the end' in ends and ends.endswith("[Schedule]:4:1")
    assert "has the setup start" in setup
    assert (plan.entries[-1].end, plan.entries[-1].finished) == (monday.schedule[-1].end - 24, -18)


@pytest.mark.parametrize(
    ("content", "times"),
    [
        ("job,Started,Begin,Finish,Finished\nc,-2,-3,0,1.5", (-3, 0, -2, 1.5)),
        ("job,start,end,Actual start,Actual end\nc,-3,0,-2,", (-3, 0, -2, None)),
        ("job,Started,Finished\nc,-2,1", (-2, 1, -2, 1)),
        ("job,start,end,Started\nc,3,6,01/03/2027 07:00", (3, 6, -23, None)),
        ("job;start (min);end (min)\nc;-90;20", (-1.5, Fraction(1, 3), None, None)),
    ],
)
def test_what_really_happened_is_told_from_what_was_planned(folder, content, times):
    plan, warnings = old_plan(write("plan.csv", content))
    assert ([(e.start, e.end, e.started, e.finished) for e in plan.entries], warnings) == (
        [times],
        [],
    )


def test_a_row_without_a_name_is_no_job_that_has_left(folder):
    with pytest.raises(bseq.InputError, match=r"plan\.csv:3:1: error: this row names no job"):
        old_plan(write("plan.csv", "job,class,start,end\nc,black,1,4\n,black,5,9"))


@pytest.mark.parametrize("cells", ["yes,", "5,4", "2027-03-02,"])
def test_a_faulty_real_time_stops_only_a_replan(folder, cells):
    path = write("plan.csv", f"job,start,end,Started,Finished\nc,1,4,{cells}")
    assert read_schedule(str(path), bseq.parse(TUESDAY), {}, []).entries[0].started is None
    with pytest.raises(bseq.InputError, match=r"plan\.csv:2"):
        old_plan(path)
