"""The timing step: in its mirror, on several lines, and compiled."""

import os
import shutil
import subprocess
import sys
from random import Random

import pytest
from support import FACTOR, ROOT

from bseq.core.features import FEATURES
from bseq.core.objective import TERMS
from bseq.modelling.scaling import Scaled
from bseq.search.compiling import sources_digest
from bseq.solving.solve import whole_task
from bseq.study.samples import sample_problem
from bseq.timing.instance import START, Calendar, Instance, Line, Shift, WholeJob, mirrored
from bseq.timing.plan import lane_by_ends, lane_from_mirror
from bseq.timing.retiming import earliest_ends, latest_ends
from bseq.timing.step import Cursor, advance


@pytest.mark.parametrize("seed", range(40 * FACTOR))
def test_advancing_in_the_mirror_is_retreating(seed):
    features = {"downtime", "pausable", "teardown", "cleaning", "setups_pausable"} & {*FEATURES}
    instance = Scaled(whole_task(sample_problem(seed, TERMS, features))).instance
    order = Random(seed).sample(range(len(instance.jobs)), 2)
    ends = latest_ends(instance, 0, order, [instance.jobs[job].deadline for job in order])
    clocks = earliest_ends(mirrored(instance), 0, order[::-1])
    late = lane_by_ends(instance, 0, order, ends)
    assert late.runs[0].work.start == instance.horizon - clocks[-1]
    if late.runs[0].work.start >= 0:
        assert lane_from_mirror(instance, 0, order[::-1], clocks) == late


def test_each_line_has_its_own_shifts_setups_and_times():
    plant = Instance(
        horizon=50,
        jobs=[WholeJob(1, 0, 50, 50, 0, 0, optional=False, pausable=True)],
        lines=[Line(0), Line(1)],
        calendars=[Calendar(0, 0), Calendar(1, 2)],
        shifts=[Shift(0, 50), Shift(0, 5), Shift(20, 50)],
        duration=[[6], [4]],
        may_run=[[True], [True]],
        setup_time=[[[0, setup, 0], [0, 0, 0], [0, 0, 0]] for setup in (1, 3)],
        forbidden=[[[0] * 3] * 3] * 2,
        precedences=[],
        ordered=True,
    )
    ends = [advance(plant, line, Cursor(0, START, 0), 0).clock for line in (0, 1)]
    assert ends == [7, 22]


def test_the_compiled_cache_is_keyed_on_the_step_too(folder):
    package = shutil.copytree(ROOT / "src" / "bseq", folder / "bseq")
    before = sources_digest(package)
    with (package / "timing" / "shifts.py").open("a") as file:
        file.write("# changed\n")
    assert before == sources_digest() != sources_digest(package)


WITHOUT_PRIVATE_OPTIONS = """
import numpy
from numba.core.registry import cpu_target
for kind in cpu_target.options.__mro__:
    for option in {"_nrt", "no_cfunc_wrapper", "forceinline"} & {*vars(kind)}:
        delattr(kind, option)
from bseq.search.compiling import compiled, part

@part
def first(values):
    return values[0]

@compiled
def twice(values):
    return 2 * first(values)

print(twice(numpy.array([21])))
"""


def test_kernels_compile_on_a_numba_without_its_private_options(folder):
    (folder / "kernel.py").write_text(WITHOUT_PRIVATE_OPTIONS)
    environment = os.environ | {"BSEQ_CACHE": str(folder / "cache")}
    assert subprocess.check_output([sys.executable, "kernel.py"], env=environment) == b"42\n"
