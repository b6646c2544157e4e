"""`bseq fmt`, the TextMate grammar, completion and help."""

import json
import os
import re

import pytest
from support import EXAMPLES, ROOT, cli, write

import bseq
from bseq.cli.app import COMMANDS
from bseq.core.objective import TERMS
from bseq.formats.checking.fields import JOB_FIELDS
from bseq.formats.language.formatting import formatted

UNTIDY = """

# the line
CLASS  Time HOLDING 3 / 2 { JOB  Due TIME 6 Deadline 21   # rush
      job "a # b" time 6
 deadline 33}
class E{}


setup {Time,E}->*   time 1
setup cost { Time E
start 90 6 # dear
Time 0 30
E 100 0 }
Minimize 2 * Setup_Cost+earliness"""
TIDY = """\
# the line
class Time holding 3/2 {
  job Due time 6 deadline 21  # rush
  job "a # b" time 6
      deadline 33
}
class E {}

setup {Time, E} -> * time 1
setup cost {
         Time   E
  start    90   6  # dear
  Time      0  30
  E       100   0
}
minimize 2*setup_cost + earliness
"""


def test_fmt_keeps_comments_and_meaning_and_is_idempotent(folder):
    path = write("p.bseq", UNTIDY)
    assert "would reformat" in cli("fmt", "--check", path, code=1).stdout
    assert path.read_text() == UNTIDY
    cli("fmt", path)
    assert path.read_text() == TIDY == formatted(TIDY, "p")
    assert bseq.parse(TIDY) == bseq.parse(UNTIDY)
    assert cli("fmt", "--check", ".").stdout == ""


def test_fmt_leaves_a_faulty_file_alone(folder):
    path = write("p.bseq", "class  A {")
    assert "p.bseq:1:" in cli("fmt", path, code=2).stderr
    assert path.read_text() == "class  A {"


def test_the_examples_are_formatted():
    cli("fmt", "--check", EXAMPLES)


def test_the_textmate_grammar_knows_every_keyword():
    grammar = json.loads((ROOT / "grammar" / "bseq.tmLanguage.json").read_text())
    patterns = [re.compile(rule["match"]) for rule in grammar["patterns"]]
    keywords = set(re.findall(r'"(\w+)"i', (ROOT / "grammar" / "bseq.lark").read_text()))
    for word in {*keywords, *TERMS, *JOB_FIELDS, "holding", "start", "end"}:
        assert any(pattern.fullmatch(word.upper()) for pattern in patterns), word
    assert not any(pattern.search("deadline_red") for pattern in patterns)


@pytest.mark.parametrize("command", [*(command.__name__ for command in COMMANDS), "models"])
def test_help_has_an_example(command):
    assert re.search(rf"Examples?:\n +bseq {command}", cli(command, "--help").stdout)


@pytest.mark.parametrize(
    ("typed", "offered"), [("bseq ex", "explain"), ("bseq run p --backend ch", "chuffed")]
)
def test_shell_completion(typed, offered):
    asking = {
        "_BSEQ_COMPLETE": "complete_bash",
        "COMP_WORDS": typed,
        "COMP_CWORD": str(typed.count(" ")),
    }
    assert cli(env=os.environ | asking).stdout.split() == [offered]
