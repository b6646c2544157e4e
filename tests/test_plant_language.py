"""Lines, a crew and cleans in text: what they mean, and what is said about mistakes."""

from fractions import Fraction
from itertools import product
from random import Random

import pytest
from support import DATA, FACTOR, cli, faults_of, needs_data, write

import bseq
from bseq.core import limits
from bseq.core.class_order import order_doubts
from bseq.core.plant import CleanRule, Crew, Line
from bseq.formats.language import statements
from bseq.formats.language.formatting import formatted
from bseq.formats.language.writing import problem_text
from bseq.study.plants import Plant, plant_text

TWO = "line north line south\n"
AB = "class A { job a time 1 } class B { job b time 1 }\n"
RATES = "rate {\n north south\n A 400 600\n}\n"


def clean(text):
    problem = bseq.parse(text)
    assert problem.reading_warnings == ()
    return problem


def times(problem):
    lines = range(len(problem.line_names))
    return {job.name: tuple(map(job.time_on, lines)) for job in problem.jobs}


def setups(problem, *pair):
    return [seen.setup(*pair).time for seen in problem.by_line]


@pytest.mark.parametrize(
    ("job", "expected"),
    [
        ("class A { job a quantity 1200 }", (3, 2)),
        ("class A rate 100 { job a quantity 1200 }", (3, 2)),
        ("class A { job a quantity 1200 rate 100 }", (12, 12)),
        ("class A { job a quantity 1200 time 7 }", (7, 7)),
        ("class A { job a quantity 1200 time 7 } time {\n north south\n a 5 -\n}", (5, 7)),
        ("class A { job a quantity 1200 } time {\n south\n a 5\n}", (3, 5)),
        ("class A { job a quantity 1200 on south }", (None, 2)),
        ("class A on north { job a quantity 1200 on {south, north} }", (3, None)),
        ("class A { job a time 7 } rate {\n South\n a X\n}", (7, None)),
        ("class A { job a } time {\n job north south\n a 1.5 x\n}", (1.5, None)),
    ],
)
def test_which_time_counts(job, expected):
    problem = clean(TWO + RATES + job)
    assert times(problem) == {"a": expected}
    assert problem.jobs[0].time == min(filter(None, expected))


def test_lots_are_timed_on_each_line_and_earliness_follows_the_least():
    problem = clean(TWO + RATES + "class A holding 3 lot 1200 { job a quantity 1800 due 9 }")
    assert times(problem) == {"a/1": (3, 2), "a/2": (1.5, 1)}
    assert [job.earliness for job in problem.jobs] == [6, 3]


def test_a_lines_statements_come_after_the_general_ones():
    problem = clean(
        "line north line south { setup A -> B add time 4 downtime 3 to 4 clean time 1 after 2 jobs }"
        f"line west {{ holds B }} {AB} setup * -> * time 1 setup B -> A time 2 holds A "
        "downtime 8 to 9 clean cost 5 after 40"
    )
    assert setups(problem, "A", "B") == [1, 5, 1]
    assert setups(problem, "start", "B") == [1, 5, 0]
    assert setups(problem, "start", "A") == [0, 0, 2]
    assert [len(seen.downtime) for seen in problem.by_line] == [1, 2, 1]
    assert [seen.clean for seen in problem.by_line[:2]] == [
        CleanRule(0, 5, 40),
        CleanRule(1, 0, 2, True),
    ]
    assert problem.lines[0].is_plain


def test_a_lone_line_is_the_general_one():
    own = "holds B downtime 3 to 4 setup A -> B time 5 clean time 1 after 9"
    problem = clean(f"line only {{ {own} }} {AB} setup * -> * time 1 holds A clean time 2 after 5")
    assert problem.lines == (Line("only"),)
    assert problem == clean(f"line only {AB} setup * -> * time 1 {own}")


def test_the_order_is_free_on_several_lines():
    jobs = "class A { job a time 1 due 2 release 1 job b time 1 due 3 } minimize tardiness"
    assert order_doubts(clean("line only " + jobs))
    assert clean(TWO + jobs).free_order and not order_doubts(clean(TWO + jobs))
    assert not clean(f"{TWO} order by date {jobs}").free_order


