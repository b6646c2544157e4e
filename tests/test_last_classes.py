"""The setups from a class that a line last ran, and whose orders have left the problem."""

import pickle

import pandas as pd
import pytest
from support import write

import bseq
from bseq.core.errors import Location
from bseq.formats.draft import LastRun
from bseq.formats.last_classes import with_classes

PLAN = Location("plan.csv", 7)
JOBS = 'jobs from "j.csv" minimize makespan '


@pytest.fixture(autouse=True)
def tables(folder):
    write("j.csv", "job,class,time\na,white,1\nb,red,1")
    write(
        "range.csv", ",white,red,black,blue\nwhite,0,1,1,1\nred,2,0,1,1\nblack,9,4,0,\nblue,3,3,,0"
    )
    write("today.csv", ",white,red\nwhite,0,1\nred,2,0")
    write("classes.csv", "class,shade\nwhite,1\nred,5\nblack,9\nnew,")


def from_black(problem, line=None):
    whole = with_classes(problem, [LastRun(line, "black", PLAN)])
    assert (whole.jobs, whole.objective) == (problem.jobs, problem.objective)
    assert "black" in [one.name for one in whole.classes]
    return [[seen.setup("black", to).time for to in ("white", "red")] for seen in whole.by_line]


@pytest.mark.parametrize(
    ("rules", "times"),
    [
        ("", [0, 0]),
        ("precision 1 setup * -> * time 1.5 setup * -> white time 3", [3, 2]),
        ('setup time from "range.csv"', [9, 4]),
        (
            'classes from "classes.csv" setup * -> * time 1'
            " setup * -> * where to.shade < 3 and from.shade > 6 time 7",
            [7, 1],
        ),
    ],
)
def test_it_has_what_the_files_own_rules_give(rules, times):
    problem = bseq.parse(JOBS + rules)
    assert from_black(problem) == from_black(pickle.loads(pickle.dumps(problem))) == [times]


def test_only_its_own_line_must_know_it():
    problem = bseq.parse(
        JOBS
        + 'line north { setup time from "range.csv" } line south { setup time from "today.csv" }'
    )
    assert from_black(problem, "north")[0] == [9, 4]
    with pytest.raises(bseq.InputError, match=r'plan\.csv:7:1: error: line "south" last ran'):
        from_black(problem, "south")


def test_a_class_whose_jobs_run_elsewhere_is_checked_too():
    problem = bseq.parse(
        "line north line south class black on north { job k time 1 }"
        " class white on south { job a time 1 } class red on south { job b time 1 }"
        " setup white -> red time 1 setup red -> white time 1"
    )
    with pytest.raises(bseq.InputError, match='no setup leads from it to "white" and "red"'):
        from_black(problem, "south")
    assert with_classes(problem, [LastRun("north", "black")]) is problem


@pytest.mark.parametrize(
    ("rules", "why"),
    [
        ('setup time from "today.csv"', "no setup leads from it"),
        ('setup * -> * cost 5 setup time from "today.csv"', "no setup leads from it"),
        (
            "class white with shade = 1 class red with shade = 5 setup * -> * time 1"
            " setup * -> * where to.shade < from.shade time 7",
            'has no attribute "shade"',
        ),
    ],
)
def test_setups_that_cannot_be_known_are_never_taken_as_0(rules, why):
    with pytest.raises(bseq.InputError, match=rf"^plan\.csv:7:1: error: the line last ran .*{why}"):
        from_black(bseq.parse(JOBS + rules))


def test_frames_and_the_builder_are_read_again_too():
    matrix = pd.read_csv("range.csv", index_col=0)
    framed = bseq.from_dataframe(pd.read_csv("j.csv"), setup_time=matrix)
    assert from_black(framed) == [[9, 4]]
    assert pickle.loads(pickle.dumps(framed)) == framed
    builder = bseq.ProblemBuilder().add_class("white").add_class("red").add_setup("*", "*", 2)
    assert from_black(builder.add_job("a", "white", 1).build()) == [[2, 2]]
