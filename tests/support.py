"""What several test files need."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import bseq
from bseq.formats.writing import problem_text
from bseq.study.generator import generate

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
EXAMPLES = ROOT / "examples"
PAPER = CASES / "paper.bseq"
DATA = ROOT.parent / "shared" / "data"
COMMAND = [sys.executable, "-m", "bseq"]

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public benchmarks are absent")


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
