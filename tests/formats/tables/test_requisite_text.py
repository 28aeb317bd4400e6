import csv
import random
import re
import subprocess
import sys

import pytest

from bacp_hybrid.formats.tables.requisite_text import Course, Reading, RequisiteReader, Standing
from bacp_hybrid.formats.tables.words import vocabulary
from benchmarks.catalogue import Codes, readings
from benchmarks.common import ROOT
from tests.shared_data import DATA, needs_shared_data

NAMES = (
    "A1; B1; C1; D1; MATH 101; MATH 102; MATH 20A; MATH 20B; 61.03; 61.08; CBC; 1; 2; INF-104;"
    " INF-105; Data, Law and Society; Data; Law; War or Peace (Seminar); Calculus I; Calculus II;"
    " Vitamin E; Física; 高等数学; 概率与统计; Senior Design; BİL203; Logic"
)
MAY, MUST = " [may be concurrent]", " [must be concurrent]"


def read(text):
    return RequisiteReader(Codes(NAMES.split("; "))).read(text)


def cases(table):
    return [(tree, text) for tree, texts in table.items() for text in texts.split(" ¦ ")]


PLAIN = {
    "": "none ¦ - ¦ N/A ¦ keine ¦ 无 ¦ Yok ¦ 0 ¦ Tidak ada",
    "A1 and B1": "A1, B1 ¦ A1 && B1 ¦ A1+B1 ¦ A1、B1 ¦ A1 B1 ¦ A1-B1 ¦ A1:B1 ¦ A1.B1 ¦ A1\nB1"
    " ¦ A1 y B1 ¦ A1 E B1 ¦ A1 et B1 ¦ A1 und B1 ¦ A1 ve B1 ¦ A1 dan B1 ¦ A1和B1 ¦ Both A1 and B1."
    " ¦ Haber aprobado A1 y B1 ¦ sowohl A1 als auch B1 ¦ (A1, B1 ¦ A1) and B1",
    "A1 or B1": "A1 | B1 ¦ A1 || B1 ¦ A1/B1 ¦ A1 and/or B1 ¦ A1 o B1 ¦ A1 ou B1 ¦ A1 oder B1"
    " ¦ A1 oppure B1 ¦ A1 ya da B1 ¦ A1 atau B1 ¦ A1或B1 ¦ Either A1 or B1 ¦ A1 (or B1)"
    " ¦ A1; or B1",
    "A1 or B1 or C1": "A1, B1, or C1 ¦ One of A1, B1, C1 ¦ one of: A1, B1 and C1"
    " ¦ One of the following: A1; B1; C1 ¦ one of (A1, B1, C1) ¦ uno tra A1, B1 e C1"
    " ¦ A1、B1、C1之一 ¦ A1, B1 ve C1 derslerinden biri ¦ salah satu dari A1, B1, C1",
    "(A1 or B1) and C1": "(A1 | B1) & C1 ¦ A1 or B1; C1 ¦ A1 or B1, and C1 ¦ [A1 or B1] and C1"
    " ¦ （A1或B1）和C1 ¦ one of A1 or B1, and C1 ¦ A1/B1, C1",
    "A1 or (B1 and C1)": "Either A1 or both B1 and C1 ¦ A1, or B1 and C1",
    "(A1 and B1) or (A1 and C1) or (B1 and C1)": "Two of A1, B1, C1",
    "MATH 101 and MATH 102": "MATH 101, 102 ¦ math101 and 102 ¦ MATH 101 MATH 102",
    "A1": "A1 must be completed before this course",
    "STAT 101 or MATH 101": "STAT/MATH 101",
    "MATH 20A or MATH 20B": "MATH 20A or 20B ¦ MATH 20A/B",
    "Calculus I and Calculus II": "Calculus I and II",
    "61.03 and 61.08": "61.03-61.08",
    "1 and 2": "1.2 ¦ 1:2 ¦ 1,2",
    "INF-104 and INF-105": "INF-104-INF-105 ¦ INF-104 INF-105",
    "Data, Law and Society and A1": "Data, Law and Society, A1 ¦ Data, Law and Society y A1",
    "War or Peace (Seminar) or A1": "War or Peace (Seminar) or A1",
    "Vitamin E and Física": "Vitamin E e Física",
    "高等数学 or 概率与统计": "高等数学或概率与统计",
    "Senior Design or BİL203": "Senior Design veya BİL203",
    f"A1{MAY}": "A1 (may be taken concurrently) ¦ Credit or concurrent registration in A1"
    " ¦ A1 or concurrent enrollment ¦ A1, or concurrent registration in A1 ¦ Corequisite: A1"
    " ¦ Concurrent registration or credit in A1 ¦ Concurrent enrollment in or completion of A1"
    " ¦ A1, or concurrent enrollment required"
    " ¦ A1 (puede cursarse simultáneamente) ¦ A1 (kann parallel belegt werden) ¦ A1（可同时修读）",
    f"A1 and B1{MAY}": "A1 and credit or concurrent enrollment in B1 ¦ A1 and B1 (concurrent)",
    f"A1{MAY} and B1{MAY}": "A1 and B1, both of which may be taken concurrently"
    " ¦ (A1 and B1) may be taken concurrently",
    f"A1{MUST} and B1": "Concurrent enrollment in A1; B1 ¦ A1 must be taken concurrently. B1.",
}
NOTED = {
    "A1": "A1 with a grade of C or better ¦ A1 (C- or better) ¦ A1 or equivalent"
    " ¦ Undergraduate level A1 Minimum Grade of D ¦ A1 or higher"
    " ¦ A1 (min grade B+) ¦ A1 (formerly B1)"
    " ¦ A1 and consent of instructor ¦ A1; B1 recommended ¦ A1. Recommended: B1; C1"
    " ¦ A1. Majors only. ¦ A1 or placement test ¦ A1 o permiso del profesor ¦ A1; B1 empfohlen"
    " ¦ A1, B1 (recommended) ¦ A1 required, B1 recommended ¦ A1 dengan nilai minimal C"
    " ¦ A1或经教师同意 ¦ A1 or another calculus course ¦ A1 (Knots at Sea)"
    " ¦ A course in knots (A1) ¦ knots (A1 or equivalent) ¦ A1 and a reading knowledge of Welsh"
    " ¦ A1; two years of work experience ¦ A1 y experiencia laboral ¦ A1. Nautical Majors"
    " ¦ A1. May be repeated for up to 6 credits. ¦ A1; enrollment in the MBA, MNS, or MS program"
    " ¦ A1. Recommended: a second course, i.e., B1",
    "A1 or B1": "A1 or B1, preferably both",
    "": "A1, B1, and C1 are recommended ¦ Se recomienda A1 y B1 ¦ Graduate standing",
}
GUESSED = {
    "(A1 or B1) and C1": "A1 or B1 and C1",
    "A1 or (B1 and C1)": "A1 | B1 & C1",
    "(A1 and B1) or (C1 and D1)": "A1 and B1 or C1 and D1",
    "A1 or B1 or C1": "A1, B1 or C1 ¦ A1; B1; or C1",
    "A1 and B1 and C1": "A1, B1, C1 or equivalent",
    "A1 and B1": "A1, B1, or consent of instructor ¦ A1 (B1)",
}
SHOWN = {
    "": "Not open to students with credit in A1 or B1 ¦ Students with A1, B1 or C1 may not enroll"
    " ¦ Antirequisites: A1; B1 ¦ Incompatible con A1 ¦ nicht mit A1 ¦ A1 alanlar alamaz ¦ 未修A1"
    " ¦ No haber cursado A1 ¦ No credit for A1 ¦ !A1 ¦ Students who have not taken A1 ¦ No A1"
    " ¦ A course in statistics ¦ 9 hours of biology ¦ All Prof. Subj. ¦ 80% of the degree ¦ Calclus"
    " ¦ Any 100-level course ¦ Fall 2026 ¦ Industrial Placement ¦ Senior Thesis"
    " ¦ Two years of college German ¦ Varies by topic ¦ Knowledge of statistics ¦ Major Project"
    " ¦ A course in knots (not A1) ¦ The writing requirement ¦ Two years of work in chemistry",
    "A1": "A1; not B1 ¦ A1, but not B1 ¦ A1 (not with B1) ¦ A1 or junior standing ¦ A1 and Optics"
    " ¦ A1. May not be taken concurrently with B1. ¦ A1 and not B1"
    " ¦ A1. Must be taken before B1. ¦ A1. Take it prior to enrollment in B1."
    " ¦ A1; permission to enroll in B1",
    "A1 and B1": "A1 tai B1 ¦ A course in knots (A1, B1)",
    "A1 or B1": "Two courses in knots (A1 or B1) ¦ 6 hours of knots (A1 or B1)",
}


