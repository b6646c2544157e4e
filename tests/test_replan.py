"""What a replan keeps, sets free and reports, case by case."""

from datetime import datetime, timedelta

import pytest
from support import cli, cli_json, write

import bseq

COLOURS = """setup * -> * time 1 cost 10
setup black -> white time 3 cost 30
order free
"""
JOBS = {
    "a": "white job a time 4 due 6",
    "b": "white job b time 4 due 12",
    "c": "black job c time 3 due 18",
    "d": "black job d time 3 due 30",
}
PLAN = "job,class,setup_start,start,end\na,white,0,1,5\nb,white,5,5,9\nc,black,9,10,13\nd,black,13,13,16\n"


def text(more="", goal="setup_cost + 5*tardiness", **changed):
    """A job's new words, or None to delete its row."""
    rows = {
        **JOBS,
        **{job: words and f"{JOBS.get(job, '')} {words}" for job, words in changed.items()},
    }
    jobs = (row.strip().split(" ", 1) for row in rows.values() if row)
    classes = {}
    for name, job in jobs:
        classes.setdefault(name, []).append(job)
    blocks = "".join(f"class {name} {{ {'  '.join(own)} }}\n" for name, own in classes.items())
    setups = COLOURS if len(classes) > 1 else COLOURS + "class white\n" * ("white" not in classes)
    return f"{blocks}{setups}minimize {goal}\n{more}"


@pytest.fixture
def replan(folder):
    def replanned(source, now, freeze=0, plan=PLAN, **settings):
        return bseq.replan(bseq.parse(source), write("plan.csv", plan), now, freeze, **settings)

    return replanned


def times(result):
    return {slot.job: (slot.start, slot.end) for slot in result.schedule}


def kept(result):
    return "".join(slot.job for slot in result.schedule if slot.kept)


def said(result):
    return "\n".join(fault.message for fault in result.warnings)


@pytest.mark.parametrize(
    ("now", "freeze", "jobs"),
    [(0, 0, ""), (5, 0, "a"), (6, 0, "ab"), (6, 4, "abc"), (99, 0, "abcd")],
)
def test_with_nothing_new_the_plan_comes_back_unchanged(replan, now, freeze, jobs):
    result = replan(text(), now, freeze)
    assert times(result) == {"a": (1, 5), "b": (5, 9), "c": (10, 13), "d": (13, 16)}
    assert (result.status, result.objective, kept(result), said(result)) == (
        "optimal",
        20,
        jobs,
        "",
    )
    changes = result.changes
    assert (changes.added, changes.removed, changes.moved, changes.newly_late) == ((),) * 4
    assert (changes.objectives_before, changes.fewest_moved) == ((20,), True)


def test_a_rush_order_does_not_go_into_the_past_and_moves_nothing_else(replan):
    result = replan(text(rush="black job rush time 2 due 7"), 6)
    assert [slot.job for slot in result.schedule] == ["a", "b", "rush", "c", "d"]
    changes = result.changes
    assert (changes.added, changes.moved, changes.newly_late) == (("rush",), (), ("rush",))
    assert (result.status, result.objective) == ("optimal", 45)


@pytest.mark.parametrize("backend", ["didp", "cp-sat", "highs"])
def test_the_line_stays_set_up_for_a_job_whose_row_is_deleted(replan, backend):
    source = text(a=None, b=None, c=None, d=None, late="white job late time 2 deadline 40")
    result = replan(
        source.replace("minimize", "class black\nminimize").replace(" + 5*tardiness", ""),
        20,
        backend=backend,
    )
    [slot] = result.schedule
    assert (slot.setup_start, slot.setup_cost, slot.start) == (20, 30, 23)
    assert result.changes.removed == ("a", "b", "c", "d")


def test_a_class_that_has_left_with_its_last_job_keeps_its_setups(replan):
    source = "class white { job late time 2 } setup * -> * time 7  setup start -> * time 0  minimize makespan"
    assert times(replan(source, 20)) == {"late": (27, 29)}


def test_a_cancelled_job_that_had_not_begun_leaves_no_trace(replan):
    result = replan(text(c=None, e="white job e time 1 due 10"), 6)
    assert (times(result)["e"], result.changes.moved) == ((9, 10), ())


