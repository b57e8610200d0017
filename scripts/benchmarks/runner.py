"""Runs each command in a fresh process, once, and remembers what was measured."""

import math
import os
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import median_high
from typing import Any, NamedTuple

from cpsched.base.batch.journal import Journal
from cpsched.base.version import VERSION
from cpsched.cli.terminal import number, seconds
from cpsched.studies.benchmark.measure import measure, measure_cpsched

Outcome = dict[str, Any]
"""A command's JSON, with its `wall` and `cpu` seconds, its `megabytes` and its time `limit`."""


class Table(NamedTuple):
    """What one section of the manual shows."""

    headers: Sequence[str]
    rows: Sequence[Sequence[object]]


class Runner:
    """Commands run in `folder`, where `data` leads to the public instances."""

    def __init__(
        self, folder: Path, results: Path, seeds: Sequence[int], longest: float | None, only: str
    ) -> None:
        self.folder, self.seeds, self._longest = folder, seeds, longest or math.inf
        self._only = re.compile(only)
        results.parent.mkdir(parents=True, exist_ok=True)
        self._journal = Journal(results, VERSION)
        self._saved = self._journal.resume()
        if not os.environ.get("CPSCHED_DATA"):
            sys.exit("set CPSCHED_DATA to the folder of public instances")
        self.data = folder / "data"
        self.data.symlink_to(Path(os.environ["CPSCHED_DATA"]).resolve())

    def run(self, command: str, limit: float | None = None, repeat: int = 0) -> Outcome:
        """Measure `cpsched COMMAND`. The outcome is empty if the command is left out."""
        if limit:
            limit = min(limit, self._longest)
            command += f" --time-limit={limit:g}"
        key = f"{command} (again, {repeat})" if repeat else command
        return self.once(key, lambda: self._measure(command, limit))

    def once(self, key: str, measure: Callable[[], Outcome]) -> Outcome:
        """What was saved under this key, or else a new measurement, unless that is left out."""
        if key not in self._saved:
            if not self._only.search(key):
                return {}
            self._saved[key] = outcome = measure()
            self._journal.save(key, outcome)
            print(f"{key}: {value(outcome)} in {seconds(outcome.get('wall'))}", file=sys.stderr)
        return dict(self._saved[key])

    def _measure(self, command: str, limit: float | None) -> Outcome:
        patience = 2 * limit + 10 if limit else 600
        run = measure_cpsched(*command.split(), timeout=patience, cwd=self.folder)
        if run.code in (1, 2) and "error" in run.json:
            sys.exit(f"cpsched {command}: {run.json['error']}")
        usage = {"wall": run.seconds, "cpu": run.cpu_seconds, "megabytes": run.peak_megabytes}
        return run.json | usage | {"limit": limit}

    def solve(self, problem: str, limit: float, seed: int = 0, verb: str = "solve") -> Outcome:
        """Solve a problem, with any flags after its name, and write the plan."""
        return self.run(f"{verb} {problem} --output=solution.out --seed={seed}", limit)

    def solve_seeds(self, problem: str, limit: float, verb: str = "solve") -> list[Outcome]:
        """Solve a problem with each seed."""
        return [run for seed in self.seeds if (run := self.solve(problem, limit, seed, verb))]

    def prepare(self, command: str) -> None:
        """Run a command only for the files that it writes."""
        run = measure([sys.executable, "-P", "-m", "cpsched", *command.split()], cwd=self.folder)
        if run.code:
            sys.exit(f"cpsched {command}: {run.stderr}")


def middle(values: Iterable[float | None]) -> float | None:
    """The median, in which a missing value counts as the worst."""
    found = median_high([math.inf if value is None else value for value in values] or [math.inf])
    return None if math.isinf(found) else found


def value(outcome: Outcome) -> str:
    """The objective, with a star if it is proven optimal."""
    if outcome.get("objective") is None:
        return "none" if outcome else "not run"
    return number(round(outcome["objective"])) + "*" * (outcome.get("status") == "optimal")


def value_at(outcome: Outcome, time: float) -> float | None:
    """The best objective after this many seconds."""
    known = [p["objective"] for p in outcome.get("history", ()) if p["seconds"] <= time]
    return known[-1] if known else None


def time_to(outcome: Outcome, objective: float) -> float | None:
    """When the run first did as well as this."""
    points = (p for p in outcome.get("history", ()) if p["objective"] is not None)
    return next((p["seconds"] for p in points if p["objective"] <= objective), None)


def first(outcomes: Sequence[Outcome]) -> str:
    """The median time to the first plan."""
    return seconds(middle(outcome.get("first_solution_seconds") for outcome in outcomes))


def memory(outcomes: Sequence[Outcome]) -> str:
    """The most memory of any run."""
    return f"{max(outcome['megabytes'] for outcome in outcomes):,.0f} MB" if any(outcomes) else "-"


def overrun(outcomes: Sequence[Outcome]) -> str:
    """The most by which a run passed its time limit."""
    return (
        seconds(max(0, *(outcome["wall"] - outcome["limit"] for outcome in outcomes)))
        if outcomes
        else "-"
    )
