"""`bseq lsp`, as an editor meets it."""

import json
import random
import re
import subprocess
import sys

import pytest
from lsp_client import CURSOR, Editor
from lsprotocol.types import DiagnosticSeverity as Severity
from openpyxl import Workbook
from support import EXAMPLES, ROOT, cli, faults_of, write

import bseq
from bseq.core.objective import TERM_NAMES
from bseq.editor.recovery import mended
from bseq.formats.checking.fields import CLASS_FIELDS, JOB_FIELDS
from bseq.formats.language.syntax_errors import statement_words

PLANT = """\
line nörd
line "🏭 süd" {
  setup Weiß -> 𠮷田 time 7
}
class Weiß with shade = 1 { job "🍺 1" time 2  job b quantity 4 rate 1 lot 2 }
class 𠮷田 with shade = 9 {
  job 急 time 3 on nörd
}
class "dark red" with shade = 5
setup * -> * time 1 cost 30
setup * -> * where to.shade < from.shade cost 90
minimize makespan
"""
CLASSES, LINES = {"Weiß", "𠮷田", "dark red"}, {"nörd", "🏭 süd"}
JOBS = {"🍺 1", "b", "急"}


@pytest.fixture(scope="module")
def editor():
    """It names no encoding, and so has UTF-16."""
    editor = Editor()
    assert editor.encoding == "utf-16"
    yield editor
    assert editor.quit() == 0


@pytest.fixture
def opened(editor, tmp_path):
    """The file is never saved, and its folder is not the server's."""
    yield lambda text: editor.open(text, tmp_path / "plän 1.bseq")
    editor.close()


def pointing(text, marked):
    assert marked.replace(CURSOR, "") in text
    return text.replace(marked.replace(CURSOR, ""), marked, 1)


def hovered(editor):
    return [" ".join(line.split()) for line in editor.hover().contents.value.splitlines()]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
def test_positions_are_in_the_editors_units(tmp_path, encoding):
    editor = Editor(encoding, ["--stdio"], "markdown")
    assert editor.encoding == encoding
    for mark, end in [("", "\n"), ("\ufeff", "\r\n"), ("", "\r")]:
        text = f'{mark}class "🍺" {{ job "😀\u2028é" time 1 }} class 𠮷田 {{ job 2 time 1 }}{end}'
        text += f'# \f\x85{end}setup * -> * time 1{end}setup "🍺" -> 𠮷‸由 time 4{end}'
        editor.open(text, tmp_path / "a.bseq")
        [fault] = editor.faults()
        assert (editor.under(fault.range), fault.range.start.line) == ("𠮷由", 3)
        assert editor.applied(editor.completions()["𠮷田"].text_edit).endswith(
            f"> 𠮷田由 time 4{end}"
        )

        editor.replace("由", "田")
        assert editor.faults() == []
        target = editor.definition()
        assert (editor.under(target.range), target.range.start.line) == ("𠮷田", 0)
        hover = editor.hover()
        assert editor.under(hover.range) == "𠮷田"
        assert hover.contents.value.startswith('```text\n"🍺" -> 𠮷田  time 4 [4]  cost 0\n')

        cli("fmt", path := write(tmp_path / "b.bseq", editor.text))
        assert editor.formatted() == path.read_text("utf-8").replace("\n", "\r\n" if mark else "\n")
    assert editor.quit() == 0


def test_any_edits_leave_the_server_with_the_editors_text(opened):
    dice, editor = random.Random(1), opened("")
    for _ in range(400):
        places = [
            at for at in range(len(editor.text) + 1) if editor.text[at - 1 : at + 1] != "\r\n"
        ]
        start, end = sorted(dice.choices(places, k=2))
        pieces = dice.choices(["\n", "\r\n", "\r", "é", "😀", "\u2028", "ab"], k=dice.randrange(4))
        editor.splice(start, end if dice.random() < 0.1 else start, "".join(pieces))
    # As comments, the lines come back through the formatter.
    for line in reversed(list(re.finditer(r"[^\r\n]+", editor.text))):
        editor.splice(line.end(), line.end(), ".")
        editor.splice(line.start(), line.start(), " #")
    assert editor.formatted() != editor.text
    assert re.findall(r"#[^\r\n]*", editor.formatted()) == re.findall(r"#[^\r\n]*", editor.text)


