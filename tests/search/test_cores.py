import os

from bacp_hybrid.search import cores


def test_cores_are_counted_without_affinity_or_cgroups_as_on_windows_and_macos(
    monkeypatch, tmp_path
):
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 6)
    monkeypatch.setattr(cores, "_CONTAINER_QUOTA", tmp_path / "absent")
    assert cores.available_cores() == 6