@pytest.mark.parametrize(("tree", "text"), cases(PLAIN))
def test_structure(tree, text):
    reading = read(text)
    assert str(reading) == tree
    assert reading == Reading(reading.tree)


@pytest.mark.parametrize(("tree", "text"), cases(NOTED))
def test_words_that_cannot_affect_a_plan_are_notes(tree, text):
    reading = read(text)
    assert (str(reading), reading.unclear, reading.standing) == (tree, (), Standing())
    assert reading.notes


@pytest.mark.parametrize(("tree", "text"), cases(GUESSED))
def test_a_doubtful_grouping_is_flagged(tree, text):
    assert (str(read(text)), read(text).guesses) == (tree, (text,))


@pytest.mark.parametrize(("tree", "text"), cases(SHOWN))
def test_words_that_might_affect_a_plan_are_shown(tree, text):
    reading = read(text)
    assert (str(reading), reading.standing) == (tree, Standing())
    assert reading.unclear


STANDINGS = {
    Standing(credits=120): "120 credits ¦ CRED120-CBC ¦ at least 120 credit hours and A1 ¦ 120 ECTS"
    " ¦ mindestens 120 LP ¦ Tener 120 créditos aprobados ¦ en az 120 AKTS ¦ 修满120学分"
    " ¦ Telah lulus 120 SKS ¦ almeno 120 CFU ¦ 120+ credits ¦ 61.03-CRED120"
    " ¦ 120 credits including A1",
    Standing(year=3): "Junior standing ¦ 3rd Year Standing ¦ Junior or senior standing ¦ Year 3"
    " ¦ tercer año ¦ 3. sınıf ¦ 大三 ¦ 三年级以上 ¦ Junior standing in Art and Design ¦ 3ème année"
    " ¦ Junior, senior, or graduate standing ¦ Juniors and seniors only ¦ Third or fourth year"
    " ¦ Junior standing in the College of Media",
    Standing(year=2): "Not open to freshmen ¦ Completion of the first year"
    " ¦ Sophomore, junior, senior ¦ Sophomore or junior or above",
    Standing(after_all=True): "TODAS ¦ All courses ¦ All Subjects ¦ alle Module ¦ tüm dersler",
}


