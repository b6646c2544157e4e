"""The optimum of a small problem, by putting every order on every line before the referee."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, permutations, product
from typing import NamedTuple

from bseq.core.evaluate import evaluate
from bseq.core.numbers import Number
from bseq.core.problem import Problem
from bseq.modelling.orders import best_plan, times_exactly
from bseq.modelling.scaling import Scaled
from bseq.solving.solve import whole_task
from bseq.timing.bookings import Bookings
from bseq.timing.floor import earliest_plan
from bseq.timing.instance import START, Instance, end_state
from bseq.timing.plan import Lane, Plan, Run
from bseq.timing.shifts import Span
from bseq.timing.step import run_from

Values = tuple[Number, ...]
# The times of each line's pieces, as far as they are placed.
_Spans = tuple[tuple[Span, ...], ...]


def is_enumerable(scaled: Scaled) -> bool:
    """Whether `exhaustive_optimum` is sure to be right."""
    if not scaled.task.is_plant:
        return times_exactly(scaled)
    # Jobs of length 0 on different lines can each end before the other starts.
    if len(scaled.instance.precedences) > 1 and sum(not job.time for job in scaled.jobs) > 1:
        return False
    return "earliness" not in scaled.task.terms or times_exactly(scaled)


def exhaustive_optimum(problem: Problem) -> Values | None:
    scaled = Scaled(whole_task(problem))
    instance, choices = scaled.instance, _all_orders(scaled.instance)

    def judged(plan: Plan, rules: Problem = problem) -> list[Values]:
        verdict = evaluate(rules, scaled.schedule(plan))
        return [] if verdict.broken else [problem.objective.values(verdict.terms)]

    if times_exactly(scaled) or not scaled.task.is_plant:
        return min(
            (v for orders in choices for v in judged(best_plan(scaled, orders))), default=None
        )
    # Nothing gains by waiting, so a crew that is never short gives each choice a bound.
    ample = replace(problem, crew=problem.crew and replace(problem.crew, size=len(instance.lines)))
    plans = (plan for orders in choices for plan in _cleanings(instance._replace(crew=0), orders))
    bounded = [(bound, plan) for plan in plans for bound in judged(plan, ample)]
    best = None
    for bound, plan in sorted(bounded, key=lambda one: one[0]):
        if best is not None and best <= bound:
            break
        values = [value for turns in _crew_turns(instance, plan) for value in judged(turns)]
        best = min(values if best is None else [best, *values], default=None)
    return best


def _all_orders(instance: Instance) -> Iterator[Sequence[Sequence[int]]]:
    lines = range(len(instance.lines))
    places = (
        [*(line for line in lines if instance.may_run[line][job]), *[None] * facts.optional]
        for job, facts in enumerate(instance.jobs)
    )
    for chosen in product(*places):
        members = ([job for job, place in enumerate(chosen) if place == line] for line in lines)
        yield from product(*map(permutations, members))


def _cleanings(instance: Instance, orders: Sequence[Sequence[int]]) -> Iterator[Plan]:
    """The earliest plan for each choice of cleans that leaves none overdue."""
    lanes = zip(instance.lines, orders, strict=True)
    jobs = [job for line, order in lanes if line.has_cleans for job in order[1:]]
    for size in range(len(jobs) + 1):
        for cleaned in combinations(jobs, size):
            plan = earliest_plan(instance, orders, cleaned)
            if sum(run.clean is not None for lane in plan for run in lane.runs) == size:
                yield plan


class _Piece(NamedTuple):
    """A job, or with None for it, work for the crew."""

    job: int | None
    length: int = 0
    pauses: bool = False
    release: int = 0


def _pieces(instance: Instance, line: int, lane: Lane) -> Iterator[_Piece]:
    setup_time, state = instance.setup_time[line], START
    for run in lane.runs:
        facts = instance.jobs[run.job]
        if run.clean:
            yield _Piece(None, instance.lines[line].clean_time)
        release = facts.arrival if instance.setups_wait else 0
        yield _Piece(None, setup_time[state][facts.state], instance.setups_pause, release)
        yield _Piece(run.job)
        state = facts.state
    yield _Piece(None, setup_time[state][end_state(instance)], instance.setups_pause)


def _crew_turns(instance: Instance, plan: Plan) -> Iterator[Plan]:
    """The plan's pieces, each placed as soon as it can be, with the lines in every turn."""
    pieces = [list(_pieces(instance, line, lane)) for line, lane in enumerate(plan)]
    begun: set[_Spans] = {((),) * len(plan)}
    for _ in range(sum(map(len, pieces))):
        begun = {more for spans in begun for more in _with_one_more(instance, pieces, spans)}
    return (list(map(_retimed, plan, spans)) for spans in begun)


def _with_one_more(
    instance: Instance, pieces: list[list[_Piece]], spans: _Spans
) -> Iterator[_Spans]:
    crew, ends = Bookings(instance), {piece.job: -1 for own in pieces for piece in own}
    for own, placed in zip(pieces, spans, strict=True):
        for piece, span in zip(own, placed, strict=False):
            if piece.job is None:
                crew.book(span)
            ends[piece.job] = span.end
    for line, placed in enumerate(spans):
        if len(placed) == len(pieces[line]):
            continue
        piece, ready = pieces[line][len(placed)], placed[-1].end if placed else 0
        leaders = [ends.get(first, 0) for first, job in instance.precedences if job == piece.job]
        if piece.job is None:
            span = crew.soonest(line, max(ready, piece.release), piece.length, piece.pauses)
        elif -1 in leaders:
            continue
        else:
            span = run_from(instance, line, piece.job, max([ready, *leaders]))
        yield (*spans[:line], (*placed, span), *spans[line + 1 :])


def _retimed(lane: Lane, spans: Sequence[Span]) -> Lane:
    times, runs = iter(spans), []
    for run in lane.runs:
        clean = run.clean and next(times)
        runs.append(Run(run.job, next(times), next(times), clean))
    return Lane(runs, next(times))
