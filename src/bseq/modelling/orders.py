"""The best times for given orders of jobs, by what the task wants of them."""

from collections.abc import Sequence

from bseq.modelling.scaling import Scaled
from bseq.timing.floor import earliest_plan
from bseq.timing.instance import START, Instance
from bseq.timing.plan import Lane, Plan, lane_by_ends
from bseq.timing.retiming import earliest_ends, ends_near_targets, latest_ends
from bseq.timing.sliding import Slider
from bseq.timing.step import deadline_on, wear_after

_LARGEST_GRID = 20_000_000


def times_exactly(scaled: Scaled) -> bool:
    """Whether `best_plan` is sure to be the best timing."""
    task = scaled.task
    if not all(rule.earlier_is_never_worse for rule in task.rules):
        return False
    if not _lines_are_timed_apart(scaled):
        return "clean" not in task.features and "earliness" not in task.terms
    return not task.pulls_both_ways or not (
        task.caps_timing
        or "max_lateness" in task.terms
        or len(scaled.jobs) * scaled.instance.horizon > _LARGEST_GRID
    )


def _lines_are_timed_apart(scaled: Scaled) -> bool:
    task = scaled.task
    if not task.is_plant:
        return True
    if {"crew", "clean"} & {*task.features}:
        return False
    alone = len(scaled.instance.lines) == 1
    return alone or ("precedence" not in task.features and "makespan" not in task.terms)


def best_plan(scaled: Scaled, orders: Sequence[Sequence[int]], quickly: bool = False) -> Plan:
    """An order for each line. No job waits without gain. What cannot be met is as early as can be.

    A clean comes where it is due.
    """
    instance = scaled.instance
    if not _lines_are_timed_apart(scaled):
        return tidied(scaled, earliest_plan(instance, orders))
    return [
        lane_by_ends(instance, line, order, _best_ends(scaled, line, order, quickly))
        for line, order in enumerate(orders)
    ]


def retimed(scaled: Scaled, plan: Plan) -> Plan:
    """The same orders with no needless clean, timed as well as bseq can without a solver."""
    if _lines_are_timed_apart(scaled):
        return best_plan(scaled, [lane.order for lane in plan])
    return tidied(scaled, [_less_cleans(scaled.instance, *lane) for lane in enumerate(plan)])


def _less_cleans(instance: Instance, line: int, lane: Lane) -> Lane:
    """A solver places them freely where the objective does not count them."""
    runs, wear = list(lane.runs), instance.lines[line].wear
    befores = [START, *(instance.jobs[run.job].state for run in runs)]

    def lasts(wear: int, first: int) -> bool:
        for place in range(first, len(runs)):
            if runs[place].clean and place > first:
                break
            wear = wear_after(instance, line, wear, befores[place], runs[place].job)
            if wear > instance.lines[line].most_wear:
                return False
        return True

    for place, run in enumerate(lane.runs):
        if run.clean and lasts(wear, place):
            runs[place] = run._replace(clean=None)
        wear = wear_after(instance, line, 0 if runs[place].clean else wear, befores[place], run.job)
    return lane._replace(runs=runs)


def tidied(scaled: Scaled, plan: Plan) -> Plan:
    """Jobs wait where it pays and makes nothing late, and nowhere else. Setups are late."""
    instance, jobs, slider = scaled.instance, scaled.instance.jobs, Slider(scaled.instance, plan)
    waiting = {job for job in slider.ends if any(rates[job].early for rates in instance.rates)}
    if waiting:
        finish = max(instance.least_finish, *(lane.teardown.end for lane in plan))
        slider.push_late(
            {job: _latest_free_end(scaled, job, end) for job, end in slider.ends.items()},
            finish if "makespan" in scaled.task.terms else instance.horizon,
        )
    ends = slider.ends
    slider.pull_early({job: min(ends[job], jobs[job].target) for job in waiting})
    slider.push_late(slider.ends, None)
    return slider.plan()


def _latest_free_end(scaled: Scaled, job: int, end: int) -> int:
    instance = scaled.instance
    goal, *caps = instance.weights
    flows = any(cap.flow for cap in caps) or goal.flow >= max(1, instance.rates[0][job].early)
    facts = instance.jobs[job]
    return end if flows or facts.fixed else max(end, min(facts.due, facts.deadline))


def _best_ends(scaled: Scaled, line: int, order: Sequence[int], quickly: bool) -> list[int]:
    instance, jobs = scaled.instance, [scaled.instance.jobs[job] for job in order]
    earliest = earliest_ends(instance, line, order)
    if "earliness" not in scaled.task.terms or not order:
        return earliest
    latest = latest_ends(instance, line, order, [deadline_on(instance, line, j) for j in order])
    if any(map(int.__gt__, earliest, latest)):
        return earliest
    if scaled.task.pulls_both_ways:
        if not quickly and times_exactly(scaled):
            from bseq.timing.balancing import cheapest_ends

            return cheapest_ends(instance, line, order, earliest, latest)
        # Wait only where it makes no job later than its due date.
        limits = [min(b, max(a, job.due)) for job, a, b in zip(jobs, earliest, latest, strict=True)]
        latest = latest_ends(instance, line, order, limits)
    return ends_near_targets(instance, line, order, latest)
