"""The wheel holds all that bseq reads, and works away from the checkout."""

import json
import os
import subprocess
import sys
from zipfile import ZipFile

from hatchling.builders.wheel import WheelBuilder
from support import PAPER, ROOT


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
