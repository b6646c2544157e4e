"""What a solver has found, as a plan. What it does not time runs as soon as it can."""

from bseq.backends.protocol import Found
from bseq.timing.floor import earliest_plan
from bseq.timing.instance import Instance
from bseq.timing.plan import NO_CLEAN, Placing, Plan, lane_from_mirror, plan_as_placed


def plan_of(found: Found, instance: Instance, backward: bool = False) -> Plan:
    order, ends = found.order, found.ends
    placing = found.placing or Placing([0] * len(order))
    if ends and backward:
        return [lane_from_mirror(instance, 0, order, ends)]
    if ends:
        return plan_as_placed(instance, order, ends, placing)
    orders = placing.by_line(order, len(instance.lines))
    cleans = zip(order, placing.cleans or (), strict=False)
    return earliest_plan(instance, orders, {job for job, start in cleans if start != NO_CLEAN})