def test_a_frozen_job_after_a_cancelled_one_gets_the_setup_that_it_now_needs(replan):
    [*_, last] = replan(text(c=None), 6, 10).schedule
    assert (last.job, last.kept, last.setup_start, last.start) == ("d", True, 12, 13)


def test_a_breakdown_sets_free_the_job_that_it_hits_and_those_after_it(replan):
    result = replan(text("downtime 7 to 11"), 7, 20)
    assert (kept(result), times(result)["b"]) == ("a", (11, 15))
    assert "job b meets the downtime from 7 to 11, so it and 2 jobs after it" in said(result)


def test_a_running_job_that_may_pause_waits_out_a_breakdown(replan):
    result = replan(text("downtime 7 to 11", b="pausable"), 7, 20)
    assert (kept(result), times(result)["b"]) == ("ab", (5, 13))


def test_a_job_of_no_length_waits_for_the_end_of_the_stop_that_now_lies_in(replan):
    result = replan(text("downtime 17 to 25", e="black job e time 0 due 1"), 20)
    assert (times(result)["e"], result.status) == ((25, 25), "optimal")


@pytest.mark.parametrize(("now", "jobs"), [(9.5, "ab"), (14, "abcd")])
def test_new_downtime_never_moves_a_pausable_setup_into_the_past(replan, now, jobs):
    result = replan(text("setups pausable  downtime 9.25 to 9.75"), now)
    assert (kept(result), times(result)["b"]) == (jobs, (5, 9))
    assert result.schedule[2].setup_start == (9 if "c" in jobs else 9.75)
    assert "job c" in said(result)


def test_a_plan_that_turned_every_job_down_is_a_plan():
    source = "class A {{ job a time 4 optional penalty {} }} minimize makespan + rejection"
    monday = bseq.solve(bseq.parse(source.format(1)))
    assert bseq.replan(bseq.parse(source.format(9)), monday, 2).changes.added == ("a",)


def test_downtime_in_the_past_is_reported_and_frees_nothing(replan):
    result = replan(text("downtime 2 to 3"), 6)
    assert (kept(result), result.status) == ("ab", "optimal")
    assert "in what is kept, job a runs during the downtime from 2 to 3" in said(result)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (text(a="deadline 4"), "job a ends at 5, after its deadline 4"),
        (text(b="release 8"), "job b starts at 5, before its release 8"),
        (text(b="fixed 20"), "job b starts at 5, but is fixed at 20"),
        (text("require job c before job a"), "job a is kept, so job c cannot run before it"),
        (
            text("require setup_cost <= 15").replace(
                "order free", "order free setup start -> * cost 16"
            ),
            "has broken the cap",
        ),
        (text("setup start -> white forbidden"), "start -> white before job a is forbidden"),
        (text().replace("a time 4", "a time 3"), "job a is given 4, but takes 3"),
    ],
)
def test_a_kept_job_that_breaks_a_rule_is_reported_and_makes_nothing_infeasible(
    replan, source, words
):
    result = replan(source, 6)
    assert (result.status, kept(result), times(result)["c"]) == ("optimal", "ab", (10, 13))
    assert words in said(result)


def test_the_worst_lateness_of_the_past_is_free_for_the_rest(replan):
    source = text(goal="max_lateness then setup_cost", rush="white job rush time 2 due 15")
    result = replan(source.replace("due 6", "due 1"), 6)
    assert (result.status, result.objectives) == ("optimal", (4, 20))


@pytest.mark.parametrize(
    ("changed", "now", "jobs", "spans"),
    [
        ({"a": "started 2 finished 4"}, 6, "ab", {"a": (2, 4), "b": (5, 9)}),
        ({"a": "finished 7"}, 8, "a", {"a": (1, 7), "b": (8, 12)}),
        ({"a": "finished 7", "b": "started 7"}, 8, "ab", {"a": (1, 7), "b": (7, 11)}),
        ({"a": "started 1"}, 8, "a", {"a": (1, 8), "b": (8, 12)}),
        ({"a": "started 1", "b": "started 6"}, 8, "ab", {"a": (1, 5), "b": (6, 10)}),
        ({"d": "started 6"}, 7, "ad", {"d": (6, 9)}),
        ({"e": "white job e time 1 started 5 finished 6"}, 6, "ae", {"e": (5, 6), "b": (6, 10)}),
    ],
)
def test_what_really_happened_wins_over_the_plan(replan, changed, now, jobs, spans):
    result = replan(text(**changed), now)
    assert (kept(result), {job: times(result)[job] for job in spans}) == (jobs, spans)
    assert "in what is kept" not in said(result)


