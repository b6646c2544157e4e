"""What is measured. A suite yields its cases, and has the targets that they are held to."""

import csv
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import count, cycle, product
from typing import NamedTuple

import exact_variants
import files
from cases import Case
from measuring import HERE
from peers import PLAIN
from targets import (
    a_third_optimal,
    ahead_of_peers,
    all_proven,
    all_scheduled,
    bound_above,
    every_level_bounded,
    every_row,
    gap_under,
    memory_under,
    near_longest_run,
    on_average,
    seconds_under,
    seeds_agree,
    within,
)
from week import week_text

from bseq.core.objective import CASES
from bseq.study.experiment import instances
from bseq.study.generator import LOADS, STRUCTURES, generate
from bseq.study.plants import Plant, plant_text

_GENERAL_PEERS = ("cpsat", "pyjobshop")
_WITH_A_SCHEDULE = ("optimal", "feasible")
_VARIANT_SIZES = ((5, 50), (4, 100), (4, 200))
# About five minutes of them. Each is the first case of its suite whose name begins so.
_QUICK = {
    "galvanizing": ["cgl_107"],
    "atsp": ["kro124p", "rbg403"],
    "sop": ["ft53.3", "rbg174a"],
    "tsptw-wide": ["n150w140"],
    "wtsds": ["wt_sds_11", "wt_sds_71"],
    "cdd": ["sch200 k=1 h=0.4"],
    "week": ["week"],
    "week-ranked": ["week"],
    "large": ["1,000"],
    "free": [""],
    "jobs50": [""],
    "psp": ["PSP_100_2"],
}


class Suite(NamedTuple):
    cases: Callable[..., Iterable[Case]]
    targets: tuple[Callable, ...] = ()


def _listed(settings, folder):
    """Each public file with its row of values.csv."""
    values = settings.data / folder / "values.csv"
    if not values.exists():
        print(f"Skipped: there is no {values}. See --data.\n")
        return []
    with values.open() as file:
        return [(values.with_name(row["file"]), row) for row in csv.DictReader(file)]


def _public(folder, peers, settings, prefixes=("",), **options):
    for path, row in _listed(settings, folder):
        if path.name.startswith(prefixes):
            yield Case(path.stem, lambda _, path=path: path, peers, float(row["best"]), **options)


def galvanizing(settings):
    for path, row in _listed(settings, "galvanizing"):
        file = partial(files.shuffled_coils, path, settings.seed)
        yield Case(path.stem, file, ("circuit",), float(row["best"]))


def cdd(settings):
    for path, row in _listed(settings, "cdd"):
        k, h = f"k={row['k']}", f"h={row['h']}"
        name, known = f"{path.stem} {k} {h}", float(row["best"])
        yield Case(name, lambda _, path=path: path, ("cpsat",), known, format=f"cdd:{k},{h}")


def paper(settings):
    for problem, case in product(instances(settings.seed), CASES):
        file = partial(files.written, replace(problem, objective=CASES[case]))
        yield Case(f"{problem.name} {case}", file, _GENERAL_PEERS)


def gecode(settings):
    for problem in instances(settings.seed, [(2, 14), (3, 12)]):
        yield Case(problem.name, partial(files.written, problem), flags=("--backend", "gecode"))


def _recipe(classes, jobs, settings, free_order=False):
    seeds = range(settings.seed, settings.seed + settings.seeds)
    for seed, kind in zip(seeds, cycle(product(STRUCTURES, LOADS))):
        problem = replace(generate(classes, jobs, *kind, seed), free_order=free_order)
        yield Case(problem.name, partial(files.written, problem), _GENERAL_PEERS)


def large(settings):
    # CP-SAT's circuit would have 100 million arcs at 10,000 jobs.
    for jobs, peers in ((1000, ("cpsat", "by date")), (10_000, ("by date",))):
        file = partial(files.recipe, 20, jobs, "A3", "H", settings.seed)
        yield Case(f"{jobs:,} jobs", file, peers, seconds=40)


