"""A plant's first schedules: jobs by date and class, each on the line that ends it first."""

from collections.abc import Iterator, Mapping, Sequence
from heapq import heapify, heappop, heappush

from bseq.backends.protocol import Found
from bseq.core.schedule import Schedule
from bseq.modelling.orders import best_plan, tidied
from bseq.modelling.scaling import Scaled
from bseq.solving.budget import Choices
from bseq.solving.dispatching import BROKEN_START, dates_in_turn, dates_of, waits_among
from bseq.solving.methods import DISPATCH, GIVEN
from bseq.solving.race import Race
from bseq.timing.floor import Floor
from bseq.timing.instance import START, Instance
from bseq.timing.plan import Plan, Run, placed, plan_as_placed
from bseq.timing.step import deadline_on, wear_after

# Into how many periods the dates are cut, and how many steps of waiting a step of setup is worth.
_TRIES = ((8, 4), (0, 0), (4, 8), (16, 4), (2, 8), (32, 2), (1, 8), (8, 1), (0, 2))
_JOBS_DISPATCHED, _LEAST_TRIES = 3000, 2
# Lines are ranked without their calendars, and so many are then timed in earnest.
_LINES_TIMED = 3


def offer_plant_start(race: Race, scaled: Scaled, choices: Choices) -> Found | None:
    """As it is; or in its orders; or less the jobs that are gone, and with new ones by date."""
    if choices.start_from is None:
        return None
    instance, index_of, schedule = scaled.instance, scaled.index_of, choices.start_schedule
    numbers = {name: line for line, name in enumerate(scaled.problem.line_names)}
    known = [index_of[name] for name in dict.fromkeys(choices.start_from) if name in index_of]
    wanted = ((job, numbers.get(choices.start_lines.get(scaled.jobs[job].name))) for job in known)
    lines = {job: on for job, on in wanted if on is not None and instance.may_run[on][job]}

    def plans() -> Iterator[Plan]:
        if schedule and (given := plan_as_given(scaled, schedule)):
            yield given
        if len(lines) == len(known):
            yield best_plan(scaled, [[j for j in known if lines[j] == n] for n in numbers.values()])
        dates = dates_in_turn(instance, known)
        yield tidied(scaled, dispatch(instance, dates, 1, 0, lines))

    for plan in plans():
        if race.offer_plan(GIVEN, scaled, plan):
            return found_in(plan)
    race.budget.say(BROKEN_START)
    return None


def plan_as_given(scaled: Scaled, schedule: Schedule) -> Plan | None:
    """With its own times, if each of its jobs is in the problem and may run where it does."""
    numbers = {name: line for line, name in enumerate(scaled.problem.line_names)}
    for slot in schedule.slots:
        job, line = scaled.index_of.get(slot.job), numbers.get(slot.line)
        if job is None or line is None or not scaled.instance.may_run[line][job]:
            return None
    placing = scaled.placing(schedule)
    return plan_as_placed(scaled.instance, *scaled.order_and_ends(schedule), placing)


def with_jobs_last(instance: Instance, plan: Plan, jobs: Sequence[int]) -> Plan:
    """The plan to the minute, and then those jobs."""
    floor = Floor(instance)
    for line, lane in enumerate(plan):
        for run in lane.runs:
            floor.place(line, run)
    return _dispatched(floor, jobs, 0, {})


def offer_plant_dispatches(race: Race, scaled: Scaled) -> Found:
    """Returns the first, feasible or not."""
    instance, dates, plans = scaled.instance, dates_of(scaled.instance), list[Plan]()
    dated = [date for date in dates if date < instance.horizon]
    for periods, thrift in _TRIES[: max(_LEAST_TRIES, _JOBS_DISPATCHED // max(1, len(dates)))]:
        if plans and race.over:
            break
        width = max(dated, default=0) // periods + 1 if periods else 1
        plans.append(dispatch(instance, dates, width, thrift, {}))
        race.offer_plan(DISPATCH, scaled, tidied(scaled, plans[-1]))
    return found_in(plans[0])


def found_in(plan: Plan) -> Found:
    order, ends, placing = placed(plan)
    return Found(order, ends, None, placing)


def dispatch(
    instance: Instance, dates: list[int], width: int, thrift: int, pinned: Mapping[int, int]
) -> Plan:
    return _dispatched(Floor(instance), _in_turn(instance, dates, width), thrift, pinned)


def _dispatched(floor: Floor, jobs: Sequence[int], thrift: int, pinned: Mapping[int, int]) -> Plan:
    instance = floor.instance
    for job in jobs:
        takers = [line for line in range(len(instance.lines)) if instance.may_run[line][job]]
        lines = [pinned[job]] if job in pinned else takers
        lines.sort(key=lambda line: _guess(floor, line, job, thrift))
        runs = ((line, floor.next_run(line, job)) for line in lines[:_LINES_TIMED])
        (spoilt, *_), line, run = min((_rank(floor, *one, thrift), *one) for one in runs)
        if not (spoilt and instance.jobs[job].optional):
            floor.place(line, run)
    return floor.closed()


def _outlasts_a_run(instance: Instance, line: int, job: int) -> bool:
    return wear_after(instance, line, 0, START, job) > instance.lines[line].most_wear


def _breaks_a_rule(floor: Floor, line: int, job: int) -> bool:
    instance = floor.instance
    banned = instance.forbidden[line][floor.state[line]][instance.jobs[job].state]
    return bool(banned) or _outlasts_a_run(instance, line, job)


def _guess(floor: Floor, line: int, job: int, thrift: int) -> tuple[bool, int]:
    instance = floor.instance
    setup = instance.setup_time[line][floor.state[line]][instance.jobs[job].state]
    end = max(floor.clock[line] + setup, instance.jobs[job].release) + instance.duration[line][job]
    return _breaks_a_rule(floor, line, job), end + thrift * setup


def _rank(floor: Floor, line: int, run: Run, thrift: int) -> tuple[bool, bool, int]:
    instance, facts = floor.instance, floor.instance.jobs[run.job]
    setup = instance.setup_time[line][floor.state[line]][facts.state]
    deadline = deadline_on(instance, line, run.job)
    spoilt = _breaks_a_rule(floor, line, run.job) or run.work.end > deadline
    return spoilt, _outlasts_a_run(instance, line, run.job), run.work.end + thrift * setup


def _in_turn(instance: Instance, dates: list[int], width: int) -> list[int]:
    """By period, class and date, but after their leaders. A circle loses its optional jobs."""
    keys = [(d // width, instance.jobs[job].state, d, job) for job, d in enumerate(dates)]
    for wanted in ([True] * len(dates), [not job.optional for job in instance.jobs]):
        followers, blockers = waits_among(instance, wanted)
        heapify(free := [key for key in keys if wanted[key[-1]] and not blockers[key[-1]]])
        order = []
        while free:
            order.append(heappop(free)[-1])
            for follower in followers[order[-1]]:
                blockers[follower] -= 1
                if not blockers[follower]:
                    heappush(free, keys[follower])
        if not any(blockers):
            break
    # Class order binds only on one line, so what is left may still find a place.
    return order + [key[-1] for key in sorted(keys) if blockers[key[-1]]]
