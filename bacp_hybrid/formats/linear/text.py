"""A linear model as CPLEX LP and as MPS."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from bacp_hybrid.domain.numbers import Exact, show
from bacp_hybrid.formats.linear.model import LinearModel

_WORDS_PER_LINE = 8
_NUMBER_WIDTH = 12
_ROW_TYPES = {"<=": "L", ">=": "G", "=": "E"}


def lp_text(model: LinearModel) -> str:
    """The model in CPLEX's LP format, which Gurobi, HiGHS and SCIP read too."""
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
    columns: dict[str, list[tuple[str, Exact]]] = defaultdict(list)
    for name, cost in model.costs.items():
        columns[name].append(("cost", cost))
    for index, row in enumerate(model.rows, 1):
        for name, coefficient in row.terms.items():
            columns[name].append((f"c{index}", coefficient))
    binaries = {name: columns.pop(name) for name in model.binaries}
    for name, entries in columns.items():
        # A cost such as a third would overrun its fixed field. In a larger unit it is whole.
        if len(show(cost := model.costs.get(name, 0))) > _NUMBER_WIDTH:
            entries[:] = [(row, value * cost.denominator) for row, value in entries]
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
