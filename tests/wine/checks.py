"""What a planner on Windows does, through the installed bseq.exe. run.py runs these under Wine."""

import json
import locale
import re
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from subprocess import CREATE_NO_WINDOW, DEVNULL, PIPE

import openpyxl
import psutil
import pytest

BSEQ = Path(sys.executable).with_name("bseq.exe")
HOME = Path(sys.prefix).parent
PAPER = Path(__file__).parents[2] / "examples" / "paper.bseq"
FOREIGN = 'class "Weiß" { job "Łódź" time 2 deadline 9 }  class "黒" { job "ñ" time 3 deadline 9 }\nsetup * -> * time 1 cost 5\n'
# It reaches every process on the console, as the key does.
PRESS_CTRL_C = """import ctypes, sys
kernel = ctypes.WinDLL("kernel32")
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1]))
kernel.SetConsoleCtrlHandler(None, True)
assert kernel.GenerateConsoleCtrlEvent(0, 0)
"""


def start(*args, **options):
    """On a console of its own, so that a key meant for it reaches nothing else."""
    streams = {"stdin": DEVNULL, "stdout": PIPE, "stderr": PIPE} | options
    command = [BSEQ, *map(str, args)]
    return subprocess.Popen(command, creationflags=CREATE_NO_WINDOW, encoding="utf-8", **streams)


def finish(process, code=0):
    out, err = process.communicate(timeout=600)
    assert process.returncode == code, f"{out}\n{err}"
    return out, err


def bseq(*args, code=0):
    return finish(start(*args), code)


def answer(*args, code=0):
    return json.loads(bseq(*args, "--json", code=code)[0])


def wait_for(condition, seconds=120):
    end = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.1)
    return result


def family(process):
    """Each process under it, with its command line. The consoles' hosts are Windows' own."""
    members = {}
    for member in psutil.Process(process.pid).children(recursive=True):
        with suppress(psutil.Error, OSError):
            members[member] = " ".join(member.cmdline())
    return {member: line for member, line in members.items() if "conhost" not in line}


def busy(process, word):
    """Its family, once a process with this word has had a few seconds to get to work."""
    wait_for(lambda: any(word in line for line in family(process).values()))
    time.sleep(4)
    return family(process)


def press_ctrl_c(process):
    subprocess.run([sys.executable, "-c", PRESS_CTRL_C, str(process.pid)], check=True)


def none_is_left(members):
    wait_for(lambda: not any(member.is_running() for member in members), 10)


@pytest.fixture(scope="session")
def compiled():
    bseq("doctor", "--install")


@pytest.fixture(autouse=True)
def folder(request, monkeypatch):
    path = HOME / "Pläne der Woche" / re.sub(r"\W", "_", request.node.name)
    shutil.rmtree(path, ignore_errors=True)
    path.mkdir(parents=True)
    monkeypatch.chdir(path)
    monkeypatch.setenv("TMPDIR", str(HOME / "temp"))
    yield path
    # A check that fails must not slow the next.
    for left in psutil.Process().children():
        with suppress(psutil.Error):
            left.kill()


@pytest.fixture
def hard():
    """Nothing proves it in minutes."""
    size = ["--classes", 20, "--jobs", 160]
    bseq("generate", *size, "--structure", "A3", "--load", "L", "-o", "hard.bseq")
    return "hard.bseq"


@pytest.mark.parametrize("backend", ["gecode", "chuffed", "coin-bc", "highs", "cp-sat", "didp"])
def test_the_paper(backend):
    result = answer("run", PAPER, "--backend", backend)
    assert (result["status"], result["objective"], result["backend"]) == ("optimal", 332, backend)


@pytest.mark.parametrize("backend", ["gecode", "cp-sat"])
def test_a_typo_in_a_model_is_located(backend):
    model = "{% extends \"conceptual.mzn.j2\" %}\n{% block extra %}\nconstraint 'größe_ÁÍ' > 1;\n{% endblock %}\n"
    Path("mine.mzn.j2").write_text(model, "utf-8")
    _, err = bseq("run", PAPER, "--model", "mine.mzn.j2", "--backend", backend, code=2)
    assert "mine.mzn.j2:3" in err
    assert "größe_ÁÍ" in err.splitlines()[0]


@pytest.mark.parametrize("backend", ["gecode", "cp-sat"])
def test_one_node_serves_many_small_solves_and_then_goes(backend):
    problems = 4 * psutil.cpu_count()
    process = start("models", "test", "conceptual", "--backend", backend, "--problems", problems)
    nodes = set()
    while process.poll() is None:
        with suppress(psutil.Error):
            nodes |= {one for one, line in family(process).items() if "launcher.cjs" in line}
        time.sleep(0.2)
    assert f"agrees with the exhaustive search on {problems} problems" in finish(process, 0)[0]
    assert 0 < len(nodes) < problems
    none_is_left(nodes)


def test_a_plant_workbook_to_a_plan(compiled):
    bseq("init", "--example", "plant")
    outputs = ["-o", "plan.xlsx", "-o", "plan.html"]
    out, err = bseq("run", "plant.bseq", "--work-limit", 2, "--json", *outputs)
    result = json.loads(out)
    assert ("anneal" in result["model"], "failed" in err) == (True, False), result["model"] + err
    assert 0 < result["bounds"][1] <= result["objectives"][1]
    assert openpyxl.load_workbook("plan.xlsx")["Schedule"].max_row > len(result["schedule"])
    assert "<svg" in Path("plan.html").read_text("utf-8")
    assert answer("verify", "plant.bseq", "plan.xlsx")["objective"] == result["objective"]


