"""What a planner sees of a replan, and what its files hand on to the next one."""

import csv
import json
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest
from openpyxl import load_workbook
from support import write

import bseq
from bseq.report.day_chart import day_chart
from bseq.report.gantt import gantt_chart
from bseq.report.outputs import SUFFIXES, content
from bseq.report.terminal import Screen, listing_text, outcome_text

PLANS = ("json", "xlsx", "csv")
RULES = "setup * -> * time 1 cost 10\nsetup start -> * time 0 cost 0\norder free\n"
MONDAY = [
    {"job": job, "class": kind, "start": start, "end": end}
    for job, kind, start, end in [
        ("a", "white", 0, 4),
        ("b", "white", 4, 8),
        ("c", "white", 8, 12),
        ("x", "white", 12, 13),
        ("d", "black", 14, 17),
        ("e", "black", 17, 20),
    ]
]
TUESDAY = f"""
class white {{ job a time 4  job b time 4  job c time 4 due 12 tardiness 0.5 }}
class black {{ job d time 3 due 14 job e time 3 due 20 job rush time 2 due 11 }}
{RULES} minimize setup_cost + 10*tardiness
"""


def replanned(text, plan, now, freeze=0, **settings):
    if isinstance(plan, list):
        plan = write("monday.json", json.dumps(plan))
    return bseq.replan(bseq.parse(text), plan, now, freeze, threads=1, **settings)


@pytest.fixture(scope="module")
def tuesday(tmp_path_factory):
    plan = write(tmp_path_factory.mktemp("plans") / "monday.json", json.dumps(MONDAY))
    return replanned(TUESDAY, plan, 5, 2)


def shown_everywhere(result):
    """Every output is made, and the chart keeps its work inside its frame."""
    outputs = {suffix: content(result, suffix) for suffix in SUFFIXES if suffix != ".png"}
    ElementTree.fromstring(outputs[".svg"])
    chart = gantt_chart(result.problem, result.solution.schedule, result.changes)
    assert all(0 <= shape.left <= shape.right <= 1 for shape in chart.shapes)
    assert all(chart.origin <= slot.begins and slot.end <= chart.end for slot in result.schedule)
    assert all(0 <= load["load"] <= 1 for load in result.to_dict().get("loads", ()))
    return outcome_text(result, Screen(120))


def spans(chart, kind, **wanted):
    shapes = (s for s in chart.shapes if s.kind == kind and wanted.items() <= s._asdict().items())
    times = ((chart.origin + x * chart.span for x in (s.left, s.right)) for s in shapes)
    return sorted({tuple(round(time, 3) for time in pair) for pair in times})


def test_json_has_the_whole_schedule_and_what_changed(tuesday):
    document = tuesday.to_dict()
    kept = [(entry["job"], entry["kept"]) for entry in document["schedule"]]
    assert kept == [("a", True), ("b", True), *((job, False) for job in ("rush", "d", "e", "c"))]
    assert document["changes"] == {
        "added": ["rush"],
        "removed": ["x"],
        "moved": ["d", "c"],
        "newly_late": ["c"],
        "objective_before": 40,
        "fewest_moved": True,
    }
    assert (document["now"], document["frozen_until"], document["terms"]["moved"]) == (5, 7, 2)


def test_only_a_replan_has_its_keys_and_they_are_empty_without_a_schedule(folder):
    plain = bseq.solve(bseq.parse("class A { job a time 1 } minimize makespan + moved")).to_dict()
    assert plain["terms"] == {"makespan": 1, "moved": 0}
    assert not {"changes", "now", "gone", "teardowns", "kept"} & {*plain, *plain["schedule"][0]}
    hopeless = replanned(TUESDAY.replace("due 11", "deadline 6"), MONDAY, 5).to_dict()
    lists = [hopeless["changes"][key] for key in ("added", "removed", "moved", "newly_late")]
    assert (hopeless["status"], lists) == ("infeasible", [[], [], [], []])


def test_the_terminal_says_what_changed(tuesday):
    text = re.sub(" +", " ", outcome_text(tuesday, Screen(46, unicode=False)))
    for line in (
        "added rush 9 after b",
        "newly late c 8 18 by 10",
        "moved d 14 11 after rush",
        "removed x 12",
        "replanned at 5, frozen until 7: 2 of 6 jobs kept",
        "1 added, 2 moved, 1 removed, 1 newly late, 1 shifted in time only",
        "cost before: 40; now: 70",
        " ^ now * frozen _ kept M moved A added",
    ):
        assert line in text.splitlines()
    assert "optimal: cost 70, given what is kept" in text and "fewer moves" not in text
    unproven = replace(tuesday, changes=replace(tuesday.changes, fewest_moved=False))
    assert "fewer moves may do" in outcome_text(unproven, Screen())


