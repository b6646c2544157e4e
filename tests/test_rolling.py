"""A plant rolled through a week, each day from the file that the day before wrote."""

from datetime import datetime, timedelta
from random import Random

import pytest
from support import write

import bseq
from bseq.core.evaluate import evaluate
from bseq.core.schedule import Schedule

pytestmark = pytest.mark.usefixtures("standby")
MONDAY = datetime(2027, 3, 1, 6)
PLANT = """calendar starts 2027-03-01 06:00
downtime 22:00 to 06:00 daily
line north {{ {breakdown} }}
line south
crew 1
clean time 1h cost 40 after 13h
class white rate 100  class grey rate 100  class black rate 100
jobs from "{orders}"
setup * -> * time 30min cost 20
setup black -> white time 2h cost 90
setup start -> * time 0 cost 0
minimize setup_cost + tardiness
"""
HEADER = "job,class,quantity,lot,release,due\n"


def order(name, day, random):
    release = MONDAY + timedelta(days=day)
    due = release + timedelta(hours=random.choice([8, 16, 32]))
    quantity, colour = (
        random.choice([200, 300, 400, 800]),
        random.choice(["white", "grey", "black"]),
    )
    return f"{name},{colour},{quantity},400,{release:%Y-%m-%d %H:%M},{due:%Y-%m-%d %H:%M}\n"


def plant(orders, breakdown=""):
    table = write("orders.csv", HEADER + "".join(orders.values()))
    return bseq.load(write("plant.bseq", PLANT.format(orders=table, breakdown=breakdown)))


def test_five_days_add_up_to_one_valid_schedule(folder):
    """Finished rows are deleted daily, so only the plans remember the lines' colours and wear."""
    random, settings = Random(1), {"time_limit": 0.7}
    every_order = {f"o{n}": order(f"o{n}", n // 5, random) for n in range(30)}
    orders, breakdown, ran, plan = dict(every_order), "", {}, "0.xlsx"
    yesterday = bseq.solve(plant(orders), **settings)
    yesterday.save(plan)
    for day, suffix in enumerate(["json", "xlsx", "json", "xlsx", "json"], 1):
        now = 24 * day + 4
        unfinished = {slot.job.partition("/")[0] for slot in yesterday.schedule if slot.end > now}
        ran |= {slot.job: slot for slot in yesterday.schedule if slot.end <= now}
        orders = {name: row for name, row in orders.items() if name in unfinished}
        orders[f"rush{day}"] = every_order[f"rush{day}"] = order(f"rush{day}", day, random)
        if day == 2:
            breakdown = "downtime 2027-03-03 10:00 to 2027-03-03 18:00"
        today = bseq.replan(plant(orders, breakdown), plan, now, freeze=2, **settings)
        today.save(plan := f"{day}.{suffix}")

        assert not [fault for fault in today.warnings if fault.severity != "note"]
        assert {job.partition("/")[0] for job in today.changes.added} == {f"rush{day}"}
        before = {slot.job: slot for slot in yesterday.schedule}
        for slot in today.schedule:
            assert slot == before[slot.job] if slot.kept else slot.setup_start >= now
        frozen = {job for job, slot in before.items() if slot.setup_start < now + 2}
        assert day == 2 or {s.job for s in today.schedule if s.kept} == frozen & {
            *today.problem.job_named
        }
        yesterday = today

    slots = (ran | {slot.job: slot for slot in yesterday.schedule}).values()
    week = Schedule(tuple(sorted(slots, key=lambda slot: (slot.line, slot.start))))
    assert evaluate(plant(every_order, breakdown), week).broken == ()
    assert len(week.cleans) >= 4
