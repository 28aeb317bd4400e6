"""Tables beyond the stated limits are refused, and large ones within them are read."""

import pytest

from bacp_hybrid.domain import capacity

HEADER = "Code,Credits,Prerequisites\n"


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: "".join(f"c{n},1,\n" for n in range(capacity.MAX_COURSES + 1)), "60,000"),
        (lambda: "a,1,\n" + f"b,1,{'a;' * 300_000}\n" * 2, "more requisites"),
        (lambda: "\n" * 2_000_000, "more lines"),
        (lambda: "a,1" + ",x" * 2_000, "more columns"),
        (lambda: "a,1," + "x" * 2_000_000, "a cell is longer"),
        (lambda: "".join(f"c{n // 2},1,\n" for n in range(4_000)), "stopped after 1,000 errors"),
    ],
)
def test_too_much_is_refused(faults, make, words):
    assert words in faults(HEADER + make())[-1][1]


def test_a_chain_5000_deep(read):
    instance = read(HEADER + "c0,1,\n" + "".join(f"c{n + 1},1,c{n}\n" for n in range(4_999)))
    assert (len(instance.courses), len(instance.requisites)) == (5_000, 4_999)
