"""Results as JSON, tables, pictures and a page."""

import csv
import json
import os
import re
import shutil
import subprocess
from datetime import datetime
from html import unescape
from xml.etree import ElementTree

import pytest
from openpyxl import load_workbook
from support import CASES, EXAMPLES, PAPER, cli, cli_json, write

import bseq
from bseq.study.generator import generate

NAMES = [
    "=1+1",
    "<script>document.title='x'</script>",
    "[bold]red[/]",
    "\x1b[31m",
    "$x^$ & {{ 1 }}",
]
# Zooms in, hovers over the first job, and leaves what it saw in the page.
PROBE = """<script>
const labels = () => document.querySelectorAll("#gantt .label:not([display=none])").length;
const before = labels();
[...document.querySelectorAll("#zooms button")].pop()?.click();
const bar = document.querySelector("#gantt .job");
bar.dispatchEvent(new PointerEvent("pointermove", {bubbles: true}));
document.body.textContent = JSON.stringify({
  title: document.title, tip: document.getElementById("tip").textContent, before, after: labels(),
  rows: document.querySelectorAll("#dispatch tbody tr").length,
  width: bar.getBoundingClientRect().width, text: document.body.innerText,
});
</script>"""


def awkward_names():
    builder = bseq.ProblemBuilder("</title><b>")
    for deadline, name in enumerate(NAMES, 1):
        builder.add_class(name, holding=1).add_job(name, name, 1, deadline)
    return builder


def in_chromium(page):
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        assert not os.environ.get("CI"), "CI must test the page in a browser"
        pytest.skip("Chromium is not installed")
    probed = write(page.with_name("probed.html"), page.read_text("utf-8") + PROBE)
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
    flags += [f"--user-data-dir={page.parent / 'profile'}", "--dump-dom", probed.as_uri()]
    dom = subprocess.run([program, *flags], capture_output=True, text=True, timeout=120).stdout
    return json.loads(unescape(re.search(r"<body>(.*)</body>", dom, re.S)[1]))


def test_json_follows_the_contract():
    answer = cli_json("run", PAPER)
    expected = {"format": 1, "status": "optimal", "objective": 332, "bound": 332, "rejected": []}
    assert answer.items() >= (expected | {"terms": {"setup_cost": 180, "earliness": 152}}).items()
    assert answer["schedule"][0] == {
        "job": "3", "class": "E", "setup_start": 3, "setup_time": 2, "setup_cost": 60, "start": 5, "end": 8,
    }  # fmt: skip
    assert {"model", "backend", "seconds"} <= answer.keys()


def test_json_of_other_kinds_of_answer():
    satisfied = cli_json("run", PAPER, "--case", "IV")
    assert (satisfied["status"], satisfied["objective"], satisfied["bound"]) == (
        "feasible",
        None,
        None,
    )
    ranked = cli_json("run", PAPER, "--objective", "setup_cost then earliness")
    assert (ranked["objective"], ranked["objectives"], ranked["bound"]) == (120, [120, 234], 120)
    assert cli_json("run", CASES / "overbooked.bseq", code=3)["schedule"] == []
    none = cli_json("run", CASES / "overbooked.bseq", "--all", code=3)
    assert (none["solutions"], none["complete"]) == ([], True)
    listed = cli_json("run", PAPER, "--all", "--limit", 2)
    assert ([one["objective"] for one in listed["solutions"]], listed["complete"]) == (
        [332, 354],
        False,
    )


def test_every_format_in_one_run(folder):
    names = [f"plan.{suffix}" for suffix in ("json", "csv", "xlsx", "svg", "png", "html")]
    shown = cli("run", EXAMPLES / "bakery.bseq", *(f"-o{name}" for name in names)).stdout
    assert sorted(path.name for path in folder.iterdir()) == sorted(names)
    assert "2027-03-04 03:10" in shown
    assert (
        json.loads((folder / "plan.json").read_text())["schedule"][0]["start_at"]
        == "2027-03-04T03:10:00"
    )
    assert load_workbook("plan.xlsx")["Schedule"]["F2"].value == datetime(2027, 3, 4, 3, 10)
    assert (folder / "plan.png").read_bytes().startswith(b"\x89PNG")
    kinds = {element.get("class") for element in ElementTree.parse("plan.svg").iter()}
    assert {"job", "setup", "down", "idle", "deadline", "due"} <= kinds
    assert not re.search(r"https?:|src=|href=|@import", (folder / "plan.html").read_text("utf-8"))


