"""UC San Diego's majors: one at a time, all in one instance, and how a solve grows with them."""

import sys
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from random import Random
from statistics import median

from bacp_hybrid import Course, Curriculum, Instance, Requisite, read, solve
from bacp_hybrid.experiments.comparison import prepare_fully
from bacp_hybrid.formats.writing import write_instance
from bacp_hybrid.problem.objectives import OBJECTIVES
from benchmarks.common import (
    WORKERS,
    Options,
    header,
    options,
    row,
    run_bacp,
    run_textbook,
    typical,
)
from benchmarks.inputs import required

FILES = ("ucsd-2024.csv", "ucsd-2024-coded.csv")
MAJORS = (18, 44, 88, 177)
GROWTH_GAP = 0.03
CORE_COURSES, DROPPED_SHARE = 5, 0.05


def single(chosen: Options) -> None:
    (index,) = required(["quarter-plans.csv"])
    plans = [read(file) for file in sorted(index.with_suffix("").glob("*.csv"))]
    prepare_fully("hybrid")
    header("objective", "runs", "proven, with fewest moves", "median, s", "slowest, s")
    for objective in OBJECTIVES:
        results = [
            solve(plan, objective=objective, seed=seed, workers=WORKERS)
            for plan in plans
            for seed in chosen.seeds
        ]
        proven = sum(each.status == "optimal" and each.moves_proven for each in results)
        seconds = [each.seconds for each in results]
        row([objective, len(results), proven, median(seconds), max(seconds)])


def whole(chosen: Options) -> None:
    files = required(filter(chosen.wants, FILES))
    header(
        "file", "limit, s", "plan", "bound", "gap, %", "proof, s", "MB", "textbook: plan", "bound"
    )
    for file in files:
        for limit in chosen.limits:
            ours = typical([run_bacp(file, limit, seed) for seed in chosen.seeds])
            cells: list[object] = [file.stem, limit, f"{ours.objective:g}", f"{ours.bound:g}"]
            cells += [100 * ours.gap, ours.proof_seconds, ours.megabytes]
            theirs = [run_textbook(file, limit, seed) for seed in chosen.rival_seeds]
            row([*cells, *([typical(theirs).objective, typical(theirs).bound] if theirs else "––")])


def some_majors(university: Instance, count: int) -> Instance:
    """Evenly spaced in the file's order."""
    majors = [university.curricula[n * len(university.curricula) // count] for n in range(count)]
    kept = {course for major in majors for course in major.courses}
    return replace(
        university,
        curricula=tuple(majors),
        courses=tuple(course for course in university.courses if course.id in kept),
        requisites=tuple(r for r in university.requisites if {r.before, r.after} <= kept),
    )


def campuses(university: Instance, count: int) -> Instance:
    """A synthetic university of several like this one, which share its most shared courses.
    Each major loses a few of its own at random, so that few have the same credits."""
    random = Random(1)
    owners = Counter(course for major in university.curricula for course in major.courses)
    core = {course for course, _ in owners.most_common(CORE_COURSES)}
    courses: dict[str, Course] = {}
    majors: list[Curriculum] = []
    requisites: dict[Requisite, None] = {}
    for campus in range(count):
        ids = {
            course: course if course in core else f"{course} at {campus}"
            for course, takers in owners.items()
            if takers > 1 or random.random() > DROPPED_SHARE
        }
        courses |= {ids[c.id]: replace(c, id=ids[c.id]) for c in university.courses if c.id in ids}
        majors += (
            Curriculum(
                f"{major.name} at {campus}", tuple(ids[c] for c in major.courses if c in ids)
            )
            for major in university.curricula
        )
        for each in university.requisites:
            if each.before in ids and each.after in ids:
                requisites[replace(each, before=ids[each.before], after=ids[each.after])] = None
    return replace(
        university,
        courses=tuple(courses.values()),
        curricula=tuple(majors),
        requisites=tuple(requisites),
    )


def growth(chosen: Options) -> None:
    university = read(required(FILES[:1])[0])
    instances = {str(count): some_majors(university, count) for count in MAJORS}
    instances["1,770, synthetic"] = campuses(university, 10)
    limit = max(chosen.limits)
    header(
        *("majors", "courses", "first plan, s", f"gap of {GROWTH_GAP:.0%}, s", "proof, s"),
        *(f"{limit:g} s: plan", "bound", "MB"),
    )
    with tempfile.TemporaryDirectory() as folder:
        for name, instance in instances.items():
            write_instance(instance, file := Path(folder) / "instance.toml")
            runs = [run_bacp(file, limit, seed) for seed in chosen.seeds]
            times = (median(run.seconds_to(gap) for run in runs) for gap in (1, GROWTH_GAP))
            run = typical(runs)
            reached = [f"{run.objective:g}", f"{run.bound:g}", run.megabytes]
            row([name, len(instance.courses), *times, run.proof_seconds, *reached])


def main(arguments: Sequence[str] = ()) -> None:
    tables = {"single": single, "whole": whole, "growth": growth}
    chosen = options(__doc__, arguments, limits=(10, 60), tables=list(tables))
    for name in chosen.tables:
        tables[name](chosen)


if __name__ == "__main__":
    main(sys.argv[1:])
