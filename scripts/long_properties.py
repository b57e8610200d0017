"""The long profile: holds CP-SAT to every property, with the MILPs as reference, on new seeds.

Each failing problem is saved as an input file, and the run goes on. It exits 1 after any failure.
"""

import argparse
import random
import sys
import time
from collections import Counter
from itertools import count
from typing import Any

from attrs import evolve

from cpsched import Result, testing
from cpsched.cli.terminal import print_table
from cpsched.plugins import Run
from cpsched.solving.plugins.builtin import cpsat

KINDS = {
    "railways": 40,
    "railways_with_works": 25,
    "single_track_lines": 40,
    "displib_problems": 60,
    "depots": 6,
}
"""The strategies, with the problems that a round draws from each."""
STATUSES = ["optimal", "infeasible", "feasible", "unknown", "refused"]


def whole_model(problem: object, run: Run) -> Result[Any]:
    """CP-SAT's model with intervals, which the usual search leaves out on tiny problems."""
    return cpsat(problem, evolve(run, strategy="exact"))


def run_round(kind: str, seed: int, args: argparse.Namespace) -> Counter[str]:
    """One seed on one kind. HiGHS and SCIP take turns, as do two strategies of CP-SAT."""
    properties = [holds for holds in testing.PROPERTIES if holds.__name__ != "agrees"]
    if kind != "depots":
        properties.append(testing.agrees_with("milp-scip" if seed % 2 else "milp-highs"))
    try:
        return testing.verify_solver(
            whole_model if seed % 4 > 1 else cpsat,
            getattr(testing, kind)(),
            properties=properties,
            examples=KINDS[kind],
            seed=seed,
            time_limit=1 if kind == "depots" else 10,
            shrink=not args.no_shrink,
            save_to=args.save_to,
        )
    except Exception as error:
        where = getattr(error, "__notes__", [""])[-1]
        print(f"FAILED {kind}, seed {seed}: {error!r}\n  {where}", flush=True)
        return Counter(failures=1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--seed", type=int, default=random.randrange(10**6), help="the first seed")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument("--save-to", default="failures", metavar="FOLDER")
    parser.add_argument("--no-shrink", action="store_true", help="save failures as they are found")
    args = parser.parse_args()

    started = time.monotonic()
    tallies = {kind: Counter[str]() for kind in args.kinds}
    for seed in count(args.seed):
        for kind in args.kinds:
            tallies[kind] += run_round(kind, seed, args)
            print(f"seed {seed}, {kind}: {dict(tallies[kind])}", file=sys.stderr, flush=True)
        if time.monotonic() - started >= 60 * args.minutes:
            break

    minutes, problems = (time.monotonic() - started) / 60, sum(map(Counter.total, tallies.values()))
    print(f"{problems:,} problems from seeds {args.seed} to {seed}, in {minutes:.1f} minutes.\n")
    columns = [*STATUSES, "failures"]
    print_table(
        ["Strategy", *(column.capitalize() for column in columns)],
        [[kind, *(tally[column] for column in columns)] for kind, tally in tallies.items()],
    )
    return int(any(tally["failures"] for tally in tallies.values()))


if __name__ == "__main__":
    sys.exit(main())
