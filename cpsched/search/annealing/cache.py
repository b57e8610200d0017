"""Where the compiled moves are kept between runs."""

import hashlib
import os
import platform
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path


@cache
def cache_folder() -> Path | None:
    """A folder for this installation's compiled code, or None if none can be written."""
    numba = find_spec("numba")
    if numba is None or numba.origin is None:
        return None
    sources = [Path(numba.origin), *sorted(Path(__file__).parent.glob("*.py"))]
    identity = [sys.version, platform.machine(), *((str(s), s.stat().st_mtime) for s in sources)]
    name = hashlib.sha256(repr(identity).encode()).hexdigest()[:16]
    try:
        root = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        folder = Path(root, "cpsched", name)
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder if os.access(folder, os.W_OK) else None


def is_compiled() -> bool:
    """Whether the moves can be loaded without compiling them."""
    folder = cache_folder()
    return folder is not None and (folder / "complete").exists()


def mark_compiled() -> None:
    """Tell other processes that the moves are ready."""
    if folder := cache_folder():
        (folder / "complete").touch()