def test_an_overrun_and_what_it_displaces_are_told_at_their_rows(replan):
    overrun, displaced = replan(text(a="started 1"), 8).warnings
    assert "has not finished, so it is taken to run until now" in overrun.message
    assert (displaced.location.file, displaced.location.line) == ("plan.csv", 3)


def test_a_running_job_that_has_grown_keeps_its_start(replan):
    result = replan(text().replace("b time 4", "b time 6"), 6, 5)
    assert (kept(result), times(result)["b"]) == ("ab", (5, 11))
    assert "will end at 11, not at 9 as the plan says" in said(result)


def test_a_start_that_a_breakdown_cut_off_never_counts_as_done(replan):
    source = text("downtime 7 to 11", b="started 5")
    first = replan(source, 12)
    assert kept(first) == "a"
    second = bseq.replan(bseq.parse(source), first, 13)
    assert times(second) == times(first)


@pytest.mark.parametrize(
    ("changed", "plan", "words"),
    [
        ({"a": "finished 9"}, PLAN, 'job "a" finished at 9, which is after now'),
        ({"a": "finished 6", "b": "started 5"}, PLAN, 'but job "a" finished only at 6'),
        ({}, PLAN + "a,white,20,20,24\n", "twice"),
        ({}, "job\na\nb\nc\nd\n", "has no start and no end"),
        ({"a": None}, "job,start,end\na,1,5\n", "the plan has no class for it"),
        ({}, "job,start,end\nx,20,25\n", "no job of this problem"),
    ],
)
def test_a_contradiction_is_an_error(replan, changed, plan, words):
    with pytest.raises(bseq.InputError, match=words):
        replan(text(**changed), 8, plan=plan)


@pytest.mark.parametrize(
    ("changed", "reason"),
    [
        ({"c": "deadline 8"}, "c must end by 8, and nothing more can start before 9"),
        ({"c": "fixed 7"}, "c is fixed at 7, and nothing more can start before 9"),
        ({"c": "deadline 14", "d": "deadline 14"}, "by 14"),
        ({"c": "fixed 10", "d": "fixed 12"}, "job d is fixed to start at 12"),
    ],
)
def test_a_replan_with_no_schedule_says_why_in_the_users_times(replan, changed, reason):
    result = replan(text(**changed), 6)
    assert (result.status, reason in result.reason) == ("infeasible", True), result.reason


WORN = "clean time 2 cost 7 after 9\n"


@pytest.mark.parametrize("rows", [{}, {"a": None}, {"a": None, "b": None}])
def test_the_run_since_the_last_clean_carries_over(replan, rows):
    plan = "job,class,setup_start,start,end\na,white,0,1,5\nb,white,5,5,9\n"
    result = replan(text(WORN, d=None, **rows), 9, plan=plan)
    assert [(clean.start, clean.end) for clean in result.cleans] == [(9, 11)]
    assert times(result)["c"] == (12, 15)


def test_a_clean_that_has_begun_stays_and_serves_whichever_job_comes_next(folder):
    monday = bseq.solve(bseq.parse(text(WORN, goal="makespan")))
    [clean] = monday.cleans
    result = bseq.replan(bseq.parse(text(WORN, goal="makespan")), monday, clean.start + 1)
    assert (result.cleans, result.objective) == ((clean,), monday.objective)


@pytest.mark.parametrize("plan", ["monday.json", "monday.csv"])
def test_a_line_that_was_torn_down_sets_up_from_the_start(folder, plan):
    source = "class white {{ job a time 4 {} }} holds white  setup start -> * time 2 cost 20\n"
    source += "setup * -> end time 1 cost 5  minimize setup_cost + makespan"
    bseq.solve(bseq.parse(source.format(""))).save(plan)
    assert bseq.replan(bseq.parse(source.format("")), plan, 9).objective == 10
    result = bseq.replan(bseq.parse(source.format("job b time 1")), plan, 9)
    assert (times(result)["b"], [one.start for one in result.teardowns]) == ((11, 12), [4, 12])
    assert result.objective == 5 + 20 + 5 + 13


