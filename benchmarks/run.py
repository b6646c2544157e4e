"""Run bseq beside its peers, one process at a time, and print the figures as Markdown.

docs/performance.md has the method.
"""

import argparse
import json
import subprocess
from dataclasses import asdict, replace
from fnmatch import fnmatchcase
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from cases import run_case
from figures import COLUMNS, row_lines, table_head, table_line
from measuring import BSEQ, HERE
from replans import run_replans
from suites import SUITES
from targets import beside_peers, contradiction

NAMES = (*SUITES, "replan")


def parsed_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("suites", nargs="*", help=f"any of {', '.join(NAMES)}; by default all but quick")
    add("--only", action="append", metavar="NAME", help="these problems; * is any text; repeatable")
    add("--no-peers", action="store_true", help="run bseq alone")
    add("--time-limit", "-t", type=float, metavar="SECONDS", help="in place of each suite's own")
    add("--seed", type=int, default=100, help="the first seed of generated and shuffled problems")
    add("--seeds", type=int, default=6, help="problems of 24 and of 50 jobs")
    add("--data", type=Path, default=HERE.parents[1] / "shared" / "data")
    add("--results", type=Path, default=Path("benchmark.json"), help="where runs are kept")
    add("--plot", type=Path, help="draw the times to a proof in --results")
    settings = parser.parse_args()
    if unknown := [name for name in settings.suites if name not in NAMES]:
        parser.error(f"no suite is named {unknown[0]}; there are {', '.join(NAMES)}")
    return settings


def chosen_cases(suite, settings):
    for case in suite.cases(settings):
        if any(fnmatchcase(case.name, pattern) for pattern in settings.only or ["*"]):
            peers = () if settings.no_peers else case.peers
            yield replace(case, peers=peers, seconds=settings.time_limit or case.seconds)


def run_suite(name, cases):
    print(f"### {name}\n\n{table_head(COLUMNS)}", flush=True)
    rows = []
    for case in cases:
        with TemporaryDirectory() as folder:
            rows.append(run_case(case, Path(folder)))
        print(*row_lines(rows[-1]), sep="\n", flush=True)
    seconds = [row.own.seconds for row in rows]
    proofs = f"bseq proves {sum(row.own.status == 'optimal' for row in rows)} of {len(rows)}. "
    print(
        f"\n{'' if cases[0].only_read else proofs}"
        f"Median {median(seconds):.2f} s, longest {max(seconds):.2f} s,"
        f" peak {max(row.own.mebibytes for row in rows):,.0f} MiB.\n"
    )
    verdicts = [
        *filter(None, (target(rows) for target in SUITES[name].targets)),
        *beside_peers(rows),
    ]
    print(table_head(("Target", "Result", "Figures")) if verdicts else "No target applies.")
    for target, met, figures in verdicts:
        print(table_line([target, "met" if met else "**missed**", figures]))
    print(flush=True)
    return rows


def main():
    settings = parsed_arguments()
    results = json.loads(settings.results.read_text()) if settings.results.exists() else {}
    subprocess.run([BSEQ, "doctor", "--install"], check=True, stdout=subprocess.DEVNULL)
    rows, replans = [], {}
    for name in settings.suites or [name for name in NAMES if name != "quick"]:
        if name == "replan":
            replans = run_replans(settings)
            results[name] = (results.get(name, {}) if settings.only else {}) | replans
            settings.results.write_text(json.dumps(results, indent=1))
        elif cases := list(chosen_cases(SUITES[name], settings)):
            rows += (own := run_suite(name, cases))
            results[name] = (results.get(name, {}) if settings.only else {}) | {
                row.case.name: {
                    who: asdict(run) for who, run in {"bseq": row.own, **row.peers}.items()
                }
                for row in own
            }
            settings.results.write_text(json.dumps(results, indent=1))
    if settings.plot:
        from plot import draw

        draw(results, settings.plot)
    if wrong := [row.case.name for row in rows if contradiction(row)]:
        raise SystemExit(f"a bound lies above a schedule's cost on {', '.join(wrong)}")
    if not (rows or replans):
        raise SystemExit("no problem was run: check --only and --data")


if __name__ == "__main__":
    main()
