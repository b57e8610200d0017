"""Fills a period with copies of one train."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count

from attrs import evolve, frozen

from cpsched.base.errors import InputError, SolverError
from cpsched.base.names import check_known
from cpsched.checkers.railway.journey import Journey
from cpsched.checkers.railway.plans import run_of
from cpsched.checkers.railway.timetable import given_journeys
from cpsched.domain.railway import Railway, Stop, Train
from cpsched.studies.capacity.headways import headway, hulls
from cpsched.studies.capacity.traffic import Traffic, Use, alone, shifted, span


@frozen(kw_only=True)
class Filling:
    """Copies of `train` fit at these `departures`, and no other train moves.

    However the others were retimed within the period, `section` has room for `bound` at most.
    """

    train: str
    departures: tuple[int, ...]
    bound: int
    section: str

    @property
    def copies(self) -> int:
        """How many more trains fit."""
        return len(self.departures)


def fill(traffic: Traffic, name: str, start: int, end: int) -> Filling:
    """Each copy leaves as early as it can, which fits the most. The checker sees them all."""
    railway = traffic.railway
    check_known("train", [name], railway.network.trains, "fill")
    pattern = _pattern(railway, railway.network.trains[name])
    run, own, buffer = run_of(pattern), hulls(pattern), railway.rules.buffer
    lowest, highest = max(start, railway.now or 0) - pattern.departure, end - 1 - pattern.departure
    first, last = span(run)
    uses = traffic.uses(first + lowest, last + highest + buffer)
    barred = sorted(
        (use.start - buffer - hold.end, use.end - hold.start)
        for hold in pattern.holds
        for use in uses.get(hold.section, ())
    )
    apart, _ = headway(own, own, buffer) or (1, "")
    shifts = _earliest(barred, lowest, highest, max(1, apart))
    names = (at for n in count(1) if (at := f"{name}+{n}") not in railway.network.trains)
    trains = [_copy(pattern.train, next(names), shift) for shift in shifts]
    runs = [evolve(shifted(run, by), name=at.name) for at, by in zip(trains, shifts, strict=True)]
    for fault in traffic.faults(trains, runs) if runs else ():
        if fault.rule in ("conflict", "closure", "stated times"):
            raise SolverError(f"the copies of {name} fail their check: {fault.message}")
        raise InputError(f"copies of {name} would break a rule: {fault.message}", place="fill")
    room = _room(pattern, uses, lowest, highest)
    section = min(room, key=room.__getitem__)
    departures = tuple(pattern.departure + shift for shift in shifts)
    return Filling(train=name, departures=departures, bound=room[section], section=section)


def _pattern(railway: Railway, train: Train) -> Journey:
    """The train alone and on time. Where it would turn, it stands for the turn's least time."""
    network = railway.network
    route = network.timetable_route(train)
    stops = [
        Stop(
            *(stop.at, stop.arrival, stop.departure),
            platform=platform,
            passes=stop.passes,
            reverses=stop.reverses,
            min_dwell=stop.min_dwell,
        )
        for stop, platform in zip(train.stops, route.platforms, strict=True)
    ]
    if stops[0].departure is None:
        stops[0] = evolve(stops[0], departure=network.booked(train).start or 0)
    if turn := network.turn_after.get(train.name):
        stops[-1] = evolve(stops[-1], departure=None, min_dwell=turn.min_time)
    if train.name in network.turn_before:
        stops[0] = evolve(stops[0], arrival=None, min_dwell=None)
    plain = Train(train.name, stops, stock=train.stock, route=route.blocks, recovery=train.recovery)
    return given_journeys(alone(railway, plain))[train.name]


def _copy(train: Train, name: str, shift: int) -> Train:
    """The same train so much later. An arrival before midnight becomes a dwell."""

    def later(time: int | None) -> int | None:
        return None if time is None else time + shift

    first, *others = train.stops
    first = evolve(first, arrival=None, min_dwell=first.shortest_dwell or None)
    stops = [
        evolve(at, arrival=later(at.arrival), departure=later(at.departure))
        for at in (first, *others)
    ]
    return evolve(train, name=name, stops=stops)


def _earliest(barred: Iterable[tuple[int, int]], time: int, last: int, apart: int) -> list[int]:
    """As many times as can be, so far `apart`, and inside none of the sorted `barred` spans."""
    found = []
    for start, end in (*barred, (last, last)):
        while time <= min(start, last):
            found.append(time)
            time += apart
        time = max(time, end)
    return found


def _room(
    pattern: Journey, uses: Mapping[str, Sequence[Use]], lowest: int, highest: int
) -> dict[str, int]:
    """For each section, its free time while copies can be there, over what one copy needs."""
    room: dict[str, int] = {}
    buffer = pattern.railway.rules.buffer
    for hold in pattern.holds:
        free, time, last = 0, hold.start + lowest, hold.end + buffer + highest
        for start, end, _ in (*uses.get(hold.section, ()), Use(last, last, "")):
            free += max(0, min(start, last) - time)
            time = max(time, start, end)
        most = free // max(1, hold.end + buffer - hold.start)
        room[hold.section] = min(most, room.get(hold.section, most))
    return room
