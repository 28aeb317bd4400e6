"""Checks a plan, and derives again what a saved result says of itself, with no solver."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from math import isclose
from typing import Literal, NamedTuple

from bacp_hybrid.domain.labels import listed
from bacp_hybrid.domain.numbers import Number, counted, exact, plain, show
from bacp_hybrid.domain.statement import Assignment
from bacp_hybrid.problem.assumptions import assuming, assumption
from bacp_hybrid.problem.checker import Verdict, check
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import SUMMED_OBJECTIVES
from bacp_hybrid.problem.result import Certificate, Result
from bacp_hybrid.problem.separation import combined, is_separable, separated
from bacp_hybrid.rules.sharing import by_copy, by_curriculum

Proof = Literal["verified", "failed", "search", "none"]

_CHAIN_END = re.compile(r"cannot end before (?:period|term) (\d{1,9}),")
_MOST_COURSES_RECHECKED = 200_000  # over all the plans that are tried against `moves_proven`


@dataclass(frozen=True, kw_only=True)
class Audit:
    """The verdict on a plan and, if it came in a saved result, on what that result `stated`.

    `sentence` is the certificate as it was derived again, never as it was stored, and
    `verified_bound` is the bound that it gives, up to the stated one. `refusal` says why a stored
    proof was not accepted.
    """

    assignment: Assignment
    verdict: Verdict | None
    stated: Result | None = None
    false_claims: tuple[str, ...] = ()
    proof: Proof = "none"
    sentence: str = ""
    verified_bound: Number | None = None
    refusal: str = ""


class _Derived(NamedTuple):
    proof: Proof
    sentence: str = ""
    bound: Number | None = None
    refusal: str = ""


def audit_plan(
    instance: Instance,
    assignment: Assignment | None,
    stated: Result | None = None,
    gap: object = None,
    *,
    objective: str | None = None,
    fresh: bool = False,
) -> Audit:
    """`gap` is the one stored with `stated`. With `fresh`, the official plan was set aside."""
    plan = by_copy(instance, assignment or {})
    if stated is None:
        return Audit(assignment=plan, verdict=check(instance, plan, objective=objective))
    if stated.curricula and is_separable(instance):
        return _audit_curricula(instance, plan, stated, gap, objective, fresh)
    # A result of `improve` holds under its assumptions, which are worded again too.
    assumed = [assumption(instance, each.name, each.value) for each in stated.assumed]
    stated = replace(stated, assumed=tuple(filter(None, assumed)))
    instance = assuming(instance, stated.assumed)
    own = asked = None
    if assignment is not None:
        own = asked = check(instance, plan, objective=stated.objective_name)
        if objective not in (None, stated.objective_name):
            asked = check(instance, plan, objective=objective)
    proof, sentence, bound, refusal = _derived(instance, stated)
    false = (
        *_false_standing(stated, own, gap),
        *_refuted_bounds(instance, stated, own),
        *(_false_moves(instance, stated, own) if own and not fresh else ()),
        *_false_sentence(stated, sentence),
        *([f"the proof is refused: {refusal}"] if proof == "failed" and refusal else ()),
        *_false_assignments(instance, stated.assignments, plan),
    )
    return Audit(
        assignment=plan,
        verdict=asked,
        stated=stated,
        false_claims=false,
        proof="failed" if false and proof == "verified" else proof,
        sentence=sentence,
        verified_bound=bound,
        refusal=refusal,
    )


def _audit_curricula(
    instance: Instance,
    plan: Assignment,
    stated: Result,
    gap: object,
    objective: str | None,
    fresh: bool,
) -> Audit:
    """Each curriculum's own result must hold, and the whole must follow from them."""
    parts, results, name = separated(instance), stated.curricula or {}, stated.objective_name
    audits = {
        key: audit_plan(parts[key], own.assignment, replace(own, objective_name=name), fresh=fresh)
        for key, own in results.items()
        if key in parts
    }
    false = [f"{key}: {claim}" for key, each in audits.items() for claim in each.false_claims]
    broken = ((key, v) for key, a in audits.items() if a.verdict for v in a.verdict.violations)
    false += (f"{key}: its plan is not valid: {each.message}" for key, each in broken)
    if parts.keys() != results.keys():
        false.append(f"the curricula differ in {listed(sorted(parts.keys() ^ results.keys()), 4)}")
    elif not false:
        whole = combined(instance, {key: each.stated or stated for key, each in audits.items()})
        claims = ["status", "lower_bound", *["moves", "moves_proven"] * (not fresh)]
        differing = [each for each in claims if getattr(stated, each) != getattr(whole, each)]
        differing += ["assignment"] * (plan != (whole.assignment or {}))
        false += (f"`{each}` does not follow from the curricula's results" for each in differing)
        stated = replace(stated, assumed=whole.assumed)
    own = None if stated.assignment is None else check(instance, plan, objective=name)
    false += _false_standing(stated, own, gap)
    false += _false_assignments(instance, stated.assignments, plan)
    proofs = {audits[key].proof for key in audits.keys() & deciding_curricula(stated).keys()}
    weakest_first: tuple[Proof, ...] = ("failed", "none", "search", "verified")
    proof: Proof = "failed" if false else min(proofs, key=weakest_first.index, default="none")
    bounds = [each.verified_bound for each in audits.values() if each.verified_bound is not None]
    bound = None
    if proof == "verified":
        bound = stated.lower_bound
    elif bounds and proof != "failed" and stated.lower_bound is not None:
        bound = max(bounds) if name == "max-load" else plain(sum(map(exact, bounds)))
    return Audit(
        assignment=plan,
        verdict=own and check(instance, plan, objective=objective or name),
        stated=stated,
        false_claims=tuple(false),
        proof=proof,
        verified_bound=bound,
    )


