"""What the commands say beside a schedule: warnings, open levels, repairs, what was understood."""

import json
import re
from dataclasses import replace
from fractions import Fraction

import pytest
from openpyxl import Workbook
from support import CASES, PAPER, cli, cli_json, write

import bseq
from bseq.cli.options import schedule_columns
from bseq.report.documents import review_document
from bseq.report.explanations import explanation_document, explanation_text
from bseq.report.summary import summary_document, summary_text
from bseq.report.verdicts import headline, progress_text, review_lines

DOUBTFUL = "class A { job a time 2 due 2 }\nminimize makespan  # caf\xe9\n".encode("cp1252")
CROSSED = "class W { job rush time 2 due 2 tardiness 100  job stock time 2 deadline 100 }\nminimize tardiness"
RANKED = "late_jobs then setup_cost"
SHIFTS = "calendar starts 2027-03-05 06:00\ndowntime 14:00 to 06:00 daily\nminimize makespan\n"


@pytest.mark.parametrize(
    "command", [["run"], ["run", "--all"], ["pareto"], ["check"], ["explain"], ["verify", "a"]]
)
def test_a_warning_is_told_once_is_in_the_json_and_fails_strict(folder, command):
    name, *rest = command
    write("p.bseq", DOUBTFUL)
    done = cli(name, "p.bseq", *rest, "--json")
    assert done.stderr.count("not UTF-8") == done.stdout.count("not UTF-8") == 1
    warning = json.loads(done.stdout)["warnings"][0]
    assert (warning["file"], warning["line"]) == ("p.bseq", 2)
    assert "save it as UTF-8" in warning["remedy"]
    strict = cli(name, "p.bseq", *rest, "--strict", code=2)
    assert ("error: the file is not UTF-8" in strict.stderr, strict.stdout) == (True, "")


@pytest.mark.parametrize("command", ["emit", "convert", "fmt", "compare"])
def test_strict_holds_wherever_a_problem_is_read(folder, command):
    path = write("p.bseq", DOUBTFUL)
    assert "not UTF-8" in cli(command, path, "--strict", code=2).stderr
    assert ([*folder.iterdir()], path.read_bytes()) == ([folder / path], DOUBTFUL)


def test_a_warning_of_the_solve_fails_strict_and_nothing_is_written(folder):
    write("p.bseq", CROSSED)
    done = cli("run", "p.bseq", "--strict", "-o", "plan.json", code=2)
    assert ("the cost is 0, not 200" in done.stderr, done.stdout) == (True, "")
    assert not (folder / "plan.json").exists()
    assert "which is due sooner" in cli("check", "p.bseq", "--strict", code=2).stderr
    write("p.bseq", f"{CROSSED}\norder by date")
    assert "warnings" not in cli_json("run", "p.bseq", "--strict")


def test_the_gap_is_that_of_the_first_open_level():
    best = bseq.solve(bseq.load(PAPER), objective=RANKED)
    assert best.to_dict().items() >= {"bounds": [0, 120], "gap_level": 2, "gap": 0}.items()
    early = replace(best, status="feasible", later_bounds=(90,))
    assert (
        headline(early) == "feasible: cost 0 then 120, bound 90, gap 25.0% at level 2 (setup_cost)"
    )
    assert early.to_dict().items() >= {"bound": 0, "bounds": [0, 90], "gap": 0.25}.items()
    assert "no bound at level 2" in headline(replace(early, later_bounds=()))
    assert "gap under 0.1%" in headline(replace(early, later_bounds=(Fraction("119.99"),)))
    line = progress_text(bseq.Progress(1, 0, 0, 0.25), best.problem.objective)
    assert "gap 25.0% at level 2 (setup_cost)" in line
    assert {"bounds", "gap_level"}.isdisjoint(bseq.solve(bseq.load(PAPER)).to_dict())


def test_the_saving_is_that_of_the_first_level_that_differs():
    review = bseq.verify(bseq.load(PAPER), "3,1,2,4", compare=True, objective=RANKED)
    assert review_lines(review)[-1] == "optimising saves 60 (33.3%) at level 2 (setup_cost)"
    assert review_document(review).items() >= {"saving": 60, "saving_level": 2}.items()


