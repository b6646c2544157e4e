"""What `auto` does next: a pure function of the problem's facts and the race's standings."""

from collections.abc import Collection, Mapping
from enum import Enum, auto
from math import inf
from typing import NamedTuple


class Role(Enum):
    DYNAMIC_PROGRAM = auto()
    GENERAL_MODEL = auto()
    ESTIMATE = auto()
    TOURS = auto()
    PRICING = auto()
    PRICED_PROGRAM = auto()
    SEARCH = auto()


PROVERS = (Role.PRICED_PROGRAM, Role.DYNAMIC_PROGRAM, Role.GENERAL_MODEL)


class Action(NamedTuple):
    """`verb` is start, demote or retire."""

    verb: str
    role: Role
    why: str = ""


class Thresholds(NamedTuple):
    most_jobs: Mapping[Role, int] = {Role.DYNAMIC_PROGRAM: 1500, Role.GENERAL_MODEL: 40}
    # Where time is idle, the tours prove all that is larger, and sooner.
    most_idle_jobs: int = 16
    # Up to so many jobs, a prover has so many seconds to itself: help would only start slower.
    head_start: Mapping[Role, tuple[int, float]] = {
        Role.DYNAMIC_PROGRAM: (36, 0.35),
        Role.GENERAL_MODEL: (12, 4.0),
    }
    head_start_share: float = 0.7
    # On a larger problem that has a schedule, it then runs only on a core that nothing else wants.
    giving_way_seconds: float = 1.0
    # Prices that steer a proof have a core to themselves this long, with and without a schedule.
    pricing_head_start: tuple[float, float] = (1.5, 0.5)
    # After this share of the time, or these seconds, the cores go to whichever method leads.
    trial_share: float = 0.25
    longest_trial: float = 180.0
    # A prover whose bound is below this share of the cost is dropped then, on larger problems.
    near_a_proof: float = 0.7
    always_prove_jobs: int = 36
    keep_a_leader_jobs: int = 300
    most_searches: int = 8
    least_search_seconds: float = 3.0
    # Under a limit on work: the shares of the first prover, the searches, and what comes after.
    work_shares: tuple[float, float, float] = (0.1, 0.6, 0.3)


class Facts(NamedTuple):
    """`able` are the roles that some method can take. `insisted` lifts the limits on jobs."""

    jobs: int
    able: Collection[Role]
    time_is_idle: bool = False
    cores: int = 2
    seconds: float = inf
    insisted: bool = False


class Standings(NamedTuple):
    """Times count from the first action. `started` and `running` name a role once for each."""

    elapsed: float = 0.0
    started: Mapping[Role, list[float]] = {}
    running: Collection[Role] = ()
    demoted: Collection[Role] = ()
    has_schedule: bool = False
    has_prices: bool = False
    leader: Role | None = None
    # Each prover's own bound, as a share of the best cost.
    nearness: Mapping[Role, float] = {}


class Wave(NamedTuple):
    """Methods that run side by side, each for this share of the work."""

    roles: list[Role]
    share: float


DEFAULTS = Thresholds()


def next_action(facts: Facts, now: Standings, limits: Thresholds = DEFAULTS) -> Action | None:
    """None is to wait."""
    prover = first_prover(facts, limits)
    if prover and prover not in now.started:
        return Action("start", prover, "trying for a proof")
    if prover and prover in now.running and prover not in now.demoted:
        most_jobs, seconds = limits.head_start[prover]
        small, alone = (
            facts.jobs <= most_jobs,
            min(seconds, limits.head_start_share * facts.seconds),
        )
        if small and now.elapsed < alone:
            return None
        overdue = facts.jobs > 2 * most_jobs or now.elapsed > limits.giving_way_seconds
        if not small and overdue and now.has_schedule and Role.SEARCH in facts.able:
            return Action("demote", prover)
    if Role.ESTIMATE not in now.started:
        return Action("start", Role.ESTIMATE)
    return _bounding(facts, now, limits) or _searching(facts, now, limits)


