"""A planner's week: due dates, releases, shifts and wash rules together."""

from random import Random

_MINUTES_UP = 5 * 16 * 60


def week_text(
    jobs: int,
    classes: int,
    seed: int,
    holding: bool = True,
    *,
    order: str = "by date",
    objective: str | None = None,
    odd_dates: bool = False,
) -> str:
    """Five days of two shifts, of which the jobs alone fill about two thirds.

    Lengths are whole minutes. Dates fall on the hour, or with `odd_dates` on any minute before it.
    """
    random, shifting = Random(seed), Random(f"dates {seed}")
    mean = 0.65 * _MINUTES_UP / jobs
    lines = ["calendar starts 2027-03-01 06:00", "downtime 22:00 to 06:00 daily", f"order {order}"]
    for number in range(classes):
        nuts = "yes" if random.random() < 0.3 else "no"
        rate = f"{random.randint(1, 4)}/2" if holding else "0"
        lines.append(f"class c{number} holding {rate} with shade = {number}, nuts = {nuts} {{")
        for job in range(number, jobs, classes):
            day = random.randrange(5)
            due = 24 * day + random.choice([8, 12, 16])
            release = max(0, 24 * (day - random.randint(1, 3)))
            minutes = max(1, round(mean * random.uniform(0.4, 1.6)))
            pausable = " pausable" if random.random() < 0.2 else ""
            release, due = (
                max(0, 60 * hour - shifting.randrange(60) * odd_dates) for hour in (release, due)
            )
            dates = f"release {release}min due {due}min tardiness {random.randint(5, 40)}"
            lines.append(f"  job o{job} time {minutes}min {dates}{pausable}")
        lines.append("}")
    lines += [
        "setup * -> * time 8min cost 15",
        "setup * -> * where to.shade < from.shade time 20min cost 45",
        "setup * -> * where from.nuts and not to.nuts time 45min cost 120",
        f"minimize {objective or 'setup_cost + tardiness' + ' + earliness' * holding}",
    ]
    return "\n".join(lines) + "\n"
