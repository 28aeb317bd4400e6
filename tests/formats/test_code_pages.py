import pytest

from bacp_hybrid import read
from bacp_hybrid.formats.common.text import decode

RUSSIAN = "Математический анализ, История, Линейная алгебра, Физика, Базы данных, Философия"
JAPANESE = "線形代数, プログラミング入門, 微分積分, 物理学, 情報理論, 英語演習"
TITLES = [
    ("cp1251", RUSSIAN),
    ("cp1251", RUSSIAN.upper()),
    ("cp1251", "Вища математика, Історія України, Фізика, Іноземна мова, Бази даних, Хімія"),
    ("koi8-r", RUSSIAN),
    ("cp866", RUSSIAN),
    ("gbk", "高等数学, 大学物理, 数据结构, 线性代数, 操作系统, 大学英语"),
    ("big5", "微積分, 普通物理, 資料結構, 線性代數, 作業系統, 計算機概論"),
    ("shift_jis", JAPANESE),
    ("euc_jp", JAPANESE),
    ("euc_kr", "미적분학, 일반물리, 자료구조, 운영체제, 선형대수, 글쓰기"),
    ("cp1254", "Çini, Sır Bilgisi, İşletim Sistemleri, Veri Yapıları, Doğrusal Cebir, Türk Dili"),
    ("cp1250", "Wstęp do logiki, Układy cyfrowe, Język obcy, Równania, Zarządzanie, Sieci"),
    ("cp1250", "Lineární algebra, Počítačové sítě, Řízení, Databáze, Operační systémy, Právo"),
    ("cp1250", "Analízis, Valószínűségszámítás, Bevezető fizika, Hálózatok, Erőtan, Kémia"),
    ("cp1250", "Analiză, Reţele, Fizică, Ştiinţa materialelor, Algebră, Ecuaţii"),
]
WESTERN = (
    "Économie, Système, Année 1ère, Français, Œuvres, cœur, Où, Área, Diseño, ¿Qué es?, 1º, 2ª, Nº,"
    " Introdução, INTRODUÇÃO, Comunicações, Inglês, Größe, Übung, Prüfungsmaß, Attività, Lunedì,"
    " Økonomi, Miljø, Språk, Säätö, Eðlisfræði, Þjóðfræði, Tõenäosus, Financiën, Café, µ-chips, m³,"
    " Calculus¹, Women’s Studies, “Art” – I, 20 °C, £5, 1½, créée, «Été», A\xa0B, Col·legi, ––––"
)


def table(titles):
    return "Code,Name,Credits\n" + "".join(f"A{i},{title},3\n" for i, title in enumerate(titles))


@pytest.mark.parametrize("count", [3, 6, 600])
@pytest.mark.parametrize(("encoding", "titles"), TITLES)
def test_legacy_encodings_are_guessed_aloud(encoding, titles, count):
    text = table((titles.split(", ") * 100)[:count])
    decoded = decode(text.encode(encoding), "f")
    assert decoded.text == text
    assert f"({decoded.encoding}), which gives" in decoded.warnings[0]
    assert "--encoding" in decoded.warnings[0]


def test_western_text_stays_western():
    titles = WESTERN.split(", ")
    for chosen in (titles, *([a] for a in titles), *([a, b] for a in titles for b in titles)):
        text = table(chosen)
        assert decode(text.encode("cp1252"), "f").text == text


def test_a_table_keeps_its_titles(tmp_path):
    (tmp_path / "t.csv").write_bytes(table(RUSSIAN.split(", ")).encode("cp1251"))
    assert [c.name for c in read(tmp_path / "t.csv", periods=2).courses] == RUSSIAN.split(", ")
