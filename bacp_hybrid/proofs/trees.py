"""Has the verifier judge the proof that a result's certificate holds."""

from contextlib import suppress
from typing import NamedTuple

from bacp_hybrid.domain.numbers import Number, plain
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.proofs.reasons import reason
from bacp_hybrid.proofs.verifier.document import Reader, Refusal, Work, require
from bacp_hybrid.proofs.verifier.verifying import Verifier

WORK_FOR_AN_UNPROMISED_FLOOR = 20_000_000


class Shown(NamedTuple):
    bound: Number | None  # None: there is no plan
    sentence: str


def shown_by(instance: Instance, objective: str | None, stored: object, *, promised: bool) -> Shown:
    """What the proof shows of the objective, or with None, that there is no plan. Else a `Refusal`.

    What a search left behind is not `promised` to hold, and its parts count as far as they do.
    """
    proof = Reader().proof(stored)
    require(proof.objective == objective, "it is about another claim than the result makes")
    verifier = Verifier(instance, objective, proof.courses, work := Work(instance))
    if promised:
        parts = list(proof.parts)
        verifier.verify(parts)
    else:
        parts = []
        for part in proof.parts:
            work.allow(None if part.courses else WORK_FOR_AN_UNPROMISED_FLOOR)
            with suppress(Refusal):
                verifier.confirm(part)
                parts.append(part)
    total = verifier.total(parts)
    return Shown(None if total is None else plain(total), reason(instance, verifier, parts))
