"""The best peak for 0, 1, 2... moves from the official plan."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from threading import Event
from time import perf_counter

from bacp_hybrid.explain.rules import without_preferences
from bacp_hybrid.problem.errors import InputError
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
    time_limit: float,
    workers: int | None = None,
    seed: int = 0,
    stop: Event | None = None,
    on_step: Callable[[TradeoffStep], None] | None = None,
) -> tuple[TradeoffStep, ...]:
    """A step for each number of moves, from 0 to the fewest that reach the best peak.

    Steps with too few moves to mend an invalid official plan are infeasible; if no number of
    moves gives a plan there is only one step. `on_step` gets the steps as they are settled, from
    the most moves down. Steps that `stop` or the time limit cuts off are left out.
    """
    deadline = perf_counter() + time_limit
    if instance.official_plan is None:
        raise InputError("there is no official plan to move from")
    cap = len(instance.official_plan) if instance.max_moves is None else instance.max_moves
    # Preferences outrank moves in a solve, and would spend moves that the peak does not need.
    instance = without_preferences(instance)
    steps: list[TradeoffStep] = []
    seconds = time_limit / 2
    while True:
        capped = replace(instance, max_moves=cap) if steps else instance
        result = solve(
            capped, objective="max-load", time_limit=seconds, workers=workers, seed=seed, stop=stop
        )
        # A plan that needs fewer moves than allowed settles every cap in between,
        # and a cap that allows no plan settles all below it.
        fewest = cap if result.moves is None else result.moves
        if not steps:
            cap = fewest
        elif result.status == "infeasible":
            fewest = 0
        for moves in range(cap, fewest - 1, -1):
            steps.append(TradeoffStep(moves, result))
            if on_step is not None:
                on_step(steps[-1])
        cap, left = fewest - 1, deadline - perf_counter()
        if cap < 0 or left <= 0 or result.interrupted or steps[0].result.assignment is None:
            return tuple(reversed(steps))
        # Lower caps are easier, and some will be skipped, so this one gets a double share.
        seconds = left * 2 / (cap + 2)