def test_faults_are_the_checkers_and_follow_the_typing(opened):
    text = PLANT.replace("time 3", "tme 3").replace("makespan", "makspan")
    editor = opened(text)
    assert [(one.message, one.severity) for one in editor.faults()] == [
        (f"{fault.message}\n{fault.remedy}", Severity.Error) for fault in faults_of(text)
    ]
    assert {"tme", "makspan"} <= {editor.under(one.range) for one in editor.faults()}
    editor.replace("makspan", "makespan +")
    assert [editor.under(one.range) for one in editor.faults()] == ["+"]
    assert editor.formatted() == editor.text
    editor.replace(" +", "")
    editor.replace("tme 3", "time 3 optional penalty 9")
    [warning] = editor.faults()
    assert warning.severity == Severity.Warning
    assert "turned down for free" in warning.message
    editor.close()
    editor.wait_for(lambda: not editor.published[-1].diagnostics)


def test_a_text_that_was_never_saved_is_checked(editor):
    editor.open("class A { job 1 time 1 } holds B", "untitled:Untitled-1")
    assert [editor.under(one.range) for one in editor.faults()] == ["B"]
    editor.close()


def test_a_fault_in_a_table_stands_at_its_statement_until_the_table_is_mended(opened, tmp_path):
    table = write(tmp_path / "data" / "aufträge.csv", "job,class,time\na,A,1\nb,B,soon\n")
    editor = opened('minimize makespan\njobs from "data/aufträge.csv"\n')
    [fault] = editor.faults()
    assert editor.under(fault.range) == '"data/aufträge.csv"'
    assert fault.message.startswith("aufträge.csv:3:3: ")
    [cell] = fault.related_information
    assert (cell.location.uri, cell.location.range.start.line) == (table.as_uri(), 2)
    write(table, "job,class,time\na,A,1\nb,B,2\n")
    editor.wait_for(lambda: not editor.latest()[-1].diagnostics)


def test_each_sheet_of_a_workbook_has_its_own_statement(opened, tmp_path):
    book = Workbook()
    sheets = {
        "Orders": [["job", "class", "time"], ["a", "A", 1], ["b", "B", 2]],
        "Washes": [["from", "to", "time"], ["A", "B", 1], ["B", "A", "long"]],
    }
    for name, rows in sheets.items():
        list(map(book.create_sheet(name).append, rows))
    book.save(tmp_path / "week.xlsx")
    text = 'satisfy\njobs from "week.xlsx"\nsetup time from "week.xlsx" sheet Washes\nholds ‸B'
    editor = opened(text)
    [fault] = editor.faults()
    assert (fault.range.start.line, fault.related_information) == (2, None)
    assert fault.message.startswith("week.xlsx[Washes]:3:3: ")
    target = editor.definition()
    assert (target.uri, target.range.start.line) == (editor.uri, 1)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("setup ‸", {*CLASSES, "start", "time", "cost"}),
        ("setup Weiß -> ‸", {*CLASSES, "end"}),
        ("setup Weiß->𠮷‸ time 3", {*CLASSES, "end"}),
        ("setup {Weiß, ‸} -> * time 1", {*CLASSES, "start"}),
        ("setup Weiß ->\n  ‸", {*CLASSES, "end"}),
        ("setup * -> * where ‸", {"from.shade", "to.shade", "not"}),
        ("holds ‸", CLASSES),
        ("class C { job c with width = 1  job d with ‸", {"width", "shade"}),
        ("line east { holds ‸", CLASSES),
        ("line east {\n  ‸\n}", {"holds", "downtime", "setup", "clean"}),
        ("require job ‸", JOBS),
        ('require job b before job "‸"', JOBS),
        ("require ‸", {*TERM_NAMES, "moved", "job"}),
        ("require setups + 2*‸", set(TERM_NAMES)),
        ("minimize makespan then se‸", set(TERM_NAMES)),
        ("class C on ‸", LINES),
        ("class C { job c time 1 on {nörd, ‸", LINES),
        ("class C { job ‸", set()),
        ("class C { job c time ‸", set()),
        ("order ‸", {"free", "by"}),
        ('jobs from "a.csv" dates ‸', {"dmy", "mdy"}),
        ("rate {\n  nörd ‸\n}", LINES),
        ("rate {\n  nörd\n  ‸\n}", CLASSES),
        ("time {\n  nörd\n  ‸\n}", JOBS),
        ("rate {\n  nörd\n  Weiß ‸\n}", set()),
        ('classes from "a.csv" columns lot = Size, ‸', {"class", *CLASS_FIELDS}),
        ("holds # ‸", set()),
        # Other faults stand before the cursor.
        ("setup Weiß ->\nholds ‸", CLASSES),
        ("class C {\n  job c time\nminimize ‸", set(TERM_NAMES)),
        ("class C {\n  job c time 1\nminimize ‸", set(TERM_NAMES)),
        ('} ?? "open\nholds ‸', CLASSES),
        ("class C on {\n  job c time 1\n}\nrequire job ‸", {*JOBS, "c"}),
    ],
)
def test_completion_offers_what_may_stand_there(opened, typed, offered):
    """The names are declared further on, behind what does not parse."""
    labels = set(opened(f"{typed}\n!\n{PLANT}").completions())
    if typed.endswith("\n  ‸"):
        labels -= {*statement_words(), "rate", "time"}
    assert labels - {"b/1", "b/2"} == offered


