"""Small, awkward problems for testing models: ties, fractions, lopsided setups, no way out."""

from collections.abc import Collection
from datetime import datetime
from fractions import Fraction
from itertools import product
from random import Random

from bseq.core.clock import Clock
from bseq.core.downtime import Downtime
from bseq.core.numbers import Number, simplest
from bseq.core.objective import SATISFY, Objective, WeightedSum
from bseq.core.problem import END, START, Cap, Job, JobClass, Problem, Setup
from bseq.core.rules import RULES
from bseq.core.rules.rule import Dice

_UNITS: list[Number] = [1, 1, 1, 1, 2, Fraction(1, 2), Fraction(1, 3)]
_ROUND_UNITS: list[Number] = [1, 2, 3, 10, Fraction(1, 2)]
_HOLDING: list[Number] = [0, 1, 2, 3, Fraction(2, 3)]
_WEIGHTS: list[Number] = [1, 1, 2, Fraction(1, 2)]


def sample_problem(
    seed: int, terms: Collection[str], features: Collection[str], most_jobs: int = 5
) -> Problem:
    """Its objective and caps take some of the terms, and it uses some of the features."""
    random = Random(seed)
    count = random.randint(min(4, most_jobs), most_jobs)
    reach, longest = random.choice([5, 6, 7, 8]) * count, random.choice([1, 3, 3, 7])
    dice = Dice(random, random.choice(_UNITS), reach, terms, longest, random.choice([2, 6, 15]))
    classes = [JobClass(name, random.choice(_HOLDING)) for name in "ABC"]
    classes = classes[: random.choice([2, 2, 3])]
    shortest = random.choice([0, 1, 1])
    jobs = [_job(str(n), random.choice(classes), dice, shortest) for n in range(1, count + 1)]
    names = [job_class.name for job_class in classes]
    setups = {(a, b): dice.setup() for a, b in product([START, *names], names) if a != b}

    def amount(most: int) -> WeightedSum:
        chosen = random.sample(sorted(terms), min(len(terms), random.randint(1, most)))
        return WeightedSum(tuple((term, random.choice(_WEIGHTS)) for term in chosen))

    level = amount(3)
    if "earliness" in terms and "earliness" not in level.terms and random.random() < 0.5:
        level = WeightedSum((*level.weights, ("earliness", 1)))
    objective = random.choice([*[Objective((level,))] * 8, Objective((amount(1), level)), SATISFY])
    problem = Problem(tuple(classes), tuple(jobs), setups, objective)
    for rule in RULES:
        if rule.name in features and dice.chance(0.45):
            problem = rule.sample(problem, dice)
    return problem


def _job(name: str, job_class: JobClass, dice: Dice, shortest: int) -> Job:
    random, reach, time = dice.random, dice.reach, dice.time(shortest, 6)
    steps = random.choice([reach, reach, reach - 1, random.randint(reach // 3, reach)])
    earliness = random.choice([simplest(job_class.holding * time), random.randint(0, 9)])
    return Job(name, job_class.name, time, simplest(steps * dice.unit), earliness=earliness)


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
    problem = Problem(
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
    dice = Dice(random, unit, 12, terms, longest, 3)
    for rule in RULES:
        # The rules that a statement turns on have no place above.
        if (statement := rule.sample_statement(problem, dice)) and dice.chance(0.3):
            problem = rule.stated(problem, statement)
    return problem
