"""A planner's own schedule, in a table."""

import pytest
from sheets import CALENDAR, clean, saved, workbook
from support import cli, write

import bseq
from bseq.formats.results.schedules import read_schedule

TIMES = [("a", 14, 16), ("b", 17, 20)]
OWN = "job,class,setup_start,setup_time,setup_cost,start,end"


@pytest.fixture
def problem(folder):
    return clean("Ticket,class,time\na,K,2\nb,K,3", "columns job = Ticket", CALENDAR)


def plan(problem, content, name="plan.csv", **columns):
    entries = read_schedule(str(write(name, content)), problem, columns, warnings := []).entries
    doubts = [fault for fault in warnings if fault.severity != "note"]
    return [(entry.job, entry.start, entry.end) for entry in entries], doubts


@pytest.mark.parametrize(
    "content",
    [
        "Ticket,Start,End\na,14,16\nb,17,20\nTotal,,5\n* agreed with sales",
        "```csv\nOrder,Begin,Finish\na,14,16\nb,17,20\n```",
        "Week 9\nOrder no.;Start time;Finish\na;2027-03-01 20:00;2027-03-01 22:00\nb;17;20",
        "Order,Date,From,To\na,01/03/2027,20:00,22:00\nb,01/03/2027,23:00,02:00",
        "Job,Start date,Start time,End date,End time\n"
        "a,2027-03-01,20:00,2027-03-01,22:00\nb,2027-03-01,11 pm,2027-03-02,2:00",
        "job,Start (min),Planned end (h),Finish\na,840,16,gloss\nb,1020,20,matt",
        f"{OWN},late,start (yours),Finish date,status (yours)\n"
        "a,K,,,,14,16,no,1,2027-01-01,rejected\nb,K,,,,17,20,no,2,2027-01-01,",
    ],
)
def test_common_headers_are_found(problem, content):
    assert plan(problem, content) == (TIMES, [])


def test_own_headers_and_a_sheet_can_be_named(problem):
    rows = [["Ref", "On", "Off"], *TIMES]
    book = saved(workbook(Old=[rows[0], ["a", 1, 3]], New=rows))
    named = {"job": "Ref", "start": "On", "end": "Off", "sheet": "new"}
    assert plan(problem, book, "plan.xlsx", **named) == (TIMES, [])
    with pytest.raises(bseq.InputError, match="--columns"):
        plan(problem, "Ref,On,Off\na,14,16\nb,17,20")


def test_the_sheet_with_times_is_the_plan(problem):
    book = workbook(Orders=[["job", "time"], ["a", 2]], Plan=[["Order", "Start", "End"], *TIMES])
    assert plan(problem, saved(book), "plan.xlsx") == (TIMES, [])


@pytest.mark.parametrize(
    ("label", "cells"),
    [("Actual start", (14, 17)), ("Start time", (14, "")), ("Start date", ("2027-03-01",) * 2)],
)
def test_a_column_like_a_start_is_never_passed_over_in_silence(problem, label, cells):
    entries, [warning] = plan(problem, "job,{}\na,{}\nb,{}".format(label, *cells))
    assert entries == [("a", None, None), ("b", None, None)]
    assert f'start="{label}"' in warning.remedy


@pytest.mark.parametrize("content", ["a\nb\n", "a,b\n", "Ticket\na\nb\n"])
def test_a_list_of_names_needs_no_header(problem, content):
    assert [entry[0] for entry in plan(problem, content)[0]] == ["a", "b"]


def test_rows_left_out_of_a_plan_get_a_note_and_no_warning(folder):
    write("p.bseq", "class K { job a time 2  job b time 3 } minimize makespan")
    write("plan.csv", "job,start,end\na,0,2\nb,2,5\nTotal,,5\n")
    done = cli("verify", "p.bseq", "plan.csv", "--strict", "--json")
    assert 'note: left out as totals: row 4 ("Total")' in done.stderr
    assert "warnings" not in done.stdout


@pytest.mark.parametrize(
    ("content", "name", "remedy"),
    [
        ("job,start\na,05/06/2027 08:00\nb,05/06/2027 11:00", "p.csv", "write dates as 2027-04-03"),
        (
            saved(workbook(One=[["job"], ["a"]], Two=[["job"], ["b"]])),
            "p.xlsx",
            'say which: --sheet "One"',
        ),
    ],
    ids=["dates", "sheet"],
)
def test_a_plan_is_offered_no_option_of_the_problem_file(problem, content, name, remedy):
    with pytest.raises(bseq.InputError) as raised:
        plan(problem, content, name)
    assert raised.value.faults[0].remedy == remedy


def test_positions_that_contradict_the_rows_are_doubted(problem):
    assert "Seq" in plan(problem, "Seq,job\n2,a\n1,b")[1][0].message
    assert plan(problem, "Seq,job\n1,b\n2,a")[1] == []


def test_times_in_spanish(problem):
    assert plan(problem, "job,Inicio,Fin\na,14,16\nb,17,20") == (TIMES, [])
