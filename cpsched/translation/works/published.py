"""The strategies of Arenas (2016), §4.5, and of Zhang et al., §5 and §6.3."""

from cpsched.base.results import Status
from cpsched.core.timing import Timing
from cpsched.domain.railway import Plan, Possession
from cpsched.engine import solve_core
from cpsched.engine.meter import Meter
from cpsched.translation.railway import NoRouteError
from cpsched.translation.works.parameters import PARAMETERS
from cpsched.translation.works.planner import Planner
from cpsched.translation.works.staged import WorksTranslation
from cpsched.translation.works.strategy_limits import (
    at_random,
    battery_routes,
    earliest,
    fixed,
    plan_routes,
)


def full(planner: Planner) -> None:
    """The whole problem as one model."""
    planner.solve_whole("exact")


def batteries(planner: Planner) -> None:
    """The current practice: each train has one assigned route, and only times and orders change."""
    _say_how(planner, _batteries(planner, 1), "with one assigned route for each train")


def batteries_then_full(planner: Planner) -> None:
    """The whole model, from the best plan with batteries."""
    _batteries(planner, PARAMETERS.first_phase)
    full(planner)


def greedy_then_full(planner: Planner) -> None:
    """The whole model, from the best plan that any order of the trains gives."""
    meter = Meter(planner.phase(PARAMETERS.first_phase))
    best: Timing | None = None
    fruitless = 0
    for order in planner.greedy.thesis_orders(planner.run.seed):
        timing = planner.greedy.build(order)
        meter.charge(planner.greedy.work)
        fruitless += 1
        if timing is not None and (best is None or timing.objective < best.objective):
            best, fruitless = timing, 0
            planner.run.report(best.objective, source="greedy")
        if meter.is_over() or fruitless >= PARAMETERS.fruitless_orders:
            break
    if best is not None:
        planner.offer_timing(best, "greedy")
    full(planner)


def sequential(planner: Planner) -> None:
    """The works at their earliest, and then the trains around them."""
    _say_how(planner, _at_earliest(planner, 1), "with the works at their earliest")


def random_starts(planner: Planner) -> None:
    """The works at starts drawn from their windows, and then the trains around them."""
    times = at_random(planner.railway.works, planner.run.seed)
    _say_how(planner, _around(planner, times, 1, "random works"), "with the works at these times")


def iterative(planner: Planner) -> None:
    """Choose works times for fixed routes, and routes for fixed works times, in turn.

    The trains without the works give the first routes and the lower bound.
    """
    railway = planner.railway
    if (draft := _without_works(planner)) is not None and planner.best is None:
        _retime_works(planner, draft)
    if planner.best is None:
        _say_how(
            planner, _at_earliest(planner, PARAMETERS.first_phase), "in the first round", quiet=True
        )
    while (best := planner.best) is not None and not _is_close(planner):
        before = planner.objective
        restricted = WorksTranslation(railway, works=fixed(railway.works, best.works))
        statuses = {
            planner.solve_restricted(
                restricted, planner.phase(PARAMETERS.new_routes_share), "new routes", best
            )
        }
        if not _is_close(planner):
            statuses.add(_retime_works(planner, planner.best or best))
        if planner.objective == before and statuses == {Status.OPTIMAL}:
            planner.notes.append("Neither new routes nor new works times alone improve this plan.")
            break


def _is_close(planner: Planner) -> bool:
    spent = planner.run.is_over() or planner.run.work_limit < PARAMETERS.least_work
    return spent or planner.objective - planner.bound <= PARAMETERS.gap * planner.bound


def _without_works(planner: Planner) -> Plan | None:
    """Trains keep their slow variants here, or a plan with works could beat the bound."""
    result = solve_core(planner.compiled.trains_alone(), planner.phase(PARAMETERS.first_phase))
    planner.run.report(bound=result.bound, source="without the works")
    return None if result.solution is None else planner.compiled.decode_trains(result.solution)


def _retime_works(planner: Planner, plan: Plan) -> Status:
    restricted = WorksTranslation(planner.railway, routes=plan_routes(planner.railway, plan))
    return planner.solve_restricted(
        restricted, planner.phase(PARAMETERS.new_times_share), "new works times", planner.best
    )


def _batteries(planner: Planner, share: float) -> Status:
    try:
        restricted = WorksTranslation(planner.railway, routes=battery_routes(planner.railway))
    except NoRouteError:
        return Status.INFEASIBLE
    return planner.solve_restricted(restricted, planner.phase(share), "batteries")


def _at_earliest(planner: Planner, share: float) -> Status:
    return _around(planner, earliest(planner.railway.works), share, "earliest works")


def _around(planner: Planner, times: list[Possession] | None, share: float, source: str) -> Status:
    railway = planner.railway
    if times is None:
        return Status.INFEASIBLE
    restricted = WorksTranslation(railway, works=fixed(railway.works, times))
    return planner.solve_restricted(restricted, planner.phase(share), source)


def _say_how(planner: Planner, status: Status, restriction: str, quiet: bool = False) -> None:
    if status is Status.INFEASIBLE:
        planner.notes.append(f"No plan exists {restriction}. The default strategy tries them all.")
    elif status is Status.OPTIMAL and not quiet:
        planner.notes.append(f"No plan {restriction} is better. The default strategy may find one.")
