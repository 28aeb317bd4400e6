"""A module for each kind of rule. Every other part loops over `RULES` and names none of them."""

from bacp_hybrid.domain.statement import Statement
from bacp_hybrid.rules.allowed_periods import AllowedPeriods
from bacp_hybrid.rules.alternatives import Alternatives
from bacp_hybrid.rules.apart import KeepApart
from bacp_hybrid.rules.balance import BalanceWeight
from bacp_hybrid.rules.calendar import Calendar, EverySecondYear
from bacp_hybrid.rules.closeness import Closeness
from bacp_hybrid.rules.completed import Completed
from bacp_hybrid.rules.curricula import Curricula
from bacp_hybrid.rules.limits import LoadLimits
from bacp_hybrid.rules.max_moves import MaxMoves
from bacp_hybrid.rules.max_shift import MaxShift
from bacp_hybrid.rules.notation import Attribute, Listing, Setting
from bacp_hybrid.rules.primitives import Primitives
from bacp_hybrid.rules.requisites import Requisites
from bacp_hybrid.rules.rule import Rule
from bacp_hybrid.rules.sequences import Sequences
from bacp_hybrid.rules.sharing import CopiesInStep, Sharing
from bacp_hybrid.rules.spans import Spans
from bacp_hybrid.rules.standing import AfterAll, CreditStanding, YearOfStudy
from bacp_hybrid.rules.undesired import UndesiredPeriods

RULES: tuple[Rule, ...] = (
    Completed(),
    AllowedPeriods(),
    Calendar(),
    EverySecondYear(),
    Spans(),
    Requisites(),
    Alternatives(),
    CreditStanding(),
    YearOfStudy(),
    AfterAll(),
    Sequences(),
    Curricula(),
    Sharing(),
    CopiesInStep(),
    LoadLimits(),
    UndesiredPeriods(),
    KeepApart(),
    BalanceWeight(),
    Closeness(),
    MaxMoves(),
    MaxShift(),
)
_NOTATION = [each for rule in RULES for each in rule.notation]
SETTINGS = tuple(each for each in _NOTATION if isinstance(each, Setting))
# One without a title is no column: a table states a copy by the programme of its row.
ATTRIBUTES = tuple(each for each in _NOTATION if isinstance(each, Attribute) and each.title)
LISTINGS = tuple(each for each in _NOTATION if isinstance(each, Listing))


def reduced(instance: Statement) -> Primitives:
    """The instance in the few primitives that the solvers know."""
    primitives = Primitives(instance)
    for rule in RULES:
        rule.reduce(instance, primitives)
    return primitives


def features_of(instance: Statement) -> list[str]:
    """The name of all that the instance uses beyond prerequisites and limits on courses."""
    return [name for rule in RULES for name, used in rule.features(instance).items() if used]
