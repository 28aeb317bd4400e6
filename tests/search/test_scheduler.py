import numpy as np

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


def test_bounding_gets_more_time_as_the_plan_stalls(monkeypatch):
    incumbent, clock, turns = two_parts(), [0.0], []
    monkeypatch.setattr(scheduler, "time", type("Clock", (), {"perf_counter": lambda: clock[0]}))

    def job(proves):
        def step():
            clock[0] += 0.1
            turns.append(proves)
            if len(turns) <= 100:
                incumbent.improved_at = clock[0]
            if len(turns) == 600:
                incumbent.budget.end()

        return Job(step, lambda: 1.0, proves)

    Scheduler(incumbent, [job(True), job(False)]).run(1)
    assert 48 <= sum(turns[:100]) <= 52
    assert 75 <= sum(turns[-100:]) <= 80