def waves(facts: Facts, limits: Thresholds = DEFAULTS) -> list[Wave]:
    """Under a limit on work, nothing may hang on who is quicker, so the plan is made ahead."""
    prover, (proving, searching, bounding) = first_prover(facts, limits), limits.work_shares
    searches = [Role.SEARCH] * min(facts.cores, limits.most_searches) * (Role.SEARCH in facts.able)
    bounds = [role for role in (Role.TOURS, Role.PRICING) if role in facts.able]
    steered = [Role.PRICED_PROGRAM] * steers(facts, limits)
    plan = [
        Wave([prover] if prover else [], proving if searches else proving + searching),
        Wave([Role.ESTIMATE, *searches], searching),
        Wave(bounds, bounding),
        Wave(steered, bounding),
    ]
    return [wave for wave in plan if wave.roles]


def first_prover(facts: Facts, limits: Thresholds = DEFAULTS) -> Role | None:
    if facts.time_is_idle and Role.TOURS in facts.able and facts.jobs > limits.most_idle_jobs:
        return None
    small = (r for r, most in limits.most_jobs.items() if facts.jobs <= most or facts.insisted)
    return next((role for role in small if role in facts.able), None)


def steers(facts: Facts, limits: Thresholds = DEFAULTS) -> bool:
    """Whether the prices are for a dynamic program, and not just for their bound."""
    able = Role.PRICED_PROGRAM in facts.able and Role.PRICING in facts.able
    return able and first_prover(facts, limits) is Role.DYNAMIC_PROGRAM


def _bounding(facts: Facts, now: Standings, limits: Thresholds) -> Action | None:
    # Where time binds, prices that steer a proof bound more than tours do, and need the core.
    outdone = steers(facts, limits) and not facts.time_is_idle
    if Role.TOURS in facts.able and Role.TOURS not in now.started and not outdone:
        return Action("start", Role.TOURS, "bounding the changeovers as a tour")
    wanted = Role.SEARCH in facts.able or steers(facts, limits)
    useful = Role.PRICING in facts.able and not (facts.time_is_idle and Role.TOURS in facts.able)
    if wanted and useful and Role.PRICING not in now.started:
        return Action("start", Role.PRICING, "no proof yet: pricing the jobs, for a bound")
    if now.has_prices and Role.PRICED_PROGRAM not in now.started:
        if Role.DYNAMIC_PROGRAM in now.running:
            return Action("retire", Role.DYNAMIC_PROGRAM)
        return Action("start", Role.PRICED_PROGRAM, "the prices steer a second try for a proof")
    return None


def _searching(facts: Facts, now: Standings, limits: Thresholds) -> Action | None:
    if Role.SEARCH not in facts.able:
        return None
    searches = len(now.started.get(Role.SEARCH, ()))
    steering = Role.PRICING in now.running and steers(facts, limits)
    if not searches:
        wait = limits.pricing_head_start[not now.has_schedule]
        if steering and now.elapsed < now.started[Role.PRICING][0] + wait:
            return None
        return Action("start", Role.SEARCH, "annealing: moving jobs and batches")
    if prover := next((role for role in PROVERS if role in now.running), None):
        on_trial = now.elapsed < min(limits.trial_share * facts.seconds, limits.longest_trial)
        return None if steering or on_trial else _favour_leader(facts, now, limits, prover)
    spare = len(now.running) < facts.cores and searches < limits.most_searches
    if spare and facts.seconds - now.elapsed > limits.least_search_seconds:
        return Action("start", Role.SEARCH, "a core is free: annealing from another seed")
    return None


def _favour_leader(facts: Facts, now: Standings, limits: Thresholds, prover: Role) -> Action | None:
    """Without a time limit a prover always stays, since only a proof would end the run."""
    if not now.has_schedule or facts.seconds == inf:
        return None
    leads, near = now.leader is prover, now.nearness.get(prover, 0) >= limits.near_a_proof
    if leads and near and Role.SEARCH in now.running:
        return Action("retire", Role.SEARCH, "the exact model leads, and gets all cores")
    if not near and facts.jobs > (limits.keep_a_leader_jobs if leads else limits.always_prove_jobs):
        return Action("retire", prover, "a proof is far off: its core goes to the search")
    return None