@pytest.mark.parametrize(("standing", "text"), cases(STANDINGS))
def test_standing(standing, text):
    assert (read(text).standing, read(text).unclear) == (standing, ())


def test_alternatives_that_differ_in_standing_are_shown():
    reading = read("A1 and 60 credits, or B1 and 30 credits")
    assert (str(reading), reading.standing.credits) == ("A1 or B1", 30)
    assert [each.cause for each in reading.unclear] == ["choice"]


def test_a_list_of_years_that_leaves_out_the_last_is_shown():
    reading = read("Sophomore or junior standing")
    assert (reading.standing, len(reading.unclear)) == (Standing(year=2), 1)


def test_levels_are_shown_whole_and_not_taken_for_titles():
    text = "Any 100 or 200-level course"
    assert read(text).unclear == ((text, "unnamed"),)


def test_courses_outside_the_table():
    outside = [Course(code, outside=True) for code in ("MTH 099", "MTH 100", "71.99", "CP 101")]
    assert list(read("MTH 099, 100; 71.99; CP 101; A1").courses()) == [*outside, Course("A1")]


def test_limits():
    for text in ("(" * 500 + "A1" + ")" * 500, "A1 or " * 5000):
        assert [each.cause for each in read(text).unclear] == ["limit"]


def test_plain_lists_of_any_length_need_no_grammar():
    script = """if True:
        import sys
        from bacp_hybrid.formats.tables.requisite_text import RequisiteReader
        from benchmarks.catalogue import Codes
        codes = [f"C {n}" for n in range(3000)]
        reader = RequisiteReader(Codes(codes))
        for separator in ("; ", ", ", " and "):
            assert len(reader.read(separator.join(codes)).tree.parts) == 3000
        assert reader.read("None").tree is None and "lark" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT)


def mentioned(reading):
    texts = [*reading.notes, *(each.text for each in reading.unclear)]
    return " ".join([*texts, *(course.id for course in reading.courses())])


def test_random_text_loses_no_course_and_raises_nothing():
    rng = random.Random(1)
    codes, cues = ["MATH 101", "INF-104", "XYZ 999"], sorted(vocabulary().cues)
    marks = [*"()[],;./|&+:-\n、%²", "and", "or", "one of", "two of", "both", "not", "60", "junior"]
    for _ in range(3000):
        parts = [
            rng.choice(rng.choice([codes, cues, marks, marks])) for _ in range(rng.randrange(14))
        ]
        text = " ".join(parts)
        assert all(code in mentioned(read(text)) for code in codes if code in parts), text


def test_random_formulas_are_read_back():
    rng = random.Random(2)

    def formula(depth, word, codes):
        if not depth or rng.random() < 0.3:
            return f"XY {next(codes)}"
        other = " and " if word == " or " else " or "
        parts = [formula(depth - 1, other, codes) for _ in range(rng.randint(2, 3))]
        return word.join(f"({part})" if other in part else part for part in parts)

    for _ in range(100):
        text = formula(3, rng.choice([" and ", " or "]), iter(range(100, 999)))
        assert str(read(text)) == text


@needs_shared_data
def test_no_course_of_a_real_catalogue_is_dropped_without_a_word():
    found = readings(DATA / "tables" / "illinois-2019.csv")
    for text, reading in found:
        said = mentioned(reading)
        for code in re.findall(r"\b[A-Z]{2,5} \d{3}\b", text):
            assert code in said, text
        for number in re.findall(r"\b\d{3}\b", text):
            assert number in said, text
    assert sum(not reading.unclear for _, reading in found) > 0.837 * len(found)


@needs_shared_data
def test_real_alternatives_are_read_as_written():
    for path in (DATA / "alternatives").glob("*.csv"):
        rows = [row for row in csv.reader(path.read_text("utf-8").splitlines()) if len(row) == 4][
            1:
        ]
        reader = RequisiteReader(Codes(row[0] for row in rows))
        for *_, text in rows:
            reading = reader.read(text)
            assert reading == Reading(reading.tree), text
            assert clauses(str(reading)) == clauses(text)


def clauses(text):
    return {clause.strip("()") for clause in text.split(" and ")}
