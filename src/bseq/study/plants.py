"""Plants as planners state them: orders with dates, rates by line, wash rules, a crew, cleans."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from random import Random
from statistics import harmonic_mean

from bseq.core import limits
from bseq.core.errors import InputError
from bseq.formats.language.spelling import aligned, block_text
from bseq.study.generator import LOADS, check_choice, check_size

_MONDAY = datetime(2027, 3, 1, 6)
# Under load H the jobs take this share of the lines' hours. Setups and cleans add a quarter to it.
_BUSY = 0.68
_LONGEST_MEAN_HOURS = 3
_RATES_AN_HOUR = (600, 900, 1200, 1800, 2400)


@dataclass(frozen=True)
class Plant:
    """`shifts` are two a day, from Monday to Friday."""

    classes: int
    jobs: int
    lines: int
    crew: int | None = None
    shifts: bool = False
    cleans: bool = False
    load: str = "H"
    seed: int = 0

    @property
    def hours_a_day(self) -> int:
        return 16 if self.shifts else 24

    @property
    def days(self) -> int:
        """So many that a job takes about 40 minutes."""
        return max(1, round(self.jobs / self.lines / self.hours_a_day))

    def date(self, day: int, hour: int) -> str:
        """Only working days count, and hours count from the start of the first shift."""
        weekends = 2 * (day // 5) * self.shifts
        return f"{_MONDAY + timedelta(days=day + weekends, hours=hour):%Y-%m-%d %H:%M}"


def plant_text(plant: Plant) -> str:
    """One seed gives the same orders with any crew, and with or without cleans."""
    _check(plant)
    random = Random(f"plant {plant.classes} {plant.jobs} {plant.lines} {plant.seed}")
    rates = _rates(plant, random)
    name = f"{plant.classes}x{plant.jobs}-on-{plant.lines}-{plant.load.upper()}-{plant.seed}"
    head = [f"problem {name}", f"calendar starts {plant.date(0, 0)}", "precision 1min"]
    if plant.shifts:
        head += ["downtime 22:00 to 06:00 daily", "downtime saturday 06:00 to monday 06:00 weekly"]
    table = [["", *map(_line_name, range(plant.lines))]]
    table += ([_class_name(n), *(str(rate or "x") for rate in row)] for n, row in enumerate(rates))
    parts = [
        head,
        _lines(plant, rates, random),
        ["rate {", *aligned(table), "}"],
        _rules(plant),
        _classes(plant, rates, random),
        ["minimize tardiness + setup_cost\n"],
    ]
    return "\n\n".join(map("\n".join, parts))


def _check(plant: Plant) -> None:
    check_choice("load", plant.load.upper(), LOADS)
    check_size(plant.classes, plant.jobs)
    by_size = limits.PLANT_TIMES // plant.jobs, limits.PLANT_SETUPS // plant.classes**2
    most = min(limits.LINES, *by_size)
    if not 1 <= plant.lines <= most:
        raise InputError(f"cannot make {plant.lines:,} lines", f"give 1 to {most} for this size")
    if plant.crew is not None and plant.crew < 1:
        raise InputError(f"cannot make a crew of {plant.crew}", "give 1 or more")


def _class_name(number: int) -> str:
    return f"c{number + 1}"


def _line_name(number: int) -> str:
    return f"L{number + 1}"


def _rates(plant: Plant, random: Random) -> list[list[int | None]]:
    """A class runs on about half of the lines, and each line has some class."""
    speeds = [random.uniform(0.8, 1.25) for _ in range(plant.lines)]
    homes = {(n % plant.classes, n % plant.lines) for n in range(max(plant.classes, plant.lines))}
    rows: list[list[int | None]] = []
    for number in range(plant.classes):
        usual = random.choice(_RATES_AN_HOUR)
        rates = [10 * round(usual * speed * random.uniform(0.9, 1.1) / 10) for speed in speeds]
        takes = [random.random() < 0.4 or (number, line) in homes for line in range(plant.lines)]
        rows.append([rate if may else None for rate, may in zip(rates, takes, strict=True)])
    return rows


def _lines(plant: Plant, rates: list[list[int | None]], random: Random) -> Iterator[str]:
    """Every third line is an older one, which is slower to change over."""
    for line in range(plant.lines):
        held = random.choice([number for number, row in enumerate(rates) if row[line]])
        body = [f"holds {_class_name(held)}", *["setup * -> * add time 5min"] * (line % 3 == 2)]
        yield from block_text(f"line {_line_name(line)}", body)


def _rules(plant: Plant) -> Iterator[str]:
    yield "setup * -> * time 25min cost 20"
    yield "setup * -> * where to.shade < from.shade time 50min cost 45"
    wash = "time 1h30min cost 120" + " cleans" * plant.cleans
    yield f"setup * -> * where from.nuts and not to.nuts {wash}"
    yield "setup * -> * where from.size != to.size add time 20min cost 15"
    if plant.cleans:
        yield "clean time 1h cost 80 after 12h"
    if plant.crew:
        lunch = ["downtime 12:00 to 12:30 daily"] * plant.shifts
        yield from block_text(f"crew {plant.crew}", lunch)


def _classes(plant: Plant, rates: list[list[int | None]], random: Random) -> Iterator[str]:
    hours = plant.days * plant.hours_a_day * plant.lines
    mean_hours = min(_BUSY * hours / plant.jobs, _LONGEST_MEAN_HOURS) / LOADS[plant.load.upper()]
    for number, row in enumerate(rates):
        mean_quantity = mean_hours * harmonic_mean(filter(None, row))
        nuts, size = "yes" if random.random() < 0.2 else "no", random.choice(["small", "large"])
        head = (
            f"class {_class_name(number)} with shade = {number + 1}, nuts = {nuts}, size = {size}"
        )
        orders = range(number + 1, plant.jobs + 1, plant.classes)
        yield from block_text(head, (_job(n, mean_quantity, plant, random) for n in orders))


def _job(number: int, mean_quantity: float, plant: Plant, random: Random) -> str:
    quantity = 10 * max(1, round(mean_quantity * random.uniform(0.4, 1.6) / 10))
    day = random.randrange(plant.days)
    due = plant.date(day, plant.hours_a_day - random.choice([0, 0, 4, 8]))
    ready = day - random.randint(1, 3)
    release = f" release {plant.date(ready, 0)}" if ready > 0 else ""
    return f"job o{number} quantity {quantity}{release} due {due} tardiness {random.randint(5, 40)}"
