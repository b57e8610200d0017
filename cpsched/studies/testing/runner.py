"""Runs properties on many generated problems, shrinks a failure and saves it as an input file."""

import hashlib
import os
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

import hypothesis
from attrs import evolve
from hypothesis import HealthCheck, given, settings
from hypothesis.strategies import SearchStrategy

from cpsched.base.results import Result
from cpsched.base.run import Run
from cpsched.parsers.files import write_atomic
from cpsched.solving.gate import Solver
from cpsched.solving.kinds import kind_of
from cpsched.solving.plugins import load_solver
from cpsched.studies.testing import properties as holds

T = TypeVar("T")

PROPERTIES: tuple[holds.Property, ...] = (
    holds.passes_checker,
    holds.agrees_with("cpsat"),
    holds.ignores_time_shift,
    holds.ignores_names_and_order,
    holds.freedom_never_hurts,
    holds.round_trips,
    holds.corruption_is_caught,
    holds.bodies_stay_apart,
)


def verify_solver(
    solver: str | Solver,
    problems: SearchStrategy[Any],
    *,
    properties: Iterable[holds.Property] = PROPERTIES,
    examples: int = 30,
    seed: int = 0,
    time_limit: float = holds.TIME_LIMIT,
    shrink: bool = True,
    save_to: str | os.PathLike[str] | None = None,
) -> Counter[str]:
    """Hold a solver to the properties, on generated problems. Equal seeds give equal problems.

    The smallest failing problem is saved in the folder `save_to`, and its error is raised.
    Otherwise, the answer counts the problems by status. One that a solver declined, in whole or
    in a variant, counts as `refused`. If all were, nothing was shown, and that is an error.
    """
    function = load_solver(solver) if isinstance(solver, str) else solver
    properties = tuple(properties)
    tally: Counter[str] = Counter()
    failing: list[Any] = []
    refusals: list[holds.Refused] = []

    @hypothesis.seed(seed)
    @_settings(examples, shrink=shrink)
    @given(problems)
    def every_property_holds(problem: Any) -> None:
        remembering, known_refusals = _Remembering(function, time_limit), len(refusals)
        for holds_of in properties:
            try:
                holds_of(problem, remembering)
            except holds.Refused as refusal:
                refusals.append(refusal)
            except Exception:
                failing[:] = [problem]
                raise
        tally["refused" if len(refusals) > known_refusals else remembering.status(problem)] += 1

    try:
        every_property_holds()
    except Exception as error:
        if failing and save_to is not None:
            error.add_note(f"The failing problem is in {save_case(failing[0], save_to)}")
        raise
    if set(tally) == {"refused"}:
        raise AssertionError(f"every problem was refused, the last with: {refusals[-1]}")
    return tally


def save_case(problem: Any, folder: str | os.PathLike[str]) -> Path:
    """Write a problem as an input file for `cpsched solve`, named after its content."""
    suffix = holds.problem_suffixes(problem)[0]
    content = kind_of(problem).dump_problem(problem, suffix)
    Path(folder).mkdir(parents=True, exist_ok=True)
    path = Path(folder, f"case-{hashlib.sha256(content).hexdigest()[:8]}{suffix}")
    write_atomic(path, content)
    return path


def sample(problems: SearchStrategy[T], *, examples: int = 100, seed: int = 0) -> list[T]:
    """Draw problems from a strategy, to use outside a test."""
    drawn: list[T] = []

    @hypothesis.seed(seed)
    @_settings(examples)
    @given(problems)
    def keep(problem: T) -> None:
        drawn.append(problem)

    keep()
    return drawn


def _settings(examples: int, *, shrink: bool = False) -> settings:
    """Hypothesis settings for slow examples, with no memory of earlier runs."""
    return settings(
        max_examples=examples,
        database=None,
        deadline=None,
        derandomize=False,
        report_multiple_bugs=False,
        phases=[hypothesis.Phase.generate, *[hypothesis.Phase.shrink] * shrink],
        suppress_health_check=list(HealthCheck),
    )


class _Remembering:
    """A solver with a time limit of its own, which solves a problem once for all properties."""

    def __init__(self, solver: Solver, time_limit: float) -> None:
        self._solver = solver
        self._time_limit = time_limit
        self._solved: list[tuple[Any, Result[Any]]] = []

    def __call__(self, problem: Any, run: Run) -> Result[Any]:
        for known, result in self._solved:
            if known is problem:
                return result
        result = self._solver(problem, evolve(run, deadline=run.started + self._time_limit))
        self._solved.append((problem, result))
        return result

    def status(self, problem: Any) -> str:
        """How the solver did on a problem."""
        found = (str(result.status) for known, result in self._solved if known is problem)
        return next(found, "not solved")
