"""What each part of the engine is worth. These runs are in this process, on compiled problems."""

import time
from collections import Counter
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any
from unittest.mock import patch

import cpsched
from cpsched.base.results import Result
from cpsched.base.run import Run
from cpsched.cli.terminal import number
from cpsched.core import Problem, Schedule
from cpsched.engine import solve_core
from cpsched.engine.kernel import Tuning
from cpsched.engine.parameters import Parameters
from cpsched.engine.scopes import Attempt
from cpsched.solving.kinds import kind_of

from .runner import Outcome, Runner, Table, middle

WORKERS = 2
CASES = {
    "liverpool-peak-delayed": "data/railways/liverpool-peak-delayed.json",
    "milano-peak-delayed": "data/railways/milano-peak-delayed.json",
    "nor5_small_1": "data/displib/problems/nor5_small_1.json",
    "wab_large_1": "data/displib/problems/wab_large_1.json",
    "corridor-1": "corridor-1.json",
}
WITHOUT: dict[str, dict[str, Any]] = {
    "nothing": {},
    "insertion": {"second_construction": False},
    "forcing": {"forcing": 0},
    "making way": {"making_way": 0},
    "repairs": {"repairs": 0},
    "stretches": {"partial": 0},
    "shifts": {"shifting": 0},
}


@cache
def _problem(file: Path) -> Problem:
    problem = cpsched.read(file)
    return kind_of(problem).compile(problem).problem  # type: ignore[attr-defined, no-any-return]


def _solve(file: Path, limit: float, seed: int, **changes: Any) -> Result[Schedule]:
    problem, moves = _problem(file), Tuning()
    for name in [name for name in changes if hasattr(moves, name)]:
        setattr(moves, name, changes.pop(name))
    run = Run(deadline=time.monotonic() + limit, workers=WORKERS, seed=seed)
    return solve_core(problem, run, parameters=Parameters(moves=moves, **changes))


def operators(runner: Runner) -> Table:
    """The search without each of its parts, for 3 s, or 6 s on the corridor."""
    runner.prepare("generate corridor --seed=1 -o corridor-1.json")

    def measure(case: str, part: str, seed: int) -> Outcome:
        limit = 6 if case == "corridor-1" else 3
        result = _solve(runner.folder / CASES[case], limit, seed, **WITHOUT[part])
        return {"objective": result.objective}

    def cell(case: str, part: str) -> str:
        if part == "shifts" and case != "corridor-1":  # They serve only where waiting pays.
            return "-"
        runs = (
            runner.once(f"{case} without {part}, seed {seed}", partial(measure, case, part, seed))
            for seed in runner.seeds
        )
        return number(middle(run.get("objective") for run in runs))

    rows = [[part, *(cell(case, part) for case in CASES)] for part in WITHOUT]
    return Table(["Left out", *CASES], rows)


def _shares(file: Path) -> Outcome:
    """CP-SAT's time includes the building of its models. The gain is that on the first plan."""
    seconds, solve = list[float](), Attempt.solve

    def timed(attempt: Attempt) -> Attempt:
        began = time.monotonic()
        solve(attempt)
        seconds.append(time.monotonic() - began)
        return attempt

    with patch.object(Attempt, "solve", timed):
        result = _solve(file, 15, 0)
    gains = Counter[bool]()
    for old, new in pairwise(result.history):
        if old.objective is not None and new.objective is not None:
            gains[new.source.startswith("CP-SAT")] += round(old.objective - new.objective)
    return {
        "time": sum(seconds) / (WORKERS * result.seconds),
        "gain": gains[True] / gains.total(),
        "objective": result.objective,
        "alone": result.history[0].bound,
        "bound": result.bound,
    }


def shares(runner: Runner) -> Table:
    """CP-SAT's share of the time and of the gain, in 15 s."""
    runner.prepare("generate corridor --seed=1 -o corridor-1.json")
    rows = []
    for case, file in CASES.items():
        if run := runner.once(f"shares of {case}", partial(_shares, runner.folder / file)):
            values = (number(run[key]) for key in ("objective", "alone", "bound"))
            rows.append([case, f"{run['time']:.0%}", f"{run['gain']:.2%}", *values])
    headers = ["Case", "CP-SAT's time", "CP-SAT's gain", "Objective", "Bound of trains alone"]
    return Table([*headers, "Bound with CP-SAT"], rows)


TABLES = {"operators": operators, "shares": shares}
