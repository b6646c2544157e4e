"""What a planner sees of a plant: JSON, sheets, text, charts, the page and `check`."""

import csv
import json
import re
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import pytest
from openpyxl import load_workbook

from bseq.api.results import Result
from bseq.core.clock import Clock
from bseq.core.downtime import Downtime
from bseq.core.evaluate import evaluate
from bseq.core.objective import CASES
from bseq.core.plant import CleanRule, Crew, Line, Statement
from bseq.core.problem import END, Job, JobClass, Problem, Setup
from bseq.core.result import Listing, Review
from bseq.core.schedule import Clean, Schedule, Slot, Solution, Teardown
from bseq.core.task import Task
from bseq.modelling.orders import best_plan
from bseq.modelling.scaling import Scaled
from bseq.report.bars import line_tags
from bseq.report.colours import class_colours
from bseq.report.day_chart import day_chart, day_charts
from bseq.report.documents import json_text, listing_document, review_document
from bseq.report.gantt import gantt_chart, stock_steps
from bseq.report.lanes import crew_rows, lanes_of
from bseq.report.plant_sheets import sheet_names
from bseq.report.summary import summary_document, summary_text
from bseq.report.terminal import Screen, listing_text, outcome_text
from bseq.study.samples import sample_problem

SETUPS = {
    ("white", "black"): Setup(1, 10),
    ("black", "white"): Setup(2, 30),
    ("white", END): Setup(1, 5),
    ("black", END): Setup(1, 5),
}
PLANT = Problem(
    classes=(JobClass("white"), JobClass("black")),
    jobs=(
        Job("a", "white", 4, quantity=400, times=(4, None, None)),
        Job("b", "white", 3, due=8, quantity=300, times=(3, None, None)),
        Job("c", "black", 2, due=20, quantity=500, times=(2, 5, None)),
        Job("d", "black", 1, quantity=300, times=(None, 3, 1)),
        Job("e", "white", 2, quantity=100, times=(None, 2, None)),
    ),
    setups=SETUPS,
    objective=CASES["II"],
    free_order=True,
    lines=(
        Line("north"),
        Line("south", SETUPS | {("white", "black"): Setup(3, 10)}, (Downtime(7, 9),)),
        Line("west"),
    ),
    crew=Crew(1, (Downtime(0, 1),)),
    clean=CleanRule(2, 80, 6),
)
SCHEDULE = Schedule(
    (
        Slot("a", "white", 0, 0, 0, 0, 4, line="north"),
        Slot("b", "white", 7, 0, 0, 7, 10, line="north", clean=Clean(5, 2, 80, "north")),
        Slot("d", "black", 0, 0, 0, 0, 3, line="south"),
        Slot("e", "white", 3, 2, 30, 5, 7, line="south"),
        Slot("c", "black", 11, 3, 10, 14, 19, line="south", clean=Clean(9, 2, 80, "south")),
    ),
    teardowns=(Teardown(14, 1, 5, line="north"), Teardown(19, 1, 5, line="south")),
)
ONE_LINE = Problem(PLANT.classes, (Job("a", "white", 4), Job("b", "black", 3)), SETUPS)


def result_of(problem=PLANT, schedule=SCHEDULE):
    verdict = evaluate(problem, schedule)
    assert verdict.broken == ()
    solution = Solution(schedule, verdict.terms, problem.objective.values(verdict.terms))
    return Result(problem, "feasible", solution)


def dealt(problem):
    """The jobs dealt out in turn to the lines that may take them. Dates may be missed."""
    scaled, lines = Scaled(Task(problem, None)), range(len(problem.line_names))
    orders = [[] for _ in lines]
    for index, job in enumerate(scaled.jobs):
        able = [line for line in lines if job.time_on(line) is not None]
        orders[able[index % len(able)]].append(index)
    return scaled.schedule(best_plan(scaled, orders))


