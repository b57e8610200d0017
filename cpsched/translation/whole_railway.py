"""Compiles and solves any railway, with or without works."""

from cpsched.base.memory import collector_paused
from cpsched.base.results import Progress, Result
from cpsched.base.run import Run
from cpsched.domain.railway import Plan, Railway
from cpsched.translation.compiled import Compiled, solve_line
from cpsched.translation.railway import CompiledRailway, NoRouteError
from cpsched.translation.rounds import Rounds


def compile_railway(problem: Railway) -> Compiled[Plan]:
    """The railway in core form, with every route that its trains may take."""
    if problem.works:
        from cpsched.translation.works import compile_works

        return compile_works(problem)
    with collector_paused():
        return CompiledRailway(problem)


def solve_railway(
    problem: Railway, run: Run, start_from: Plan | None = None, guide: Plan | None = None
) -> Result[Plan]:
    """The best plan in the run's limits. `start_from` is valid, while a `guide` need not be."""
    try:
        if problem.works:
            from cpsched.translation.works import solve_works

            return solve_works(problem, run, start_from)
        return Rounds(problem, run, _solve_round, start_from, guide).solve()
    except NoRouteError:
        return run.result(None, infeasible=True)


def _solve_round(
    railway: Railway,
    run: Run,
    start_from: Plan | None,
    *,
    guide: Plan | None = None,
    restricted: bool = False,
    first_only: bool = False,
) -> Result[Plan]:
    def stop_if_found(progress: Progress) -> None:
        if progress.objective is not None:
            run.deadline = run.started

    if first_only:
        run.on_progress = stop_if_found
    return solve_line(compile_railway(railway), run, start_from)
