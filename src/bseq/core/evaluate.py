"""The referee. It knows no solver, and every schedule passes it before anyone sees it.

It walks each line once, pricing it and seeing that each piece of work has its length and its
turn. Then every rule has its say.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from bseq.core.baseline import moved_jobs
from bseq.core.errors import Fault
from bseq.core.features import counted_terms, may_pause
from bseq.core.numbers import Number, simplest
from bseq.core.objective import MOVED, Terms
from bseq.core.problem import Problem
from bseq.core.rules import RULES
from bseq.core.schedule import Schedule, Slot
from bseq.core.timeline import Timeline, broken
from bseq.core.walk import Walk
from bseq.core.words import quoted

_OF_THE_WHOLE = ("optional", "cap")


@dataclass(frozen=True)
class Verdict:
    terms: Terms
    broken: tuple[Fault, ...]


def evaluate(problem: Problem, schedule: Schedule) -> Verdict:
    """Price the schedule from the problem's own data, and list every rule that it breaks."""
    return _verdict(Timeline(problem, schedule), is_whole=True)


def evaluate_past(problem: Problem, until: Number = 0) -> Verdict:
    """The same for what a replan keeps. More may follow, so no job or teardown is missing.

    With the end of the whole plan, each fault is worded as it is there.
    """
    assert problem.past is not None
    return _verdict(Timeline(problem, problem.past.kept, until=until), is_whole=False)


def _verdict(timeline: Timeline, is_whole: bool) -> Verdict:
    problem, schedule, terms = timeline.problem, timeline.schedule, timeline.terms
    if problem.outset:
        terms.update(makespan=problem.outset.finish, max_lateness=problem.outset.lateness)
    if problem.baseline is not None or MOVED in counted_terms(problem):
        terms[MOVED] = len(moved_jobs(problem.baseline or {}, schedule))
    faults = list(_attendance(timeline)) if is_whole else []
    lanes: dict[str | None, list[Slot]] = {name: [] for name in problem.line_names}
    for slot in schedule.slots:
        if slot.line in lanes:
            lanes[slot.line].append(slot)
        else:
            where = "no line" if slot.line is None else f"the unknown line {quoted(slot.line)}"
            faults.append(broken(f"job {slot.job} runs on {where}"))
    pauses = may_pause(problem)
    for line, slots in enumerate(lanes.values()):
        walk = Walk(timeline, line, pauses)
        faults += walk.jobs(slots)
        faults += walk.end() if is_whole else ()
    faults += _rewritten(timeline)
    rules = (rule for rule in RULES if is_whole or rule.name not in _OF_THE_WHOLE)
    faults += (fault for rule in rules for fault in rule.check(timeline))
    return Verdict({term: simplest(value) for term, value in terms.items()}, tuple(faults))


def _rewritten(timeline: Timeline) -> Iterator[Fault]:
    """What is kept comes first on its line, as it was, and nothing else begins before now."""
    if (past := timeline.problem.past) is None:
        return
    for line in timeline.problem.line_names:
        kept, whole = past.kept.on(line), timeline.schedule.on(line)
        same_jobs = whole.slots[: len(kept.slots)] == kept.slots
        if not same_jobs or not set(kept.teardowns) <= set(whole.teardowns):
            yield broken(f"what is kept {f'on line {line} ' if line else ''}has been changed")
        starts = [t.start for t in whole.teardowns if t.time and t not in kept.teardowns]
        for slot in whole.slots[len(kept.slots) :]:
            starts.append(slot.setup_start if slot.clean in past.cleans else slot.begins)
        if (first := min(starts, default=past.now)) < past.now:
            yield broken(f"work that is not kept begins at {timeline.at(first)}, before now")


def _attendance(timeline: Timeline) -> Iterator[Fault]:
    problem, schedule = timeline.problem, timeline.schedule
    runs = Counter(schedule.order)
    for name in (*runs, *schedule.rejected):
        if name not in problem.job_named:
            yield broken(f"the problem has no job {quoted(name)}")
    rejected = set(schedule.rejected)
    for job in problem.jobs:
        if runs[job.name] > 1:
            yield broken(f"job {job.name} runs {runs[job.name]} times", job.origin)
        elif runs[job.name] and job.name in rejected:
            yield broken(f"job {job.name} both runs and is rejected", job.origin)
        elif not runs[job.name]:
            timeline.terms["rejection"] += job.penalty or 0
