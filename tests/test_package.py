"""The wheel holds all that bseq reads, and works away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
from zipfile import ZipFile

import pytest
from hatchling.builders.wheel import WheelBuilder
from support import PAPER, ROOT, cli, variant, write


def test_the_wheel_solves_from_another_folder(folder):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    ZipFile(wheel).extractall("site")
    script = "import bseq, bseq.cli; assert 'site/bseq/' in bseq.__file__; bseq.cli.main()"
    for backend in ("auto", "cp-sat"):
        command = [
            sys.executable,
            "-c",
            script,
            "run",
            PAPER,
            "-b",
            backend,
            "--json",
            "-o",
            "p.html",
        ]
        printed = subprocess.check_output(
            command, env=os.environ | {"PYTHONPATH": str(folder / "site")}
        )
        assert json.loads(printed)["objective"] == 332


@pytest.mark.parametrize("editable", [True, False])
def test_a_variant_in_a_checkouts_models_folder_is_the_users_own(folder, editable):
    shutil.copytree(ROOT / "models", "models")
    if editable:
        shutil.copytree(ROOT / "grammar", "grammar")
        shutil.copytree(ROOT / "src", "src")
    installed = {"env": os.environ | {"PYTHONPATH": str(folder / "src")}}
    write("p.bseq", PAPER.read_text())
    rule = 'constraint completion[{{ job("4") }}] <= {{ time(30) }};'
    variant(rule, path="models/mine.mzn.j2")
    done = cli("run", "p.bseq", "-m", "mine", "-v", **installed)
    assert "optimal: cost 366" in done.stdout
    assert "mine on gecode: trying for a proof" in done.stderr
    write("models/typo.mzn.j2", '{% extends "conceptual.mzn.j2" %}{% block etxra %}{% endblock %}')
    assert "etxra" in cli("run", "p.bseq", "-m", "typo", code=2, **installed).stderr