BEFORE = [
    "class C",
    "class C rate 5",
    "class C on north",
    "class C with k = v",
    "line west",
    "holds A",
]
BEFORE += ["setup A -> B time 1", "setup A -> B allowed", "setup * -> * where to.k = v time 2"]
BEFORE += ["clean time 1 after 5", "clean after 5 jobs time 1", "crew 3", "minimize makespan"]
BEFORE += ["downtime 1 to 2", "require setups <= 3"]
AFTER = ["crew 2", "line east", "line east { setup A -> B time 3 }", "clean time 2 after 7"]
AFTER += [RATES, "time # by line\n{\n north\n a 4\n}", "setup time {\n A B\n A 0 8\n}"]
AFTER += ['rate from "rates.csv"', 'time from "times.csv"', 'jobs from "jobs.csv"']


@pytest.mark.parametrize("first", BEFORE)
def test_a_statement_means_the_same_after_any_other(folder, first):
    write("rates.csv", "class,north,south\nA,1,x\n")
    write("times.csv", "job,north,south\na,2,3\n")
    write("jobs.csv", "job,class,time\nc,A,1\n")
    head = f"{TWO} class A with k = v {{ job a time 1 }} class B with k = w {{ job b time 1 }}"
    head += (
        " setup * -> * time 0 " if "class" in first or "where" in first else " setup * -> * time 9 "
    )
    for second in (one for one in AFTER if one[:4] != first[:4] or one[:4] in ("line", "setu")):
        assert bseq.parse(f"{head} {first} {second}") == bseq.parse(
            f"{head} {first} order free {second}"
        )


@pytest.mark.parametrize(
    "word", ["line", "rate", "time", "crew", "on", "clean", "cleans", "after", "jobs", "from"]
)
def test_keywords_are_names_too(word):
    text = (
        f"line {word} {{ holds {word} }} line other class {word} on {word} with {word} = {word} {{ job {word} quantity 6 on {{{word}}} }}"
        f"rate {{\n {word} other\n {word} 2 3\n}} setup {word} -> {word} where to.{word} = {word} time 1"
    )
    problem = clean(text)
    assert times(problem) == {word: (3, None)}
    assert problem == bseq.parse(formatted(text, "f"))
    assert times(bseq.parse(problem_text(problem))) == times(problem)


def test_the_flag_cleans_goes_with_the_time():
    text = f"{AB} clean time 1 after 9 setup * -> * time 5 cleans line a line b {{ setup * -> * add time 1 }}"
    text += " line c { setup A -> B time 1 } line d { setup time {\n B\n A 2\n} } line e { setup * -> * cost 1 }"
    problem = clean(text)
    assert [seen.setup("A", "B").cleans for seen in problem.by_line] == [
        True,
        True,
        False,
        False,
        True,
    ]
    assert all(seen.setup("B", "A").cleans for seen in problem.by_line)
    [warning] = bseq.parse(
        f"{AB} clean time 1 after 9 setup A -> B cleans setup * -> * time 1"
    ).reading_warnings
    assert "serve as no clean" in warning.message


def test_a_line_needs_setups_only_among_its_own_classes():
    classes = AB + "class C on north { job c time 1 }\n"
    south = "line south { setup time {\n A B C\n A 0 1 -\n B 1 0 -\n} }\n"
    assert setups(clean(classes + south + "line north { setup * -> * time 2 }"), "A", "B") == [1, 2]
    [warning] = bseq.parse(classes + south + "line north").reading_warnings
    assert 'line "north" has no setups' in warning.message
    assert setups(clean(AB + "line north line south { setup * -> * time 2 }"), "A", "B") == [0, 2]
    [fault] = faults_of(classes + TWO + "line west setup {A, B} -> {A, B} time 1")
    assert fault.message.endswith("C -> B on line north")


def test_precision_covers_the_plant():
    problem = clean(
        "precision 1 line north line south { downtime 1.5 to 2.5 setup * -> * time 0.2 clean time 0.1 after 3 jobs }"
        "class A { job a } class B { job b } time {\n north south\n a 1.1 2.1\n b 1.2 1.3\n}"
        "setup * -> * time 1.5 crew 1 { downtime 4.5 to 5.5 } clean time 0.5 after 7.9"
    )
    assert [job.times for job in problem.jobs] == [(2, 3), ()]
    assert setups(problem, "A", "B") == [2, 1]
    stops = (*problem.lines[1].downtime, *problem.crew.downtime)
    assert [(stop.start, stop.end) for stop in stops] == [(1, 3), (4, 6)]
    assert [seen.clean for seen in problem.by_line] == [
        CleanRule(1, 0, 7),
        CleanRule(1, 0, 3, True),
    ]


