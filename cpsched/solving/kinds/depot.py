"""Rolling stock in stations and depots, in the files of the ROADEF/EURO 2014 challenge."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.base.memory import collector_paused
from cpsched.base.results import Result, Verdict
from cpsched.base.run import Run
from cpsched.checkers.depot import check_plan
from cpsched.domain.depot import Depot, DepotPlan
from cpsched.domain.depot.validation import validate_depot
from cpsched.parsers import roadef
from cpsched.parsers.roadef.tables import LARGEST_NUMBER
from cpsched.solving.kinds.base import Kind


class DepotKind(Kind[Depot, DepotPlan]):
    """Has a solver of its own, and does not run on the core."""

    name = "depot"
    solution_suffixes = (".csv",)

    def solve(self, problem: Depot, run: Run, start_from: DepotPlan | None) -> Result[DepotPlan]:
        from cpsched.translation.depot import solve_depot

        return solve_depot(problem, run, start_from)

    def check(self, problem: Depot, solution: DepotPlan | None) -> Verdict:
        if solution is None:
            raise InputError("a depot problem has no timetable of its own; give a solution file")
        with collector_paused():
            return check_plan(problem, solution)

    def read_solution(self, problem: Depot, path: Path) -> DepotPlan:
        return roadef.read_plan(path)

    def dump_solution(self, solution: DepotPlan, suffix: str) -> bytes:
        if suffix not in (".csv", ""):
            raise InputError("a depot solution is written as .csv")
        with collector_paused():
            return roadef.dump_plan(solution)

    def dump_problem(self, problem: Depot, suffix: str) -> bytes:
        return roadef.dump_depot(problem, suffix)

    def describe(self, problem: Depot) -> str:
        return (
            f"{problem.days} day{'s' * (problem.days > 1)}, {len(problem.arrivals):,} arrivals, "
            f"{len(problem.departures):,} departures, {len(problem.initial_trains)} initial trains"
        )

    def validate(self, problem: Depot) -> None:
        validate_depot(problem)

    def configure(self, problem: Depot, settings: Mapping[str, Any]) -> Depot:
        others = dict(settings)
        if (cost := others.pop("uncovered_cost", None)) is not None:
            if not 0 <= cost <= LARGEST_NUMBER:
                raise InputError(f"--uncovered-cost must be between 0 and {LARGEST_NUMBER:,}")
            costs = evolve(problem.costs, uncovered=cost)
            problem = evolve(problem, costs=costs, uncovered_cost_assumed=False)
        if (parking := others.pop("workshop_parking", None)) is not None:
            problem = evolve(problem, rules=evolve(problem.rules, workshop_parking=parking))
        return super().configure(problem, others)


KIND = DepotKind()
