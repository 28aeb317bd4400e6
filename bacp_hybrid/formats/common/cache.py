"""Where downloaded benchmark files are kept."""

import os
from pathlib import Path


def download_dir() -> Path:
    """The folder of downloaded benchmarks, which may not exist yet. BACP_CACHE_DIR overrides."""
    if chosen := os.environ.get("BACP_CACHE_DIR"):
        return Path(chosen).expanduser()
    from platformdirs import user_cache_path

    return user_cache_path("bacp-hybrid", appauthor=False) / "benchmarks"
