"""Pins the routes, the orders or the times of a plan in its problem."""

from typing import Literal, TypeAlias, get_args

from attrs import evolve

from cpsched.base.names import check_known
from cpsched.domain.railway import Past, Plan, Railway, Train, TrainRun
from cpsched.domain.railway.orders import orders_of
from cpsched.domain.railway.service import fitting
from cpsched.studies.replanning.possessions import held_to

Keep: TypeAlias = Literal["past", "routes", "orders", "times"]
"""Which decisions of a plan stay. Each choice includes those before it."""


def keeping(railway: Railway, plan: Plan, keep: Keep) -> Railway:
    """The problem in which the plan's trains keep these decisions.

    New trains are free, and so are those whose stops have changed.
    """
    check_known("choice", [keep], get_args(Keep), "keep")
    if keep == "past":
        return railway
    plan = fitting(railway, plan)
    runs = {run.name: run for run in plan.trains}
    trains = [
        _pinned(railway, train, runs[train.name], times=keep == "times")
        if train.name in runs
        else train
        for train in railway.trains
    ]
    if keep == "times":
        held = {possession.name: possession for possession in plan.works}
        works = [
            held_to(at, times)
            if (times := held.get(at.name)) and at.start <= times.start <= times.end - at.duration
            else at
            for at in railway.works
        ]
        return evolve(railway, trains=trains, works=works)
    orders = orders_of(railway, plan) if keep == "orders" else ()
    return evolve(railway, trains=trains, orders=dict.fromkeys([*railway.orders, *orders]))


def _pinned(railway: Railway, train: Train, run: TrainRun, *, times: bool) -> Train:
    """A past pins the route and leaves the timetable route, from which delays count, as it is."""
    platforms = [call.platform or "" for call in run.calls]
    past = evolve(train.past or Past(), blocks=run.route, platforms=platforms)
    if times:
        past = evolve(
            past,
            entries=[use.entry for use in run.blocking],
            arrivals=[call.arrival for call in run.calls],
            stands=railway.network.stands_of(run),
        )
    return evolve(train, past=past)
