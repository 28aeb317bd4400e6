import tomllib
from pathlib import Path
from typing import get_args

import pytest

from bacp_hybrid.formats.tables import words
from bacp_hybrid.formats.tables.when import season_of
from bacp_hybrid.formats.tables.words import LANGUAGES, fold, languages_of, vocabulary

WORDS = vocabulary()
OPTIONAL = {"ordinal-ending", "term-letter", "year-letter", "term-filler", "one-term"}
OPTIONAL |= {"total-filler", "select", "unplaced"}


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_file_is_complete_and_uses_known_names(language):
    file = tomllib.loads(Path(words.__file__).with_name(f"{language}.toml").read_text("utf-8"))
    assert {*file["headers"], *file["hints"]} <= set(get_args(words.Role))
    assert set(file["cells"]) - OPTIONAL == set(get_args(words.Kind))
    assert set(file["requisites"]) <= set(get_args(words.Cue))
    assert set(file["seasons"]) <= set(get_args(words.Season))
    assert set(vocabulary((language,)).ordinals.values()) == set(range(1, 13))
    assert vocabulary((language,)).ordinal("2") == 2
    assert "" not in vocabulary((language,)).cues


@pytest.mark.parametrize(
    ("text", "folded"),
    [
        ("YARIYIL", "yariyil"),
        ("Yarıyıl", "yariyil"),
        ("İŞLETİM", "isletim"),
        ("  Pré-requis ", "pre requis"),
        ("ＣＳ１０１", "cs101"),
        ("学　分(ECTS)", "学 分 ects"),
        ("Größe", "grosse"),
    ],
)
def test_folding(text, folded):
    assert fold(text) == folded == fold(folded)


@pytest.mark.parametrize(
    ("role", "texts"),
    [
        ("prerequisite", "Correlativas, Pré-requisitos, Préalables, ÖN KOŞUL, Prasyarat, 先修课程"),
        ("credits", "Créditos, LP, CFU, AKTS, SKS, 學分"),
        ("term", "Cuatrimestre, Fachsemester, Yarıyıl, Smt, 开课学期, Year_Semester"),
        ("name", "Dersin Adı, Nama Mata Kuliah, Modulbezeichnung, Intitulé de l’UE, 课程名称"),
        ("credits-required", "CreditReq, Credits required"),
        ("contact-hours", "SWS, Carga horária, Lec_Units, 学时"),
        ("required-by", "Prerequisite for, Voraussetzung für"),
    ],
)
def test_headers(role, texts):
    assert {WORDS.headers(text)[0].role for text in texts.split(", ")} == {role}


def test_a_header_with_several_uses_offers_them_all():
    roles = {(h.role, h.sure) for h in WORDS.headers("Curso")}
    assert roles >= {("course", True), ("year", False), ("programme", False)}
    assert not any(header.sure for header in WORDS.headers("Level"))
    assert languages_of(["Ders Kodu", "AKTS", "Name"])[0] == "tr"


def test_no_word_is_both_of_two_opposites():
    for one, other in (("yes", "no"), ("and", "or"), ("all", "none"), ("core", "elective")):
        assert not WORDS.phrases(one) & WORDS.phrases(other)
    for kind in ("and", "or"):
        assert {WORDS.cues[phrase] for phrase in WORDS.phrases(kind)} == {kind}


def test_seasons_ordinals_and_cells():
    for text in ("Fall term", "otoño", "Güz Yarıyılı", "Semester Ganjil", "秋季学期", "上学期"):
        assert season_of(text) == "autumn", text
    assert [season_of(text) for text in ("WiSe", "SoSe", "term")] == ["winter", "summer", None]
    for text in ("third", "3rd", "3.º", "3ème", "III", "第三", "Üçüncü", "tercer"):
        assert WORDS.ordinal(text) == 3, text
    assert WORDS.ordinal("3 cats") is None
    assert WORDS.means("all", "TODAS")
    assert WORDS.means("any-term", "jedes Semester")
    assert not WORDS.means("total", "Total Quality Management")
