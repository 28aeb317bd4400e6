"""Every download here goes to a server or a closed port of the test's own, on loopback."""

import hashlib
import socket
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

from bacp_hybrid.experiments import download
from bacp_hybrid.experiments.download import SOURCES, Source
from bacp_hybrid.formats.reading import locate
from tests.shared_data import DATA, needs_shared_data


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("BACP_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return tmp_path / "cache"


@pytest.fixture
def serve():
    """Serves a folder; gives the option that names the server, and the paths requested."""
    servers, requested = [], []

    class Handler(SimpleHTTPRequestHandler):
        def log_request(self, *_):
            requested.append(self.path)

        def log_message(self, *_):
            pass

    def start(root):
        servers.append(ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=root)))
        Thread(target=servers[-1].serve_forever, args=(0.01,), daemon=True).start()
        return f"--mirror http://127.0.0.1:{servers[-1].server_port}", requested

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def synthetic(folder, monkeypatch, serve):
    """A collection of three files, of which the server has one right and one altered."""
    content = locate("tiny").read_bytes()
    names = ("altered.toml", "absent.toml", "sound.toml")
    sources = [Source("csplib", name, "", hashlib.sha256(content).hexdigest()) for name in names]
    monkeypatch.setattr(download, "SOURCES", sources)
    (folder / "csplib").mkdir()
    (folder / "csplib/sound.toml").write_bytes(content)
    (folder / "csplib/altered.toml").write_bytes(content + b"\n")
    return serve(folder)


@needs_shared_data
def test_the_public_files_arrive_with_credits_and_work_by_name(bacp, serve, cache):
    mirror, _ = serve(DATA)
    outcome = bacp(f"download {mirror}")
    assert outcome.exit_code == 0
    assert all(word in outcome.stdout for word in ("Hnich", "CC BY", "MIT", "Schaerf"))
    assert len(list(cache.iterdir())) == len(SOURCES)
    assert '"objective": 17' in bacp("solve bacp8 --method exact --json").stdout


def test_altered_and_absent_files_are_named_and_the_rest_arrive(bacp, synthetic, cache):
    outcome = bacp(f"download {synthetic[0]}")
    assert outcome.exit_code == 2
    assert "altered.toml: its SHA-256 hash is not the published one" in outcome.stderr
    assert "absent.toml: the server answered 404" in outcome.stderr
    assert [path.name for path in cache.iterdir()] == ["sound.toml"]


def test_only_what_is_missing_or_damaged_is_fetched(bacp, synthetic, cache):
    mirror, requested = synthetic
    assert "0 of 3 files" in bacp(f"download --list {mirror}").stdout
    assert "1 fetched" in bacp(f"download sound {mirror}").stdout
    assert "0 fetched, 1 already there" in bacp(f"download sound {mirror}").stdout
    (cache / "sound.toml").write_text("damaged")
    assert "1 fetched" in bacp(f"download sound {mirror}").stdout
    assert requested == ["/csplib/sound.toml"] * 2


def test_offline_is_a_clear_error(bacp):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        outcome = bacp(f"download --mirror http://127.0.0.1:{closed.getsockname()[1]}")
    assert outcome.exit_code == 2
    assert "cannot reach 127.0.0.1" in outcome.stderr and "offline" in outcome.stderr


def test_bad_names_mirrors_and_caches_are_refused(bacp, synthetic, cache):
    mirror, requested = synthetic
    assert "no public file or collection 'bacp9'" in bacp(f"download bacp9 {mirror}").stderr
    assert "must be an http" in bacp("download --mirror ./csplib").stderr
    cache.write_text("a file in the folder's place")
    assert "set BACP_CACHE_DIR" in bacp(f"download {mirror}").stderr
    assert requested == []
