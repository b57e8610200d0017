"""Makes sure that each imported train has a route, by reversing where it must."""

import math
from collections.abc import Sequence

import networkx
from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.domain.railway import Railway, Stop, Train
from cpsched.parsers.findings import Findings, listed

_LOOK_BACK = 3
"""The earlier stops that settle which way a train faces. All of them would take square time."""
_DETOUR = 2
"""A train reverses, and does not run on round a ring, if that would take so many times as long."""


def routable(
    railway: Railway, trains: Sequence[tuple[str, Train]], findings: Findings
) -> list[Train]:
    """The trains, each given with its place in the file, with the reversals that they need."""
    needed: dict[object, set[int]] = {}
    routed, reversing = [], []
    rings = None if _has_no_ring(railway) else _Rings(railway)
    for place, train in trains:
        pattern = (train.stock, *((s.at, s.platform, s.passes, s.reverses) for s in train.stops))
        if pattern not in needed:
            try:
                known = rings.reversals(train) if rings else set()
                turned = evolve(train, stops=_reversing(train.stops, known))
                needed[pattern] = known | _reversals(railway, turned)
            except InputError as error:
                cause = f"train {train.name!r}: {error.cause}"
                raise InputError(cause, findings.file, place) from None
        if needed[pattern]:
            train = evolve(train, stops=_reversing(train.stops, needed[pattern]))
            reversing += [f"{train.name} at {train.stops[at].at}" for at in sorted(needed[pattern])]
        routed.append(train)
    if reversing:
        findings.assumed.append(f"that trains reverse where no route runs on: {listed(reversing)}")
    return routed


def _has_no_ring(railway: Railway) -> bool:
    signals = networkx.DiGraph((block.entry, block.exit) for block in railway.blocks)
    return bool(networkx.is_directed_acyclic_graph(signals))


class _Rings:
    """Where tracks form a ring, some route runs on from every stop, if only the long way round."""

    def __init__(self, railway: Railway) -> None:
        self.network = railway.network
        self.known: dict[tuple[str, ...], bool] = {}

    def reversals(self, train: Train) -> set[int]:
        """The stops at which running on would be a detour."""
        found = set()
        for at, stop in enumerate(train.stops[1:-1], 1):
            if self.network.halts(stop) and not stop.reverses:
                places = tuple(each.at for each in train.stops[at - 1 : at + 2])
                if places not in self.known:
                    onward, back = (self._time(train, places, turn) for turn in (False, True))
                    self.known[places] = onward > _DETOUR * back
                if self.known[places]:
                    found.add(at)
        return found

    def _time(self, train: Train, places: tuple[str, ...], reverses: bool) -> float:
        stops = [Stop(places[0]), Stop(places[1], reverses=reverses), Stop(places[2])]
        try:
            route = self.network.timetable_route(evolve(train, stops=stops))
        except InputError:
            return math.inf
        return sum(step.running for step in route.passages)


def _reversals(railway: Railway, train: Train) -> set[int]:
    """Go stop by stop, and reverse at the last one whenever the next is out of reach."""

    def fault(first: int, last: int) -> InputError | None:
        stops = [
            evolve(stop, reverses=first < at < last and (stop.reverses or at in reversals))
            for at, stop in enumerate(train.stops[first : last + 1], first)
        ]
        try:
            railway.network.timetable_route(evolve(train, stops=stops))
        except InputError as error:
            return error
        return None

    reversals: set[int] = set()
    end = len(train.stops) - 1
    if not fault(0, end):
        return reversals
    for at in range(end):
        first = max(0, at - _LOOK_BACK)
        if error := fault(first, at + 1):
            reversals.add(at)
            if not at or not railway.network.halts(train.stops[at]) or fault(first, at + 1):
                raise error
    if error := fault(0, end):
        raise error
    return reversals


def _reversing(stops: Sequence[Stop], reversals: set[int]) -> list[Stop]:
    return [evolve(s, reverses=True) if at in reversals else s for at, s in enumerate(stops)]
