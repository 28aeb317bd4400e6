import errno
import os
import stat

import pytest

from bacp_hybrid.domain.errors import OutputError
from bacp_hybrid.formats.common.output import ensure_writable, write_atomically
from tests.formats.helpers import saved


def test_permissions_and_symlinks_survive(tmp_path):
    target, link = saved(tmp_path, "plan", "old"), tmp_path / "link"
    target.chmod(0o640)
    link.symlink_to(target)
    write_atomically(link, "né\n")
    assert link.is_symlink()
    assert target.read_bytes() == "né\n".encode()
    assert stat.S_IMODE(target.stat().st_mode) == 0o640


def test_a_new_file_gets_ordinary_permissions(tmp_path):
    write_atomically(tmp_path / "new", b"")
    assert (tmp_path / "new").stat().st_mode == saved(tmp_path, "other", "").stat().st_mode


def test_a_full_disk_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    target = saved(tmp_path, "plan", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OutputError, match="no space left"):
        write_atomically(target, "new")
    assert list(tmp_path.iterdir()) == [target]
    assert target.read_text() == "old"


@pytest.mark.parametrize("attempt", [ensure_writable, lambda path: write_atomically(path, "x")])
def test_bad_paths_are_named(tmp_path, attempt):
    saved(tmp_path, "locked", "old").chmod(0o444)
    causes = {"no/plan": "no folder", ".": "a folder", "locked": "read-only", "n" * 300: "too long"}
    for name, cause in causes.items():
        with pytest.raises(OutputError, match=cause):
            attempt(tmp_path / name)


def test_a_file_in_use_is_waited_for_and_then_named(tmp_path, monkeypatch):
    def replace(scratch, target):
        if next(refusals):
            raise PermissionError(errno.EACCES, "Access is denied", str(scratch))
        os.replace(scratch, target)  # noqa: PTH105

    target, refusals = saved(tmp_path, "plan", "old"), iter([True, False, *[True] * 9])
    monkeypatch.setattr(type(target), "replace", replace)
    write_atomically(target, "new")
    with pytest.raises(OutputError, match="open in another program"):
        write_atomically(target, "newer")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["new"]


def test_checking_a_path_creates_nothing(tmp_path):
    ensure_writable(tmp_path / "plan.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(pipe, "plan")
    assert os.read(reader, 9) == b"plan"
    os.close(reader)
