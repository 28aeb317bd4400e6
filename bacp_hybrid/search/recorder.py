"""Turns what the search has reached into checked results."""

import time
from collections.abc import Callable
from dataclasses import replace
from threading import RLock

from bacp_hybrid.bounds.arithmetic import Analysis
from bacp_hybrid.domain.numbers import Number, show
from bacp_hybrid.problem.checker import Verdict, check
from bacp_hybrid.problem.compiled import Plan, Problem, to_assignment
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Certificate, Milestone, Result
from bacp_hybrid.problem.scoring import score
from bacp_hybrid.search.incumbent import INFEASIBLE, Incumbent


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
        self._problem: Problem | None = None
        self._plan: Plan | None = None
        self._checked: tuple[Plan, dict[str, int], Verdict] | None = None
        self._history: list[Milestone] = []
        self._bounded_by = "arithmetic"

    def analysed(self, analysis: Analysis) -> None:
        with self._lock:
            self._problem = analysis.problem
            self._state = replace(self._state, certificate=analysis.certificate)
            if analysis.problem is None:
                self._prove_infeasible("arithmetic")
            else:
                self._state = replace(
                    self._state, lower_bound=analysis.problem.in_user_units(analysis.bound)
                )
                self._publish()

    def main_changed(self, incumbent: Incumbent) -> None:
        with self._lock:
            if incumbent.iterations:
                self._state = replace(self._state, iterations=incumbent.iterations)
            if incumbent.bound >= INFEASIBLE:
                sentence = "CP-SAT exhausted the search: no plan meets every rule"
                self._state = replace(self._state, certificate=Certificate("search", sentence))
                self._prove_infeasible(incumbent.bounded_by)
                return
            self._take_bound(incumbent)
            if incumbent.plan is not None:
                self._take_plan(incumbent.plan, incumbent)
            self._publish()

    def tie_changed(self, incumbent: Incumbent) -> None:
        with self._lock:
            if incumbent.problem.goal == "moves":
                self._state = replace(self._state, moves_proven=incumbent.proven)
            if incumbent.plan is not None and incumbent.plan is not self._plan:
                self._take_plan(incumbent.plan, incumbent)
                self._publish(new_plan=True)

    def close(self, *, interrupted: bool, invalid: bool = False) -> Result:
        with self._lock:
            self._closed = True
            return replace(self._result(), interrupted=interrupted, invalid=invalid)

    @property
    def _seconds(self) -> float:
        return time.perf_counter() - self._began

    def _prove_infeasible(self, source: str) -> None:
        seconds = self._state.time_to_proof or self._seconds
        self._state = replace(
            self._state,
            status="infeasible",
            lower_bound=None,
            proved_by=source,
            time_to_proof=seconds,
        )

    def _take_bound(self, incumbent: Incumbent) -> None:
        bound = incumbent.problem.in_user_units(incumbent.bound)
        self._bounded_by = incumbent.bounded_by
        self._state = replace(self._state, lower_bound=bound)

    def _take_plan(self, plan: Plan, incumbent: Incumbent) -> None:
        assert self._problem is not None
        value = score(self._problem, plan)
        if value is None:
            raise AssertionError("a solver's plan breaks a rule")
        self._plan = plan
        objective = self._problem.in_user_units(value)
        if objective != self._state.objective:
            self._state = replace(
                self._state,
                status="feasible",
                objective=objective,
                found_by=incumbent.found_by,
                time_to_best=self._seconds,
                iteration_of_best=incumbent.iteration_of_best,
                moves_proven=False,
            )
        if self._state.status == "feasible" and objective == self._state.lower_bound:
            self._state = replace(
                self._state,
                status="optimal",
                proved_by=self._bounded_by,
                time_to_proof=self._seconds,
            )

    def _publish(self, *, new_plan: bool = False) -> None:
        standing = (self._state.objective, self._state.lower_bound)
        last = self._history[-1] if self._history else None
        advanced = last is None or (last.objective, last.lower_bound) != standing
        if advanced:
            self._history.append(Milestone(self._seconds, *standing))
        if (advanced or new_plan) and self._on_progress and not self._closed:
            self._on_progress(self._result())

    def _result(self) -> Result:
        result = replace(self._state, history=tuple(self._history))
        if self._bounded_by != "arithmetic" and result.lower_bound is not None:
            closed = result.status == "optimal"
            certificate = _search_certificate(self._bounded_by, result.lower_bound, closed=closed)
            result = replace(result, certificate=certificate)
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
            result = replace(result, assignment=dict(assignment), moves=moves)
        return replace(result, seconds=self._seconds)


def _search_certificate(source: str, bound: Number, *, closed: bool) -> Certificate:
    if source == "lagrangian":
        how = "pricing every pattern of courses that a term can hold shows that"
    else:
        how = "CP-SAT exhausted the search:" if closed else "CP-SAT has shown that"
    return Certificate("search", f"{how} no plan scores below {show(bound)}")
