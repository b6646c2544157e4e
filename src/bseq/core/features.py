"""What a problem asks of a model, beyond the paper's problem."""

from collections.abc import Callable, Iterable
from itertools import islice

from bseq.core.errors import Fault, Location
from bseq.core.objective import LATENESS_TERMS
from bseq.core.problem import Job, Problem, Statement
from bseq.core.rules import RULE_NAMED, RULES
from bseq.core.rules.rule import Rule

# The paper has deadlines, so no model needs to declare them.
FEATURES = {rule.name: rule.description for rule in RULES if rule.name != "deadline"}


def features_of(problem: Problem) -> dict[str, Location | None]:
    """The features in use, each with a place that uses it."""
    return {
        rule.name: place for rule in RULES for place in islice(rule.uses_on_any_line(problem), 1)
    }


def rules_in_use(problem: Problem) -> list[Rule]:
    return [rule for rule in RULES if rule.in_use(problem)]


def with_statement(problem: Problem, statement: Statement) -> Problem:
    return RULE_NAMED[statement.rule].stated(problem, statement)


def first_class(problem: Problem) -> str | None:
    return next(filter(None, (rule.first_class(problem) for rule in RULES)), None)


def may_pause(problem: Problem) -> Callable[[Job | None], bool]:
    """Whether a job, or with None every setup, may stop for downtime."""
    rules = [rule for rule in RULES if type(rule).lets_pause is not Rule.lets_pause]
    rules = [rule for rule in rules if rule.in_use(problem)]
    return lambda job: bool(rules) and any(rule.lets_pause(problem, job) for rule in rules)


def live_terms(problem: Problem, terms: Iterable[str]) -> set[str]:
    """Those of the terms that can be other than 0."""
    return {term for term in set(terms) if _is_live(problem, term)}


def _is_live(problem: Problem, term: str) -> bool:
    jobs = problem.jobs
    match term:
        case "setup_cost" | "setup_time":
            return any(_has_effort(seen, term.removeprefix("setup_")) for seen in problem.by_line)
        case "earliness":
            return any(job.earliness and job.target is not None for job in jobs)
        case "rejection":
            return any(job.penalty for job in jobs)
        case "moved":
            return any((problem.baseline or {}).values())
        case "max_lateness" if problem.outset and problem.outset.lateness:
            return True
    return term not in LATENESS_TERMS or any(job.due is not None for job in jobs)


def _has_effort(seen: Problem, kind: str) -> bool:
    in_a_clean = seen.clean is not None and getattr(seen.clean, kind)
    return bool(in_a_clean) or any(map(any, getattr(seen.possible_setups, kind).values))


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
