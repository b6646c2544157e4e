"""Plans of plants, from anywhere."""

import json
from dataclasses import replace
from threading import Event

import pytest
from exhaustive import all_sequences
from openpyxl import Workbook
from plant_samples import plants
from support import FACTOR, cli, cli_json, write

import bseq
from bseq.api.settings import prepared
from bseq.cli.console import screen
from bseq.core.features import FEATURES
from bseq.core.objective import SATISFY
from bseq.report.terminal import review_text

JOBS = "class A { job a time 2 job b time 2 } class B { job c time 2 job d time 2 on south }"
PLANT = f"line north line south {JOBS} setup * -> * time 2 cost 1 setup A -> A time 0 cost 0 setup B -> B time 0 cost 0"
GOAL = "minimize setup_cost + makespan"


def plant(rules=""):
    return bseq.parse(f"{PLANT} {rules} {GOAL}")


def messages(review):
    return [fault.message for fault in review.broken]


def lanes(review):
    return [f"{slot.line}:{slot.job}" for slot in review.given.schedule.slots]


def table(*rows, header="job,line,start"):
    return write("plan.csv", "\n".join([header, *rows]) + "\n")


def first_result(number):
    """The first schedule found, which takes no solver, priced by the problem's own objective."""
    samples = plants(20_000 + 100 * number, set(FEATURES) - {"cap"})
    results = ((one, bseq.solve(replace(one, objective=SATISFY))) for one in samples)
    problem, result = next(pair for pair in results if pair[1].solution)
    solution = replace(result.solution, objectives=problem.objective.values(result.terms))
    return replace(result, problem=problem, solution=solution)


@pytest.mark.parametrize("number", range(20 * FACTOR))
def test_our_own_results_verify_at_their_cost_and_so_do_their_jobs_alone(folder, number):
    result = first_result(number)
    for suffix in ("json", "csv", "xlsx"):
        result.save(f"plan.{suffix}")
    for plan in (result, "plan.json", "plan.csv", "plan.xlsx"):
        review = bseq.verify(result.problem, plan)
        assert (messages(review), review.given.terms) == ([], result.terms), plan
    stored = result.to_dict()
    jobs = [{key: slot.get(key) for key in ("job", "line", "end")} for slot in stored["schedule"]]
    bare = write("bare.json", json.dumps({"schedule": jobs, "rejected": stored["rejected"]}))
    review = bseq.verify(result.problem, bare)
    assert messages(review) == []
    assert review.given.objectives <= result.objectives


@pytest.mark.parametrize("number", range(2 * FACTOR))
def test_an_order_for_each_line_gets_its_best_timing(number):
    samples = ((one, all_sequences(one)) for one in plants(30_000 + 100 * number, most_jobs=3))
    problem, values = next(sample for sample in samples if sample[1])
    orders = max(values, key=values.get)
    review = bseq.verify(problem, dict(zip(problem.line_names, orders, strict=True)))
    assert (messages(review), review.given.objectives) == ([], values[orders])


@pytest.mark.parametrize(
    ("rules", "rows", "words"),
    [
        ("crew 1", ["a,north,2,0,", "c,south,3,1,"], "are under way, but the crew is 1"),
        (
            "crew 2 { downtime 0 to 1 }",
            ["a,north,2,0,", "c,south,3,1,"],
            "runs during the crew's downtime",
        ),
        (
            "clean time 1 after 3",
            ["a,north,2,,", "c,south,2,,"],
            "with job b, the line has run 4 without a clean",
        ),
        ("clean time 1 after 9", ["a,north,3,,0", "c,south,2,,"], "a clean lies between two jobs"),
        (
            "require job c before job a",
            ["a,north,2,,", "c,south,2,,"],
            "job a starts before job c has ended",
        ),
    ],
)
def test_the_referee_names_each_rule_of_a_plant(folder, rules, rows, words):
    after_a = int(rows[0].split(",")[2]) + 2
    rest = [f"b,north,{after_a},,", "d,south,9,,"]
    plan = table(*rows, *rest, header="job,line,start,setup_start,clean_start")
    assert messages(bseq.verify(plant(), plan)) == []
    [message] = messages(review := bseq.verify(plant(rules), plan))
    assert words in message
    assert message in review_text(review, screen())


def test_a_job_on_a_line_that_cannot_run_it_is_named():
    assert messages(bseq.verify(plant(), "north: a b d; south: c")) == [
        "job d cannot run on line north"
    ]


def test_an_unknown_line_is_reported_once(folder):
    [fault] = bseq.verify(plant(), table("a,north,2", "b,nroth,4", "c,south,2", "d,,4")).broken
    assert 'no such line: did you mean "north"?' in fault.message
    assert fault.location.line == 3


def test_a_job_that_two_lines_take_needs_a_line(folder):
    with pytest.raises(bseq.InputError, match=r'plan\.csv:3:1: error: job "b" has no line'):
        bseq.verify(plant(), table("a,north,2", "b,,4", "c,south,2", "d,,4"))


@pytest.mark.parametrize(
    "plan",
    [
        "north: a b; south: c d",
        "north:a,b,SOUTH : c,d",
        '"north": a b  Line south: c d',
        ["north:", "a", "b;", "south:c", "d"],
        {"north": ["a", "b"], "south": "c d"},
    ],
)
def test_orders_are_given_by_line(plan):
    review = bseq.verify(plant(), plan)
    assert (lanes(review), review.given.objective) == (
        ["north:a", "north:b", "south:c", "south:d"],
        8,
    )


