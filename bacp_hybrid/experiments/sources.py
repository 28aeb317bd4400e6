"""The public benchmark files, as `sources.toml` lists them."""

import tomllib
from dataclasses import dataclass
from importlib.resources import files


@dataclass(frozen=True)
class Source:
    """One file of a collection, pinned to a commit."""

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
