"""A variant's rules that read costs, which are not all there in every task."""

from bseq.core.errors import Fault
from bseq.core.objective import TERM_NAMES
from bseq.modelling.rendered import Rendered
from bseq.modelling.statements import code_of, declared_in, names_in, statements_of

_NO_TOTALS = ("makespan", "late_jobs", "max_lateness", "moved")


def variable_of(term: str) -> str:
    return term if term in _NO_TOTALS else f"total_{term}"


_TERM_OF = {variable_of(term): term for term in TERM_NAMES}
_TERM_OF |= {"setup_cost": "setup_cost", "earliness_rate": "earliness", "over_setups": "setups"}


def terms_missed(text: str) -> set[str]:
    """Those that would declare a name which this MiniZinc text uses, and lacks."""
    code = code_of(text)
    missing = names_in(code).difference(declared_in(code))
    return {term for name, term in _TERM_OF.items() if name in missing}


def reads_objective(rendered: Rendered) -> bool:
    if rendered.model.language != "minizinc":
        return False
    return any(
        statement.keyword not in ("solve", "output")
        and statement.declares != "objective"
        and "objective" in names_in(statement.code)
        for statement in statements_of(rendered.own_code)
    )


def other_objective(rendered: Rendered) -> list[Fault]:
    """Where `objective` is not the one sum that the problem minimizes."""
    task = rendered.scaled.task
    if list(task.problem.objective.levels) == [task.goal] or not reads_objective(rendered):
        return []
    what = "0, as nothing is minimized" if task.goal is None else "another sum in each solve"
    remedy = 'name the terms instead, as in {{ term("setup_cost") }}'
    at = rendered.first_use({"objective"})
    return [Fault(f'here "objective" is {what}', at, remedy, "warning")]
