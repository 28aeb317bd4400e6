"""Values far beyond any real use are refused."""

import pytest

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.formats.reading import read
from bacp_hybrid.formats.results import result_from_json


@pytest.mark.parametrize(
    "field", [{"moves": 10**30}, {"seed": 10**200}, {"assignment": {"a": -(10**30)}}]
)
def test_huge_whole_numbers_in_a_result(field):
    with pytest.raises(InputError, match=next(iter(field))):
        result_from_json({"status": "unknown", "assignment": None, **field})


@pytest.mark.parametrize("filler", ["x", "\n"])
def test_a_huge_toml_string(tmp_path, filler):
    (path := tmp_path / "huge.toml").write_text(f'name = """{filler * 3_000_001}"""')
    with pytest.raises(InputError, match="longer than 2,000,000 characters"):
        read(path)


def test_millions_of_blank_lines_in_a_udine_file(tmp_path):
    (path := tmp_path / "blank.gbac").write_text("\n" * 3_000_001 + "x")
    with pytest.raises(InputError, match="too many lines"):
        read(path)
