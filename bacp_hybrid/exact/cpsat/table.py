"""The choice of one pattern for a period."""

from collections.abc import Sequence

import numpy as np

from bacp_hybrid.exact.cpsat.placement import Placement
from bacp_hybrid.exact.cpsat.program import Linear
from bacp_hybrid.problem.compiled import Ints


class Table:
    """A Boolean for each row of `counts`. The true one says how many courses of each class the
    period holds."""

    def __init__(
        self, placement: Placement, period: int, classes: Sequence[Ints], counts: Ints
    ) -> None:
        placement.keep_time()
        program = self._program = placement.program
        hinted = [int((placement.hint[courses] == period).sum()) for courses in classes]
        self._hints = (counts == hinted).all(axis=1)
        self._rows = np.array([program.boolean(hint) for hint in self._hints.tolist()], np.int64)
        program.exactly_one(self._rows.tolist())
        self.counts = [self.column(taken) for taken in counts.T]
        for courses, count in zip(classes, self.counts, strict=True):
            program.require(placement.amount_in(period, courses).include(count, -1), 0, 0)

    def column(self, values: Ints) -> Linear:
        """The chosen row's value. With a Boolean for each distinct one, a value that is ruled out
        strikes all its rows at once, and what is learned of it holds for them all."""
        distinct = sorted(set(values.tolist()))
        if len(distinct) <= 1:
            return Linear(constant=sum(distinct))
        flags = []
        for value in distinct:
            rows = values == value
            flags.append(self._program.boolean(bool(self._hints[rows].any())))
            self._program.exactly_one([*self._rows[rows].tolist(), ~flags[-1]])
        self._program.exactly_one(flags)
        return Linear(flags, distinct)
