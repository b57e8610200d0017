"""Places each train's head and tail on the track, with no regard to blocking times.

It reads only lengths, and the moments at which a plan's heads enter sections. Between those it
gives the plan the benefit of the doubt, so whatever it finds is a collision on any railway.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from cpsched.base.times import clock
from cpsched.domain.railway import Block, Plan, Railway, Train, TrainRun, Turn


class Presence(NamedTuple):
    """Some part of these trains, which are one body, is on a section from `start` to `end`."""

    trains: frozenset[str]
    section: str
    start: float
    end: float


class _Track(NamedTuple):
    """A section under a train. `told` means that the file says how fast a tail leaves it.

    The head halts `short` metres before its end.
    """

    section: str
    metres: float
    entry: int
    told: bool
    short: float


def collisions(railway: Railway, plan: Plan) -> list[str]:
    """In words, each place where two bodies share track, or one lies in a closure."""
    bodies = {run.name: _Body(railway, run) for run in plan.trains}
    sections: dict[str, list[Presence]] = defaultdict(list)
    for presence in _presences(railway, plan, bodies):
        if presence.start < presence.end:
            sections[presence.section].append(presence)
    found = []
    for section, presences in sections.items():
        presences.sort(key=lambda presence: presence.start)
        here: list[Presence] = []
        for new in presences:
            here = [old for old in here if old.end > new.start]
            found += [
                f"{_names(old)} and {_names(new)} are both on {section} at {clock(int(new.start))}"
                for old in here
                if old.trains.isdisjoint(new.trains)
            ]
            here.append(new)
    periods = {period.name: period for period in plan.works}
    for works in railway.works:
        period = periods[works.name]
        found += [
            f"{_names(presence)} is on {section} during works {works.name}"
            for section in works.sections
            for presence in sections[section]
            if presence.start < period.end and period.start < presence.end
            if presence.trains.isdisjoint(works.trains)
        ]
    return list(dict.fromkeys(found))


def _names(presence: Presence) -> str:
    return "+".join(sorted(presence.trains))


class _Body:
    """One train's way over the track, in parts that each run one way."""

    def __init__(self, railway: Railway, run: TrainRun) -> None:
        network = railway.network
        self.run = run
        self.train: Train = network.trains[run.name]
        self.length = network.stock[self.train.stock].length if self.train.stock else 0
        self.parts: list[list[_Track]] = [[]]
        self.leaves: list[int] = []
        route = network.route(self.train, run.route, [call.platform for call in run.calls])
        for passage, use in zip(route.passages, run.blocking, strict=True):
            section = network.sections[passage.section]
            block = network.blocks[route.blocks[passage.block]]
            told = section.clearing_time is not None or bool(block.clearing_times)
            told |= passage.length is None
            points = dict(zip(block.sections, block.stopping_points, strict=False))
            short = points.get(use.section, section.stopping_point) if passage.halts else 0
            self.parts[-1].append(_Track(use.section, passage.length or 0, use.entry, told, short))
            if passage.stop is not None and self.train.stops[passage.stop].reverses:
                self.parts.append([])
                self.leaves.append(run.calls[passage.stop].departure)
        self.leaves.append(run.calls[-1].departure)
        self.platform = [
            t for t, p in zip(self.parts[0], route.passages, strict=False) if p.standing
        ]
        self._railway = railway

    def presences(self) -> Iterator[Presence]:
        """A section has the train on it until the head is a train's length beyond its end."""
        own, origin = frozenset([self.run.name]), self.run.calls[0]
        for section in self.starting_on():
            yield Presence(own, section, origin.arrival, origin.departure)
        for part, leaves in zip(self.parts, self.leaves, strict=True):
            ends = list(accumulate(track.metres for track in part))
            rests = [end - track.short for end, track in zip(ends, part, strict=True)]
            times = [*(track.entry for track in part), leaves]
            for at, track in enumerate(part):
                head = at + 1
                while not track.told and head < len(part) and rests[head] < ends[at] + self.length:
                    head += 1
                # Each running time in between may have been rounded up, by a second at most.
                end = max(times[at + 1], times[head] - (head - at - 1))
                yield Presence(own, track.section, track.entry, end)

    def starting_on(self) -> list[str]:
        """The sections under the train at its first halt, as far back as the track is single."""
        railway, network = self._railway, self._railway.network
        if not self.platform or self.run.name in network.turn_before:
            return []
        covered = [self.platform[-1].section]
        left = self.length + self.platform[-1].short
        block = network.blocks[self.run.route[0]]
        ways = [(block, block.sections.index(covered[0]))]
        while True:
            left -= max(_metres(railway, way, at) for way, at in ways)
            ways = [(way, at - 1) for way, at in ways if at] + [
                (before, len(before.sections) - 1)
                for way, at in ways
                for before in railway.blocks
                if not at and before.exit == way.entry
            ]
            behind = {way.sections[at] for way, at in ways}
            if left <= 0 or len(behind) != 1 or not behind.isdisjoint(covered):
                return covered
            covered += behind

    def standing_on(self, length: float) -> list[str]:
        """The sections under a body of this length, whose head is at the end of the route."""
        covered: list[str] = []
        for track in reversed(self.parts[-1]):
            if covered and (length <= 0 or track.told):
                break
            covered.append(track.section)
            length -= track.metres - track.short
        return covered


def _metres(railway: Railway, block: Block, at: int) -> float:
    own = railway.network.sections[block.sections[at]].length
    return block.lengths[at] if block.lengths else math.inf if own is None else own


def _presences(railway: Railway, plan: Plan, bodies: dict[str, _Body]) -> Iterator[Presence]:
    """Trains on the move, rolling stock between two trains, and works trains at their site."""
    coupled: dict[tuple[str, str], frozenset[str]] = defaultdict(frozenset)
    for turn in railway.turns:
        if turn.arriving[0] in bodies:
            for presence in _between_trains(turn, bodies):
                for name in presence.trains:
                    coupled[name, presence.section] |= presence.trains
                yield presence
    for name, body in bodies.items():
        for presence in body.presences():
            yield presence._replace(trains=presence.trains | coupled[name, presence.section])
    periods = {period.name: period for period in plan.works}
    for works in railway.works:
        network, period = railway.network, periods[works.name]
        parked: list[str] = []
        for body in (bodies[name] for name in works.inbound if name not in network.turn_after):
            parked += body.standing_on(body.length) if network.halts(body.train.stops[-1]) else ()
        for name in works.outbound:
            parked += bodies[name].starting_on() if bodies[name].train.stands_from is None else ()
        for section in set(parked).difference(works.sections):
            yield Presence(frozenset(works.trains), section, period.start, period.end)


def _between_trains(turn: Turn, bodies: dict[str, _Body]) -> Iterator[Presence]:
    """What has arrived stays until it leaves. Units that come the same way stand in a row."""
    arrived: Sequence[_Body] = sorted(
        (bodies[name] for name in turn.arriving), key=lambda body: body.run.calls[-1].arrival
    )
    departures = [bodies[name].run.calls[0].departure for name in turn.departing]
    stock = frozenset((*turn.arriving, *turn.departing))
    for number, body in enumerate(arrived):
        arrival, way = body.run.calls[-1].arrival, body.run.route[-1]
        row = sum(other.length for other in arrived[: number + 1] if other.run.route[-1] == way)
        first, *others = body.standing_on(row)
        yield Presence(stock, first, arrival, max(departures))
        yield from (Presence(stock, section, arrival, min(departures)) for section in others)
