"""A route's running and clearing times in whole seconds, computed afresh from the track.

The solvers' times are only a second opinion here. Where one lies within `_agrees` of the checker's
own it is taken, so that rounding never fails a good plan. Any other is overruled.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple
from weakref import WeakKeyDictionary

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.checkers.railway.motion import Piece, Profile, Stall, Stretch, Trailing
from cpsched.checkers.railway.track import SectionTrack, block_track, split
from cpsched.checkers.railway.traction import Traction
from cpsched.domain.railway import Railway, RollingStock, Train
from cpsched.domain.railway.routing.network import Network
from cpsched.domain.railway.routing.routes import Passage, Route


def _agrees(theirs: int, own: int, spare: int = 0) -> bool:
    return abs(theirs - own) <= 1 + spare + own // 200


class _Leg(NamedTuple):
    """A run from one signal or stop to the next. `ends` has the metres to each section's end."""

    stretch: Stretch
    tracks: Sequence[SectionTrack]
    ends: Sequence[float]
    beyond: tuple[Piece, ...]
    rests: bool


class Crossing(NamedTuple):
    """The head's run over one section, between two distances in its leg's `profile`."""

    track: SectionTrack
    profile: Profile
    start: float
    end: float
    seconds: float
    short: float


class Stopwatch:
    """Times the routes of one type of rolling stock, and remembers each leg."""

    def __init__(self, network: Network, stock: RollingStock) -> None:
        self.traction = Traction(stock)
        self._blocks, self._sections = network.blocks, network.sections
        self._tracks: dict[str, list[SectionTrack]] = {}
        self._legs: dict[object, _Leg] = {}
        self._routes: dict[tuple[int, float], tuple[Route, Route]] = {}

    def tracks(self, block: str) -> list[SectionTrack]:
        """A block's sections as this stock meets them."""
        if block not in self._tracks:
            stock = self.traction.stock
            self._tracks[block] = block_track(self._blocks[block], self._sections, stock)
        return self._tracks[block]

    def timed(self, route: Route, recovery: float) -> Route:
        """The route with the checker's times."""
        key = id(route), recovery
        if key not in self._routes:
            passages: list[Passage] = []
            drawn_out = None
            for part, crossings in reversed(list(self.parts(route))):
                clock = _Clock(part, crossings, 1 + recovery / 100)
                passages[:0] = clock.passages(self.traction.stock.length, drawn_out)
                drawn_out = clock.drawn_out(self.traction.stock.length, drawn_out)
            self._routes[key] = route, evolve(route, passages=tuple(passages))
        return self._routes[key][1]

    def parts(self, route: Route) -> Iterator[tuple[Sequence[Passage], list[Crossing]]]:
        """The route, cut where the train reverses, with the run over each section.

        The limits that are under the train as it halts still hold when it sets off again.
        """
        behind: Trailing = ()
        for part in _one_way_parts(route.passages):
            crossings, behind = self._crossings(route.blocks, part, behind)
            yield part, crossings

    def _crossings(
        self, blocks: Sequence[str], part: Sequence[Passage], behind: Trailing
    ) -> tuple[list[Crossing], Trailing]:
        legs: list[_Leg] = []
        speeds = [math.inf]
        for passages in _legs_of(part):
            left = legs[-1].beyond if legs else ()
            legs.append(self._leg(blocks[passages[0].block], passages, behind, left))
            behind = legs[-1].stretch.trailing
            try:
                speeds.append(0 if legs[-1].rests else legs[-1].stretch.hands_on(speeds[-1]))
            except Stall:
                raise InputError(f"it stalls on the way to {passages[-1].section}") from None
        crossings: list[Crossing] = []
        speed = math.inf
        for leg, entry in zip(reversed(legs), reversed(speeds[:-1]), strict=True):
            speed = 0 if leg.rests else speed
            try:
                profile = leg.stretch.profile(entry, speed)
            except Stall:
                raise InputError("it stalls on the way to a halt") from None
            speed = leg.stretch.hands_back(speed)
            short, end, ended = (
                sum(piece.metres for piece in leg.beyond),
                leg.ends[-1],
                profile.seconds,
            )
            for track, start in zip(reversed(leg.tracks), [*leg.ends[-2::-1], 0], strict=True):
                began = profile.time_at(start) if start else 0
                crossings.append(Crossing(track, profile, start, end, ended - began, short))
                short, end, ended = 0, start, began
        return crossings[::-1], behind

    def _leg(
        self, block: str, passages: Sequence[Passage], behind: Trailing, left: tuple[Piece, ...]
    ) -> _Leg:
        last = passages[-1]
        key = block, passages[0].section, len(passages), last.halts, last.standing, last.stands
        if (known := self._legs.get((key, behind, left))) is None:
            offset = self._blocks[block].sections.index(passages[0].section)
            tracks = self.tracks(block)[offset : offset + len(passages)]
            own = [list(track.stated if last.standing else track.pieces) for track in tracks]
            beyond: list[Piece] = []
            if last.halts or last.standing:
                own[-1], beyond = split(own[-1], tracks[-1].metres - tracks[-1].stopping_point)
            own[0] = [*left, *own[0]]
            stretch = Stretch(self.traction, [piece for each in own for piece in each], behind)
            ends = list(accumulate(sum(piece.metres for piece in each) for each in own))
            if last.standing:
                stretch = Stretch(self.traction, (), stretch.trailing)
            rests = last.halts or last.standing or last.stands
            known = self._legs[key, behind, left] = _Leg(stretch, tracks, ends, (*beyond,), rests)
        return known


