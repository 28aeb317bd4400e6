"""Small synthetic tables, and reading them from text."""

import pytest

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.formats.tables import read_table

ANALYTICS = """\
Curriculum,Synthetic Studies,,,,,,,,
Institution,Nowhere College,,,,,,,,
Degree Type,BS,,,,,,,,
System Type,semester,,,,,,,,
CIP,00.0100,,,,,,,,
Courses,,,,,,,,,
Course ID,Course Name,Prefix,Number,Prerequisites,Corequisites,Strict-Corequisites,Credit Hours,\
Institution,Canonical Name
1,Algebra,MA,101,,,,3,,
2,Calculus,MA,102,1,,,4,,Calculus I
3,Mechanics,PH,101,,2,,3.5,,
4,"Mechanics, Laboratory",PH,101L,1; 2,,3,0,,
"""


@pytest.fixture
def analytics():
    return ANALYTICS


@pytest.fixture
def save(tmp_path):
    def save(text, name="table.csv", encoding="utf-8"):
        (path := tmp_path / name).write_bytes(text.encode(encoding))
        return path

    return save


@pytest.fixture
def read(save):
    return lambda text, **options: read_table(save(text), **options)


@pytest.fixture
def faults(read):
    """The (line, cause) of each error in a table that must be refused."""

    def faults(text):
        with pytest.raises(InputError) as caught:
            read(text)
        assert all(fault.file.endswith("table.csv") for fault in caught.value.faults)
        return [(fault.line, fault.cause) for fault in caught.value.faults]

    return faults
