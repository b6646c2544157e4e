"""What several test files need."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

import bseq
from bseq.core.features import FEATURES
from bseq.formats.language.writing import problem_text
from bseq.study.generator import generate

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
EXAMPLES = ROOT / "examples"
PAPER = CASES / "paper.bseq"
DATA = ROOT.parent / "shared" / "data"
COMMAND = [sys.executable, "-m", "bseq"]
# BSEQ_SAMPLES=10 tries ten times as many problems.
FACTOR = int(os.environ.get("BSEQ_SAMPLES", 1))
PLANT_FEATURES = ("lines", "crew", "clean", "under_way")
ONE_LINE_FEATURES = tuple(name for name in FEATURES if name not in PLANT_FEATURES)
EARLY_FOUR = 'constraint completion[{{ job("4") }}] <= {{ time(30) }};'

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public benchmarks are absent")


class Link:
    """A solver's line to bseq, in this process."""

    def __init__(self, best=None):
        self.best, self.events = best, []

    def send(self, event):
        self.events.append(event)


def cli(*args, code=0, **options):
    done = subprocess.run(
        [*COMMAND, *map(str, args)], capture_output=True, encoding="utf-8", timeout=200, **options
    )
    assert "Traceback" not in done.stderr
    assert done.returncode == code, done.stdout + done.stderr
    return done


def cli_json(*args, code=0, **options):
    return json.loads(cli(*args, "--json", code=code, **options).stdout)


def case(name):
    return bseq.load(CASES / f"{name}.bseq")


def write(path, content):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def generated(path, classes, jobs, load="H"):
    return write(path, problem_text(generate(classes, jobs, "A3", load, seed=1)))


def faults_of(text, folder="."):
    with pytest.raises(bseq.InputError) as caught:
        bseq.parse(text, folder)
    return caught.value.faults


def wait_for(condition):
    for _ in range(1200):
        if answer := condition():
            return answer
        time.sleep(0.05)
    pytest.fail("it never happened")


def variant(extra, parent="conceptual.mzn.j2", path="mine.mzn.j2"):
    return write(
        path, f'{{% extends "{parent}" %}}\n{{% block extra %}}\n{extra}\n{{% endblock %}}\n'
    )
