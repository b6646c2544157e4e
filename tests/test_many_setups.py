"""Large matrices take short cuts. They must read as the plain way does, places included."""

import pickle
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest
from support import FACTOR, faults_of, write

import bseq
from bseq.core.problem import Setup
from bseq.formats.draft import PlainSetups
from bseq.formats.language import parser, statements
from bseq.formats.language.formatting import formatted
from bseq.formats.language.storing import restored, stored
from bseq.formats.language.writing import problem_text
from bseq.formats.source import Findings

NAMES = ["A", "1", "time", "setup", "Weiß", '"x y"']
FIELDS = [
    *["time {}", "cost {}", "TIME {} cost {}", "cost {} time {} # why", "Forbidden"] * 4,
    *["allowed", "add time {}", "time {}\n  cost {}", "time {}\n\n# why"],
]
SLIPS = {
    "name": ["Zed", "START", "end", "start", "a", "*"],
    "value": ["-1", "1,5", "abc", "1/0", "2h", "9" * 40],
    "fields": ["", "time", "time {} time {}", "cost {} time {} cost {}", "forbidden time {}", "}}"],
}


def classes(names):
    return "".join(f"class {name} {{ job j{n} time 1 }}\n" for n, name in enumerate(names))


def random_rules(random):
    slips = random.choice([0, 0, 0.05])

    def pick(what, sound):
        return random.choice(SLIPS[what] if random.random() < slips else sound)

    def rule():
        sides = random.choice([" -> ", "->", " → "]).join(
            pick("name", [*NAMES, edge]) for edge in ("start", "A")
        )
        values = [pick("value", ["0", "7", "1.5", "2 / 3"]) for _ in range(3)]
        return f"{random.choice(['setup', '  Setup'])} {sides} {pick('fields', FIELDS).format(*values)}\n"

    return classes(NAMES) + "setup * -> * time 1\n" + "".join(rule() for _ in range(15))


def reading(text):
    try:
        problem = bseq.parse(text + "minimize makespan")
    except bseq.InputError as error:
        return error.faults
    return problem.reading_warnings, {
        pair: (setup, setup.time_origin, setup.cost_origin, setup.forbidden and setup.ban_origin)
        for pair, setup in problem.setups.items()
    }


@pytest.mark.parametrize(
    "text",
    [
        *(random_rules(Random(seed)) for seed in range(60 * FACTOR)),
        classes("AB") + "setup time {\n" + "setup A -> B time 1\n" * 4 + "}\n",
        "class A { job 1 time 1\n" + "setup A -> A time 1\n" * 4 + "}\n",
        classes("Aa") + "setup A -> A time 1\nsetup A -> a time 1\nsetup a -> A time 1\n" * 2,
    ],
    ids=lambda _: "",
)
def test_the_short_cut_through_rules_reads_what_the_parser_does(monkeypatch, text):
    by_parser = reading(text)
    monkeypatch.setattr(statements, "MANY_SETUPS", 0)
    assert reading(text) == by_parser


def test_many_rules_take_the_short_cut_and_keep_their_lines():
    names = [f"c{n}" for n in range(20)]
    text = classes(names) + "".join(f"setup {a} -> {b} time 2\n" for a in names for b in names)
    assert isinstance(statements.draft_of(text, "f", Findings()).setups[1], PlainSetups)
    assert bseq.parse(text).setup("c1", "c3").time_origin.line == 20 + 20 + 4
    fault = faults_of(text.replace("c1 -> c3", "c1 -> c33"))[0]
    assert (fault.location.line, fault.location.column) == (44, 13)


TABLE = classes("ABC") + "setup cost {\n A B C\n A 0 'x' 30,\n B 4 | 0 | €6 # why\n C 7 1/2 0\n}\n"


def test_a_cell_keeps_its_place_through_pickling_and_rounding():
    problem = pickle.loads(pickle.dumps(bseq.parse(TABLE + "precision 1")))
    places = [
        problem.setup("A", "B").ban_origin,
        *(problem.setup(a, "C").cost_origin for a in "AB"),
    ]
    assert [(at.line, at.column, at.width) for at in places] == [(6, 6, 3), (6, 10, 3), (7, 12, 2)]
    assert bseq.parse(formatted(TABLE, "f")) == bseq.parse(TABLE)
    assert bseq.parse(problem_text(problem)).setup("C", "B").cost == Fraction(1, 2)


def test_each_faulty_cell_of_a_sheet_is_reported_though_they_are_equal(folder):
    write("m.csv", ",A,B,C\nA,0,?,1\nB,?,0,1\nC,1,1,0\n")
    faults = faults_of(classes("ABC") + 'setup time from "m.csv"')
    assert [str(fault.location) for fault in faults] == ["m.csv:2:3", "m.csv:3:2"]


def test_the_stored_parser_parses_as_the_built_one():
    built = parser._parser()
    assert restored(stored(built)).parse(TABLE) == built.parse(TABLE)


def test_a_syntax_error_names_one_cell():
    [fault] = faults_of(classes("A") + "setup time {\n A\n A 17")
    assert (fault.location.line, fault.location.column, fault.location.width) == (4, 4, 2)
    assert 'did not expect "=" here' in faults_of("class A = b c")[0].message


def test_a_matrix_and_a_dictionary_of_setups_are_the_same_problem():
    problem = bseq.parse(TABLE + "class D setup D -> * cost 1 setup * -> D cost 2")
    plain = replace(problem, setups=dict(problem.setups))
    assert plain == problem
    assert plain.possible_setups == problem.possible_setups
    assert list(problem.possible_setups) == [(a, b) for a in "ABC" for b in "ABC" if a != b]
    assert problem.setup("D", "end") == problem.setup("E", "A") == Setup()
