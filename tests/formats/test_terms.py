import pytest

from bacp_hybrid.formats.common.terms import parse_term_name


@pytest.mark.parametrize(
    ("text", "terms", "among", "term"),
    [
        (" Fall only", 2, (), 1),
        ("Spring semester", 2, (), 2),
        ("S2", 2, (), 2),
        ("second term", 3, (), 2),
        ("summer", 2, (), None),
        ("3", 2, (), None),
        ("spring", 4, (), 3),
        ("spring", 3, ["winter"], 3),
        ("spring", 3, ["summer"], 2),
        ("spring", 3, (), None),
        ("", 2, (), None),
    ],
)
def test_term_names(text, terms, among, term):
    assert parse_term_name(text, terms, among) == term
