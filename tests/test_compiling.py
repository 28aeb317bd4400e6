"""A damaged kernel cache is rebuilt, and Numba's internals can be done without."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numba
import numpy as np
import pytest

from bacp_hybrid import compiling
from bacp_hybrid.solving import METHODS

SOURCE = """
from bacp_hybrid.compiling import inlined, kernel

@inlined
def scaled(value, factor):
    return value * factor

@kernel
def doubled_first(values):
    return scaled(values[0], 2)
"""
VALUES = np.array([21])


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Imports a small kernel anew, as another process would."""
    (tmp_path / "small_kernel.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)

    def imported():
        sys.modules.pop("small_kernel", None)
        return import_module("small_kernel").doubled_first

    return imported


def had_to_compile(kernel):
    compiling.load(kernel, VALUES)
    assert kernel(VALUES) == 42
    return bool(kernel.stats.cache_misses)


def flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize("shortcut", [True, False])
@pytest.mark.parametrize("suffix", ["nbi", "nbc", "crc"])
def test_a_damaged_cache_file_is_compiled_again_once(fresh, monkeypatch, suffix, shortcut):
    if not shortcut:
        monkeypatch.setattr(compiling, "DIRECTLY_LOADABLE", ())
    kernel = fresh()
    assert had_to_compile(kernel)
    (file,) = Path(kernel.stats.cache_path).glob(f"*.{suffix}")
    for damage in (lambda _: b"", lambda content: content[: len(content) // 2], flipped):
        file.write_bytes(damage(file.read_bytes()))
        assert not compiling.is_compiled(fresh())
        assert had_to_compile(fresh())
        assert compiling.is_compiled(fresh())
        assert not had_to_compile(fresh())


def test_the_public_loader_takes_over_from_a_shortcut_that_fails(fresh, monkeypatch):
    had_to_compile(fresh())
    kernel = fresh()
    monkeypatch.delattr(numba.core.compiler_lock, "global_compiler_lock")
    assert not had_to_compile(kernel)
    assert kernel.stats.cache_hits


def test_undocumented_options_are_used_only_where_numba_has_them(fresh, monkeypatch):
    assert fresh().targetoptions["_nrt"] is False
    monkeypatch.delattr(numba.core.cpu, "CPUTargetOptions")
    assert "_nrt" not in fresh().targetoptions
    assert had_to_compile(fresh())


def test_inlining_does_without_the_hook_that_widens_integers(monkeypatch):
    monkeypatch.setattr(numba, "njit", lambda **_: lambda function: function)
    assert compiling.inlined(lambda value: 2 * value)(21) == 42


@pytest.mark.parametrize("method", METHODS)
def test_solving_needs_no_signature_beyond_the_one_prepared(method):
    """In a process of its own, since other tests call kernels with arguments of their own."""
    name = "tiny" if method == "bwas-paper" else "engineering-school"
    script = f"""
from bacp_hybrid import preparation, read, solve
assert solve(read({name!r}), {method!r}, iterations=2, time_limit=1).seconds
for kernel in preparation._KERNELS[{method!r}]:
    assert len(preparation._sample(kernel)[0].signatures) == 1, kernel
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[1])
