"""Run bseq beside its peers, one process at a time. docs/performance.md has the method."""

import argparse
import json
import subprocess
from dataclasses import asdict
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from measuring import BSEQ, HERE
from plot import draw
from suites import NEED_DATA, PEER_CAP, PEERS, SUITES


def cell(run):
    cost = "-" if run["objective"] is None else f"{run['objective']:.10g}"
    bound = f" (bound {run['bound']:.10g})" if run["bound"] and run["status"] != "optimal" else ""
    effort = f", {run['seconds']:.2f} s, {run['mebibytes']:.0f} MiB" if run["seconds"] else ""
    return f"{run['status']} {cost}{bound}{effort}"


def check(name, runs):
    """No schedule may be cheaper than another run's proof."""
    solved = [run for run in runs.values() if run["objective"] is not None and run["seconds"]]
    proven = [run["objective"] for run in solved if run["status"] == "optimal"]
    if proven and min(run["objective"] for run in solved) < max(proven) - 1e-6:
        raise SystemExit(f"the runs disagree on {name}")


def summarise(rows):
    for name in dict.fromkeys(name for runs in rows.values() for name in runs):
        pairs = [(runs[name], runs.get("bseq")) for runs in rows.values() if name in runs]
        own = [run for run, _ in pairs if run["seconds"]]
        if not own:
            continue
        line = f"  {name}: median {median(run['seconds'] for run in own):.2f} s"
        line += f", longest {max(run['seconds'] for run in own):.2f} s"
        line += f", peak {max(run['mebibytes'] for run in own):.0f} MiB"
        line += f", {sum(run['status'] == 'optimal' for run in own)} of {len(own)} optimal"
        if name in PEERS and pairs[0][1]:
            ratios = [min(peer["seconds"], PEER_CAP) / ours["seconds"] for peer, ours in pairs]
            line += f", median ratio to bseq {median(ratios):.1f}, least {min(ratios):.1f}"
        print(line, flush=True)


def main():
    by_name = {suite.__name__: suite for suite in SUITES}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(by_name)}; all by default")
    parser.add_argument("--seed", type=int, default=100, help="the first seed")
    parser.add_argument("--seeds", type=int, default=6, help="problems of 24 and of 50 jobs")
    parser.add_argument("--data", type=Path, default=HERE.parents[1] / "shared" / "data")
    parser.add_argument("--results", type=Path, default=Path("benchmark.json"))
    parser.add_argument("--plot", type=Path, default=Path("benchmark.png"))
    settings = parser.parse_args()
    results = json.loads(settings.results.read_text()) if settings.results.exists() else {}
    subprocess.run([BSEQ, "doctor", "--install"], check=True, stdout=subprocess.DEVNULL)
    for name in settings.suites or by_name:
        if by_name[name] in NEED_DATA and not settings.data.is_dir():
            print(f"{name}: skipped, since --data names no folder")
            continue
        print(name)
        rows = results[name] = {}
        with TemporaryDirectory() as settings.folder:
            for problem, runs in by_name[name](settings):
                rows[problem] = {who: asdict(run) for who, run in runs.items() if run}
                cells = (f"{who}: {cell(run)}" for who, run in rows[problem].items())
                print(f"  {problem} | {' | '.join(cells)}", flush=True)
                check(problem, rows[problem])
        summarise(rows)
        settings.results.write_text(json.dumps(results, indent=1))
    draw(results, settings.plot)


if __name__ == "__main__":
    main()
