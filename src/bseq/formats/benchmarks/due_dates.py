"""Due dates: weighted tardiness with setups, a common due date, and order acceptance."""

from collections.abc import Sequence
from math import floor

from bseq.core import limits
from bseq.core.numbers import Number
from bseq.core.objective import Objective
from bseq.core.problem import END, START, Job, JobClass, Problem, Setup, Statement
from bseq.core.words import counted
from bseq.formats.benchmarks.rows import Row, block, count, parted_rows, refuse_more, rows_of
from bseq.formats.source import TextSource
from bseq.formats.values import number

_ORDER_ROWS = ("release", "time", "due date", "deadline", "revenue", "tardiness rate")


def read_wtsds(source: TextSource) -> Problem:
    """Each job is its own class, and both keep the file's numbers, from 0."""
    rows = rows_of(source)
    titles = [" ".join(word.key for word in row).rstrip(":") for row in rows]

    def after(title: str) -> int:
        if title not in titles:
            raise rows[0][0].error(f'the file has no "{title.title()}:"', "is it a wtsds file?")
        return titles.index(title) + 1

    size = after("weights") - after("process times") - 1
    if not 0 < size <= limits.CLASSES:
        raise rows[after("weights") - 1][0].error(
            f"there are {size} jobs", f"give 1 to {limits.CLASSES:,}"
        )
    blocks = ("process times", "weights", "duedates")
    for title, following in zip(blocks[1:], ("duedates", "setup times"), strict=True):
        if after(following) - after(title) - 1 != size:
            raise rows[after(title) - 1][0].error(
                f"this block does not have {size} values", "check it"
            )
    columns = [[row[0] for row in block(rows, after(title), size, 1, title)] for title in blocks]
    names = list(map(str, range(size)))
    jobs = tuple(
        Job(
            name,
            name,
            number(time),
            due=number(due),
            tardiness=number(weight),
            origin=time.location,
        )
        for name, time, weight, due in zip(names, *columns, strict=True)
    )
    known, setups = {"-1": START, **{name: name for name in names}}, {}
    for before, to, time in block(rows, after("setup times"), size * size, 3, "the setup times"):
        pair = known.get(before.text, ""), known.get(to.text, START)
        if not pair[0] or pair[1] in (START, pair[0]) or pair in setups:
            raise before.error("this pair of jobs is unknown or repeated", "give each pair once")
        setups[pair] = Setup(number(time))
    return Problem(tuple(map(JobClass, names)), jobs, setups, Objective.of("tardiness"))


def read_cdd(source: TextSource, k: Number | None = None, h: Number | None = None) -> Problem:
    """Problem `k` of the file, from 1. Every job is due at `h` times the sum of the times."""
    rows = rows_of(source)
    problems, head = _cdd_problems(rows), rows[0][0]
    if k is None and len(problems) == 1:
        k = 1
    if k is None or h is None:
        needs = {
            "k": f"k, which of its {len(problems)} problems",
            "h": "h, the due date's share of all the work",
        }
        missing = ", and ".join(
            needs[name] for name, given in (("k", k), ("h", h)) if given is None
        )
        remedy = "give run, check or convert the flag --from cdd:k=1,h=0.2"
        raise head.error(f"a common due date file needs {missing}", remedy)
    if not isinstance(k, int) or not 1 <= k <= len(problems):
        message = f"the file has {counted(len(problems), 'problem')}, and none is number {k}"
        raise head.error(message, f"give k from 1 to {len(problems)}")
    values = [row.numbers() for row in problems[k - 1]]
    due = floor(h * sum(time for time, _, _ in values))
    jobs = tuple(
        Job(str(n), "all", time, due=due, earliness=early, tardiness=late, origin=row[0].location)
        for n, (row, (time, early, late)) in enumerate(zip(problems[k - 1], values, strict=True), 1)
    )
    return Problem((JobClass("all"),), jobs, {}, Objective.of("earliness", "tardiness"), True)


def _cdd_problems(rows: list[Row]) -> list[Sequence[Row]]:
    stated = count(block(rows, 0, 1, 1, "the header")[0][0], "problems", limits.TABLE_ROWS)
    problems, at = [], 1
    for k in range(1, stated + 1):
        jobs = count(block(rows, at, 1, 1, f"the size of problem {k}")[0][0], "jobs", limits.JOBS)
        problems.append(block(rows, at + 1, jobs, 3, f"problem {k}"))
        at += 1 + jobs
    refuse_more(rows, at, counted(stated, "problem"))
    return problems


def read_oas(source: TextSource) -> Problem:
    """Each order is its own class, and its revenue is the penalty for turning it down."""
    rows = parted_rows(source, ",")
    width = len(rows[0])
    if not 0 < width - 2 <= limits.CLASSES:
        remedy = f"give 1 to {limits.CLASSES:,} orders between two dummies"
        raise rows[0][0].error(f"this row has {counted(width, 'value')}", remedy)
    orders = block(rows, 0, len(_ORDER_ROWS), width, "the orders")
    matrix = block(rows, len(orders), width, width, "the setup matrix")
    refuse_more(rows, len(orders) + width, "the orders and their setup matrix")
    times, revenues = orders[1], orders[4]
    for dummy in (times[0], times[-1], revenues[0], revenues[-1]):
        if number(dummy):
            message = "the first and the last order are dummies, with no time and no revenue"
            raise dummy.error(message, "add a column of 0 at each end")
    names = list(map(str, range(1, width - 1)))
    columns = zip(names, list(times)[1:], *(row.numbers()[1:] for row in orders), strict=False)
    jobs = tuple(
        Job(name, name, time, deadline, due, release, 0, rate, revenue, origin=word.location)
        for name, word, release, time, due, deadline, revenue, rate in columns
    )
    setups = {
        (before, after): Setup(time)
        for before, row in zip([START, *names], [row.numbers() for row in matrix], strict=False)
        for after, time in zip([*names, END], row[1:], strict=True)
        if before != after and (after != END or (time and before != START))
    }
    waiting = Statement("setups_wait", "setups wait for release", origin=rows[0][0].location)
    objective = Objective.of("rejection", "tardiness")
    return Problem(tuple(map(JobClass, names)), jobs, setups, objective, statements=(waiting,))
