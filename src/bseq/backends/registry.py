"""The backends that exist on this machine, and what each can take."""

import json
import os
import re
import subprocess
from dataclasses import dataclass, field
from functools import cache, partial
from shutil import which

from bseq.backends import didp, minizinc
from bseq.backends.libraries import absence, installed
from bseq.backends.minizinc import MiniZincSolver
from bseq.backends.process import SolverProcess
from bseq.backends.protocol import Run
from bseq.backends.standby import solver_process
from bseq.core.errors import InputError, UnsupportedError
from bseq.core.words import quoted, suggestion
from bseq.modelling.matching import Abilities

_EMBEDDED = {
    "gecode": MiniZincSolver("org.minizinc.gecode_presolver", "6.4.0", ("-a", "-n"), ("gecode",)),
    "chuffed": MiniZincSolver(
        "org.minizinc.chuffed", "0.14.0", ("-a", "-f", "-n", "-r"), ("chuffed", "lcg")
    ),
    "coin-bc": MiniZincSolver(
        "org.minizinc.mip.coin-bc", "2.10.13", ("-i",), ("mip", "cbc", "coinbc")
    ),
    "highs": MiniZincSolver("org.minizinc.mip.highs", "1.15.1", ("-i", "-r"), ("mip", "highs")),
}
NAMES = (*_EMBEDDED, "cp-sat", "didp")
LIBRARY_OF = {"cp-sat": "ortools", "didp": "didppy"}
_INT32 = 2**31 - 2
# Beyond this, a big-M row leaks a whole step through a MIP solver's integrality tolerance.
_LONGEST_MIP_TIME = 200_000
_MINIZINC_CAPACITY = 2_500_000
_SECONDS_TO_ANSWER = 10


@dataclass(frozen=True)
class Backend:
    """`run` is called in a process of its own. `lists` says that it can list sequences itself."""

    abilities: Abilities
    run: Run = field(repr=False)
    solver: MiniZincSolver | None = None
    lists: bool = False

    @property
    def name(self) -> str:
        return self.abilities.name

    def start(self) -> SolverProcess:
        if self.abilities.language == "dypdl":
            return solver_process(("didppy", "bseq.backends.didp"))
        return solver_process(spawns=True)


DIDP = Backend(Abilities("didp", "didp", "dypdl", _INT32 // 8, 2**51, 4_000_000), didp.run)


def _cp_sat() -> Backend:
    from bseq.backends import cpsat

    abilities = Abilities("cp-sat", "cp-sat", "minizinc", 2**44, 2**53, _MINIZINC_CAPACITY)
    return Backend(abilities, cpsat.run, lists=True)


def _minizinc(name: str, solver: MiniZincSolver) -> Backend:
    if "mip" in solver.tags:
        like, time, cost = "highs", _LONGEST_MIP_TIME, 10**9
    elif "lcg" in solver.tags:
        # Chuffed gives a variable without bounds this range, and multiplies within 32 bits.
        like, time, cost = "chuffed", 500_000_000 // 4, 500_000_000
    else:
        like, time, cost = "gecode", _INT32 // 4, _INT32
    abilities = Abilities(name, like, "minizinc", time, cost, _MINIZINC_CAPACITY)
    return Backend(abilities, partial(minizinc.run, solver), solver)


def is_installed(backend: str) -> bool:
    return backend not in LIBRARY_OF or installed(LIBRARY_OF[backend])


def backend_named(name: str) -> Backend:
    """A native MiniZinc's solver where it has that one, and otherwise the embedded one."""
    key = {"cbc": "coin-bc", "coinbc": "coin-bc", "cpsat": "cp-sat"}.get(name.lower(), name.lower())
    if not is_installed(key):
        lack = absence(LIBRARY_OF[key])
        raise UnsupportedError(lack.message, f"choose another backend, or {lack.remedy}")
    if key == "didp":
        return DIDP
    if key == "cp-sat":
        return _cp_sat()
    natives = native_solvers()
    for solver in (*natives, *_EMBEDDED.values()):
        if key in (solver.id.lower(), solver.id.lower().rpartition(".")[2]):
            return _minizinc(key, solver)
    for solver in (*natives, *_EMBEDDED.values()):
        if key in solver.tags:
            return _minizinc(key, solver)
    remedy = suggestion(name, ["auto", *NAMES, *(solver.id for solver in natives)])
    raise InputError(f"there is no backend {quoted(name)}", remedy)


def native_solvers() -> tuple[MiniZincSolver, ...]:
    chosen = os.environ.get("BSEQ_MINIZINC")
    if chosen == "embedded":
        return ()
    program = which(chosen or "minizinc")
    solvers = _solvers_of(os.path.abspath(program)) if program else None
    if chosen and solvers is None:
        message = f"BSEQ_MINIZINC names {quoted(chosen)}, which is no MiniZinc 2.6 or later"
        raise InputError(message, 'set it to the program\'s path, or to "embedded"')
    return solvers or ()


@cache
def _solvers_of(program: str) -> tuple[MiniZincSolver, ...] | None:
    def ask(flag: str) -> str:
        none = subprocess.DEVNULL
        return subprocess.check_output(
            [program, flag], stdin=none, stderr=none, timeout=_SECONDS_TO_ANSWER
        ).decode(errors="replace")

    try:
        version = re.search(r"version (\d+)\.(\d+)", ask("--version"))
        if version is None or (int(version[1]), int(version[2])) < (2, 6):
            return None
        return tuple(
            MiniZincSolver(
                one["id"],
                one["version"],
                tuple(one.get("stdFlags", ())),
                tuple(one.get("tags", ())),
                program,
            )
            for one in json.loads(ask("--solvers-json"))
            # MiniZinc also lists solvers whose library is absent, and graphical ones.
            if one["version"] != "<unknown version>" and not one.get("isGUIApplication")
        )
    except (OSError, subprocess.SubprocessError, ValueError, KeyError, TypeError):
        return None
