"""A solver's process that is kept for the next solve: it is, it forgets, and it goes."""

import signal
import subprocess
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from support import COMMAND, EARLY_FOUR, PAPER, variant, wait_for

import bseq
from bseq.backends.registry import NAMES
from bseq.backends.remarks import MODEL_FILE
from bseq.backends.standby import solvers_on_standby
from bseq.study.generator import generate
from bseq.system import cores

pytestmark = pytest.mark.usefixtures("embedded")
# With the order stated, no second solver checks what that costs.
TEXT = PAPER.read_text() + "\norder by date\n"


@pytest.fixture
def solvers():
    """Gives the processes that this test has started and that still run, parents first."""
    before = psutil.Process().children(recursive=True)
    return lambda: [one for one in psutil.Process().children(recursive=True) if one not in before]


def answer(backend, text=TEXT, **settings):
    result = bseq.solve(bseq.parse(text), backend=backend, **settings)
    return result.status, result.objective


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE and process.num_threads() == 1
    except psutil.NoSuchProcess:
        return True


def kept(solvers, backend):
    """On a busy machine, a solver may be too slow in winding up to be kept."""
    return wait_for(lambda: answer(backend) and solvers())


@pytest.mark.parametrize("backend", NAMES)
def test_a_kept_process_solves_a_dearer_problem_and_ends_with_the_block(solvers, backend):
    def serves_twice():
        first = kept(solvers, backend)
        assert answer(backend, TEXT.replace("cost 60", "cost 61")) == ("optimal", 333)
        return solvers() == first and first

    with solvers_on_standby():
        processes = wait_for(serves_twice)
    assert len(processes) == (1 if backend == "didp" else 2)
    wait_for(lambda: all(map(is_gone, processes)))


def test_nothing_is_kept_without_the_block_or_under_a_tight_memory_limit(solvers):
    assert (answer("didp"), solvers()) == (("optimal", 332), [])
    with solvers_on_standby():
        assert (answer("didp", memory=100), solvers()) == (("optimal", 332), [])


def test_a_solver_that_works_on_is_ended(solvers):
    with solvers_on_standby():
        result = bseq.solve(generate(8, 64), backend="coin-bc", time_limit=0.5)
        assert (result.status, solvers()) == ("unknown", [])


@pytest.mark.parametrize("victim", [0, 1], ids=["python", "node"])
def test_one_that_died_while_it_waited_is_replaced(solvers, victim):
    with solvers_on_standby():
        process = kept(solvers, "gecode")[victim]
        process.kill()
        wait_for(lambda: is_gone(process))
        assert answer("gecode") == ("optimal", 332)


def test_a_faulty_model_leaves_nothing_behind_for_the_next(folder, solvers):
    with solvers_on_standby():
        assert list(Path(kept(solvers, "cp-sat")[0].cwd()).iterdir()) == []
        with pytest.raises(bseq.InputError, match="nonsense"):
            answer("gecode", model=variant("constraint nonsense;", path="faulty.mzn.j2"))
        assert answer("gecode", model=variant(EARLY_FOUR)) == ("optimal", 366)


def test_a_model_is_tested_on_few_processes_and_they_do_not_outlive_a_killed_bseq(folder, solvers):
    def has_served_twice(process):
        """Its folder has had the models of two problems."""
        with suppress(psutil.Error, OSError):
            models[process].add(Path(process.cwd(), MODEL_FILE).read_text())
        return len(models[process] - {""}) > 1

    models = defaultdict(set)
    line = ["models", "test", "conceptual", "--problems", str(15 * cores())]
    with subprocess.Popen([*COMMAND, *line]) as tester:
        wait_for(lambda: any(map(has_served_twice, solvers())) or tester.poll() is not None)
        family = solvers()
        tester.kill()
    assert tester.returncode == -signal.SIGKILL
    wait_for(lambda: all(map(is_gone, family)))
