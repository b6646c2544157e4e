"""Orders as plants write them: quantities, lots, precision, plain dates and colours."""

import time
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction as F
from random import Random

import pytest
from support import faults_of

import bseq
from bseq.core.downtime import windows_by
from bseq.formats.checking.colours import colour_named
from bseq.formats.language.formatting import formatted
from bseq.formats.language.writing import problem_text
from bseq.study.generator import generate

CALENDAR = "calendar starts 2027-03-01 06:00\n"
MINUTE = F(1, 60)
EVERYTHING = """\
calendar starts 2027-03-01 06:00
day ends 22:00
precision 1min
order by date
downtime 2027-03-01 10:00 to 14:00
class white holding 2 rate 700 lot 400 with colour = "#FFF", size = S {
  job a quantity 1000 due 2027-03-02 tardiness 10 release 2027-02-01 06:00:30
  job b quantity 300 rate 90 deadline 2027-03-03 optional penalty 7
}
class black with size = L {
  job c time 1h20s due 2027-02-26
}
setup * -> * time 10min
setup * -> * where from.size != to.size add time 90s cost 5
require job a/2 before job c
require makespan <= 2027-03-04
minimize tardiness + rejection
"""


def column(text, *fields):
    rows = [tuple(getattr(job, field) for field in fields) for job in bseq.parse(text).jobs]
    return rows if len(fields) > 1 else [row[0] for row in rows]


def test_time_is_quantity_over_rate_unless_it_is_given():
    jobs = (
        "job a quantity 1200 job b quantity 100 rate 300 job c quantity 9 time 2 job d quantity 0"
    )
    assert column(f"class A rate 400 {{ {jobs} }}", "time", "quantity") == [
        (3, 1200),
        (F(1, 3), 100),
        (2, 9),
        (0, 0),
    ]


def test_lots_share_the_work_and_the_costs_and_keep_the_dates():
    text = "class A rate 100 { job a quantity 1000 lot 400 release 1 due 20 deadline 30 earliness 5 optional penalty 50 }"
    assert column(text, "name", "quantity", "time", "earliness", "tardiness", "penalty") == [
        ("a/1", 400, 4, 2, F(2, 5), 20),
        ("a/2", 400, 4, 2, F(2, 5), 20),
        ("a/3", 200, 2, 1, F(1, 5), 10),
    ]
    assert set(column(text, "release", "due", "deadline")) == {(1, 20, 30)}


def test_the_lot_of_a_class_splits_only_what_is_larger():
    jobs = "job a quantity 800 time 3 due 9 job b quantity 400 time 1 due 9 job c time 5 due 9 job d quantity 800 time 1 lot 900 due 9"
    assert column(f"class A holding 2 lot 400 {{ {jobs} }}", "name", "time", "earliness") == [
        ("a/1", F(3, 2), 3),
        ("a/2", F(3, 2), 3),
        ("b", 1, 2),
        ("c", 5, 10),
        ("d", 1, 2),
    ]


def test_lots_run_by_number_and_each_can_be_late():
    problem = bseq.parse("class A { job a quantity 12 rate 1 lot 1 due 9 } minimize late_jobs")
    result = bseq.solve(problem)
    assert [slot.job for slot in result.schedule] == [f"a/{n}" for n in range(1, 13)]
    assert result.objective == 3


def test_a_precedence_holds_for_all_lots_or_for_the_one_named():
    text = "class A rate 1 lot 1 { job a quantity 2 job b quantity 2 }\n"
    for rule, pairs in (
        ("a before job b", ["a/1 b/1", "a/1 b/2", "a/2 b/1", "a/2 b/2"]),
        ('b/1 before job "a/2"', ["b/1 a/2"]),
    ):
        problem = bseq.parse(f"{text}require job {rule}")
        assert [f"{one.before} {one.after}" for one in problem.precedences] == pairs