def test_a_short_screen_shows_the_work_ahead(tuesday):
    lines = outcome_text(tuesday, Screen(100, rows=5)).splitlines()
    assert lines[0].startswith("... 1 job before now")
    assert [line.split()[0] for line in lines[2:7]] == ["b", "rush", "d", "e", "c"]


def test_nothing_changed_is_said_only_where_no_time_has_moved_either(folder, tuesday):
    assert "nothing changed" in shown_everywhere(replanned(TUESDAY, tuesday, 6))
    text = shown_everywhere(replanned(f"{TUESDAY} downtime 18 to 19", tuesday, 15))
    assert "nothing changed" not in text and "1 shifted in time only" in text
    assert "6 of 6 jobs kept" in shown_everywhere(replanned(TUESDAY, tuesday, 90))


def test_a_promise_leads(folder):
    result = replanned(TUESDAY, MONDAY, 5, promise="rush")
    said = "rush can be promised for 21 (proven the earliest)"
    assert shown_everywhere(result).startswith(said)
    assert result.to_dict()["changes"]["promise"] == {"job": "rush", "end": 21, "proven": True}
    assert all(said in content(result, suffix).decode() for suffix in (".html", ".svg", ".csv"))


def test_the_sheets_mark_each_job_and_list_the_changes(folder, tuesday):
    tuesday.save("plan.xlsx")
    tuesday.save("plan.csv")
    book, rows = (
        load_workbook("plan.xlsx"),
        csv.DictReader(Path("plan.csv").read_text().split("\n")),
    )
    marks = ["kept", "kept", "added", "moved", "shifted", "moved, newly late"]
    assert [row["change"] for row in rows] == marks
    [column] = (cells for head, *cells in book["Schedule"].columns if head.value == "change")
    assert [cell.value for cell in column] == marks
    assert len({cell.fill.fgColor.rgb for cell in column}) == 5
    changes = list(book["Changes"].values)
    assert {("moved", "c", 8, 18, "after e"), ("removed", "x", 12, None, None)} < set(changes)
    assert ("replan", "cost before: 40; now: 70") in book["Summary"].values


def test_the_chart_shows_now_the_frozen_zone_and_each_kind_of_job(tuesday):
    chart = gantt_chart(tuesday.problem, tuesday.solution.schedule, tuesday.changes)
    assert (spans(chart, "now"), spans(chart, "frozen")) == ([(5, 5)], [(5, 7)])
    assert spans(chart, "job", opacity=1) == [(9, 11), (11, 14), (14, 17), (18, 22)]
    assert (spans(chart, "added"), spans(chart, "moved")) == ([(10, 10)], [(12.5, 12.5), (20, 20)])
    assert {"now", "frozen", "kept", "moved", "added"} <= dict(chart.key).keys()
    assert content(tuesday, ".png").startswith(b"\x89PNG")


def test_the_day_chart_begins_with_today(folder):
    jobs = " ".join(f"job j{n} time 2h" for n in range(48))
    plan = [{"job": f"j{n}", "start": 2 * n, "end": 2 * n + 2} for n in range(48)]
    result = replanned(f"calendar starts 2027-03-01 class A {{ {jobs} }}", plan, "46h", "4h")
    chart = day_chart(result.problem, result.solution.schedule, result.changes)
    assert [label for label, _ in chart.lanes] == ["Tue 2 Mar", "Wed 3 Mar", "Thu 4 Mar"]
    assert (spans(chart, "now"), spans(chart, "frozen")) == ([(22, 22)], [(0, 2), (22, 24)])


def test_a_front_of_moves_and_cost_prints_and_saves(folder):
    plan = write("monday.json", json.dumps(MONDAY))
    front = bseq.pareto(bseq.parse(TUESDAY), ("moved", "cost"), plan=plan, now=5, threads=1)
    solutions = front.to_dict()["solutions"]
    assert [(one["terms"]["moved"], one["terms"]["cost"]) for one in solutions] == [
        (0, 100),
        (2, 70),
    ]
    assert [one["changes"]["moved"] for one in solutions] == [[], ["d", "c"]]
    assert listing_text(front, Screen()).split()[:2] == ["cost", "moved"]
    assert content(front, ".csv").startswith(b"objective,setup_cost,tardiness,moved,")
    assert all(content(front, suffix) for suffix in (".xlsx", ".svg", ".html"))