def deciding_curricula(result: Result) -> dict[str, Result]:
    """Of curricula planned separately, those that the whole's bound or infeasibility rests on."""
    infeasible = result.status == "infeasible"
    return {
        name: own
        for name, own in (result.curricula or {}).items()
        if (own.status == "infeasible" if infeasible else own.lower_bound is not None)
    }


def _derived(instance: Instance, result: Result) -> _Derived:
    certificate, infeasible = result.certificate, result.status == "infeasible"
    if certificate is None or (result.lower_bound is None and not infeasible):
        return _Derived("none")
    stated = None if infeasible else result.lower_bound
    by_tree = _by_tree(instance, result, certificate, stated)
    if certificate.kind in ("search", "tree") or by_tree.proof == "failed":
        return by_tree
    from bacp_hybrid.proofs.certificates import verify_certificate

    derived = verify_certificate(instance, result.objective_name, certificate, stated)
    return _Derived("verified", derived.sentence, stated) if derived else _Derived("failed")


def _by_tree(
    instance: Instance, result: Result, certificate: Certificate, stated: Number | None
) -> _Derived:
    """A proof that falls short fails only if the result says that it has been verified."""
    promised = certificate.kind == "tree" or "verified_bound" in certificate.data
    if not promised and "proof" not in certificate.data:
        return _Derived("search")
    from bacp_hybrid.proofs.trees import shown_by
    from bacp_hybrid.proofs.verifier.document import Refusal

    objective = None if stated is None else result.objective_name
    try:
        shown = shown_by(instance, objective, certificate.data.get("proof"), promised=promised)
    except Refusal as refusal:
        return _Derived("failed" if promised else "search", refusal=str(refusal))
    bound = None if stated is None or shown.bound is None else min(shown.bound, stated)
    short = bound != stated and certificate.kind == "tree"
    if short or certificate.data.get("verified_bound", shown.bound) != shown.bound:
        only = "that there is no plan" if shown.bound is None else f"a bound of {show(shown.bound)}"
        return _Derived("failed", "", bound, f"it shows {only}, which is not what is stated")
    return _Derived("verified" if bound == stated else "search", shown.sentence, bound)


