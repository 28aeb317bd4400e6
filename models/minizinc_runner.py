"""Runs the MiniZinc models with Gecode: as a baseline, or to score a given plan."""

import json
import subprocess
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import ceil, floor
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.statement import Assignment
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.rules import features_of

MODELS = Path(__file__).resolve().parent
PROOFS = {"OPTIMAL_SOLUTION": "optimal", "UNSATISFIABLE": "infeasible"}
# Under the peak these do not change the objective.
TIE_BREAKS = (
    "undesired terms of different weights",
    "pairs to keep apart",
    "a preference for close prerequisites",
)


@dataclass(frozen=True)
class GecodeResult:
    """As the textbook script's result. Gecode has a `bound` only once it has a proof."""

    status: str
    objective: int | None
    bound: int | None
    assignment: dict[str, int] | None
    seconds: float
    history: list[tuple[float, int]]


def solve_with_gecode(
    instance: Instance, *, time_limit: float, fixed_plan: Assignment | None = None
) -> GecodeResult:
    """Minimise the peak of one curriculum, or the published objective of several.

    With `fixed_plan`, a valid plan is "optimal" at its own objective and a broken one "infeasible".
    """
    started = perf_counter()
    _refuse_other_rules(instance)
    number = {course.id: index for index, course in enumerate(instance.courses, 1)}
    statement = _gbac if len(instance.curricula) > 1 else _bacp
    lines = statement(instance, number)
    if fixed_plan is not None:
        lines += [f"constraint period_of[{i}] = {fixed_plan.get(c, 0)};" for c, i in number.items()]
    messages = _run_minizinc("\n".join(lines), time_limit)
    history, plan, status = [], None, "unknown"
    for message in messages:
        if message["type"] == "solution":
            solution = message["output"]["json"]
            plan, status = dict(zip(number, solution["period_of"], strict=True)), "feasible"
            history.append((message["time"] / 1000, solution["_objective"]))
        elif message["type"] == "status":
            status = PROOFS.get(message["status"], status)
    objective = history[-1][1] if history else None
    bound = objective if status == "optimal" else None
    return GecodeResult(status, objective, bound, plan, perf_counter() - started, history)


def _run_minizinc(model: str, time_limit: float) -> list[dict[str, Any]]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "instance.mzn")
        path.write_text(model, encoding="utf-8")
        command = [
            # Debian's Gecode library does not match its MiniZinc, so use the standard one.
            *("minizinc", "--solver", "gecode", "-G", "std", "-I", str(MODELS)),
            *("--time-limit", str(ceil(time_limit * 1000)), "--random-seed", "1"),
            *("--json-stream", "--intermediate", "--output-mode", "json"),
            *("--output-objective", "--output-time", str(path)),
        ]
        run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode:
        raise RuntimeError(f"minizinc failed:\n{run.stdout}{run.stderr}")
    # A message may span lines.
    messages, rest = [], run.stdout.strip()
    while rest:
        message, end = json.JSONDecoder().raw_decode(rest)
        messages.append(message)
        rest = rest[end:].lstrip()
    return messages


def _refuse_other_rules(instance: Instance) -> None:
    held = {"a weight on balance", "undesired terms", "a weight on undesired terms"}
    if len(instance.curricula) > 1:
        held.add("several curricula")
        # An entry that is listed twice is paid twice, so only the entries' weights must agree.
        if len({wish.weight for wish in instance.undesired}) == 1:
            held.add("undesired terms of different weights")
    else:
        held |= {"limits on credits", *TIE_BREAKS}
        if all(course.credits.denominator == 1 for course in instance.courses):
            held.add("fractional credits")  # in the limits alone, which are rounded inwards
    if names := [name for name in features_of(instance) if name not in held]:
        raise InputError(f"the MiniZinc models do not have {', '.join(names)}")


def _assignments(values: Mapping[str, object]) -> list[str]:
    return [f"{name} = {value};" for name, value in values.items()]


def _common_data(instance: Instance) -> dict[str, object]:
    return {
        "n_courses": len(instance.courses),
        "n_periods": instance.periods,
        "course_load": [course.credits for course in instance.courses],
    }


def _most_courses(instance: Instance) -> int:
    most = instance.limits.max_courses
    return len(instance.courses) if most is None else most


def _bacp(instance: Instance, number: Mapping[str, int]) -> list[str]:
    limits, total = instance.limits, sum(course.credits for course in instance.courses)
    data = _common_data(instance) | {
        "load_per_period_lb": ceil(limits.min_credits or 0),
        "load_per_period_ub": total if limits.max_credits is None else floor(limits.max_credits),
        "courses_per_period_lb": limits.min_courses or 0,
        "courses_per_period_ub": _most_courses(instance),
    }
    needs = [
        f"constraint prerequisite({number[r.after]}, {number[r.before]});"
        for r in instance.requisites
    ]
    return ['include "bacp.mzn";', *_assignments(data), *needs]


def _gbac(instance: Instance, number: Mapping[str, int]) -> list[str]:
    def table(rows: str, pairs: Iterable[tuple[int, int]]) -> str:
        return f"array2d({rows}, 1..2, {[value for pair in pairs for value in pair]})"

    members = [", ".join(str(number[c]) for c in each.courses) for each in instance.curricula]
    requisites, undesired = instance.requisites, instance.undesired
    data = _common_data(instance) | {
        "n_curricula": len(members),
        "n_precedences": len(requisites),
        "n_undesirables": len(undesired),
        "min_courses": instance.limits.min_courses or 0,
        "max_courses": _most_courses(instance),
        "w1": instance.balance_weight,
        "w2": undesired[0].weight if undesired else 0,
        "courses_of": "[{" + "}, {".join(members) + "}]",
        "precedes": table("precedences", ((number[r.before], number[r.after]) for r in requisites)),
        "undesirable": table("undesirables", ((number[u.course], u.period) for u in undesired)),
    }
    return ['include "gbac.mzn";', *_assignments(data)]
