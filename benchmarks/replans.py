"""The suite `replan`: Tuesday's mishaps in a planned week, beside a solve from nothing.

That solve has the same past and the same time, and is not told of the old plan. It runs as
`python replans.py PROBLEM PLAN SECONDS`, and prints what `bseq replan --json` does of the two.
"""

import json
import re
import subprocess
import sys
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic

from figures import table_head, table_line
from measuring import BSEQ
from week import week_text

LIMIT, SEEDS, NOW = 10, 3, "2027-03-02 10:00"
_BREAKDOWN = "downtime 2027-03-02 10:00 to 2027-03-02 14:00"
_RUSH = "job rush time 90min due 2027-03-02 18:00 tardiness 100"
_PLANT = ("--classes", 30, "--jobs", 500, "--lines", 6, "--crew", 2, "--shifts", "--cleans")
_OLD_PLAN = ("--work-limit", 15, "--threads", 2)
_COLUMNS = (
    *("Problem", "Jobs to plan", "Cost", "Moved", "Seconds"),
    *("From nothing: cost", "Moved", "Seconds", "Ratio of costs"),
)


def _answer(*command):
    began = monotonic()
    done = subprocess.run(list(map(str, command)), capture_output=True, check=True, text=True)
    return done.stdout, monotonic() - began


def _with_a_rush_order(text):
    return re.sub(r"^class .*\{\n", rf"\g<0>  {_RUSH}\n", text, count=1, flags=re.MULTILINE)


def _weeks(first_seed):
    """Each week's text, and by name what becomes of it."""
    for seed in range(first_seed, first_seed + SEEDS):
        text = _answer(BSEQ, "generate", *_PLANT, "--seed", seed)[0]
        rushed = _with_a_rush_order(text)
        broken = rushed.replace("line L1 {\n", f"line L1 {{\n  {_BREAKDOWN}\n")
        yield text, {f"plant-{seed}-rush": rushed, f"plant-{seed}-rush-breakdown": broken}
    text = week_text(150, 12, first_seed, holding=False)
    yield text, {f"line-{first_seed}-rush": _with_a_rush_order(text)}


def _both(problem, plan, seconds):
    own = (BSEQ, "replan", problem, "--from", plan, "--now", NOW, "--json", "-t", seconds)
    for command in (own, (sys.executable, __file__, problem, plan, seconds)):
        output, taken = _answer(*command)
        answer = json.loads(output)
        yield answer, [answer["objective"], len(answer["changes"]["moved"]), taken]


def run_replans(settings):
    """Prints the table, and returns by name the cost, moved jobs and seconds of both."""
    print(f"### replan\n\n{table_head(_COLUMNS)}", flush=True)
    results = {}
    for text, tuesdays in _weeks(settings.seed):
        names = [n for n in tuesdays if any(fnmatchcase(n, p) for p in settings.only or ["*"])]
        with TemporaryDirectory() as folder:
            problem, plan = Path(folder, "week.bseq"), Path(folder, "plan.json")
            problem.write_text(text)
            if names:
                _answer(BSEQ, "run", problem, *_OLD_PLAN, "-o", plan)
            for name in names:
                problem.write_text(tuesdays[name])
                (_, own), (fresh, peer) = _both(problem, plan, settings.time_limit or LIMIT)
                results[name] = {"bseq": own, "from nothing": peer}
                cells = (f"{a:,.0f} | {b} | {c:.1f}" for a, b, c in (own, peer))
                ratio = f"{own[0] / peer[0]:.3f}"
                print(table_line([name, str(fresh["jobs"]), *cells, ratio]), flush=True)
    print()
    return results


def _from_nothing(path, plan, seconds):
    import bseq
    from bseq.api.settings import plan_from
    from bseq.formats.given_times import given_moment
    from bseq.questions.replanning.changes import changes_of
    from bseq.questions.replanning.history import history_of
    from bseq.questions.replanning.rest import Rest
    from bseq.solving.budget import Budget, Choices
    from bseq.solving.solve import solve

    budget, problem = Budget().limited_to(float(seconds)), bseq.load(path)
    given = plan_from(plan, problem, {}, [], replanning=True)
    rest = Rest(history_of(problem, given, given_moment(NOW, problem.clock, "now"), 0), None)
    whole, _ = rest.joined(solve(replace(rest.problem, baseline=None), Choices(), budget).solution)
    changes = {"moved": changes_of(rest.history, whole.schedule).moved}
    cost, jobs = float(whole.objectives[0]), len(rest.problem.jobs)
    print(json.dumps({"objective": cost, "changes": changes, "jobs": jobs}))


if __name__ == "__main__":
    _from_nothing(*sys.argv[1:])
