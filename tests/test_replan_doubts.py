"""Slips in a hand-kept plan, and answers that a planner might misread."""

import pytest
from support import cli, write

import bseq

HEADER = "job,class,start,end\n"
THREE = HEADER + "007,white,0,2\nb,black,2,4\nc,black,4,6\n"
SETUPS = "setup * -> * time 0 setup black -> white time 3 order free minimize makespan"


@pytest.fixture
def replan(folder):
    def replanned(source, plan, now, **settings):
        return bseq.replan(bseq.parse(source), write("plan.csv", plan), now, threads=1, **settings)

    return replanned


def spans(result):
    return {slot.job: (slot.start, slot.end) for slot in result.schedule}


def said(result):
    return [(fault.message, fault.location and fault.location.line) for fault in result.warnings]


def three(first="007", b="", c="", more=""):
    black = f"job b time 2 {b} job c time 2 {c}"
    return f'class white {{ job "{first}" time 2 {more} }} class black {{ {black} }} {SETUPS}'


def test_a_name_that_a_spreadsheet_has_respelt_is_the_same_job(replan):
    result = replan(three(), THREE.replace("007", "7").replace("\nb,", "\nB,"), 5)
    assert (spans(result), result.changes.added) == ({"007": (0, 2), "b": (2, 4), "c": (4, 6)}, ())
    assert said(result) == [
        ('job "7" is taken to be the problem\'s "007", and likewise 1 more job', 2)
    ]


def test_a_line_is_set_up_for_a_class_in_any_letter_case(replan):
    source = f"class white {{ job new time 1 }} class black {SETUPS}"
    assert spans(replan(source, HEADER + "old,BLACK,0,2\n", 2)) == {"new": (5, 6)}


@pytest.mark.parametrize(("name", "is_told"), [("007b", True), ("1007", False)])
def test_a_job_that_may_have_been_renamed_since_it_ran_is_told(replan, name, is_told):
    doubt = ("job 007 has begun and left the problem, and job 007b is new", 2)
    assert said(replan(three(name), THREE, 5)) == [doubt] * is_told


def test_a_finished_job_that_was_struck_off_the_plan_is_told(replan):
    source = three(more="due 3", b="due 9", c="due 9").replace("makespan", "tardiness")
    result = replan(source, THREE.replace("007,white,0,2\n", ""), 5)
    assert said(result) == [("the plan lacks job 007, due before now", 1)]


def test_the_plan_of_another_problem_is_told(replan):
    result = replan("class white { job z time 1 } minimize makespan", THREE, 1)
    assert said(result) == [("the plan has no job of this problem", 3)]


def test_a_missing_plan_is_no_list_of_names(folder):
    with pytest.raises(bseq.InputError, match='there is no file "monday"'):
        bseq.replan(bseq.parse(three()), "monday", 1)


@pytest.mark.parametrize(("year", "words"), [(2026, "so none of it"), (2028, "so all of it")])
def test_a_mistyped_year_is_told(replan, year, words):
    result = replan(f"calendar starts 2027-03-01 06:00 {three()}", THREE, f"{year}-03-01 09:00")
    [(message, _)] = said(result)
    assert words in message


def test_a_blank_after_unbroken_records_is_told(replan):
    result = replan(three(more="finished 2", b="finished 4"), THREE, 7)
    message = "the records end with job b, so job c is taken to have begun as planned"
    assert said(result) == [(message, 4)]


def test_an_overlap_in_the_past_is_told_at_its_row(replan):
    [(message, row)] = said(replan(three(), THREE.replace("4,6", "3,5"), 7))
    assert (message.startswith("in what is kept, job c starts at 3"), row) == (True, 4)


def test_a_job_that_was_to_run_during_a_breakdown_can_be_made_again(replan):
    source = f"{three()} downtime 4 to 7"
    [warning] = replan(source, THREE, 6).warnings
    assert warning.remedy == "the job is taken as made; if it was not, delete its row from the plan"
    assert spans(replan(source, THREE.replace("c,black,4,6\n", ""), 6))["c"] == (7, 9)


def test_edits_to_our_table_that_do_not_count_are_told(replan):
    plan = "job,class,setup_start,setup_time,setup_cost,start,end,due,finshed\n"
    plan += "a,A,0,0,0,0,2,2027-03-01 15:00,2027-03-01 09:00\nb,A,2,0,0,2,4,2027-03-01 12:00,\n"
    source = "calendar starts 2027-03-01 06:00 class A { job a time 2 due 9 job b time 2 due 10 }"
    assert said(replan(f"{source} minimize tardiness", plan, 5)) == [
        ('the orders have another "due" for b, and the orders count', 3),
        ('the column "finshed" is not used', 1),
    ]


LOTS = "class A { job o quantity 9 rate 1 lot 3 started 0 } minimize makespan"
IN_LOTS = "job,start,end,started,finished\no/1,0,3,{}\no/2,3,6,{}\no/3,6,9,{}\n"


@pytest.mark.parametrize(
    ("now", "records", "ends"),
    [
        (7, (",", ",", ","), [3, 6, 9]),
        (7, ("0,", "0,", "0,"), [3, 6, 9]),
        (11, (",", ",", ","), [3, 6, 11]),
        (8, (",4", "4,", ","), [4, 8, 11]),
    ],
)
def test_an_order_in_lots_is_under_way_until_its_last_lot_ends(replan, now, records, ends):
    result = replan(LOTS, IN_LOTS.format(*records), now)
    assert [slot.end for slot in result.schedule] == ends


def test_a_promise_says_that_it_misses_the_orders_date(replan):
    result = replan(three(more="job r time 1 due 2"), THREE, 5, promise="r")
    assert result.changes.promise.end == 10
    assert ("the promise for r is 8 after its due date, 2", 1) in said(result)


@pytest.mark.parametrize(("goal", "is_told"), [("tardiness", True), ("9*tardiness + moved", False)])
def test_many_moves_come_with_the_way_to_limit_them(folder, goal, is_told):
    jobs = " ".join(f"job j{n} time 1 due {6 - n}" for n in range(6))
    write("week.bseq", f"class A {{ {jobs} }} order free minimize {goal}")
    write("plan.csv", "job,start\n" + "".join(f"j{n},{n}\n" for n in range(6)))
    shown = cli("replan", "week.bseq", "--from", "plan.csv", "--now", "0")
    assert "6 moved" in shown.stdout
    assert ('add "require moved <= 3"' in shown.stdout) == is_told
    assert shown.stderr == ""
