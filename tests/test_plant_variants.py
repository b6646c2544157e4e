"""Choosing, refusing, varying, listing and testing the models of plants."""

from itertools import islice

import pytest
from exhaustive import all_sequences, optimum
from support import FACTOR, cli, variant, write
from test_plant_models import plants

import bseq
from bseq.modelling.catalogue import find_model
from bseq.modelling.matching import time_is_idle
from bseq.modelling.scaling import Scaled
from bseq.solving.budget import Budget, Choices
from bseq.solving.solve import whole_task
from bseq.study.model_test import run_model_test

pytestmark = pytest.mark.usefixtures("standby")
JOBS = """class white { job a time 4  job b time 4 }  class black { job c time 3 }
setup white -> black time 2  setup black -> white time 5  setup start -> * time 1
minimize makespan
"""
LINES = f"line north  line south\n{JOBS}"
CREW = f"{LINES} crew 1"
CLEAN = "clean time 1 after 1 jobs"


@pytest.mark.parametrize(
    ("text", "model", "backend", "lacks", "remedy"),
    [
        (LINES, "conceptual", "gecode", "several lines", "--model lines-path"),
        (LINES, "mip-a", "highs", "several lines", "--model lines-mip"),
        (CREW, "plant", "cp-sat", "a setup crew", "--model lines"),
        (CREW, "lines-mip", "highs", "a setup crew", "--model lines"),
        (f"{LINES} downtime 3 to 4", "lines-mip", "highs", "downtime", "--model lines"),
        (f"{LINES} downtime 3 to 4", "lines-path", "cp-sat", "has downtime", "--model lines"),
        (JOBS + CLEAN, "path", "cp-sat", "cleans after a run", "--model lines"),
        (JOBS + CLEAN, "dp-forward", "didp", "cleans after a run", "--model lines"),
        (LINES, None, "didp", "several lines", "--model lines"),
    ],
)
def test_a_model_refuses_by_name_and_names_one_that_would(text, model, backend, lacks, remedy):
    with pytest.raises(bseq.UnsupportedError) as caught:
        bseq.solve(bseq.parse(text), model=model, backend=backend)
    assert any(lacks in f.message and f.remedy.endswith(remedy) for f in caught.value.faults)


def test_a_header_cannot_make_one_order_a_plant(folder):
    write("mine.mzn.j2", '{# model\nfeatures: all lines\n#}\n{% extends "plant.mzn.j2" %}')
    with pytest.raises(bseq.UnsupportedError, match="does not handle several lines"):
        bseq.solve(bseq.parse(LINES), model="mine.mzn.j2")


@pytest.mark.parametrize(
    ("text", "idle"),
    [
        (LINES, True),
        (f"{LINES} crew 2", True),
        (f"{LINES} downtime 900 to 901", True),
        (CREW, False),
        (LINES + CLEAN, False),
        (f"{LINES} require job a before job c", False),
        (f"{LINES} crew 2 {{ downtime 3 to 4 }}", False),
        (f"line north  line south {{ downtime 3 to 4 }}\n{JOBS}", False),
    ],
)
def test_time_is_idle_only_if_no_line_can_wait(text, idle):
    assert time_is_idle(Scaled(whole_task(bseq.parse(text)))) == idle


@pytest.mark.parametrize("parent", ["lines", "lines-path", "lines-mip"])
def test_a_variant_names_a_line(folder, parent):
    extra = 'constraint forall (j in JOB) (on[j] = {{ line_named("south") }});'
    path = variant(extra, f"{parent}.mzn.j2")
    result = bseq.solve(bseq.parse(LINES), model=path, backend="gecode")
    assert (result.objective, {slot.line for slot in result.schedule}) == (14, {"south"})


def test_an_unknown_line_is_an_error_in_the_variant(folder):
    path = variant('% {{ line_named("soth") }}', "lines.mzn.j2")
    with pytest.raises(bseq.InputError, match='no line is named "soth"; did you mean "south"'):
        bseq.solve(bseq.parse(LINES), model=path)


def test_a_variant_with_its_own_block_still_takes_plants(folder):
    write("mine.mzn.j2", '{% extends "lines.mzn.j2" %}{% block implied %}{% endblock %}')
    problem = bseq.parse(CREW + CLEAN.rjust(30))
    assert bseq.solve(problem, model="mine.mzn.j2", backend="gecode").objectives == optimum(problem)


def test_a_variant_of_one_line_keeps_its_name_and_its_options(folder):
    write("paper.bseq", JOBS)
    variant("% {{ lines }} {{ plant }}", "plant.mzn.j2", "models/lines.mzn.j2")
    done = cli("emit", "paper.bseq", "--model", "lines", "--set", "lines=7", "--set", "plant=8")
    assert "% 7 8" in done.stdout


def by_line(problem, schedule):
    return tuple(schedule.on(line).order for line in problem.line_names)


def assert_lists_all(problem, **settings):
    listed = bseq.solve_all(problem, time_limit=100, **settings)
    found = [(by_line(problem, one.schedule), one.objectives) for one in listed.solutions]
    assert listed.complete
    assert [value for _, value in found] == sorted(value for _, value in found)
    assert sorted(found) == sorted(all_sequences(problem).items())


def test_all_lists_each_order_on_each_line():
    assert_lists_all(bseq.parse(LINES))


@pytest.mark.parametrize("seed", range(FACTOR))
def test_all_lists_each_sequence_of_a_plant_at_its_best_timing(seed):
    samples = plants(500 + 40 * seed, most_jobs=3)
    [problem] = islice((one for one in samples if one.crew and optimum(one)), 1)
    assert_lists_all(problem)


def test_all_rules_out_each_sequence_for_a_solver_that_cannot_list():
    text = "line north  line south  class A { job a time 1 }  minimize flow_time"
    assert_lists_all(bseq.parse(text), backend="gecode")


def test_a_new_variant_of_lines_passes_its_test(folder):
    cli("models", "new", "mine", "--from", "lines")
    assert "line_named" in (folder / "models" / "mine.mzn.j2").read_text()
    done = cli("models", "test", "mine", "--problems", 2, "--backend", "gecode")
    assert "agrees with the exhaustive search on 2 problems" in done.stdout


def test_a_variant_of_lines_is_tested_on_several(folder, monkeypatch):
    monkeypatch.setattr("bseq.study.model_test._MOST_TRIES_TO_SHRINK", 1)
    path = variant("constraint forall (j in JOB) (on[j] <= 1);", "lines.mzn.j2")
    result = run_model_test(Choices("gecode", find_model(str(path))), 30, Budget(), lambda: None)
    assert len(result.disagreement.problem.lines) > 1


def test_emit_and_compare_take_a_plant(folder):
    write("crew.bseq", CREW)
    assert "constraint cumulative(" in cli("emit", "crew.bseq").stdout
    cli("compare", "crew.bseq", "-m", "lines,plant", "-b", "gecode", "-o", "cells.csv")
    rows = (folder / "cells.csv").read_text()
    assert f"lines,gecode,optimal,{optimum(bseq.parse(CREW))[0]}" in rows
    assert "plant,gecode,unsupported" in rows
