"""What the language means, and what it says about mistakes."""

import gc
import re
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from itertools import product

import pytest
from support import CASES, EXAMPLES, FACTOR, PAPER, faults_of, write

import bseq
from bseq.core.features import FEATURES, warnings_for
from bseq.core.objective import TERMS
from bseq.formats.language.writing import problem_text
from bseq.study.samples import sample_problem

A = "class A { job a time 1 deadline 9 }\n"
AB = A + "class B { job b time 1 deadline 9 }\n"
SHADES = (
    "class A with shade = 1, nuts = yes { job a time 1 deadline 9 }\n"
    "class B with shade = 2, nuts = no { job b time 1 deadline 9 }\n"
)
CALENDAR = "calendar starts 2027-03-01 06:00\n"


def times(text):
    return {pair: setup.time for pair, setup in bseq.parse(text).setups.items() if setup.time}


def test_order_and_letter_case_do_not_matter():
    plain = "class A holding 2 { job a time 1 deadline 9 } class B {} setup * -> * time 1 minimize setups"
    mixed = (
        "MINIMIZE Setups SETUP *->* TIME 1 Class A HOLDING 2 { JOB a Deadline 9 time 1 } class B"
    )
    assert bseq.parse(plain) == bseq.parse(mixed)


@pytest.mark.parametrize(
    "name",
    ["1", "SO-1042", "Weiß", "deadline_red", "time", "job", "007", "1.50", "白", "हिंदी", "5µm"],
)
def test_a_bare_name_stays_as_typed(name):
    problem = bseq.parse(f"class {name}x {{ job {name} time 1 deadline 2 }}")
    assert [(job.name, job.job_class) for job in problem.jobs] == [(name, f"{name}x")]


@pytest.mark.parametrize("written", ['"a # b"', "“a # b”", "„a # b“", "'a # b'"])
def test_quoted_names(written):
    assert bseq.parse(f"class A {{ job {written} time 1 deadline 2 }}").jobs[0].name == "a # b"


def test_numbers_are_exact():
    job = bseq.parse("class A holding 2/3 { job a time 0.1 deadline 7/2 }").jobs[0]
    assert (job.time, job.deadline, job.earliness) == (
        Fraction(1, 10),
        Fraction(7, 2),
        Fraction(1, 15),
    )


def test_a_wildcard_takes_in_start_but_never_end_or_the_class_itself():
    assert times(AB + "setup * -> * time 2").keys() == {
        ("A", "B"),
        ("B", "A"),
        ("start", "A"),
        ("start", "B"),
    }


def test_a_later_rule_overrides_field_by_field():
    setup = bseq.parse(AB + "setup * -> * time 2 cost 5 setup A->B cost 7").setup("A", "B")
    assert (setup.time, setup.cost) == (2, 7)


def test_a_table_is_read_by_its_labels():
    table = "setup time {\n   B A\n B 0 3\n start 2 4\n A 1 0\n}"
    assert times(AB + table) == {("B", "A"): 3, ("start", "B"): 2, ("start", "A"): 4, ("A", "B"): 1}


@pytest.mark.parametrize(
    ("condition", "pairs"),
    [
        ("to.shade < from.shade", {("B", "A")}),
        ("from.nuts and not to.nuts", {("A", "B")}),
        ("to.nuts = no", {("A", "B"), ("start", "B")}),
        ("not from.nuts or to.shade >= 3", {("B", "A")}),
    ],
)
def test_where_rules(condition, pairs):
    assert (
        times(f"{SHADES} setup * -> * time 0 setup * -> * where {condition} time 3").keys() == pairs
    )


def test_a_broad_rule_does_not_lift_a_ban():
    banned = AB + "setup A -> B forbidden setup * -> * time 1"
    assert bseq.parse(banned).setup("A", "B").forbidden
    assert not bseq.parse(banned + " setup A -> B time 2").setup("A", "B").forbidden


def test_class_order_is_deadline_then_due_then_place():
    jobs = "job none time 1 job late time 1 deadline 9 job tie time 1 deadline 9 job due time 1 deadline 9 due 3"
    assert [job.name for job in bseq.parse(f"class A {{ {jobs} }}").chains["A"]] == [
        "due",
        "late",
        "tie",
        "none",
    ]


def test_calendar_dates_and_durations():
    problem = bseq.parse(CALENDAR + "class A { job a time 1h30min deadline 2027-03-02 14:00 }")
    assert (problem.jobs[0].time, problem.jobs[0].deadline) == (Fraction(3, 2), 32)
    assert bseq.parse(CALENDAR + "class A { job a time 1.5 deadline 2027-3-2 14:00 }") == problem
    assert problem.clock.date(32) == datetime(2027, 3, 2, 14)


