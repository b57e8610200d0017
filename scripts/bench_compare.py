"""CP-SAT against the better of HiGHS and SCIP, with the same time and cores.

Each solve is a fresh `cpsched compare` process, whose clock starts once the problem is read. The
DISPLIB cases need CPSCHED_DATA. The other cases are generated.
"""

import argparse
import math
import os
import sys
import tempfile
from contextlib import redirect_stdout
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from measure import markdown_table, measure_cpsched, number, seconds

from cpsched.cli import main as cpsched

GENERATED = {
    "terminal": ["terminal"],
    "corridor": ["corridor"],
    "corridor-works": ["corridor", "--works"],
}
DISPLIB = ["smi_close_4", "smi_headway_4", "nor1_critical_4", "nor1_critical_0", "swi_1"]
SOLVERS = {"cpsat": "CP-SAT", "milp-highs": "HiGHS", "milp-scip": "SCIP"}

Outcome = dict[str, Any]


def input_file(case: str, folder: Path, seed: int) -> Path:
    """A generated case, a DISPLIB instance by name, or any other file."""
    if case in GENERATED:
        path = folder / f"{case}.toml"
        with redirect_stdout(sys.stderr):
            cpsched(["generate", *GENERATED[case], f"--seed={seed}", f"--output={path}"])
        return path
    if Path(case).exists():
        return Path(case)
    return Path(os.environ.get("CPSCHED_DATA", "."), "displib", "problems", f"{case}.json")


def race(path: Path, folder: Path, args: argparse.Namespace) -> list[Outcome]:
    """Each solver's result. Each sees the results before it, so that disagreements show."""
    limits = [f"--time-limit={args.time_limit}", f"--workers={args.workers}"]
    outcomes, earlier = [], []
    for solver, label in SOLVERS.items():
        sheet = folder / f"{solver}.csv"
        run = measure_cpsched(
            "compare", path, f"--solvers={solver}", f"--csv={sheet}", *limits, *earlier
        )
        if run.code:
            sys.exit(f"{path.stem}, {label}: {run.json.get('disagreements') or run.json}")
        outcomes.append({**run.json["results"][0], "label": label, "memory": run.peak_megabytes})
        print(path.stem, label, value(outcomes[-1]), file=sys.stderr, flush=True)
        earlier = [f"--against={sheet}"]
    return outcomes


def cost(outcome: Outcome) -> float:
    """The objective, where no schedule is worse than any."""
    return math.inf if outcome["objective"] is None else float(outcome["objective"])


def reaches(outcome: Outcome, target: float) -> float | None:
    """When the solver first had a schedule as good as the target."""
    found = (p for p in outcome["history"] if p["objective"] is not None)
    return next((p["seconds"] for p in found if p["objective"] <= target), None)


def value(outcome: Outcome) -> str:
    """The objective, starred if it is proven optimal."""
    return number(outcome["objective"]) + "*" * (outcome["status"] == "optimal")


def summarise(races: dict[str, list[Outcome]], time_limit: float) -> None:
    rows, ratios, lost, unmatched = [], [], [], []
    for case, (ours, *rivals) in races.items():
        rival = min(rivals, key=lambda each: (cost(each), each["best_solution_seconds"] or 0))
        theirs, matched = rival["best_solution_seconds"], reaches(ours, cost(rival))
        if matched is None:
            sooner = "never"
            lost.append(case)
        elif theirs is None:
            sooner = f"over {time_limit / matched:.0f}x"
            unmatched.append(case)
        else:
            ratios.append(theirs / matched)
            sooner = f"{ratios[-1]:.1f}x"
        better = "neither" if theirs is None else rival["label"]
        rows.append(
            [case, value(ours), value(rival), better, seconds(matched), seconds(theirs), sooner]
        )
    headers = [
        "Case",
        "CP-SAT",
        "MILP",
        "Better MILP",
        "CP-SAT matches it",
        "MILP's best",
        "Sooner",
    ]
    markdown_table(headers, rows)
    print("\n\\* Proven optimal.")
    if ratios:
        print(f"Geometric mean of Sooner: {geometric_mean(ratios):.1f}x, over {len(ratios)} cases.")
    print(f"Left out, as no MILP found a schedule: {', '.join(unmatched) or 'none'}.")
    print(f"Left out, as CP-SAT never matched the MILP: {', '.join(lost) or 'none'}.\n")


def detail(races: dict[str, list[Outcome]]) -> None:
    times = ["first_solution_seconds", "best_solution_seconds", "seconds"]
    markdown_table(
        ["Case", "Solver", "Status", "Objective", "Bound", "First", "Best", "Time", "Memory"],
        [
            [
                case,
                each["label"],
                "refused" if each["refusal"] else each["status"],
                number(each["objective"]),
                number(each["bound"]),
                *(seconds(each[key]) for key in times),
                f"{each['memory']:,.0f} MB",
            ]
            for case, outcomes in races.items()
            for each in outcomes
        ],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"{', '.join(GENERATED)}, DISPLIB names or files")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1, help="of the generated cases")
    args = parser.parse_args()

    cases = args.cases or [*GENERATED, *(DISPLIB if os.environ.get("CPSCHED_DATA") else [])]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        races = {case: race(input_file(case, folder, args.seed), folder, args) for case in cases}
    summarise(races, args.time_limit)
    detail(races)


if __name__ == "__main__":
    main()
