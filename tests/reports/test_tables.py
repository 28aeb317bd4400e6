import csv
import io
import shutil
import subprocess

import pytest
from rich.console import Console

from bacp_hybrid.reports.latex import to_latex
from bacp_hybrid.reports.tables import Table, percent, to_csv, to_markdown
from bacp_hybrid.reports.terminal.table import ConsoleTable

NAMES = ("[red]a|b", "<script>", "=1+1", "50% of $x_1\\", "bell\a\x1b[2J\n")
HOSTILE = Table("A & B", ("name", "value"), tuple((name, 1.5) for name in NAMES), ("*note*",))


def on_console(table, width=80):
    console = Console(file=io.StringIO(), width=width)
    console.print(ConsoleTable(table))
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


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("size", ["10pt", "12pt"])
def test_latex_tables_stay_on_the_page(tmp_path, size):
    columns = ("instance", "method", *["time to proof (s)"] * 12, "cause")
    rows = tuple(
        ("WIDE_" * (row % 30), "bwas-paper (12)", *range(10**6, 10**6 + 12), "x ≥ 2 " * 30)
        for row in range(40)
    )
    tables = (HOSTILE, Table("N" * 120, columns, rows, ("n" * 200,), name_columns=2))
    (tmp_path / "page.tex").write_text(
        rf"\documentclass[{size}]{{article}}\usepackage{{booktabs,longtable}}\begin{{document}}"
        + "\n".join(["", *map(to_latex, tables), r"\end{document}"]),
        encoding="utf-8",
    )
    for _ in range(2):  # longtable settles its widths in the second pass
        log = subprocess.check_output(
            ["pdflatex", "-interaction=nonstopmode", "page"], cwd=tmp_path
        )
    assert b"Overfull" not in log


def test_csv_holds_no_formula_and_leaves_missing_values_empty():
    assert list(csv.reader(io.StringIO(to_csv(HOSTILE))))[3] == ["'=1+1", "1.5"]
    assert (
        to_csv(Table("", ("a", "b", "c"), ((None, -2, 0.00001),))) == "\ufeffa,b,c\n,-2,0.00001\n"
    )


def test_a_wide_table_is_split_and_no_number_is_cut():
    numbers = tuple(range(10_000_000, 10_000_020))
    table = Table("wide", ("name", *(f"c{i}" for i in range(20))), (("long " * 9, *numbers),))
    for width in (40, 80):
        shown = on_console(table, width)
        assert [int(word) for word in shown.split() if word.isdigit()] == list(numbers)
        assert max(map(len, shown.splitlines())) <= width


def test_rounding_never_claims_all_or_nothing():
    assert [percent(part, 10**6) for part in (0, 1, 10**6 - 1, 10**6)] == [0, 0.1, 99.9, 100]
