"""Timing and pricing a lane, only as far as a change disturbs it."""

from bseq.search.annealing.pulse import GOAL
from bseq.search.compiling import part, stage
from bseq.search.plant.calm import has_moved
from bseq.search.plant.crew import crew_latest, crew_soonest
from bseq.search.plant.journal import make_stale, note, set_cost
from bseq.search.plant.state import FRESH, Node, Search
from bseq.timing.instance import NOT_PLANNED, START, Instance
from bseq.timing.plan import NO_CLEAN
from bseq.timing.shifts import Span
from bseq.timing.step import deadline_on, may_be_cleaned, run_from, run_until, wear_after

_WORK_A_PLACE = 30


@stage
def time_lane(instance: Instance, search: Search, line: int, allowed: float) -> bool:
    """False once the trial's rise passes what is `allowed`."""
    lane, status, nodes = search.lanes[line], search.status[0], search.nodes
    low, high, waiting = lane.stale_from, lane.stale_to, search.traits.waiting
    lane.stale_from, lane.retimed = FRESH, True
    # While its jobs waited, other lines may have taken the earliest times that this one had.
    if waiting and (instance.crew or len(instance.precedences)):
        low, high = 1, lane.size + 1
    for place in range(low, lane.size + 2):
        number, before = search.order[line, place], nodes[search.order[line, place - 1]]
        node = nodes[number]
        clock, wear, worst = node.clock, node.wear, node.worst_lateness
        last_planned = node.last_planned
        status.work += _WORK_A_PLACE
        note(search, number)
        _run_soonest(instance, search, line, before, number)
        if not waiting:
            _charge(instance, search, line, before, number)
        if len(instance.precedences):
            _wake_followers(search, number, node.clock < clock and not waiting)
        if status.rise > allowed:
            return False
        same = node.clock == clock and node.wear == wear and node.worst_lateness == worst
        if same and node.last_planned == last_planned and place >= high:
            break
    if waiting:
        _let_wait(instance, search, line, low, place)
    return True


@part
def _run_soonest(instance: Instance, search: Search, line: int, before: Node, number: int) -> None:
    node, own, is_job = search.nodes[number], instance.lines[line], number < len(instance.jobs)
    ready, node.clean_start = before.clock, NO_CLEAN
    if is_job and own.has_cleans:
        node.wear = wear_after(instance, line, before.wear, before.state, number)
        is_early = node.wear <= own.most_wear and may_be_cleaned(instance, line, before.state)
        node.cleaned = node.cleaned and is_early
        if node.cleaned or node.wear > own.most_wear:
            node.clean_start, ready = crew_soonest(
                instance, search, line, ready, own.clean_time, False
            )
            node.wear = wear_after(instance, line, 0, before.state, number)
    if is_job and instance.setups_wait:
        ready = max(ready, instance.jobs[number].arrival)
    length = instance.setup_time[line][before.state][node.state]
    setup = crew_soonest(instance, search, line, ready, length, instance.setups_pause)
    if not is_job and not length and before.state == START:
        setup = Span(0, 0)
    node.setup_start, node.setup_end = setup
    node.start = node.end = setup.end
    node.worst_lateness, deadline = before.worst_lateness, instance.horizon
    if is_job:
        ready = (
            max(setup.end, _led_until(search, number)) if len(instance.precedences) else setup.end
        )
        node.start, node.end = run_from(instance, line, number, ready)
        deadline = deadline_on(instance, line, number)
        if search.traits.moves_count:
            is_new = instance.jobs[number].was_on == NOT_PLANNED
            node.last_planned = before.last_planned if is_new else number
        if search.traits.worst_counts:
            node.worst_lateness = max(before.worst_lateness, node.end - instance.jobs[number].due)
    node.clock, violation = node.end, max(0, node.end - deadline)
    if search.traits.any_ban and instance.forbidden[line][before.state][node.state]:
        violation += search.traits.typical_time
    _set_violation(search, node, violation)


@part
def _set_violation(search: Search, node: Node, violation: int) -> None:
    status = search.status[0]
    status.overrun += violation - node.violation
    status.rise += status.penalty * (violation - node.violation)
    node.violation = violation


