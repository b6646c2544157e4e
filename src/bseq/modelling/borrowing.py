"""The conceptual model's names in a variant of `plant`, or in one that was carried over.

Only those in use are declared: they cost a solver time, and a variant may have its own.
"""

import re
from collections.abc import Callable
from dataclasses import replace

from bseq.core.errors import Fault
from bseq.core.words import listed, quoted
from bseq.modelling.rendered import Rendered
from bseq.modelling.stand_ins import WRITTEN_ON
from bseq.modelling.statements import declared_in, names_in, statements_of

_ORDER = {"sequence", "position"}
_BY_POSITION = {*_ORDER, "POSITION", "placed", "state_at", "completion_at", "length_at"}
_WINDOWS = {"earliest", "latest"}
# bseq reads these by their names.
_OUTPUT = {"successor", "successor_on", "completion", "setup_start", "cleaned", "clean_start"}


def borrowed_names(code: str, carried_over: bool) -> set[str]:
    """One that was written on another model has only local names that are the same as its."""
    taken = set() if carried_over else set(declared_in(code))
    names = (names_in(code) - taken) & (_BY_POSITION | _WINDOWS)
    if not taken.isdisjoint(_ORDER):
        return names & _WINDOWS
    return names | _ORDER if names & _BY_POSITION else names


def with_part(rendered: Rendered, part: str) -> Rendered:
    """The part declares the borrowed names. The parent's give way to those, and to the user's."""
    own, parents = set[str | None](), set[str | None]()
    for statement in statements_of(rendered.text):
        (own if rendered.is_own(statement.line) else parents).add(statement.declares)
    lent = {statement.declares for statement in statements_of(part)}
    users = own & (parents | lent) - _OUTPUT if WRITTEN_ON in rendered.model.header else set()
    in_parent = _renaming(users | (lent & parents))
    lines = (
        line if rendered.is_own(number) else in_parent(line)
        for number, line in enumerate(rendered.text.split("\n"), 1)
    )
    text = "\n".join([*lines, *map(_renaming(users), part.strip().split("\n")), ""])
    return replace(rendered, text=text)


def _renaming(names: set[str | None]) -> Callable[[str], str]:
    if not (shared := sorted(filter(None, names))):
        return str
    name = re.compile(rf"\b(?:{'|'.join(shared)})\b(?!\.mzn)")
    return lambda line: line if line.startswith("%") else name.sub(r"plant_\g<0>", line)


def changed_meanings(rendered: Rendered, borrowed: set[str]) -> list[Fault]:
    """Where a name may not mean on this problem what the rule's author took it to."""
    code, carried_over = rendered.own_code, WRITTEN_ON in rendered.model.header
    used, doubts = names_in(code), []
    unaware = used.isdisjoint({"runs", "placed"} - set(declared_in(code)))
    if "optional" in rendered.scaled.task.features and unaware:
        if carried_over and "completion" in used:
            message = "a job that is turned down has the completion 0, and this rule holds for it"
            remedy = 'begin with "runs[j] ->" to leave it out'
            doubts.append(Fault(message, rendered.first_use({"completion"}), remedy, "warning"))
        if names := used & borrowed & _BY_POSITION:
            message = (
                "jobs may be turned down, and the positions that they leave at the end"
                " hold whatever suits this rule"
            )
            remedy = 'a rule that demands something there must look at "placed" or "runs[j]"'
            doubts.append(Fault(message, rendered.first_use(names), remedy, "note"))
    undated = [quoted(job.name) for job in rendered.scaled.jobs if job.deadline is None]
    if carried_over and undated and (names := used & {"deadline", "latest"}):
        message = f"the horizon stands in for the deadline that {listed(undated, most=3)} lack"
        remedy = "the due dates are {{ data.due | array }}"
        at = rendered.first_use(names)
        doubts.append(Fault(message + "s" * (len(undated) == 1), at, remedy, "warning"))
    return doubts
