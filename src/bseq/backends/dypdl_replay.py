"""Whether a DyPDL model allows a given order of jobs."""

from collections.abc import Sequence

from bseq.backends.didp import MOVE, load
from bseq.backends.protocol import Exhausted, Found, Link, Request


def replay(order: Sequence[int], request: Request, link: Link) -> None:
    """`order` is that in which the model places the jobs. Other moves may come between them."""
    model = load(request.text)
    moves = [(MOVE.match(move.name), move) for move in model.get_transitions()]
    class_of = {job: number for number, chain in enumerate(request.chains) for job in chain}
    reached = [(model.target_state, 0)]
    while reached:
        state, placed = reached.pop()
        if not model.check_state_constr(state):
            continue
        if placed == len(order) and model.is_base(state):
            link.send(Found([]))
            return
        job = order[placed] if placed < len(order) else -1
        wanted = {"job": job, "class": class_of.get(job)}
        for named, move in moves:
            fits = named is None or wanted[named[1]] == int(named[2])
            if fits and not model.is_base(state) and move.is_applicable(state, model):
                reached.append((move.apply(state, model), placed + bool(named)))
    link.send(Exhausted(None))
