import sys

import numpy as np
import pytest

from bacp_hybrid import Course, Curriculum, Instance
from bacp_hybrid.problem.compiled import compile_problem
from bacp_hybrid.search import scheduler
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.incumbent import Incumbent
from bacp_hybrid.search.scheduler import Job, Scheduler


def two_parts():
    instance = Instance(
        courses=[Course(name, 2) for name in "abcd"],
        periods=2,
        curricula=[Curriculum("first", "ab"), Curriculum("second", "cd")],
    )
    return Incumbent(compile_problem(instance, "squared"), 0, Budget(600))


def test_the_incumbent_keeps_the_better_plan_of_each_part():
    incumbent = two_parts()
    incumbent.offer(np.array([0, 1, 0, 0]), "ants")
    assert incumbent.score == 8 and not incumbent.budget.spent
    incumbent.offer(np.array([0, 0, 1, 0]), "ants")
    assert incumbent.plan.tolist() == [0, 1, 1, 0]
    assert incumbent.proven and incumbent.budget.spent


@pytest.mark.parametrize(
    ("lowered", "raised", "bound", "share"),
    [
        (1000, 1000, 0, scheduler.LEAST_SHARE),  # a brisk plan comes first, whatever the bound does
        (0, 400, 800_000, scheduler.MOST_SHARE),
        (30, 60, 950_000, 0.56),  # far off, so only what it earns
        (0, 1, 800_000, scheduler.LEAST_SHARE),  # too slow to matter
        (1, 0, 800_000, scheduler.LEAST_SHARE),
        (1, 0, 990_000, scheduler.CLOSE_SHARE),
        (0, 0, 0, scheduler.LEAST_SHARE),
        (0, 0, 950_000, scheduler.LEAST_SHARE),
        (0, 0, 990_000, scheduler.MOST_SHARE),
    ],
)
def test_time_goes_to_the_side_that_is_closing_the_gap(monkeypatch, lowered, raised, bound, share):
    incumbent, clock, turns = two_parts(), [0.0], []
    monkeypatch.setattr(type(incumbent.problem), "small", False)
    incumbent.score, incumbent.bound = 1_000_000, bound
    incumbent.advice = 0.0 * incumbent.problem.allowed
    monkeypatch.setattr(scheduler, "time", type("Clock", (), {"perf_counter": lambda: clock[0]}))

    def job(proves):
        def step():
            clock[0] += 0.1
            turns.append(proves)
            incumbent.bound += raised * proves
            incumbent.score -= lowered * (not proves)
            if len(turns) == 300:
                incumbent.budget.end()

        return Job(step, lambda: 1.0, proves)

    interval = sys.getswitchinterval()
    Scheduler(incumbent, [job(True), job(False)]).run(1)
    assert sum(turns[-200:]) / 200 == pytest.approx(share, abs=0.02)
    assert sys.getswitchinterval() == pytest.approx(interval, abs=2e-6)
