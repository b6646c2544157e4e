"""What a schedule is judged by."""

from collections.abc import Mapping
from dataclasses import dataclass

from bseq.core.numbers import Number, exact_text, simplest

PAPER_TERMS = ("setup_cost", "earliness", "setup_time", "setups", "makespan")
LATENESS_TERMS = ("tardiness", "late_jobs", "max_lateness")
TERMS = (*PAPER_TERMS, *LATENESS_TERMS, "flow_time", "rejection")
# It counts only in a replan. Elsewhere it is 0, and a schedule has it only if it is asked for.
MOVED = "moved"
TERM_NAMES = (*TERMS, MOVED)
# No job is better off for ending later under these, nor for ending sooner under earliness.
HASTENING_TERMS = frozenset({"makespan", *LATENESS_TERMS, "flow_time"})

# No term and no weight is ever negative; bounds and horizons rely on it.
Terms = Mapping[str, Number]


@dataclass(frozen=True)
class WeightedSum:
    weights: tuple[tuple[str, Number], ...]

    @classmethod
    def of(cls, *terms: str) -> "WeightedSum":
        return cls(tuple((term, 1) for term in terms))

    @property
    def terms(self) -> tuple[str, ...]:
        return tuple(term for term, weight in self.weights if weight)

    def value(self, terms: Terms) -> Number:
        return simplest(sum(weight * terms[term] for term, weight in self.weights))

    def __str__(self) -> str:
        return " + ".join(
            term if weight == 1 else f"{exact_text(weight)}*{term}" for term, weight in self.weights
        )


@dataclass(frozen=True)
class Objective:
    """Weighted sums, most important first. With none, any feasible schedule will do."""

    levels: tuple[WeightedSum, ...] = ()

    @classmethod
    def of(cls, *terms: str) -> "Objective":
        return cls((WeightedSum.of(*terms),))

    @property
    def terms(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(term for level in self.levels for term in level.terms))

    def values(self, terms: Terms) -> tuple[Number, ...]:
        return tuple(level.value(terms) for level in self.levels)

    def __str__(self) -> str:
        return f"minimize {' then '.join(map(str, self.levels))}" if self.levels else "satisfy"


SATISFY = Objective()
CASES = {
    "I": Objective.of("setup_cost", "earliness"),
    "II": Objective.of("setup_cost"),
    "III": Objective.of("earliness"),
    "IV": SATISFY,
}
