"""The problem files that the suites write. Each function takes the folder last."""

import csv
from dataclasses import replace
from itertools import permutations
from random import Random

from bseq.formats.language.writing import problem_text
from bseq.study.generator import generate


def saved(text, folder, name="problem.bseq"):
    (folder / name).write_text(text)
    return folder / name


def written(problem, folder):
    return saved(problem_text(problem), folder)


def recipe(classes, jobs, structure, load, seed, folder):
    return written(generate(classes, jobs, structure, load, seed), folder)


def shuffled_coils(path, seed, folder):
    """The published order is a feasible one, which would be a hint."""
    rows = [line.strip().split(";") for line in path.read_text().split()]
    order = Random(seed).sample(range(len(rows)), len(rows))
    return saved(
        "".join(";".join(rows[i][j] for j in order) + "\n" for i in order), folder, path.name
    )


def jobs_in_csv(jobs, seed, folder):
    problem = generate(20, jobs, seed=seed)
    with (folder / "jobs.csv").open("w", newline="") as file:
        rows = ([job.name, job.job_class, job.time, job.deadline] for job in problem.jobs)
        csv.writer(file).writerows([["job", "class", "time", "deadline"], *rows])
    return saved(problem_text(replace(problem, jobs=())) + 'jobs from "jobs.csv"\n', folder)


def setup_rules(classes, seed, folder):
    draw = Random(seed).randint
    rules = (
        f"setup c{before} -> c{after} time {draw(1, 99)} cost {draw(1, 999)}\n"
        for before, after in permutations(range(classes), 2)
    )
    return saved(_one_job_each(classes) + "".join(rules), folder)


def setup_tables(classes, seed, in_csv, folder):
    draw, names = Random(seed).randint, [f"c{number}" for number in range(classes)]
    text = _one_job_each(classes)
    for kind in ("time", "cost"):
        rows = [["", *names], *([name, *(str(draw(1, 999)) for _ in names)] for name in names)]
        table = "".join(("," if in_csv else " ").join(row) + "\n" for row in rows)
        if in_csv:
            saved(table, folder, f"{kind}.csv")
            text += f'setup {kind} from "{kind}.csv"\n'
        else:
            text += f"setup {kind} {{\n{table}}}\n"
    return saved(text, folder)


def _one_job_each(classes):
    lines = (f"class c{number} {{ job j{number} time 3 }}\n" for number in range(classes))
    return "".join(lines) + "order by date\nminimize setup_cost + makespan\n"
