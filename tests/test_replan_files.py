"""Each day's output is the next day's plan, in JSON, xlsx and CSV alike."""

from fractions import Fraction
from pathlib import Path

import pytest
from support import write
from test_replan_reports import replanned, shown_everywhere, spans

import bseq
from bseq.core.past import Gone
from bseq.formats.results.schedules import read_schedule
from bseq.report.gantt import gantt_chart
from bseq.report.lanes import lanes_of

FORMATS = ("json", "xlsx", "csv")
RED, SOUTH = "red and at 5", "süd; =1"
PLANT = f"""
calendar starts {{start}}
line north
line "{SOUTH}"
class "{RED}" {{{{ }}}}
class blue on north {{{{ {{jobs}} }}}}
setup * -> * time 30min cost 5
setup * -> end time 20min cost 2
clean time 1h after 20h
minimize makespan
"""
LONE = """
class A {{ job a time 2  {more} }}
setup start -> A time 1
setup A -> end time 2 cost 7
minimize makespan + setup_cost
"""


def saved(result):
    for suffix in FORMATS:
        result.save(f"plan.{suffix}")
    return [f"plan.{suffix}" for suffix in FORMATS]


def at(time):
    return f"2027-03-01 {time}"


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    """Both red jobs have run and left. The calendar's start has moved past b1, which was quick."""
    rows = [
        "job,class,line,start,end,started,finished",
        f"r1,{RED},north,{at('06:30')},{at('07:50')},,",
        f"b1,blue,north,{at('08:20')},{at('10:20')},{at('08:00')},{at('09:00')}",
        f"b2,blue,north,{at('13:00')},{at('15:00')},,",
        f'r2,{RED},"{SOUTH}",{at("06:30")},{at("08:30")},,',
    ]
    plan = write(tmp_path_factory.mktemp("plant") / "monday.csv", "\n".join(rows))
    text = PLANT.format(start=at("10:00"), jobs="job b1 time 2h job b2 time 2h")
    return bseq.replan(bseq.parse(text), plan, at("11:00"), threads=1)


def test_outputs_stand_an_odd_past(plant):
    text, first = shown_everywhere(plant), plant.schedule[0]
    assert (first.start, first.end, first.setup_pause) == (-2, -1, Fraction(-1, 3))
    assert "2 removed (2 had run)" in text
    chart = gantt_chart(plant.problem, plant.solution.schedule, plant.changes)
    assert spans(chart, "job") == [(-2, -1), (1, 3)]
    north, south = lanes_of(plant.problem, plant.solution.schedule, 0)
    assert next(north.chores()).change == (RED, "blue")
    assert [(one.kind, one.job_class, one.kept) for one in south.chores()] == [
        ("teardown", RED, True)
    ]
    assert [load["run_time"] for load in plant.to_dict()["loads"]] == [2, 0]


def test_every_format_hands_on_what_is_gone_torn_down_and_on_record(folder, plant):
    jobs = "job b1 time 2h job b2 time 2h"
    tomorrow = bseq.parse(PLANT.format(start="2027-03-02 10:00", jobs=jobs))
    for path in saved(plant):
        given = read_schedule(path, tomorrow, {}, doubts := [], replanning=True)
        assert sorted(given.gone, key=lambda one: one.end) == [
            Gone("north", Fraction(-157, 6), RED, Fraction(4, 3)),
            Gone(SOUTH, Fraction(-51, 2), RED, 2),
        ]
        teardowns = {(one.line, one.start) for one in given.teardowns}
        assert teardowns == {("north", -21), (SOUTH, Fraction(-51, 2))}
        records = [(entry.job, entry.started, entry.finished) for entry in given.entries]
        assert (records, doubts) == ([("b1", -26, -25), ("b2", None, None)], [])


def test_a_lone_line_remembers_each_teardown(folder):
    first = replanned(LONE.format(more="job b time 1"), [{"job": "a", "start": 1, "end": 3}], 6)
    rows = [line.split()[0] for line in shown_everywhere(first).splitlines()[1:5]]
    assert rows == ["a", "(teardown)", "b", "(teardown)"]
    for path in saved(first):
        second = replanned(LONE.format(more="job b time 1 job c time 1"), path, 20)
        assert [one.start for one in second.teardowns] == [3, 8, 22]
        assert (second.objective, second.warnings) == (24 + 3 * 7, ())


def test_verify_passes_over_what_a_replan_adds(folder):
    text = "line north line south crew 1" + LONE.format(more="job b time 1 on north")
    plan = [{"job": "a", "line": "north", "start": 1, "end": 3}]
    problem, result = bseq.parse(text), replanned(text, plan, 6)
    assert len(result.teardowns) == 2
    for path in saved(result):
        review = bseq.verify(problem, path)
        assert (review.broken, review.warnings) == ((), ())
        assert [one.start for one in review.given.schedule.teardowns] == [8]


@pytest.mark.parametrize(
    "note", ["torn down", "torn down at 1/0", 'left in "\\q" at 3', "torn down at 2027-03-01 10:00"]
)
def test_a_damaged_note_is_an_error_at_its_cell(folder, note):
    cell = note.replace('"', '""')
    write("plan.csv", f'job,start,end,change,was_at,carried_over\na,1,3,,,"{cell}"\n')
    with pytest.raises(bseq.InputError, match=r"plan\.csv:2:6: error: this (note|has a date)"):
        replanned(LONE.format(more=""), "plan.csv", 6)


def test_a_note_is_found_under_headers_that_were_tidied(folder):
    write("plan.csv", "Job,Start,End,Change,Was at,Carried Over\na,1,3,kept,,torn down at 4\n")
    given = read_schedule("plan.csv", bseq.parse(LONE.format(more="")), {}, [], replanning=True)
    assert [one.start for one in given.teardowns] == [4]


def test_the_orders_records_stand_once_in_a_replans_table(folder):
    write("jobs.csv", "job,class,time,Finished\na,A,2,3\nb,A,2,\n")
    plan = [{"job": "a", "start": 0}, {"job": "b", "start": 4}]
    replanned('jobs from "jobs.csv" minimize makespan', plan, 4).save("plan.csv")
    header, first, _ = Path("plan.csv").read_text().splitlines()
    assert header.endswith(",was_at,started,finished,summary") and ",kept,,0,3," in first


def test_a_users_own_columns_stay_apart_from_those_of_a_replan(folder):
    write("jobs.csv", "job,class,time,change,carried_over\na,A,2,moved,from May\nb,A,2,,no\n")
    problem = bseq.parse('jobs from "jobs.csv" minimize makespan')
    bseq.solve(problem, threads=1).save("first.csv")
    bseq.replan(problem, "first.csv", 1, threads=1).save("second.csv")
    assert "change (yours),carried_over (yours)" in Path("second.csv").read_text()
    assert bseq.replan(problem, "second.csv", 3).to_dict()["gone"] == []
