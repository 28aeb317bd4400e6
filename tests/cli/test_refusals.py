import pytest

from bacp_hybrid import preparation


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--evaporation 7", "evaporation"),
        ("--method bwas-paper --ants 0", "ants"),
        ("--method bwas-paper --objective range", "range"),
        ("--method bwas-paper --start degree.csv", "warm start"),
    ],
)
def test_a_refusal_does_not_wait_for_compilation(bacp, monkeypatch, options, cause):
    monkeypatch.setattr(preparation, "prepare", None)
    outcome = bacp(f"solve degree.csv {options}")
    assert outcome.exit_code == 2
    assert cause in outcome.stderr
