"""Several short searches for the order in which trains share the track beside the works.

In a tight queue, a search soon settles on its batteries of trains, and seldom leaves them. Which
ones it gets is chance, so the best of several short searches beats a long one.
"""

from contextlib import suppress

from attrs import evolve

from cpsched.compiler import NoRouteError
from cpsched.search import solve_core
from cpsched.works.compiled import CompiledWorks
from cpsched.works.greedy import Greedy
from cpsched.works.planner import Planner
from cpsched.works.restrictions import battery_routes
from cpsched.works.translation import WorksTranslation

_SEARCHES, _SHARE = 8, 0.6
_MOST_TRAINS = 150
"""With more, a short search ends before it has settled."""


def restarts_pay(planner: Planner) -> bool:
    """Whether the works are fixed, and the best plan takes some train off its timetable route."""
    railway, plan = planner.railway, planner.best
    if plan is None or planner.compiled.full.sites:
        return False
    if len(railway.trains) > _MOST_TRAINS or not planner.greedy.layout.by_sum:
        return False
    usual = {at.name: railway.network.timetable_route(at).blocks for at in railway.trains}
    fixed = all(works.last_start == works.start for works in railway.works)
    return fixed and any(run.route != usual[run.name] for run in plan.trains)


def restart(planner: Planner) -> None:
    """Search afresh, in turn with every route and with one assigned route for each train."""
    railway = planner.railway
    problems = [planner.compiled]
    with suppress(NoRouteError):
        problems.append(CompiledWorks(WorksTranslation(railway, routes=battery_routes(railway))))
    firsts = [Greedy(compiled).first_schedule() for compiled in problems]
    for number in range(_SEARCHES):
        compiled, first = problems[number % len(problems)], firsts[number % len(problems)]
        if first is None or planner.is_done():
            continue
        part = planner.phase(_SHARE / (_SEARCHES - _SHARE * number))
        part = evolve(part, seed=part.seed * _SEARCHES + number + 1)
        result = solve_core(compiled.problem, part, first.to_schedule())
        if result.solution is not None and result.objective is not None:
            planner.offer(compiled.decode(result.solution), result.objective, "a fresh start")
        if compiled is planner.compiled:
            planner.run.report(bound=result.bound, source="a fresh start")
