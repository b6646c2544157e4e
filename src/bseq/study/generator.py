"""Problems by the recipe in section 3 of the paper."""

from collections.abc import Collection
from fractions import Fraction
from itertools import pairwise
from math import ceil
from random import Random

from bseq.core import limits
from bseq.core.errors import InputError
from bseq.core.problem import START, Job, JobClass, Problem, Setup
from bseq.core.words import quoted, suggestion

STRUCTURES = ("A1", "A2", "A3")
LOADS = {"H": Fraction(1), "L": Fraction(7, 5)}


def check_choice(what: str, value: str, known: Collection[str]) -> None:
    if value not in known:
        raise InputError(f"there is no {what} {quoted(value)}", suggestion("", known))


def check_size(classes: int, jobs: int) -> None:
    if not 1 <= classes <= limits.CLASSES or not classes <= jobs <= limits.JOBS:
        remedy = f"give 1 to {limits.CLASSES:,} classes, and from as many jobs to {limits.JOBS:,}"
        raise InputError(f"cannot make {jobs:,} jobs in {classes:,} classes", remedy)


def generate(
    classes: int, jobs: int, structure: str = "A2", load: str = "H", seed: int = 0
) -> Problem:
    """One seed gives the same jobs under every structure and load."""
    structure, load = structure.upper(), load.upper()
    check_choice("structure", structure, STRUCTURES)
    check_choice("load", load, LOADS)
    check_size(classes, jobs)
    random = Random(f"{classes} {jobs} {seed}")
    names = [f"c{number}" for number in range(1, classes + 1)]
    holding = dict(zip(names, random.sample(range(1, classes + 1), classes), strict=True))
    # In each period every class makes one job, in a random order.
    periods = [
        [(name, random.randint(3, 12)) for name in random.sample(present, len(present))]
        for present in (names[: jobs - made] for made in range(0, jobs, classes))
    ]
    times = _setup_times(names, structure, random)
    deadlines, clock, state = [], 0, START
    for period in periods:
        for name, time in period:
            clock, state = clock + times.get((state, name), 0) + time, name
        deadlines.append(clock)

    # Batching makes a job end right after the one before it, about a period early.
    waits = [later - earlier for earlier, later in pairwise(deadlines)] or deadlines
    batching = [
        holding[name] * time * max(1, wait - time)
        for period, wait in zip(periods[-len(waits) :], waits, strict=True)
        for name, time in period
    ]
    shares = {
        pair: random.randint(20, 100) if structure == "A3" else t for pair, t in times.items()
    }
    rate = Fraction(sum(batching) * len(shares), len(batching) * sum(shares.values()))
    rate = rate if structure == "A3" else Fraction(max(1, round(rate)))
    made = [
        Job(
            f"{name}-{number}",
            name,
            time,
            ceil(deadline * LOADS[load]),
            earliness=holding[name] * time,
        )
        for number, (period, deadline) in enumerate(zip(periods, deadlines, strict=True), 1)
        for name, time in period
    ]
    place = {name: index for index, name in enumerate(names)}
    return Problem(
        classes=tuple(JobClass(name, holding[name]) for name in names),
        jobs=tuple(sorted(made, key=lambda job: place[job.job_class])),
        setups={pair: Setup(time, round(shares[pair] * rate)) for pair, time in times.items()},
        name=f"{classes}x{jobs}-{structure}-{load}-{seed}",
        date_order_stated=True,
    )


def _setup_times(names: list[str], structure: str, random: Random) -> dict[tuple[str, str], int]:
    """A1 looks only at the class to come. In A2 and A3 the classes are shades from light to dark:
    going darker is quick, going lighter needs a wash, and the machine starts dirtiest of all."""
    own = [random.randint(1, 5) for _ in names]
    return {
        (before, after): own[to]
        if structure == "A1"
        else to - shade
        if to > shade
        else 2 + shade - to
        for shade, before in enumerate([*names, START])
        for to, after in enumerate(names)
        if shade != to
    }
