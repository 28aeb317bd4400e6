"""Fetches the public benchmark files into the user's cache. The package's only use of the web."""

import hashlib
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from urllib.parse import urlsplit

from bacp_hybrid.domain.errors import BacpError, InputError, OutputError
from bacp_hybrid.formats.common.cache import download_dir

_TIMEOUT_SECONDS = 15


@dataclass(frozen=True)
class Source:
    """One file of a collection, pinned to a commit, as `sources.toml` lists it."""

    collection: str
    name: str
    url: str
    sha256: str


_LISTED = tomllib.loads((files("bacp_hybrid.experiments") / "sources.toml").read_text("utf-8"))
CREDITS: dict[str, str] = _LISTED["credits"]
SOURCES = tuple(
    Source(folder["collection"], name, f"{folder['url']}/{name}", sha256)
    for folder in _LISTED["folders"]
    for name, sha256 in folder["sha256"].items()
)


class DownloadError(BacpError):
    """The server could not be reached."""


@dataclass(frozen=True)
class Fetched:
    """What became of one file. With a `fault`, nothing was stored."""

    source: Source
    already_cached: bool = False
    fault: str | None = None


def select_sources(names: Sequence[str] = ()) -> list[Source]:
    """The files of these collections or with these names; all of them if none is named."""

    def aliases(source: Source) -> set[str]:
        return {source.collection, source.name.lower(), Path(source.name).stem.lower()}

    for name in names:
        if not any(name.lower() in aliases(source) for source in SOURCES):
            raise InputError(
                f"there is no public file or collection {name!r}; use {', '.join(CREDITS)}, "
                "or a file that bacp download --list shows"
            )
    wanted = {name.lower() for name in names}
    return [source for source in SOURCES if not wanted or wanted & aliases(source)]


def is_cached(source: Source) -> bool:
    """Whether the cache holds the file, unaltered."""
    try:
        content = (download_dir() / source.name).read_bytes()
    except OSError:
        return False
    return hashlib.sha256(content).hexdigest() == source.sha256


def download(sources: Sequence[Source], *, mirror: str | None = None) -> Iterator[Fetched]:
    """Fetch each file that the cache lacks. A `mirror` serves them as MIRROR/collection/file."""
    if mirror is not None and not _is_web_address(mirror):
        raise InputError(f"the mirror must be an http:// or https:// address, not {mirror!r}")
    for source in sources:
        if is_cached(source):
            yield Fetched(source, already_cached=True)
        elif mirror is None:
            yield _fetch(source, source.url)
        else:
            yield _fetch(source, f"{mirror.rstrip('/')}/{source.collection}/{source.name}")


def _is_web_address(address: str) -> bool:
    try:
        parts = urlsplit(address)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


def _fetch(source: Source, url: str) -> Fetched:
    import pooch
    import requests

    folder = download_dir()
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel("ERROR")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # pooch checks the hash in a temporary file, and only then moves it into place.
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
        pooch.retrieve(url, source.sha256, source.name, folder, downloader=downloader)
    except (requests.ConnectionError, requests.Timeout) as error:
        cause = (
            "secure connection failed" if isinstance(error, requests.exceptions.SSLError) else ""
        )
        raise DownloadError(
            f"cannot reach {urlsplit(url).hostname} for {source.name}: "
            f"{cause or 'no answer; is this machine offline?'}\n"
            "Files already fetched are kept. Try again, or name another server with --mirror."
        ) from error
    except requests.HTTPError as error:
        return Fetched(source, fault=f"the server answered {error}")
    except requests.RequestException as error:
        return Fetched(source, fault=f"the transfer failed ({type(error).__name__})")
    except ValueError:
        return Fetched(source, fault="its SHA-256 hash is not the published one; it was discarded")
    except OSError as error:
        raise OutputError(
            f"cannot write to {folder}: {error.strerror or error}; "
            "set BACP_CACHE_DIR to a writable folder"
        ) from error
    finally:
        logger.setLevel(level)
    return Fetched(source)
