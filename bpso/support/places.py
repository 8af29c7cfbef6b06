"""Where the package reads its own files and keeps the user's."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def shipped() -> Path:
    """The folder with app.py, pages/ and instances/: inside a wheel's package, or the checkout's root."""
    inside = _PACKAGE / "_shipped"
    return inside if inside.is_dir() else _PACKAGE.parent


def home() -> Path:
    """The folder for fetched instances and saved studies."""
    import platformdirs

    return Path(os.environ.get("BPSO_HOME") or platformdirs.user_data_dir("bpso", appauthor=False)).expanduser()


def cache() -> Path:
    """The folder for compiled code, which is safe to delete."""
    import platformdirs

    return Path(platformdirs.user_cache_dir("bpso", appauthor=False))
