"""Columns are known by the user's word, their header or their cells, and the account says which."""

import random

import pytest

import bacp_hybrid
from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.domain.statement import Requisite
from bacp_hybrid.formats.tables import read_table_plan
from bacp_hybrid.formats.tables.writing.files import write_table


def code(subject, term):
    return f"{subject} {(term + 1) // 2}0{2 - term % 2}" if term else ""


# Code, name, credits, year, term of the year, term, prerequisites and a room.
DEGREE = [
    (code(s, t), f"{name} {'I' * t}", credits, (t + 1) // 2, 2 - t % 2, t, code(s, t - 1), room)
    for t in range(1, 7)
    for s, name, credits, room in (
        ("KNT", "Knots", 6, "North"),
        ("SL", "Sails", 4 + t % 2, "South"),
        ("TID", "Tides", 6, "North"),
    )
]


def table(titles, columns, rows=DEGREE):
    lines = [titles, *([str(row[c]) for c in columns] for row in rows)]
    return "".join(",".join(line) + "\n" for line in lines if line)


def meaning(instance):
    courses = {(c.id, c.credits, c.official_period) for c in instance.courses}
    return courses, set(instance.requisites)


@pytest.fixture
def clean(read):
    return meaning(read(table(["Code", "Credits", "Term", "Prerequisites"], [0, 2, 5, 6])))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("columns", [[0, 1, 2, 5, 6, 7], [0, 1, 2, 3, 4, 6]])
def test_unknown_headers_in_any_order(read, clean, columns, seed):
    rng = random.Random(seed)
    columns, rows = rng.sample(columns, len(columns)), list(DEGREE)
    if seed % 2:
        rng.shuffle(rows)
    instance = read(table(["Шифр", "Kurssi", "Mã", "Rok", "Xq", "Zz"], columns, rows))
    assert meaning(instance) == clean
    guessed = [column for column in instance.source.account.columns if column.role]
    assert all(any(f'"{c.header}"' in each for each in instance.warnings) for c in guessed)


@pytest.mark.parametrize(
    "titles",
    [
        "Código,Asignatura,Créditos,Curso,Cuatrimestre,Correlativas",
        "Sigla,Disciplina,Créditos,Ano,Semestre,Pré-requisitos",
        "Code UE,Intitulé,ECTS,Année,Semestre,Prérequis",
        "Kürzel,Modul,LP,Studienjahr,Semester,Voraussetzungen",
        "Codice,Insegnamento,CFU,Anno,Semestre,Propedeuticità",
        "Ders Kodu,Ders Adı,AKTS,Sınıf,Dönem,Ön Koşul",
        "Kode MK,Mata Kuliah,SKS,Tingkat,Semester,Prasyarat",
        "课程代码,课程名称,学分,学年,学期,先修课程",
    ],
)
def test_languages(read, clean, titles):
    instance = read(table(titles.split(","), [0, 1, 2, 3, 4, 6]))
    assert meaning(instance) == clean
    assert instance.courses[0].name == "Knots I"


@pytest.mark.parametrize(
    "cells",
    [
        "1º semestre|2º semestre|3º semestre",
        "1. FS|2. FS|3. FS",
        "第1学期|第二学期|第三学期",
        "I. Yarıyıl|II. Yarıyıl|III. Yarıyıl",
        "Семестр 1|Семестр 2|Семестр 3",
        "1-1|1-2|2-1",
        "1.1|1.2|2.1",
        "Level 1 Term 1|Level 1 Term 2|Level 2 Term 1",
        "Semester 1 Year 1|Semester 2 Year 1|Semester 1 Year 2",
        "Primer año primer semestre|Primer año segundo semestre|Segundo año primer semestre",
        "WS 25/26|SS 26|WS 26/27",
        "WiSe 2025|SoSe 2026|WiSe 2026",
        "2025/26-1|2025/26-2|2026/27-1",
        "20261|20262|20271",
    ],
)
def test_terms_in_other_words(read, tmp_path, cells):
    rows = "".join(f"{code},3,{cell}\n" for code, cell in zip("ABC", cells.split("|"), strict=True))
    instance = read(f"Code,Credits,Term\n{rows}")
    assert instance.official_plan == {"A": 1, "B": 2, "C": 3}
    write_table(instance, tmp_path / "out.csv", plan := {"A": 1, "B": 4, "C": 5})
    assert read_table_plan(tmp_path / "out.csv", instance) == plan


@pytest.mark.parametrize(
    ("title", "years"),
    [("Level", "4 5 6"), ("Stage", "I II III"), ("Classification", "Freshman Sophomore Junior")],
)
def test_years_under_other_names(read, clean, title, years):
    rows = [(*row, years.split()[row[3] - 1]) for row in DEGREE]
    assert (
        meaning(read(table(["Code", "Credits", title, "Term", "Needs"], [0, 2, 8, 4, 6], rows)))
        == clean
    )


def test_years_in_unknown_words_are_not_passed_over_quietly(read):
    rows = [(*row, ("Eka", "Toka", "Kolmas")[row[3] - 1]) for row in DEGREE]
    instance = read(table(["Code", "Credits", "Vuosi", "Term"], [0, 2, 8, 4], rows))
    assert '"Vuosi" changes wherever the terms start again' in instance.warnings[0]


@pytest.mark.parametrize(("credits", "periods"), [(5, 3), (20, 8)])
def test_a_level_is_a_term_only_if_it_has_the_load_of_one(read, credits, periods):
    rows = [(f"M{n}", credits, 1 + n // 6) for n in range(18)]
    instance = read(table(["Code", "Credits", "Level"], range(3), rows))
    assert instance.periods == periods
    assert "--column Level=" in instance.warnings[0]


def test_names_as_requisites_in_an_unknown_language(read):
    instance = read(
        "Przedmiot,ECTS,Wymagania\nLogika,6,brak\nRuch,4,brak\nBazy,5,Logika\nFale,5,Ruch\n"
    )
    assert instance.requisites == (Requisite("Logika", "Bazy"), Requisite("Ruch", "Fale"))
    assert any('"brak" is taken to mean none' in each for each in instance.warnings)


def test_a_department_named_like_a_course_is_no_requisite(read):
    instance = read("Name,Credits,Field\nLaw,3,Other\nTorts,3,Law\nTrusts,3,Law\nOpera,3,Music\n")
    assert not instance.requisites


def test_amounts_beside_small_ids_are_no_requisites(read):
    rows = [(n, 3, 1 + n % 4, 2 * (n == 7) or "") for n in range(1, 21)]
    assert not read(table(["ID", "Credits", "Difficulty", "Fee"], range(4), rows)).requisites


def test_a_column_that_names_later_courses_is_asked_about(read, faults):
    text = "Code,Credits,Öppnar\nA1,3,B1\nB1,3,C1\nC1,3,\n"
    ((_, cause),) = faults(text)
    assert "--column Öppnar=required-by" in cause
    assert read(text, columns=["Öppnar=required-by"]).requisites == (
        Requisite("A1", "B1"),
        Requisite("B1", "C1"),
    )


@pytest.mark.parametrize(
    ("cells", "option"),
    [
        (("yes", "no", "yes", "no"), "Zz=selected"),
        (("", "", "", "9"), "Zz=credits-required"),
        (("B1", "A1", "", ""), "Zz=prerequisite"),
    ],
)
def test_a_doubtful_column_is_not_passed_over_quietly(read, cells, option):
    rows = [(f"{code}1", 3, cell) for code, cell in zip("ABCD", cells, strict=True)]
    instance = read(table(["Code", "Credits", "Zz"], range(3), rows))
    assert len(instance.courses) == 4
    assert f"--column {option}" in instance.warnings[0]


def test_a_table_with_no_header(read, faults, clean, tmp_path):
    text = table([], [0, 2, 5, 6])
    ((_, cause),) = faults(text)
    assert "--column A=code --column B=credits --column C=term --column D=prerequisite" in cause
    instance = read(text, columns={"A": "code", "2": "Credits", "c": "semester"})
    assert meaning(instance) == clean
    (note,) = write_table(instance, tmp_path / "out.csv", instance.official_plan)
    assert "no header" in note
    assert read_table_plan(tmp_path / "out.csv", instance) == instance.official_plan


def test_the_option_and_the_setting_correct_a_guess(read):
    text = "Code,Credits,ECTS,Needs\nA,3,5,\nB,4,6,A\n"
    by_option = read(text, columns=["ects=credits", "Needs=ignore"])
    assert by_option == read(f"Column,ECTS=credits\nColumn,Needs=ignore\n{text}")
    assert ([c.credits for c in by_option.courses], by_option.requisites) == ([5, 6], ())
    assert by_option.source.account.summary() == (
        "Columns read: Code, ECTS as credits. Passed over: Credits, Needs."
    )


@pytest.mark.parametrize(
    ("column", "words"),
    [("Nivel=term", 'no column "Nivel"'), ("Code=cod3", "did you mean code"), ("x", "HEADER=ROLE")],
)
def test_a_faulty_option(save, column, words):
    with pytest.raises(InputError, match=words):
        bacp_hybrid.read(save("Code,Credits\nA,3\n"), columns=[column])


def test_a_wrong_column_makes_one_error(faults):
    ((_, cause),) = faults(table(["Code", "Credits", "Term"], [0, 2, 1]))
    assert "so too in 17 more rows" in cause
    assert "--column Term=ROLE" in cause


def test_an_absurd_term_gets_a_warning(read):
    rows = "".join(f"C{n},3,{1 + n % 2}\n" for n in range(70))
    assert "term 1 has 105 credits" in read(f"Code,Credits,Term\n{rows}").warnings[-1]
