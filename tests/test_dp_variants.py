"""A dynamic program with a state variable of the modeller's own."""

from collections import Counter
from dataclasses import replace
from itertools import combinations, groupby, pairwise, permutations
from pathlib import Path

import pytest
from exhaustive import optimum
from support import EXAMPLES, FACTOR, cli, cli_json, write

import bseq
from bseq.modelling.catalogue import find_model
from bseq.modelling.scaling import Scaled
from bseq.solving.solve import whole_task
from bseq.study.samples import sample_problem

pytestmark = pytest.mark.usefixtures("standby")
IN_A_ROW = EXAMPLES / "models" / "in-a-row.yaml.j2"
RUNS = """
class A holding 1 { job a1 time 1 deadline 30 job a2 time 1 deadline 30 job a3 time 1 deadline 30 job a4 time 1 deadline 30 job a5 time 1 deadline 30 }
class B holding 1 { job b1 time 2 deadline 30 job b2 time 2 deadline 30 }
setup * -> * time 1 cost 50
"""
SAME = "(= state {{ move.class }})"
THREE = {
    "variables": "- {name: streak, type: integer}",
    "target": "streak: 0",
    "preconditions": "- (or (!= state {{ move.class }}) (< streak 3))",
    "effects": f"streak: (if {SAME} (+ streak 1) 1)",
}


def program(blocks, parent="dp-backward"):
    filled = (f"{{% block {name} %}}\n{text}\n{{% endblock %}}\n" for name, text in blocks.items())
    return write("mine.yaml.j2", f'{{% extends "{parent}.yaml.j2" %}}\n{"".join(filled)}')


def campaigns(jobs):
    return [list(run) for _, run in groupby(jobs, lambda job: job.job_class)]


# Each rule in DyPDL, and as a test of a sequence of jobs.
RULES = {
    "two in a row at most": (
        THREE
        | {
            "variables": "- {name: streak, type: integer, preference: less}",
            "preconditions": "- (or (!= state {{ move.class }}) (< streak 2))",
        },
        lambda jobs: all(len(run) <= 2 for run in campaigns(jobs)),
    ),
    "two in a row at least": (
        THREE
        | {
            "preconditions": f"- (or {SAME} (!= streak 1))",
            "finish": "- (!= streak 1)",
        },
        lambda jobs: all(len(run) >= 2 for run in campaigns(jobs)),
    ),
    "short campaigns": (
        THREE
        | {
            "preconditions": "- (or (!= state {{ move.class }}) (<= (+ streak {{ move.duration }}) {{ time(5) }}))",
            "effects": f"streak: (+ (if {SAME} streak 0) {{{{ move.duration }}}})",
        },
        lambda jobs: all(sum(j.time for j in run) <= 5 for run in campaigns(jobs) if run[1:]),
    ),
    "once to a longer job": (
        {
            "variables": "- {name: last, type: element, object: job}\n- {name: rises, type: integer}",
            "target": "last: {{ jobs }}\nrises: 0",
            "effects": "last: {{ move.job }}\nrises: (+ rises (if (and (!= state 0) "
            "({{ '<' if line.backward else '>' }} (length {{ move.job }}) (length last))) 1 0))",
            "extra": "- (<= rises 1)",
            "tables": "- {name: length, type: integer, args: [job]}",
            "values": "length: {{ line.duration | table }}",
        },
        lambda jobs: sum(a.time < b.time for a, b in pairwise(jobs)) <= 1,
    ),
}


