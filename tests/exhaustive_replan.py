"""The truth about a small replan: the whole plant's search, with the past pinned where it was.

It never cuts the past off, as bseq does, and works out for itself what is kept and what has moved.
"""

from dataclasses import replace
from itertools import product

from exhaustive_plant import _added, _all_orders, _Search


def kept_slots(plan, frozen_until):
    """By line. The plan's problem must still let them stand."""
    return [
        [slot for slot in plan.schedule if slot.line == line and slot.setup_start < frozen_until]
        for line in plan.problem.line_names
    ]


def optimum(problem, plan, now, frozen_until):
    """The best value of each level, or None. `moved` may be among the terms."""
    kept = kept_slots(plan, frozen_until)
    names = {slot.job for own in kept for slot in own}
    rules = (r for r in problem.precedences if r.before in names or r.after not in names)
    search = _Pinned(replace(problem, precedences=tuple(rules)), plan, kept, now)
    choices = (
        orders
        for orders in _all_orders(problem)
        if all(
            order[: len(own)] == tuple(slot.job for slot in own)
            for order, own in zip(orders, kept, strict=True)
        )
    )
    return search.best(choices)


def count_moved(old_orders, new_orders):
    both = {job for order in old_orders for job in order}
    both &= {job for order in new_orders for job in order}

    def place(job, orders):
        [(line, order)] = [(line, order) for line, order in enumerate(orders) if job in order]
        return line, [other for other in order[: order.index(job)] if other in both][-1:]

    return sum(place(job, old_orders) != place(job, new_orders) for job in both)


class _Pinned(_Search):
    def __init__(self, problem, plan, kept, now):
        super().__init__(problem, 1, None)
        self.kept, self.now = kept, self.steps(now)
        lanes = [[s for s in plan.schedule if s.line == line] for line in problem.line_names]
        self.old_orders = [[slot.job for slot in lane] for lane in lanes]
        nexts = (lane[len(own) :][:1] for lane, own in zip(lanes, kept, strict=True))
        self.begun_cleans = [
            next((s.clean for s in slots if s.clean and s.clean.start < now), None)
            for slots in nexts
        ]

    def _lanes(self, index, order):
        kept, begun = self.kept[index], self.begun_cleans[index]
        free = order[len(kept) :]
        if not order:
            return [([], self.charge())]
        choices = [[bool(slot.clean)] for slot in kept]
        choices += [[False, True] if self.lines[index].clean else [False] for _ in free]
        choices[0] = [False]
        starts = [start for slot in kept for start in _starts(slot)]
        sunk = self.charge()
        if begun and free:
            choices[len(kept)] = [True]
            starts += [begun.start] * bool(begun.time)
        elif begun:
            sunk = self.charge(setup_time=begun.time, setup_cost=begun.cost)
        lanes = filter(None, (self._lane(index, order, one) for one in product(*choices)))
        pinned = [(self._pin(pieces, starts), _added([charge, sunk])) for pieces, charge in lanes]
        return pinned if self._is_in_order(free) else []

    def _pin(self, pieces, starts):
        fixed = [
            piece._replace(release=self.steps(start), latest_start=self.steps(start))
            for piece, start in zip(pieces, starts, strict=False)
        ]
        return fixed + [p._replace(release=max(p.release, self.now)) for p in pieces[len(starts) :]]

    def _roots(self, orders):
        moved = self.charge(moved=count_moved(self.old_orders, orders))
        for root in super()._roots(orders):
            yield root._replace(charge=_added([root.charge, moved]))


def _starts(slot):
    """Of the pieces that take time, and of the job."""
    cleans = [slot.clean.start] if slot.clean and slot.clean.time else []
    return [*cleans, *[slot.setup_start] * bool(slot.setup_time), slot.start]