@pytest.mark.parametrize(
    ("downtime", "release", "start"),
    [
        ("22:00 to 06:00 daily", 15, 24),
        ("weekends", 113, 162),
        ("friday 22:00 to monday 06:00 weekly", 111, 168),
        ("05:00 to 07:00 daily", 0, 1),
        ("2027-03-01 07:00 to 2027-03-01 09:00", 0, 3),
        ("16 to 24 every 24", 39, 48),
    ],
)
def test_downtime_forms(downtime, release, start):
    text = f"{CALENDAR} class A {{ job a time 2 release {release} }} downtime {downtime} minimize makespan"
    assert bseq.solve(bseq.parse(text)).schedule[0].start == start


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        (
            AB + "setup * -> * time 0\nsetup A -> Bb time 1",
            (4, 12),
            ['no class is named "Bb"', 'did you mean "B"'],
        ),
        (A + "class A {}", (2, 7), ["already a class", "line 1"]),
        (A + "class B { job a time 1 deadline 2 }", (2, 15), ["already a job"]),
        ("class A { job a time 1 dedline 9 }", (1, 24), ['did you mean "deadline"']),
        ("class A { job a time 1 time 2 deadline 9 }", (1, 24), ["twice"]),
        (AB + "setup A -> B time 1", (3, 1), ["B -> A", "setup * -> * time 0"]),
        (AB + "setup time {\n A B\n A 0 1\n B 1\n}", (6, 2), ["1 value for 2 columns"]),
        ("class A { job a time -1 deadline 9 }", (1, 22), ["negative"]),
        ("class A { job a time 1/0 deadline 9 }", (1, 22), ["zero"]),
        ("class A { job a time 1,5 deadline 9 }", (1, 22), ["comma"]),
        ("class A { job a deadline 9 }", (1, 15), ["no time"]),
        ("class A holding 1 { job a time 1 }", (1, 25), ["no deadline"]),
        ("", (1, 1), ["no problem"]),
        (A + "minimize erliness", (2, 10), ['did you mean "earliness"']),
        (A + "minimze setups", (2, 1), ['did you mean "minimize"']),
        (A + "satisfy\nsatisfy", (3, 1), ["already one objective"]),
        (A + "require job a before job z", (2, 26), ['no job is named "z"']),
        (A + "downtime 5 to 3", (2, 15), ["end"]),
        (A + "setup A ->", (2, 9), ["ends too soon"]),
        ("class A { job a time 1 deadline 9\nclass B {}", (2, 1), ['add a "}"']),
        ('class A { job "a time 1 }', (1, 15), ["never closed"]),
        ("class A { job a time 2h deadline 9 }", (1, 22), ["needs a calendar"]),
        (CALENDAR + "class A { job a time 2 deadline 2027-02-30 }", (2, 33), ["no such day"]),
        (SHADES + "setup * -> * where to.shad < 2 time 1", (3, 20), ["shade"]),
    ],
)
def test_a_mistake_is_located_and_has_a_remedy(text, place, words):
    fault = faults_of(text)[0]
    assert (fault.location.line, fault.location.column) == place
    assert fault.remedy
    for word in words:
        assert word in str(fault)
    assert not re.search(r"\b(WORD|VALUE|STRING|[LR]BRACE|__ANON|\$END)\b", str(fault))


def test_an_error_shows_its_line():
    [fault] = faults_of("class White { job a time 1 deadline 2 }\nsetup start -> Withe time 3")
    assert str(fault) == (
        '<text>:2:16: error: no class is named "Withe"\n'
        "2 | setup start -> Withe time 3\n"
        '  |                ^^^^^ did you mean "White"?'
    )


def test_one_run_reports_every_fault_of_meaning():
    text = "class A { job a time -1 deadline 9\njob a time 1 dead 2 }\nsetup A -> C time 1\nminimize cost"
    assert [fault.location.line for fault in faults_of(text)] == [1, 2, 2, 3, 4]


def test_a_refusal_leaves_the_garbage_collector_on():
    faults_of("class A {")
    assert gc.isenabled()


def test_a_missing_file_suggests_its_neighbour(folder):
    write("line.bseq", A)
    with pytest.raises(bseq.InputError, match=r'did you mean "line\.bseq"'):
        bseq.load("lime.bseq")


@pytest.mark.parametrize(
    ("text", "term"),
    [
        ("class A { job a time 1 deadline 9 optional penalty 3 }", "rejection"),
        ("class A { job a time 1 due 9 }", "tardiness"),
    ],
)
def test_a_feature_that_the_objective_ignores_draws_a_warning(text, term):
    [warning] = warnings_for(bseq.parse(text))
    assert term in warning.remedy
    assert warnings_for(bseq.parse(f"{text} minimize {term}")) == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_file_reads_alike_however_it_was_saved(folder, encoding, line_end):
    clean = PAPER.read_text().replace("job 1", 'job "Weiß 1"')
    saved = clean.replace('"Weiß 1"', "“Weiß\u00a01”").replace(" time", "\u00a0time")
    assert bseq.load(write("p.bseq", saved.replace("\n", line_end).encode(encoding))) == bseq.parse(
        clean
    )


@pytest.mark.parametrize(
    "path",
    [*sorted(CASES.glob("*.bseq")), *sorted(EXAMPLES.glob("*.bseq"))],
    ids=lambda path: path.name,
)
def test_written_text_has_the_same_optimum(path):
    problem = bseq.load(path)
    again = bseq.parse(problem_text(problem))
    assert again.chains == problem.chains
    if len(problem.jobs) < 12 and "paint" not in path.name:
        assert bseq.solve(again).objectives == bseq.solve(problem).objectives


def meaning(problem):
    """A ban hides the rest of its setup, and a time on every line needs no `times`."""
    lines = range(len(problem.line_names))
    jobs = {
        name: [replace(job, times=tuple(map(job.time_on, lines))) for job in chain]
        for name, chain in problem.chains.items()
    }
    names = [job_class.name for job_class in problem.classes]
    pairs = list(product(["start", *names], [*names, "end"]))
    by_line = [
        (
            [seen.setup(*pair).forbidden or seen.setup(*pair) for pair in pairs],
            (seen.downtime, seen.statements, seen.clean),
        )
        for seen in problem.by_line
    ]
    parts = ("objective", "caps", "precedences", "free_order", "line_names", "crew")
    return jobs, by_line, [getattr(problem, part) for part in parts]


@pytest.mark.parametrize("seed", range(60 * FACTOR))
def test_any_problem_survives_writing_and_reading(seed):
    problem = sample_problem(seed, TERMS, FEATURES)
    assert meaning(bseq.parse(problem_text(problem))) == meaning(problem)
