"""Fixed starts, and what really happened, as files and tables state them."""

from datetime import datetime, timedelta
from fractions import Fraction

import pandas as pd
import pytest
from sheets import CALENDAR
from support import cli, write

import bseq
from bseq.core.clock import Clock
from bseq.formats.given_times import given_duration, given_moment
from bseq.formats.language.writing import problem_text

CLOCK = Clock(datetime(2027, 3, 1, 6))


def records(problem):
    return [(one.jobs, one.started, one.finished) for one in problem.actuals.records]


def table(content, options="", head=CALENDAR):
    write("j.csv", content)
    return bseq.parse(f'{head}\njobs from "j.csv" {options}\nminimize makespan')


def test_a_fixed_start_is_the_first_lots_and_survives_writing():
    problem = bseq.parse(
        f"{CALENDAR} class K rate 10 {{ job a quantity 25 lot 10 fixed 2027-03-01 12:00"
        " job b time 1 fixed 0 job c time 1 }"
    )
    assert [job.fixed for job in problem.jobs] == [6, None, None, 0, None]
    assert bseq.parse(problem_text(problem)) == problem


def test_a_precision_says_when_it_moves_a_fixed_start():
    problem = bseq.parse("precision 1 class K { job a time 1 fixed 6.2 job b time 1 fixed 9 }")
    [warning] = problem.reading_warnings
    assert [job.fixed for job in problem.jobs] == [7, 9]
    assert warning.message.endswith('job "a" from 6.2 to 7')


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ("fixed 2027-03-01 05:00", "before the calendar starts"),
        ("fixed -2", "before the calendar starts"),
        ("started 5 finished 4", "finished before it started"),
        ("started 2027-03-01", "no time of day"),
        ("started 1 started 2", "given twice"),
    ],
)
def test_faulty_keywords_are_located(fields, message):
    with pytest.raises(bseq.InputError, match=rf"<text>:2:\d+: error: .*{message}"):
        bseq.parse(f"{CALENDAR.strip()}\nclass K {{ job a time 1 {fields} }}")


def test_a_column_called_fixed_is_read_only_on_request(folder):
    content = "job,class,time,Fixed\na,K,1,4\nb,K,1,"
    assert table(content).jobs[0].fixed is None
    assert [job.fixed for job in table(content, "columns fixed = Fixed").jobs] == [4, None]
    assert (
        "2027-03-01 10:00"
        in cli(
            "check", write("p.bseq", f'{CALENDAR} jobs from "j.csv" columns fixed = Fixed')
        ).stdout
    )


@pytest.mark.parametrize("name", ["fixed", "started", "finished"])
def test_an_attribute_keeps_a_name_that_has_become_a_keyword(folder, name):
    rules = f"setup * -> * time 0 setup * -> * where from.{name} time 3"
    problem = table(f"job,class,time,{name}\na,K,1,yes\nb,L,1,no", rules)
    assert (problem.setup("K", "L").time, problem.setup("L", "K").time) == (3, 0)
    assert problem.actuals == bseq.parse("class K { job a time 1 }").actuals


def test_real_times_round_to_the_nearest_step_and_survive_writing():
    problem = bseq.parse(
        "precision 1 class K rate 10 lot 10 { job a quantity 30 started -2.5 finished 0.5"
        " job b quantity 20 started 1.4 job c time 1 finished -2/3 }"
    )
    lots = ("a/1", "a/2", "a/3")
    assert records(problem) == [(lots, -2, 1), (("b/1", "b/2"), 1, None), (("c",), None, -1)]
    written = [(lots, -2, 1), (("b/1",), 1, None), (("c",), None, -1)]
    assert records(bseq.parse(problem_text(problem))) == written


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Started,Finished", "2027-03-01 05:00,2027-03-01 08:30"),
        ("Actual start,Actual end", "1 Mar 2027 5am,01.03.2027 08:30"),
        ("Start (actual),Finish (actual)", "-1,2.5"),
        ("started_at,Completed", "-1h,2027-03-01 08:30"),
        ("Actual start (min),Actual finish (min)", "-60,150"),
        (
            "Actual start date,Actual start time,Finished time,Finished date",
            "2027-03-01,05:00,08:30,2027-03-01",
        ),
    ],
)
def test_columns_are_read_unasked_and_stay_notes(folder, headers, cells):
    problem = table(f"job,class,time,{headers}\na,K,1,{cells}\nb,K,1")
    assert (records(problem), problem.actuals.faults) == ([(("a",), -1, Fraction(5, 2))], ())
    assert [label for label, _ in problem.jobs[0].notes] == headers.split(",")
    assert problem.tables[0].unused == tuple(headers.split(","))


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("yes,no", "does not say when"),
        ("2027-03-01,", "no time of day"),
        ("5,4", "finished before it started"),
        ("soon,", "not a date"),
        ("02/03/2027 10:00,", "may come first"),
    ],
)
def test_faults_wait_for_a_replan_unless_the_column_is_asked_for(folder, cells, message):
    content = f"job,class,time,Started,Finished\na,K,1,{cells}"
    problem = table(content)
    [fault] = problem.actuals.faults
    assert message in fault.message and fault.location.line == 2
    assert not problem.reading_warnings and message in problem_text(problem)
    with pytest.raises(bseq.InputError, match=r"j\.csv:2"):
        table(content, "columns started = Started, finished = Finished")


