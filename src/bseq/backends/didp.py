"""DyPDL models on didppy's complete anytime beam search."""

import re
from collections.abc import Iterator
from itertools import dropwhile, islice, takewhile
from math import floor
from time import monotonic
from typing import Any

from bseq.backends.protocol import (
    Bound,
    Exhausted,
    Failed,
    FailureError,
    Found,
    Link,
    Request,
    Timed,
    Warned,
)
from bseq.system import cores

# Narrower beams are over before threads pay for themselves.
_PARALLEL_FROM_WIDTH = 1024
_SUCCESSORS_A_SECOND = 2e6
_KEY = re.compile(r"([\w-]+) *:")
MOVE = re.compile(r"run (job|class):(\d+)")


def run(request: Request, link: Link) -> None:
    try:
        _search(request, link)
    except BaseException as error:  # A panic in Rust is no Exception.
        if "index out of bounds" not in str(error):
            raise
        remedy = "a table over class takes a class, and one over job takes a job"
        raise FailureError(Failed("model", "a table is read beyond its end", remedy)) from None


def _search(request: Request, link: Link) -> None:
    import didppy

    began = monotonic()
    model = load(request.text)
    loaded = monotonic()
    for warning in () if request.built_in else _constant_variables(request.text):
        link.send(warning)
    # Threads would break ties by chance.
    threads = request.threads or cores() if request.work is None else 1
    width, best, work = 1, None, 0.0
    # Widening the beam here, not inside CABS, lets each pass report its bound and take up
    # a schedule that was found elsewhere.
    while True:
        if link.best and link.best.cost is not None:
            best = link.best.cost if best is None else min(best, link.best.cost)
        pass_began = monotonic()
        result = didppy.CABS(
            model,
            primal_bound=best,
            initial_beam_size=width,
            max_beam_size=width,
            threads=threads if width >= _PARALLEL_FROM_WIDTH else 1,
            quiet=True,
        ).search()
        if result.cost is not None and (best is None or result.cost < best):
            best = round(result.cost)
            link.send(_replay(model, result.transitions, best, request))
        now = monotonic()
        link.send(Timed(loaded - began, now - loaded))
        if result.is_optimal or result.is_infeasible:
            link.send(Exhausted(best))
            return
        if result.best_bound is not None:
            bound = floor(result.best_bound)
            link.send(Bound(bound if best is None else min(best, bound)))
        if request.work is None:
            left = None if request.seconds is None else request.seconds - (now - began)
            width = _next_width(width, now - pass_began, left)
            continue
        took = result.expanded * len(request.chains) / _SUCCESSORS_A_SECOND
        if (work := work + took) + took > request.work:
            return
        width = _next_width(width, took, request.work - work)


def _next_width(width: int, took: float, left: float | None) -> int:
    """Grow fast while passes are short, and make the last pass as wide as the time allows."""
    growth = 4.0 if took < 0.1 else 2.0
    if left is not None and left < 7 * took:
        growth = max(1.1, 0.75 * left / max(took, 1e-3))
    return int(width * growth) + 1


def load(text: str) -> Any:
    import didppy

    domain, *problem = re.split(r"^---$", text, maxsplit=1, flags=re.M)
    if not problem:
        raise FailureError(Failed("model", 'a line "---" must part the domain from the problem'))
    try:
        return didppy.Model.load_from_str(domain, problem[0])
    except RuntimeError as error:
        from bseq.backends.dypdl_faults import located

        raise FailureError(located(str(error), domain, problem[0])) from None


def _constant_variables(text: str) -> Iterator[Warned]:
    def section(key: str) -> Iterator[tuple[int, str]]:
        lines = enumerate((line.partition("#")[0] for line in text.split("\n")), 1)
        after_key = islice(dropwhile(lambda one: not one[1].startswith(f"{key}:"), lines), 1, None)
        return takewhile(lambda one: not one[1][:1].isalpha(), after_key)

    changed = {key for _, line in section("transitions") for key in _KEY.findall(line)}
    for number, line in section("state_variables"):
        if (name := re.search(r"\bname: *([\w-]+)", line)) and name[1] not in changed:
            message = f'no move changes the state variable "{name[1]}"'
            yield Warned(message, [(number, name.start(1) + 1)], "add it to the block effects")


def _replay(model: Any, transitions: list[Any], cost: int, request: Request) -> Found:
    try:
        clock = model.get_int_resource_var("clock")
    except RuntimeError:
        clock = model.get_element_resource_var("clock")
    waiting = [iter(chain) for chain in request.chains]
    state, order, ends = model.target_state, [], []
    for transition in transitions:
        state = transition.apply(state, model)
        if move := MOVE.match(transition.name):
            order.append(int(move[2]) if move[1] == "job" else next(waiting[int(move[2])]))
            ends.append(state[clock])
    return Found(order, ends, cost)
