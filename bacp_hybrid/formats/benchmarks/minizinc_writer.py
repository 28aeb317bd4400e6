"""Writing MiniZinc data (.mzn and .dzn)."""

from collections.abc import Iterable

from bacp_hybrid.formats.benchmarks.minizinc import BACP_LIMITS, GBAC_LIMITS
from bacp_hybrid.formats.common import losses
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.rules import features_of
from bacp_hybrid.rules.limits import CREDIT_LIMITS
from bacp_hybrid.rules.undesired import undesired_weights


def mzn_text(instance: Instance) -> str:
    """The instance as a BACP model of the MiniZinc benchmarks."""
    losses.refuse_beyond(instance, ".mzn", losses.CLASSIC_RULES)
    number = _numbers(instance)
    return (
        'include "curriculum.mzn.model";\n'
        + _assignments(_shared_data(instance, BACP_LIMITS))
        + "".join(
            f"constraint prerequisite({number[r.after]}, {number[r.before]});\n"
            for r in instance.requisites
        )
    )


def dzn_text(instance: Instance) -> str:
    """The instance as GBAC data; or as BACP data if it limits credits, which GBAC cannot."""
    number = _numbers(instance)
    requisites = [(number[r.before], number[r.after]) for r in instance.requisites]
    rules = set(features_of(instance))
    if CREDIT_LIMITS in rules and not rules & losses.WEIGHTED_UDINE_RULES:
        losses.refuse_beyond(instance, ".dzn", losses.CLASSIC_RULES)
        needs = _array("1..n_prerequisites", [(after, before) for before, after in requisites])
        data = {"n_prerequisites": len(requisites), "prerequisites": needs}
        return _assignments(_shared_data(instance, BACP_LIMITS) | data)
    losses.refuse_beyond(instance, "GBAC .dzn", losses.WEIGHTED_UDINE_RULES)
    undesired = undesired_weights(instance)
    sets = [", ".join(str(number[c]) for c in each.courses) for each in instance.planned_curricula]
    data = {
        "n_curricula": len(sets),
        "n_precedences": len(requisites),
        "n_undesirables": len(undesired),
        "w1": instance.balance_weight,
        "w2": next(iter(undesired.values()), 1),
        "courses_of": "[\n" + ",\n".join(f"  {{{members}}}" for members in sets) + "]",
        "precedes": _array("1..n_precedences", requisites),
        "undesirable": _array("1..n_undesirables", [(number[c], p) for c, p in undesired]),
    }
    return _assignments(_shared_data(instance, GBAC_LIMITS) | data)


def _numbers(instance: Instance) -> dict[str, int]:
    return {course.id: index for index, course in enumerate(instance.courses, 1)}


def _shared_data(instance: Instance, limit_keys: dict[str, str]) -> dict[str, object]:
    limits = losses.stated_limits(instance)
    return {
        "n_courses": len(instance.courses),
        "n_periods": instance.periods,
        **{key: limits[name] for key, name in limit_keys.items()},
        "course_load": [course.credits for course in instance.courses],
    }


def _array(rows: str, pairs: Iterable[tuple[int, int]]) -> str:
    return f"array2d({rows}, 1..2, {[value for pair in pairs for value in pair]})"


def _assignments(data: dict[str, object]) -> str:
    return "".join(f"{key} = {value};\n" for key, value in data.items())