_STOPWATCHES: WeakKeyDictionary[Network, dict[str | None, Stopwatch]] = WeakKeyDictionary()


def stopwatch(railway: Railway, train: Train) -> Stopwatch:
    """The stopwatch for a train's rolling stock, which lives as long as the railway."""
    network = railway.network
    own = _STOPWATCHES.setdefault(network, {})
    if train.stock not in own:
        stock = network.stock[train.stock] if train.stock else RollingStock("")
        own[train.stock] = Stopwatch(network, stock)
    return own[train.stock]


def timed(railway: Railway, train: Train, route: Route) -> Route:
    """The route with the times that the checker holds this train to."""
    return stopwatch(railway, train).timed(route, train.recovery)


def _one_way_parts(passages: Sequence[Passage]) -> Iterator[Sequence[Passage]]:
    start = 0
    for at in range(1, len(passages)):
        if passages[at].standing and not passages[at - 1].standing:
            yield passages[start:at]
            start = at
    yield passages[start:]


def _legs_of(passages: Sequence[Passage]) -> Iterator[Sequence[Passage]]:
    start = 0
    for at in range(1, len(passages)):
        old, new = passages[at - 1], passages[at]
        if old.block != new.block or old.stop is not None or old.standing != new.standing:
            yield passages[start:at]
            start = at
    yield passages[start:]


class _Clock:
    """Turns the run over one part of a route into whole seconds.

    Where the train reverses at the part's end, `then` is its time to run its own length after that.
    """

    def __init__(
        self, part: Sequence[Passage], crossings: Sequence[Crossing], margin: float
    ) -> None:
        self._part = part
        self._crossings = crossings
        self._margin = margin
        self._running = list(map(self._running_time, part, crossings))

    def _rounded(self, seconds: float) -> int:
        return math.floor(seconds * self._margin + 0.5 + 1e-9)

    def _running_time(self, passage: Passage, crossing: Crossing) -> int:
        if passage.standing:
            return 0
        if crossing.track.running is not None:
            return self._rounded(crossing.track.running)
        own = self._rounded(crossing.seconds)
        return max(1, passage.running if _agrees(passage.running, own) else own)

    def passages(self, length: float, then: int | None) -> Iterator[Passage]:
        """The part's passages with their times. Past the route's end, rounding may add a second."""
        ahead = sum(crossing.end - crossing.start for crossing in self._crossings)
        for at, (passage, crossing) in enumerate(zip(self._part, self._crossings, strict=True)):
            ahead -= crossing.end - crossing.start
            if crossing.track.clearing is not None:
                own = self._rounded(crossing.track.clearing)
            else:
                short = crossing.short if at + 1 < len(self._part) else 0
                own = self._time_to_run(at + 1, short + length, length, then)
                past_the_end = then is None and ahead < short + length
                own = passage.clearing if _agrees(passage.clearing, own, past_the_end) else own
            if (self._running[at], own) == (passage.running, passage.clearing):
                yield passage
            else:
                yield passage._replace(running=self._running[at], clearing=own)

    def drawn_out(self, length: float, then: int | None) -> int:
        """The time for the train to run its own length from where this part starts."""
        standing = sum(passage.standing for passage in self._part)
        return self._time_to_run(standing, length, length, then)

    def _time_to_run(self, first: int, metres: float, length: float, then: int | None) -> int:
        """The seconds for the head to run so far from a section's start."""
        seconds = 0
        for at in range(first, len(self._part)):
            if metres <= 1e-6:
                break
            track, profile, start, end, whole, _ = self._crossings[at]
            if metres < end - start - 1e-6:
                share = metres / (end - start)
                if track.running is None and whole:
                    share = (profile.time_at(start + metres) - profile.time_at(start)) / whole
                return seconds + math.ceil(self._running[at] * share - 1e-3)
            seconds += self._running[at]
            metres -= end - start
        if metres <= 1e-6:
            return seconds
        return seconds + max(1, self._past_the_end(metres, length) if then is None else then)

    def _past_the_end(self, metres: float, length: float) -> int:
        """The last section's whole seconds set the pace, where that errs by a second at most."""
        last, exact = self._crossings[-1], math.ceil(metres * self._last_pace(length) - 1e-6)
        if last.end == last.start:
            return exact
        by_whole_seconds = math.ceil(metres * self._running[-1] / (last.end - last.start) - 1e-6)
        return by_whole_seconds if abs(by_whole_seconds - exact) <= 1 else exact

    def _last_pace(self, length: float) -> float:
        """The seconds for each metre past the route's end."""
        track, _, start, end, seconds, _ = self._crossings[-1]
        metres = end - start
        if track.running is None and metres < length and not self._part[-1].halts:
            return self._margin * (seconds / metres if metres else 1 / track.pieces[-1].limit)
        return self._running[-1] / metres if metres else 0