def _week(seed, holding, suffix="", **options):
    file = partial(files.saved, week_text(200, 15, seed, holding, **options))
    return Case(f"week-{seed}{'-holding' * holding}{suffix}", file, ("cpsat", "by date"))


def _five_seeds(case):
    yield replace(case, group=case.name)
    for seed in "1234":
        name, flags = f"{case.name}, seed {seed}", ("--seed", seed)
        yield replace(case, name=name, flags=flags, peers=(), group=case.name)


def week(settings):
    first = settings.seed
    yield from (*_five_seeds(_week(first, True)), *_five_seeds(_week(first + 1, False)))
    yield from (_week(first + 2, True), _week(first + 3, False))
    for seed, holding in ((first, True), (first + 1, False)):
        yield _week(seed, holding, ", order free", order="free")


def week_minutes(settings):
    for seed, holding in ((settings.seed, True), (settings.seed + 1, False)):
        yield from _five_seeds(_week(seed, holding, "-minutes", odd_dates=True))


def week_ranked(settings):
    for seed in range(settings.seed, settings.seed + 4):
        yield _week(seed, False, "-ranked", objective="tardiness then setup_cost")


def variants(settings):
    """No schedule has campaigns of two jobs under the high load."""
    rules = {
        "most-in-a-row": ("H", exact_variants.most_in_a_row(2)),
        "least-in-a-row": ("L", exact_variants.least_in_a_row(2)),
        "shelf-life": ("H", exact_variants.shelf_life(60)),
    }
    for (classes, jobs), (name, (load, rule)) in product(_VARIANT_SIZES, rules.items()):
        problems = (generate(classes, jobs, "A3", load, seed) for seed in count(settings.seed))
        problem = next(one for one in problems if exact_variants.can_begin(one, rule))
        yield Case(
            f"{name} {problem.name}",
            partial(files.written, problem),
            peers=(PLAIN,) if jobs <= 100 or name == "most-in-a-row" else (),
            known=exact_variants.optimum(problem, rule) if jobs <= 100 else None,
            seconds=30,
            flags=("--model", HERE / "variants" / f"{name}.mzn.j2"),
        )


def parallel_lines(small, settings, **options):
    """A file's name begins with I and its number of jobs."""
    cases = _public("upmsp", _GENERAL_PEERS, settings, **options)
    return (case for case in cases if (int(case.name.split("_")[1]) <= 12) == small)


def _plant(seed, classes, jobs, lines, crew):
    plant = Plant(classes, jobs, lines, crew, shifts=True, cleans=True, seed=seed)
    return partial(files.saved, plant_text(plant))


def plant(settings):
    """`--only "* s"` leaves out the long run."""
    name, file = f"plant-{settings.seed}", _plant(settings.seed, 30, 500, 6, crew=2)
    # The process also has to start and end.
    yield Case(f"{name} in 5 s", file, seconds=4.5, group=name)
    yield Case(f"{name} in 30 s", file, _GENERAL_PEERS, seconds=30, group=name)
    yield Case(f"{name} in 10 min", file, seconds=600, group=name)


def plant_large(settings):
    # The peers' circuits would have 500 million arcs.
    yield Case("10,000 jobs on 30 lines", _plant(settings.seed, 100, 10_000, 30, 10), seconds=58)


def reading(settings):
    seed, made = settings.seed, {}
    for jobs in (1000, 10_000, 100_000):
        made[f"{jobs:,} jobs, text"] = partial(files.recipe, 20, jobs, "A2", "H", seed)
        made[f"{jobs:,} jobs, CSV"] = partial(files.jobs_in_csv, jobs, seed)
    made["100,172 setup rules"] = partial(files.setup_rules, 317, seed)
    made["two 1,000 × 1,000 tables, text"] = partial(files.setup_tables, 1000, seed, False)
    made["two 1,000 × 1,000 tables, CSV"] = partial(files.setup_tables, 1000, seed, True)
    return (Case(name, file, only_read=True) for name, file in made.items())