FINE = "1.00000000000000001"


@pytest.mark.parametrize(
    "fine",
    [
        f"line west time {{\n west\n a {FINE}\n}}",
        f"line west {{ setup A -> B time {FINE} }}",
        f"line west {{ downtime {FINE} to 2 }}",
        f"line west {{ clean time {FINE} after 5 }}",
        f"crew 1 {{ downtime {FINE} to 2 }}",
    ],
)
def test_a_precision_is_picked_wherever_the_fine_time_is(fine):
    problem = bseq.parse(f"{TWO}{AB}setup * -> * time 1\n{fine}")
    assert problem.precision == Fraction(1, 100)
    assert problem.reading_warnings[0].location


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        (TWO + "class A { job a time 1 on nort }", (2, 27), 'did you mean "north"'),
        ("class A on north { job a time 1 }", (1, 12), "declare it: line north"),
        (TWO + AB + "rate {\n north west\n A 1 2\n}", (4, 8), 'no line is named "west"'),
        (TWO + AB + "rate {\n north\n Aa 1\n}", (5, 2), 'no class is named "Aa"'),
        (TWO + AB + "time {\n north\n A1 1\n}", (5, 2), 'no job is named "A1"'),
        (TWO + AB + "time {\n north north\n a 1 2\n}", (5, 6), "twice"),
        (TWO + AB + "rate {\n north\n A 0\n}", (5, 4), "write x"),
        (TWO + "line north\n" + AB, (2, 6), "already a line"),
        (
            TWO + "class A on north { job a time 1 on south }",
            (2, 24),
            "its class is only on line north",
        ),
        (TWO + AB + "rate {\n north south\n A x x\n}", (2, 15), 'no line takes job "a"'),
        (
            TWO + "class A { job a quantity 1 }\nrate {\n north south\n A 1 -\n}",
            (5, 6),
            "no rate on line south",
        ),
        (
            TWO + "class A { job a quantity 1 }\nrate {\n north\n A 1\n}",
            (5, 2),
            "no rate on line south",
        ),
        (TWO + "class A { job a }\ntime {\n north\n a 1\n}", (5, 2), "no time on line south"),
        (TWO + RATES + "class A class B { job b quantity 1 }", (6, 23), "no rate"),
        (TWO + "class A { job a time 1 on north on south }", (2, 33), "twice"),
        (TWO + "class A { job a time 1 line north }", (2, 24), 'write "on"'),
        (
            "class A { job a time 5 }\nclean time 1 after 4",
            (1, 15),
            "longest run between cleans is 4",
        ),
        ("class A { job a time 4.2 } precision 1 clean time 1 after 4.5", (1, 15), "takes 5"),
        (AB + "setup * -> * time 1 cleans", (2, 21), "has none"),
        (
            AB + "line n { clean time 1 after 4 } line s { setup * -> * cleans }",
            (2, 55),
            'line "s" has none',
        ),
        (AB + "setup * -> * time 1 clean", (2, 21), '"cleans"'),
        (AB + "clean time 1", (2, 1), "never due"),
        (AB + "clean after 3", (2, 1), "no time and no cost"),
        (AB + "clean time 1 after 2.5 jobs", (2, 20), "whole number"),
        (AB + "clean time 1 after 0", (2, 20), "cannot be 0"),
        (AB + "clean time 1 after 3 clean time 1 after 4", (2, 22), "already one clean"),
        (AB + "clean time 1 after 3 batches", (2, 22), '"after 5 jobs"'),
        (TWO + AB + "downtime 1 to 2 on north", (3, 17), "in its braces"),
        (TWO + AB + "class C on north, south", (3, 17), "on {north, south}"),
        (TWO + AB + "time {\n north\n A 1\n}", (5, 2), 'no job is named "A"'),
        (AB + "crew 0", (2, 6), "cannot be 0"),
        (AB + "crew 1 crew 2", (2, 13), "already one crew"),
        (AB + "crew 1 { holds A }", (2, 10), "stands inside a crew"),
        (AB + "line n { holds C }\nline s", (2, 16), 'no class is named "C"'),
        (AB + "line n { holds A\nline s", (3, 1), "stands inside a line"),
        (AB + "line n { rate 400 }", (2, 10), "stands in a table"),
        (
            AB + TWO + "line w { downtime 0 to 0.00001 every 0.00002 } class C { job c time 9 }",
            (3, 10),
            "100,000",
        ),
        (
            AB + "crew 1 { downtime 0 to 0.00001 every 0.00002 } class C { job c time 9 }",
            (2, 10),
            "100,000",
        ),
        (AB + "".join(f"line {n}\n" for n in range(99)), (2 + limits.LINES, 6), "limit of 64"),
        (
            AB
            + "".join(f"line {n}\n" for n in range(9))
            + "".join(f"class {n} " for n in range(998)),
            (7, 6),
            "classes²",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_mistake_is_located_and_has_a_remedy(text, place, words):
    [fault] = faults_of(text)
    assert words in str(fault) and fault.remedy
    assert (fault.location.line, fault.location.column) == place


@pytest.mark.parametrize("text", ["crew 1 downtime 1 to 2", "line n\nline s\n  holds A"])
def test_forgotten_braces_draw_a_warning(text):
    [warning] = bseq.parse(AB + text).reading_warnings
    assert "holds for all lines" in warning.message
    clean(formatted(AB + text, "f"))


def test_lots_count_towards_the_limit_on_times(monkeypatch):
    monkeypatch.setattr(limits, "PLANT_TIMES", 9)
    [fault] = faults_of(TWO + "class A { job a time 5 quantity 5 lot 1 }")
    assert "lines × jobs" in fault.message


def test_a_job_too_long_for_one_lines_run_is_no_error():
    text = "class A { job a time 5 } line n { clean time 1 after 4 } line s crew 2"
    assert clean(text).crew == Crew(2)
    assert "on line n" in faults_of(text.replace("time 5", "time 5 on n"))[0].message


def test_the_short_cut_through_rules_keeps_each_in_its_line(monkeypatch):
    def rules(time):
        return "".join(f"setup {a} -> {b} time {time}\n" for a, b in product("AB", repeat=2))

    text = f"{AB}{rules(1)}line n {{\n{rules(2)}}}\nline s {{\n{rules(3)}cleans\n}}\n{rules(4)}line w\nclean time 1 after 5"
    by_parser = clean(text)
    assert setups(by_parser, "A", "B") == [2, 3, 4]
    monkeypatch.setattr(statements, "MANY_SETUPS", 0)
    assert clean(text) == by_parser
    assert len(statements.draft_of(text, "f", statements.Findings()).lines[0].setups) == 3


def test_fmt_lays_out_a_plant():
    untidy = "LINE n{} Line s { HOLDS A setup time { A\nA 1 } CLEAN TIME 1 AFTER 2 JOBS }\nclass A ON{n,s}{job a ON n}\nTIME{n s # lines\na 10 x}\nCREW 1{downtime 1 to 2}"
    tidy = """\
line n {}
line s {
  holds A
  setup time {
       A
    A  1
  }
  clean time 1 after 2 jobs
}
class A on {n, s} {
  job a on n
}
time {
      n  s  # lines
  a  10  x
}
crew 1 {
  downtime 1 to 2
}
"""
    assert formatted(untidy, "f") == tidy == formatted(tidy, "f")
    assert clean(untidy) == clean(tidy)


@pytest.mark.parametrize("seed", range(12 * FACTOR))
def test_large_matrices_of_lines_survive_writing_and_reading(seed):
    random, names = Random(seed), "ABCDEF"

    def rules():
        sides = ["*", "*", "{A, B, C}", *names]
        said = ["time 1", "time 2 cleans", "add time 3", "cost 4", "forbidden", "allowed"]
        pairs = ((random.choice(sides), random.choice([*sides, "end"])) for _ in range(4))
        return " ".join(f"setup {a} -> {b} {random.choice(said)}" for a, b in pairs)

    classes = "".join(f"class {name} {{ job {name} time 1 }}" for name in names)
    lines = f"line n {{ {rules()} }} line s {{ holds B {rules()} }} line w"
    problem = bseq.parse(f"{classes} setup * -> * time 0 {rules()} {lines} clean time 1 after 9")
    again = bseq.parse(problem_text(problem))
    for seen, read in zip(problem.by_line, again.by_line, strict=True):
        for pair in product(["start", *names], [*names, "end"]):
            first, second = seen.setup(*pair), read.setup(*pair)
            assert first == second or first.forbidden is second.forbidden is True, pair


UPMSP = "2 2 1\n2\n\t0\t7\t1\t5\n\t1\t4\t0\t3\nSSD\nM0\n0 1\n2 0\nM1\n0 8\n9 0\n"


def test_a_upmsp_file(folder):
    problem = bseq.load(write("i.txt", UPMSP))
    assert (problem.line_names, str(problem.objective)) == (("M0", "M1"), "minimize makespan")
    assert times(problem) == {"0": (7, 5), "1": (3, 4)}
    assert [setups(problem, *pair) for pair in ("01", "10", ("start", "0"))] == [
        [1, 8],
        [2, 9],
        [0, 0],
    ]
    again = clean(cli("convert", "i.txt").stdout)
    assert (times(again), setups(again, "1", "0")) == (times(problem), [2, 9])
    lone = bseq.load(write("j.txt", "2 1\n1\n0 7\n0 3\nSSD\nM0\n0 1\n2 0\n"))
    assert (lone.lines, lone.setup("1", "0").time) == ((Line("M0"),), 2)


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [
        ("1\t4\t0", "1\t4\t1", "4:2"),
        ("M1", "M2", "9:1"),
        ("9 0\n", "", "10:3"),
        ("2 2 1", "2 65", "1:3"),
    ],
)
def test_a_faulty_upmsp_file(folder, old, new, place):
    with pytest.raises(bseq.InputError, match=f"^i.txt:{place}:"):
        bseq.load(write("i.txt", UPMSP.replace(old, new)))


