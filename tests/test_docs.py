"""The docs' examples run, and their lists are whole.

A block with a title is saved as that file. Each `$` line of a console block is run, and every
line below it must appear in its output, with `...` for any text.
"""

import re
import shlex
import shutil
import subprocess
from dataclasses import fields

import pytest
from support import COMMAND, EXAMPLES, ROOT, case, write

import bseq
from bseq.api.solving import Settings
from bseq.cli.app import COMMANDS
from bseq.core import limits
from bseq.core.objective import TERMS
from bseq.modelling.catalogue import HEADER_KEYS, built_in_models, find_model
from bseq.modelling.filters import FILTERS
from bseq.modelling.names import Names
from bseq.modelling.plant_view import Plant
from bseq.modelling.scaling import Scaled
from bseq.modelling.views import Charges, OneWay
from bseq.solving.solve import whole_task

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.M | re.S)


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text("utf-8")


def run_console(text):
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
        program, *arguments = shlex.split(command, comments=True)
        assert program == "bseq"
        done = subprocess.run(
            [*COMMAND, *arguments], capture_output=True, encoding="utf-8", timeout=200
        )
        shown = done.stdout + done.stderr
        assert done.returncode == 0 or expected.strip(), shown
        for line in expected.splitlines():
            assert re.search(".*".join(map(re.escape, line.split("..."))), shown), (
                f"{line}\n{shown}"
            )


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_examples_run_and_links_lead_somewhere(folder, path):
    text, names = path.read_text("utf-8"), {}
    shutil.copytree(EXAMPLES, "examples")
    for language, title, body in BLOCK.findall(text):
        if title:
            write(title, body)
        if language == "bseq":
            assert bseq.parse(body).jobs
        elif language == "console":
            run_console(body)
        elif language == "python":
            exec(body, names)
    for target in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (path.parent / target).exists(), target


def test_the_templates_page_lists_every_name_that_a_template_may_use():
    scaled = Scaled(whole_task(case("paper")))
    context = Names(scaled, find_model("dp-backward")).context()
    context |= Names(scaled, find_model("lines")).context()
    templates = "".join(path.read_text() for path in (ROOT / "models").rglob("*.j2"))
    names = {*context, *context["data"], *FILTERS, *HEADER_KEYS, "options", "prices"}
    names |= {field.name for kind in (OneWay, Charges, Plant) for field in fields(kind)}
    names |= set(re.findall(r"(?:%-? block |estimates\.|prices\.)(\w+)", templates))
    assert {name for name in names if not re.search(rf"[`.]{name}[`(]", page("templates"))} == set()


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("commands", [command.__name__ for command in COMMANDS]),
        ("language", TERMS),
        ("models", [model.name for model in built_in_models()]),
        ("python", [*bseq.__all__, *Settings.__annotations__]),
        ("limits", [f"{n:,}" for k, n in vars(limits).items() if k.isupper() and "BYTES" not in k]),
    ],
)
def test_a_reference_page_is_whole(name, words):
    assert [word for word in words if word not in page(name)] == []
