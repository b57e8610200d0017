"""One measured solve of one case, on this machine or on a cluster's worker."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from cpsched.studies.benchmark.measure import measure_cpsched


def run_trial(files: Mapping[str, bytes], flags: Sequence[str], time_limit: float) -> Any:
    """The `solve` object of a fresh process, with what was measured from outside it."""
    with tempfile.TemporaryDirectory(prefix="cpsched-") as name:
        folder = Path(name)
        for relative, content in files.items():
            (folder / relative).parent.mkdir(parents=True, exist_ok=True)
            (folder / relative).write_bytes(content)
        source = next(iter(files)).partition("/")[0]
        measured = measure_cpsched(
            "solve",
            f"./{source}",
            f"--output={source}.solution",
            f"--time-limit={time_limit}",
            *flags,
            timeout=2 * time_limit + 60,
            cwd=folder,
        )
    return {
        **measured.json,
        "wall_seconds": round(measured.seconds, 3),
        "overrun_seconds": round(max(0.0, measured.seconds - time_limit), 3),
        "peak_megabytes": round(measured.peak_megabytes),
        "cpu_seconds": round(measured.cpu_seconds, 3),
    }
