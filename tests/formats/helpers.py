"""What the tests of the formats share."""

from dataclasses import replace
from pathlib import Path

import pytest

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.formats.reading import read

SAMPLES = Path(__file__).parent / "samples"


def saved(folder, name, contents):
    path = folder / name
    path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return path


def faults_of(path, **options):
    """Each fault of a file that must be refused, as (line, cause)."""
    with pytest.raises(InputError) as caught:
        read(path, **options)
    assert all(fault.file for fault in caught.value.faults)
    return [(fault.line, fault.cause) for fault in caught.value.faults]


def edges(instance):
    return [(requisite.before, requisite.after) for requisite in instance.requisites]


def example_for(suffix):
    """A bundled example that the format can hold."""
    if suffix in (".dat", ".mzn"):
        tiny = read("tiny")
        return replace(tiny, limits=replace(tiny.limits, min_credits=2, max_credits=12))
    return read(SAMPLES / "instance-v1.toml" if suffix == ".toml" else "engineering-school")
