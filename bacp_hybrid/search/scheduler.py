"""Shares the cores between jobs that improve the plan and jobs that raise the bound."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from threading import Condition

from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.supervisor import brisk_threads, run_together

# The bounding jobs' share of the cores: the least, with neither side gaining, and the most.
LEAST_SHARE, EVEN_SHARE, MOST_SHARE = 0.08, 0.4, 0.75
CLOSE_SHARE = 0.55  # their least once the gap is narrow
GRACE_SECONDS = 2.0  # after this, a bound that is far off must be rising to get more than the least
RECENT = 0.5  # of the time so far
# While the plan gains this much of its score, with this gap or more, it comes first.
BRISK_GAIN, WIDE_GAP = 0.01, 0.1
# Searches close a gap a few units at a time, so one above both of these is far off.
NARROW_GAP, MOST_TO_CLOSE, SLOW_RISE = 0.03, 60, 0.005
IDLE_SECONDS, STEP_SECONDS = 0.02, 0.1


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
        self._history: deque[tuple[float, int, int]] = deque()  # time, score and bound
        self._owed = 0.0  # core-seconds due to the bounding jobs
        self._busy = {True: 0, False: 0}
        self._level = {True: 0.0, False: 0.0}

    def run(self, workers: int) -> None:
        with brisk_threads():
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
        # A core that one side already holds counts as a step taken.
        prove = self._owed + (self._busy[False] - self._busy[True]) * STEP_SECONDS > 0
        job = min(weights, key=lambda each: (each.proves != prove, each.charge))
        # A job that has waited does not get to make up for all of its idle time at once.
        job.charge = self._level[job.proves] = max(job.charge, self._level[job.proves])
        return job, weights[job]

    def _update_time_owed(self) -> None:
        now = time.perf_counter()
        due = self._proving_share(now) * sum(self._busy.values()) - self._busy[True]
        limit = 0.2 + (now - self._began) / 4
        self._owed = min(max(self._owed + due * (now - self._settled_at), -limit), limit)
        self._settled_at = now

    def _proving_share(self, now: float) -> float:
        """Time goes to the side that has lately closed more of the gap."""
        score, bound, history = self._incumbent.score, self._incumbent.bound, self._history
        if score is None:
            return LEAST_SHARE if now - self._began < 1 else EVEN_SHARE
        if not history or history[-1][1:] != (score, bound):
            history.append((now, score, bound))
        while len(history) > 1 and history[1][0] <= now - RECENT * (now - self._began):
            history.popleft()
        lowered, raised = history[0][1] - score, max(bound - history[0][2], 0)
        if lowered > BRISK_GAIN * score and score - bound > WIDE_GAP * score:
            return LEAST_SHARE
        problem = self._incumbent.problem
        # Elsewhere, a search that raises no bound for long may still end in a proof.
        priced = self._incumbent.advice is not None  # the first master often lifts it at a stroke
        far = 2 * bound < score or (
            priced and score - bound > max(NARROW_GAP * score, MOST_TO_CLOSE)
        )
        hopeless = problem.separable and not problem.small and (far or problem.huge)
        if hopeless and now - self._began > GRACE_SECONDS:
            if raised <= SLOW_RISE * (score - bound):
                return LEAST_SHARE
            least = LEAST_SHARE
        elif not lowered + raised:
            return MOST_SHARE if problem.small or score - bound <= WIDE_GAP * score else EVEN_SHARE
        else:
            least = CLOSE_SHARE if score - bound <= WIDE_GAP * score else 1 - MOST_SHARE
        return least + (MOST_SHARE - least) * raised / (lowered + raised)
