"""What the benchmark scripts share. Run by itself, it measures any command.

from measure import markdown_table, measure_cpsched

run = measure_cpsched("solve", "junction.toml", "--time-limit", 10)
markdown_table(["Objective", "Memory"], [[run.json["objective"], run.peak_megabytes]])
"""

import sys
from collections.abc import Iterable, Sequence

from cpsched.cli.terminal import markdown_lines, number, seconds
from cpsched.studies.benchmark.measure import Measurement, measure, measure_cpsched

__all__ = ["Measurement", "markdown_table", "measure", "measure_cpsched", "number", "seconds"]


def markdown_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table for the docs."""
    print(*markdown_lines(headers, rows), sep="\n", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit("usage: python scripts/measure.py COMMAND [ARGUMENT ...]")
    run = measure(sys.argv[1:])
    print(run.stdout, end="")
    print(f"{run.seconds:.2f} s, {run.cpu_seconds:.2f} s of CPU, {run.peak_megabytes:.0f} MB")
    sys.exit(run.code)