@needs_data
def test_a_public_upmsp_file_survives_convert():
    problem = bseq.load(DATA / "upmsp" / "I_12_3_S_1-124_2.txt")
    again = clean(problem_text(problem))
    assert times(again) == times(problem)
    for pair in product(problem.chains, repeat=2):
        assert setups(again, *pair) == setups(problem, *pair)


def test_a_generated_week():
    flags = "--classes 30 --jobs 500 --lines 6 --crew 2 --shifts --cleans"
    text = cli("generate", *flags.split()).stdout
    assert text == plant_text(Plant(30, 500, 6, 2, True, True)) == formatted(text, "f")
    week = clean(text)
    assert (len(week.jobs), len(week.classes), len(week.lines), week.crew.size) == (500, 30, 6, 2)
    usual = (
        sum(own) / len(own)
        for job in week.jobs
        if (own := [*filter(None, job.times)] or [job.time])
    )
    assert 0.64 < sum(usual) / (6 * 5 * 16) < 0.72
    assert max(job.due for job in week.jobs) == 4 * 24 + 16


@pytest.mark.parametrize(
    "plant", [Plant(1, 1, 1), Plant(2, 3, 9, cleans=True), Plant(7, 400, 2, 1, True, load="l")]
)
def test_any_generated_plant_reads_without_a_warning(plant):
    problem = clean(plant_text(plant))
    assert all(any(job.time_on(line) for job in problem.jobs) for line in range(plant.lines))


