"""Dispatching problems in the DISPLIB format."""

from pathlib import Path

from cpsched.base.errors import InputError
from cpsched.base.results import Verdict
from cpsched.checkers.displib import check
from cpsched.domain.displib import DisplibProblem, DisplibSolution
from cpsched.parsers import displib as files
from cpsched.solving.kinds.base import LineKind
from cpsched.translation.displib import CompiledDisplib, compile_displib


class DisplibKind(LineKind[DisplibProblem, DisplibSolution]):
    """Dispatching problems in the DISPLIB format."""

    name = "DISPLIB"

    def validate(self, problem: DisplibProblem) -> None:
        files.validate(problem)

    def compile(self, problem: DisplibProblem) -> CompiledDisplib:
        return compile_displib(problem)

    def check(self, problem: DisplibProblem, solution: DisplibSolution | None) -> Verdict:
        if solution is None:
            return Verdict(objective=None)
        return check(problem, solution)

    def read_solution(self, problem: DisplibProblem, path: Path) -> DisplibSolution:
        return files.read_solution(path)

    def dump_solution(self, solution: DisplibSolution, suffix: str) -> bytes:
        _require_json(suffix)
        return files.dump_solution(solution)

    def dump_problem(self, problem: DisplibProblem, suffix: str) -> bytes:
        _require_json(suffix)
        return files.dump_problem(problem)

    def describe(self, problem: DisplibProblem) -> str:
        operations = sum(map(len, problem.trains))
        return f"{len(problem.trains):,} trains, {operations:,} operations"


def _require_json(suffix: str) -> None:
    if suffix in {".toml", ".csv", ".xlsx", ".zip"}:
        raise InputError(f"DISPLIB files are JSON, so they cannot be written as {suffix}")


KIND = DisplibKind()
