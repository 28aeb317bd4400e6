"""Decides which parts to prove, and keeps only those that the verifier accepts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from bacp_hybrid.bounds import packing
from bacp_hybrid.bounds.arithmetic import peak_bounds
from bacp_hybrid.bounds.partition import PartitionBound
from bacp_hybrid.bounds.windows import narrowed
from bacp_hybrid.certifying.leftovers import floor_part
from bacp_hybrid.certifying.pieces import (
    LOG,
    MOST_IN_A_CLUSTER,
    Piece,
    Stored,
    clusters,
    cut_out,
    independent_pieces,
    text,
)
from bacp_hybrid.problem.compiled import Plan, Problem
from bacp_hybrid.problem.scoring import score, tally
from bacp_hybrid.proofs.verifier.document import Reader, Refusal
from bacp_hybrid.proofs.verifier.verifying import Verifier
from bacp_hybrid.search.budget import Budget

WORK_FOR_A_PARTITION, PARTITION_STEPS = 3_000_000, 5_000
WORK_PER_SECOND = 10_000_000  # about; the search's own prices may be too slow to verify
MOST_TRIED_ALONE = 20
SHARE_BEFORE_CUTTING = 0.4
LEAST_SHARE = 0.3  # of the time left, for a small component


class Builder:
    """`parts` is a verified proof at every moment. `problem` has its least penalties removed, and
    for a proof that there is no plan, the goal "peak"."""

    def __init__(
        self, problem: Problem, verifier: Verifier, plan: Plan | None, budget: Budget
    ) -> None:
        self.verifier, self._plan, self._budget = verifier, plan, budget
        held = narrowed(problem)
        self._has_windows = held is not None
        self._problem = replace(problem, allowed=held.allowed) if held else problem
        self._floors = np.zeros(len(problem.curricula), np.int64)
        self._floor_parts: list[Stored] = []
        self._best: dict[Piece | None, Stored] = {}
        self._clusters: dict[Piece, list[Piece]] = {}
        self.better_plan: Plan | None = None

    @property
    def parts(self) -> list[Stored]:
        """Of a component that was cut into clusters, whichever of the two gives more."""
        best, floors = dict(self._best), list(self._floor_parts)
        for piece, own in list(self._clusters.items()):
            for loser in [piece] if self._sum(own) > self._alone(piece) else own:
                best.pop(loser, None)
        return [*floors, *best.values()]

    def prove_no_plan(self) -> None:
        self._refute(int(self._problem.credits.sum()) + 1, self._budget)

    def prove_peak(self, target: int, arithmetic: int) -> None:
        """No plan keeps every load below `target`; failing that, below as much as can be shown."""
        low, step, budget = min(arithmetic, target), self._problem.step, self._budget
        self._refute(low, budget.portion(budget.left * (1 if low == target else 0.2)))
        share = 1 if target - low <= step else 0.6
        if low < target and not self._refute(target, budget.portion(budget.left * share)):
            while (low := low + step) < target and self._refute(low, budget):
                step *= 2

    def prove_sum(self, target: int, known: Sequence[Stored]) -> None:
        """Raise the parts until they reach the target. `known` are parts that may hold."""
        if not self._has_windows or target <= 0:
            return
        pieces = independent_pieces(self._problem)
        self._prove_floors(known)
        named = {text(piece.courses): piece for piece in pieces}
        for part in known:
            if (piece := named.get(part["courses"])) and part["bound"] > self._alone(piece):
                self._accept(part, piece, int(WORK_PER_SECOND * self._budget.left / 4))
        self._raise_each(pieces, target, self._budget)

    def _raise_each(self, pieces: list[Piece], target: int, budget: Budget) -> None:
        """Until their sum is the target. None can pass what it costs in the plan. One that used
        its share of the time goes again if the others have left it a larger one."""
        aims = {piece: self._aim(piece, target) for piece in pieces}
        had = dict.fromkeys(pieces, 0.0)
        while waiting := [p for p in had if aims[p] > self._sum([p])]:
            size = sum(piece.problem.size for piece in waiting)
            for piece in waiting:
                if (missing := target - self._sum(pieces)) <= 0 or budget.spent:
                    return
                share = max(piece.problem.size / size, min(LEAST_SHARE, 2 / len(waiting)))
                size, seconds = size - piece.problem.size, budget.left * share
                if seconds > had.pop(piece):
                    own = budget.portion(seconds)
                    self._raise_component(
                        piece, min(aims[piece], self._sum([piece]) + missing), own
                    )
                    if own.left < seconds / 2:
                        had[piece] = seconds
            had = {piece: had[piece] for piece in waiting if piece in had}

    def _raise_component(self, piece: Piece, target: int, budget: Budget) -> None:
        if len(piece.curricula) > MOST_IN_A_CLUSTER:
            brief = budget.portion(budget.left * SHARE_BEFORE_CUTTING)
            self._raise(piece, target, brief, trees=False)
            if self._alone(piece) < target:
                own = self._clusters.setdefault(piece, clusters(self._problem, piece))
                self._raise_each(own, target, budget)
        self._raise(piece, target, budget)

    def _aim(self, piece: Piece, target: int) -> int:
        cost = None if self._plan is None else score(piece.problem, self._plan[piece.courses])
        return target if cost is None else cost

    def _sum(self, pieces: list[Piece]) -> int:
        return sum(max(self._alone(p), self._sum(self._clusters.get(p, []))) for p in pieces)

    def _alone(self, piece: Piece) -> int:
        own = self._best[piece]["bound"] if piece in self._best else 0
        return max(int(own), int(self._floors[piece.curricula].sum()))

    def _accept(self, part: Stored, piece: Piece | None, most_work: int | None = None) -> bool:
        """Have the verifier confirm the part, and keep it in place of the piece's last."""
        if self.verifier.model.objective is None:  # nothing has a cost, so no plan costs 1
            part = part | {"bound": 1}
        self.verifier.work.allow(most_work)
        try:
            self.verifier.confirm(Reader().part(part))
        except Refusal as refusal:
            LOG.debug("a part was refused: %s", refusal)
            return False
        if piece and len(piece.curricula) == 1 and not len(piece.charged):
            self._floors[piece.curricula] = part["bound"]
            self._floor_parts.append(part)
        else:
            self._best[piece] = part
        return True

    def _prove_floors(self, known: Sequence[Stored]) -> None:
        """What each curriculum costs alone: by a partition, or where that is slow, by prices."""
        problem, budget = self._problem, self._budget
        partition = PartitionBound(problem)
        partition.refine(PARTITION_STEPS * len(self._floors), self._plan, lambda: budget.spent)
        floors, hard = partition.floors, []
        for part in (part for part in known if not part["courses"]):
            np.maximum.at(floors, int(part["curricula"]), part["bound"])
        for k, floor in enumerate(floors.tolist()):
            if floor and not budget.spent:
                piece = cut_out(problem, [k])
                if not self._accept(floor_part(problem, k, floor), piece, WORK_FOR_A_PARTITION):
                    hard.append((piece, floor))
        for number, (piece, floor) in enumerate(hard if len(floors) > 1 else ()):
            self._raise(piece, floor, budget.portion(budget.left / (len(hard) - number + 1)))

    def _raise(self, piece: Piece, target: int, budget: Budget, *, trees: bool = True) -> None:
        reached = self._sum([piece])
        for part in (
            self._attempts(piece, target, budget, reached, trees) if reached < target else ()
        ):
            if part["bound"] > self._alone(piece):
                self._accept(part, piece)
            if self._alone(piece) >= target:
                return

    def _refute(self, bound: int, budget: Budget) -> bool:
        """Show that no plan keeps every load below the bound, by the simplest means."""
        problem = self._problem
        nothing = Piece(problem, *[np.arange(0)] * 3)
        leaves = _arithmetic_leaves(problem) if self._has_windows else ["empty"]
        if any(self._accept(nothing.part(bound, [leaf]), None) for leaf in leaves):
            return True
        for piece, sharing in self._suspects(bound):
            if budget.spent or self.better_plan is not None:
                break
            if len(piece.curricula) == 1:
                partition = PartitionBound(piece.problem)
                partition.refine(PARTITION_STEPS)
                part = floor_part(problem, int(piece.curricula[0]), bound)
                reaches = partition.bound is None or partition.bound >= bound
                if reaches and self._accept(part, None, WORK_FOR_A_PARTITION):
                    return True
            attempts = self._attempts(piece, bound, budget.portion(budget.left / sharing))
            if any(self._accept(part, None) for part in attempts):
                return True
        return False

    def _suspects(self, bound: int) -> Iterator[tuple[Piece, int]]:
        """The pieces that may not fit under the cap, each with the number that share the time."""
        problem, plan = self._problem, self._plan
        peaks = problem.totals + bound if plan is None else tally(problem, plan)[0].max(axis=1)
        alone = np.argsort(-problem.totals).tolist() if len(peaks) > 1 else []
        alone = [k for k in alone if peaks[k] >= bound][:MOST_TRIED_ALONE]
        yield from ((cut_out(problem, [k]), 2 * len(alone)) for k in alone)
        pieces = independent_pieces(problem)
        pieces = [p for p in pieces if plan is None or (peaks[p.curricula] >= bound).any()]
        yield from ((piece, len(pieces) - number) for number, piece in enumerate(pieces))

    def _attempts(
        self, piece: Piece, target: int, budget: Budget, reached: int = 0, trees: bool = True
    ) -> Iterator[Stored]:
        from bacp_hybrid.certifying.attempts import attempts  # which loads OR-Tools

        def note(own: Plan) -> None:
            """A plan of the piece may make a better plan of the whole."""
            old = self._plan if self.better_plan is None else self.better_plan
            whole = np.zeros(self._problem.size, np.int64) if old is None else old.copy()
            whole[piece.courses] = own
            before, after = (None if p is None else score(self._problem, p) for p in (old, whole))
            if after is not None and (before is None or after < before):
                self.better_plan = whole

        plan = None if self._plan is None else self._plan[piece.courses]
        floors = self._floors[piece.curricula]
        return attempts(piece, target, reached, floors, plan, budget, note if trees else None)


def _arithmetic_leaves(problem: Problem) -> Iterator[str]:
    """Counting arguments that may close the first case, the likeliest first."""
    peaks = sorted(peak_bounds(problem).values(), key=lambda peak: -peak.load)
    for peak in peaks[:3]:
        span, size = peak.span, peak.size
        if peak.argument == "pigeonhole":
            size = (size - 1) * int(problem.measured[span.periods].sum()) + 1
        yield f"{peak.argument} {span.curriculum} {span.first} {span.last} {size}"
    for curriculum in range(len(problem.curricula)):
        for span, limit in packing.strained_spans(problem, curriculum):
            if packing.limit_overrun(problem, span, limit):
                where = f"{curriculum} {span.first} {span.last}"
                maximum = {
                    "max_load": f"blocks {where} 1",
                    "max_count": f"pigeonhole {where} {problem.size}",
                }
                yield maximum.get(limit, f"minimum {where}")
                return