def test_a_plant_that_cannot_be_generated():
    for plant, words in ((Plant(3, 9, 0), "1 to 64"), (Plant(3, 9, 2, crew=0), "crew of 0")):
        with pytest.raises(bseq.InputError, match=words):
            plant_text(plant)


def test_the_builder_states_a_plant():
    built = bseq.ProblemBuilder().add_class(
        "A", rate={"north": 400, "south": 600}, on=["north", "south"]
    )
    built.add_class("B", on="south").add_job("a", "A", quantity=1200).add_job(
        "b", "B", 1, on="south"
    )
    built.add_job("c", "A", {"north": 2, "south": None}).add_line("north").add_line(
        "south", "holds B"
    )
    built.add_setup("*", "*", 1).add_setup("A", "B", 2, cleans=True, line="south")
    built.add_crew(1, "downtime 1 to 2").add_clean(1, 2, after=9).add_clean(
        3, after_jobs=4, line="north"
    )
    assert built.build() == clean(
        "line north { clean time 3 after 4 jobs } line south { holds B setup A -> B time 2 cleans }"
        f"class A {{ job a quantity 1200 job c time 2 on north }} class B on south {{ job b time 1 }} {RATES}"
        "setup * -> * time 1 crew 1 { downtime 1 to 2 } clean time 1 cost 2 after 9"
    )
    with pytest.raises(bseq.InputError, match="add_line"):
        built.add("holds A", line="west").build()


def test_without_lines_the_builders_on_is_an_attribute():
    built = bseq.ProblemBuilder().add_class("A", on="top").add_job("a", "A", 1)
    assert (
        built.add("setup start -> A where to.on = top time 2").build().setup("start", "A").time == 2
    )