def large_plant(jobs, lines, classes):
    names = [f"c{number}" for number in range(classes)]
    times = tuple(1 + line % 3 for line in range(lines))
    return Problem(
        tuple(map(JobClass, names)),
        tuple(Job(f"j{n}", names[n % classes], 1, times=times) for n in range(jobs)),
        {(a, b): Setup(Fraction(1, 4)) for a in names for b in names if a != b},
        free_order=True,
        lines=tuple(Line(f"L{number + 1}") for number in range(lines)),
        crew=Crew(2),
    )


def drawn(chart, kind, label):
    """The times of such shapes across the middle of a lane."""
    middle = dict(chart.lanes)[label]
    shapes = (s for s in chart.shapes if s.kind == kind and s.top <= middle <= s.bottom)
    return sorted((round(s.left * chart.span), round(s.right * chart.span)) for s in shapes)


def test_json_has_lines_cleans_teardowns_and_loads():
    answer = result_of().to_dict()
    assert [entry["line"] for entry in answer["schedule"]] == ["north"] * 2 + ["south"] * 3
    assert answer["cleans"][1] == {"line": "south", "start": 9, "time": 2, "cost": 80, "before": "c"}  # fmt: skip
    assert answer["teardowns"][0] == {"line": "north", "start": 14, "time": 1, "cost": 5}
    assert "teardown" not in answer
    assert [list(load.values()) for load in answer["loads"]] == [
        ["north", 2, 7, 1, 2, 20, 0.5],
        ["south", 3, 10, 6, 2, 18, 1],
        ["west", 0, 0, 0, 0, 20, 0],
    ]
    dated = result_of(replace(PLANT, clock=Clock(datetime(2027, 3, 1, 6)))).to_dict()
    assert dated["cleans"][0]["start_at"] == "2027-03-01T11:00:00"
    assert dated["teardowns"][0]["start_at"] == "2027-03-01T20:00:00"


def test_listings_reviews_and_empty_answers_have_the_same_keys():
    result = result_of()
    listing = Listing(result, (result.solution,), True)
    review = review_document(Review(PLANT, result.solution, (), False))
    for document in (listing_document(listing)["solutions"][0], review):
        for key in ("schedule", "cleans", "teardowns"):
            assert document[key] == result.to_dict()[key]
    assert "north: a b; south: d e c\n" in listing_text(listing, Screen())
    empty = Result(PLANT, "unknown").to_dict()
    assert empty["cleans"] == empty["teardowns"] == empty["loads"] == []


@pytest.mark.parametrize(
    ("changes", "keys", "columns", "sheets"),
    [
        ({}, set(), [], []),
        ({"lines": (Line("only"),)}, {"teardowns", "loads"}, ["line"], ["only", "Load"]),
        ({"clean": PLANT.clean}, {"cleans"}, ["clean_start", "clean_time", "clean_cost"], []),
        ({"crew": PLANT.crew}, set(), ["teardown_start"], ["Crew", "Load"]),
    ],
)
def test_a_key_a_column_or_a_sheet_comes_only_with_its_feature(folder, changes, keys, columns, sheets):  # fmt: skip
    problem = replace(ONE_LINE, **changes)
    result = result_of(problem, dealt(problem))
    answer = result.to_dict()
    assert answer.keys() & {"teardown", "teardowns", "cleans", "loads"} == {"teardown", *keys}
    assert ("line" in answer["schedule"][0]) == ("lines" in changes)
    assert list(result.to_dataframe())[9:] == columns
    result.save("plan.xlsx")
    assert load_workbook("plan.xlsx").sheetnames == ["Schedule", *sheets, "Summary"]


