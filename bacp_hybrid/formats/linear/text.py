"""A linear model as CPLEX LP and as MPS."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from bacp_hybrid.domain.numbers import Exact, show
from bacp_hybrid.formats.linear.model import LinearModel, Row

_WORDS_PER_LINE = 8
_NUMBER_WIDTH = 12
_LARGE, _ROW_DIVISOR = 10**6, 10**4
_ROW_TYPES = {"<=": "L", ">=": "G", "=": "E"}


def _rescaled(model: LinearModel) -> LinearModel:
    """The same model in numbers that print exactly, and that other solvers' presolve survives.

    Only continuous variables have fractional costs. In a larger unit, a cost of a third is whole.
    """
    units = {
        name: cost.denominator
        for name, cost in model.costs.items()
        if cost.denominator > _LARGE or len(show(cost)) > _NUMBER_WIDTH
    }
    rows = list(model.rows)
    for index, (terms, sense, bound) in enumerate(rows):
        if unit := max((units[name] for name in units.keys() & terms.keys()), default=0):
            factor = Fraction(1, _ROW_DIVISOR if unit > _LARGE else 1)
            scaled = {name: value * units.get(name, 1) * factor for name, value in terms.items()}
            rows[index] = Row(dict(scaled), sense, bound * factor)
    costs = {name: cost * units.get(name, 1) for name, cost in model.costs.items()}
    return replace(model, costs=costs, rows=rows)


def lp_text(model: LinearModel) -> str:
    """The model in CPLEX's LP format, which Gurobi, HiGHS and SCIP read too."""
    model = _rescaled(model)
    lines = [f"\\ {comment}" for comment in model.comments]
    lines += ["Minimize", f" cost: {_sum(model.costs)}", "Subject To"]
    lines += (
        f" c{index}: {_sum(row.terms)} {row.sense} {show(row.bound)}"
        for index, row in enumerate(model.rows, 1)
    )
    lines += ["Binaries", f" {_wrapped(model.binaries)}", "End"]
    return "\n".join(lines) + "\n"


def _sum(terms: Mapping[str, Exact]) -> str:
    signed = (("-", -v, name) if v < 0 else ("+", v, name) for name, v in terms.items())
    return _wrapped([f"{sign} {show(size)} {name}" for sign, size, name in signed])


def _wrapped(words: list[str]) -> str:
    starts = range(0, len(words), _WORDS_PER_LINE)
    return "\n   ".join(" ".join(words[start : start + _WORDS_PER_LINE]) for start in starts)


def mps_text(model: LinearModel) -> str:
    """The model in free MPS. It is fixed MPS too while names fit 8 characters, and numbers 12."""
    model = _rescaled(model)
    columns: dict[str, list[tuple[str, Exact]]] = defaultdict(list)
    for name, cost in model.costs.items():
        columns[name].append(("cost", cost))
    for index, row in enumerate(model.rows, 1):
        for name, coefficient in row.terms.items():
            columns[name].append((f"c{index}", coefficient))
    binaries = {name: columns.pop(name) for name in model.binaries}
    numbered = list(enumerate(model.rows, 1))
    lines = [
        *(f"* {comment}" for comment in model.comments),
        "NAME          BACP",
        "ROWS",
        " N  cost",
        *(f" {_ROW_TYPES[row.sense]}  c{index}" for index, row in numbered),
        "COLUMNS",
        "    MARKER    'MARKER'                 'INTORG'",
        *_cards(binaries.items()),
        "    MARKER    'MARKER'                 'INTEND'",
        *_cards(columns.items()),
        "RHS",
        *_cards([("RHS", [(f"c{index}", row.bound) for index, row in numbered if row.bound])]),
        "BOUNDS",
        *(f" UP BND       {name:<8}  1" for name in binaries),
        "ENDATA",
    ]
    return "\n".join(lines) + "\n"


def _cards(columns: Iterable[tuple[str, list[tuple[str, Exact]]]]) -> Iterator[str]:
    for name, entries in columns:
        for row, value in entries:
            yield f"    {name:<8}  {row:<8}  {show(value)}"
