"""Plans independent curricula side by side, under one time limit."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf
from threading import Event, Lock
from time import perf_counter, thread_time
from typing import Any

from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Milestone, Result
from bacp_hybrid.problem.separation import combined, plans_within, separated
from bacp_hybrid.rules.sharing import AnyAssignment, by_copy
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.supervisor import run_together, supervise

_LEAST_SECONDS = 0.5  # in less, a curriculum's turn is mostly overhead
_REST_PER_SECOND_OF_REPORTING = 20


def plan_separately(
    planner: Callable[..., Result],
    blank: Result,
    instance: Instance,
    *,
    time_limit: float,
    gap: float = 0.0,
    start: AnyAssignment | None = None,
    on_progress: Callable[[Result], None] | None = None,
    stop: Event | None = None,
) -> Result:
    """Call `planner`, which is like `solve`, on each curriculum. `blank` has the settings."""
    run = _Run(planner, instance, blank, Budget(time_limit), on_progress)
    starts = {} if start is None else plans_within(instance, by_copy(instance, start))
    interrupted = supervise(partial(run.plan_all, gap, starts), run.budget, stop)
    return run.close(interrupted)


class _Run:
    def __init__(
        self,
        planner: Callable[..., Result],
        instance: Instance,
        blank: Result,
        budget: Budget,
        on_progress: Callable[[Result], None] | None,
    ) -> None:
        self._planner, self._instance, self._workers = planner, instance, blank.workers
        self.budget, self._on_progress, self._began = budget, on_progress, perf_counter()
        self._parts = separated(instance)
        self._results = {name: _as_it_stands(part, blank) for name, part in self._parts.items()}
        self._lock, self._halt = Lock(), Event()
        self._history: list[Milestone] = []
        self._next_report = 0.0

    def plan_all(self, gap: float, starts: dict[str, dict[str, int]]) -> None:
        """First any plan for each, since the whole has none until then. After that, those that run
        out of their share of the time go again while the others have left them a larger one."""
        with self.budget.interrupting(self._halt.set):
            self._round(
                [n for n, r in self._results.items() if r.assignment is None], starts, gap=1
            )
            shares = {name: 0.0 for name, result in self._results.items() if not is_settled(result)}
            while names := [n for n, share in shares.items() if share < self._share(len(shares))]:
                shares = self._round(names, starts, gap=gap)
                starts = {name: self._results[name].assignment or {} for name in shares}

    def _share(self, waiting: int) -> float:
        left = 0 if self.budget.spent else self.budget.left
        return min(left, max(_LEAST_SECONDS, left * self._workers / waiting))

    def _round(
        self, names: list[str], starts: dict[str, dict[str, int]], **options: Any
    ) -> dict[str, float]:
        """Give each curriculum a turn. Returns the seconds given to those that needed more."""
        waiting, unfinished = deque(names), {}

        def work() -> None:
            while seconds := self._share(max(1, len(waiting))):
                try:
                    name = waiting.popleft()
                except IndexError:
                    return
                before = self._results[name]
                result = self._planner(
                    self._parts[name],
                    time_limit=seconds,
                    workers=max(1, self._workers // len(names)),
                    start=starts.get(name) or None,
                    on_progress=partial(self._take, name, before),
                    stop=self._halt,
                    **options,
                )
                self._take(name, before, result)
                if not is_settled(result) and result.seconds > seconds / 2:
                    unfinished[name] = seconds

        run_together([work] * max(1, min(self._workers, len(names))), self.budget)
        return unfinished

    def _take(self, name: str, before: Result, result: Result) -> None:
        """Scores under other assumptions do not compare, so there the later result stands."""
        with self._lock:
            comparable = result.assumed == before.assumed or result.status == "unknown"
            if not comparable or _merit(result) <= _merit(before):
                self._results[name] = replace(result, interrupted=False, history=())
            if self._on_progress and perf_counter() >= self._next_report:
                began = thread_time()
                self._on_progress(self._whole())
                rest = _REST_PER_SECOND_OF_REPORTING * (thread_time() - began)
                self._next_report = perf_counter() + rest

    def _whole(self) -> Result:
        whole, seconds = combined(self._instance, self._results), perf_counter() - self._began
        now = Milestone(seconds, whole.objective, whole.lower_bound)
        if not self._history or replace(self._history[-1], seconds=seconds) != now:
            self._history.append(now)
        found = (m.seconds for m in self._history if m.objective == whole.objective is not None)
        return replace(
            whole,
            seconds=seconds,
            workers=self._workers,
            history=tuple(self._history),
            time_to_best=next(found, None),
            time_to_proof=seconds if whole.status in ("optimal", "infeasible") else None,
        )

    def close(self, interrupted: bool) -> Result:
        with self._lock:
            self._on_progress = None
            return replace(self._whole(), interrupted=interrupted)


def _as_it_stands(instance: Instance, blank: Result) -> Result:
    """Until its turn, a curriculum keeps its official plan, if that is valid."""
    plan = instance.official_plan
    if plan and (verdict := check(instance, plan, objective=blank.objective_name)).valid:
        kept = replace(blank, status="feasible", found_by="official", moves=0)
        return replace(kept, assignment=plan, objective=verdict.objective)
    return blank


def is_settled(result: Result) -> bool:
    """Whether nothing is left to prove, the fewest moves included."""
    fewest = result.moves is None or result.moves_proven
    return result.status == "infeasible" or (result.status == "optimal" and fewest)


def _merit(result: Result) -> tuple[float, ...]:
    score = inf if result.objective is None else result.objective
    bound = inf if result.status == "infeasible" else result.lower_bound or 0
    return score, -bound, result.moves or 0, not result.moves_proven
