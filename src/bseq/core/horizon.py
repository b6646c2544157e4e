"""A time by which some best schedule has finished, if any schedule exists.

After the last date in a problem nothing is gained by waiting, so the horizon is that date
plus the longest that the work left can take.
"""

from fractions import Fraction

from bseq.core.downtime import recurring_shifts
from bseq.core.features import possible_setups
from bseq.core.numbers import Number, simplest
from bseq.core.problem import END, Problem


def horizon_of(problem: Problem, other_date: Number = 0) -> Number:
    setups_into: dict[str, set[Number]] = {name: {0} for name in (*problem.chains, END)}
    for _, after, setup in possible_setups(problem):
        if not setup.forbidden:
            setups_into[after].add(setup.time)
    longest_into = {name: max(times) for name, times in setups_into.items()}
    dates = (date for job in problem.jobs for date in (job.release, job.due, job.deadline))
    last_date = max([other_date, *(date for date in dates if date is not None)])

    open_ended = [job for job in problem.jobs if job.deadline is None]
    work = longest_into[END] + sum(job.time + longest_into[job.job_class] for job in open_ended)
    # Even a job of length 0 has to wait for the machine.
    if not problem.downtime or not (work or open_ended):
        return simplest(last_date + work)
    lengths = {job.time for job in open_ended if not job.pausable}
    lengths.update(*(setups_into[name] for name in {END, *(j.job_class for j in open_ended)}))
    pausable_work = sum(job.time for job in open_ended if job.pausable)
    pieces = 2 * len(open_ended) + 1
    return simplest(_finish_in_shifts(problem, last_date, work, lengths, pieces, pausable_work))


def _finish_in_shifts(
    problem: Problem,
    begin: Number,
    work: Number,
    lengths: set[Number],
    pieces: int,
    pausable_work: Number,
) -> Number:
    """The latest that `work`, cut into unbreakable pieces of these lengths, can end."""
    begin, cycle, shifts = recurring_shifts(problem.downtime, begin)
    if not cycle:
        return begin + work
    if not shifts:
        return begin
    # A piece longer than every shift cannot run after `begin` at all.
    longest_shift = max(close - opening for opening, close in shifts)
    longest = max(length for length in lengths if length <= longest_shift)
    roomy = [(opening, close) for opening, close in shifts if close - opening >= longest]
    # A roomy shift wastes less than the longest piece. It also finishes a piece, or else
    # spends all its time on a pausable job. Either count bounds the cycles needed.
    shortest = min(close - opening for opening, close in roomy)
    cycles = Fraction(pieces + Fraction(pausable_work, 1) / shortest + 1, len(roomy))
    if sure_work := sum(close - opening - longest for opening, close in roomy):
        cycles = min(cycles, Fraction(work, 1) / sure_work)
    return roomy[-1][1] + int(cycles) * cycle
