"""What Linux can show of Windows and macOS. wine/checks.py shows more of Windows."""

import errno
import json
import os
import subprocess
import sys
from pathlib import Path
from queue import SimpleQueue

import psutil
import pytest
from support import PAPER, cli, wait_for, write

import bseq
from bseq.backends.process import SolverProcess
from bseq.formats.files import saving

ANOTHER_CODE_PAGE = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
AS_ON_A_MAC = """
import os, sys
from bseq.system import Family
import subprocess
sys.platform = "darwin"
family = Family(["sleep", "600"], os.environ, spawns=False)
print(family.head.pid, flush=True)
input()
family.kill()
print(flush=True)
input()
"""


def test_redirected_output_is_utf8_whatever_the_code_page(folder):
    write("p.bseq", 'class "Weiß" { job "Łódź" time 2 deadline 9 }')
    printed = cli("convert", "p.bseq", env=os.environ | ANOTHER_CODE_PAGE).stdout
    assert [job.name for job in bseq.parse(printed).jobs] == ["Łódź"]


@pytest.fixture
def refusals(monkeypatch):
    """Replacing plan.json fails as on Windows, once for each entry."""
    left, replace = [], Path.replace

    def refusing(source, target):
        if target.name == "plan.json" and left:
            raise OSError(left.pop(), "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)
    return left


def test_a_locked_output_is_told_before_the_work(folder, monkeypatch):
    monkeypatch.setattr(saving, "is_locked", lambda path: path.name == "plan.json")
    saving.check_output(write("other.json", "old"))
    with pytest.raises(bseq.InputError, match="is open in another program"):
        saving.check_output(write("plan.json", "old"))


@pytest.mark.parametrize("refusal", [errno.EACCES, errno.EBUSY])
def test_an_output_locked_after_the_work_is_saved_beside(folder, refusals, refusal):
    write("plan.json", "old")
    write("plan-2.json", "older")
    refusals += [refusal] * 99
    with pytest.raises(bseq.BseqError, match=r'saved as "plan-3\.json"'):
        bseq.solve(bseq.load(PAPER)).save("plan.json")
    saved = {path.name: path.read_text() for path in folder.iterdir()}
    assert json.loads(saved.pop("plan-3.json"))["objective"] == 332
    assert saved == {"plan.json": "old", "plan-2.json": "older"}


def test_a_lock_of_a_moment_is_waited_for(folder, refusals):
    refusals += [errno.EACCES] * 2
    saving.save(write("plan.json", "old"), "new")
    assert {path.name: path.read_text() for path in folder.iterdir()} == {"plan.json": "new"}


def test_a_solver_leaves_its_stdin_free_for_libraries():
    process, heard = SolverProcess(), SimpleQueue()
    process.begin(_send_whether_stdin_is_null, None, heard.put)
    try:
        assert heard.get(timeout=100) is True
    finally:
        process.end()


def _send_whether_stdin_is_null(link):
    link.send(os.path.samestat(os.fstat(0), os.stat(os.devnull)))


def _is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("killed", [True, False])
def test_on_a_mac_a_watchdog_ends_the_solver_and_itself(killed):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", AS_ON_A_MAC], bufsize=0, **pipes) as parent:
        solver = int(parent.stdout.readline())
        children = [child.pid for child in psutil.Process(parent.pid).children()]
        assert (solver in children, len(children)) == (True, 2)
        if killed:
            parent.kill()
        else:
            parent.stdin.write(b"\n")
            parent.stdout.readline()
        wait_for(lambda: all(map(_is_gone, children)))
        parent.kill()
