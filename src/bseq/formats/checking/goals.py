"""The objective, and the statements that begin with `require`."""

from collections.abc import Mapping
from itertools import product

from bseq.core import limits
from bseq.core.numbers import Number, simplest
from bseq.core.objective import CASES, TERM_NAMES, Objective, WeightedSum
from bseq.core.problem import Cap, Job, Precedence
from bseq.core.words import quoted, suggestion
from bseq.formats import values
from bseq.formats.checking.plain_dates import EndDates
from bseq.formats.draft import Draft, TermDraft
from bseq.formats.names import at_most_one
from bseq.formats.source import Findings, Word


def objective_of(draft: Draft, findings: Findings) -> Objective:
    at_most_one([word for word, _ in draft.objectives], "objective", findings)
    written = [
        Objective(tuple(_weighted_sum(level, findings) for level in levels))
        for _, levels in draft.objectives
    ]
    return written[0] if written else CASES["I"]


def _weighted_sum(terms: list[TermDraft], findings: Findings) -> WeightedSum:
    weights: dict[str, Number] = {}
    for term, weight in terms:
        with findings.collecting():
            if term.key not in TERM_NAMES:
                raise term.error(
                    f"no term is named {quoted(term.text)}", suggestion(term.key, TERM_NAMES)
                )
            size = 1 if weight is None else values.number(weight)
            weights[term.key] = simplest(weights.get(term.key, 0) + size)
    return WeightedSum(tuple(weights.items()))


def caps_of(draft: Draft, dates: EndDates, findings: Findings) -> list[Cap]:
    caps = []
    for at, terms, written in draft.caps:
        with findings.collecting():
            amount = _weighted_sum(terms, findings)
            is_date = [term.key for term, _ in terms] == ["makespan"]
            most = dates.read(written) if is_date else values.duration(written, dates.clock)
            caps.append(Cap(amount, most, at.location))
    return caps


def precedences_of(
    written: list[tuple[Word, Word, Word]], by_order: Mapping[str, list[Job]], findings: Findings
) -> list[Precedence]:
    """An order's name stands for all of its lots."""
    if not written:
        return []
    meant = {job.name: [job.name] for jobs in by_order.values() for job in jobs}
    meant |= {name: [job.name for job in jobs] for name, jobs in by_order.items()}
    precedences: list[Precedence] = []
    for at, before, after in written:
        for name in (before, after):
            if name.text not in meant:
                remedy = suggestion(name.text, meant)
                findings.error(name, f"no job is named {quoted(name.text)}", remedy)
        earlier, later = (meant.get(name.text, [name.text]) for name in (before, after))
        pairs = len(earlier) * len(later)
        if not set(earlier).isdisjoint(later):
            findings.error(after, "a job cannot run before itself", "name another job")
        elif pairs > 1 and len(precedences) + pairs > limits.LOT_PRECEDENCES:
            message = f"this orders more than {limits.LOT_PRECEDENCES:,} pairs of lots, the limit"
            findings.error(at, message, "use larger lots, or name single lots")
        else:
            origin = at.location
            precedences += (Precedence(*pair, origin) for pair in product(earlier, later))
    return precedences