def values_by_sequence(problem):
    """The feasible ones."""

    def place_in_class(job):
        dates = (float("inf") if date is None else date for date in (job.deadline, job.due))
        return [*dates, problem.jobs.index(job)]

    def keeps_class_order(jobs):
        pairs = ((a, b) for a, b in combinations(jobs, 2) if a.job_class == b.job_class)
        return problem.free_order or all(place_in_class(a) < place_in_class(b) for a, b in pairs)

    needed = {job.name for job in problem.jobs if job.penalty is None}
    sizes = range(len(needed), len(problem.jobs) + 1)
    sequences = (jobs for size in sizes for jobs in permutations(problem.jobs, size))
    orders = {
        jobs: tuple(job.name for job in jobs) for jobs in filter(keeps_class_order, sequences)
    }
    values = {
        jobs: optimum(problem, order) for jobs, order in orders.items() if needed <= set(order)
    }
    return {jobs: value for jobs, value in values.items() if value is not None}


def samples(parent, seed):
    """Endless problems that the parent takes; for dp-either, each way in turn."""
    ways = ["dp-forward", "dp-backward"] if parent == "dp-either" else [parent]
    while True:
        way = find_model(ways[(seed := seed + 1) % len(ways)])
        features = set(way.words("features")) - ({"setups_wait"} if way.backward else set())
        problem = sample_problem(seed, way.words("terms"), features, 4 + (FACTOR > 1))
        priceable = all(job.time for job in problem.jobs) and len(problem.objective.levels) < 2
        quick = FACTOR > 1 or Scaled(whole_task(problem), coarse=False).instance.horizon < 50
        if quick and (priceable or parent != "dp-priced"):
            yield problem


def proven(problem, model):
    result = bseq.solve(problem, model=model)
    assert result.status in ("optimal", "infeasible") or not problem.objective.levels
    return result.solution and result.solution.objectives


@pytest.mark.parametrize("parent", ["dp-forward", "dp-backward", "dp-priced", "dp-either"])
def test_variants_agree_with_trying_every_sequence(folder, parent):
    problems, wanted = samples(parent, 1000 * len(parent)), Counter(dict.fromkeys(RULES, FACTOR))
    while +wanted:
        values = values_by_sequence(problem := next(problems))
        for name in +wanted:
            blocks, rule = RULES[name]
            truth = min((value for jobs, value in values.items() if rule(jobs)), default=None)
            # Where the rule changes nothing, a variant that ignored it would pass too.
            if truth != min(values.values(), default=None):
                assert proven(problem, program(blocks, parent)) == truth, (name, problem)
                wanted[name] -= 1


@pytest.mark.parametrize("parent", ["dp-backward", "dp-priced"])
def test_a_backward_rule_on_the_clock_is_exact_if_later_is_never_worse(folder, parent):
    problem = bseq.parse(RUNS.replace("job b2 time 2 deadline 30", "job b2 time 2 deadline 26"))
    rule = "- (or (!= {{ move.class }} 1) (<= {{ move.end }} {{ line.horizon - time(25) }}))"
    problem = replace(
        problem, jobs=tuple(replace(j, earliness=50) if j.name == "b1" else j for j in problem.jobs)
    )
    released = tuple(replace(j, release=25) if j.job_class == "A" else j for j in problem.jobs)
    truth = optimum(replace(problem, jobs=released))
    assert proven(problem, program({"preconditions": rule}, parent)) == truth != optimum(problem)


def test_the_example_allows_three_in_a_row_whichever_way_the_objective_needs(folder):
    write("runs.bseq", RUNS)

    def cost(*flags):
        result = cli_json("run", "runs.bseq", "--model", IN_A_ROW, *flags)
        assert result["status"] == "optimal"
        return result["objective"]

    assert [cost(), cost("--set", "most=5"), cost("--objective", "makespan")] == [192, 138, 12]


def test_the_starters_comments_are_that_rule(folder):
    cli("models", "new", "mine", "--from", "dp-backward")
    path, problem = Path("models/mine.yaml.j2"), bseq.parse(RUNS)
    lines = path.read_text().splitlines()
    write(path, "\n".join(line[3:-3] if "in_a_row" in line else line for line in lines))
    assert proven(problem, path) == (192,)


