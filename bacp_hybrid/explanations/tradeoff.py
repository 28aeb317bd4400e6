"""The best peak for 0, 1, 2... moves from the official plan."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from threading import Event
from time import perf_counter

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.explanations.variants import without_preferences
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Result
from bacp_hybrid.solving import solve


@dataclass(frozen=True)
class TradeoffStep:
    """The lowest peak with at most `moves` courses moved."""

    moves: int
    result: Result


def tradeoff(
    instance: Instance,
    *,
    time_limit: float = 60.0,
    workers: int | None = None,
    seed: int = 0,
    stop: Event | None = None,
    on_step: Callable[[TradeoffStep], None] | None = None,
) -> tuple[TradeoffStep, ...]:
    """A step for each number of moves, from 0 to the fewest that reach the best peak.

    Steps with too few moves to mend an invalid official plan are infeasible. If no plan is found
    at all there is only one step. Steps that `stop` or the time limit cuts off are left out.
    """
    deadline = perf_counter() + time_limit
    if instance.official_plan is None:
        raise InputError("there is no official plan to move from")
    every_move = len(instance.official_plan) if instance.max_moves is None else instance.max_moves
    # Preferences outrank moves in a solve, and would spend moves that the peak does not need.
    instance = without_preferences(instance)
    search = partial(solve, objective="max-load", workers=workers, seed=seed, stop=stop)
    best = search(instance, time_limit=time_limit / 2)
    last = every_move if best.moves is None else best.moves
    settled = {last: best}
    steps: list[TradeoffStep] = []
    interrupted = best.interrupted
    for moves in range(last if best.assignment is None else 0, last + 1):
        while moves not in settled and not interrupted and (left := deadline - perf_counter()) > 0:
            # Halfway to the next settled step, so that one solve may settle several.
            cap = (moves + min(known for known in settled if known > moves)) // 2
            result = search(
                replace(instance, max_moves=cap),
                time_limit=left * 2 / (last - moves + 1),  # a double share, as some are skipped
                start=steps[-1].result.assignment if steps else None,
            )
            settled |= dict.fromkeys(range(_lowest_cap_settled(result, cap), cap + 1), result)
            interrupted = result.interrupted
        if moves in settled:
            steps.append(TradeoffStep(moves, settled[moves]))
            if on_step is not None:
                on_step(steps[-1])
    return tuple(steps)


def _lowest_cap_settled(result: Result, cap: int) -> int:
    """A bound holds under every lower cap, and a plan under every cap that its moves fit."""
    if result.status == "infeasible":
        return 0
    return cap if result.moves is None else result.moves
