"""A MiniZinc model's arrays to a schedule, and a schedule to values for them."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from bseq.backends.protocol import Found, Request
from bseq.timing.plan import NO_CLEAN, Placing

# A plant's order: a row of successors for each line.
BY_LINE = "successor_on"
Arrays = Mapping[str, Sequence[int]]


def array_names(request: Request) -> list[str]:
    """What the model must output."""
    if not request.timed:
        return [request.order]
    placing = ["setup_start", "cleaned", "clean_start"] if request.order == BY_LINE else []
    return list(dict.fromkeys([request.order, "completion", *placing]))


def found_in(request: Request, arrays: Arrays, cost: int) -> Found:
    """A job that is turned down has position 0, or succeeds itself."""
    values, placing = arrays[request.order], None
    if request.order == BY_LINE:
        nodes = request.jobs + 1
        orders = [_circuit(values[at : at + nodes]) for at in range(0, len(values), nodes)]
        order = [job for own in orders for job in own]
        placing = Placing([line for line, own in enumerate(orders) for _ in own])
        if request.timed:
            setups, cleaned, cleans = (arrays[name] for name in array_names(request)[2:])
            placing = placing._replace(
                setups=[setups[job] for job in order],
                cleans=[cleans[job] if cleaned[job] else NO_CLEAN for job in order],
                teardowns=list(setups[nodes - 1 :]) or None,
            )
    elif request.order == "successor":
        order = _circuit(values)
    else:
        jobs = range(len(arrays.get("completion", values)))
        placed = (job for job in jobs if values[job] or request.order == "completion")
        order = sorted(placed, key=values.__getitem__)
    ends = [arrays["completion"][job] for job in order] if request.timed else None
    return Found(order, ends, cost, placing)


def _circuit(successors: Sequence[int]) -> list[int]:
    """The jobs from the dummy, which is the last node, round to it again."""
    order: list[int] = []
    jobs, job = len(successors) - 1, successors[-1] - 1
    while 0 <= job < jobs and len(order) <= jobs:
        order.append(job)
        job = successors[job] - 1
    return order


def successors_of(orders: Iterable[Sequence[int]], jobs: int) -> list[int]:
    """A row for each order, laid end to end, as MiniZinc counts."""
    rows = (dict(pairwise([jobs, *order, jobs])) for order in orders)
    return [after.get(job, job) + 1 for after in rows for job in range(jobs + 1)]


def values_for(found: Found, sizes: Mapping[str, int], jobs: int) -> dict[str, Mapping[int, int]]:
    """What a schedule says of the arrays that have these sizes, by their places."""
    order, placing = found.order, found.placing or Placing([0] * len(found.order))

    def by_job(values: Iterable[int]) -> dict[int, int]:
        return dict.fromkeys(range(jobs), 0) | dict(zip(order, values, strict=True))

    orders = placing.by_line(order, sizes.get(BY_LINE, jobs + 1) // (jobs + 1))
    successors = dict(enumerate(successors_of(orders, jobs)))
    values: dict[str, Mapping[int, int]] = {
        "successor": successors,
        BY_LINE: successors,
        "position": {job: place for place, job in enumerate(order, 1)},
        "completion": by_job(found.ends) if found.ends else {},
    }
    if placing.setups and placing.cleans:
        starts = zip(placing.cleans, placing.setups, strict=True)
        values |= {
            "setup_start": by_job(placing.setups) | dict(enumerate(placing.teardowns or (), jobs)),
            "cleaned": by_job(int(start != NO_CLEAN) for start in placing.cleans),
            "clean_start": by_job(setup if clean == NO_CLEAN else clean for clean, setup in starts),
        }
    return {name: values.get(name, {}) for name in sizes}
