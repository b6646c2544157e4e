"""What each way of solving handles, and what it may prove. Templates say so in their headers."""

from collections.abc import Collection
from dataclasses import dataclass

from bseq.core.task import Task
from bseq.core.words import printable
from bseq.modelling.catalogue import Model
from bseq.timing.step import PLANT_RULES, STEP_RULES


@dataclass(frozen=True)
class Method:
    """It `handles` the rules that it keeps, or that cannot spoil what it `proves`."""

    name: str = ""
    backend: str = ""
    handles: Collection[str] = ()
    proves: bool = False

    @classmethod
    def of(cls, model: Model, backend: str) -> "Method":
        return cls(model.name, backend, model.words("features"), proves=True)

    def may_schedule(self, task: Task) -> bool:
        return all(name in self.handles for name in task.features)

    def may_prove(self, task: Task) -> bool:
        """A bound, or that there is no schedule. For those it may ignore what only restricts."""
        sound = (rule.name in self.handles or rule.only_restricts for rule in task.rules)
        return self.proves and all(sound)

    def __str__(self) -> str:
        if self.backend == "bseq":
            return self.name
        return f"the model {printable(self.name)} on {printable(self.backend)}"


DISPATCH = Method("dispatch", "bseq", PLANT_RULES)
GIVEN = Method("start-from", "bseq", PLANT_RULES)
ANNEALING = Method("annealing", "bseq", STEP_RULES)
PLANT_ANNEALING = Method("annealing", "bseq", PLANT_RULES)
BALANCING = Method(
    "ruin-and-recreate",
    "bseq",
    ("lines", "due", "free_order", "cleaning", "teardown", "forbidden", "holds"),
)
# A bound is a claim of its own, so it names its rules: none comes to it by way of the step.
_BOUNDED = (
    *("due", "optional", "free_order", "cleaning", "teardown", "pausable", "holds"),
    "setups_pausable",
)
LOAD_TEST = Method("load-test", "bseq", (*_BOUNDED, "lines"), proves=True)
LOADS = Method("loads", "bseq", LOAD_TEST.handles, proves=True)
ASSIGNMENT = Method("assignment", "bseq", LOAD_TEST.handles, proves=True)
CLASSES_ALONE = Method("classes-alone", "bseq", _BOUNDED, proves=True)
PRICES = Method("prices", "bseq", _BOUNDED, proves=True)
TOURS = Method("tours", "bseq", (*_BOUNDED, "forbidden", "precedence"), proves=True)
