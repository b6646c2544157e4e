"""A Gantt chart in characters: a lane for each class."""

from bseq.core.downtime import windows_by
from bseq.core.numbers import Number
from bseq.core.problem import Problem
from bseq.core.schedule import Schedule
from bseq.core.words import columns_of
from bseq.report.colours import PALETTE, class_colours, terminal_colour
from bseq.report.layout import clipped, padded

_MOST_LANES = 30
# Two jobs in turn, a setup, downtime and idle time.
_BLOCKS, _ASCII = "█▓▒░·", "#=~x."


def text_chart(
    problem: Problem, schedule: Schedule, width: int, unicode: bool, colour: bool
) -> list[str]:
    if not schedule.finish:
        return []
    job, other_job, setup, down, idle = list(_BLOCKS if unicode else _ASCII)
    names = list(problem.chains) if len(problem.chains) <= _MOST_LANES else ["machine"]
    labels = [clipped(name, 16) for name in names]
    margin = max(map(columns_of, labels)) + 1
    columns = max(20, width - margin - 1)
    if isinstance(schedule.finish, int) and schedule.finish <= columns:
        columns -= columns % schedule.finish
    scale = columns / float(schedule.finish)
    lanes = {name: [idle] * columns for name in names}

    def paint(name: str, start: Number, end: Number, sign: str, always: bool = True) -> None:
        lane = lanes.get(name, lanes[names[0]])
        first = min(columns - always, round(start * scale))
        last = min(columns, max(first + always, round(end * scale)))
        lane[first:last] = sign * (last - first)

    for slot in schedule.slots:
        if slot.setup_time:
            paint(slot.job_class, slot.setup_start, slot.setup_end, setup)
    if (last := schedule.teardown) and last.time:
        paint(schedule.slots[-1].job_class, last.start, last.end, setup)
    turn = 0
    for before, slot in zip((None, *schedule.slots), schedule.slots, strict=False):
        turn = 1 - turn if before and before.job_class == slot.job_class else 0
        paint(slot.job_class, slot.start, slot.end, other_job if turn else job)
    for start, end in windows_by(problem.downtime, schedule.finish):
        for name in names:
            paint(name, start, end, down, always=False)

    lines, colours = [], class_colours(problem) if colour else {}
    for label, (name, lane) in zip(labels, lanes.items(), strict=True):
        bars = "".join(lane)
        if colour:
            bars = f"\x1b[38;5;{terminal_colour(colours.get(name, PALETTE[0]))}m{bars}\x1b[0m"
        lines.append(padded(label, margin) + bars)
    first, final = problem.clock.moment(0), problem.clock.moment(schedule.finish)
    key = f"{job}{other_job} jobs  {setup} setup  {idle} idle" + (
        f"  {down} down" if problem.downtime else ""
    )
    return [*lines, " " * margin + first + final.rjust(columns - len(first)), " " * margin + key]
