"""What a new plan has changed, in a planner's words."""

from bseq.core.baseline import moved_jobs
from bseq.core.numbers import Number
from bseq.core.problem import Job
from bseq.core.result import Changes, Placed
from bseq.core.schedule import Schedule
from bseq.questions.replanning.history import History


def changes_of(history: History, schedule: Schedule, fewest_moved: bool = False) -> Changes:
    old, jobs, running = history.old.jobs, history.problem.job_named, set(schedule.order)
    was_late = {name for name, one in old.items() if name in jobs and _is_late(jobs[name], one.end)}
    late = (slot.job for slot in schedule.slots if _is_late(jobs[slot.job], slot.end))
    return Changes(
        added=tuple(job for job in schedule.order if job not in old),
        removed=tuple(job for job in old if job not in running),
        moved=tuple(moved_jobs(history.problem.baseline or {}, schedule)),
        newly_late=tuple(job for job in late if job not in was_late),
        objectives_before=history.cost_before,
        before={name: Placed(one.line, one.start, one.end) for name, one in old.items()},
        fewest_moved=fewest_moved,
    )


def _is_late(job: Job, end: Number) -> bool:
    return any(date is not None and end > date for date in (job.due, job.deadline))
