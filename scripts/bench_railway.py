"""Rescheduling at the generated terminal, and timetabling on the generated corridor.

Each run is a fresh `cpsched` process. Its result goes into a JSON file at once, and a run
that is already there is not repeated. With no PART, the script only prints the tables.

  short      30 s with the default search
  fixed      the optimum with timetable routes only, or the best found in --fixed-limit
  plain      30 s with CP-SAT's own search
  reference  10 minutes with each of --settings, unless some run has proven the optimum
  day        60 s for a corridor day of 219 trains
  roll       60 s for the same day, with a rolling horizon
"""

import argparse
import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from measure import markdown_table, measure_cpsched, number, seconds

import cpsched
from cpsched.parsers.files import write_atomic
from cpsched.studies.generators.corridor import generate_corridor
from cpsched.studies.generators.terminal import generate_terminal

PARTS = ("short", "fixed", "plain", "reference", "day", "roll")
DAY_PARTS = {"day": "whole", "roll": "rolling"}
FAMILIES = ("terminal", "corridor")
DAY_TRAINS, QUICK_TRAINS, QUICK_SECONDS = 219, 4, 10
KEPT = ("status", "objective", "bound", "first_solution_seconds", "best_solution_seconds")

Outcome = dict[str, Any]


class Job(NamedTuple):
    """One run, on the instance that `family` and `seed` generate."""

    part: str
    family: str
    seed: int
    strategy: str
    time_limit: float

    @property
    def case(self) -> str:
        return f"{self.family}-{self.seed}"


class Results:
    """The outcome of each job, kept in a file."""

    def __init__(self, path: Path) -> None:
        self._path = path
        records = json.loads(path.read_text()) if path.exists() else []
        self.outcomes: dict[Job, Outcome] = {Job(**at["job"]): at["outcome"] for at in records}

    def add(self, job: Job, outcome: Outcome) -> None:
        self.outcomes.pop(job, None)
        self.outcomes[job] = outcome
        records = [{"job": at._asdict(), "outcome": done} for at, done in self.outcomes.items()]
        write_atomic(self._path, json.dumps(records, indent=1).encode())

    def of(self, case: str, *parts: str) -> list[Outcome]:
        """The outcomes of these parts on one case, the latest last."""
        return [at for job, at in self.outcomes.items() if job.case == case and job.part in parts]

    def cases(self, part: str) -> list[str]:
        return sorted({job.case for job in self.outcomes if job.part == part})

    def is_proven(self, case: str) -> bool:
        return any(at["status"] == "optimal" for at in self.of(case, "short", "plain", "reference"))


def jobs(args: argparse.Namespace) -> Iterator[Job]:
    limits = {"fixed": args.fixed_limit, "reference": args.reference_limit, "day": 60, "roll": 60}
    strategies = {"plain": ["plain"], "reference": args.settings}
    for part in args.parts:
        limit = QUICK_SECONDS if args.quick else limits.get(part, 30)
        for strategy in strategies.get(part, ["auto"]):
            for seed in args.seeds:
                for family in ["day"] if part in DAY_PARTS else args.families:
                    yield Job(part, family, seed, strategy, limit)


def run(job: Job, folder: Path, args: argparse.Namespace) -> Outcome:
    """References get another seed, so that they do not retrace the short run."""
    generate = generate_terminal if job.family == "terminal" else generate_corridor
    size = {"trains": DAY_TRAINS} if job.family == "day" else {}
    railway = generate(seed=job.seed, **({"trains": QUICK_TRAINS} if args.quick else size))
    path = folder / f"{job.case}.toml"
    cpsched.write(railway, path)
    setting = "--solver=milp" if job.strategy == "milp" else f"--strategy={job.strategy}"
    measured = measure_cpsched(
        *(["roll"] if job.part == "roll" else ["solve", setting]),
        path,
        f"--output={folder / 'plan.json'}",
        f"--time-limit={job.time_limit}",
        f"--workers={args.workers}",
        f"--seed={int(job.part == 'reference')}",
        f"--routes={'timetable' if job.part == 'fixed' else 'all'}",
    )
    if "error" in measured.json:
        sys.exit(f"{job}: {measured.json['error']}")
    return {key: measured.json[key] for key in KEPT} | {
        "seconds": measured.seconds,
        "megabytes": measured.peak_megabytes,
        "conflicts": sum(at.rule == "conflict" for at in cpsched.check(railway).violations),
        "time_limit": job.time_limit,
    }


