"""CP-SAT against the better of HiGHS and SCIP, with the same time and cores.

Each solve is a fresh `cpsched compare` process. It first solves a bundled example, so that neither
side's clock counts the start of Python or of its solver library. Building the model does count, and
so does starting CP-SAT's second worker.
The DISPLIB cases are the five smallest, and need CPSCHED_DATA. The others are generated.

Each result is saved as it finishes, and a later run takes it from there. After a change to a
solver, run it again with `--again cpsat`.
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

from cpsched.base.batch.journal import Journal, fingerprint
from cpsched.cli import main as cpsched
from cpsched.solving import examples
from cpsched.solving.gate import is_below

GENERATED = {
    "terminal": ["terminal"],
    "corridor": ["corridor"],
    "corridor-works": ["corridor", "--works"],
}
DISPLIB = ["smi_close_4", "smi_headway_4", "nor1_critical_4", "nor1_critical_0", "swi_1"]
SOLVERS = {"cpsat": "CP-SAT", "milp-highs": "HiGHS", "milp-scip": "SCIP"}
SHORTEST = 0.01
"""Shorter times count as this in a ratio, since the MILP's schedules are polled no more often."""
WARM_UP = examples.find("junction")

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


def solve(path: Path, solver: str, args: argparse.Namespace) -> Outcome:
    """One solver's checked result."""
    limits = [f"--time-limit={args.time_limit}", f"--workers={args.workers}"]
    run = measure_cpsched("compare", WARM_UP, path, f"--solvers={solver}", *limits)
    if run.code:
        sys.exit(f"{path.stem}, {solver}: {run.json.get('disagreements') or run.json}")
    return {**run.json["results"][-1], "label": SOLVERS[solver], "memory": run.peak_megabytes}


def race(path: Path, journal: Journal, args: argparse.Namespace) -> list[Outcome]:
    """Each solver's result, solved now or saved earlier. None may refute another's proof."""
    saved, outcomes = journal.resume(), []
    for solver in SOLVERS:
        key = fingerprint(path.read_bytes(), solver, float(args.time_limit), args.workers)
        if key not in saved or solver in args.again:
            saved[key] = solve(path, solver, args)
            journal.save(key, saved[key])
        outcomes.append(saved[key])
        print(path.stem, solver, value(saved[key]), file=sys.stderr, flush=True)
    best = min(map(cost, outcomes))
    for outcome in outcomes:
        floor = math.inf if outcome["status"] == "infeasible" else outcome["bound"]
        if floor is not None and is_below(best, floor):
            sys.exit(f"{path.stem}: {outcome['label']} has the bound {floor}, but {best} is found")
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
        if matched is None and theirs is None:
            sooner = "-"
            unmatched.append(case)
        elif matched is None:
            sooner = "never"
            lost.append(case)
        elif theirs is None:
            sooner = f"over {time_limit / max(matched, SHORTEST):.0f}x"
            unmatched.append(case)
        else:
            ratios.append(max(theirs, SHORTEST) / max(matched, SHORTEST))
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
    parser.add_argument("--save", type=Path, default=Path("build/bench_compare.jsonl"))
    parser.add_argument("--again", nargs="+", choices=SOLVERS, default=[], help="solve afresh")
    parser.add_argument("--quick", action="store_true", help="a smoke test, on one example")
    args = parser.parse_args()
    if args.quick:
        args.cases, args.time_limit, args.workers = [str(examples.find("dispatch"))], 10, 1

    cases = args.cases or [*GENERATED, *(DISPLIB if os.environ.get("CPSCHED_DATA") else [])]
    with tempfile.TemporaryDirectory() as name:
        saved = Path(name, "results.jsonl") if args.quick else args.save
        saved.parent.mkdir(parents=True, exist_ok=True)
        journal = Journal(saved, "bench_compare")
        paths = [input_file(case, Path(name), args.seed) for case in cases]
        races = {path.stem: race(path, journal, args) for path in paths}
    summarise(races, args.time_limit)
    detail(races)


if __name__ == "__main__":
    main()
