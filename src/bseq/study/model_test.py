"""Holding a model to an exhaustive search on small problems."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import count, islice

from bseq.backends.standby import solvers_on_standby, threads_with_standby
from bseq.core.errors import InputError, SolverError, UnsupportedError
from bseq.core.numbers import Number, exact_text
from bseq.core.objective import Objective, WeightedSum
from bseq.core.problem import NO_SETUP, Problem
from bseq.core.rules import RULE_NAMED
from bseq.modelling.catalogue import Model
from bseq.modelling.scaling import Scaled
from bseq.solving.budget import Budget, Choices
from bseq.solving.launching import backend_for, fit
from bseq.solving.solve import solve, whole_task
from bseq.study.enumeration import exhaustive_optimum, is_enumerable
from bseq.study.samples import sample_problem
from bseq.system import cores

_SECONDS_A_PROBLEM = 30
_MOST_TRIES_TO_SHRINK = 24
_JOBS_OF_A_PLANT = 4


@dataclass(frozen=True)
class Disagreement:
    problem: Problem
    truth: str
    answer: str


class _Agreement(Enum):
    EQUAL = auto()
    RESTRICTED = auto()
    NO_ANSWER = auto()


@dataclass(frozen=True)
class ModelTest:
    """Among those `agreed` are the `restricted`, where a variant's own rules made things worse."""

    agreed: int
    undecided: int
    disagreement: Disagreement | None = None
    restricted: int = 0


def _text(values: tuple[Number, ...] | None) -> str:
    if values is None:
        return "infeasible"
    return f"optimum {' then '.join(map(exact_text, values))}" if values else "feasible"


class _Tester:
    def __init__(self, choices: Choices, budget: Budget) -> None:
        self.choices, self.budget = replace(choices, shortcuts=False), budget
        self.backend = backend_for(choices)

    def fits(self, problem: Problem) -> bool:
        scaled = Scaled(whole_task(problem))
        try:
            fit(scaled.task, self.backend, self.choices.model)
        except UnsupportedError:
            return False
        return is_enumerable(scaled)

    def check(self, problem: Problem) -> Disagreement | _Agreement:
        optimum = exhaustive_optimum(problem)
        truth = _text(optimum)
        budget = replace(self.budget, began=self.budget.began + self.budget.elapsed)
        try:
            outcome = solve(problem, self.choices, budget.limited_to(_SECONDS_A_PROBLEM))
        except SolverError as error:
            return Disagreement(problem, truth, error.faults[0].message)
        if outcome.status == "unknown" or (
            outcome.status == "feasible" and problem.objective.levels
        ):
            return _Agreement.NO_ANSWER
        found = outcome.solution.objectives if outcome.solution else None
        if found == optimum:
            return _Agreement.EQUAL
        worse = optimum is not None and (found is None or found > optimum)
        if worse and self.choices.model and self.choices.model.only_restricts:
            return _Agreement.RESTRICTED
        return Disagreement(problem, truth, _text(found))

    def shrink(self, found: Disagreement) -> Disagreement:
        tries, step = 0, 0
        while tries < _MOST_TRIES_TO_SHRINK and not self.budget.spent:
            simpler = next(islice(_simpler(found.problem), step, None), None)
            if simpler is None:
                break
            try:
                answer = self.check(simpler) if self.fits(simpler) else None
            except InputError:  # The variant names a job that is gone.
                answer = None
            tries += 1
            found, step = (answer, 0) if isinstance(answer, Disagreement) else (found, step + 1)
        return found


def _simpler(problem: Problem) -> Iterator[Problem]:
    for job in problem.jobs if len(problem.jobs) > 1 else ():
        rules = tuple(
            rule for rule in problem.precedences if job.name not in (rule.before, rule.after)
        )
        yield replace(
            problem, jobs=tuple(j for j in problem.jobs if j is not job), precedences=rules
        )
    plainer = [
        replace(problem, caps=()),
        replace(problem, downtime=()),
        replace(problem, precedences=()),
        replace(problem, crew=None),
        replace(problem, clean=None),
    ]
    plainer.append(replace(problem, setups=dict.fromkeys(problem.setups, NO_SETUP)))
    plainer += (
        replace(problem, objective=Objective((WeightedSum.of(t),))) for t in problem.objective.terms
    )
    yield from (one for one in plainer if one != problem)


def _samples(model: Model, seeds: Iterable[int]) -> Iterator[Problem]:
    """A model that takes plants gets plants."""
    terms, features = model.words("terms"), model.words("features")
    if not any(RULE_NAMED[name].makes_a_plant for name in features):
        return (sample_problem(seed, terms, features) for seed in seeds)
    samples = (sample_problem(seed, terms, features, _JOBS_OF_A_PLANT) for seed in seeds)
    return (problem for problem in samples if whole_task(problem).is_plant)


@solvers_on_standby()
def run_model_test(
    choices: Choices, problems: int, budget: Budget, tick: Callable[[], None]
) -> ModelTest:
    model, tester = choices.model, _Tester(choices, budget)
    assert model is not None
    seeds = islice(count(budget.seed * 100_000), 50 * problems)
    chosen = list(islice(filter(tester.fits, _samples(model, seeds)), problems))
    if not chosen:
        # This raises the reason why nothing fits.
        fit(whole_task(sample_problem(0, model.words("terms"), ())), tester.backend, model)
    tally: Counter[_Agreement] = Counter()

    def result(disagreement: Disagreement | None = None) -> ModelTest:
        restricted, undecided = tally[_Agreement.RESTRICTED], tally[_Agreement.NO_ANSWER]
        return ModelTest(tally.total() - undecided, undecided, disagreement, restricted)

    with threads_with_standby(cores()) as pool:
        for start in range(0, len(chosen), cores()):
            for answer in pool.map(tester.check, chosen[start : start + cores()]):
                if isinstance(answer, Disagreement):
                    return result(tester.shrink(answer))
                tally[answer] += 1
                tick()
            if budget.spent:
                break
    return result()