def test_the_front_is_plotted(folder):
    cli("pareto", PAPER, "-o", "front.svg", "-o", "front.csv")
    assert "(180, 152)" in (folder / "front.svg").read_text()
    assert "332,180,152,3 1 2 4" in (folder / "front.csv").read_text()


def test_names_stay_text(folder):
    write("p.bseq", awkward_names().text())
    shown = cli("run", "p.bseq", "-o", "p.csv", "-o", "p.xlsx", "-o", "p.svg", "-o", "p.png").stdout
    for text in (shown, cli("check", "p.bseq").stdout):
        assert "[bold]red[/]" in text
        assert "\x1b" not in text
    cell = load_workbook("p.xlsx")["Schedule"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    with open("p.csv", newline="") as file:
        assert next(csv.DictReader(file))["job"] == "'=1+1"
    assert NAMES[1] in "".join(ElementTree.parse("p.svg").getroot().itertext())


def test_the_page_shows_names_as_text_and_details_on_hover(folder):
    bseq.solve(awkward_names().build()).save("p.html")
    seen = in_chromium(folder / "p.html")
    assert (seen["title"], seen["rows"]) == ("</title><b>", 5)
    assert seen["tip"] == "job =1+1, class =1+1\n0 to 1\ndeadline 1"
    for words in (NAMES[1], NAMES[4], "bound", "gap", "Cost by term", "stock"):
        assert words in seen["text"]


def test_a_page_of_a_thousand_jobs_is_readable_by_zooming(folder):
    bseq.solve(generate(20, 1000), case="IV").save("p.html")
    seen = in_chromium(folder / "p.html")
    assert seen["rows"] == 1000
    assert seen["before"] == 0 < 200 < seen["after"]
    assert seen["width"] > 8


def test_a_bad_output_fails_before_the_solve_and_no_input_is_overwritten(folder):
    for name in ("order-acceptance.bseq", "orders.csv"):
        shutil.copy(EXAMPLES / name, name)
    os.symlink("orders.csv", "link.csv")
    for output, words in [
        ("no/such.json", "cannot write"),
        ("plan.doc", "no known format"),
        ("orders.csv", "an input"),
        ("link.csv", "an input"),
    ]:
        done = cli("run", "order-acceptance.bseq", "-o", output, code=2)
        assert (words in done.stderr, done.stdout) == (True, "")
    for command in ("emit", "convert"):
        assert (
            "an input"
            in cli(command, "order-acceptance.bseq", "-o", "order-acceptance.bseq", code=2).stderr
        )
    assert (folder / "orders.csv").read_bytes() == (EXAMPLES / "orders.csv").read_bytes()


def test_check_shows_each_setup_with_its_line():
    lines = cli("check", PAPER).stdout.splitlines()
    line = 1 + PAPER.read_text().splitlines().index("setup E -> D time 3 cost 90")
    assert any(re.fullmatch(rf"E +90 \[{line}\] +0", text) for text in lines)


@pytest.mark.parametrize("flags", [[], ["--workbook"]])
def test_init_writes_a_problem_that_solves_and_never_overwrites(folder, flags):
    cli("init", "my week.bseq", *flags)
    assert cli("check", "my week.bseq").stderr == ""
    answer = cli_json("run", "my week.bseq", "--strict")
    assert (answer["status"], answer["objective"]) == ("optimal", 0)
    problem = bseq.load("my week.bseq")
    assert problem.free_order
    assert problem.day_ends
    assert all(job.due and job.quantity for job in problem.jobs)
    assert "already exists" in cli("init", "my week.bseq", *flags, code=2).stderr


def test_a_terminal_that_knows_only_ascii():
    assert "####" in cli("run", PAPER, env=os.environ | {"PYTHONIOENCODING": "ascii"}).stdout
