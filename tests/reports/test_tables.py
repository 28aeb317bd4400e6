import csv
import io

from rich.console import Console

from bacp_hybrid.reports.tables import Table, percent, to_csv, to_latex, to_markdown, to_rich

NAMES = ("[red]a|b", "<script>", "=1+1", "50% of $x_1\\", "bell\a\x1b[2J\n")
HOSTILE = Table("A & B", ("name", "value"), tuple((name, 1.5) for name in NAMES), ("*note*",))


def on_console(table, width=80):
    console = Console(file=io.StringIO(), width=width)
    console.print(to_rich(table))
    return console.file.getvalue()


def test_text_stays_text_in_the_terminal():
    shown = on_console(HOSTILE)
    assert all(name in shown for name in NAMES[:4])
    assert "\x1b" not in shown and "\a" not in shown


def test_text_stays_text_in_markdown():
    lines = to_markdown(HOSTILE).splitlines()
    assert lines[3:6] == ["| --- | ---: |", r"| \[red\]a\|b | 1.5 |", r"| \<script\> | 1.5 |"]
    assert lines[-1] == r"\*note\*"


def test_text_stays_text_in_latex():
    source = to_latex(HOSTILE)
    assert r"\caption{A \& B}" in source
    assert r"{[}red{]}a\textbar{}b & 1.5 \\" in source
    assert r"50\% of \$x\_1\textbackslash{} & 1.5 \\" in source


def test_csv_holds_no_formula_and_leaves_missing_values_empty():
    assert list(csv.reader(io.StringIO(to_csv(HOSTILE))))[3] == ["'=1+1", "1.5"]
    assert to_csv(Table("", ("a", "b", "c"), ((None, -2, 0.00001),))) == "a,b,c\n,-2,0.00001\n"


def test_a_wide_table_is_split_and_no_number_is_cut():
    numbers = tuple(range(10_000_000, 10_000_020))
    table = Table("wide", ("name", *(f"c{i}" for i in range(20))), (("long " * 9, *numbers),))
    for width in (40, 80):
        shown = on_console(table, width)
        assert [int(word) for word in shown.split() if word.isdigit()] == list(numbers)
        assert max(map(len, shown.splitlines())) <= width


def test_rounding_never_claims_all_or_nothing():
    assert [percent(part, 10**6) for part in (0, 1, 10**6 - 1, 10**6)] == [0, 0.1, 99.9, 100]
