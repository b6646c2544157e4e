"""The search itself: repair a schedule that the model refuses, then improve it part by part.

Efforts are in CP-SAT's deterministic time.
"""

from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import partial
from math import inf
from random import Random
from time import monotonic
from typing import Any, NamedTuple

from bseq.backends import cpsat
from bseq.backends.lns.attempts import Attempt, Parts, Tried
from bseq.backends.lns.kinds import Kind, kinds_for, pick
from bseq.backends.lns.mending import mended
from bseq.backends.lns.openings import Layout, Shop, far_from, merged
from bseq.backends.lns.rooms import room_around, room_in
from bseq.backends.protocol import Event, Exhausted, Found, Link, Request, Timed

_FIRST_EFFORT, _FIRST_REPAIR_EFFORT = 0.12, 0.3
# The steps have stalled when they have gone over each job so many times in vain.
_SWEEPS_IN_VAIN = 2
# Up to so many jobs, the whole model then gets as much effort as they had.
_MOST_JOBS_TO_PROVE = 40
# A repair that lets jobs move further than this share of the way is no easier than the whole.
_WIDEST_REPAIR = 0.25


class _Step(NamedTuple):
    kind: Kind
    before: Found
    outcome: Future[Tried]


class Search:
    """It is also the link of its own searches of the whole, to see what they find."""

    def __init__(
        self, flat: dict[str, Any], request: Request, shop: Shop, link: Link, threads: int
    ) -> None:
        self.flat, self.request, self.shop, self.link = flat, request, shop, link
        self.parts, self.random = Parts(flat, request), Random(request.seed)
        self.threads, self.pool = threads, ThreadPoolExecutor(threads)
        self.best: Found | None = None
        self.ended = False
        self.effort_left = threads * cpsat.TIME_A_UNIT * (request.work or inf)

    @property
    def over(self) -> bool:
        content = self.best is not None and not self.request.optimising
        return self.ended or content or self.effort_left <= 0

    def send(self, event: Event) -> None:
        if isinstance(event, Found):
            # One that costs the same is taken, so that the search drifts across a plateau.
            if self.best is None or _cost(event) <= _cost(self.best):
                self.best = event
                self.link.send(event)
        elif not isinstance(event, Timed):
            self.ended |= isinstance(event, Exhausted)
            self.link.send(event)

    def _take(self, tried: Tried) -> bool:
        self.effort_left -= tried.effort
        if tried.found:
            self.send(tried.found)
        return tried.found is not None

    def _around(self, guide: Found, width: int, effort: float) -> Attempt:
        room = room_around(Layout.of(guide, self.shop), self.shop, self.request.order, width)
        return Attempt(room, guide, effort, self.random.randrange(2**31))

    def offer(self, guide: Found) -> bool:
        """Whether the model accepts this schedule, at its own times or else at others."""
        attempt = self._around(guide, 0, _FIRST_REPAIR_EFFORT)
        pinnings = [guide.order, []] if guide.ends and self.request.timed else [[]]
        return any(self._take(self.parts.solve(attempt._replace(pinned=p))) for p in pinnings)

    def mend(self, guide: Found) -> bool:
        """From both ends, since it is not known which way a rule's faults are best pushed."""
        mending = partial(mended, self.parts, self.shop, guide, seed=self.request.seed)
        ways = () if self.over else (False, True)[: self.threads]
        return bool(sum(map(self._take, self.pool.map(mending, ways))))

    def repair(self, guides: Sequence[Found]) -> None:
        """Jobs may move ever further from their places, and at last anywhere.

        Where the model has accepted another schedule already, this is only tried in brief.
        """
        jobs = self.request.jobs
        widths = [2**n for n in range(jobs.bit_length()) if 2**n <= _WIDEST_REPAIR * jobs]
        ladder = [(guide, width) for width in widths for guide in guides]
        effort, most_undecided = _FIRST_REPAIR_EFFORT, max(self.threads, len(guides))
        while not self.over:
            undecided: list[tuple[Found, int]] = []
            while ladder and len(undecided) < most_undecided and not self.over:
                rungs, ladder = ladder[: self.threads], ladder[self.threads :]
                attempts = [self._around(*rung, effort) for rung in rungs]
                results = list(self.pool.map(self.parts.solve, attempts))
                if sum(map(self._take, results)):
                    return
                undecided += (r for r, one in zip(rungs, results, strict=True) if not one.complete)
            if not ladder and self.best is None:
                self._solve_whole(effort * (1 + len(undecided)))
            if self.best:
                return
            ladder, effort, most_undecided = undecided + ladder, 2 * effort, 2 * most_undecided

    def improve(self) -> None:
        """Each time that the steps stall they get twice the effort, so they grow to the whole."""
        kinds, effort = kinds_for(self.shop, self.request.timed, self.random), _FIRST_EFFORT
        while not self.over:
            spent = self._descend(kinds, effort)
            if self.request.jobs <= max(_MOST_JOBS_TO_PROVE, kinds[0].size):
                self._solve_whole(spent + effort)
            effort *= 2

    def _solve_whole(self, effort: float) -> None:
        if self.over:
            return
        request, units = self.request, min(effort, self.effort_left) / cpsat.TIME_A_UNIT
        limited = request._replace(work=units) if request.work else request._replace(seconds=units)
        whole = cpsat.Search(self.flat, limited, self, monotonic())
        whole.run(self.best.cost if self.best else None)
        self.ended |= whole.ended
        self.effort_left -= effort

    def _descend(self, kinds: list[Kind], effort: float) -> float:
        """Until the steps stall. Returns the effort that they took."""
        steps, jobs, in_vain, spent = list[_Step](), self.request.jobs, 0.0, 0.0
        while not self.over:
            while len(steps) < self.threads and in_vain < _SWEEPS_IN_VAIN * jobs:
                steps.append(self._step(pick(kinds, self.random), effort))
            if not steps:
                break
            # Under a limit on work, nothing may hang on which step is quicker.
            awaited = steps[:1] if self.request.work else steps
            wait([step.outcome for step in awaited], return_when=FIRST_COMPLETED)
            steps.remove(step := next(step for step in awaited if step.outcome.done()))
            tried = step.outcome.result()
            gain = _cost(step.before) - _cost(tried.found or step.before)
            step.kind.learn(gain, tried.effort, tried.complete, jobs)
            self._take_with_the_others(step.before, tried)
            in_vain, spent = 0 if gain else in_vain + kinds[0].size, spent + tried.effort
        return spent

    def _step(self, kind: Kind, effort: float) -> _Step:
        assert self.best
        layout = Layout.of(self.best, self.shop)
        opening = kind.next_opening(layout, self.shop, self.random)
        attempt = Attempt(
            room=room_in(opening, layout, self.shop, self.request.order),
            guide=self.best,
            effort=effort,
            seed=self.random.randrange(2**31),
            pinned=far_from(opening, layout) if kind.pins else (),
            ceiling=self.best.cost,
            soon=True,
        )
        return _Step(kind, self.best, self.pool.submit(self.parts.solve, attempt))

    def _take_with_the_others(self, before: Found, tried: Tried) -> None:
        """Where another step has gained meanwhile, the model judges both changes together."""
        other = self.best
        self._take(tried)
        if other and tried.found and max(_cost(other), _cost(tried.found)) < _cost(before):
            layouts = (Layout.of(one, self.shop) for one in (before, other, tried.found))
            if both := merged(*layouts):
                room = room_around(both, self.shop, self.request.order, 0)
                self._take(self.parts.solve(Attempt(room, other, _FIRST_EFFORT, 0)))


def _cost(found: Found) -> int:
    return found.cost or 0
