"""Shows that the test harness has teeth.

It drops one family of constraints at a time, and draws problems until a property fails. The drop
counts as caught only if the intact model passes on that same problem. It exits 1 if one survives.
"""

import argparse
import math
import multiprocessing
import signal
import sys
import threading
import time
from collections.abc import Iterator
from functools import cache
from typing import Any
from unittest import mock

from attrs import evolve
from constraint_families import CORE, DEPOT, MODELS, Family, Model

import cpsched
from cpsched import testing
from cpsched.cli.terminal import print_table
from cpsched.plugins import Run, load_solver

BATCH = 50
NO_PROOF = "the solver ends with no proof"
CPU_SECONDS = 1.5
"""Far more than CP-SAT needs to prove most tiny line problems' optima."""


class OutOfCpuTime(threading.Event):
    """Stops a run by CPU time, so that a busy machine is not taken for a missing proof."""

    def __init__(self) -> None:
        super().__init__()
        self._limit = time.process_time() + CPU_SECONDS

    def is_set(self) -> bool:
        return time.process_time() > self._limit


@cache
def batch(strategy: str, seed: int) -> list[Any]:
    """Drawing takes about as long as solving, so all families share their problems."""
    return testing.sample(getattr(testing, strategy)(), examples=BATCH, seed=seed)


def problems(family: Family, args: argparse.Namespace) -> Iterator[Any]:
    for seed in range(args.seed, args.seed + -(-args.examples // BATCH)):
        yield from filter(family.has, batch(family.strategy, seed))


def failure(model: Model, family: Family, problem: object) -> str | None:
    """What the quick profile would object to: a result that fails its check, or has no proof."""

    def whole_model(problem: object, run: Run) -> cpsched.Result[Any]:
        # A search around the model could hide the drop.
        run = evolve(run, strategy="exact", deadline=math.inf, stop=OutOfCpuTime())
        result = load_solver(model.solver)(problem, run)
        if result.status not in ("optimal", "infeasible") and family.strategy != DEPOT:
            raise cpsched.SolverError(NO_PROOF)
        return result

    try:
        testing.passes_checker(problem, whole_model)
    except AssertionError as error:
        return str(error).partition(":")[0]
    except Exception as error:
        return f"the solver raises {type(error).__name__}"
    return None


def guarded_failure(model: Model, family: Family, problem: object) -> str | None:
    """CP-SAT can loop for ever on a crippled core model, so that runs in a process of its own."""
    if model.families is not CORE:
        return failure(model, family, problem)
    answers, sender = multiprocessing.Pipe(duplex=False)

    def child() -> None:
        signal.setitimer(signal.ITIMER_PROF, 3 * CPU_SECONDS)
        sender.send(failure(model, family, problem))

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    process.join()
    return answers.recv() if answers.poll() else "the solver does not end"


def hunt(model: Model, family: Family, args: argparse.Namespace) -> tuple[int, str | None]:
    """How many problems it took to catch the drop, and what caught it."""
    tried = 0
    for tried, problem in enumerate(problems(family, args), 1):
        with mock.patch(f"{model.package}.{family.target}", family.stand_in):
            reason = guarded_failure(model, family, problem)
        if reason is None:
            continue
        fault = guarded_failure(model, family, problem)
        if fault is None:
            return tried, reason
        if fault != NO_PROOF:  # A problem that is too hard either way shows nothing.
            sys.exit(f"The intact model fails on {testing.save_case(problem, 'failures')}: {fault}")
    return tried, None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only models or families with one of these words")
    parser.add_argument("--examples", type=int, default=2000, help="problems to draw for each")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()

    cpsched.solve(cpsched.example("junction"), workers=1)  # Loads what each child would.
    rows = []
    for model in MODELS:
        for family in model.families:
            if any(word in f"{model.name} {family.name}" for word in args.words or [""]):
                tried, reason = hunt(model, family, args)
                rows.append([model.name, family.name, tried, reason or "SURVIVED"])
                print(*rows[-1], sep=", ", file=sys.stderr, flush=True)
    if not rows:
        parser.error("no family has one of these words")
    print_table(["Model", "Family dropped", "Problems", "Caught because"], rows)
    return int(any(row[-1] == "SURVIVED" for row in rows))


if __name__ == "__main__":
    sys.exit(main())
