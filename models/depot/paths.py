"""Every gate-level path from stop to stop, and along each arrival and departure sequence."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from cpsched.domain.depot import Depot, Gate, ResourceKind


class TooLargeError(Exception):
    """The problem is beyond the whole model."""


class Crossing(NamedTuple):
    """A track group on a path, entered `offset` seconds after the path's start."""

    entry: Gate
    exit: Gate
    offset: int


class Path(NamedTuple):
    """A move without a stop. Its ends are gates of stops, or None outside the site."""

    origin: Gate | None
    crossings: tuple[Crossing, ...]
    destination: Gate | None
    duration: int

    @property
    def groups(self) -> tuple[str, ...]:
        """The names of the track groups."""
        return tuple(crossing.entry.resource for crossing in self.crossings)


class Paths:
    """The paths of a site. `complete` is false if some path could cross a track group twice."""

    def __init__(self, depot: Depot, limit: int) -> None:
        self.depot, self.complete = depot, True
        self.stops = [at for at in depot.resources.values() if not self._is_group(at.name)]
        self._gates: dict[tuple[str, str], list[Gate]] = defaultdict(list)
        for gate in depot.gates:
            self._gates[gate.resource, gate.side].append(gate)
        self._budget = 20 * limit
        found: list[Path] = []
        for gate, other in depot.gates.items():
            if other and not self._is_group(gate.resource):
                found += self._extend(Path(gate, (), other, 0))
            elif other is None and self._is_group(gate.resource):
                found += self._extend(Path(None, (), gate, 0))
        leaving = {departure.sequence for departure in depot.departures.values()}
        coming = {arrival.sequence for arrival in depot.arrivals.values()}
        self.shunts = [path for path in found if path.origin and path.destination]
        self.inbound = [
            path
            for path in found
            if not path.origin and self._is_platform(path.destination) and path.groups in coming
        ]
        self.outbound = [
            path
            for path in found
            if not path.destination and self._is_platform(path.origin) and path.groups in leaving
        ]
        if len(self.shunts) + len(self.inbound) + len(self.outbound) > limit:
            raise TooLargeError(f"more than {limit} gate-level paths")

    def can_go_on_twice(self, entry: Gate) -> bool:
        """Whether a train that enters a stop here can leave it, stop again, and leave again."""
        return any(
            path.destination and any(self._onward(path.destination)) for path in self._onward(entry)
        )

    def _onward(self, entry: Gate) -> Iterator[Path]:
        """The shunting moves after a stay that serves no arrival or departure."""
        rules = self.depot.rules
        for path in self.shunts:
            if path.origin and path.origin.resource == entry.resource:
                least = max(rules.min_stay, rules.reversal_time * (path.origin.side == entry.side))
                if least <= rules.max_platform_stay or not self._is_platform(entry):
                    yield path

    def _is_group(self, name: str) -> bool:
        return self.depot.resources[name].kind is ResourceKind.TRACK_GROUP

    def _is_platform(self, gate: Gate | None) -> bool:
        return (
            gate is not None and self.depot.resources[gate.resource].kind is ResourceKind.PLATFORM
        )

    def _extend(self, path: Path) -> Iterator[Path]:
        self._budget -= 1
        if self._budget < 0 or len(path.crossings) > 50:
            raise TooLargeError("too many gate-level paths")
        entry = path.destination
        if entry is None or not self._is_group(entry.resource):
            yield path
        elif entry.resource in path.groups:
            self.complete = False
        else:
            duration = path.duration + self.depot.resources[entry.resource].travel_time
            for gate in self._gates[entry.resource, "B" if entry.side == "A" else "A"]:
                crossings = (*path.crossings, Crossing(entry, gate, path.duration))
                yield from self._extend(
                    Path(path.origin, crossings, self.depot.gates[gate], duration)
                )