def test_a_week_of_odd_quantities_is_solved_and_each_order_keeps_its_total():
    random = Random(1)
    quantities = [random.randint(401, 1500) for _ in range(40)]
    jobs = " ".join(
        f"job o{n} quantity {q} due {n + 1} tardiness 30" for n, q in enumerate(quantities)
    )
    problem = bseq.parse(f"{CALENDAR} class A rate 730 lot 400 {{ {jobs} }} minimize tardiness")
    for number, quantity in enumerate(quantities):
        lots = [job for job in problem.jobs if job.name.startswith(f"o{number}/")]
        assert sum(lot.tardiness for lot in lots) == 30
        assert all(abs(lot.tardiness / 30 - F(lot.quantity, quantity)) < 0.001 for lot in lots)
    assert bseq.solve(problem, time_limit=10).schedule


def test_precision_rounds_to_the_safe_side():
    problem = bseq.parse(
        "precision 0.5 class A holding 2 { job a time 1.1 release 0.1 due 7.4 deadline 9.9"
        " job b time 1.1 earliness 2.2 due 8 } setup * -> * time 0.6 cost 0.6 downtime 3.2 to 3.7"
        " require 2*makespan <= 19.9 require max_lateness <= 0.7 require setup_cost <= 0.7"
    )
    a, b = problem.jobs
    assert (a.time, a.release, a.due, a.deadline) == (1.5, 0.5, 7, 9.5)
    assert (a.earliness, b.earliness) == (3, F(11, 5))
    assert (problem.setup("start", "A").time, problem.setup("start", "A").cost) == (1, F(3, 5))
    assert windows_by(problem.downtime, 9) == [(3, 4)]
    assert [cap.most for cap in problem.caps] == [19, 0.5, F(7, 10)]
    assert (problem.precision, problem.reading_warnings) == (0.5, ())