def test_unasked_columns_settle_nothing(folder):
    with pytest.raises(bseq.InputError, match="may come first"):
        table("job,class,time,due,Started\na,K,1,02/03/2027 10:00,28/02/2027 10:00")
    problem = table("job,class,time,due,Started\na,K,1,13/03/2027 10:00,02/03/2027 10:00")
    assert records(problem) == [(("a",), 28, None)]
    problem = table("job,class,time,Started\na,K,1,3", "columns release = Started")
    assert (problem.jobs[0].release, records(problem)) == (3, [])


def test_flags_counts_and_planned_times_are_no_real_times(folder):
    problem = table(
        "job,class,time,Finished,Done,Start,Started (kg)\na,K,1,1,5,1,9\nb,K,1,0,7,2\nc,K,1,0,,3"
    )
    assert records(problem) == []
    assert [fault.message for fault in problem.actuals.faults] == [
        '"1" does not say when this job finished'
    ]


def test_the_builder_and_frames_take_them():
    began = datetime(2027, 3, 1, 5)
    builder = bseq.ProblemBuilder().add(CALENDAR).add_class("K")
    built = builder.add_job("a", "K", 1, started=began, finished=-0.5).add_job("b", "K", 1, fixed=4)
    columns = {"job": ["a", "b"], "class": "K", "time": 1, "At": [None, 4]}
    frame = pd.DataFrame(columns | {"started": [began, None], "finished": [-0.5, None]})
    for problem in (built.build(), bseq.from_dataframe(frame, CALENDAR, columns={"fixed": "At"})):
        assert (records(problem), problem.jobs[1].fixed) == ([(("a",), -1, -0.5)], 4)


def test_times_on_a_command_line_and_from_python():
    moments = ["2027-03-02 16:00", "2027-03-02T16:00", "2 Mar 4pm", "34", "34h", "1d 10h", 34, 34.0]
    for value in [*moments, datetime(2027, 3, 2, 16), timedelta(hours=34)]:
        assert given_moment(value, CLOCK, "--now") == 34
    for value in ["90min", "1.5", "1:30", 1.5, timedelta(minutes=90)]:
        assert given_duration(value, CLOCK, "--freeze") == Fraction(3, 2)
    assert given_moment("2027-03-01 04:00", CLOCK, "--now") == given_moment(-2, Clock(), "") == -2


@pytest.mark.parametrize(
    ("read", "value", "clock", "message"),
    [
        (given_moment, "10:00", CLOCK, "without a date"),
        (given_moment, "02/03/2027 10:00", CLOCK, "may come first\n  write year-month-day"),
        (given_moment, "2027-03-02 10:00", Clock(), "needs a calendar"),
        (given_moment, "noon", CLOCK, "not a date"),
        (given_moment, "", CLOCK, "is empty"),
        (given_duration, "-1", CLOCK, "negative"),
        (given_duration, timedelta(hours=-1), CLOCK, "negative"),
        (given_duration, "4h", Clock(), "needs a calendar"),
        (given_duration, "2027-03-02", CLOCK, "not a duration"),
    ],
)
def test_a_faulty_time_names_its_flag(read, value, clock, message):
    with pytest.raises(bseq.InputError, match=f"--flag.*{message}"):
        read(value, clock, "--flag")
