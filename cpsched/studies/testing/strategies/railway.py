"""Whole railway problems: tracks, a timetable, rules, and perhaps works."""

from itertools import pairwise

from attrs import evolve
from hypothesis import assume
from hypothesis import strategies as st

from cpsched.domain.railway import Past, Railway, Rules, SpeedLimit, Stop, Train, Works
from cpsched.studies.testing.strategies.draws import after, maybe, pick, rarely, sometimes
from cpsched.studies.testing.strategies.timetables import START, timetables
from cpsched.studies.testing.strategies.tracks import infrastructures


def rules() -> st.SearchStrategy[Rules]:
    """Every mode, with every objective and setting."""
    return st.builds(
        Rules,
        mode=pick("rescheduling", "rescheduling", "timetabling", "maintenance"),
        objective=maybe("max_delay", "total_delay", "inner", "outer", "travel_time", one_in=2),
        green_wave=maybe(True, False, one_in=6),
        early_running=maybe(True, False, one_in=6),
        release=pick("sectional", "route"),
        routes=sometimes("all", "timetable", one_in=6),
        platform_changes=sometimes(True, False, one_in=6),
        dwell=sometimes("variable", "fixed", one_in=5),
        buffer=sometimes(0, 2, 10),
        early_weight=pick(1, 1, 3),
        late_weight=pick(1, 1, 2),
        running=maybe("signals", "signals", "fixed_speed", one_in=2),
        platform_change_cost=sometimes(0, 5, 40, one_in=3),
        keep_entry_order=rarely(),
        end_dwells=st.booleans(),
    )


@st.composite
def railways(draw: st.DrawFn, *, max_trains: int = 3) -> Railway:
    """Rescheduling and timetabling problems, now and then with a closure or a train under way."""
    tracks = evolve(draw(infrastructures()), rules=draw(rules()))
    railway = draw(timetables(tracks, max_trains=max_trains))
    loops = [name for at in railway.stations if len(at.platforms) > 1 for name in at.platforms]
    has_closure = draw(rarely(10))
    if has_closure and loops:
        railway = evolve(railway, closed=[draw(pick(*loops))])
    if draw(rarely(8)):
        railway = _under_way(railway, START + draw(pick(10, 30)))
    assume(all(railway.network.route_count(train) for train in railway.trains))
    return railway


def _under_way(railway: Railway, now: int) -> Railway:
    """The railway at a moment when its first train, if it enters at speed, has just done so."""
    first, *others = railway.trains
    entry = (first.stops[0].departure or 0) + first.delay
    if first.stops[0].passes and entry <= now:
        blocks = railway.network.timetable_route(first).blocks[:1]
        first, now = evolve(first, past=Past(blocks=blocks, entries=(entry,))), entry + 1
    return evolve(railway, now=now, trains=[first, *others])


@st.composite
def railways_with_works(draw: st.DrawFn, *, max_trains: int = 3) -> Railway:
    """One or two works among the trains, with windows, speed limits and perhaps a works train."""
    has_works_train = max_trains > 1 and draw(rarely(5))
    railway = draw(railways(max_trains=max_trains - has_works_train))
    possessions = [draw(works(railway, name="W1"))]
    if draw(rarely()):
        adjacent = draw(pick((), ("W1",), ("W1",)))
        possessions.append(evolve(draw(works(railway, name="W2")), adjacent=adjacent))
    trains = list(railway.trains)
    if has_works_train:
        depot, site = railway.stations[:2]
        platform = draw(pick(*site.platforms))
        stops = [Stop(depot.name), Stop(site.name, platform=platform)]
        role = draw(pick("inbound", "outbound"))
        stock = draw(pick(None, *(stock.name for stock in railway.rolling_stock)))
        train = Train("M", stops if role == "inbound" else stops[::-1], stock=stock)
        assume(railway.network.route_count(train))
        trains.append(train)
        serving = (("M",), ()) if role == "inbound" else ((), ("M",))
        closed = draw(pick((platform,), possessions[0].sections))
        possessions[0] = evolve(
            possessions[0], sections=closed, inbound=serving[0], outbound=serving[1]
        )
    return evolve(railway, trains=trains, works=possessions)


@st.composite
def works(draw: st.DrawFn, railway: Railway, *, name: str = "W1") -> Works:
    """Works on one or two sections, in the minutes when `timetables` runs its trains."""
    measured = [section.name for section in railway.sections if section.length is not None]
    start, duration = START + draw(st.integers(0, 60)), draw(pick(30, 10, 80))
    stretches = [*[(name,) for name in measured] * 2, *pairwise(measured)]
    slowed = draw(maybe(*stretches, one_in=3))
    return Works(
        name,
        draw(pick(*stretches)),
        start,
        duration,
        latest_start=after(start, draw(maybe(20, 90, one_in=2))),
        max_duration=after(duration, draw(maybe(0, 15))),
        speed_limits=[SpeedLimit(slowed, draw(pick(12, 24)))] if slowed else [],
        speeds_after=draw(sometimes((), (12,), (9, 18))),
    )
