"""Sheets, charts and pages that a planner can hand on."""

import csv
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest
from openpyxl import Workbook, load_workbook
from support import PAPER, write

import bseq
from bseq.report.bars import job_labels
from bseq.report.colours import PALETTE, class_colours, ink_on, terminal_colour
from bseq.report.day_chart import day_chart
from bseq.report.gantt import gantt_chart
from bseq.report.terminal import Screen, outcome_text

RELEASED = ["job", "class", "setup_start", "setup_time", "setup_cost", "start", "end", "due", "deadline"]  # fmt: skip
OWN = ["Batch", "Formula", "Barcode", "Booked", "Transit", "Start time", "Status", "Late"]
CELLS = ["007", "=1+1", "12345678901234567890", datetime(2027, 2, 1), timedelta(hours=26), time(9, 30), "rejected", "?"]  # fmt: skip
REMARK = "a remark that is far too long for a column"
RULES = """calendar starts 2027-03-01 06:00  order free  minimize tardiness
jobs from "orders.xlsx" columns job = Order, quantity = Pieces"""


@pytest.fixture
def plan(folder):
    book = Workbook()
    book.active.append(["Order", "class", "Pieces", "time", "due", *OWN])
    book.active.append(["a", "white", 300, 2, datetime(2027, 3, 1, 8), *CELLS])
    book.active.append(["b", "white", 450, 3, datetime(2027, 3, 1, 10), None, REMARK])
    book.active["G2"].data_type = "s"
    book.save("orders.xlsx")
    return bseq.solve(bseq.parse(RULES))


def solved(text):
    result = bseq.solve(bseq.parse(text))
    return result.problem, result.solution.schedule


def test_the_workbook_carries_the_users_columns_and_is_ready_to_print(plan):
    plan.save("plan.xlsx")
    book = load_workbook("plan.xlsx")
    sheet = book["Schedule"]
    header, first, second = sheet.values
    mine = [*OWN[:5], "Start time (yours)", "Status (yours)", "Late (yours)"]
    assert list(header) == [*RELEASED, "quantity", "late", *mine]
    assert (first[9:], second[9:13]) == ((300, "no", *CELLS), (450, "yes", None, REMARK))
    assert {cell.data_type for cell in sheet["L2:N2"][0]} == {"s"}
    assert [sheet[f"A{row}"].fill.fill_type for row in (2, 3)] == [None, "solid"]
    assert (sheet.page_setup.orientation, sheet.print_title_rows) == ("landscape", "$1:$1")
    assert book.sheetnames == ["Schedule", "Summary"]


def test_the_csv_the_frame_and_the_json_carry_them_too(plan):
    plan.save("plan.csv")
    with open("plan.csv", newline="") as file:
        first, second = csv.DictReader(file)
    assert [first[name] for name in OWN[:5]] == ["007", "'=1+1", CELLS[2], "2027-02-01", "26:00"]
    assert (second["quantity"], second["late"]) == ("450", "yes")
    frame = plan.to_dataframe()
    assert (list(frame["late"]), frame["Booked"][0]) == ([False, True], date(2027, 2, 1))
    assert [entry["quantity"] for entry in plan.to_dict()["schedule"]] == [300, 450]


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_the_users_columns_do_not_mislead_verify(plan, name):
    plan.save(name)
    review = bseq.verify(plan.problem, name)
    assert (review.broken, review.warnings, review.given) == ((), (), plan.solution)


def test_the_dispatch_list_has_the_columns_that_fit(plan):
    narrow = outcome_text(plan, Screen(width=110, rows=60))
    assert ("Batch" in narrow, "Barcode" in narrow, "quantity" in narrow) == (True, False, True)
    assert max(map(len, narrow.splitlines())) <= 110
    plan.save("plan.html")
    page = Path("plan.html").read_text("utf-8")
    assert '<td class="own">007</td>' in page
    assert "No room on paper for: " in page


