"""Turns a request for a path into a train, and a path into that train's timetable."""

from collections.abc import Iterable
from itertools import count

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.base.names import check_known
from cpsched.domain.railway import Railway, Stop, Train, TrainRun


def requested(
    railway: Railway, stops: Iterable[str | Stop], stock: str | None, name: str | None, dwell: int
) -> Train:
    """The new train, with no times. It halts for `dwell` at each stop that is only named."""
    known = railway.network.trains
    if name in known:
        raise InputError(f"the railway already has a train {name!r}", place="name")
    names = (f"extra{number if number > 1 else ''}" for number in count(1))
    if stock is not None:
        check_known("rolling stock", [stock], railway.network.stock, "stock")
    elif railway.rolling_stock:
        choices = ", ".join(repr(at.name) for at in railway.rolling_stock)
        raise InputError(f"name the train's rolling stock: one of {choices}", place="stock")
    given = list(stops)
    own = [Stop(at) if isinstance(at, str) else at for at in given]
    if any((at.arrival, at.departure) != (None, None) for at in own):
        raise InputError("the path decides the times; bound them by earliest and latest")
    train = Train(name or next(at for at in names if at not in known), own, stock=stock)
    network = railway.network
    for stop in own:
        try:
            network.place(stop)
        except InputError as error:
            raise InputError(error.cause, place="stops") from None
    for at, stop in enumerate(own):
        if at in (0, len(own) - 1):
            own[at] = _at_the_edge(railway, stop, -bool(at))
        elif network.halts(stop) and stop.min_dwell is None:
            own[at] = evolve(stop, min_dwell=dwell)
    return evolve(train, stops=own)


def _at_the_edge(railway: Railway, stop: Stop, end: int) -> Stop:
    """Where all trains that begin or end there are passing, so is this one, on their tracks."""
    network = railway.network
    there = [at for at in railway.trains if network.place(at.stops[end]) is network.place(stop)]
    if not there or stop.min_dwell or not all(at.stops[end].passes for at in there):
        return stop
    tracks = [at.stops[end].platform for at in there]
    if all(tracks) and stop.other_platforms is None and stop.platform is None:
        stop = evolve(stop, other_platforms=dict.fromkeys(filter(None, tracks)))
    return evolve(stop, passes=True)


def against_the_flow(railway: Railway) -> frozenset[str]:
    """The blocks over the timetable's track, between signals that none of its trains passes."""
    network = railway.network
    routes = {network.timetable_route(train).blocks for train in railway.trains}
    used = [network.blocks[name] for name in {name for route in routes for name in route}]
    signals = {signal for block in used for signal in (block.entry, block.exit)}
    track = {section for block in used for section in block.sections}
    return frozenset(
        block.name
        for block in railway.blocks
        if signals.isdisjoint((block.entry, block.exit)) and track.issuperset(block.sections)
    )


def booked(railway: Railway, train: Train, run: TrainRun) -> Train:
    """The train with this run as its timetable."""
    stops, last = [], len(train.stops) - 1
    for at, (stop, call) in enumerate(zip(train.stops, run.calls, strict=True)):
        arrives = at == last or (at > 0 and railway.network.halts(stop))
        stops.append(
            evolve(
                stop,
                arrival=call.arrival if arrives else None,
                departure=call.departure if at < last else None,
                platform=call.platform
                if stop.at not in railway.network.sections
                else stop.platform,
            )
        )
    return evolve(train, stops=stops, route=run.route)


def on_time(run: TrainRun, train: Train) -> TrainRun:
    """The run, stated as having no delay against the timetable that was made from it."""
    calls = [
        evolve(
            call,
            arrival_delay=None if stop.arrival is None else 0,
            departure_delay=None if stop.departure is None else 0,
            secondary_delay=0,
        )
        for call, stop in zip(run.calls, train.stops, strict=True)
    ]
    return evolve(run, calls=calls)
