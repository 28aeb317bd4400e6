"""The baseline: the CP-SAT model that a textbook would give, with default parameters.

    python models/textbook_cpsat.py FILE --time-limit 60 --seed 0

It minimises the peak of one curriculum, or the published objective of several.
"""

import argparse
import json
from dataclasses import asdict, dataclass
from fractions import Fraction
from math import ceil, floor, lcm
from time import perf_counter

from ortools.sat.python import cp_model

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.numbers import Number, plain
from bacp_hybrid.domain.statement import REQUISITE_GAPS, Curriculum
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.rules import features_of

_MODELLED = {
    *("completed courses", "terms offered", "pinned terms and ranges"),
    *("corequisites", "strict corequisites", "consecutive pairs"),
    *("several curricula", "courses outside the curriculum"),
    "fractional credits",
    *("limits on credits", "limits for particular terms", "a weight on balance"),
    *("undesired terms", "a weight on undesired terms", "undesired terms of different weights"),
}
# Preferences only break the ties of the peak.
_HELD_UNDER_THE_PEAK = {"pairs to keep apart", "a preference for close prerequisites"}


@dataclass(frozen=True)
class TextbookResult:
    """`seconds` and the (seconds, objective) pairs of `history` include building the model."""

    status: str
    objective: Number | None
    bound: Number | None
    assignment: dict[str, int] | None
    seconds: float
    history: list[tuple[float, Number]]


class TextbookModel:
    """A Boolean per course and period, and a period variable per course."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.model = cp_model.CpModel()
        self.periods = range(1, instance.periods + 1)
        self.scale = lcm(*(course.credits.denominator for course in instance.courses))
        self.credits = {c.id: int(c.credits * self.scale) for c in instance.planned_courses}
        self.placed: dict[tuple[str, int], cp_model.IntVar] = {}
        self.period_of: dict[str, cp_model.IntVar] = {}
        self._place_courses()
        self._order_requisites()
        loads = [self._limited_loads(curriculum) for curriculum in instance.planned_curricula]
        self.unit = self.scale if len(loads) == 1 else self.scale**2
        if len(loads) == 1:
            self._minimise_peak(loads[0])
        else:
            self._minimise_squares(loads)

    def _place_courses(self) -> None:
        for course in self.instance.planned_courses:
            row = [self.model.new_bool_var("") for _ in self.periods]
            period = self.period_of[course.id] = self.model.new_int_var(1, len(row), "")
            self.model.add_exactly_one(row)
            self.model.add(period == cp_model.LinearExpr.weighted_sum(row, list(self.periods)))
            for p, placed in zip(self.periods, row, strict=True):
                self.placed[course.id, p] = placed
                if not self.instance.allows(course, p):
                    self.model.add(placed == 0)

    def _order_requisites(self) -> None:
        for requisite in self.instance.planned_requisites:
            least, most = REQUISITE_GAPS[requisite.kind]
            gap = self.period_of[requisite.after] - self.period_of[requisite.before]
            self.model.add(gap >= least)
            if most is not None:
                self.model.add(gap <= most)

    def _limited_loads(self, curriculum: Curriculum) -> list[cp_model.LinearExpr]:
        credits = [self.credits[course] for course in curriculum.courses]
        loads = []
        for period in self.periods:
            column = [self.placed[course, period] for course in curriculum.courses]
            load = cp_model.LinearExpr.weighted_sum(column, credits)
            limits = self.instance.limits_in(period)
            for amount, least, most, unit in (
                (load, limits.min_credits, limits.max_credits, self.scale),
                (cp_model.LinearExpr.sum(column), limits.min_courses, limits.max_courses, 1),
            ):
                if least is not None:
                    self.model.add(amount >= ceil(least * unit))
                if most is not None:
                    self.model.add(amount <= floor(most * unit))
            loads.append(load)
        return loads

    def _minimise_peak(self, loads: list[cp_model.LinearExpr]) -> None:
        peak = self.model.new_int_var(0, sum(self.credits.values()), "")
        for load in loads:
            self.model.add(load <= peak)
        self.model.minimize(peak)

    def _minimise_squares(self, loads: list[list[cp_model.LinearExpr]]) -> None:
        instance = self.instance
        squares = []
        for curriculum, row in zip(instance.planned_curricula, loads, strict=True):
            total = sum(self.credits[course] for course in curriculum.courses)
            mean = Fraction(total, self.scale * instance.periods)
            low, high = floor(mean) * self.scale, ceil(mean) * self.scale
            for load in row:
                distance = self.model.new_int_var(0, total, "")
                self.model.add(distance >= low - load)
                self.model.add(distance >= load - high)
                squares.append(self.model.new_int_var(0, total * total, ""))
                self.model.add_multiplication_equality(squares[-1], [distance, distance])
        penalty = sum(
            wish.weight * self.placed[wish.course, wish.period]
            for wish in instance.undesired
            if (wish.course, wish.period) in self.placed
        )
        self.model.minimize(instance.balance_weight * sum(squares) + self.unit * penalty)

    def in_credits(self, value: float) -> Number:
        """An objective value of the model in the user's units."""
        return plain(Fraction(round(value), self.unit))


def _refuse_other_rules(instance: Instance) -> None:
    """A rule that is not known to be modelled is refused, so that none is dropped unnoticed."""
    several = len(instance.curricula) > 1
    held = _MODELLED if several else _MODELLED | _HELD_UNDER_THE_PEAK
    names = [name for name in features_of(instance) if name not in held]
    if several and any(entry.limits.closed for entry in instance.period_limits):
        names.append("closed terms")
    if names:
        raise InputError(f"the textbook model does not have {', '.join(names)}")


def solve_textbook(
    instance: Instance, *, time_limit: float, seed: int, workers: int = 2
) -> TextbookResult:
    """Build and solve the model. The time limit covers both."""
    _refuse_other_rules(instance)
    started = perf_counter()
    textbook = TextbookModel(instance)
    history: list[tuple[float, Number]] = []

    class Recorder(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            history.append((perf_counter() - started, textbook.in_credits(self.objective_value)))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.0, time_limit - (perf_counter() - started))
    solver.parameters.num_workers = workers
    solver.parameters.random_seed = seed
    status = solver.status_name(solver.solve(textbook.model, Recorder())).lower()
    if status == "model_invalid":
        raise InputError(f"CP-SAT refused the textbook model: {solver.solution_info()}")
    found = status in ("optimal", "feasible")
    return TextbookResult(
        status=status,
        objective=textbook.in_credits(solver.objective_value) if found else None,
        bound=None if status == "infeasible" else textbook.in_credits(solver.best_objective_bound),
        assignment={c: solver.value(p) for c, p in textbook.period_of.items()} if found else None,
        seconds=perf_counter() - started,
        history=history,
    )


def main() -> None:
    """Solve one file and print the result as JSON."""
    from bacp_hybrid.formats.reading import read

    parser = argparse.ArgumentParser(description="Solve a file with the textbook CP-SAT model.")
    parser.add_argument("file")
    parser.add_argument("--time-limit", type=float, default=60.0)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=2)
    options = vars(parser.parse_args())
    try:
        result = solve_textbook(read(options.pop("file")), **options)
    except InputError as error:
        parser.exit(2, f"{error}\n")
    print(json.dumps(asdict(result)))


if __name__ == "__main__":
    main()
