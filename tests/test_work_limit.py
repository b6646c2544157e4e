"""A limit by work done: one seed and thread count give one plan, however busy the machine is."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import PAPER, case, cli, cli_json, generated

import bseq
from bseq.study.generator import generate


def answer(document):
    return {key: value for key, value in document.items() if not key.endswith("seconds")}


@pytest.mark.parametrize("objective", ["setup_cost + earliness", "setups then earliness"])
def test_a_rerun_gives_the_same_answer_on_one_busy_core(folder, objective):
    line = ["run", generated("p.bseq", 12, 150), "--work-limit", 0.6, "--objective", objective]
    first = answer(cli_json(*line))
    assert (first["status"], first["model"] != "dispatch") == ("feasible", True)

    def on_one_core(_):
        core = {min(os.sched_getaffinity(0))}
        return answer(cli_json(*line, preexec_fn=lambda: os.sched_setaffinity(0, core)))

    with ThreadPoolExecutor() as pool:
        assert list(pool.map(on_one_core, range(2))) == [first, first]


def test_another_seed_gives_another_plan():
    problem = generate(12, 150, "A3", "L")
    first, second = (bseq.solve(problem, work_limit=0.2, seed=seed) for seed in (0, 7))
    assert first.schedule != second.schedule


@pytest.mark.parametrize("backend", ["auto", "didp", "cp-sat"])
def test_a_small_problem_is_still_proven(backend):
    result = bseq.solve(case("paper"), work_limit=5, backend=backend)
    assert (result.status, result.objective) == ("optimal", 332)


def test_a_backend_that_counts_no_work_says_so():
    assert (
        "cannot stop by work" in cli("run", PAPER, "--work-limit", 1, "-b", "gecode", code=2).stderr
    )


def test_a_time_limit_that_cuts_the_work_short_draws_a_warning():
    result = bseq.solve(generate(12, 150, "A3", "L"), work_limit=1000, time_limit=0.5)
    assert "a rerun may give another plan" in result.warnings[0].message
