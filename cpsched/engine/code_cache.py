"""Where numba's compiled code is kept between runs."""

import hashlib
import os
import platform
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path


@cache
def cache_folder(*sources: Path) -> Path | None:
    """A folder for the code compiled from some files and packages, if one can be written.

    numba notices a change to a function's own file only, so any change gives a new folder.
    """
    numba = find_spec("numba")
    if numba is None or numba.origin is None:
        return None
    files = [
        Path(numba.origin),
        *(f for path in sources for f in sorted(path.glob("*.py")) or [path]),
    ]
    identity = [sys.version, platform.machine(), *((str(f), f.stat().st_mtime) for f in files)]
    name = hashlib.sha256(repr(identity).encode()).hexdigest()[:16]
    try:
        root = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        folder = Path(root, "cpsched", name)
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder if os.access(folder, os.W_OK) else None
