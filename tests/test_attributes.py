"""The user's own data, from a file or a table to a template."""

import pickle
from datetime import datetime, timedelta

import pandas as pd
import pytest
from sheets import CALENDAR, xlsx
from support import variant, write

import bseq
from bseq.formats.language.formatting import formatted
from bseq.formats.language.writing import problem_text
from bseq.modelling.catalogue import find_model
from bseq.modelling.rendering import render
from bseq.modelling.scaling import Scaled
from bseq.solving.solve import whole_task
from bseq.study.cells import Cell

pytestmark = pytest.mark.usefixtures("folder")


def shown(problem, expressions):
    model = find_model(str(variant(f"% = {{{{ {expressions} }}}}", "plant.mzn.j2")))
    return render(model, Scaled(whole_task(problem))).text.split("% = ")[1].split("\n")[0]


def read(problem, expressions):
    """The same must come of the problem once it is written, formatted or sent away."""
    written = bseq.parse(formatted(problem_text(problem), "p.bseq"))
    [text] = {
        shown(one, expressions) for one in (problem, written, pickle.loads(pickle.dumps(problem)))
    }
    return text


def jobs(*values, of_class="", head=CALENDAR):
    own = (f"job j{n} time 1 {value and f'with x = {value}'}" for n, value in enumerate(values))
    return bseq.parse(f"{head}\nclass K {of_class} {{\n" + "\n".join(own) + "} minimize makespan")


def column(header, *cells, options=""):
    rows = (f"j{number};K;1:00;{cell}" for number, cell in enumerate(cells))
    write("j.csv", "\n".join([f"job;class;time;{header}", *rows]))
    return bseq.parse(f'{CALENDAR} jobs from "j.csv" {options} minimize makespan')


@pytest.mark.parametrize(
    ("values", "expressions", "expected"),
    [
        (("20", "-40"), 'attribute("X")', "[20, -40]"),
        (("1.25", "2"), 'attribute("x"), attribute("x").amount(1.5)', "([125, 200], 150)"),
        (("1", "2"), 'attribute("x"), attribute("x").amount(1.5)', "([10, 20], 15)"),
        (("1/3", "0.5"), 'attribute("x")', "[2, 3]"),
        (("1", "2.5"), 'attribute("x", unit=0.01)', "[100, 250]"),
        (("1", ""), 'attribute("x", default=0.5)', "[10, 5]"),
        (("90min", "2", "-1h"), 'attribute("x"), data.duration', "([3, 4, -2], [2, 2, 2])"),
        (("2027-03-01 05:45", "0h"), 'attribute("x"), time("2027-03-01 07:00")', "([-1, 0], 4)"),
        (("1/3", "1"), 'attribute("x", kind="time"), time("2h")', "([1, 3], 6)"),
        (("Red", "blue", '"RED"'), 'attribute("x"), attribute("x").code("red")', "([2, 1, 2], 2)"),
        (("red", ""), 'attribute("x", "none"), attribute("x", "none").code("b", 0)', "([2, 1], 0)"),
        (("10", "XL", "2d"), 'attribute("x", kind="text")', "[1, 3, 2]"),
        (('"9010"', '"a \\"b\\" #1"'), 'attribute("x")', "[1, 2]"),
        (("yes", "N", "1", ""), 'attribute("x", default=false)', "[1, 0, 1, 0]"),
        (("X", "Y"), 'attribute("x")', "[1, 2]"),
        (("red", ""), 'attribute("x", default=0)', "[1, 0]"),
        (("Y", "N", ""), 'attribute("x", default=0)', "[1, 0, 0]"),
        (("007", "7", "1.10", "1.1"), 'attribute("x", kind="text")', "[1, 4, 3, 2]"),
    ],
)
def test_values_become_whole_numbers(values, expressions, expected):
    assert read(jobs(*values), expressions) == expected


def test_a_job_falls_back_on_its_class_and_a_class_on_its_jobs():
    problem = bseq.parse(
        "class Empty class A with w = 1.5, colour = navy { job b time 1 deadline 9 with w = 2"
        " job a time 1 deadline 5 } class B with colour = red rate 1 lot 2"
        " { job c quantity 3 deadline 9 with w = 7 }"
    )
    assert read(problem, 'attribute("w")') == "[15, 20, 70, 70]"
    assert read(problem, 'attribute("w", by="class")') == "[15, 70]"
    assert read(problem, 'attribute("quantity", 0)') == "[0, 0, 2, 1]"
    assert read(problem, 'attribute("colour").code("navy")') == "1"
    assert bseq.parse(problem_text(problem)).classes[1].colour == "#000080"


