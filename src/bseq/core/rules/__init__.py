"""A module for each rule of the language. docs/architecture.md says how to add one."""

from bseq.core.rules.cap import Capped
from bseq.core.rules.clean import Cleans
from bseq.core.rules.cleaning import Cleaning
from bseq.core.rules.crew import SetupCrew
from bseq.core.rules.deadline import Deadline
from bseq.core.rules.downtime import Stops
from bseq.core.rules.due import Due
from bseq.core.rules.fixed import Fixed
from bseq.core.rules.forbidden import Forbidden
from bseq.core.rules.free_order import FreeOrder
from bseq.core.rules.holds import Holds
from bseq.core.rules.lines import Lines
from bseq.core.rules.optional import Optional
from bseq.core.rules.pausable import Pausable
from bseq.core.rules.precedence import Before
from bseq.core.rules.release import Release
from bseq.core.rules.rule import Rule
from bseq.core.rules.setups_pausable import SetupsPausable
from bseq.core.rules.setups_wait import SetupsWait
from bseq.core.rules.teardown import Teardown
from bseq.core.rules.under_way import UnderWay

RULES: tuple[Rule, ...] = (
    Deadline(),
    Release(),
    Due(),
    Optional(),
    FreeOrder(),
    Cleaning(),
    Teardown(),
    Forbidden(),
    Before(),
    Capped(),
    Stops(),
    Pausable(),
    Holds(),
    SetupsPausable(),
    SetupsWait(),
    Lines(),
    SetupCrew(),
    Cleans(),
    Fixed(),
    UnderWay(),
)
RULE_NAMED = {rule.name: rule for rule in RULES}