def test_each_stop_is_rounded_outward_whatever_its_period():
    problem = bseq.parse("precision 2 class A { job a time 1 } downtime 3 to 4 every 7.5")
    exact = [(3 + F(15, 2) * n, 4 + F(15, 2) * n) for n in range(13)]
    assert windows_by(problem.downtime, 95) == [(s // 2 * 2, -(-e // 2) * 2) for s, e in exact]


def odd_rates(quantity, calendar=CALENDAR):
    rates = (701, 709, 719, 727)
    return calendar + "".join(
        f"class c{r} rate {r} {{ job j{r} quantity {quantity} }}\n" for r in rates
    )


@pytest.mark.parametrize(
    ("text", "step", "line"),
    [
        (odd_rates(1000), MINUTE, "precision 1min"),
        (odd_rates(10), MINUTE / 60, "precision 1s"),
        (odd_rates(1), MINUTE / 600, "precision 0.1s"),
        (odd_rates(1000, ""), F(1, 100), "precision 0.01"),
        (
            "class A { job a time 0.359007832898172 job b time 52.2193211488251 }",
            F(1, 1000),
            "precision 0.001",
        ),
        (
            "class A holding 1 { job a time 1.123456789 due 90 job b time 2 due 99 }",
            F(1, 100),
            "precision 0.01",
        ),
    ],
)
def test_times_too_fine_to_solve_get_a_precision(text, step, line):
    problem = bseq.parse(text)
    [warning] = problem.reading_warnings
    assert problem.precision == step
    assert f'"{line}"' in warning.remedy and warning.location
    stated = bseq.parse(f"{text} {line}")
    assert (stated, stated.reading_warnings) == (problem, ())


def test_hours_that_a_sheet_worked_out():
    text = "class A { job a time 0.359007832898172 } class B { job b time 52.2193211488251 }"
    result = bseq.solve(bseq.parse(f"{text} setup * -> * time 1 minimize makespan"))
    assert result.objective == F("54.58")


@pytest.mark.parametrize(
    ("jobs", "makespan"),
    [
        ("job a time 1.123456789012 job b time 9", F("10.123456789012")),
        ("job a quantity 100 rate 300 job b quantity 1 rate 7", F(10, 21)),
    ],
)
def test_times_that_can_be_solved_stay_exact(jobs, makespan):
    problem = bseq.parse(f"class A {{ {jobs} }} minimize makespan")
    assert (problem.precision, problem.reading_warnings) == (None, ())
    assert bseq.solve(problem).objective == makespan


def test_thousands_of_rates_are_rounded_without_their_common_unit():
    jobs = " ".join(f"job {n} quantity 99999 rate {100_000 + n}" for n in range(3000))
    assert bseq.parse(f"{CALENDAR} class A {{ {jobs} }}").precision == MINUTE


PLAIN = (
    CALENDAR + "class A { job a time 1 due 2027-03-01 deadline 2027-03-02 release 2027-03-01\n"
    "job b quantity 2 rate 1 lot 1 due 2027-03-02 job c time 1 due 2027-03-02 00:00 }\n"
    "require makespan <= 2027-03-03\n"
)


@pytest.mark.parametrize(("written", "hour"), [("22:00", 22), ("24:00", 24), ("00:00", 0)])
def test_day_ends_gives_plain_dates_their_time(written, hour):
    problem = bseq.parse(f"{PLAIN} day ends {written}")
    a, b, _, c = problem.jobs
    assert (a.due, a.deadline, b.due) == (hour - 6, hour + 18, hour + 18)
    assert (a.release, c.due, problem.caps[0].most) == (-6, 18, hour + 42)
    assert (problem.day_ends, problem.reading_warnings) == (hour, ())


def test_plain_dates_draw_one_warning():
    problem = bseq.parse(PLAIN)
    [warning] = problem.reading_warnings
    assert "2 jobs" in warning.message and "day ends" in warning.remedy
    assert problem == bseq.parse(f"{PLAIN} day ends 00:00")
    only_release = f"{CALENDAR} class A {{ job a time 1 release 2027-03-02 }}"
    assert bseq.parse(only_release).reading_warnings == ()
    assert bseq.parse(f"{only_release} require makespan <= 2027-03-05").reading_warnings


def test_flow_time_counts_from_a_release_before_the_start():
    problem = bseq.parse(
        f"{CALENDAR} class A {{ job a time 1 release 2027-02-01 06:00 }} minimize flow_time"
    )
    assert bseq.solve(problem).objective == 673
    assert bseq.parse(problem_text(problem)) == problem


def test_the_date_order_can_be_stated():
    text = "class A { job a time 1 }"
    assert not bseq.parse(text).date_order_stated
    assert bseq.parse(f"{text} ORDER BY DATE").date_order_stated
    assert bseq.parse(problem_text(generate(2, 4))).date_order_stated


@pytest.mark.parametrize(
    ("written", "colour"),
    [
        ("#FFF", "#ffffff"),
        ("#A0b1C2", "#a0b1c2"),
        ("Navy", "#000080"),
        ("light blue", "#add8e6"),
        ("Dark-Grey", "#a9a9a9"),
        ("cream", "#fffdd0"),
        ("RAL 9010", None),
        ("#12", None),
        ("bed", None),
        ("", None),
    ],
)
def test_colours(written, colour):
    assert colour_named(written) == colour
    for key in ("colour", "Color"):
        problem = bseq.parse(f'class A with {key} = "{written}" {{ job a time 1 }}')
        assert (problem.classes[0].colour, problem.reading_warnings) == (colour, ())


@pytest.mark.parametrize(
    "word", ["rate", "lot", "quantity", "day", "precision", "add", "by", "date", "ends"]
)
def test_a_new_keyword_is_still_a_name(word):
    problem = bseq.parse(
        f"class {word} with {word} = {word} {{ job {word} time 1 job b time 1 }}"
        f" setup {word} -> {word} where to.{word} = {word} time 2 require job b before job {word}"
    )
    assert (problem.jobs[0].name, problem.setup(word, word).time) == (word, 2)


@pytest.mark.parametrize(
    ("text", "marked", "words"),
    [
        ("class A { job a quantity 5 }", "a", "no rate"),
        ("class A rate 2 { job a due 5 }", "a", "no time"),
        ("class A { job a quantity 5 rate 0 }", "0", "cannot be 0"),
        ("class A rate 1 lot 0.0 { job a quantity 5 }", "0.0", "cannot be 0"),
        ("class A { job a time 5 lot 2 }", "2", "needs a quantity"),
        ('class A rate 1 { job "a/2" time 1 job a quantity 5 lot 2 }', '"a/2"', "also a lot"),
        ("class A rate 1 { job a quantity 4 lot 2 } require job a before job a/2", "a/2", "itself"),
        (
            "class A rate 1 lot 1 { job a quantity 1001 job b quantity 1001 } require job a before job b",
            "require",
            "limit",
        ),
        ("class A { job a time 1 } precision 0", "0", "cannot be 0"),
        ("class A { job a time 1 } precision 1 precision 2", "2", "already one"),
        ("class A { job a time 1 } precision 1min", "1min", "calendar"),
        ("class A { job a time 1 } precision 2 downtime 1 to 2 every 2", "downtime", "never ends"),
        (
            "class A { job a time 1 } precision 1 downtime 1 to 2 every 7.00001",
            "downtime",
            "multiple",
        ),
        ("class A { job a time 1 } day ends 22:00", "22:00", "calendar"),
        (CALENDAR + "class A { job a time 1 } day ends 22", "22", "22:00"),
        (CALENDAR + "class A { job a time 1 deadline 2027-03-01 }", "2027-03-01", "day ends"),
        ("class A { job a time 1 } order free order by date", "date", "both"),
        ("class A with colour = #ffffff {\n job a time 1\n}", "#ffffff", "quotes"),
    ],
)
def test_mistakes(text, marked, words):
    [fault] = faults_of(text)
    at = fault.location
    assert at.text[at.offset : at.offset + at.width] == marked
    assert words in f"{fault.message} {fault.remedy}"


def test_too_many_lots_are_refused_before_they_are_made():
    began = time.process_time()
    [fault] = faults_of("class A { job a quantity 1000000000000 rate 1 lot 1 }")
    assert "200,000 jobs" in fault.message
    assert time.process_time() - began < 2


@pytest.mark.parametrize("precision", ["precision 1min", "precision 1/7", "precision 0.001", ""])
def test_written_text_reads_back_as_the_same_problem(precision):
    problem = bseq.parse(EVERYTHING.replace("precision 1min", precision))
    again = bseq.parse(problem_text(problem))
    assert replace(again, setups={}) == replace(problem, setups={})
    assert all(again.setup(*pair) == setup for pair, setup in problem.setups.items())
    assert (again.day_ends, again.date_order_stated, again.reading_warnings) == (22, True, ())


def test_fmt_knows_the_statements():
    untidy = EVERYTHING.replace("day ends", "Day  ENDS").replace(" add time", "  ADD Time")
    assert formatted(untidy.replace("\nprecision", " Precision"), "p") == EVERYTHING


def test_orders_in_code():
    builder = bseq.ProblemBuilder().add(CALENDAR + "day ends 22:00")
    builder.add_class("A", rate=400, lot=800, colour="#fff")
    builder.add_job("a", "A", quantity=1000, due=date(2027, 3, 1))
    builder.add_job("b", "A", quantity=30, rate=10, lot=20, due=9)
    builder.add_setup("*", "*", 1).add_setup("*", "*", timedelta(minutes=30), add=True)
    problem = builder.build()
    assert [(job.name, job.time, job.due) for job in problem.jobs] == [
        ("a/1", 2, 16),
        ("a/2", 0.5, 16),
        ("b/1", 2, 9),
        ("b/2", 1, 9),
    ]
    assert (problem.setup("start", "A").time, problem.classes[0].colour) == (1.5, "#ffffff")


@pytest.mark.parametrize("value", [0, 3, "high"])
def test_rate_and_lot_in_code_are_still_attributes(value):
    builder = bseq.ProblemBuilder().add_class("A", rate=value, lot=value).add_job("a", "A", 1)
    builder.add(f"setup * -> * where to.rate = {value} and to.lot = {value} time 2")
    assert builder.build().setup("start", "A").time == 2