def test_completion_has_the_keywords_and_fields_of_the_language(opened):
    assert set(opened("‸").completions()) == {*statement_words(), "rate", "time"}
    in_job = set(opened("class A {\n  job a time 1 ‸").completions())
    assert in_job >= {*JOB_FIELDS, "fixed", "with", "on", "job"}
    assert in_job.isdisjoint({"holding", "setup"})
    assert set(opened("class A ‸").completions()) >= {*CLASS_FIELDS, "with", "on"}
    assert set(opened("setup A -> B ‸").completions()) >= {"time", "cost", "where", "forbidden"}
    assert set(opened("clean time 1 after 5 ‸").completions()) >= {"jobs", "cost"}
    assert "from" in opened("rate ‸").completions()
    assert set(opened("downtime ‸").completions()) >= {"friday", "weekends"}


@pytest.mark.parametrize("typed", ["‸", "da‸", '"dark r‸', '"‸"', '"d‸ark blue"'])
def test_a_name_is_completed_with_the_quotes_that_it_needs(opened, typed):
    editor = opened(f"{PLANT}holds {typed}\n")
    assert editor.applied(editor.completions()["dark red"].text_edit).endswith('holds "dark red"\n')


def test_neovim_gets_a_name_with_a_space_as_an_insertion(tmp_path):
    editor = Editor(name="Neovim")
    for typed, rest in [("da", '"dark red"'), ('"da', 'dark red"'), ('"dark r', 'red"')]:
        item = editor.open(f"{PLANT}holds {typed}‸", tmp_path / "a.bseq").completions()["dark red"]
        assert (item.insert_text, item.text_edit) == (rest, None)
    editor.quit()


def test_names_and_files_of_tables_are_known_while_the_text_does_not_parse(opened, tmp_path):
    table = write(tmp_path / "orders.csv", "job,class,time\na,Grün,1\nb,Blau,2\n")
    text = 'jobs from "orders.csv"\nholds Blau\nsetup Grün ->'
    assert set(opened(f"{text} ‸").completions()) == {"Grün", "Blau", "end"}
    assert set(opened('jobs from "‸').completions()) == {"orders.csv"}
    for marked, line in [("ord‸ers", 0), ("B‸lau", 2)]:
        target = opened(pointing(text, marked)).definition()
        assert (target.uri, target.range.start.line) == (table.as_uri(), line)
    assert opened('jobs from "‸absent.csv"').definition() is None


def test_a_keyword_in_the_grammar_is_offered_without_a_change_to_the_server(tmp_path):
    grammar = (ROOT / "grammar" / "bseq.lark").read_text("utf-8")
    write(path := tmp_path / "new.lark", grammar.replace('"order"i (', '"order"i ("anyhow"i | '))
    script = (
        f"import bseq.resources, pathlib; bseq.resources.GRAMMAR = pathlib.Path({str(path)!r}); "
        "import bseq.cli; bseq.cli.main()"
    )
    editor = Editor(command=[sys.executable, "-c", script])
    assert set(editor.open("order ‸", tmp_path / "a.bseq").completions()) == {
        "anyhow",
        "free",
        "by",
    }
    editor.quit()