@part
def _charge(instance: Instance, search: Search, line: int, before: Node, number: int) -> None:
    node, counts = search.nodes[number], search.traits.moves_count and number < len(instance.jobs)
    moved = counts and has_moved(instance, search, line, before.last_planned, number)
    for one in range(len(search.totals)):
        cost = instance.clean_charge[one][line] if node.clean_start != NO_CLEAN else 0
        if number < len(instance.jobs):
            job, rates, weights = (
                instance.jobs[number],
                instance.rates[one][number],
                instance.weights[one],
            )
            if node.end > job.due:
                cost += rates.delay * (node.end - job.due) + weights.late
            cost += rates.early * max(0, job.target - node.end)
            cost += weights.flow * (node.end - job.arrival)
        if one == GOAL:
            search.status[0].rise += cost - node.timing_cost
            node.timing_cost = cost
        if moved:
            cost += instance.weights[one].moved
        set_cost(
            search, number, one, cost + instance.changeover[one][line][before.state][node.state]
        )


@part
def turn_down(instance: Instance, search: Search, job: int) -> None:
    node = search.nodes[job]
    for one in range(len(search.totals)):
        set_cost(search, job, one, instance.rates[one][job].rejection)
    search.status[0].rise += search.costs[job, GOAL] - node.timing_cost
    node.timing_cost = search.costs[job, GOAL]
    _set_violation(search, node, 0)
    _wake_followers(search, job, True)


@part
def _is_elsewhere(search: Search, job: int, other: int) -> bool:
    """Whether the other runs on another line. On one line, the order sees to a precedence."""
    line = search.nodes[other].line
    return line != search.nodes[job].line and line != len(search.lanes) - 1


@part
def _led_until(search: Search, job: int) -> int:
    links, until = search.leaders, 0
    for link in range(links.first[job], links.first[job + 1]):
        if _is_elsewhere(search, job, links.jobs[link]):
            until = max(until, search.nodes[links.jobs[link]].end)
    return until


@part
def _wake_followers(search: Search, job: int, sooner: bool) -> None:
    links = search.followers
    for link in range(links.first[job], links.first[job + 1]):
        follower = links.jobs[link]
        node, place = search.nodes[follower], search.place[follower]
        if _is_elsewhere(search, job, follower) and (sooner or node.start < search.nodes[job].end):
            make_stale(search, node.line, place, place)


@part
def _begins(node: Node) -> int:
    return node.setup_start if node.clean_start == NO_CLEAN else node.clean_start


@part
def _latest_free_end(instance: Instance, search: Search, number: int) -> int:
    if number >= len(instance.jobs):
        return 0 if search.traits.finish_counts else instance.horizon
    job, flow, links = instance.jobs[number], instance.weights[GOAL].flow, search.followers
    hurries = search.traits.flow_is_capped or flow >= max(1, instance.rates[GOAL][number].early)
    if hurries or job.fixed:
        return 0
    limit = min(job.due, job.deadline)
    for link in range(links.first[number], links.first[number + 1]):
        if _is_elsewhere(search, number, links.jobs[link]):
            limit = min(limit, search.nodes[links.jobs[link]].start)
    return limit


@stage
def _let_wait(instance: Instance, search: Search, line: int, low: int, high: int) -> None:
    """From the place `high` back, all waits where that is free. Nothing gets sooner than it was."""
    nodes, limit = search.nodes, FRESH
    if high <= search.lanes[line].size:
        limit = _begins(nodes[search.order[line, high + 1]])
    for place in range(high, 0, -1):
        number, before = search.order[line, place], nodes[search.order[line, place - 1]]
        node, began = nodes[number], _begins(nodes[number])
        search.status[0].work += _WORK_A_PLACE
        note(search, number)
        limit = max(node.clock, min(limit, _latest_free_end(instance, search, number)))
        if number < len(instance.jobs):
            node.start, node.end = run_until(instance, line, number, limit)
            limit = node.start
        length = instance.setup_time[line][before.state][node.state]
        setup = crew_latest(instance, search, line, limit, length, instance.setups_pause)
        node.setup_start, node.setup_end = setup
        if node.clean_start != NO_CLEAN:
            length = instance.lines[line].clean_time
            node.clean_start, _ = crew_latest(instance, search, line, setup.start, length, False)
        _charge(instance, search, line, before, number)
        limit = _begins(node)
        if place < low and limit == began:
            return