def test_a_replan_keeps_what_has_begun(compiled):
    bseq("init", "--example", "plant")
    monday = answer("run", "plant.bseq", "--work-limit", 1, "-o", "Montag früh.xlsx")
    when = ["--now", "2027-03-02 10:00", "--freeze", "4h", "--work-limit", 1]
    tuesday = answer("replan", "plant.bseq", "--from", "Montag früh.xlsx", *when, "-o", "new.xlsx")

    def runs(entries):
        return {(entry["job"], entry["line"], entry["start"]) for entry in entries}

    # The calendar starts 32 hours before the freeze ends.
    begun = runs(entry for entry in monday["schedule"] if entry["start"] < 32)
    kept = runs(entry for entry in tuesday["schedule"] if entry["kept"])
    assert set() < begun <= kept < runs(tuesday["schedule"])
    assert answer("verify", "plant.bseq", "new.xlsx")["valid"]


@pytest.mark.parametrize(("backend", "word"), [("auto", "didppy"), ("chuffed", "node.exe")])
def test_a_time_limit(compiled, hard, backend, word):
    began = time.monotonic()
    process = start("run", hard, "--backend", backend, "-t", 30, "--json")
    members = busy(process, word)
    ending = json.loads(process.communicate(timeout=60)[0])["status"], process.returncode
    assert ending == ("feasible", 0) or (backend, ending) == ("chuffed", ("unknown", 4))
    assert 25 < time.monotonic() - began < 35
    none_is_left(members)


def test_a_time_limit_while_reading():
    jobs = "".join(f"job j{number} time 1 deadline 99999\n" for number in range(10_000))
    Path("long.bseq").write_text(f"class A {{\n{jobs}}}\n" + "downtime 1 to 2\n" * 500_000)
    assert "while the problem was being read" in bseq("run", "long.bseq", "-t", 0.1, code=4)[1]


def test_a_memory_limit(hard):
    _, err = bseq("run", hard, "--model", "dp-backward", "--memory", 64, "-t", 60)
    assert "more than 64 MiB" in err


def test_a_prover_gives_way_to_the_search(compiled, hard):
    process = start("run", hard, "-t", 60)

    def lowered():
        """The first prover's python.exe and its interpreter. A second one waits for the prices."""
        with suppress(psutil.Error, OSError):
            provers = [one for one, line in family(process).items() if "didppy" in line]
            low = [one for one in provers if one.nice() == psutil.BELOW_NORMAL_PRIORITY_CLASS]
            return any(one.parent() in low for one in low)

    wait_for(lowered, 50)


def test_an_interrupt_keeps_the_best_schedule(compiled, hard):
    process = start("run", hard, "-t", 0, "-o", "kept.json", "--json")
    members = busy(process, "annealing")
    press_ctrl_c(process)
    out, err = finish(process, 130)
    assert (json.loads(out)["status"], "warning" in err) == ("feasible", False), err
    assert Path("kept.json").read_text("utf-8") == out
    none_is_left(members)


def test_an_interrupt_ends_a_comparison_at_once(hard):
    process = start("compare", hard, "--backend", "didp", "-t", 500)
    members = busy(process, "didppy")
    press_ctrl_c(process)
    assert process.wait(30) == 130
    none_is_left(members)


@pytest.mark.parametrize(("backend", "word"), [("didp", "didppy"), ("coin-bc", "node.exe")])
def test_a_killed_parent_leaves_no_process(hard, backend, word):
    process = start("run", hard, "--backend", backend, "-t", 0)
    members = busy(process, word)
    # Not bseq.exe, nor the virtual environment's python.exe, but the interpreter that they start.
    launchers = [one for one, line in family(process).items() if "bseq.exe" in line]
    [parent] = (one for one in launchers if not set(one.children()) & set(launchers))
    parent.kill()
    none_is_left(members)


def test_redirected_output_is_utf8():
    assert locale.getencoding() == "cp1252"
    Path("foreign.bseq").write_text(FOREIGN, "utf-8")
    with open("converted.bseq", "wb") as file:
        finish(start("convert", "foreign.bseq", stdout=file))
    bseq("fmt", "--check", "converted.bseq")
    assert {entry["job"] for entry in answer("run", "converted.bseq")["schedule"]} == {"Łódź", "ñ"}
    assert "黒" in bseq("run", "converted.bseq")[0]


def test_a_closed_pipe_is_no_error():
    process = start("run", PAPER, "-o", "plan.json")
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == ("", 0)
    assert json.loads(Path("plan.json").read_bytes())["objective"] == 332


@pytest.mark.parametrize("backend", ["auto", "gecode", "cp-sat"])
def test_paths_with_spaces_and_accents(folder, backend):
    problem, plan = folder / "Łódź été" / "línea 1.bseq", folder / "plan für 黒.csv"
    problem.parent.mkdir()
    out, _ = bseq("init", problem, "--workbook")
    assert f'next: bseq run "{problem}"' in out
    result = answer("run", problem, "--backend", backend, "-o", plan)
    assert result["status"] == "optimal"
    assert answer("verify", problem, plan)["objective"] == result["objective"]


def test_a_locked_output_is_told_before_the_solve(hard):
    Path("plan.xlsx").write_text("old")
    with open("plan.xlsx", "rb"):
        _, err = bseq("run", hard, "-t", 0, "-o", "plan.xlsx", code=2)
    assert '"plan.xlsx" is open in another program' in err


def test_an_output_locked_during_the_solve_is_saved_beside(hard):
    Path("plan.json").write_text("old")
    process = start("run", hard, "-t", 15, "-o", "plan.json", "--json")
    wait_for(lambda: "backends.child" in str(family(process).values()))
    with open("plan.json", "rb"):
        out, err = finish(process, 1)
    assert 'saved as "plan-2.json"' in err
    saved = {path.name: path.read_text("utf-8") for path in Path().glob("*plan*")}
    assert saved == {"plan.json": "old", "plan-2.json": out}