@pytest.mark.parametrize(
    ("typed", "name", "line"),
    [
        ("holds 𠮷田‸", "𠮷田", 5),
        ('setup {Weiß, "dark‸ red"} -> * time 1', '"dark red"', 8),
        ("setup Weiß->‸𠮷田 time", "𠮷田", 5),
        ('require job b before job "🍺‸ 1"', '"🍺 1"', 4),
        ("require job b/‸2 before job 急", "b", 4),
        ('class C on "‸🏭 süd"', '"🏭 süd"', 1),
        ("setup cost {\n  𠮷田 ‸WEISS\n  start 1 2\n}", "Weiß", 4),
        ("time {\n  ‸Nörd\n  急 2\n}", "nörd", 0),
        ("time {\n  nörd\n  ‸急 2\n}", "急", 6),
        # A job, a class and a line may share their name, and a keyword's.
        ("line job\nclass job {\n  job job time 1 on ‸job\n}", "job", 12),
        ("line job\nclass job {\n  job job time 1\n}\nholds ‸job", "job", 13),
        ("line job\nclass job {\n  job job time 1\n}\nrequire job ‸job before job b", "job", 14),
    ],
)
def test_a_name_leads_to_its_declaration(opened, typed, name, line):
    editor = opened(PLANT + typed)
    target = editor.definition()
    assert (target.uri, target.range.start.line) == (editor.uri, line)
    assert editor.under(target.range) == name


@pytest.mark.parametrize("typed", ["# ‸Weiß", "holds ‸nörd", "ho‸lds Weiß", "\n‸"])
def test_other_words_lead_nowhere(opened, typed):
    assert opened(PLANT + typed).definition() is None


def test_hover_resolves_the_setups_of_a_rule_and_quotes_their_lines(opened):
    assert hovered(opened(pointing(PLANT, "wh‸ere"))) == [
        "𠮷田 -> Weiß time 1 [10] cost 90 [11]",
        '𠮷田 -> "dark red" time 1 [10] cost 90 [11]',
        '"dark red" -> Weiß time 1 [10] cost 90 [11]',
        "",
        "[10] setup * -> * time 1 cost 30",
        "[11] setup * -> * where to.shade < from.shade cost 90",
    ]
    assert hovered(opened(pointing(PLANT, "Weiß -‸>"))) == [
        'Weiß -> 𠮷田 on "🏭 süd" time 7 [3] cost 30 [10]',
        "",
        "[3] setup Weiß -> 𠮷田 time 7",
        "[10] setup * -> * time 1 cost 30",
    ]
    assert hovered(opened(PLANT + "setup ‸Weiß -> 𠮷田 cost 5"))[:2] == [
        "Weiß -> 𠮷田 time 1 [10] cost 5 [13]",
        'Weiß -> 𠮷田 on "🏭 süd" time 7 [3] cost 5 [13]',
    ]


def test_hover_resolves_a_cell_and_a_table_in_a_file(opened, tmp_path):
    write(tmp_path / "costs.csv", "from,to,cost\nA,B,40\nB,A,50\n")
    text = (
        "calendar starts 2027-03-01 06:00\nclass A { job 1 time 1 }\nclass B { job 2 time 1 }\n"
        'setup time {\n  A B\n  A 0 1.5\n  B 2 0\n}\nsetup cost from "costs.csv"\n'
        "setup B -> A forbidden\nsatisfy\n"
    )
    cell = ["A -> B time 1h30min [6] cost 40 [costs.csv:2]", "", "[6] A 0 1.5"]
    assert hovered(opened(pointing(text, "1.‸5"))) == [*cell, "[costs.csv:2] A | B | 40"]
    assert hovered(opened(pointing(text, "cos‸ts")))[:2] == [cell[0], "B -> A forbidden [10]"]