@pytest.mark.parametrize(
    "content",
    [
        "Order;Machine;Begin\na;North;2\nc;South;2\nb;North;4\nd;South;4\n",
        "Order,Line,Work centre,Start\na,10,north,2\nb,20,north,4\nc,10,south,2\nd,20,south,4\n",
        "North\njob,start\na,2\nb,4\nLine south\nc,2\nd,4\n",
    ],
)
def test_a_planners_own_table_gives_the_lines(folder, content):
    review = bseq.verify(plant(), write("plan.csv", content))
    assert (lanes(review), messages(review)) == (["north:a", "north:b", "south:c", "south:d"], [])


def test_two_columns_that_name_other_lines_are_not_guessed_between(folder):
    plan = table(
        "a,north,south",
        "b,north,south",
        "c,south,south",
        "d,south,south",
        header="job,Line,Machine",
    )
    with pytest.raises(bseq.InputError, match='--columns line="Line"'):
        bseq.verify(plant(), plan)
    assert lanes(bseq.verify(plant(), plan, columns={"line": "Machine"}))[0] == "south:a"


def test_a_workbook_may_have_a_sheet_for_each_line(folder):
    book = Workbook()
    sheets = {
        "North": [["a", 2], ["Clean", 5], ["b", 7]],
        "south": [["c", 2], ["CIP", 4], ["d", 5]],
    }
    for name, rows in ({"Orders": [[job] for job in "abcd"]} | sheets).items():
        sheet = book.create_sheet(name)
        for row in [["Job", "Start"][: len(rows[0])], *rows]:
            sheet.append(row)
    book.save("plan.xlsx")
    review = bseq.verify(plant("clean time 1 after 3"), "plan.xlsx")
    assert messages(review) == []
    assert [(one.line, one.start) for one in review.given.schedule.cleans] == [
        ("north", 5),
        ("south", 4),
    ]


def stored(**keys):
    slots = zip("abcd", ["north", "north", "south", "south"], [2, 6, 2, 6], strict=True)
    schedule = [{"job": job, "line": line, "start": start} for job, line, start in slots]
    return write("plan.json", json.dumps({"schedule": schedule, **keys}))


@pytest.mark.parametrize(
    ("cleans", "words"),
    [
        ([], "without a clean"),
        ([("north", 4), ("north", 5), ("south", 4)], "the second between"),
        ([("north", 4), ("south", 4), ("south", 8)], "has no job after it"),
        ([("north", 4), ("south", 4), ("west", 4)], "no such line"),
        ([("north", 3), ("south", 4)], "before line north is free"),
    ],
)
def test_stated_cleans_are_all_that_a_plan_has(folder, cleans, words):
    problem = plant("clean time 1 after 3")
    assert messages(bseq.verify(problem, stored())) == []
    review = bseq.verify(problem, stored(cleans=[{"line": on, "start": at} for on, at in cleans]))
    assert words in messages(review)[0]


@pytest.mark.parametrize("cleans", [3, [3], [{"line": "north"}], [{"line": [], "start": 4}]])
def test_damaged_cleans_are_an_input_error(folder, cleans):
    with pytest.raises(bseq.InputError, match=r"plan\.json:"):
        bseq.verify(plant("clean time 1 after 3"), stored(cleans=cleans))


# Only the solver finds that the clean on north must come a job sooner than it is due.
CROWDED = """line north line south crew 1 clean time 2 cost 3 after 2 jobs minimize setup_cost
class A { job a time 1 job b time 1 job c time 1 job x time 1 job y time 1 job z time 1 }"""
ROWS = ["a,north,0", "b,north,3", "c,north,6", "x,south,2", "y,south,3", "z,south,6"]


def test_cleans_are_placed_around_the_crew(folder):
    review = bseq.verify(bseq.parse(CROWDED), table(*ROWS))
    assert (messages(review), review.given.objective) == ([], 6)
    assert [clean.start for clean in review.given.schedule.cleans] == [1, 4]


def test_a_plan_that_leaves_the_crew_no_way_is_broken(folder):
    review = bseq.verify(bseq.parse(CROWDED), table("a,north,2", *ROWS[1:]))
    assert ("the crew is 1" in messages(review)[0], review.undecided) == (True, False)


def test_without_time_a_placing_is_undecided(folder):
    stop = Event()
    stop.set()
    assert bseq.verify(bseq.parse(CROWDED), table(*ROWS), stop=stop).undecided


def test_a_start_keeps_its_lines_and_times(folder):
    problem = plant("crew 1")
    _, choices, _ = prepared(
        problem, {"start_from": table("a,north,2", "b,north,4", "c,south,4", "d,,6")}
    )
    assert choices.start_lines == {"a": "north", "b": "north", "c": "south", "d": "south"}
    assert [slot.setup_start for slot in choices.start_schedule.slots] == [0, 4, 2, 6]


def test_the_commands_take_a_plan_by_line(folder):
    path = write("plant.bseq", f"{PLANT} satisfy")
    answer = cli_json("verify", path, "north:", "a", "b", "c", "south:", "d", "--compare")
    assert (answer["valid"], answer["best"]["schedule"]) == (True, answer["schedule"])
    assert "no such line" in cli("run", path, "--start-from", "west: a b; south: c d").stderr
