"""What a problem asks of a model, beyond the paper's problem."""

from collections.abc import Iterable, Iterator

from bseq.core.errors import Fault, Location
from bseq.core.objective import LATENESS_TERMS
from bseq.core.problem import END, START, Problem, Setup

FEATURES = {
    "release": "release dates",
    "due": "due dates",
    "optional": "optional jobs",
    "free_order": "free order inside classes",
    "forbidden": "forbidden changeovers",
    "cleaning": "cleaning inside a class",
    "teardown": "a final teardown",
    "precedence": "precedence between jobs",
    "cap": "caps on terms",
    "downtime": "downtime",
    "pausable": "pausable jobs",
}


def possible_setups(problem: Problem) -> Iterator[tuple[str, str, Setup]]:
    """The setups between classes that have jobs."""
    chains = problem.chains
    for (before, after), setup in problem.setups.items():
        if before == after and len(chains.get(before, ())) < 2:
            continue
        if (before == START or before in chains) and (after == END or after in chains):
            yield before, after, setup


def features_of(problem: Problem) -> dict[str, Location | None]:
    """The features in use, each with a place that uses it."""
    found: dict[str, Location | None] = {}
    for job in problem.jobs:
        if job.release > 0:
            found.setdefault("release", job.origin)
        if job.due is not None:
            found.setdefault("due", job.origin)
        if job.optional:
            found.setdefault("optional", job.origin)
        if job.pausable and problem.downtime:
            found.setdefault("pausable", job.origin)
    if problem.free_order and any(len(chain) > 1 for chain in problem.chains.values()):
        found["free_order"] = None
    for before, after, setup in possible_setups(problem):
        if setup.forbidden:
            found.setdefault("forbidden", setup.ban_origin)
        elif after in (before, END) and (setup.time or setup.cost):
            feature = "teardown" if after == END else "cleaning"
            found.setdefault(feature, setup.time_origin or setup.cost_origin)
    if problem.precedences:
        found["precedence"] = problem.precedences[0].origin
    if problem.caps:
        found["cap"] = problem.caps[0].origin
    if problem.downtime:
        found["downtime"] = problem.downtime[0].origin
    return found


def live_terms(problem: Problem, terms: Iterable[str]) -> set[str]:
    """Those of the terms that can be other than 0."""
    return {term for term in set(terms) if _is_live(problem, term)}


def _is_live(problem: Problem, term: str) -> bool:
    jobs = problem.jobs
    match term:
        case "setup_cost":
            return any(setup.cost for _, _, setup in possible_setups(problem))
        case "setup_time":
            return any(setup.time for _, _, setup in possible_setups(problem))
        case "earliness":
            return any(job.earliness and job.target is not None for job in jobs)
        case "rejection":
            return any(job.penalty for job in jobs)
    return term not in LATENESS_TERMS or any(job.due is not None for job in jobs)


def counted_terms(problem: Problem) -> set[str]:
    """The terms of the objective and of the caps."""
    return {*problem.objective.terms, *(term for cap in problem.caps for term in cap.amount.terms)}


def warnings_for(problem: Problem) -> list[Fault]:
    """What the reader doubted, and where the objective and the jobs pass each other by."""
    features, terms = features_of(problem), counted_terms(problem)
    found = list(problem.reading_warnings)
    if "optional" in features and "rejection" not in terms:
        message = "optional jobs can be turned down for free: the objective has no rejection term"
        remedy = 'add "+ rejection" to the objective'
        found.append(Fault(message, features["optional"], remedy, "warning"))
    if "due" in features and terms.isdisjoint(LATENESS_TERMS):
        message = "due dates can be missed for free: the objective has no lateness term"
        remedy = "add tardiness, late_jobs or max_lateness to the objective"
        found.append(Fault(message, features["due"], remedy, "warning"))
    if "due" not in features and (idle := [term for term in LATENESS_TERMS if term in terms]):
        message = f"no job has a due date, so {idle[0]} is 0 whatever the schedule"
        remedy = f'give the jobs "due" (in a table: columns due = "..."), or leave {idle[0]} out'
        found.append(Fault(message, problem.jobs[0].origin, remedy, "warning"))
    return found