@pytest.mark.parametrize(
    ("header", "cells", "name", "expected"),
    [
        ("Width (mm)", ("1.200,5", "-2,5"), "width", "[12005, -25]"),
        ("Coil width", ("1200 mm", "900 mm"), "coil_width", "[1200, 900]"),
        ("Length (m)", ("30", "45"), "Length (m)", "[30, 45]"),
        ("Length", ("30 m", "45 m"), "length", "[30, 45]"),
        ("Speed (pcs/min)", ("30", "45"), "speed", "[30, 45]"),
        ("Cure (min)", ("30", "90"), "cure", "[1, 3]"),
        ("Cure（min）", ("30", "90"), "cure", "[1, 3]"),
        ("Cure", ("0:30", "2 hours"), "cure", "[1, 4]"),
        ("Booked", ("01.03.2027 08:00", "2 Mar 2027"), "booked", "[2, 18]"),
        ("Scrap", ("12,5%", "3 %"), "scrap", "[125, 30]"),
        ("2nd pass?", ("Y", "n"), "2nd pass", "[1, 0]"),
        ("Größe", ("3A", "3B"), "größe", "[1, 2]"),
        ("Rate", ("4", "5"), "rate", "[4, 5]"),
        ("W (in);W (mm)", ("1;25", "2;51"), "W (mm)", "[25, 51]"),
        ("Tol +;Tol -", ("1;2", "3;4"), "Tol -", "[2, 4]"),
        ("Heat min;Heat max", ("100;1", "300;2"), "heat min", "[100, 300]"),
        ("Heat (min);Heat (max)", ("100;1", "300;2"), "Heat (min)", "[100, 300]"),
        ("Cure time min", ("30", "90"), "cure time min", "[1, 3]"),
        ("Width (mm)", ("1200 mm", "900"), "width", "[1200, 900]"),
    ],
)
def test_any_column_is_an_attribute(header, cells, name, expected):
    problem = column(header, *cells)
    assert (read(problem, f'attribute("{name}")'), problem.reading_warnings) == (expected, ())


def test_typed_cells_class_tables_and_renamed_fields():
    rows = [["No", "Colour", "time", "Cure"], ["a", "red", 1, timedelta(hours=2)], ["b", "blue", 1]]
    write("j.xlsx", xlsx(rows))
    write("c.csv", "class,Cure (min),Shade\nred,15,0.5\nblue,30,2\nspare,,n/a")
    problem = bseq.parse(
        f'{CALENDAR} jobs from "j.xlsx" columns job = No, class = Colour classes from "c.csv"'
    )
    assert read(problem, 'attribute("cure"), attribute("shade", by="class")') == "([4, 1], [5, 20])"
    assert shown(problem, 'attribute("colour")') == read(problem, 'attribute("class")') == "[2, 1]"


def test_a_sheets_calculated_third_is_a_number():
    write("j.xlsx", xlsx([["job", "class", "time", "w"], ["a", "K", 1, 1 / 3], ["b", "K", 1, -2]]))
    assert read(bseq.parse('jobs from "j.xlsx" minimize makespan'), 'attribute("w")') == "[1, -6]"


def test_the_builder_and_frames_give_attributes():
    own = {
        "coil width": 1.5,
        "cure": timedelta(minutes=30),
        "at": datetime(2027, 3, 1, 8),
        "z": True,
    }
    builder = (
        bseq.ProblemBuilder().add(CALENDAR).add_class("K").add_job("a", "K", 1, attributes=own)
    )
    frame = pd.DataFrame([{"job": "a", "class": "K", "time": 1} | own])
    for problem in (builder.build(), bseq.from_dataframe(frame, CALENDAR)):
        expressions = ", ".join(f'attribute("{name}")' for name in own)
        assert read(problem, expressions) == "([15], [1], [4], [1])"


