import json


def test_inspect_as_json(bacp):
    printed = json.loads(bacp("inspect degree.csv --json --max-credits 9.5").stdout)
    assert (printed["courses"], printed["credits"], printed["lower_bound"]) == (6, 18, 6)
    assert printed["limits"]["max_credits"] == 9.5
    assert printed["longest_chain"] == {"courses": ["A", "E", "F"], "periods": 3}
    assert printed["metrics"]["A"] == {"blocking": 2, "delay": 3, "complexity": 5, "centrality": 0}


def test_inspect_describes_a_chain_and_a_cycle(bacp):
    assert "3 terms: Algebra → Equations → Fields" in bacp("inspect degree.csv").stdout
    assert "the requisites form a cycle" in bacp("inspect cycle.csv").stdout


def test_convert_applies_limits(bacp):
    assert bacp("convert degree.csv out.toml --max-courses 4").exit_code == 0
    assert json.loads(bacp("inspect out.toml --json").stdout)["limits"]["max_courses"] == 4


def test_convert_refuses_to_drop_a_rule(bacp, folder):
    (folder / "pair.csv").write_text("Code,Credits,Corequisites\nA,3,\nB,3,A\n")
    run = bacp("convert pair.csv out.dat")
    assert run.exit_code == 2
    assert "corequisite" in run.stderr
    assert not (folder / "out.dat").exists()


def test_convert_keeps_its_input(bacp, folder):
    before = (folder / "degree.csv").read_bytes()
    assert bacp("convert degree.csv ./degree.csv").exit_code == 2
    assert (folder / "degree.csv").read_bytes() == before


def test_init_writes_a_table_that_solves_and_replaces_nothing(bacp, folder):
    assert bacp("init").exit_code == 0
    assert bacp("solve courses.csv").exit_code == 0
    (folder / "courses.csv").write_text("mine")
    assert bacp("init").exit_code == 2
    assert (folder / "courses.csv").read_text() == "mine"
    assert bacp("init --force").exit_code == 0
