"""Units, dates and durations as sheets give them."""

from datetime import date, datetime, time
from fractions import Fraction

import pytest
from sheets import clean, column, file, read, refused, remarks, xlsx

LABELS = ["job", "class", "time", "due"]


def one(field, cell):
    cells = {"job": "a", "class": "K", "time": "1", field: cell}
    return ";".join(cells) + "\n" + ";".join(cells.values())


@pytest.mark.parametrize(
    ("label", "hours"),
    [
        *((label, Fraction(3, 4)) for label in ("Run time (min)", "run_min", "Minutes", "RunMins")),
        *((label, 45) for label in ("Hours", "Min time", "Line M", "Hour(s)", "Run (hh:mm)")),
        ("Time [s]", Fraction(1, 80)),
        ("Length in days", 1080),
    ],
)
def test_a_header_gives_the_unit(folder, label, hours):
    jobs = f"job,class,{label}\na,K,45"
    assert column(clean(jobs, f'columns time = "{label}"'), "time") == [hours]
    assert column(clean(jobs, f'columns time = "{label}"', head=""), "time") == [45]


def test_min_beside_max_is_no_unit(folder):
    assert column(clean("job,class,t_min,t_max\na,K,2,3", "columns time = t_min"), "time") == [2]


def test_a_field_is_found_with_its_unit_and_the_reading_says_how(folder):
    problem = clean("Job,Class,Time (min),Due date\na,K,45,13/03/2027 06:00")
    assert (column(problem, "time"), column(problem, "due")) == ([0.75], [288])
    assert [(c.header, c.read_as) for c in problem.tables[0].used[2:]] == [
        ("Time (min)", "minutes"),
        ("Due date", "day first"),
    ]


def test_a_number_format_gives_the_unit(folder):
    rows = [LABELS[:3], ["a", "K", 45], ["b", "K", 2], ["c", "K", 30], ["d", "K", 26 / 24]]
    formats = {"C2": '0 "min"', "C3": '0.0" h"', "C4": r"0\ \m\i\n", "C5": "h:mm"}
    assert column(clean(xlsx(rows, formats=formats)), "time") == [0.75, 2, 0.5, 26]


@pytest.mark.parametrize(
    ("jobs", "options", "settled", "words"),
    [
        ("job,class,time (h)\na,K,2", "in minutes", "", "gives this in hours"),
        ("Times in minutes\njob,class,time\na,K,2", "", "in minutes", "speaks of minutes"),
        ("job,class,time (min)\na,K,1:30", "", "in minutes", "hours and minutes"),
        ("job,class,time,due\na,K,1,2/3", "", "in hours", "a day and a month"),
        ("job,class,time (s/piece)\na,K,2", "", "in seconds", "whole job"),
    ],
)
def test_a_doubtful_unit_draws_a_warning_that_can_be_settled(folder, jobs, options, settled, words):
    [warning] = read(jobs, options).reading_warnings
    assert words in warning.message
    assert settled in warning.remedy
    clean(jobs, settled)


def test_two_units_need_a_calendar(folder):
    setups = file("s", "from,to,minutes\nstart,K,5")
    problem = read("job,class,time (h)\na,K,2", f"setup time from {setups}", head="")
    assert "calendar starts" in problem.reading_warnings[0].remedy


@pytest.mark.parametrize(
    "cell",
    [
        *("1:30", "1.5 h", "1,5 Std.", "1h 30m", "1h30", "90 mins", "1 hour and 30 minutes"),
        *("1 hr, 30 min", "1½ hrs", "1 1/2 h", "0 days 01:30:00", "PT1H30M", "5400 sec", "1:30 h"),
    ],
)
def test_spelt_durations(folder, cell):
    assert column(clean(one("time", cell)), "time") == [1.5]
    assert "needs a calendar" in refused(one("time", cell), head="")[0].message


@pytest.mark.parametrize(
    "cell",
    [
        *("2-Mar-27", "Tue 02 Mar 2027", "Tuesday, March 2nd, 2027", "2nd of March 2027", "2-Mar"),
        *("02MAR2027", "2. März 2027", "2027-Mar-02", "20270302", "02.03.2027 (Tue)", "2027-03-02"),
    ],
)
def test_spelt_dates_with_and_without_a_time(folder, cell):
    assert column(clean(one("due", cell), "day ends 22:00"), "due") == [40]
    assert "no time of day" in read(one("due", cell)).reading_warnings[0].message
    if "(" not in cell:
        assert column(clean(one("due", f"{cell} 14:00"), "day ends 22:00"), "due") == [32]


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        *((cell, "is not a date") for cell in ("ASAP", "TBC", "Wed", "Mar-27", "week 9")),
        ("Wed 2 Mar 2027", "is a Tuesday"),
        ("20270231", "no such day"),
        ("03042027", "may be 2027-03-04 or 2027-04-03"),
    ],
)
def test_what_is_no_date_is_refused_as_one(folder, cell, words):
    assert words in refused(one("due", cell))[0].message


def test_numbers_that_are_dates(folder):
    rows = [LABELS, ["a", "K", 1, 20270302], ["b", "K", 1, 202703021400], ["c", "K", 1, 270302]]
    assert column(clean(xlsx(rows), "day ends 22:00"), "due") == [40, 32, 40]
    assert "looks like a date" in read(xlsx(rows), head="").reading_warnings[0].message
    hours = [LABELS, ["a", "K", 1, 270302], ["b", "K", 1, 270399]]
    assert column(clean(xlsx(hours)), "due") == [270302, 270399]
    assert column(clean(one("due", "46000h")), "due") == [46000]