def _false_standing(result: Result, verdict: Verdict | None, gap: object) -> Iterator[str]:
    has_plan = result.status in ("optimal", "feasible")
    if has_plan != (verdict is not None):
        yield f"the status is {result.status}, but there is {'no' if has_plan else 'a'} plan"
    if verdict is None:
        if result.objective is not None or result.moves or result.moves_proven or gap is not None:
            yield "an objective, a gap or moves are stated, but there is no plan"
        return
    score, bound = verdict.objective, result.lower_bound
    if result.objective is not None and not isclose(result.objective, score, rel_tol=1e-14):
        yield f"the stated objective is {show(result.objective)}, but the plan scores {show(score)}"
    if result.status == "optimal" and (bound is None or bound < score):
        stated = "missing" if bound is None else f"only {show(bound)}"
        yield f"the status is optimal, but the plan scores {show(score)} and the bound is {stated}"
    if gap is not None and bound is None:
        yield "a gap is stated, but no lower bound"
    elif gap is not None and bound is not None:
        true = (score - bound) / score if score else 0
        if not (isinstance(gap, int | float) and true - 1e-12 <= gap <= true + 1e-12):
            yield f"the stated gap is false: the plan's score and the bound give {true:.6g}"


def _false_assignments(
    instance: Instance, stated: dict[str, dict[str, int]] | None, plan: Assignment
) -> Iterator[str]:
    true = by_curriculum(instance, plan)
    if stated is not None and true is not None and stated != true:
        names = [name for name in true | stated if true.get(name) != stated.get(name)]
        yield f"`assignments` and `assignment` disagree on curriculum {listed(names, 4)}"


def _refuted_bounds(instance: Instance, result: Result, own: Verdict | None) -> Iterator[str]:
    """Any valid plan refutes a bound above its score, even one that rests on search."""
    official = check(instance, instance.official_plan or {}, objective=result.objective_name)
    bounds = [result.lower_bound, *(milestone.lower_bound for milestone in result.history)]
    bound = max(filter(None, bounds), default=0)
    for name, verdict in (("the plan", own), ("the official plan", official)):
        if verdict and verdict.valid and bound > (score := verdict.objective):
            yield f"a lower bound of {show(bound)} is stated, but {name} scores {show(score)}"
            break
    if result.status == "infeasible" and official.valid:
        yield "the status is infeasible, but the official plan breaks no rule"


def _false_moves(instance: Instance, result: Result, own: Verdict) -> Iterator[str]:
    if result.moves not in (None, own.moves):
        yield f"the stated moves are {result.moves}, but the plan has {counted(own.moves, 'move')}"
    if not (result.moves_proven and own.valid and own.moves):
        return
    plan, official = by_copy(instance, result.assignment or {}), instance.official_plan or {}
    singly = ({course: term} for course, term in official.items() if plan[course] != term)
    for put_back in (official, *islice(singly, _MOST_COURSES_RECHECKED // len(plan))):
        other = check(instance, {**plan, **put_back}, objective=result.objective_name)
        # Where the objective leaves the preferences out, they still come before moves.
        as_liked = result.objective_name in SUMMED_OBJECTIVES or other.penalty <= own.penalty
        if other.valid and other.objective <= own.objective and as_liked:
            yield f"the moves are said to be the fewest, but a plan as good has {other.moves}"
            return


def _gist(sentence: str) -> str:
    """The sentence without the words in which releases differ."""
    aside = ", with each course in its most preferred term,"
    return sentence.replace("period", "term").replace(aside, "")


def _false_sentence(result: Result, derived: str) -> Iterator[str]:
    if result.certificate is None or result.certificate.kind == "tree":
        return  # a tree's sentence may be worded anew, so only the derived one is ever shown
    stored = result.certificate.sentence
    # Of two requisites between the same courses, the first release might follow the weaker.
    ends = [int(n) for text in (stored, derived) for n in _CHAIN_END.findall(text)]
    if len(ends) == 2 and ends[0] < ends[1]:
        stored = _CHAIN_END.sub(f"cannot end before term {ends[1]},", stored)
    if derived and result.certificate.kind != "search" and _gist(stored) != _gist(derived):
        yield "the certificate's sentence is not what its data show"
    elif result.certificate.kind == "search":
        # A search cannot be repeated here, but it must claim what the result claims.
        bound = None if result.lower_bound is None else show(result.lower_bound)
        other_bound = any(each != bound for each in re.findall(r"\d+(?:\.\d+)?", stored))
        if other_bound or ("no plan meets" in stored and result.status != "infeasible"):
            yield "the certificate's sentence disagrees with the stated status or bound"
