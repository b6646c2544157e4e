"""A time by which some best schedule has finished, if any schedule exists.

After the last date in a problem nothing is gained by waiting, so the horizon is that date
plus the longest that the work left can take.
"""

from bseq.core.features import may_pause, rules_in_use
from bseq.core.numbers import Number, simplest
from bseq.core.problem import END, Problem
from bseq.core.rules import RULES
from bseq.core.rules.rule import Backlog


def horizon_of(problem: Problem, other_date: Number = 0) -> Number:
    last_date = max([other_date, *(date for rule in RULES for date in rule.dates(problem))])
    backlog = _backlog(problem, last_date)
    finishes = (rule.finish(problem, backlog) for rule in rules_in_use(problem) if backlog.pieces)
    return simplest(max([last_date + backlog.work, *finishes]))


def _backlog(problem: Problem, begin: Number) -> Backlog:
    """The jobs that have no deadline, each with its longest setup, and the teardown."""
    jobs, pauses = [job for job in problem.jobs if job.deadline is None], may_pause(problem)
    states, times = problem.possible_setups.states, problem.possible_setups.times
    ranks_into = dict(zip(states, map(set, zip(*times.rows, strict=True)), strict=True))
    longest_into = {name: times.values[max(ranks)] for name, ranks in ranks_into.items()}
    setup_work = longest_into[END] + sum(longest_into[job.job_class] for job in jobs)
    lengths = {0, *(job.time for job in jobs if not pauses(job))}
    if not pauses(None):
        ranks = ranks_into[END].union(*map(ranks_into.__getitem__, {job.job_class for job in jobs}))
        lengths.update(times.values[rank] for rank in ranks)
    return Backlog(
        begin=begin,
        work=setup_work + sum(job.time for job in jobs),
        # Even a job of length 0 has to wait for the machine.
        pieces=2 * len(jobs) + bool(longest_into[END]),
        lengths=lengths,
        pausable_work=sum(job.time for job in jobs if pauses(job)) + setup_work * pauses(None),
    )