def test_midnight_is_a_plain_date_only_where_no_time_is_shown(folder):
    rows = [LABELS, *([name, "K", 1, datetime(2027, 3, 2)] for name in "abc")]
    formats = {"D2": "dd/mm/yyyy", "D3": "[$-en-US]d mmm;@", "D4": "dd/mm/yyyy hh:mm"}
    assert column(clean(xlsx(rows, formats=formats), "day ends 22:00"), "due") == [40, 40, 18]


def test_a_date_and_its_time_in_two_columns(folder):
    rows = [[*LABELS, "Due time"]]
    rows += ([n, "K", 1, date(2027, 3, 2), t] for n, t in enumerate((time(14), "9 am", 1530, None)))
    problem = clean(xlsx(rows), "day ends 22:00")
    assert column(problem, "due") == [32, 27, 33.5, 40]
    assert problem.tables[0].unused == ()


def test_a_time_of_day_that_is_not_used_draws_a_warning(folder):
    jobs = "job,class,time,due,At\na,K,1,2027-03-02,14:00\n"
    [warning] = read(jobs, "day ends 22:00").reading_warnings
    assert column(clean(jobs, warning.remedy.partition("add: ")[2]), "due") == [32]
    jobs = jobs.replace("At", "due_time") + "b,K,1,2027-03-02,late"
    assert "not a time of day" in read(jobs, "day ends 22:00").reading_warnings[0].message


def test_unused_dates_draw_a_warning_where_lateness_counts_and_no_job_is_due(folder):
    jobs = "job,class,time,Ordered,Ship by\na,K,1,2027-02-01,2027-03-02 14:00"
    [warning] = read(jobs, "minimize tardiness").reading_warnings
    assert warning.remedy.endswith('columns due = "Ship by"')
    assert '"Ship by"' in remarks(clean(jobs, "minimize makespan"))


def test_percentages_and_flags(folder):
    jobs = "job,class,time,due,tardiness,pausable\n"
    jobs += "".join(f"{n},K,1,9,12.5 %,{flag}\n" for n, flag in enumerate(["Y", "0", "", "✓", "N"]))
    problem = clean(jobs)
    share = xlsx([LABELS[:3], ["a", "K", 0.5]], formats={"C2": "0%"})
    assert "percentage" in read(share).reading_warnings[0].message
    assert set(column(problem, "tardiness")) == {Fraction(1, 8)}
    assert column(problem, "pausable") == [True, False, False, True, False]


@pytest.mark.parametrize(
    ("labels", "cells"),
    [
        ("quantity,rate", "1200,600"),
        ("Qty (pcs),Rate (pcs/min)", "1200,10"),
        ("QTY,rate per hour", '"1,200.0 kg",600 kg'),
        ("qty,rate", "1200,10/min"),
        ("qty,Rate (s/piece)", "1200,6"),
        ("time,qty,rate", ",1200,600"),
    ],
)
def test_a_time_comes_from_quantity_and_rate(folder, labels, cells):
    [job] = clean(f"job,class,{labels}\na,K,{cells}").jobs
    assert (job.time, job.quantity, job.notes) == (2, 1200, ())


def test_a_rate_must_suit_its_quantity(folder):
    assert "unit of time" in refused("job,class,qty,rate\na,K,9,3 per shift")[0].message
    [warning] = read("job,class,qty (t),rate (kg/h)\na,K,9,3").reading_warnings
    assert "in kg and others are in t" in warning.message


def test_beside_a_time_a_lot_and_a_rate_keep_their_old_meaning(folder):
    jobs = "job,class,time,quantity,lot,rate,Lot no\na,K,2,1000,400,n/a,7"
    [job] = clean(jobs).jobs
    assert job.notes == (("quantity", "1000"), ("lot", "400"), ("rate", "n/a"), ("Lot no", "7"))
    assert column(clean(jobs, "columns lot = lot"), "quantity") == [400, 400, 200]
    assert column(clean(jobs, "class K lot 500"), "quantity") == [500, 500]


def test_without_a_time_lot_numbers_and_prices_are_still_no_sizes_and_rates(folder):
    jobs = "job,class,qty,lot,rate\na,K,9000,{},€ 5\nb,K,9000,{},€ 5"
    assert len(clean(jobs.format(3000, 4500), "class K rate 100").jobs) == 5
    assert column(clean(jobs.format("L-1", "L-2"), "class K rate 100"), "time") == [90, 90]
    numbered = read(jobs.format(4711, 4712), "class K rate 100")
    assert (len(numbered.jobs), len(numbered.reading_warnings)) == (2, 1)


def test_notes_are_as_the_sheet_shows_them(folder):
    rows = [[*LABELS[:3], "No", "No", "Made", "Sum"], ["a", "K", 1, 7, 8, date(2027, 3, 2), "=1+1"]]
    [job] = clean(xlsx(rows, formats={"D2": "000"})).jobs
    assert job.notes == (("No", "007"), ("No (2)", 8), ("Made", date(2027, 3, 2)))
