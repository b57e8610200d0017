"""Makes a valid plan the one that a planner would choose among those that cost no more.

It works on the plan's routes and the timetable's alone, so its effort grows only with the plan.
"""

from collections.abc import Container
from contextlib import suppress

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.base.memory import collector_paused
from cpsched.base.run import Run
from cpsched.domain.railway import Plan, Railway
from cpsched.domain.railway.orders import reversed_orders
from cpsched.domain.railway.routing.network import Leeway
from cpsched.domain.railway.service import as_run
from cpsched.translation.deadline import OutOfTime
from cpsched.translation.railway import Translation
from cpsched.translation.tidying.parameters import TidyingParameters
from cpsched.translation.tidying.refitting import Refitter
from cpsched.translation.tidying.retiming import retime
from cpsched.translation.tidying.sheet import Sheet
from cpsched.translation.works.staged import WorksTranslation

_PARAMETERS = TidyingParameters()

_GRACE = 0.2
"""The seconds by which tidying may pass its deadline, rather than be given up half done."""


def tidy(
    railway: Railway,
    plan: Plan,
    run: Run,
    *,
    may_save: bool = True,
    parameters: TidyingParameters = _PARAMETERS,
) -> Plan:
    """The plan with no needless cancellation, detour, earliness, wait on the line or possession.

    Unless it `may_save`, it costs just what it did. It raises `OutOfTime` if the run is stopped, or
    has too little time to compile the routes and retime them. Otherwise its end only cuts the
    search for better routes short. A run with no work left has no such search.
    """
    began = run.seconds()
    with collector_paused():
        running, runs = as_run(railway, plan)
        free = runs.dropped[: parameters.dropped_with_all_routes]
        running = _on_near_routes(_with_kept_orders(running, runs), runs, free)
        whole: Translation | WorksTranslation
        if running.works:
            whole = WorksTranslation(running, run=run)
            trains = whole.translation
        else:
            whole = trains = Translation(running, run=run)
        paths = whole.encode(runs).paths(len(whole.problem.jobs))
        if not all(paths):
            return plan
        sheet = Sheet(whole.problem, trains.jobs, paths, may_save=may_save)
        closing = run.seconds() - began  # What follows takes about as long as this has.
        if closing > run.time_left() + _GRACE:
            raise OutOfTime
        refitter = Refitter(sheet, evolve(run, deadline=run.deadline - closing), parameters)
        refitter.refit()
        if run.stop.is_set():
            raise OutOfTime
        retime(sheet)
        for _ in range(parameters.rounds - 1):
            if sheet.size > parameters.small or not refitter.refit():
                break
            retime(sheet)
        tidied = whole.decode(sheet.schedule())
    gone = [name for name in plan.dropped if name not in runs.dropped]
    return evolve(tidied, dropped=[*tidied.dropped, *gone], measures=plan.measures)


def _with_kept_orders(railway: Railway, plan: Plan) -> Railway:
    """Where a change of order has a price, no further pair of trains may change theirs."""
    orders = railway.announced_orders if railway.rules.order_change_cost else ()
    if not orders:
        return railway
    changed = {frozenset((at.first, at.second)) for at in reversed_orders(railway, plan, orders)}
    kept = [at for at in orders if frozenset((at.first, at.second)) not in changed]
    return evolve(railway, orders=[*railway.orders, *kept])


def _on_near_routes(railway: Railway, plan: Plan, free: Container[str]) -> Railway:
    """Each train but the `free` ones keeps to its planned, announced and timetable routes."""
    network, runs = railway.network, {run.name: run for run in plan.trains}
    leeway = {}
    for train in railway.trains:
        run = runs.get(train.name)
        blocks = {*(run.route if run else ()), *(train.announced.route if train.announced else ())}
        with suppress(InputError):
            blocks.update(network.timetable_route(train).blocks)
        stands = frozenset(run.route[at] for at in network.stands_of(run)) if run else frozenset()
        leeway[train.name] = Leeway(
            None if train.name in free else frozenset(blocks),
            stands if network.may_stand(train) else None,
        )
    return network.restricted(leeway)