@pytest.mark.parametrize(
    ("parent", "more", "remedy"),
    [
        ("dp-forward", "", 'extend "dp-backward.yaml.j2", which places the jobs from the last'),
        ("dp-backward", "minimize makespan", 'extend "dp-forward.yaml.j2"'),
        ("dp-priced", "order free", 'extend "dp-backward.yaml.j2"'),
        ("dp-either", "minimize earliness + makespan", 'extend "plant.mzn.j2"'),
        ("dp-either", "line north line south", 'extend "lines.mzn.j2"'),
    ],
)
def test_a_variant_that_does_not_fit_is_told_which_parent_would(folder, parent, more, remedy):
    with pytest.raises(bseq.UnsupportedError) as caught:
        bseq.solve(bseq.parse(RUNS + more), model=program(THREE, parent))
    assert remedy in caught.value.faults[0].remedy


def test_blocks_may_stand_at_any_indentation_and_on_the_line_of_their_tag(folder):
    blocks = THREE | {
        "variables": "\t- name: streak\n\t  type: integer\n\t- {name: spare, type: integer}",
        "target": "      spare: 0\n      streak: 0",
        "effects": f"      spare: 1\n    {THREE['effects']}",
    }
    path = program(blocks)
    write(path, path.read_text().replace("\n{% endblock", "{% endblock"))
    assert proven(bseq.parse(RUNS), path) == (192,)


@pytest.mark.parametrize(
    ("block", "text", "words", "blamed"),
    [
        ("target", "", '"streak" has no initial value', "variables"),
        ("target", "streak: none", 'this value does not fit "streak"', ""),
        ("variables", "- {name: streak, type: int}", "use integer", ""),
        ("variables", "- {name: streak, type: integer", "not YAML", ""),
        ("tables", "- {name: clock, type: integer}", 'already has the name "clock"', ""),
        ("tables", "- {name: width, type: integer, args: [job]}", '"width" has no values', ""),
        ("preconditions", "- (< strek 3)", 'did you mean "streak"', ""),
        ("preconditions", "- (< (width {{ move.job }}) 3)", 'is named "width"', ""),
        ("preconditions", "- (< streak 3", "brackets", ""),
        ("preconditions", "- streak < 3", "operator first", ""),
        ("preconditions", "(< streak 3)", "not YAML", ""),
        ("preconditions", "{% if move.class == 1 %}{% endif %}", "compare in DyPDL", ""),
        ("effects", "strek: 1", 'no state variable is named "strek"', ""),
        ("effects", "streak: {{ move.job }}", "types", ""),
        ("finish", "- (< streak (+ 1 1 1))", "two operands", ""),
        ("extra", "- (< strek 4)", 'did you mean "streak"', ""),
    ],
)
def test_a_mistake_is_shown_at_the_templates_line(folder, block, text, words, blamed):
    blocks = THREE | {block: text}
    with pytest.raises(bseq.InputError, match=words) as caught:
        bseq.solve(bseq.parse(RUNS), model=program(blocks))
    at = caught.value.faults[0].location
    assert (Path(at.file).name, at.text) == ("mine.yaml.j2", blocks[blamed or block])


def test_a_variable_that_takes_a_name_of_the_parent_is_the_one_at_fault(folder):
    blocks = {"variables": "- {name: due, type: integer}", "target": "due: 0"}
    with pytest.raises(bseq.InputError, match=r'mine\.yaml\.j2:3:.*already has the name "due"'):
        bseq.solve(bseq.parse(RUNS), model=program(blocks))


def test_a_table_that_is_read_with_the_wrong_index_is_the_models_fault(folder):
    blocks = {"preconditions": "- (< (setup_time state {{ move.job }}) 5)"}
    with pytest.raises(bseq.InputError, match="beyond its end"):
        bseq.solve(bseq.parse(RUNS), model=program(blocks))


def test_a_variable_without_an_effect_draws_a_word(folder):
    done = cli("run", write("runs.bseq", RUNS), "--model", program(THREE | {"effects": ""}))
    assert 'mine.yaml.j2:3:10: warning: no move changes the state variable "streak"' in done.stderr