@pytest.mark.parametrize(
    ("cells", "arguments", "error"),
    [
        (("1", ""), "", r'j.csv:3:1: error: job "j1" has no "width"'),
        (("", ""), "", r'j.csv:2:1: error: job "j0" has no "width"'),
        (("12", "12OO"), "", r'j.csv:3:4: error: "12OO" is no number'),
        (("1,200", "3,500"), "", r"j.csv:2:4: error: 1,200 may be 1200 or 1.200"),
        (("2 mm", "3 cm"), "", r'j.csv:2:4: error: "2 mm" looks like a number'),
        (("1,2 m", "900"), "", r"j.csv:2:4: error: 1,2 m has a unit that 900 may not have"),
        (("304L", "304"), "", r"j.csv:2:4: error: 304L has a unit"),
        (("5%", "10"), "", r"j.csv:2:4: error: 5% has a unit"),
        (("5 bar", "10 bar"), "", r'j.csv:2:4: error: "5 bar" looks like a number'),
        (("2027-03-02", "46450"), "", r"j.csv:3:4: error: 46450 stands among dates"),
        (("red", "#N/A"), "", r'j.csv:3:4: error: "#N/A" looks like'),
        (("03/04/2027", "04/04/2027"), "", r"j.csv:2:4: .* may come first"),
        (("1h", "2h"), ', kind="number"', r"j.csv:2:4: error: this is a duration"),
        (("1", "2"), ', by="class"', r'j.csv:2:2: error: the jobs of class "K" differ'),
        (("1", "2.5"), ", unit=1", r"mine.mzn.j2:3:.* 2.5 is no multiple"),
        (("1", "2"), ', by="line"', r'mine.mzn.j2:3:.* "job" or "class"'),
        (("red", "blue"), ').code("rad"', r'mine.mzn.j2:3:.* did you mean "red"'),
        (("red", "blue"), ").amount(1", r"mine.mzn.j2:3:.* is text"),
    ],
)
def test_what_cannot_be_read_is_located_and_stays_an_error_once_written(cells, arguments, error):
    problem = column("Width", *cells)
    with pytest.raises(bseq.InputError, match=error):
        shown(problem, f'attribute("width"{arguments})')
    with pytest.raises(bseq.InputError):
        shown(bseq.parse(problem_text(problem)), f'attribute("width"{arguments})')


def test_a_slip_in_the_name_or_an_unknown_unit_is_never_passed_over():
    problem = column("Width", "30", options="in minutes")
    with pytest.raises(bseq.InputError, match=r'mine\.mzn\.j2:3:.*did you mean "width"'):
        shown(problem, 'attribute("widht", default=0)')
    with pytest.raises(bseq.InputError, match="30 may be in minutes or in hours"):
        shown(problem, 'attribute("width", kind="time")')
    with pytest.raises(bseq.InputError, match="needs a calendar"):
        shown(jobs("4h", head=""), 'attribute("x")')
    with pytest.raises(bseq.InputError, match="given twice"):
        jobs("1, X = 2")


def test_a_header_that_may_mean_something_else_is_never_passed_over():
    problem = column("Heat min;Width (mm)", "100;1")
    assert shown(problem, 'attribute("heat min", kind="number")') == "[100]"
    with pytest.raises(bseq.InputError, match="may be minutes or a minimum"):
        shown(problem, 'attribute("heat min")')
    with pytest.raises(bseq.InputError, match=r'the column is "Width \(mm\)"'):
        shown(problem, 'attribute("Width (in)")')


def test_a_jobs_attribute_does_not_pass_for_a_setups():
    rules = "setup * -> * time 0 setup * -> * where from.x > 1 time 2"
    [warning] = jobs("3", of_class="with x = 1", head=rules).reading_warnings
    assert warning.message.startswith('the setups go by the "x" of the class')


def test_a_comparison_runs_again_when_an_attribute_changes():
    keys = [Cell("p", "I", column("Width", width), None, "auto", 1).key for width in "112"]
    assert keys[0] == keys[1] != keys[2]


def test_the_horizon_lets_each_job_wait_for_its_duration():
    rest = 'array[JOB] of int: rest = {{ attribute("x") | array }};\n'
    rest += (
        "constraint forall (i, j in JOB) (successor[i] = j -> completion[i] + rest[i] <= start[j]);"
    )
    model = variant(rest, "plant.mzn.j2")
    result = bseq.solve(jobs(*["10h30min"] * 4), model=model, backend="cp-sat")
    assert (result.status, result.objective) == ("optimal", 4 + 3 * 10.5)
