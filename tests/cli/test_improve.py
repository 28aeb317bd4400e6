"""`bacp improve`, and `--max-shift`."""

import json

FAR = "Code,Credits,Term,Pinned\nArt,4,1,\nMusic,4,1,\nX,6,2,2\nY,6,3,3\nZ,6,4,4\nSport,1,5,5\n"


def test_the_report_ends_with_the_price(bacp, folder):
    (folder / "far.csv").write_text(FAR)
    shown = bacp("improve far.csv").stdout
    assert "The official plan is already the best" in shown
    assert "no course moves more than a year (2 terms) (--without shift)" in shown
    assert shown.rstrip().endswith("with longer moves the peak could be 6")
    assert json.loads(bacp("improve far.csv --without shift --json").stdout)["objective"] == 6


def test_solve_points_to_improve_after_a_long_move(bacp, folder):
    (folder / "far.csv").write_text(FAR)
    assert "bacp improve" in bacp("solve far.csv").stdout
    assert "bacp improve" not in bacp("solve degree.csv").stdout


def test_the_json_is_that_of_solve_and_checks_under_its_assumptions(bacp, folder):
    (folder / "far.csv").write_text(FAR)
    improved = json.loads(bacp("improve far.csv --json -o plan.json").stdout)
    assert improved.keys() == json.loads(bacp("solve far.csv --json").stdout).keys()
    assert [(each["name"], each["value"]) for each in improved["assumed"]] == [("shift", 2)]
    checked = bacp("check far.csv plan.json")
    assert (checked.exit_code, "no course moves more than a year" in checked.stdout) == (0, True)


def test_the_page_states_the_assumptions(bacp, folder):
    (folder / "far.csv").write_text(FAR)
    bacp("improve far.csv -o plan.html")
    page = (folder / "plan.html").read_text(encoding="utf-8")
    assert "no course moves more than a year" in page
    assert "with longer moves the peak could be 6" in page


def test_max_shift(bacp):
    assert json.loads(bacp("solve degree.csv --max-shift 0 --json").stdout)["objective"] == 12
    bacp("solve degree.csv -o plan.json")
    checked = json.loads(bacp("check degree.csv plan.json --max-shift 1 --json").stdout)
    assert [each["rule"] for each in checked["violations"]] == ["max-shift"]


def test_improve_needs_an_official_plan(bacp):
    run = bacp("improve cycle.csv")
    assert (run.exit_code, "no official plan to improve" in run.stderr) == (2, True)
