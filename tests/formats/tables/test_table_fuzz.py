"""Mutated tables give an instance or our own error, and an instance can be written back."""

import io
import os
import random
import re
import zipfile

import pytest

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.formats.tables import read_table, read_table_plan
from bacp_hybrid.formats.tables.writing.files import write_table
from bacp_hybrid.formats.tables.writing.template import write_template

ROUNDS = int(os.environ.get("BACP_FUZZ_ROUNDS", "200"))
RULES = """\
Terms per year,3
Max credits in summer,6
Min courses in terms 1 to 2,1
Course,ECTS,Year,Semester,Needs,Keep apart,Undesired,Earliest,Completed,Programme,Setting,Value
A,2.5,1,Fall,,B (2),1; Spring:2,1,no,X;Y,Periods,6
B,3,1,Spring,A,,,2,,X,,
C,1/3,2,Summer,A and B,,4-5,,yes,all,Closeness,2
"""
CATALOGUE = """\
Year 1
Fall,,,,Spring,,
Course,Credits,Prerequisites,,Course,Credits,Prerequisites
MA 101: Sums,3-4,,,MA 102,3(2+1),MA 101 or PH 101
or MA 111,3,,,Select one of the following:,3,Junior standing
PH 101,4,,,AR 101,,
Total,7,,,AR 102,,
Year 2
Fall,,,,Spring,,
MA 201,3,"MA 101, 102",,PH 101,4,6 credits
"""
UNKNOWN = """\
Kod,Nazwa,Punkty,Rok,Okres,Po,Span,Times,Selected,Status
MA101,Sumy,5,1,1,,,,yes,passed
FI101,Ruch,6,1,2,MA101,2,,yes,
MA201,Granice,5,2,1,MA101 & FI101,,2,,
FI201,Fale,6,2,2,FI101 | MA201,,,yes,
CH201,Sole,4,2,2,MA201,,,no,
"""
PIECES = [
    *',;\t"\n#=-/:()|0²٣é\x00\ufeff',
    *("", "9" * 5000, "1e99", "-1", "0.00001", "1/0", "200", "Total", "Courses", "Term", "Fall"),
    *("Additional Courses", "Year 2", "2026", "yes", "none", " or ", "Credits", "Course ID", "3+"),
    *("1-2", "2026-1", "Annual", "Core", "or ", "Semester 9", "Column", "A=term", "|---|", "第"),
]


def mutated(text, rng, boundary):
    parts = re.split(boundary, text)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(parts))
        piece = rng.choice(rng.choice((PIECES, parts)))
        parts[at] = rng.choice((piece, piece, parts[at] + piece, ""))
    return "".join(parts)


def survives(path, out, rng):
    try:
        instance = read_table(path)
    except InputError as error:
        assert all(fault.file for fault in error.faults)
        return False
    plan = {c.id: rng.randint(1, instance.periods) for c in instance.planned_courses}
    write_table(instance, out, plan)
    assert read_table_plan(out, instance) == plan
    assert set(read_table(out).requisites) == set(instance.requisites)
    return True


@pytest.mark.parametrize("sample", ["template", "analytics", "rules", "catalogue", "unknown"])
def test_text_tables(tmp_path, save, analytics, sample):
    write_template(template := tmp_path / "template.csv")
    samples = {"rules": RULES, "catalogue": CATALOGUE, "unknown": UNKNOWN, "analytics": analytics}
    text = samples.get(sample) or template.read_text()
    outcomes = set()
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        outcomes.add(survives(save(mutated(text, rng, r"([,\n])")), tmp_path / "out.csv", rng))
    assert outcomes == {True, False}


def test_workbooks(tmp_path):
    write_template(path := tmp_path / "book.xlsx")
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    # The template's empty formatted rows would take most of the mutations, and of the time.
    courses = "xl/worksheets/sheet1.xml"
    parts[courses] = re.sub(r'<row r="15".*</row>', "", parts[courses])
    outcomes = set()
    for seed in range(ROUNDS // 8):
        rng = random.Random(seed)
        victim = rng.choice([courses, courses, *sorted(parts)])
        with zipfile.ZipFile(path, "w") as archive:
            for name, xml in parts.items():
                boundary = r'((?<==")[^"]*|(?<=>)[^<]+)'
                archive.writestr(name, mutated(xml, rng, boundary) if name == victim else xml)
        outcomes.add(survives(path, tmp_path / "out.csv", rng))
    assert outcomes == {True, False}
