"""Both answers to a disruption on a single-track line: pass the delay on, or recover."""

import threading
from collections.abc import Mapping

from attrs import evolve, frozen

from cpsched.base.errors import SolverError
from cpsched.base.results import Result, Status
from cpsched.base.run import Run
from cpsched.base.settings import start_run
from cpsched.base.times import TimeLike, seconds
from cpsched.checkers.single_track import check_line
from cpsched.domain.single_track import Line, LinePlan
from cpsched.domain.single_track.disruption import Disruption
from cpsched.solving.gate import require_valid_start, solve_checked
from cpsched.solving.kinds import kind_of_problem


@frozen(kw_only=True)
class Response:
    """What one policy makes of a disruption.

    `line` is the disrupted problem, on which `plan` passed its check. `delays` has the trains
    that end late, with the seconds. `overruns` says which upper bounds had to give way.
    """

    plan: LinePlan
    line: Line
    objective: float
    delays: dict[str, int]
    overruns: tuple[str, ...]


@frozen(kw_only=True)
class Recovery:
    """The objective before a disruption, and both policies. `status` is that of recovering."""

    planned: float
    passed_on: Response
    recovered: Response
    status: Status


def disrupt(
    line: Line,
    plan: LinePlan,
    now: TimeLike,
    *,
    delays: Mapping[str, TimeLike],
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    stop: threading.Event | None = None,
) -> Recovery:
    """Replan after trains lose their `delays` at `now`. The limits are those of `solve`."""
    run = start_run(
        time_limit=time_limit, work_limit=work_limit, workers=workers, seed=seed, stop=stop
    )
    kind = kind_of_problem(line, plan)
    if not isinstance(line, Line):
        raise TypeError(f"expected a single-track line, not a {kind.name} problem")
    require_valid_start(line, plan)
    lost = {train: seconds(delay) for train, delay in delays.items()}
    disruption = Disruption(line, plan, seconds(now), lost)
    strict, lenient = (disruption.as_line(lenient=lenient) for lenient in (False, True))
    shifted = disruption.passed_on()
    problem, result = _recover(strict, lenient, shifted, run)
    recovered = disruption.with_past_tracks(result.solution or shifted)
    return Recovery(
        planned=sum(_arrivals(plan).values()),
        passed_on=_response(plan, shifted, lenient, strict),
        recovered=_response(plan, recovered, problem, strict),
        status=result.status if result.solution else Status.FEASIBLE,
    )


def _recover(
    strict: Line, lenient: Line, shifted: LinePlan, run: Run
) -> tuple[Line, Result[LinePlan]]:
    """Keep the other trains' upper bounds if any plan is found that does."""
    if check_line(strict, shifted).valid:
        return strict, solve_checked(strict, run, start_from=shifted)[0]
    result = solve_checked(strict, run.part(0.6))[0]
    if result.solution:
        return strict, result
    rest = evolve(run, work_limit=0.4 * run.work_limit)
    return lenient, solve_checked(lenient, rest, start_from=shifted)[0]


def _response(before: LinePlan, plan: LinePlan, line: Line, strict: Line) -> Response:
    if violations := check_line(line, plan).violations:
        raise SolverError(f"the new plan fails its check: {violations[0].message}")
    planned, arrivals = _arrivals(before), _arrivals(plan)
    return Response(
        plan=plan,
        line=line,
        objective=sum(arrivals.values()),
        delays={
            name: time - planned[name] for name, time in arrivals.items() if time > planned[name]
        },
        overruns=tuple(violation.message for violation in check_line(strict, plan).violations),
    )


def _arrivals(plan: LinePlan) -> dict[str, int]:
    return {run.name: run.calls[-1].arrival or 0 for run in plan.trains}