def test_explain_gives_its_repairs_first():
    text = explanation_text(bseq.explain(bseq.load(CASES / "overbooked.bseq")))
    assert text.index("Extend deadlines") < text.index("These cannot all hold")


def test_the_line_that_explain_offers_mends_the_problem():
    line = 'class A { job a time 7h  job "b 1" time 10h  job c time 13h }'
    explanation = bseq.explain(bseq.parse(SHIFTS + line))
    repair = explanation_document(explanation)["repairs"][0]
    assert (repair["kind"], sorted(repair["jobs"])) == ("make_pausable", ["b 1", "c"])
    mended = re.search(r":4: (class A .*)", explanation_text(explanation))[1]
    assert mended.count("pausable") == 2
    assert bseq.solve(bseq.parse(SHIFTS + mended)).status == "optimal"


def test_check_shows_the_first_downtimes_as_dates():
    problem = bseq.parse(f"{SHIFTS}downtime weekends\nclass A {{ job a time 1 }}")
    text = summary_text(problem, [], verbose=False)
    assert re.search(r"\[2\] +Fri 2027-03-05 14:00  Sat 2027-03-06 06:00  16h", text)
    assert re.search(r"\[4\] +Sat 2027-03-06 00:00", text)
    assert "times are hours from Fri 2027-03-05 06:00; rates are per hour" in text
    assert summary_document(problem, [])["downtime"][0]["start_at"] == "2027-03-05T14:00:00"


def test_check_says_which_order_holds():
    text = summary_text(bseq.parse(CROSSED), [], verbose=False)
    for words in ("may cost something in W", '"order free"', '"order by date"'):
        assert words in text
    assert "may cost" not in summary_text(bseq.parse(f"{CROSSED} order free"), [], verbose=False)


def test_columns_are_parted_only_before_a_field():
    given = ['job="Order no",start=Begin, planned', "end = Finish"]
    wanted = {"job": "Order no", "start": "Begin, planned", "end": "Finish", "sheet": "Mon"}
    assert schedule_columns(given, "Mon") == wanted
    for faulty in ("Order no", "job=", "job=a,job=b"):
        with pytest.raises(bseq.InputError):
            schedule_columns([faulty], None)


def test_check_shows_the_columns_and_run_tells_what_was_left_out(folder):
    write("o.csv", "Order,class,Run time (min),Customer\na,A,45,Mill\nb,A,30,Dairy\nTotal,,75,\n")
    write(
        "p.bseq",
        f'{SHIFTS}precision 5min jobs from "o.csv" columns job = Order, time = "Run time (min)"',
    )
    done = cli("check", "p.bseq", "--strict")
    for pattern in (
        r"time +Run time \(min\); minutes",
        "not used +Customer",
        "note .*Total",
        "rounded to 5min",
    ):
        assert re.search(pattern, done.stdout)
    answer = cli_json("check", "p.bseq")
    assert (answer["tables"][0]["unused"], answer["precision"]) == (["Customer"], 1 / 12)
    for command in (["run", "p.bseq"], ["verify", "p.bseq", "a,b"]):
        [line] = cli(*command, "--strict").stderr.splitlines()
        assert re.fullmatch("o.csv: note: .*Total.*", line)


def test_verify_and_a_warm_start_take_the_planners_columns_and_sheet(folder):
    book = Workbook()
    for title, names in (("Mon", "3124"), ("Tue", "1234")):
        sheet = book.create_sheet(title)
        for row in (["Ticket", "Shift"], *([name, "early"] for name in names)):
            sheet.append(row)
    book.save("plan.xlsx")
    flags = ["plan.xlsx", "--sheet", "Tue", "--columns", "job=Ticket"]
    assert cli_json("verify", PAPER, *flags)["objective"] == 354
    assert cli_json("run", PAPER, "--start-from", *flags)["objective"] == 332
    assert "for --start-from" in cli("run", PAPER, *flags[1:], code=2).stderr
