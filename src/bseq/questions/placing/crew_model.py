"""The crew's work between jobs that have their times, as a CP-SAT model."""

from collections.abc import Iterator
from itertools import chain
from time import monotonic
from typing import Any

from ortools.sat.python import cp_model

from bseq.backends.protocol import Link, Returned
from bseq.questions.placing.needs import Need, Needs, Spans
from bseq.questions.placing.sums import Placed, Question, Sum
from bseq.timing.instance import Instance
from bseq.timing.shifts import Span, shift_at
from bseq.timing.step import fit_crew_work


def _stretches(instance: Instance, need: Need) -> Iterator[tuple[Span, int]]:
    """Each first way to place it, and by how much that can slide with the same pauses."""
    calendar, ready = instance.lines[need.line].setup_calendar, need.ready

    def room_after(time: int) -> int:
        return instance.shifts[shift_at(instance, calendar, time)].closes - 1 - time

    while True:
        span = fit_crew_work(instance, need.line, ready, need.length, need.pauses)
        if span.end > need.limit:
            return
        rooms = map(room_after, (span.start, span.end - 1)) if need.length else ()
        slack = max(0, min([need.limit - span.end, *rooms]))
        yield span, slack
        ready = span.start + slack + 1


def _last_finish(needs: Needs) -> int:
    """The teardowns can always wait until all else is over, and then go one by one."""
    ends = (run.work.end for lane in needs.lanes for run in lane.runs)
    finish = max([0, *ends, *(span.end for span in needs.booked)])
    for need in (need for need in needs.open if need.kind == "teardown"):
        finish = fit_crew_work(needs.instance, need.line, finish, need.length, need.pauses).end
    return finish


class _Model:
    def __init__(self, needs: Needs, finish: int) -> None:
        self.instance, self.model = needs.instance, (model := cp_model.CpModel())
        self.last_finish = max(finish, _last_finish(needs))
        self.finish = model.new_int_var(finish, self.last_finish, "")
        self.work = [
            model.new_fixed_size_interval_var(start, end - start, "")
            for start, end in needs.booked
            if start < end
        ]
        self.done: dict[Need, Any] = {}
        self.spans: dict[Need, tuple[Any, Any]] = {}
        for need in needs.open:
            self._add(need)
        setups = {(need.line, need.place): need for need in needs.open if need.kind == "setup"}
        for need, (_, end) in self.spans.items():
            if need.kind == "teardown":
                model.add(end <= self.finish)
            elif need.kind == "clean" and (setup := setups.get((need.line, need.place))):
                model.add(end <= self.spans[setup][0]).only_enforce_if(self.done[need])
        for need, span in needs.placed(heed_crew=True)[0].items():
            model.add_hint(self.spans[need][0], span.start)
        for cleans in needs.runs:
            model.add_bool_or(self.done[clean] for clean in cleans)
        model.add_cumulative(self.work, [1] * len(self.work), self.instance.crew)

    def _add(self, need: Need) -> None:
        model, starts_by_size = self.model, dict[int, list[list[int]]]()
        limited = need._replace(limit=min(need.limit, self.last_finish))
        for (start, end), slack in _stretches(self.instance, limited):
            starts_by_size.setdefault(end - start, []).append([start, start + slack])
        anywhere = cp_model.Domain.from_intervals(list(chain(*starts_by_size.values())))
        start = model.new_int_var_from_domain(anywhere, "")
        end = model.new_int_var(need.ready, limited.limit, "")
        done = model.new_bool_var("") if need.kind == "clean" else model.new_constant(1)
        size = model.new_int_var_from_domain(cp_model.Domain.from_values([*starts_by_size]), "")
        self.work.append(model.new_optional_interval_var(start, size, end, done, ""))
        ways = [model.new_bool_var("") for _ in starts_by_size]
        model.add_exactly_one(ways)
        for way, (own_size, starts) in zip(ways, starts_by_size.items(), strict=True):
            allowed = cp_model.Domain.from_intervals(starts)
            model.add_linear_expression_in_domain(start, allowed).only_enforce_if(way)
            model.add(size == own_size).only_enforce_if(way)
        self.done[need], self.spans[need] = done, (start, end)

    def amount(self, one: Sum) -> Any:
        cleans = (
            one.per_clean[n.line] * done for n, done in self.done.items() if n.kind == "clean"
        )
        return sum(cleans) + one.per_step * self.finish

    def found(self, solver: Any) -> Spans:
        chosen = (need for need, done in self.done.items() if solver.value(done))
        return {need: Span(*map(solver.value, self.spans[need])) for need in chosen}


def place(question: Question, link: Link) -> None:
    needs, finish, caps, levels, seconds, work = question
    crew, solver, began = _Model(needs, finish), cp_model.CpSolver(), monotonic()
    solver.parameters.num_workers = 1 if work else 4
    for one, most in caps:
        crew.model.add(crew.amount(one) <= most)
    for count, level in enumerate(levels, 1):
        if work:
            solver.parameters.max_deterministic_time = work / len(levels)
        else:
            solver.parameters.max_time_in_seconds = max(0, seconds - monotonic() + began)
        crew.model.minimize(crew.amount(level))
        status = solver.solve(crew.model)
        if status == cp_model.INFEASIBLE:
            link.send(Returned(Placed(None, True)))
        elif status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            is_best = count + (status == cp_model.OPTIMAL) >= len(levels)
            link.send(Returned(Placed(crew.found(solver), is_best)))
        if status != cp_model.OPTIMAL:
            return
        crew.model.add(crew.amount(level) <= solver.value(crew.amount(level)))
