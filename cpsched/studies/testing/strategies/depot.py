"""Depots: a small terminus with a yard, a siding and a workshop behind its throat."""

from typing import Any

from hypothesis import strategies as st

from cpsched.domain.depot import (
    Arrival,
    Category,
    Closure,
    Costs,
    Departure,
    Depot,
    Gate,
    ImposedMove,
    InitialTrain,
    Resource,
    ResourceKind,
    Rules,
)
from cpsched.studies.testing.strategies.draws import maybe, pick, rarely, sometimes

_HOUR, _MORNING = 3600, 6 * 3600
_FRESH_DISTANCE, _FRESH_TIME = 5000, 100 * _HOUR
_CATEGORIES = {
    name: Category(
        name=name,
        length=length,
        group="units",
        max_distance=_FRESH_DISTANCE,
        max_time=_FRESH_TIME,
        distance_maintenance_time=600,
        time_maintenance_time=900,
    )
    for name, length in (("short", 100), ("long", 200))
}
_ANY = frozenset(_CATEGORIES)
_OUTSIDE = Gate("throat", "A", 1)


@st.composite
def depots(draw: st.DrawFn, *, max_trains: int = 3) -> Depot:
    """A morning's arrivals and departures, with wear, joint trains, closures and reuses."""
    resources, gates = draw(_sites())
    platforms = [name for name, at in resources.items() if at.kind is ResourceKind.PLATFORM]
    count = st.integers(min(2, max_trains), max_trains)
    arrival_times = [_MORNING + 60 * draw(st.integers(0, 15)) for _ in range(draw(count))]
    departure_times = [_MORNING + 60 * draw(st.integers(20, 75)) for _ in range(draw(count))]
    joint_in, joint_out = (max_trains > 1 and draw(rarely()) for _ in range(2))
    if joint_in:
        arrival_times[1] = arrival_times[0]
    if joint_out:
        departure_times[1] = departure_times[0]
    arrivals = [draw(_arrivals(n, time, platforms)) for n, time in enumerate(arrival_times, 1)]
    departures = [draw(_departures(n, t, platforms)) for n, t in enumerate(departure_times, 1)]
    closed = draw(maybe(*platforms, one_in=5))
    passing = draw(maybe(*arrival_times, *departure_times, one_in=5))
    parked = InitialTrain(
        name="Train0",
        category="short",
        resource="yard",
        remaining_distance=_FRESH_DISTANCE,
        remaining_time=_FRESH_TIME,
    )
    return Depot(
        days=1,
        resources=resources,
        gates=gates,
        categories=_CATEGORIES,
        arrivals={arrival.name: arrival for arrival in arrivals},
        departures={departure.name: departure for departure in departures},
        initial_trains={parked.name: parked} if draw(rarely()) else {},
        joint_arrivals={"JointArr1": ("Arr1", "Arr2")} if joint_in else {},
        joint_departures={"JointDep1": ("Dep1", "Dep2")} if joint_out else {},
        reuses={"Arr1": "Dep1"} if draw(rarely()) else {},
        closures=(Closure(closed, _MORNING + 900, _MORNING + 1800),) if closed else (),
        imposed_moves=(ImposedMove(_OUTSIDE, Gate("throat", "B", 1), passing),) if passing else (),
        rules=Rules(maintenance_per_day=draw(pick(30, 1, 0))),
        costs=Costs(uncovered=draw(pick(1000, 300))),
    )


@st.composite
def _sites(draw: st.DrawFn) -> tuple[dict[str, Resource], dict[Gate, Gate | None]]:
    """The platforms end on side B of the throat. The main line and all else are on side A."""

    def track(name: str, kind: ResourceKind, **more: Any) -> Resource:
        admitted = draw(sometimes(_ANY, frozenset({"short"}), one_in=6))
        categories = _ANY if kind is ResourceKind.TRACK_GROUP else admitted
        return Resource(name=name, kind=kind, categories=categories, **more)

    platforms = [
        track(f"platform{number + 1}", ResourceKind.PLATFORM, length=draw(pick(400, 200)))
        for number in range(draw(pick(1, 2)))
    ]
    behind = [track("yard", ResourceKind.YARD, capacity=draw(pick(1, 2)))]
    if draw(st.booleans()):
        behind.append(track("siding", ResourceKind.SINGLE_TRACK, length=300, capacity=2))
    if draw(st.booleans()):
        behind.append(track("workshop", ResourceKind.FACILITY, length=200, maintenance="D"))
    throat = track("throat", ResourceKind.TRACK_GROUP, travel_time=60, headway=draw(pick(60, 180)))
    joints = [(Gate("throat", "B", n), Gate(at.name, "A", 1)) for n, at in enumerate(platforms, 1)]
    joints += [(Gate("throat", "A", n), Gate(at.name, "B", 1)) for n, at in enumerate(behind, 2)]
    gates = {_OUTSIDE: None, **dict(joints), **{other: one for one, other in joints}}
    return {at.name: at for at in (*platforms, *behind, throat)}, gates


@st.composite
def _arrivals(draw: st.DrawFn, number: int, time: int, platforms: list[str]) -> Arrival:
    return Arrival(
        name=f"Arr{number}",
        train=f"Train{number}",
        time=time,
        sequence=("throat",),
        category=draw(pick(*_CATEGORIES)),
        ideal_dwell=draw(pick(300, 600)),
        max_dwell=draw(pick(1800, 900)),
        remaining_distance=draw(pick(_FRESH_DISTANCE, _FRESH_DISTANCE, 100)),
        remaining_time=_FRESH_TIME,
        preferred_platforms=frozenset(draw(pick(platforms, platforms[:1]))),
    )


@st.composite
def _departures(draw: st.DrawFn, number: int, time: int, platforms: list[str]) -> Departure:
    return Departure(
        name=f"Dep{number}",
        time=time,
        sequence=("throat",),
        categories=draw(pick(_ANY, _ANY, frozenset({"short"}), frozenset({"long"}))),
        ideal_dwell=draw(pick(300, 600)),
        max_dwell=draw(pick(1800, 900)),
        required_distance=500,
        required_time=_HOUR,
        preferred_platforms=frozenset(draw(pick(platforms, platforms[-1:]))),
    )