def test_hover_tells_of_classes_and_jobs_and_resolves_nothing_from_a_faulty_file(opened):
    lines = hovered(opened(pointing(PLANT, "class We‸iß")))
    assert lines[0] == "class Weiß: 3 jobs"
    assert {"start -> Weiß time 1 [10] cost 30 [10]", "𠮷田 -> Weiß time 1 [10] cost 90 [11]"} < {
        *lines
    }
    assert hovered(opened(pointing(PLANT, "job ‸急"))) == ["job 急: class 𠮷田, time 3 on nörd"]
    assert opened(pointing(PLANT, "mini‸mize")).hover() is None
    for fault in ("holds", "holds nothing"):
        assert "no errors" in hovered(opened(pointing(PLANT, "wh‸ere") + fault))[0]


def test_a_large_file_is_typed_in_while_it_is_checked(opened):
    jobs = "".join(f"  job order-{n} time 1\n" for n in range(16_000))
    editor = opened(f"line north\nsatisfy\nclass A {{\n{jobs}  job last time 1 ‸\n}}\n")
    assert editor.faults() == []
    for letter in "on north":
        editor.splice(len(editor.text) - 3, len(editor.text) - 3, letter)
    assert set(editor.completions()) == {"north"}
    editor.splice(len(editor.text), len(editor.text), "require job order-1599")
    assert set(editor.completions()) == {"order-1599", *(f"order-1599{n}" for n in range(10))}
    [fault] = editor.faults()
    assert "ends too soon" in fault.message
    # Checks of the keys between were neither queued nor shown.
    assert (
        len(
            [
                one
                for one in editor.published
                if one.version in range(editor.version - 9, editor.version)
            ]
        )
        <= 2
    )


def test_hover_finds_a_rule_that_the_parser_passes_by(opened):
    names = [f"c{n}" for n in range(16)]
    text = "satisfy\n" + "".join(f"class {name} {{ job {name} time 1 }}\n" for name in names)
    text += "".join(f"setup {a} -> {b} time {a[1:]}{b[1:]}\n" for a in names for b in names)
    assert hovered(opened(pointing(text, "c9 -‸> c7")))[0] == "c9 -> c7 time 97 [169] cost 0"


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.bseq")), ids=lambda path: path.name)
def test_mending_drops_only_what_is_broken(path):
    text = path.read_text("utf-8")
    assert mended(f"{text}\nrequire job").split() == re.sub(r'(?<!")#.*', "", text).split()


def test_no_text_and_no_position_makes_a_request_fail(opened):
    dice = random.Random(2)
    whole = (
        PLANT + 'rate {\n  nörd\n  Weiß 3\n}\nsetup cost {\n  Weiß\n  𠮷田 4\n}\njobs from "a.csv"'
    )
    for _ in range(60):
        text = whole[: whole.rindex("jobs")] if dice.random() < 0.5 else whole
        for _ in range(dice.randrange(3)):
            at = dice.randrange(len(text))
            text = text[:at] + dice.choice('{}"#\n*, \0') + text[at + dice.randrange(9) :]
        at = dice.randrange(len(text))
        editor = opened(text[:at] + CURSOR + text[at:])
        editor.cursor.line += dice.choice([0, 0, 0, 99])
        editor.cursor.character += dice.choice([0, 0, 1, 99])
        editor.completions(), editor.hover(), editor.definition(), editor.formatted()
        assert not [one for one in editor.faults() if "bseq failed" in one.message], text


def test_the_extension_packs_every_file_that_it_names():
    folder = ROOT / "editors" / "vscode"
    manifest = json.loads((folder / "package.json").read_text())
    [language], [grammar] = (manifest["contributes"][key] for key in ("languages", "grammars"))
    own = [manifest["main"], language["configuration"]]
    assert {*own, grammar["path"]} <= set(manifest["files"])
    assert all((folder / name).is_file() for name in own)
    shared = json.loads((ROOT / "grammar" / grammar["path"]).read_text())
    assert shared["scopeName"] == grammar["scopeName"]
    assert manifest["version"] == bseq.__version__


def test_without_pygls_it_says_how_to_get_it():
    script = "import sys; sys.modules['pygls'] = None; import bseq.cli; bseq.cli.main()"
    done = subprocess.run(
        [sys.executable, "-c", script, "lsp"], capture_output=True, text=True, timeout=60
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert 'pip install -e ".[lsp]"' in done.stderr


def test_it_ends_when_the_editor_is_gone():
    assert cli("lsp", input="", code=1).stdout == ""