def test_warnings_reach_the_workbook_the_page_and_the_notebook(folder):
    result = bseq.solve(
        bseq.load(write("p.bseq", "class A { job a time 2 due 1 } minimize makespan"))
    )
    [warning] = result.warnings
    result.save("plan.xlsx")
    assert list(load_workbook("plan.xlsx")["Warnings"].values) == [
        ("message", "remedy", "file", "line"),
        (warning.message, warning.remedy, "p.bseq", 1),
    ]
    assert load_workbook("plan.xlsx")["Warnings"].row_dimensions[2].height == 30
    result.save("plan.html")
    for shown in (Path("plan.html").read_text("utf-8"), result._repr_html_()):
        assert shown.count(warning.message) == shown.count(warning.remedy) == 1


def test_a_note_is_not_called_a_warning(folder):
    result = bseq.solve(bseq.parse("class A { job a time 2 due 1 } minimize makespan"))
    [warning] = result.warnings
    noted = replace(result, warnings=(warning, replace(warning, severity="note")))
    noted.save("plan.svg")
    assert "1 warning · 1 note" in Path("plan.svg").read_text("utf-8")
    assert noted._repr_html_().count("<strong>Note:</strong>") == 1


def test_the_page_and_the_workbook_name_the_open_level(folder):
    best = bseq.solve(bseq.load(PAPER), objective="late_jobs then setup_cost")
    early = replace(best, status="feasible", later_bounds=(90,))
    early.save("plan.html")
    assert "<dt>gap at level 2 (setup_cost)</dt><dd>25.0%" in Path("plan.html").read_text("utf-8")
    early.save("plan.xlsx")
    summary = dict(load_workbook("plan.xlsx")["Summary"].values)
    assert (summary["bound"], summary["bound at level 2 (setup_cost)"]) == (0, 90)
    assert "gap 25.0% at level 2" in summary["result"]


def test_a_class_has_its_given_or_named_colour_and_the_others_keep_clear(folder):
    classes = ["White", "black", 'red with colour = "#0072b0"', "plain", "other"]
    text = "".join(f"class {name} {{ job {n} time 1 }}" for n, name in enumerate(classes))
    problem = bseq.parse(f"{text} setup * -> * time 1")
    colours = list(class_colours(problem).values())
    assert colours == ["#ffffff", "#000000", "#0072b0", PALETTE[1], PALETTE[2]]
    assert list(map(ink_on, colours[:3])) == ["#000000", "#ffffff", "#ffffff"]
    assert [terminal_colour(one) for one in ("#ffffff", "#000000", "#ff0000")] == [250, 240, 196]
    bseq.solve(problem).save("p.svg")
    bars = [one for one in ElementTree.parse("p.svg").iter() if one.get("class") == "job"]
    assert {bar.get("stroke") for bar in bars if bar.get("fill") == "#ffffff"} == {"#555555"}


def test_a_cut_label_names_one_job_and_has_no_sign():
    assert job_labels(["SO-1041/1", "SO-1041/2"])["SO-1041/2"] == ("SO-1041/2", "1041/2")
    labels = job_labels(["SO-7", "PO-7", "PO-8"])
    assert (labels["SO-7"], labels["PO-8"]) == (("SO-7",), ("PO-8", "…8"))


def test_marks_of_near_dates_are_one_that_names_their_jobs():
    jobs = "".join(f"job j{n} time 10 due {300 + n // 2} " for n in range(30))
    chart = gantt_chart(*solved(f"class A {{ {jobs} }} minimize tardiness"))
    marks = [shape for shape in chart.shapes if shape.kind == "due" and shape.first == 1]
    assert min(b.left - a.left for a, b in pairwise(marks)) > 0.008
    assert marks[0].text == "due of jobs j0, j1, j2, j3, j4 and j5\n300 to 302"


def test_a_week_has_a_strip_for_each_day_with_every_name():
    jobs = "".join(f"job SO-{n} time 2h30min " for n in range(100, 130))
    chart = day_chart(
        *solved(f"calendar starts 2027-03-01 06:00 class A {{ {jobs} }} minimize makespan")
    )
    assert [label for label, _ in chart.lanes] == [
        "Mon 1 Mar",
        "Tue 2 Mar",
        "Wed 3 Mar",
        "Thu 4 Mar",
    ]
    assert (
        len({shape.text for shape in chart.shapes if shape.kind == "label"} & {*jobs.split()}) == 30
    )
    work = sum(shape.right - shape.left for shape in chart.shapes if shape.kind == "job")
    assert work * chart.span == pytest.approx(75)