def test_the_csv_has_each_clean_and_teardown_on_a_jobs_row(folder):
    result_of().save("plan.csv")
    with open("plan.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    names = ("job", "line", "clean_start", "clean_time", "teardown_start")
    assert [",".join(row[name] for name in names) for row in rows] == [
        "a,north,,,", "b,north,5,2,14", "d,south,,,", "e,south,,,", "c,south,9,2,19",
    ]  # fmt: skip


def test_the_workbook_has_a_list_for_each_line_and_the_crew(folder):
    result_of().save("plan.xlsx")
    book = load_workbook("plan.xlsx")
    assert book.sheetnames == ["Schedule", "north", "south", "west", "Crew", "Load", "Summary"]
    header, *rows = book["north"].values
    assert [(row[0], row[header.index("start")], row[header.index("end")]) for row in rows] == [
        ("a", 0, 4), ("(clean)", 5, 7), ("b", 7, 10), ("(teardown)", 14, 15),
    ]  # fmt: skip
    assert [cell.fill.fill_type for cell in book["north"]["A"][1:]] == [None, None, "solid", None]
    assert [row[:4] for row in book["Crew"].values][1:] == [
        (3, 5, "south", "setup"),
        (5, 7, "north", "clean"),
        (9, 11, "south", "clean"),
        (11, 14, "south", "setup"),
        (14, 15, "north", "teardown"),
        (19, 20, "south", "teardown"),
    ]
    assert [row[-1] for row in book["Load"].values] == ["load", 0.5, 1, 0, 0.58]


def test_a_setup_that_serves_as_a_clean_is_named_so(folder):
    setups = SETUPS | {("white", "black"): Setup(1, 10, cleans=True)}
    problem = replace(ONE_LINE, setups=setups, crew=Crew(1), clean=PLANT.clean)
    result_of(problem, dealt(problem)).save("plan.xlsx")
    assert [row[2] for row in load_workbook("plan.xlsx")["Crew"].values] == ["work", "setup with clean", "teardown"]  # fmt: skip
    assert re.search(r"^white +0 +1 cleans +1$", summary_text(problem, [], False), re.M)
    entries = json.loads(json_text(summary_document(problem, [])))["setups"]
    assert [(one["from"], one["to"]) for one in entries if one.get("cleans")] == [
        ("white", "black")
    ]


def test_sheet_names_keep_excels_rules():
    lines = [
        "a/b",
        "A:B",
        "schedule",
        "History",
        "'x'",
        "''",
        "L" * 40,
        "L" * 41,
        "🍾" * 20,
        "\x07",
    ]
    assert list(sheet_names(lines)) == [
        "a_b", "A_B (2)", "schedule (2)", "History (2)", "x", "line",
        "L" * 31, "L" * 27 + " (2)", "🍾" * 15, "_x07",
    ]  # fmt: skip


def test_the_terminal_has_a_table_the_loads_and_a_lane_for_each_line():
    text = outcome_text(result_of(), Screen(width=27, unicode=False))
    assert re.search(r"\na +white +north .*\n\(clean\) +north .*\nb .* LATE\n\(teardown\) +north", text)  # fmt: skip
    assert re.search(r"\nsouth +3 +10 +6 +2 +100% +20\n", text)
    assert (
        "north ####.++===....~.....\n"
        "south ###~~==xx++~~~#####~\n"
        "west  ....................\n"
        "crew  x..~~++..++~~~~....~\n"
    ) in text


def test_a_short_screen_shows_the_start_of_every_line():
    problem = large_plant(200, 5, 4)
    text = outcome_text(result_of(problem, dealt(problem)), Screen(rows=20))
    assert re.findall(r"^j\d+ +c\d +(L\d)", text, re.M) == sorted(problem.line_names * 4)
    assert "... and 180 more" in text


def test_the_chart_has_each_lines_own_work_and_downtime():
    chart = gantt_chart(PLANT, SCHEDULE)
    assert [label for label, _ in chart.lanes] == ["north", "south", "west", "crew"]
    assert [text for text, _ in chart.loads] == ["load", "50%", "100%", "0%", "58%"]
    assert drawn(chart, "job", "south") == [(0, 3), (5, 7), (14, 19)]
    assert [drawn(chart, "down", lane) for lane in ("north", "south", "crew")] == [[], [(7, 9)], [(0, 1)]]  # fmt: skip
    assert drawn(chart, "clean", "north") == [(5, 7)]
    assert drawn(chart, "setup", "crew") == [(3, 5), (11, 14), (14, 15), (19, 20)]
    assert [s.text for s in chart.shapes if s.text in ("N", "S")] == list("SNSNS")
    assert chart.legend == {"white": "#ffffff", "black": "#000000"}
    assert stock_steps(PLANT, SCHEDULE) == [(0, 0), (19, 5), (20, 0)]


def test_a_setup_is_drawn_in_pieces_where_the_crew_goes_home():
    pausable = Statement("setups_pausable", "setups pausable")
    problem = replace(ONE_LINE, crew=Crew(1, (Downtime(4, 6),)), statements=(pausable,))
    slots = Slot("b", "black", 0, 0, 0, 0, 3), Slot("a", "white", 3, 2, 30, 7, 11, setup_pause=2)
    result = result_of(problem, Schedule(slots, teardowns=(Teardown(11, 1, 5),)))
    chart = gantt_chart(problem, result.solution.schedule)
    assert drawn(chart, "setup", "machine") == drawn(chart, "setup", "crew") == [(3, 4), (6, 7), (11, 12)]  # fmt: skip
    assert (drawn(chart, "down", "machine"), drawn(chart, "down", "crew")) == ([], [(4, 6)])


def test_the_crew_has_a_row_for_each_member_and_more_if_a_plan_asks_too_much():
    problem = large_plant(60, 5, 12)
    lanes = lanes_of(problem, dealt(problem), 0)
    rows = crew_rows(problem, lanes)
    assert (len(rows), sum(map(len, rows))) == (2, 55)
    assert all(a.end <= b.start for row in rows for a, b in combinations(row, 2))
    assert crew_rows(replace(problem, crew=Crew(1)), lanes) == rows
    assert len(crew_rows(replace(problem, crew=Crew(1000)), lanes)) == 5


@pytest.mark.parametrize(
    ("names", "tags"),
    [("PET-1 PET-12", "1 12"), ("a1 b1", "A B"), ("fill-big fill-wee", "big wee"), ("can cup", "can cup")],
)  # fmt: skip
def test_a_line_is_known_by_a_short_sign_of_its_own(names, tags):
    problem = replace(ONE_LINE, lines=tuple(map(Line, names.split())))
    assert list(line_tags(problem).values()) == tags.split()


def test_no_two_classes_of_a_plant_share_a_colour():
    assert len(set(class_colours(large_plant(60, 2, 60)).values())) == 60


def test_each_day_has_a_strip_for_each_line():
    problem = replace(large_plant(70, 2, 5), clock=Clock(datetime(2027, 3, 1, 6)))
    chart = day_chart(problem, dealt(problem))
    assert [label for label, _ in chart.lanes][:5] == [
        "Mon 1 Mar · L1", "L2", "crew 1", "crew 2", "Tue 2 Mar · L1",
    ]  # fmt: skip
    work = sum(shape.right - shape.left for shape in chart.shapes if shape.kind == "job")
    assert work * chart.span == pytest.approx(35 * 1 + 35 * 2)
    pages = day_charts(problem, dealt(problem), 9)
    assert [len(page.lanes) for page in pages] == [8, 8]
    assert sum(s.kind == "job" for page in pages for s in page.shapes) == sum(s.kind == "job" for s in chart.shapes)  # fmt: skip


def test_the_page_has_a_list_for_each_line_and_the_crew(folder):
    result_of().save("plan.html")
    lists = Path("plan.html").read_text("utf-8").split('<div id="dispatch">')[1].split("<section>")
    assert [
        re.findall(r"(?:<h2[^>]*>|<tr class[^>]*><td[^>]*>)([^<]*)", one) for one in lists[1:]
    ] == [
        ["Dispatch list: north", "a", "(clean)", "b", "(teardown)"],
        ["Dispatch list: south", "d", "e", "(clean)", "c", "(teardown)"],
        ["Dispatch list: west"],
        ["The crew&#39;s work", "setup", "clean", "clean", "setup", "teardown", "teardown"],
    ]


def test_the_names_of_lines_stay_text(folder):
    names = ["<script>x</script>", "=1+1 \x1b[31m", "$x^$ & it's"]
    problem = replace(PLANT, lines=tuple(map(Line, names)))
    result = result_of(problem, dealt(problem))
    for suffix in ("html", "svg", "png", "xlsx"):
        result.save(f"plan.{suffix}")
    assert names[0] not in Path("plan.html").read_text("utf-8") + result._repr_html_()
    assert names[0] in "".join(ElementTree.parse("plan.svg").getroot().itertext())
    assert len(load_workbook("plan.xlsx").sheetnames) == 7
    assert "\x1b" not in outcome_text(result, Screen()) + summary_text(problem, [], False)


@pytest.mark.parametrize("seed", range(12))
def test_every_output_shows_all_of_a_random_plant(folder, seed):
    features = ("lines", "crew", "clean", "downtime", "teardown", "holds", "pausable", "due")
    problem = sample_problem(seed, ("setup_cost", "tardiness"), (*features, "setups_pausable"))
    schedule = dealt(problem)
    terms = evaluate(problem, schedule).terms
    result = Result(problem, "feasible", Solution(schedule, terms, problem.objective.values(terms)))
    for suffix in ("json", "html", "svg", "xlsx"):
        result.save(f"plan.{suffix}")
    assert outcome_text(result, Screen(colour=True)).count("(clean)") == len(result.cleans)
    loads = result.to_dict().get("loads", [])
    spent = sum(load["setup_time"] + load["clean_time"] for load in loads)
    assert not loads or spent == pytest.approx(terms["setup_time"])
    summary_text(problem, [], verbose=False)
    understood = json.loads(json_text(summary_document(problem, [])))
    assert len(understood.get("lines", [])) == len(problem.lines)


def test_check_shows_what_each_line_has_and_takes():
    text = summary_text(PLANT, [], verbose=False)
    for line in (
        "5 jobs in 2 classes on 3 lines",
        "crew +at most 1 of the setups, teardowns and cleans at a time",
        "clean +time 2, cost 80, after at most 6",
        "3 +west +1 job +black",
        r"white +rate 100 \(2 of 3 jobs\) +rate 50 \(1 of 3 jobs\) +x",
        "the crew +0 +1 +1",
        "south +7 +9 +2",
        r"\d +c +black +500 +2 +5 +x +20 +1",
        "white on south +0 +3 +1",
    ):
        assert re.search(f"^{line}$", text, re.M), line
    assert text.count(" on south ") == 2


def test_check_has_the_same_in_json():
    answer = json.loads(json_text(summary_document(PLANT, [])))
    assert answer["lines"][1] == {
        "line": "south", "number": 2, "holds": None, "classes": ["white", "black"],
        "downtime": [{"start": 7, "end": 9, "line": None}], "clean": answer["clean"],
    }  # fmt: skip
    assert (answer["clean"], answer["crew"]["size"]) == ({"time": 2, "cost": 80, "after": 6}, 1)
    assert {job["job"]: job["times"] for job in answer["jobs"]}["c"] == {"north": 2, "south": 5}
    assert answer["line_setups"] == [
        {"line": "south", "from": "white", "to": "black", "time": 3, "cost": 10, "forbidden": False}
    ]
    assert not {"lines", "crew", "clean", "line_setups"} & summary_document(ONE_LINE, []).keys()


def test_check_stays_short_on_a_large_plant():
    lines = summary_text(large_plant(3000, 30, 40), [], verbose=False).splitlines()
    assert len(lines) < 160
    assert max(map(len, lines)) < 100