def value(outcomes: list[Outcome]) -> str:
    """The best objective, starred if it is proven optimal."""
    proven = any(at["status"] == "optimal" for at in outcomes)
    return "not run" if not outcomes else number(best(outcomes)) + "*" * proven


def best(outcomes: list[Outcome]) -> float | None:
    return min((at["objective"] for at in outcomes if at["objective"] is not None), default=None)


def gap(results: Results, case: str) -> str:
    """How far the short run is above the best of all runs, once there is a reference or a proof."""
    short = best(results.of(case, "short")[-1:])
    known = best(results.of(case, *PARTS))
    if short is None or not (results.of(case, "reference") or results.is_proven(case)):
        return "-"
    if not known:
        return f"{short:+g}" if short else "0.0%"
    return f"{short / known - 1:.1%}"


def print_tables(results: Results) -> None:
    rows = []
    for case in results.cases("short"):
        short, references = results.of(case, "short")[-1], results.of(case, "reference")
        longest = max((at["time_limit"] for at in references), default=None)
        rows.append(
            [
                case,
                *_measures(short),
                f"{value(references)} in {longest:g} s" if longest else "-",
                gap(results, case),
                value(results.of(case, "fixed")),
                value(results.of(case, "plain")[-1:]),
            ]
        )
    shared = ["Case", "Conflicts", "First schedule", "Memory", "Objective"]
    if rows:
        markdown_table([*shared, "Reference", "Gap", "Fixed routes", "Plain CP-SAT"], rows)
        print("\n\\* Proven optimal. Gap: above the best objective of any run.\n")
    days = [
        [case, *_measures(day), horizon, seconds(day["seconds"])]
        for part, horizon in DAY_PARTS.items()
        for case in results.cases(part)
        for day in results.of(case, part)[-1:]
    ]
    if days:
        markdown_table([*shared, "Horizon", "Wall time"], days)


def _measures(outcome: Outcome) -> list[object]:
    first, memory = seconds(outcome["first_solution_seconds"]), f"{outcome['megabytes']:,.0f} MB"
    return [outcome["conflicts"], first, memory, value([outcome])]


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--results", type=Path, default=Path("bench_railway.json"), metavar="FILE")
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=FAMILIES)
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3, 4, 5])
    parser.add_argument("--settings", nargs="+", default=["auto"], help="strategies, or milp")
    parser.add_argument("--fixed-limit", type=float, default=120, metavar="S")
    parser.add_argument("--reference-limit", type=float, default=600, metavar="S")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--redo", action="store_true", help="repeat runs that the file has")
    parser.add_argument("--quick", action="store_true", help="every part once, tiny, and not kept")
    args = parser.parse_args()
    if not set(args.parts) <= set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    if args.quick:
        args.parts, args.seeds, args.workers = args.parts or PARTS, args.seeds[:1], 1
    return args


def main() -> None:
    args = arguments()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        results = Results(folder / "results.json" if args.quick else args.results)
        for job in jobs(args):
            needless = job.part == "reference" and results.is_proven(job.case)
            if not needless and (args.redo or job not in results.outcomes):
                results.add(job, outcome := run(job, folder, args))
                print(job.part, job.case, job.strategy, value([outcome]), file=sys.stderr)
    print_tables(results)


if __name__ == "__main__":
    main()
