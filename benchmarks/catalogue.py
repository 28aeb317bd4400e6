"""The share of a real catalogue's prerequisite texts that the grammar understands in full."""

import csv
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from bacp_hybrid.formats.tables.requisite_text import Reading, RequisiteReader
from benchmarks.common import header, row
from benchmarks.inputs import required


class Codes:
    """A table's courses, known by their codes."""

    def __init__(self, codes: Iterable[str]) -> None:
        self._codes = {code.replace(" ", "").casefold(): [code] for code in codes}

    def matches(self, text: str) -> list[str]:
        return self._codes.get(text.replace(" ", "").casefold(), [])


def readings(path: Path) -> list[tuple[str, Reading]]:
    with path.open(newline="", encoding="utf-8") as file:
        courses = list(csv.DictReader(file))
    reader = RequisiteReader(Codes(course["course"] for course in courses))
    return [(text, reader.read(text)) for each in courses if (text := each["prerequisite_text"])]


def outcome(reading: Reading) -> str:
    if causes := {each.cause for each in reading.unclear}:
        if causes == {"unnamed"}:
            return "shown: asks for prior study but names no course"
        return "shown: other words that were not understood"
    if reading.guesses:
        return "understood, with a grouping shown as a guess"
    if reading.tree or any(reading.standing):
        return "understood: courses or standing"
    return "understood: notes only"


def main() -> None:
    (path,) = required(["tables/illinois-2019.csv"])
    found = [reading for _, reading in readings(path)]
    counts = Counter(map(outcome, found))
    counts["understood in full"] = sum(not reading.unclear for reading in found)
    header("reading", "texts", "share")
    for name, count in sorted(counts.items(), reverse=True):
        row([name, str(count), f"{count / len(found):.1%}"])


if __name__ == "__main__":
    main()
