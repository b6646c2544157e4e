"""Small, awkward problems for testing models: ties, fractions, lopsided setups, no way out."""

from collections.abc import Collection
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from itertools import product
from random import Random

from bseq.core.clock import Clock
from bseq.core.downtime import Downtime
from bseq.core.numbers import Number, simplest
from bseq.core.objective import SATISFY, Objective, WeightedSum
from bseq.core.problem import END, START, Cap, Job, JobClass, Precedence, Problem, Setup

_UNITS: list[Number] = [1, 1, 1, 1, 2, Fraction(1, 2), Fraction(1, 3)]
_ROUND_UNITS: list[Number] = [1, 2, 3, 10, Fraction(1, 2)]
_HOLDING: list[Number] = [0, 1, 2, 3, Fraction(2, 3)]
_WEIGHTS: list[Number] = [1, 1, 2, Fraction(1, 2)]
_CAPS = {"setups": 3, "setup_cost": 25, "setup_time": 8, "late_jobs": 2, "rejection": 25}
_CAPS |= {"makespan": 35, "earliness": 40, "tardiness": 25, "max_lateness": 9, "flow_time": 70}


def sample_problem(
    seed: int, terms: Collection[str], features: Collection[str], most_jobs: int = 5
) -> Problem:
    """Its objective and caps take some of the terms, and it uses some of the features."""
    random = Random(seed)
    used = {feature for feature in sorted(features) if random.random() < 0.45}
    unit = random.choice(_UNITS)
    classes = [JobClass(name, random.choice(_HOLDING)) for name in "ABC"]
    classes = classes[: random.choice([2, 2, 3])]
    count = random.randint(min(4, most_jobs), most_jobs)
    reach = random.choice([5, 6, 7, 8]) * count
    shortest = random.choice([0, 1, 1])
    jobs = [
        _job(str(n), random.choice(classes), random, used, reach, shortest, unit)
        for n in range(1, count + 1)
    ]

    def amount(most: int) -> WeightedSum:
        chosen = random.sample(sorted(terms), min(len(terms), random.randint(1, most)))
        return WeightedSum(tuple((term, random.choice(_WEIGHTS)) for term in chosen))

    level = amount(3)
    if "earliness" in terms and "earliness" not in level.terms and random.random() < 0.5:
        level = WeightedSum((*level.weights, ("earliness", 1)))
    objective = random.choice([*[Objective((level,))] * 8, Objective((amount(1), level)), SATISFY])
    problem = Problem(tuple(classes), tuple(jobs), _setups(classes, random, used, unit), objective)
    if "precedence" in used:
        pairs = [random.sample(jobs, 2) for _ in range(random.randint(1, 2))]
        problem = replace(problem, precedences=tuple(Precedence(a.name, b.name) for a, b in pairs))
    if "cap" in used:
        capped = random.choice(sorted(terms))
        most = simplest(random.randint(_CAPS[capped] // 2, _CAPS[capped]) * max(unit, 1))
        problem = replace(problem, caps=(Cap(WeightedSum.of(capped), most),))
    if used & {"downtime", "pausable"} and "downtime" in features:
        start, every = random.randint(0, 12), random.choice([None, 11, 14])
        stop = simplest(start * unit), simplest((start + random.randint(1, 3)) * unit)
        problem = replace(problem, downtime=(Downtime(*stop, every and simplest(every * unit)),))
    return replace(problem, free_order="free_order" in used)


def _job(
    name: str,
    job_class: JobClass,
    random: Random,
    used: set[str],
    reach: int,
    shortest: int,
    unit: Number,
) -> Job:
    def sometimes(feature: str) -> bool:
        return feature in used and random.random() < 0.5

    time = simplest(random.randint(shortest, 6) * unit)
    deadline = simplest(
        random.choice([reach, reach, reach - 1, random.randint(reach // 3, reach)]) * unit
    )
    due = (
        simplest(random.randint(2, reach) * unit)
        if "due" in used and random.random() < 0.8
        else None
    )
    return Job(
        name,
        job_class.name,
        time,
        deadline=None if due is not None and random.random() < 0.5 else deadline,
        due=due,
        release=simplest(random.randint(0, reach // 2) * unit) if sometimes("release") else 0,
        earliness=random.choice([simplest(job_class.holding * time), random.randint(0, 9)]),
        tardiness=1 if due is None else random.randint(0, 5),
        penalty=random.randint(0, 30) if sometimes("optional") else None,
        pausable=sometimes("pausable"),
    )


def _setups(
    classes: list[JobClass], random: Random, used: set[str], unit: Number
) -> dict[tuple[str, str], Setup]:
    names = [job_class.name for job_class in classes]
    longest, dearest = random.choice([1, 3, 3, 7]), random.choice([2, 6, 15])
    setups = {}
    for before, after in product([START, *names], [*names, END]):
        extra = "cleaning" if before == after else "teardown" if after == END else None
        if (before, after) != (START, END) and (extra is None or extra in used):
            time, cost = simplest(random.randint(0, longest) * unit), random.randint(0, dearest)
            banned = "forbidden" in used and random.random() < 0.15
            setups[before, after] = Setup(forbidden=True) if banned else Setup(time, cost)
    return setups


def corner_problem(seed: int, terms: Collection[str]) -> Problem:
    """Up to three jobs, where grids and horizons go wrong: round times, long stops, no dates."""
    random = Random(seed)
    unit = random.choice(_ROUND_UNITS)

    def time(most: int, least: int = 0) -> Number:
        return simplest(random.randint(least, most) * unit)

    def sometimes(share: float, value: Number) -> Number | None:
        return value if random.random() < share else None

    def job(name: str) -> Job:
        due = sometimes(0.7, time(12, -2))
        return Job(
            name,
            random.choice("AB"),
            time=random.choice([0, time(2, 1), time(4, 1)]),
            deadline=sometimes(0.3, time(16, 2)),
            due=due,
            release=sometimes(0.5, time(8, -3)) or 0,
            earliness=random.choice([0, 1, 5]),
            tardiness=1 if due is None else random.choice([1, 1, 4]),
            penalty=sometimes(0.2, random.randint(0, 20)),
            pausable=random.random() < 0.5,
        )

    def stop() -> Downtime:
        start, length = time(7), time(6, 1)
        return Downtime(start, start + length, sometimes(0.4, length + time(4, 1)))

    def amount(most: int) -> WeightedSum:
        chosen = random.sample(sorted(terms), random.randint(1, most))
        chosen += ["earliness"] * ("earliness" not in chosen and random.random() < 0.4)
        return WeightedSum(tuple((term, random.choice(_WEIGHTS)) for term in chosen))

    pairs = [pair for pair in product([START, *"AB"], [*"AB", END]) if pair != (START, END)]
    longest = random.choice([0, 1, 5])
    return Problem(
        classes=(JobClass("A"), JobClass("B")),
        jobs=tuple(job(name) for name in "abc"[: random.randint(1, 3)]),
        setups={pair: Setup(random.choice([0, time(longest)]), time(3)) for pair in pairs},
        objective=Objective(tuple(amount(2) for _ in range(random.choice([1, 1, 1, 2])))),
        free_order=random.random() < 0.5,
        caps=tuple(
            Cap(amount(1), simplest(Fraction(time(50, 3)) / 2))
            for _ in range(random.choice([0, 0, 0, 1, 2]))
        ),
        downtime=tuple(stop() for _ in range(random.choice([0, 1, 1, 2]))),
        clock=Clock(datetime(2027, 3, 1, 6)),
    )