PLANT = """line north  line south  crew 1
class white {{ job a time 4 on north  {} }}
class black {{ job b time 4 on south  {} }}
setup * -> * time 3  minimize makespan {}
"""
PLANT_PLAN = "job,line,setup_start,start,end\na,north,0,3,7\n"


def test_the_crew_finishes_what_it_has_begun(replan):
    assert times(replan(PLANT.format("", "", ""), 1, plan=PLANT_PLAN))["b"] == (6, 10)


def test_a_job_waits_for_a_kept_one_on_another_line(replan):
    source = PLANT.format("", "", "require job a before job b")
    assert times(replan(source, 1, plan=PLANT_PLAN))["b"] == (7, 11)


def test_a_line_may_leave_only_before_its_jobs_have_begun(replan):
    plan = PLANT_PLAN + "b,west,3,6,10\n"
    assert replan(PLANT.format("", "", ""), 1, plan=plan).changes.moved == ("b",)
    with pytest.raises(bseq.InputError, match='has begun on "west"'):
        replan(PLANT.format("", "", ""), 4, plan=plan)


LOTS = "class white rate 1 {{ job a quantity 9 {} }}  minimize makespan"
LOTS_PLAN = "job,class,start,end\na/1,white,0,3\na/2,white,3,6\na/3,white,6,9\n"


def test_an_order_that_has_finished_has_finished_all_its_lots(replan):
    result = replan(LOTS.format("lot 3 finished 5"), 5, plan=LOTS_PLAN)
    assert (kept(result), result.objective) == ("a/1a/2a/3", 5)


def test_an_order_whose_lots_have_changed_since_it_began_is_told(replan):
    assert "job a/1 has begun, but its order is now a" in said(
        replan(LOTS.format(""), 4, plan=LOTS_PLAN)
    )


def test_the_calendar_may_start_later_than_the_plan_did():
    source = "calendar starts {}\nclass A {{ job a time 30h  job b time 2h }} minimize makespan"
    monday = bseq.solve(bseq.parse(source.format("2027-03-01 06:00")))
    today = bseq.parse(source.format("2027-03-02 06:00"))
    result = bseq.replan(today, monday, datetime(2027, 3, 2, 7, 0, 20), timedelta(hours=1))
    assert (times(result), kept(result), said(result)) == ({"a": (-24, 6), "b": (6, 8)}, "a", "")


def test_a_variant_keeps_its_own_times_and_is_told_what_it_sees(replan):
    rule = 'constraint completion[{{ job("c") }}] >= {{ time(17) }};'
    write("late.mzn.j2", f'{{% extends "plant.mzn.j2" %}}{{% block extra %}}{rule}{{% endblock %}}')
    result = replan(text(), 6, model="late.mzn.j2", backend="gecode")
    assert (result.objective, times(result)["c"][1] in (17, 18)) == (20, True)
    assert "see only the jobs that are planned anew" in said(result)


def test_the_command_overwrites_neither_file(folder):
    write("today.bseq", text(rush="black job rush time 2 due 7"))
    asked = "replan", "today.bseq", "--from", write("plan.csv", PLAN), "--now", 6
    assert "would be lost" in cli(*asked, "-o", "./plan.csv", code=2).stderr
    assert (folder / "plan.csv").read_text() == PLAN
    listed = cli_json(*asked, "--all")["solutions"]
    assert (len(listed), listed[0]["objective"]) == (6, 45)
    with pytest.raises(bseq.InputError, match="would be lost"):
        bseq.replan(bseq.load("today.bseq"), "plan.csv", 6).save("plan.csv")


def test_a_plain_run_moves_nothing_and_says_that_it_keeps_nothing(folder):
    write("today.bseq", text("require moved <= 0", goal="setup_cost + moved", a="started 1"))
    done = cli("run", "today.bseq")
    assert ("optimal: cost 20" in done.stdout, "use bseq replan" in done.stderr) == (True, True)
