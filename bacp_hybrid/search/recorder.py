"""Turns what the search has reached into checked results."""

import time
from collections.abc import Callable
from dataclasses import replace
from threading import RLock
from typing import Any

from bacp_hybrid.bounds.arithmetic import Analysis
from bacp_hybrid.domain.numbers import Number, show
from bacp_hybrid.problem.checker import Verdict, check
from bacp_hybrid.problem.compiled import Plan, to_assignment
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Certificate, Milestone, Result, Status
from bacp_hybrid.problem.scoring import score
from bacp_hybrid.rules.sharing import by_curriculum
from bacp_hybrid.search.incumbent import INFEASIBLE, Incumbent

_SOURCES = {
    "cp-sat": "CP-SAT",
    "lagrangian": "column generation",
    "partition": "the partition search",
}

# The search waits while a plan is checked. Where that is slow, some improvements go unreported.
SLOW_CHECK_SECONDS, REST_PER_SECOND_OF_CHECKING = 0.2, 8


class Recorder:
    """Follows every stage of one solve. After `close`, stragglers change nothing."""

    def __init__(
        self, instance: Instance, blank: Result, on_progress: Callable[[Result], None] | None
    ) -> None:
        self.instance = instance
        self.objective = blank.objective_name
        self._state = blank
        self._on_progress = on_progress
        self._began = time.perf_counter()
        self._lock = RLock()
        self._closed = False
        self._next_report = 0.0
        self._stages: list[Incumbent] = []  # the objective's, then the tie-breaks'
        self._arithmetic: dict[int, Certificate] = {}  # by the bound that it certifies
        self._plan: Plan | None = None
        self._score: int | None = None
        self._checked: tuple[Plan, dict[str, int], Verdict] | None = None
        self._history: list[Milestone] = []

    def analysed(self, analysis: Analysis) -> None:
        with self._lock:
            self._arithmetic[analysis.bound] = analysis.certificate
            self._update(certificate=analysis.certificate)
            if analysis.problem is None:
                self._conclude("infeasible", "arithmetic")
            else:
                self._update(lower_bound=analysis.problem.in_user_units(analysis.bound))
                self._publish()

    def changed(self, incumbent: Incumbent) -> None:
        """Take the plan and the bound of the stage under way."""
        with self._lock:
            if incumbent not in self._stages:
                self._stages.append(incumbent)
            main, plan = self._stages[0], incumbent.plan
            new_plan = plan is not None and plan is not self._plan
            if plan is not None and new_plan:
                self._take_plan(plan, incumbent)
            self._take_bound(main)
            self._update(
                iterations=main.iterations or None,
                moves_proven=any(s.proven for s in self._stages if s.problem.goal == "moves"),
                warnings=tuple(_warning(s, s is main) for s in self._stages if s.dropped_bound_by),
            )
            if self._state.status != "infeasible":
                self._publish(always=new_plan and incumbent is not main)

    def close(self, *, interrupted: bool, invalid: bool = False) -> Result:
        with self._lock:
            self._closed = True
            return replace(self._result(), interrupted=interrupted, invalid=invalid)

    @property
    def main(self) -> Incumbent | None:
        """The objective's stage, once it has begun."""
        return self._stages[0] if self._stages else None

    @property
    def _seconds(self) -> float:
        return time.perf_counter() - self._began

    def _update(self, **changes: Any) -> None:
        self._state = replace(self._state, **changes)

    def _conclude(self, status: Status, proved_by: str | None) -> None:
        seconds = (self._state.time_to_proof or self._seconds) if proved_by else None
        self._update(status=status, proved_by=proved_by, time_to_proof=seconds)

    def _take_plan(self, plan: Plan, incumbent: Incumbent) -> None:
        """A tie-break can improve on an earlier stage, so each one's bound is tested again."""
        values = []
        for stage in self._stages:
            if (value := score(stage.problem, plan)) is None:
                raise AssertionError("a solver's plan breaks a rule")
            stage.verify_bound(plan, value)
            values.append(value)
        self._plan = plan
        if values[0] != self._score:
            self._score = values[0]
            self._update(
                objective=self._stages[0].problem.in_user_units(values[0]),
                found_by=incumbent.found_by,
                time_to_best=self._seconds,
                iteration_of_best=incumbent.iteration_of_best,
            )

    def _take_bound(self, main: Incumbent) -> None:
        """Scores are compared as integers: in the user's units, two can round to one float."""
        bound = None if main.bound >= INFEASIBLE else main.problem.in_user_units(main.bound)
        if bound is None:
            self._conclude("infeasible", main.bounded_by)
        elif main.bound == self._score:
            self._conclude("optimal", main.bounded_by)
        else:
            self._conclude("unknown" if self._score is None else "feasible", None)
        certificate = self._arithmetic.get(main.bound)
        if main.bounded_by != "arithmetic":
            certificate = _search_certificate(main.bounded_by, bound, main.bound == self._score)
        self._update(lower_bound=bound, certificate=certificate)
        if main.dropped_bound_by:
            self._history = [replace(each, lower_bound=bound) for each in self._history]

    def _publish(self, *, always: bool = False) -> None:
        standing = (self._state.objective, self._state.lower_bound)
        last = self._history[-1] if self._history else None
        advanced = last is None or (last.objective, last.lower_bound) != standing
        if advanced:
            self._history.append(Milestone(self._seconds, *standing))
        due = (advanced or always) and self._seconds >= self._next_report
        if due and self._on_progress and not self._closed:
            began = time.thread_time()
            result = self._result()
            if (checking := time.thread_time() - began) > SLOW_CHECK_SECONDS:
                self._next_report = self._seconds + REST_PER_SECOND_OF_CHECKING * checking
            self._on_progress(result)

    def _result(self) -> Result:
        result = replace(self._state, history=tuple(self._history))
        if self._plan is not None:
            if self._checked is None or self._checked[0] is not self._plan:
                assignment = to_assignment(self.instance, self._plan)
                verdict = check(self.instance, assignment, objective=self.objective)
                self._checked = (self._plan, assignment, verdict)
            _, assignment, verdict = self._checked
            if not verdict.valid or verdict.objective != result.objective:
                raise AssertionError(
                    f"a solver's plan failed the checker: {verdict.violations[:3]}"
                )
            moves = verdict.moves if self.instance.official_plan else None
            own = by_curriculum(self.instance, assignment)
            result = replace(result, assignment=dict(assignment), assignments=own, moves=moves)
        return replace(result, seconds=self._seconds)


def _search_certificate(source: str, bound: Number | None, closed: bool) -> Certificate:
    if source == "partition":
        how = "of all ways to split each curriculum's credits between the terms,"
        claim = "keeps the limits" if bound is None else f"scores below {show(bound)}"
        return Certificate("search", f"{how} none {claim}")
    if bound is None:
        return Certificate("search", "CP-SAT exhausted the search: no plan meets every rule")
    if source == "lagrangian":
        how = "pricing every pattern of courses that a term can hold shows that"
    else:
        how = "CP-SAT exhausted the search:" if closed else "CP-SAT has shown that"
    return Certificate("search", f"{how} no plan scores below {show(bound)}")


def _warning(stage: Incumbent, main: bool) -> str:
    source = _SOURCES.get(stage.dropped_bound_by or "", "arithmetic")
    goal = "the objective" if main else f"a tie-break ({stage.problem.goal})"
    return (
        f"A valid plan contradicted a bound from {source} on {goal}. "
        "That bound was dropped, and no proof rests on it."
    )
