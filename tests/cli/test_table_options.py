"""What every command says of a table's columns, and the options that settle a reading."""

import json

TABLE = "Code,Credits,Po,Room\nA1,3,,North\nB1,3,A1,South\nC1,3,B1 and XY 100,North\n"


def test_the_account_is_shown(folder, bacp):
    (folder / "t.csv").write_text(TABLE + "Total,9,,\n")
    refused = bacp("inspect t.csv")
    assert refused.exit_code == 2
    assert "--outside-courses met" in refused.stderr
    shown = bacp("inspect t.csv --outside-courses met")
    assert "Columns read: Code, Credits, Po as prerequisite. Passed over: Room." in shown.stderr
    assert "it names other courses" in shown.stdout
    assert '"Total" is skipped' in shown.stdout
    document = json.loads(bacp("inspect t.csv --column Po=ignore --column 4=name --json").stdout)
    assert [(each["header"], each["role"]) for each in document["columns"]] == [
        ("Code", "code"),
        ("Credits", "credits"),
        ("Po", None),
        ("Room", "name"),
    ]


def test_a_file_of_pairs_is_an_input(folder, bacp):
    (folder / "t.csv").write_text("Code,Credits\nA1,3\nB1,3\n")
    (folder / "p.csv").write_text("Course,Prerequisite\nB1,A1\n")
    assert "this is an input file" in bacp("convert t.csv p.csv --requisites p.csv").stderr
    assert bacp("convert t.csv out.csv --requisites p.csv").exit_code == 0
    assert "B1,3,A1" in (folder / "out.csv").read_text()
