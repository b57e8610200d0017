"""How the line search scales, and what each of its parts is worth. `cpsched bench` does the rest.

days      the first schedule of a DISPLIB day, and of ten such days end to end
ablation  the objective with one part of the search left out, on one worker with a work limit
decisions where a schedule and the published one differ: routes, orders and cost by train
"""

import argparse
import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from itertools import combinations
from pathlib import Path
from typing import Any
from unittest.mock import patch

from measure import markdown_table, measure_cpsched, number, seconds

import cpsched
from cpsched.core.layout import Layout
from cpsched.core.timing import Timing
from cpsched.engine import solve as engine
from cpsched.engine import worker
from cpsched.engine.improve.annealing import annealer
from cpsched.generators import generate_corridor, generate_terminal
from cpsched.solving.kinds import kind_of

DISPLIB = Path(os.environ.get("CPSCHED_DATA", "."), "displib")
DAY, DAYS = 86_400, 10
ABLATED = ("nor4_large_1", "nor5_small_1", "wab_small_1")


def problem_path(name: str) -> Path:
    return DISPLIB / "problems" / f"{name}.json"


def repeated(problem: dict[str, Any], days: int) -> dict[str, Any]:
    """The same trains on each of some days."""

    def later(entry: dict[str, Any], keys: tuple[str, ...], day: int) -> dict[str, Any]:
        return entry | {key: entry[key] + day * DAY for key in keys if key in entry}

    trains, objective = problem["trains"], problem["objective"]
    return {
        "trains": [
            [later({"start_lb": 0} | op, ("start_lb", "start_ub"), day) for op in train]
            for day in range(days)
            for train in trains
        ],
        "objective": [
            later({"threshold": 0} | part, ("threshold",), day)
            | {"train": part["train"] + day * len(trains)}
            for day in range(days)
            for part in objective
        ],
    }


def days(args: argparse.Namespace) -> None:
    day = json.loads(problem_path(args.instance).read_text())
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for count, limit in ((1, 5), (DAYS, 35)):
            path = Path(folder, f"{count}.json")
            path.write_text(json.dumps(repeated(day, count), separators=(",", ":")))
            run = measure_cpsched("solve", path, "--time-limit", limit)
            first = seconds(run.json.get("first_solution_seconds"))
            trains = number(count * len(day["trains"]))
            rows.append([count, trains, first, f"{number(round(run.peak_megabytes))} MB"])
    markdown_table(["Days", "Trains", "First schedule", "Memory"], rows)


def without(*kinds: type) -> AbstractContextManager[Any]:
    """Shares the effort of some operators among the others."""
    usual = worker.Worker._shares

    def shares(self: worker.Worker) -> dict[worker.Operator, float]:
        kept = {op: share for op, share in usual(self).items() if not isinstance(op, kinds)}
        return {op: share / sum(kept.values()) for op, share in kept.items()}

    return patch.object(worker.Worker, "_shares", shares)


def variants() -> Iterator[tuple[str, AbstractContextManager[Any]]]:
    yield "Everything", nullcontext()
    yield "No giving way", patch.object(engine, "unblock", lambda _: None)
    yield "No annealing", patch.object(worker, "moves_for", lambda _: None)
    yield "No CP-SAT neighbourhoods", without(worker.Neighbourhood)
    yield "No recombination", patch.object(worker, "recombine", lambda c: c.rivals.clear())
    yield "No retiming", patch.object(annealer, "retimed", lambda _, timing: timing)


def ablation(args: argparse.Namespace) -> None:
    problems: dict[str, Any] = {name: cpsched.read(problem_path(name)) for name in ABLATED}
    problems |= {"Terminal": generate_terminal(seed=3), "Corridor": generate_corridor(seed=3)}
    limits = {"workers": 1, "work_limit": args.work_limit, "seed": args.seed}
    rows = []
    for name, variant in variants():
        with variant:
            results = [cpsched.solve(problem, **limits) for problem in problems.values()]
        rows.append([name, *(number(result.objective) for result in results)])
    markdown_table(["Search", *problems], rows)


def decisions(args: argparse.Namespace) -> None:
    problem = cpsched.read(problem_path(args.instance))
    compiled = kind_of(problem).compile(problem)
    layout = Layout(compiled.problem)
    ours, theirs = (
        Timing.from_schedule(layout, compiled.encode(cpsched.read_solution(path, problem)))
        for path in (args.solution, DISPLIB / "solutions" / f"{args.instance}.json")
    )
    published = orders(theirs)
    swapped = {(a, b) for resource, a, b in orders(ours) if (resource, b, a) in published}
    print(f"Objective {ours.objective:,}, published {theirs.objective:,}.")
    print(f"{len(swapped)} pairs of trains take some resource in the other order.\n")
    losses = sorted(range(layout.job_count), key=lambda j: theirs.job_costs[j] - ours.job_costs[j])
    markdown_table(
        ["Train", "Ours", "Published", "Other steps", "Goes ahead of", "Goes behind"],
        [
            [
                job,
                ours.job_costs[job],
                theirs.job_costs[job],
                len(set(ours.routes[job]) - set(theirs.routes[job])),
                " ".join(str(behind) for ahead, behind in sorted(swapped) if ahead == job),
                " ".join(str(ahead) for ahead, behind in sorted(swapped) if behind == job),
            ]
            for job in dict.fromkeys(losses[:6] + losses[-6:])
        ],
    )


def orders(timing: Timing) -> set[tuple[int, int, int]]:
    """Each resource with two trains that use it, the earlier first."""
    job_of = timing.layout.job_of
    return {
        (resource, *pair)
        for resource in range(len(timing.layout.headways))
        for pair in combinations(
            dict.fromkeys(job_of[step] for _, _, step, _ in timing.occupation(resource)), 2
        )
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parts = {part.__name__: part for part in (days, ablation, decisions)}
    parser.add_argument("part", choices=parts)
    parser.add_argument("solution", nargs="?", type=Path, help="our schedule, for decisions")
    parser.add_argument("--instance", default="nor5_large_3", help="for days and decisions")
    parser.add_argument("--work-limit", type=float, default=15, help="for ablation")
    parser.add_argument("--seed", type=int, default=0, help="for ablation")
    args = parser.parse_args()
    if not DISPLIB.is_dir():
        parser.error("set CPSCHED_DATA to the folder of public instances")
    if args.part == "decisions" and args.solution is None:
        parser.error("decisions needs a solution file")
    parts[args.part](args)


if __name__ == "__main__":
    main()