def quick(settings):
    for suite, beginnings in _QUICK.items():
        cases = list(SUITES[suite].cases(settings))
        for beginning in beginnings:
            for case in [case for case in cases if case.name.startswith(beginning)][:1]:
                yield replace(case, name=f"{suite}: {case.name}", peers=(), group=None)


def _named(part):
    return lambda row: part in row.case.name


def _is_known(row):
    return row.case.known is not None


SUITES = {
    "paper": Suite(paper, (all_proven,)),
    "gecode": Suite(gecode, (all_proven,)),
    "jobs24": Suite(partial(_recipe, 4, 24), (all_proven,)),
    "jobs50": Suite(partial(_recipe, 5, 50), (all_proven,)),
    "free": Suite(partial(_recipe, 4, 24, free_order=True), (all_proven,)),
    "pigment": Suite(partial(_public, "psp", ("cpsat",), prefixes=("pigment",)), (all_proven,)),
    "psp": Suite(partial(_public, "psp", (), prefixes=("PSP", "ps-"), seconds=60), (within(0),)),
    "galvanizing": Suite(galvanizing, (all_proven,)),
    "atsp": Suite(partial(_public, "atsp", ("circuit",)), (within(1), bound_above(90))),
    "sop": Suite(partial(_public, "sop", ("circuit",)), (within(2), on_average(1))),
    "tsptw": Suite(partial(_public, "tsptw", ("cpsat",)), (all_proven,)),
    "tsptw-wide": Suite(partial(_public, "tsptw-wide", ("pyvrp",)), (within(0.5), bound_above(70))),
    "wtsds": Suite(
        partial(_public, "wtsds", ("pyjobshop",)),
        (
            within(1, lambda row: row.case.known > 10_000, ", where that is above 10,000"),
            on_average(5, lambda row: row.case.known <= 10_000, " below that"),
            a_third_optimal,
        ),
    ),
    "cdd": Suite(
        cdd,
        (
            within(0, lambda row: row.jobs <= 20, ", the optimum, up to 20 jobs"),
            within(0, lambda row: row.jobs > 20, ", above 20 jobs"),
        ),
    ),
    "week": Suite(
        week,
        (
            gap_under(8, lambda row: "free" not in row.case.name),
            seeds_agree(1),
            gap_under(8, _named("free"), ' under "order free"'),
        ),
    ),
    "week-minutes": Suite(week_minutes, (gap_under(8), seeds_agree(1))),
    "week-ranked": Suite(week_ranked, (every_level_bounded, gap_under(8))),
    "large": Suite(
        large,
        (
            gap_under(2, _named("1,000"), " at 1,000 jobs"),
            gap_under(15, _named("10,000"), " at 10,000 jobs"),
            memory_under(1024, _named("10,000"), " at 10,000 jobs"),
        ),
    ),
    "upmsp-small": Suite(
        partial(parallel_lines, True, seconds=10),
        (all_proven, seconds_under(10, every_row, ", each proof", ["optimal"])),
    ),
    "upmsp": Suite(partial(parallel_lines, False), (on_average(1), within(4))),
    "plant": Suite(
        plant,
        (
            seconds_under(5, _named("in 5 s"), ", a schedule", _WITH_A_SCHEDULE),
            ahead_of_peers,
            near_longest_run(2, _named("in 30 s"), ", at 30 s"),
        ),
    ),
    "plant-large": Suite(
        plant_large,
        (
            seconds_under(60, every_row, ", a checked schedule", _WITH_A_SCHEDULE),
            memory_under(2048, every_row, ""),
        ),
    ),
    "variants": Suite(variants, (within(3, _is_known), all_scheduled)),
    "reading": Suite(
        reading,
        (
            seconds_under(2, _named("rules"), ", the rules"),
            seconds_under(5, _named("tables"), ", the tables"),
            memory_under(500, _named("tables"), ", the tables"),
        ),
    ),
    "quick": Suite(quick, (within(1, _is_known), on_average(1, _is_known), gap_under(8))),
}
