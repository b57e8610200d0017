"""Single-track lines."""

from pathlib import Path

from cpsched.base.errors import InputError
from cpsched.base.results import Verdict
from cpsched.checkers.single_track import check_line, unhindered_plan
from cpsched.domain.single_track import Line, LinePlan
from cpsched.parsers.single_track import LINE, LINE_PLAN, dump_timetable
from cpsched.solving.kinds.base import LineKind
from cpsched.translation.single_track import CompiledLine


class SingleTrackKind(LineKind[Line, LinePlan]):
    """Stations and segments, in the native format."""

    name = "single-track"
    solution_suffixes = (".json", ".toml", ".csv")

    def compile(self, problem: Line) -> CompiledLine:
        return CompiledLine(problem)

    def check(self, problem: Line, solution: LinePlan | None) -> Verdict:
        return check_line(problem, unhindered_plan(problem) if solution is None else solution)

    def read_solution(self, problem: Line, path: Path) -> LinePlan:
        if path.suffix.lower() == ".csv":
            raise InputError("a CSV timetable is an export; give the .json or .toml plan", path)
        return LINE_PLAN.read(path)

    def dump_solution(self, solution: LinePlan, suffix: str) -> bytes:
        return dump_timetable(solution) if suffix == ".csv" else LINE_PLAN.dump(solution, suffix)

    def dump_problem(self, problem: Line, suffix: str) -> bytes:
        return LINE.dump(problem, suffix)

    def describe(self, problem: Line) -> str:
        trains = len(problem.trains)
        return f"{trains:,} train{'s' * (trains != 1)}, {len(problem.stations):,} stations"


KIND = SingleTrackKind()
