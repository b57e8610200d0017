"""Works: the gap to a proven bound on the RAS 2016 network, and the strategies on the corridor.

Each solve is a fresh `cpsched solve` process. `ras` takes up to 5 minutes and needs CPSCHED_DATA.
`corridor-2h` and `corridor-4h` take 5 minutes each. `paper` runs only if it is named: it takes up
to 6 minutes, and compares the strategies of Zhang et al.
"""

import argparse
import math
import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from measure import Measurement, markdown_table, measure, measure_cpsched, number, seconds

PARTS = ("ras", "corridor-2h", "corridor-4h", "paper")
RAS_CASES = ((2, 26, 60, 0.05), (4, 26, 60, 0.05), (9, 26, 60, 0.05), (13, 38, 120, 0.5))
"""Cells under works, trains, seconds, and the gap to reach in percent."""
THESIS_STRATEGIES = ("full", "batteries", "batteries-full", "greedy-full")
NO_PLAN_IN_TIME = 4


class Bench:
    """Generates the cases in a folder, and solves them."""

    def __init__(self, folder: Path, args: argparse.Namespace) -> None:
        self.folder = folder
        self.args = args

    def ras(self) -> None:
        rows = []
        for cells, trains, limit, target in RAS_CASES[: 1 if self.args.quick else None]:
            run = self._solve(self._ras_case(cells, trains), limit)
            found = run.json
            close = (at["seconds"] for at in found["history"] if gap(at) <= target)
            rows.append(
                [
                    cells,
                    trains,
                    number(found["objective"]),
                    number(found["bound"]),
                    f"{gap(found):.3f}%",
                    f"{target}% in {limit} s",
                    seconds(next(close, None)),
                    f"{run.peak_megabytes:,.0f} MB",
                ]
            )
        headers = ["Cells", "Trains", "Travel time", "Bound", "Gap", "Target", "Reached at"]
        markdown_table([*headers, "Memory"], rows)

    def paper(self) -> None:
        rows = []
        for cells, trains, limit, _ in RAS_CASES[: 1 if self.args.quick else 3]:
            case = self._ras_case(cells, trains)
            for strategy in ("iterative", "sequential"):
                found = self._solve(case, limit, strategy).json
                values = number(found["objective"]), number(found["bound"])
                rows.append([cells, strategy, *values, seconds(found["seconds"])])
        markdown_table(["Cells", "Strategy", "Travel time", "Bound", "Time"], rows)

    def corridor(self, hours: float) -> None:
        hours = 0.5 if self.args.quick else hours
        case = self._generate("corridor", "--works", f"--hours={hours}", f"--seed={self.args.seed}")
        runs = {name: self._solve(case, 60, name) for name in ("auto", *THESIS_STRATEGIES)}
        usual = runs["batteries"].json["objective"]
        rows = []
        for name, run in runs.items():
            delay = run.json["objective"]
            rows.append(
                [
                    f"{hours} h",
                    name,
                    number(delay),
                    f"{1 - delay / usual:.1%}" if usual and delay is not None else "-",
                    seconds(run.json["first_solution_seconds"]),
                    f"{run.peak_megabytes:,.0f} MB",
                ]
            )
        headers = ["Possession", "Strategy", "Delay", "Saved against batteries", "First", "Memory"]
        markdown_table(headers, rows)

    def _ras_case(self, cells: int, trains: int) -> Path:
        if not os.environ.get("CPSCHED_DATA"):
            sys.exit("set CPSCHED_DATA to the folder of public instances")
        network = Path(os.environ["CPSCHED_DATA"], "ras2016", "practical")
        sizes = f"--cells={cells}", f"--trains={trains}"
        return self._generate("ras", f"--network={network}", *sizes)

    def _generate(self, *arguments: str) -> Path:
        case = self.folder / "case.json"
        run = measure([sys.executable, "-m", "cpsched", "generate", *arguments, f"--output={case}"])
        if run.code:
            sys.exit(run.stderr)
        return case

    def _solve(self, case: Path, limit: int, strategy: str = "auto") -> Measurement:
        run = measure_cpsched(
            "solve",
            case,
            f"--strategy={strategy}",
            f"--time-limit={10 if self.args.quick else limit}",
            f"--workers={self.args.workers}",
        )
        if run.code not in (0, NO_PLAN_IN_TIME):
            sys.exit(f"{strategy} ended with exit code {run.code}: {run.json}")
        print(strategy, run.json["objective"], run.json["bound"], file=sys.stderr, flush=True)
        return run


def gap(point: dict[str, float | None]) -> float:
    """How far an objective is above its bound, in percent."""
    objective, bound = point["objective"], point["bound"]
    return 100 * (objective / bound - 1) if objective and bound else math.inf


def main(arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0, help="of the generated corridor")
    parser.add_argument("--quick", action="store_true", help="small cases, 10 s each")
    args = parser.parse_args(arguments)
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    with tempfile.TemporaryDirectory() as name:
        bench = Bench(Path(name), args)
        parts = bench.ras, lambda: bench.corridor(2), lambda: bench.corridor(4), bench.paper
        for part in args.parts or PARTS[: 2 if args.quick else 3]:
            parts[PARTS.index(part)]()
            print()


if __name__ == "__main__":
    main(sys.argv[1:])
