"""Which of a variant's own constraints a given schedule breaks."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

from bseq.core.errors import Fault, Location, UnsupportedError
from bseq.core.problem import Problem
from bseq.core.schedule import Schedule
from bseq.core.timeline import broken
from bseq.core.words import listed, printable
from bseq.formats.results.entries import GivenPlan
from bseq.modelling.catalogue import Model
from bseq.modelling.caveats import reads_times
from bseq.modelling.constraints import Constraint, constraints_of
from bseq.modelling.rendered import Rendered
from bseq.modelling.stand_ins import carried_over
from bseq.modelling.statements import code_of, declared_in, names_in
from bseq.questions.conflicts import without_needless
from bseq.questions.pinning import same_cleans, same_ends, same_order, same_setups
from bseq.questions.variant_advice import Judgement
from bseq.questions.variant_trials import Trials, as_in_a_run
from bseq.solving.budget import Budget, Choices
from bseq.solving.solve import whole_task

_OF_SETUPS = {"setup_start", "setup_end"}
# Whether the model has a schedule without these constraints.
_Test = Callable[[Sequence[Constraint]], bool]


class _OutOfTimeError(Exception):
    pass


class VariantCheck:
    def __init__(
        self, problem: Problem, plan: GivenPlan, model: Model, choices: Choices, budget: Budget
    ) -> None:
        model, self.task = as_in_a_run(problem, model, choices)
        # A dominance rule only says that another schedule is as good.
        self.model = carried_over(model, self.task) if "cuts_off" in model.header else model
        self.problem, self.plan = problem, plan
        self.trials = Trials(self.model, choices, budget)
        self.timed = any(entry.is_timed for entry in plan.entries)
        self.name = f"the model {printable(model.name)}"

    def judge(self, schedule: Schedule, valid: bool) -> Judgement:
        """`valid` says that the schedule keeps the problem's own rules."""
        dates = [*self.plan.times, *(slot.end for slot in schedule.slots)]
        rendered = self.trials.rendered(self.task, dates)
        try:
            if sorted([*schedule.order, *schedule.rejected]) != sorted(self.problem.job_named):
                judgement = self._unchecked(schedule)
            elif self.model.language == "dypdl":
                judgement = self._replayed(rendered, schedule, valid)
            else:
                judgement = self._solved(rendered, schedule, valid)
        except _OutOfTimeError:
            late = f"the constraints of {self.name} could not be checked in time"
            judgement = Judgement(schedule, [broken(late, None)], undecided=valid)
        # That the schedule contradicts the model, or is dominated, is no news here.
        doubts = [one for one in self.trials.doubts or () if one.severity != "note"]
        return judgement._replace(warnings=[*doubts, *judgement.warnings])

    def _unchecked(self, schedule: Schedule) -> Judgement:
        message = f"the constraints of {self.name} are not checked"
        remedy = "first mend what the schedule breaks of the problem itself"
        return Judgement(schedule, warnings=[Fault(message, None, remedy, "warning")])

    def _solved(self, rendered: Rendered, schedule: Schedule, valid: bool) -> Judgement:
        as_it_stands = self._pinned(rendered, schedule, times=True)
        if (valid or self.timed) and _sure(self.trials.holds(as_it_stands, fixed=True)):
            return Judgement(schedule)
        if self.timed:
            return self._blame(rendered, as_it_stands, schedule, valid)
        if valid and (
            reads_times(rendered) or self.task.goal or any(self._chores(rendered, schedule))
        ):
            priced = self.trials.rendered(whole_task(self.problem))
            found = self.trials.best(self._pinned(priced, schedule, times=False))
            if found.status == "feasible" and self.problem.objective.levels:
                self.trials.budget.say("the time ran out, so this order may have a cheaper timing")
            if found.solution:
                return Judgement(found.solution.schedule)
        return self._blame(rendered, self._pinned(rendered, schedule, times=False), schedule, valid)

    def _replayed(self, rendered: Rendered, schedule: Schedule, valid: bool) -> Judgement:
        from bseq.backends.dypdl_replay import replay

        if reads_times(rendered):
            message = f"{self.name} has a rule that reads the clock, and a dynamic program"
            remedy = 'to check it, write the rule in MiniZinc and extend "conceptual.mzn.j2"'
            raise UnsupportedError(f"{message} tries only one timing of an order", remedy)
        order = rendered.scaled.order_and_ends(schedule)[0]
        run = partial(replay, order[::-1] if rendered.model.backward else order)

        def test(gone: Sequence[Constraint]) -> bool:
            return _sure(self.trials.holds(rendered, gone, run=run))

        if test([]):
            return Judgement(schedule)
        if test(own := constraints_of(rendered)):
            return Judgement(schedule, self._faults(own, test))
        if not valid:
            return self._unchecked(schedule)
        message = f"{self.name} passes over this order even without your conditions"
        raise UnsupportedError(f"{message}, so it cannot check them", "write the rule in MiniZinc")

    def _pinned(self, rendered: Rendered, schedule: Schedule, times: bool) -> Rendered:
        scaled, model = rendered.scaled, rendered.model
        pins = [same_order(schedule, scaled, model.header.get("order", "position"))]
        if times and not model.has("untimed"):
            pins += same_ends(schedule, scaled)
            pins += self._chores(rendered, schedule)
        lines = "".join(f"\nconstraint {pin};" for pin in pins)
        return replace(rendered, text=f"{rendered.text}{lines}\n")

    def _chores(self, rendered: Rendered, schedule: Schedule) -> Iterable[str]:
        """A model may keep each setup beside its job, so one is held only for a rule on setups."""
        own = rendered.own_code
        used = names_in(own) - set(declared_in(own))
        if used & _OF_SETUPS and "setup_start" in declared_in(code_of(rendered.text)):
            given = {entry.job for entry in self.plan.entries if entry.setup_start is not None}
            yield from same_setups(
                schedule, rendered.scaled, given if self.timed else schedule.order
            )
        if self.timed and self.plan.cleans is None:
            return
        if "clean" in rendered.scaled.task.features and any(
            name.startswith(("clean", "total_setup")) for name in used
        ):
            yield from same_cleans(schedule, rendered.scaled)

    def _blame(
        self, rendered: Rendered, pinned: Rendered, schedule: Schedule, valid: bool
    ) -> Judgement:
        """What the schedule breaks of bseq's own constraints is set aside first."""

        def test(gone: Sequence[Constraint]) -> bool:
            return _sure(self.trials.holds(pinned, gone, fixed=self.timed))

        own, aside = constraints_of(rendered), list[Constraint]()
        # A lone rule needs one more trial if the times are given, and else two.
        if own[1:] or not self.timed:
            self.trials.survey(pinned, own)
        if not test(own):
            # The order is a circuit already, and MiniZinc could not put a switch on one.
            built_in = [c for c in constraints_of(rendered, own=False) if "circuit(" not in c.text]
            self.trials.survey(pinned, [*own, *built_in])
            if test([*own, *built_in]):
                aside = _refused(built_in, lambda gone: test([*own, *gone]))
            elif not valid:
                return self._unchecked(schedule)
            if valid and not (aside and any(self._chores(rendered, schedule))):
                where = f", at {aside[0].text}" if aside else ""
                message = f"{self.name} refuses this schedule even without your constraints{where}"
                return Judgement(schedule, [broken(message, Location(str(self.model.path)))])
        return Judgement(schedule, self._faults(own, lambda gone: test([*aside, *gone])))

    def _faults(self, own: list[Constraint], test: _Test) -> list[Fault]:
        refused, faults = _refused(own, test), []
        kept = [one for one in own if one not in refused]
        for constraint in refused:
            others = without_needless(
                kept, [constraint], lambda some: not test([one for one in own if one not in some])
            )
            beside = listed([f"{one.at.file}:{one.at.line}" for one in others])
            what = "this schedule does not keep" if self.timed else "no timing of this order keeps"
            rule = f"this rule of {self.name}" + f" together with {beside}" * bool(others)
            faults.append(broken(f"{what} {rule}: {constraint.text}", constraint.at))
        return faults


def _sure(answer: bool | None) -> bool:
    if answer is None:
        raise _OutOfTimeError
    return answer


def _refused(constraints: list[Constraint], test: _Test) -> list[Constraint]:
    """Without all of them there is a schedule. Those that cannot come back, taken in turn."""
    gone = list(constraints)
    groups = [constraints] if constraints else []
    while groups:
        group = groups.pop()
        if test(fewer := [one for one in gone if one not in group]):
            gone = fewer
        elif group[1:]:
            groups += [group[len(group) // 2 :], group[: len(group) // 2]]
    return gone
