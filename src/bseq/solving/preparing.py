"""Doing ahead of time what a first run would wait for."""

from collections.abc import Callable
from functools import cache, partial

from bseq.backends import embedded
from bseq.backends.libraries import installed
from bseq.backends.process import SolverProcess
from bseq.backends.protocol import Found, Link
from bseq.core.problem import Job, JobClass, Problem
from bseq.core.task import Task
from bseq.modelling.scaling import Scaled
from bseq.search.calls import COMPILING, compile_ahead, compile_for_plants
from bseq.solving.budget import Budget
from bseq.solving.methods import Method
from bseq.solving.race import Entrant, Race


def prepare(say: Callable[[str], None]) -> None:
    """Fetch the embedded MiniZinc, and compile the searches."""
    task = Task(Problem((JobClass("A"),), (Job("1", "A", 1, 1),)), None)
    scaled = Scaled(task)
    calls: dict[str, Callable[[Link], object]] = {"MiniZinc": embedded.command}
    if installed("numba"):
        calls["the searches"] = partial(compile_ahead, scaled.instance)
        calls["the searches for plants"] = partial(compile_for_plants, scaled.instance)

    @cache
    def say_once(text: str) -> None:
        say("compiling the searches, once" if text == COMPILING else text)

    with Race(task, Budget(say=say_once)) as race:
        race.collect = lambda _: None
        for name, call in calls.items():
            process = race.own(SolverProcess(spawns=True))
            race.enter(
                Entrant(Method(f"preparing {name}", "bseq"), scaled, process), call, Found([0])
            )
        race.wait()
    if race.budget.stop.is_set():
        raise KeyboardInterrupt
    if race.failures:
        raise race.failures[0]
