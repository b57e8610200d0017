"""Railways in the native format: rescheduling, timetabling and works."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from attrs import evolve, fields_dict

from cpsched.base.errors import InputError
from cpsched.base.memory import collector_paused
from cpsched.base.results import Result, Verdict
from cpsched.base.run import Run
from cpsched.checkers.railway import check
from cpsched.domain.railway import Plan, Railway, Rules
from cpsched.domain.railway.remarks import running_rule
from cpsched.parsers.native import PLAN, RAILWAY, dump_timetable
from cpsched.solving.kinds.base import LineKind
from cpsched.translation.compiled import Compiled
from cpsched.translation.whole_railway import compile_railway, solve_railway


class RailwayKind(LineKind[Railway, Plan]):
    """A railway with works takes the works' own compiler and strategies."""

    name = "railway"
    solution_suffixes = (".json", ".toml", ".csv")

    def compile(self, problem: Railway) -> Compiled[Plan]:
        return compile_railway(problem)

    def solve(self, problem: Railway, run: Run, start_from: Plan | None) -> Result[Plan]:
        _need_traffic(problem)
        return solve_railway(problem, run, start_from)

    def explain(self, problem: Railway, run: Run) -> tuple[str, ...]:
        from cpsched.solving.explain.railway import explain_railway

        return explain_railway(problem, run)

    def remarks(self, problem: Railway, result: Result[Plan]) -> tuple[str, ...]:
        return tuple(running_rule(problem, result.solution, result.objective))

    def check(self, problem: Railway, solution: Plan | None) -> Verdict:
        with collector_paused():
            return check(problem, solution)

    def read_solution(self, problem: Railway, path: Path) -> Plan:
        if path.suffix.lower() == ".csv":
            raise InputError("a CSV timetable has no routes; give the plan as .json or .toml", path)
        return PLAN.read(path)

    def dump_solution(self, solution: Plan, suffix: str) -> bytes:
        return dump_timetable(solution) if suffix == ".csv" else PLAN.dump(solution, suffix)

    def dump_problem(self, problem: Railway, suffix: str) -> bytes:
        return RAILWAY.dump(problem, suffix)

    def describe(self, problem: Railway) -> str:
        counts = [
            (len(problem.trains), "train", "trains"),
            (len(problem.stations), "station", "stations"),
            (len(problem.sections), "track section", "track sections"),
            (len(problem.works), "possession", "possessions"),
        ]
        return ", ".join(f"{n} {one if n == 1 else many}" for n, one, many in counts if n)

    def configure(self, problem: Railway, settings: Mapping[str, Any]) -> Railway:
        own = {name: settings[name] for name in fields_dict(Rules) if name in settings}
        super().configure(problem, {name: settings[name] for name in settings if name not in own})
        return evolve(problem, rules=evolve(problem.rules, **own)) if own else problem


def _need_traffic(railway: Railway) -> None:
    if not railway.trains and not railway.works:
        raise InputError(
            "the railway has no trains; add some: cpsched convert INPUT --timetable SHEET -o OUT"
        )


KIND = RailwayKind()
