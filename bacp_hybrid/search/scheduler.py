"""Shares the cores between jobs that improve the plan and jobs that raise the bound."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from threading import Condition

from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.supervisor import run_together

# The bounding jobs' share of the cores grows from the first to the second as the plan stalls.
LEAST_PROVING_SHARE, MOST_PROVING_SHARE = 0.5, 0.8
PATIENCE_SECONDS = 3.0
IDLE_SECONDS = 0.02


@dataclass(eq=False)
class Job:
    """Work done in steps, by one thread at a time. Time is dealt in proportion to `weight`,
    which is 0 while the job has nothing to do."""

    step: Callable[[], None]
    weight: Callable[[], float]
    proves: bool = False
    running: bool = False
    charge: float = 0.0


class Scheduler:
    def __init__(self, incumbent: Incumbent, jobs: Sequence[Job]) -> None:
        self._incumbent, self._jobs = incumbent, jobs
        self._changed = Condition()
        self._began = self._settled_at = time.perf_counter()
        self._owed = 0.0  # core-seconds due to the bounding jobs
        self._busy = {True: 0, False: 0}
        self._level = {True: 0.0, False: 0.0}

    def run(self, workers: int) -> None:
        run_together([self._work] * workers, self._incumbent.budget)

    def _work(self) -> None:
        while not self._incumbent.budget.spent:
            with self._changed:
                job, weight = self._next_job()
                if job is None:
                    self._changed.wait(IDLE_SECONDS)
                    continue
                job.running = True
                self._busy[job.proves] += 1
            began = time.perf_counter()
            job.step()
            with self._changed:
                self._update_time_owed()
                job.running = False
                job.charge += (time.perf_counter() - began) / weight
                self._busy[job.proves] -= 1
                self._changed.notify_all()

    def _next_job(self) -> tuple[Job | None, float]:
        self._update_time_owed()
        proving = not self._incumbent.dropped_bound_by
        idle = (job for job in self._jobs if not job.running and (proving or not job.proves))
        weights = {job: weight for job in idle if (weight := job.weight())}
        if not weights:
            return None, 0.0
        # A core that one side already holds counts as half a second taken.
        prove = self._owed + (self._busy[False] - self._busy[True]) / 2 > 0
        job = min(weights, key=lambda each: (each.proves != prove, each.charge))
        # A job that has waited does not get to make up for all of its idle time at once.
        job.charge = self._level[job.proves] = max(job.charge, self._level[job.proves])
        return job, weights[job]

    def _update_time_owed(self) -> None:
        now = time.perf_counter()
        stalled = now - max(self._incumbent.improved_at, self._began)
        share = LEAST_PROVING_SHARE + (MOST_PROVING_SHARE - LEAST_PROVING_SHARE) * (
            stalled / (stalled + PATIENCE_SECONDS)
        )
        due = share * sum(self._busy.values()) - self._busy[True]
        limit = 1 + (now - self._began) / 4
        self._owed = min(max(self._owed + due * (now - self._settled_at), -limit), limit)
        self._settled_at = now
