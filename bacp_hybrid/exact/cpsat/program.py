"""A thin layer over CP-SAT's model: variables are indices, and each is born with its hint."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from ortools.sat.python import cp_model_helper

UNBOUNDED = 2**60


@dataclass
class Linear:
    """constant + Σ coefficient × variable."""

    variables: list[int] = field(default_factory=list)
    coefficients: list[int] = field(default_factory=list)
    constant: int = 0

    def include(self, other: "Linear", factor: int = 1) -> "Linear":
        self.variables += other.variables
        self.coefficients += [factor * coefficient for coefficient in other.coefficients]
        self.constant += factor * other.constant
        return self


def total(variables: Iterable[int]) -> Linear:
    listed = list(variables)
    return Linear(listed, [1] * len(listed))


class Program:
    """Writes straight to the model's proto, which is several times faster than expressions,
    and spares importing `cp_model`, whose pandas takes longer than most solves.

    CP-SAT starts from a hint only if it covers every variable, so none can be made without one.
    """

    def __init__(self) -> None:
        self.proto = cp_model_helper.CpModelProto()
        self.hints: list[int] = []
        self.objective = Linear()

    def variable(self, least: int, most: int, hint: int) -> int:
        self.proto.variables.add().domain.extend((least, most))
        self.hints.append(min(max(hint, least), most))
        return len(self.hints) - 1

    def boolean(self, hint: bool) -> int:
        return self.variable(0, 1, int(hint))

    def hinted_value(self, expression: Linear) -> int:
        terms = zip(expression.variables, expression.coefficients, strict=True)
        return expression.constant + sum(self.hints[v] * factor for v, factor in terms)

    def named(self, expression: Linear, least: int, most: int) -> int:
        """A variable that equals the expression, which is thereby held to least..most."""
        variable = self.variable(least, max(least, most), self.hinted_value(expression))
        self.require(Linear([variable], [-1]).include(expression), 0, 0)
        if most < least:
            self.require(Linear(), 1, 1)
        return variable

    def require(self, expression: Linear, least: int = -UNBOUNDED, most: int = UNBOUNDED) -> None:
        if least > most:
            expression, least, most = Linear(), 1, 1
        linear = self.proto.constraints.add().linear
        linear.vars.extend(expression.variables)
        linear.coeffs.extend(expression.coefficients)
        linear.domain.extend((least - expression.constant, most - expression.constant))

    def exactly_one(self, booleans: Sequence[int]) -> None:
        self.proto.constraints.add().exactly_one.literals.extend(booleans)

    def at_most_one(self, booleans: Sequence[int]) -> None:
        self.proto.constraints.add().at_most_one.literals.extend(booleans)

    def square(self, variable: int, most: int) -> int:
        """A variable that equals the square of one whose size is at most `most`."""
        result = self.variable(0, most * most, self.hints[variable] ** 2)
        product = self.proto.constraints.add().int_prod
        for index, make in ((result, lambda: product.target), *[(variable, product.exprs.add)] * 2):
            part = make()
            part.vars.append(index)
            part.coeffs.append(1)
        return result

    def minimise(self, expression: Linear, least: int, most: int) -> None:
        """Seek the expression's lowest value from `least` to `most`. CP-SAT's offset is a
        float, so the constant stays here."""
        self.objective = expression
        objective = self.proto.objective
        objective.vars.extend(expression.variables)
        objective.coeffs.extend(expression.coefficients)
        if least <= most and expression.variables:
            objective.domain.extend((least - expression.constant, most - expression.constant))
        else:
            self.require(expression, least, most)

    def use_hints(self) -> None:
        self.proto.solution_hint.vars.extend(range(len(self.hints)))
        self.proto.solution_hint.values.extend(self.hints)
