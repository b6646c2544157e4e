"""Where a variant's rule about times meets what its parent takes for granted."""

import re
from collections.abc import Collection

from bseq.core.errors import Fault
from bseq.core.numbers import Number
from bseq.core.objective import HASTENING_TERMS
from bseq.core.words import printable
from bseq.modelling.rendered import Rendered
from bseq.modelling.scaling import Scaled

_MOMENT = r"completion(?:_at)?|start|finish|setup_start|setup_end|clean_start"
_TIMED_TERM = "|".join(f"(?:total_)?{term}" for term in ("earliness", *sorted(HASTENING_TERMS)))
_TIMES = {
    "minizinc": re.compile(rf"\b(?:{_MOMENT}|{_TIMED_TERM})\b"),
    "dypdl": re.compile(r"\b(?:clock|worst|(?:free|start|end|uptime|spent)(?:_\d+)?)\b"),
}


def reads_times(rendered: Rendered) -> bool:
    return _TIMES[rendered.model.language].search(rendered.own_code) is not None


def room_to_wait(scaled: Scaled, code: str, lengths: Collection[Number]) -> list[Number]:
    """A date that the horizon must hold, if a rule may put one of these lengths between all jobs.

    Without deadlines, the horizon only has room for the work.
    """
    between_jobs = any(len(_TIMES["minizinc"].findall(part)) > 1 for part in code.split(";"))
    if not lengths or not between_jobs or all(job.deadline is not None for job in scaled.jobs):
        return []
    return [
        scaled.time(scaled.instance.horizon) + len(scaled.jobs) * max(max(lengths), -min(lengths))
    ]


def cut_off(rendered: Rendered) -> list[Fault]:
    """What the parent's dominance rules may hide from the variant's own."""
    model, code = rendered.model, rendered.own_code
    what = model.header.get("cuts_off", "none")
    if what in ("none", "") or not code.strip():
        return []
    message = f"the dominance rules of the model {model.name} cut off {what}"
    remedy = (
        'extend "conceptual.mzn.j2", or if your rule is safe, write "cuts_off: none" in its header'
    )
    time = _TIMES[model.language].search(code)
    at = rendered.first_use([time[0]]) if time else None
    return [Fault(printable(message), at, remedy, "warning" if time else "note")]
