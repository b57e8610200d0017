"""The families of constraints that drop_constraints.py drops, by the functions that state them."""

from collections.abc import Callable
from typing import Any, NamedTuple

from cpsched.translation.railway.limits import Window

RAIL, WORKS, LINE = "railways", "railways_with_works", "single_track_lines"
DISPLIB, DEPOT = "displib_problems", "depots"


def nothing(*arguments: object, **keywords: object) -> tuple[()]:
    """Stands in for a function that adds constraints, or that yields them."""
    return ()


def no_claims(*arguments: object) -> Callable[..., object]:
    """Stands in for a function that makes the function that gives a stage's claims."""
    return nothing


def any_time(*arguments: object) -> Window:
    """Stands in for a function that limits a time or a wait."""
    return Window()


class Family(NamedTuple):
    """The function that states a family, the problems that can show its drop, and its stand-in."""

    name: str
    target: str
    strategy: str
    has: Callable[[Any], object] = bool
    stand_in: Callable[..., object] = nothing


class Model(NamedTuple):
    """Some families, the package that holds their functions, and the solver that runs them."""

    name: str
    package: str
    families: list[Family]
    solver: str = "cpsat"


def having(key: str) -> Callable[[Any], object]:
    return lambda problem: getattr(problem, key)


def with_works(key: str) -> Callable[[Any], bool]:
    return lambda railway: any(getattr(works, key) for works in railway.works)


def coupled(railway: Any) -> bool:
    return any(turn.kind != "turnaround" for turn in railway.turns)


def queued(railway: Any) -> bool:
    return bool(railway.rules.keep_entry_order)


def priced(railway: Any) -> bool:
    return bool(railway.rules.platform_change_cost) or any(block.cost for block in railway.blocks)


def stands_long(railway: Any) -> bool:
    return any(train.stock and train.stands_from for train in railway.trains)


def worn(depot: Any) -> bool:
    return "workshop" in depot.resources and not depot.rules.maintenance_per_day


connected, ordered = having("connections"), having("orders")
slowed, ranked = with_works("speed_limits"), with_works("speeds_after")

CORE = [
    Family("orders on shared track", "model.add_orders", DISPLIB),
    Family("exclusive claims", "pairs._exclude", DISPLIB),
    Family("headways", "pairs._follow", LINE),
    Family("step durations", "routes.Routes._bound_durations", LINE),
    Family("links", "model.add_links", RAIL, connected),
    Family("ties", "model.add_ties", RAIL, coupled),
]
RAILWAY = [
    Family("blocking times", "jobs.JobBuilder._claims_of", RAIL, bool, no_claims),
    Family("dwells and green wave", "limits.TrainLimits.wait", RAIL, bool, any_time),
    Family("departure times", "limits.TrainLimits.departure", RAIL, bool, any_time),
    Family("connections", "links.Linker._connection", RAIL, connected),
    Family("pinned orders", "links.Linker._order", RAIL, ordered),
    Family("join and split times", "links.Linker._handover", RAIL, coupled),
    Family("join and split platforms", "links.Linker.ties", RAIL, coupled),
]
SINGLE_TRACK = [Family("station capacity", "_track_claims", LINE)]
POSSESSIONS = [
    Family("closures", "_keep_clear", WORKS),
    Family("adjacent works", "_adjacent_works", WORKS, with_works("adjacent")),
    Family("works trains", "_works_trains", WORKS, with_works("trains")),
    Family("no needless slowing", "_slow_only_during_works", WORKS, slowed),
    Family("before or after", "_before_or_after", WORKS, ranked),
    Family("first trains after", "_first_trains", WORKS, ranked),
]
DEPOTS = [
    Family("capacity and length", "resources.Resources.capacity", DEPOT),
    Family("order on a track", "resources.Resources.order", DEPOT),
    Family("track group headways", "resources.Resources.headways", DEPOT),
    Family("transitions", "schedules.Schedules.transitions", DEPOT),
    Family("stay durations", "schedules.Schedules.durations", DEPOT),
    Family("admitted categories", "schedules.Schedules.compatibility", DEPOT),
    Family("platform use", "schedules.Schedules.platform_use", DEPOT),
    Family("assignment", "schedules.Schedules.assignment", DEPOT),
    Family("maintenance a day", "schedules.Schedules.maintenance_limit", DEPOT, worn),
    Family("joint arrivals", "convoys.Convoys.joint_arrival", DEPOT, having("joint_arrivals")),
    Family(
        "joint departures", "convoys.Convoys.joint_departure", DEPOT, having("joint_departures")
    ),
]
MILP = [
    Family("DISPLIB resources", "displib.DisplibMilp._separate_trains", DISPLIB),
    Family("no swaps", "ranks.Ranks.follow_routes", DISPLIB),
    Family("meets and headways", "single_track.SingleTrackMilp._order_trains", LINE),
    Family("station capacity", "single_track.SingleTrackMilp._limit_stations", LINE),
    Family("blocking times", "railway.model.RailwayMilp._separate_trains", RAIL),
    Family("the past", "railway.course.Course._keep_past", RAIL, having("now")),
    Family("turns", "railway.model.RailwayMilp._turn", RAIL, having("turns")),
    Family("connections", "railway.model.RailwayMilp._connect", RAIL, connected),
    Family("pinned orders", "railway.model.RailwayMilp._pin_orders", RAIL, ordered),
    Family("order of entry", "railway.model.RailwayMilp._keep_entry_order", RAIL, queued),
    Family("untimed entries", "railway.course.Course._keep_implied_entry", RAIL),
    Family("costs of change", "railway.course.Course.prices", RAIL, priced),
    Family("overhang at the origin", "railway.stages.overhang", RAIL, stands_long),
    Family("parking", "railway.works.park_works_trains", WORKS, with_works("trains")),
    Family("closures", "railway.works.WorksModel._close", WORKS),
    Family("works trains", "railway.works.WorksModel._tie", WORKS, with_works("trains")),
    Family("speed limits", "railway.works.WorksModel._obey", WORKS, slowed),
    Family("first trains after", "railway.first_trains._fill", WORKS, ranked),
]

MODELS = [
    Model("CP-SAT model", "cpsched.models.cpsat", CORE),
    Model("railway compiler", "cpsched.translation.railway", RAILWAY),
    Model("single-track compiler", "cpsched.translation.single_track.CompiledLine", SINGLE_TRACK),
    Model("works compiler", "cpsched.translation.works.constraints.Constraints", POSSESSIONS),
    Model("depot model", "cpsched.models.depot", DEPOTS),
    Model("MILP", "cpsched.models.milp", MILP, solver="milp"),
]
