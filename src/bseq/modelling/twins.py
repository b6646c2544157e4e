"""Lines that differ in nothing. Their work can be swapped, so a proof needs only one way round."""

from bseq.core.objective import MOVED
from bseq.modelling.scaling import Scaled
from bseq.timing.plan import Placing


def twin_lines(scaled: Scaled) -> list[list[int]]:
    """The lines in groups of equal ones."""
    instance, costs = scaled.instance, scaled.costs
    if MOVED in scaled.task.terms:
        return [[line] for line in range(len(instance.lines))]
    tables = [
        [line._replace(setup_calendar=0) for line in instance.lines],
        instance.calendars,
        [instance.calendars[line.setup_calendar] for line in instance.lines],
        *(instance.may_run, instance.duration, instance.setup_time, instance.forbidden),
        *(costs.setup_cost, costs.class_change, costs.clean_cost),
        *([instance.serves_as_clean] if "clean" in scaled.task.features else []),
    ]
    facts = [[table[line] for table in tables] for line in range(len(instance.lines))]
    groups: dict[int, list[int]] = {}
    for line, own in enumerate(facts):
        groups.setdefault(facts.index(own), []).append(line)
    return list(groups.values())


def in_twin_order(scaled: Scaled, order: list[int], placing: Placing) -> Placing:
    """Among equal lines, the earlier gets the job of the lowest number, as the models ask."""
    lowest = [len(scaled.jobs)] * len(scaled.instance.lines)
    for job, line in zip(order, placing.lines, strict=True):
        lowest[line] = min(lowest[line], job)
    moved: dict[int, int] = {}
    for group in twin_lines(scaled):
        moved.update(zip(sorted(group, key=lowest.__getitem__), group, strict=True))
    sources = sorted(moved, key=moved.__getitem__)
    return placing._replace(
        lines=[moved[line] for line in placing.lines],
        teardowns=placing.teardowns and [placing.teardowns[line] for line in sources],
    )
