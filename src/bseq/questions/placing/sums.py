"""What a placing can add to a sum of terms, and what the solver is told and answers."""

from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from bseq.core.numbers import Number, common_unit
from bseq.core.objective import WeightedSum
from bseq.modelling.costs import in_steps
from bseq.modelling.scaling import Scaled
from bseq.questions.placing.needs import Needs, Spans


class Sum(NamedTuple):
    """Whole charges for a clean on each line, and for a step of the makespan."""

    per_clean: list[int]
    per_step: int
    unit: Fraction = Fraction(1)

    @classmethod
    def of(cls, amount: WeightedSum, scaled: Scaled) -> "Sum":
        def weight(term: str) -> Number:
            return sum(weight for own, weight in amount.weights if own == term)

        rules = (seen.clean for seen in scaled.problem.by_line)
        charges = [
            weight("setup_cost") * rule.cost + weight("setup_time") * rule.time if rule else 0
            for rule in rules
        ]
        charges.append(weight("makespan") * scaled.time_unit)
        *per_clean, per_step = in_steps(charges, unit := common_unit(charges))
        return cls(per_clean, per_step, unit)

    def value(self, spans: Spans, finish: int) -> int:
        cleans = Counter(need.line for need in spans if need.kind == "clean")
        return sum(self.per_clean[line] * n for line, n in cleans.items()) + self.per_step * finish


class Question(NamedTuple):
    """The plan cannot be over before `finish`. The last of the `levels` only breaks ties."""

    needs: Needs
    finish: int
    caps: list[tuple[Sum, int]]
    levels: list[Sum]
    seconds: float
    work: float | None


class Placed(NamedTuple):
    """With no spans, it is `proven` that there is no placing; with them, that none is cheaper."""

    spans: Spans | None
    proven: bool
