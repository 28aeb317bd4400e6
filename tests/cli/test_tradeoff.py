import json


def test_best_peak_for_each_number_of_moves(bacp):
    steps = json.loads(bacp("tradeoff degree.csv --json").stdout)["steps"]
    assert [(step["moves"], step["objective"]) for step in steps] == [(0, 12), (1, 9), (2, 6)]
    assert {step["status"] for step in steps} == {"optimal"}


def test_report_ends_with_the_cap_to_use(bacp):
    assert bacp("tradeoff degree.csv --max-moves 1").stdout.endswith("--max-moves 1\n")


def test_exit_codes(bacp):
    assert bacp("tradeoff cycle.csv").exit_code == 2
    assert bacp("tradeoff degree.csv --periods 2").exit_code == 3
