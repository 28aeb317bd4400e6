"""Gives a result the best proof that can be built and verified in the time."""

import time
from dataclasses import replace
from fractions import Fraction
from threading import Event

from bacp_hybrid.bounds.arithmetic import analyse
from bacp_hybrid.certifying.building import Builder
from bacp_hybrid.certifying.pieces import stored_proof, with_least_penalties_removed
from bacp_hybrid.domain.numbers import Number, plain, show
from bacp_hybrid.problem.assumptions import assuming
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.compiled import Plan, compile_problem, to_assignment, to_plan
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Certificate, Milestone, Result
from bacp_hybrid.problem.separation import combined, separated
from bacp_hybrid.proofs.reasons import reason
from bacp_hybrid.proofs.verifier.document import Reader, Refusal, Work
from bacp_hybrid.proofs.verifier.verifying import Verifier
from bacp_hybrid.rules.sharing import by_curriculum
from bacp_hybrid.search.budget import Budget
from bacp_hybrid.search.supervisor import supervise


def certified(
    instance: Instance, result: Result, seconds: float, stop: Event | None, *, beyond: bool = False
) -> Result:
    """The result with a verified proof. With `beyond`, the proof may aim above the stated bound."""
    if result.interrupted or not result.certificate:
        return result
    if result.curricula:
        return _each_certified(instance, result, Budget(seconds), stop, beyond)
    instance, infeasible = assuming(instance, result.assumed), result.status == "infeasible"
    began, budget = time.perf_counter(), Budget(seconds)
    proof = stored_proof(instance, None if infeasible else result.objective_name, [])
    builders: list[Builder] = []

    def build() -> None:
        stated = compile_problem(instance, proof["objective"] or "max-load")
        problem = with_least_penalties_removed(stated)
        work = Work(instance, lambda: budget.spent)
        try:
            verifier = Verifier(instance, proof["objective"], proof["courses"], work)
        except Refusal:
            return
        plan = None if result.assignment is None else to_plan(instance, result.assignment)
        builders.append(builder := Builder(problem, verifier, plan, budget))
        if infeasible:
            return builder.prove_no_plan()
        aims = (result.lower_bound or 0, (beyond and result.objective) or result.lower_bound or 0)
        claimed, target = (round(Fraction(aim) * verifier.model.denominator) for aim in aims)
        if problem.goal == "peak":
            builder.prove_peak(claimed, analyse(instance, stated).bound)
            return builder.prove_peak(target, claimed) if target > claimed else None
        assert result.certificate
        known = result.certificate.data.get("proof", {}).get("parts", ())
        return builder.prove_sum(target - problem.penalty_offset, known)

    interrupted = supervise(build, budget, stop)
    result = replace(
        result, interrupted=interrupted, seconds=result.seconds + time.perf_counter() - began
    )
    if not builders or (infeasible and not builders[0].parts and builders[0].better_plan is None):
        return result
    builder = builders[0]
    if builder.better_plan is not None:
        result = _with_plan(instance, result, builder.better_plan)
    if infeasible and not builder.parts:
        return result
    proof["parts"] = builder.parts
    parts = Reader().proof(proof).parts
    total = builder.verifier.total(parts)
    bound = None if total is None else plain(total)
    data = {"verified_bound": bound, "proof": proof}
    kept = result.certificate
    if kept and kept.kind != "search" and (bound is None or bound <= (result.lower_bound or 0)):
        # An arithmetic certificate has its own data, and already says it in the simplest words.
        same = bound == result.lower_bound
        return (
            replace(result, certificate=replace(kept, data={**kept.data, **data}))
            if same
            else result
        )
    if kept and bound is not None and bound < (result.lower_bound or 0):
        return replace(result, certificate=replace(kept, data=data)) if parts else result
    sentence = reason(instance, builder.verifier, parts)
    return replace(_with_bound(result, bound), certificate=Certificate("tree", sentence, data))


def _each_certified(
    instance: Instance, result: Result, budget: Budget, stop: Event | None, beyond: bool
) -> Result:
    """Curricula that were planned separately. Most need far less than their share of the time."""
    began, results = time.perf_counter(), dict(result.curricula or {})
    for number, (name, own) in enumerate(separated(instance).items()):
        seconds = budget.left * min(1, 4 / (len(results) - number))
        results[name] = (
            certified(own, results[name], seconds, stop, beyond=beyond)
            if seconds
            else results[name]
        )
        if results[name].interrupted:
            break
    whole = combined(instance, results)
    times = {name: getattr(result, name) for name in ("history", "time_to_best", "time_to_proof")}
    return replace(
        whole,
        **times,
        workers=result.workers,
        seconds=result.seconds + time.perf_counter() - began,
        interrupted=any(each.interrupted for each in results.values()),
    )


def _with_bound(result: Result, bound: Number | None) -> Result:
    if bound == result.lower_bound:
        return result
    history = (*result.history, Milestone(result.seconds, result.objective, bound))
    return _judged(replace(result, lower_bound=bound, history=history))


def _judged(result: Result) -> Result:
    if result.objective is None or result.objective != result.lower_bound:
        return result
    return replace(result, status="optimal", proved_by="tree", time_to_proof=result.seconds)


def _with_plan(instance: Instance, result: Result, plan: Plan) -> Result:
    """The search for a proof met a better plan. It may even contradict a solver's claim."""
    assignment = to_assignment(instance, plan)
    verdict = check(instance, assignment, objective=result.objective_name)
    if not verdict.valid:
        raise AssertionError(f"a plan failed the checker: {verdict.violations[:3]}")
    if result.lower_bound is None or verdict.objective < result.lower_bound:
        claim = (
            "no plan" if result.lower_bound is None else f"a bound of {show(result.lower_bound)}"
        )
        warning = f"A valid plan contradicted the search's claim of {claim}. That was dropped."
        result = replace(
            result,
            lower_bound=None,
            certificate=None,
            warnings=(*result.warnings, warning),
            history=tuple(replace(each, lower_bound=None) for each in result.history),
        )
    found = replace(
        result,
        status="feasible",
        objective=verdict.objective,
        assignment=assignment,
        assignments=by_curriculum(instance, assignment),
        moves=verdict.moves if instance.official_plan else None,
        moves_proven=False,
        found_by="tree",
        proved_by=None,
        time_to_best=result.seconds,
        time_to_proof=None,
        iteration_of_best=None,
        history=(*result.history, Milestone(result.seconds, verdict.objective, result.lower_bound)),
    )
    return _judged(found)
