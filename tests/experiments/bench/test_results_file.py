import json
import os
from pathlib import Path

import pytest

from bacp_hybrid.domain.errors import InputError, OutputError
from bacp_hybrid.experiments.bench.records import Failure, record_from_json, record_to_json
from bacp_hybrid.experiments.bench.results_file import current, open_results, read_records
from bacp_hybrid.reports.report_files import SUFFIXES, bench_file
from tests.experiments.samples import record, result

SAMPLE = Path(__file__).with_name("results-v1.jsonl")
RECORDS = [record(result(17, 17)), record(Failure("crashed", "out of memory"), seed=1)]


@pytest.fixture
def path(tmp_path):
    with open_results(tmp_path / "runs.jsonl") as results:
        for each in RECORDS:
            results.append(each)
    return tmp_path / "runs.jsonl"


def test_a_version_1_file_opens_whole():
    stored = [json.loads(line) for line in SAMPLE.read_text().splitlines()]
    written = [record_to_json(each) for each in read_records(SAMPLE)]
    for old, new in zip(stored, written, strict=True):
        for later_key in new["result"].keys() - old["result"].keys() if old["result"] else ():
            assert not new["result"].pop(later_key)
    assert written == stored


def test_a_kill_in_mid_line_loses_only_the_run_being_written(path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    whole = path.read_bytes()
    ends = (0, whole.index(b"\n"), len(whole))
    lengths = range(len(whole) + 1)
    for length in (n for n in lengths if n % 50 == 0 or any(abs(n - end) < 4 for end in ends)):
        path.write_bytes(whole[:length])
        kept = whole[: length + 1].count(b"\n")
        assert read_records(path) == RECORDS[:kept]
        with open_results(path) as results:
            for each in RECORDS[kept:]:
                results.append(each)
        assert path.read_bytes() == whole


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b'{"format": "bacp-bench", "format_version": 2}\n', "line 3: format_version 2 is newer"),
        (b'{"format": "bacp-bench", "form\n', "line 3: this line is damaged"),
        (b'{"mine": 1}\n', "line 3: this is not a line of"),
        (b"my notes, with no line end", "line 3: this is not a line of"),
        pytest.param(b"[" * 100_000, "line 3: this is not a line of", id="nesting"),
    ],
)
def test_a_file_that_is_not_understood_is_left_alone(path, line, cause):
    content = path.read_bytes() + line
    path.write_bytes(content)
    with pytest.raises(InputError, match=cause), open_results(path):
        pass
    assert path.read_bytes() == content


def test_any_value_in_any_field_gives_a_report_or_our_error():
    outcomes = set()
    for line in SAMPLE.read_text().splitlines()[-2:]:
        document = json.loads(line)
        for holder in (document, *(v for v in document.values() if isinstance(v, dict))):
            for key, original in list(holder.items()):
                for value in (None, "", "²", -1, 0, 10**400, float("nan"), [], {"x": []}):
                    holder[key] = value
                    try:
                        records = [record_from_json(document)]
                        outcomes.update(bool(bench_file(records, s)) for s in SUFFIXES[:3])
                    except InputError:
                        outcomes.add("refused")
                holder[key] = original
    assert outcomes == {True, "refused"}


def test_a_full_disk_is_reported_and_damages_nothing(path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with open_results(path) as results, pytest.raises(OutputError, match="no space left"):
        results.append(record(result(18), seed=2))
    assert path.read_bytes() == before


def test_two_benchmarks_cannot_share_a_file(path):
    with open_results(path), pytest.raises(OutputError, match="another"), open_results(path):
        pass


def test_retried_runs_and_mended_files_supersede_their_failures():
    broken = record(Failure("unreadable", "line 1"), name="b.dat", sha256="0" * 64)
    later = [record(result(18), seed=1), record(result(5), name="b.dat")]
    assert current([*RECORDS, broken, *later]) == [RECORDS[0], *later]
