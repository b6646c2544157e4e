"""Whether the date order inside a class, where nobody has asked for it, can cost anything."""

from collections.abc import Collection, Iterator
from itertools import pairwise

from bseq.core.errors import Fault
from bseq.core.features import counted_terms, live_terms
from bseq.core.objective import LATENESS_TERMS
from bseq.core.problem import Job, Problem, setup_downtime
from bseq.core.words import printable

SETTLE_ORDER = 'add "order free" to let bseq choose, or "order by date" to keep the rule'


def order_matters(problem: Problem) -> list[str]:
    """The classes for which no exchange of two jobs shows that the rule is harmless.

    With several lines it holds only where it was asked for.
    """
    if problem.free_order or problem.date_order_stated or len(problem.lines) > 1:
        return []
    terms = live_terms(problem, counted_terms(problem))
    required = {name for rule in problem.precedences for name in (rule.before, rule.after)}
    has_fixed = any(job.fixed is not None for job in problem.jobs)
    lengths_count = bool(
        setup_downtime(problem)
        or (problem.clean and not problem.clean.counts_jobs)
        or terms & {"earliness", "flow_time", *LATENESS_TERMS}
        or any(job.deadline is not None or job.release > 0 for job in problem.jobs)
    )

    def may_lead(first: Job, second: Job) -> bool:
        if has_fixed or first.name in required or second.name in required:
            return False
        return not lengths_count or _gains_from_leading(first, second, terms)

    return [
        name
        for name, chain in problem.chains.items()
        if not all(may_lead(*pair) for pair in pairwise(chain))
    ]


def _gains_from_leading(first: Job, second: Job, terms: Collection[str]) -> bool:
    """Whether a schedule with `second` before `first` is no worse with the two exchanged."""
    if (first.time, first.pausable) != (second.time, second.pausable):
        return False
    if first.release > max(0, second.release):
        return False
    if second.due is not None and not {*LATENESS_TERMS}.isdisjoint(terms):
        if first.due is None or first.due > second.due:
            return False
        if "late_jobs" in terms and first.due != second.due:
            return False
        if "tardiness" in terms and first.tardiness < second.tardiness:
            return False
    if "earliness" in terms and first.earliness and first.target is not None:
        waits_longer = second.target is not None and first.target <= second.target
        return waits_longer and first.earliness <= second.earliness
    return True


def order_doubts(problem: Problem) -> list[Fault]:
    """A warning if, by some other date or requirement, a class's jobs go the other way round."""
    for first, second, why in _crossings(problem):
        message = f"job {first.name} must run before job {second.name}, {why}"
        rule = f"the jobs of class {first.job_class} run in order of deadline, then due date"
        return [Fault(printable(f"{message}: {rule}"), second.origin, SETTLE_ORDER, "warning")]
    return []


def _crossings(problem: Problem) -> Iterator[tuple[Job, Job, str]]:
    chains = [problem.chains[name] for name in order_matters(problem)]
    for first, second in (pair for chain in chains for pair in pairwise(chain)):
        if second.due is not None and (first.due is None or first.due > second.due):
            yield first, second, "which is due sooner"
        if first.release > max(0, second.release):
            yield first, second, "which is released sooner"
    place = {job.name: index for chain in chains for index, job in enumerate(chain)}
    for rule in problem.precedences:
        first, second = problem.job_named[rule.after], problem.job_named[rule.before]
        comes_first = place.get(first.name, 0) < place.get(second.name, 0)
        if comes_first and first.job_class == second.job_class:
            yield first, second, "against a requirement"
