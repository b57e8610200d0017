"""What the API and the command line need from each kind of problem."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Generic, TypeVar

from cpsched.base.errors import InputError
from cpsched.base.results import Result, Verdict
from cpsched.base.run import Run
from cpsched.translation.compiled import Compiled, solve_line

P = TypeVar("P")
S = TypeVar("S")


class Kind(ABC, Generic[P, S]):
    """Ties a problem type to its solver, its checker and its files."""

    name: str
    """The kind in words, for messages."""

    solution_suffixes: tuple[str, ...] = (".json",)
    """The forms in which a solution can be written, the usual one first."""

    @abstractmethod
    def solve(self, problem: P, run: Run, start_from: S | None) -> Result[S]:
        """Solve within the run's limits. The caller checks the solution."""

    @abstractmethod
    def check(self, problem: P, solution: S | None) -> Verdict:
        """Check a solution, or the problem's own timetable if there is none."""

    @abstractmethod
    def read_solution(self, problem: P, path: Path) -> S:
        """Read a solution file."""

    @abstractmethod
    def dump_solution(self, solution: S, suffix: str) -> bytes:
        """The content of a solution file with this suffix."""

    @abstractmethod
    def dump_problem(self, problem: P, suffix: str) -> bytes:
        """The content of a problem file with this suffix."""

    @abstractmethod
    def describe(self, problem: P) -> str:
        """The problem's size in a few words."""

    def tidy(self, problem: P, solution: S, run: Run) -> S:
        """Of the solutions that cost no more than this valid one, one that a planner prefers."""
        return solution

    def closing_seconds(self, problem: P) -> float:
        """About how long decoding, tidying, checking and writing take, if the size tells."""
        return 0.0

    def annotate(self, problem: P, result: Result[S]) -> Result[S]:
        """The result with the notes and actions that describe its final solution."""
        return result

    def explain(self, problem: P, run: Run) -> tuple[str, ...]:
        """Why a problem that is proven infeasible has no solution, in lines for its user."""
        return ()

    def remarks(self, problem: P, result: Result[S]) -> tuple[str, ...]:
        """Advice that the command line gives with a result, whichever solver found it."""
        return ()

    def validate(self, problem: P) -> None:
        """Raise `InputError` if a problem that was built in code is unsound."""

    def configure(self, problem: P, settings: Mapping[str, Any]) -> P:
        """Apply the command-line flags that change the problem, such as `release`."""
        for name in settings:
            raise InputError(f"--{name.replace('_', '-')} does not apply to a {self.name} problem")
        return problem


class LineKind(Kind[P, S]):
    """A kind that runs on the core."""

    @abstractmethod
    def compile(self, problem: P) -> Compiled[S]:
        """The problem in core form."""

    def solve(self, problem: P, run: Run, start_from: S | None) -> Result[S]:
        return solve_line(self.compile(problem), run, start_from)

    def explain(self, problem: P, run: Run) -> tuple[str, ...]:
        from cpsched.solving.explain.lines import explain_line

        return explain_line(self.compile(problem).problem, run)
