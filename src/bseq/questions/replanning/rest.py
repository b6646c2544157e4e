"""What is left to solve once the past is cut off, and the way back to the whole plan.

One plain line becomes an ordinary problem, which every model and specialist can take. Anything
else gets an `Outset`, which only the methods for plants know.
"""

from collections.abc import Iterator
from dataclasses import replace

from bseq.core.downtime import Downtime
from bseq.core.errors import Fault, SolverError
from bseq.core.evaluate import evaluate, evaluate_past
from bseq.core.features import counted_terms
from bseq.core.numbers import Number, costs_text, simplest
from bseq.core.objective import TERM_NAMES
from bseq.core.problem import Cap, Job, Precedence, Problem
from bseq.core.schedule import Schedule, Slot, Solution, Teardown
from bseq.core.task import Task
from bseq.core.words import printable
from bseq.modelling.catalogue import Model
from bseq.questions.replanning.history import History
from bseq.questions.replanning.outset import holding, outset_of
from bseq.questions.replanning.shifting import later_by, starting_at
from bseq.questions.replanning.twin import with_twin_class

_PEAKS = ("makespan", "max_lateness")
_TAKEN_AS_MADE = "the job is taken as made; if it was not, delete its row from the plan"


class Rest:
    """A term of the `whole` is that of the `problem` plus what is `spent`."""

    def __init__(self, history: History, model: Model | None) -> None:
        self.history, self.past, self.remarks = history, history.past, list[Fault]()
        self.whole = replace(history.problem, precedences=tuple(self._open_precedences()))
        self._behind = evaluate_past(self.whole)
        self.spent = dict.fromkeys(TERM_NAMES, 0) | dict(self._behind.terms)
        self.spent.update(dict.fromkeys(_PEAKS, 0))
        self.origin: Number = 0
        # Why there is no schedule, if time alone has seen to that.
        self.reason = ""
        self._lost: list[str] = []
        uncapped = self._cut_off(model)
        caps = [self._eased(cap) for cap in self.whole.caps]
        self.whole = replace(self.whole, caps=tuple(caps))
        left = (
            replace(cap, most=simplest(cap.most - cap.amount.value(self.spent))) for cap in caps
        )
        self.problem = with_twin_class(replace(uncapped, caps=tuple(left)), self.past.promised)
        # A twin class makes a change of class where there is none.
        has_twin = len(self.problem.classes) > len(self.whole.classes)
        self.is_exact = not (has_twin and "setups" in counted_terms(self.whole))

    def _open_precedences(self) -> Iterator[Precedence]:
        """All but those that a kept job has already broken."""
        for rule in self.history.problem.precedences:
            if rule.after in self.past.jobs and rule.before not in self.past.jobs:
                message = f"job {rule.after} is kept, so job {rule.before} cannot run before it"
                self.remarks.append(Fault(printable(message), rule.origin, severity="warning"))
            else:
                yield rule

    def _cut_off(self, model: Model | None) -> Problem:
        whole, lanes, terms = self.whole, self.history.lanes, counted_terms(self.whole)
        rest = _only(whole, [self._waiting(j) for j in whole.jobs if j.name not in self.past.jobs])
        rest = replace(rest, past=None)
        lateness = self._behind.terms["max_lateness"] if "max_lateness" in terms else 0
        counts = "setups" in terms
        if lateness or not _is_one_plain_line(rest, model):
            outset = outset_of(whole, lanes, lateness)
            return replace(holding(rest, lanes, True, counts), outset=outset)
        rest, ready = holding(rest, lanes, False, counts), lanes[0].ready
        if model and not model.built_in:
            # A variant's own times must stay as they are.
            return replace(rest, downtime=(*rest.downtime, *[Downtime(0, ready)] * (ready > 0)))
        # Time 0 must not lie inside a stop: a job of no length may run at its edge.
        if stop := lanes[0].stops.hit(ready, ready, False):
            ready = stop[1]
        self.origin = self.spent["makespan"] = ready
        return starting_at(_only(rest, [j for j in rest.jobs if self._is_in_time(j)]), ready)

    def _waiting(self, job: Job) -> Job:
        """For the kept jobs that it must follow. On one line it does so anyway."""
        rules = self.whole.precedences if self.whole.lines[1:] else ()
        leaders = {rule.before for rule in rules if rule.after == job.name} & self.past.jobs
        ends = (slot.end for slot in self.past.kept.slots if slot.job in leaders) if leaders else ()
        until = max(ends, default=0)
        return replace(job, not_before=until) if until > max(0, self.past.now) else job

    def _is_in_time(self, job: Job) -> bool:
        """Solvers take no deadline before their time 0."""
        at, limits = (
            self.whole.clock.moment,
            {"must end by": job.deadline, "is fixed at": job.fixed},
        )
        limits["may get no later than"] = job.not_after
        for what, time in limits.items():
            if time is not None and time < self.origin:
                self._lost.append(job.name)
                self.spent["rejection"] += job.penalty or 0
                if not job.optional and not self.reason:
                    soonest = f"nothing more can start before {at(self.origin)}"
                    self.reason = printable(f"{job.name} {what} {at(time)}, and {soonest}")
                return False
        return True

    def _eased(self, cap: Cap) -> Cap:
        """A cap that the past has broken by itself holds for the rest by itself."""
        peaks = {term: self._behind.terms[term] for term in _PEAKS}
        peaks["makespan"] = max(0, *(lane.free_at or 0 for lane in self.history.lanes))
        sums = dict(self._behind.terms) | dict.fromkeys(_PEAKS, 0)
        so_far = cap.amount.value(sums | peaks)
        if so_far <= cap.most:
            return cap
        message = f"what is kept has broken the cap {cap}, so it now holds for the other jobs alone"
        self.remarks.append(Fault(message, cap.origin, severity="warning"))
        return replace(cap, most=max(so_far, cap.most + cap.amount.value(sums)))

    @property
    def offsets(self) -> tuple[Number, ...]:
        """By level of the objective."""
        return self.whole.objective.values(self.spent)

    def as_planned(self) -> Schedule:
        """What the old plan has for these jobs, whether or not that can still be done."""
        old, jobs = self.history.as_planned, self.problem.job_named
        slots = (
            replace(slot, job_class=jobs[slot.job].job_class, kept=False)
            for slot in old.slots
            if slot.job in jobs
        )
        slots = (replace(s, clean=None) if s.clean in self.past.cleans else s for s in slots)
        teardowns = tuple(one for one in old.teardowns if one not in self.past.kept.teardowns)
        left = (job.name for job in jobs.values() if job.optional and job.name not in old.order)
        return later_by(Schedule(tuple(slots), tuple(left), teardowns), -self.origin)

    def joined(self, found: Solution) -> tuple[Solution, list[Fault]]:
        """The whole plan as the referee prices it, and the rules that its past breaks."""
        schedule = self._with_the_past(later_by(found.schedule, self.origin))
        verdict = evaluate(self.whole, schedule)
        excused = set(evaluate_past(self.whole, schedule.finish).broken if verdict.broken else ())
        objectives = self.whole.objective.values(verdict.terms)
        faults = [fault.message for fault in verdict.broken if fault not in excused]
        said = tuple(a + b for a, b in zip(found.objectives, self.offsets, strict=True))
        if self.is_exact and not faults and said != objectives:
            faults = [f"it costs {costs_text(objectives)}, but its parts {costs_text(said)}"]
        if faults:
            raise SolverError(f"the referee refuses the whole plan: {'; '.join(faults[:3])}")
        broken = [self._as_warning(fault) for fault in verdict.broken]
        return Solution(schedule, verdict.terms, objectives), broken

    def _as_warning(self, fault: Fault) -> Fault:
        """The referee knows no rows, so that of the plan is found by the job's name."""
        message, planned = fault.message, self.history.old.jobs.values()
        if one := next((one for one in planned if f"job {one.job} " in message), None):
            fault = replace(fault, location=fault.location or one.origin)
            if " downtime " in message and one.job not in self.past.measured:
                fault = replace(fault, remedy=_TAKEN_AS_MADE)
        return replace(fault, message=f"in what is kept, {message}", severity="warning")

    def _with_the_past(self, rest: Schedule) -> Schedule:
        slots, teardowns, jobs = list[Slot](), list[Teardown](), self.whole.job_named
        for lane in self.history.lanes:
            own = rest.on(lane.name)
            new = [replace(slot, job_class=jobs[slot.job].job_class) for slot in own.slots]
            if new and lane.last_clean:
                new[0] = replace(new[0], clean=lane.last_clean)
            slots += (*lane.slots, *new)
            # To a solver, an idle line's teardown that takes no time rests at time 0.
            last = (
                t if new or t.time else replace(t, start=lane.free_at or 0) for t in own.teardowns
            )
            teardowns += (*lane.teardowns, *last)
        rejected = {*rest.rejected, *self._lost}
        return Schedule(tuple(slots), tuple(j for j in jobs if j in rejected), tuple(teardowns))


def _only(problem: Problem, jobs: list[Job]) -> Problem:
    names = {job.name for job in jobs}
    precedences = tuple(rule for rule in problem.precedences if {rule.before, rule.after} <= names)
    return replace(problem, jobs=tuple(jobs), precedences=precedences)


def _is_one_plain_line(rest: Problem, model: Model | None) -> bool:
    """It must be sure to run a job. For a variant, downtime must be able to hold each back."""
    if Task(rest, None).is_plant or all(job.optional for job in rest.jobs):
        return False
    if model is None:
        return True
    return not model.for_plants and (model.built_in or all(job.time for job in rest.jobs))
