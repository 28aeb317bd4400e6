"""`bwas-paper`: the Best-Worst Ant System as Rubio et al. published it in 2013.

This module holds what can be asked without loading numba. The algorithm is in `colony`.
"""

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.labels import listed
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.rules import features_of
from bacp_hybrid.rules.balance import BALANCE_WEIGHT
from bacp_hybrid.rules.limits import CREDIT_LIMITS, FRACTIONAL_CREDITS


def refuse_unsupported(instance: Instance, objective: str) -> None:
    """Raise an `InputError` naming all that is asked for and that the published algorithm lacks."""
    lacking = [f"the {objective} objective"] * (objective != "max-load")
    supported = (CREDIT_LIMITS, FRACTIONAL_CREDITS, BALANCE_WEIGHT)
    if lacking := lacking + [name for name in features_of(instance) if name not in supported]:
        names = listed(lacking, most=len(lacking))
        raise InputError(f"bwas-paper does not support {names}; use bwas, exact or hybrid")
