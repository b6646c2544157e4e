"""One question for a solver: a problem, a single sum to minimise, and limits of bseq's own."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from bseq.core.errors import Location
from bseq.core.features import features_of, live_terms
from bseq.core.objective import HASTENING_TERMS, MOVED, WeightedSum
from bseq.core.problem import Cap, Problem
from bseq.core.rules import RULE_NAMED
from bseq.core.rules.cap import sums_times
from bseq.core.rules.rule import Rule


@dataclass(frozen=True)
class Task:
    """`limits` serve ranked objectives and fronts. Unlike a user's caps, every model takes them."""

    problem: Problem
    goal: WeightedSum | None
    limits: tuple[Cap, ...] = ()

    @property
    def caps(self) -> tuple[Cap, ...]:
        return (*self.problem.caps, *self.limits)

    @cached_property
    def features(self) -> Mapping[str, Location | None]:
        return features_of(self.problem)

    @property
    def rules(self) -> list[Rule]:
        return [RULE_NAMED[name] for name in self.features]

    @property
    def is_plant(self) -> bool:
        """Only the methods for plants know which job follows which, as `moved` needs."""
        has_moves = self.problem.baseline is not None and MOVED in self.terms
        return has_moves or any(rule.makes_a_plant for rule in self.rules)

    @cached_property
    def terms(self) -> frozenset[str]:
        """The terms that count, in the goal or under a cap, and can be other than 0."""
        sums = [cap.amount for cap in self.caps] + ([self.goal] if self.goal else [])
        return frozenset(live_terms(self.problem, (term for one in sums for term in one.terms)))

    @property
    def pulls_both_ways(self) -> bool:
        """Whether neither all-early nor all-late is the best timing of a sequence."""
        return "earliness" in self.terms and not self.terms.isdisjoint(HASTENING_TERMS)

    @property
    def caps_timing(self) -> bool:
        capped = {term for cap in self.caps for term in cap.amount.terms} & self.terms
        return not capped.isdisjoint({"earliness", *HASTENING_TERMS})

    @property
    def runs_backward(self) -> bool:
        """Whether placing each job as late as it can be, in the mirror, times every order best."""
        only_late = "earliness" in self.terms and not self.pulls_both_ways
        return only_late and all(rule.mirrors for rule in self.rules)

    @cached_property
    def between_steps(self) -> bool:
        """Whether a schedule off the grid of the problem's times may beat every one on it."""
        both_ways = self.pulls_both_ways
        return any(rule.gains_between_steps(self.problem, both_ways) for rule in self.rules)

    @property
    def needs_fine_grid(self) -> bool:
        return self.between_steps or (self.pulls_both_ways and any(map(sums_times, self.limits)))
