"""Compiles and solves any railway, with or without works."""

from cpsched.base.memory import collector_paused
from cpsched.base.results import Result
from cpsched.base.run import Run
from cpsched.domain.railway import Plan, Railway
from cpsched.translation.compiled import Compiled, solve_line
from cpsched.translation.railway import CompiledRailway, NoRouteError
from cpsched.translation.rounds import CompiledPlans, Rounds


def compile_railway(problem: Railway, run: Run | None = None) -> CompiledPlans:
    """The railway in core form. It raises `OutOfTime` if the `run` ends first."""
    with collector_paused():
        if problem.works:
            from cpsched.translation.works import compile_works

            return compile_works(problem, run)
        return CompiledRailway(problem, run)


def solve_railway(
    problem: Railway,
    run: Run,
    start_from: Plan | None = None,
    *,
    guide: Plan | None = None,
    first_only: bool = False,
    explains: bool = True,
) -> Result[Plan]:
    """The best plan in the run's limits, or the first. A `guide` need not be a valid plan.

    If it `explains`, the notes say what the works do to the trains.
    """

    def solve_whole(compiled: Compiled[Plan], start: Plan | None) -> Result[Plan]:
        return solve_line(
            compiled, run, start, guide=None if start else guide, first_only=first_only
        )

    try:
        if problem.works and not first_only:
            from cpsched.translation.works import solve_works

            return solve_works(problem, run, start_from, guide, explains=explains)
        rounds = Rounds(problem, run, compile_railway, solve_whole, start_from, guide)
        return rounds.solve(first_only=first_only)
    except NoRouteError:
        return run.result(None, infeasible=True)
