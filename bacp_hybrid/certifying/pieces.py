"""Some curricula and courses of a problem, and how a part of a proof about them is stored."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from bacp_hybrid.exact.patterns.grouping import group_curricula
from bacp_hybrid.problem.compiled import Floats, Ints, Mask, Problem
from bacp_hybrid.problem.components import component_labels, subproblem
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.proofs.verifier.document import VERSION

MOST_IN_A_CLUSTER, LEAST_OVERLAP = 12, 0.35
LOG = logging.getLogger("bacp_hybrid.certifying")
Stored = dict[str, Any]


class Grouped(Protocol):
    curricula: list[int]
    classes: list[Ints]


def text(*numbers: Iterable[int] | Ints) -> str:
    return " ".join(str(number) for each in numbers for number in each)


@dataclass(frozen=True, eq=False)
class Piece:
    """`curricula` and `courses` give the whole problem's numbers for those of `problem`."""

    problem: Problem
    curricula: Ints
    courses: Ints
    charged: Ints  # those of `courses` whose penalties it counts

    def part(
        self,
        bound: int,
        tree: Sequence[str],
        groups: Sequence[Grouped] = (),
        prices: Sequence[Stored] = (),
    ) -> Stored:
        return {
            "curricula": text(self.curricula),
            "courses": text(self.charged),
            "bound": bound,
            "groups": [
                {
                    "curricula": text(self.curricula[list(group.curricula)]),
                    "classes": [text(self.courses[each]) for each in group.classes],
                }
                for group in (groups if prices else ())
            ],
            "prices": list(prices),
            "tree": list(tree),
        }

    def need(self, after: int, term: int, members: Iterable[Sequence[int]]) -> str:
        """The numbers of a row that says: by that term, one of the (course, lag) is in time."""
        named = ((self.courses[before], lag) for before, lag in members)
        return text((self.courses[after], term), *named)


def stored_proof(instance: Instance, objective: str | None, parts: list[Stored]) -> Stored:
    """The courses are in the order of a `Problem`: the later terms of spans come last."""
    planned = instance.planned_courses
    courses = [c.id for c in planned] + [c.id for c in planned for _ in range(1, c.span)]
    return {"version": VERSION, "objective": objective, "courses": courses, "parts": parts}


def stored_prices(
    unit: int,
    weights: Iterable[Floats],
    prices: Iterable[Floats],
    rows: Iterable[tuple[str, float, str]],
) -> Stored:
    """Rounded to whole parts of 1 ÷ `unit`. A row is its word, its multiplier and its numbers."""

    def whole(values: Floats) -> str:
        return text(map(int, np.rint(values.ravel() * unit).tolist()))

    kept = ((word, round(value * unit), rest) for word, value, rest in rows)
    return {
        "unit": unit,
        "weights": [whole(each) for each in weights],
        "prices": [whole(each) for each in prices],
        "rows": [f"{word} {value} {rest}".strip() for word, value, rest in kept if value > 0],
    }


def with_least_penalties_removed(problem: Problem) -> Problem:
    """As the proof counts them: each course's cheapest term is free, and moves to the offset."""
    penalty = problem.penalty * (problem.goal == "cost")
    least = penalty.min(axis=1)
    offset = problem.penalty_offset * (problem.goal == "cost") + int(least.sum())
    apart = problem.apart if problem.goal == "cost" else problem.apart[:0]
    return replace(problem, penalty=penalty - least[:, None], penalty_offset=offset, apart=apart)


def piece_of(problem: Problem, curricula: Ints, courses: Mask) -> Piece:
    numbers = np.flatnonzero(courses)
    return Piece(subproblem(problem, curricula, courses), curricula, numbers, numbers)


def cut_out(problem: Problem, curricula: Sequence[int], charged: Mask | None = None) -> Piece:
    """These curricula and their courses, with only the `charged` ones' penalties."""
    courses = np.zeros(problem.size, np.bool_)
    courses[np.concatenate([problem.curricula[k] for k in curricula])] = True
    piece = piece_of(problem, np.array(curricula), courses)
    counted = np.zeros(len(piece.courses), np.bool_) if charged is None else charged[courses]
    own = piece.problem
    own = replace(own, penalty=own.penalty * counted[:, None], apart=own.apart[:0], ceilings={})
    return replace(piece, problem=own, charged=piece.courses[counted])


def clusters(problem: Problem, piece: Piece) -> list[Piece]:
    """The piece, cut where its curricula share little. A course's penalty counts in the cluster
    where most curricula take it."""
    grouping = group_curricula(piece.problem, MOST_IN_A_CLUSTER, LEAST_OVERLAP, ())
    members = [piece.curricula[list(each)].tolist() for each in grouping]
    taken = (np.concatenate([problem.curricula[k] for k in each]) for each in members)
    homes = np.argmax([np.bincount(each, minlength=problem.size) for each in taken], axis=0)
    found = (cut_out(problem, each, homes == number) for number, each in enumerate(members))
    return sorted(found, key=lambda each: each.problem.size)


def independent_pieces(problem: Problem) -> list[Piece]:
    """The connected components, smallest first. A cap on moves joins them all."""
    labels = np.zeros(problem.size, np.int64) if problem.ceilings else component_labels(problem)
    owned = np.array([labels[courses[0]] if len(courses) else -1 for courses in problem.curricula])
    pieces = (
        piece_of(problem, np.flatnonzero(owned == label), labels == label)
        for label in np.unique(labels).tolist()
    )
    return sorted(pieces, key=lambda piece: piece.problem.size)
