"""The tracks that a timetable implies, for a file that has none."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, pairwise

from cpsched.parsers.cells import DAY
from cpsched.parsers.findings import counted
from cpsched.parsers.railml.document import Document
from cpsched.parsers.railml.layout import Layout, Place, Span, Stretch, Track
from cpsched.parsers.timetables.services import Service

_RATE = 0.7
"""m/s², to speed up and to brake."""
_TIME_USED = 0.85
"""The share of the quickest train's time that an estimated distance takes."""
_UNTIMED_METRES = 2000.0
_SHORTEST = 100.0
_TOP_OVER_MEAN = 1.5
_SLOWEST_MEAN = 0.5
"""m/s. If trains would be slower, the distances are in kilometres, as FBS writes them."""

_Hop = frozenset[str]


def add_implied_tracks(
    document: Document, layout: Layout, services: Sequence[Service], line_speed: float
) -> None:
    """Lay track between the points that follow each other in some train's run."""
    places = {place.id: place for place in layout.places}
    for service in services:
        for call in service.visits:
            places.setdefault(call.names[-1], Place(call.names[-1], call.names[0]))
    layout.places, layout.is_coarse = list(places.values()), True
    patterns = {
        tuple(id for id, _ in groupby(call.names[-1] for call in service.visits)): any(
            call.passes for call in service.visits
        )
        for service in services
    }
    hops = _Hops(document, services, line_speed)
    for ids in _chains(patterns, hops.single):
        links = [frozenset(pair) for pair in pairwise(ids)]
        positions = [0.0, *accumulate(map(hops.metres, links))]
        name, id = f"{places[ids[0]].name}-{places[ids[-1]].name}", f"line {len(layout.tracks)}"
        layout.tracks[id] = Track(name, positions[-1], name, is_double=links[0] not in hops.single)
        for point, position in zip(ids, positions, strict=True):
            places[point].tracks.append(Span(id, position, position))
        for link, ends in zip(links, pairwise(positions), strict=True):
            layout.speeds += [
                Stretch(Span(id, *ends), up, hops.speed(link)) for up in (True, False)
            ]
    document.assume(
        "ALL TRACKS, since the file has none: double track between the points that trains list, or "
        f"single where both directions name one track, for {line_speed:g} km/h or what the times "
        "need. Give the real ones with: cpsched convert TRACKS --timetable FILE"
    )
    if hops.estimated:
        document.assume(f"{counted(len(hops.estimated), 'distance')} from the running times")


class _Hops:
    """What the trains say of the way between two neighbouring points."""

    def __init__(self, document: Document, services: Sequence[Service], line_speed: float) -> None:
        self.line_speed = line_speed
        self.given: dict[_Hop, float] = {}
        ways: dict[tuple[_Hop, str], set[str]] = defaultdict(set)
        for calls in document.root.iter("ocpsTT"):
            for point, after in pairwise(calls.iterfind("ocpTT")):
                hop = frozenset(document.text(each, "ocpRef") for each in (point, after))
                if distance := document.positive(point.find("sectionTT"), "distance"):
                    self.given.setdefault(hop, distance)
                for track in point.iterfind("sectionTT/trackRef"):
                    ways[hop, track.get("ref", "")].add(point.get("ocpRef", ""))
        self.single = {hop for (hop, _), origins in ways.items() if len(origins) > 1}
        legs = [leg for service in services for leg in _timed_legs(service)]
        measured = [(hops, seconds) for hops, seconds in legs if set(hops) <= self.given.keys()]
        total = sum(self.given[hop] for hops, _ in measured for hop in hops)
        if total < _SLOWEST_MEAN * sum(seconds for _, seconds in measured):
            self.given = {hop: distance * 1000 for hop, distance in self.given.items()}
            document.assume("that the distances in <sectionTT> are kilometres")
        self._means: dict[_Hop, float] = defaultdict(float)
        for hops, seconds in measured:
            mean = 3.6 * sum(self.given[hop] for hop in hops) / seconds
            self._means |= {hop: max(self._means[hop], mean) for hop in hops}
        self._guesses: dict[_Hop, float] = {}
        for hops, seconds in legs:
            share = self._reach(_TIME_USED * seconds) / len(hops)
            self._guesses |= {hop: min(self._guesses.get(hop, share), share) for hop in hops}
        self.estimated: set[_Hop] = set()

    def metres(self, hop: _Hop) -> float:
        if hop in self.given:
            return max(round(self.given[hop]), 1)
        self.estimated.add(hop)
        return max(round(self._guesses.get(hop, _UNTIMED_METRES)), _SHORTEST)

    def speed(self, hop: _Hop) -> float:
        return max(self.line_speed, 10 * math.ceil(_TOP_OVER_MEAN * self._means[hop] / 10))

    def _reach(self, seconds: float) -> float:
        """How far a train gets from rest to rest."""
        top = min(self.line_speed / 3.6, _RATE * seconds / 2)
        return top * (seconds - top / _RATE)


def _timed_legs(service: Service) -> Iterator[tuple[list[_Hop], int]]:
    """The hops from each time of a train to the next, with the seconds that they take."""
    hops: list[_Hop] = []
    left, dwells = None, 0
    for before, call in zip([None, *service.visits], service.visits, strict=False):
        if before:
            hops.append(frozenset((before.names[-1], call.names[-1])))
        if call.arrival is None:
            dwells += call.min_dwell or 0
        if times := [time for time in (call.arrival, call.departure) if time is not None]:
            if left is not None and (seconds := (times[0] - left) % DAY - dwells) > 0:
                yield hops, seconds
            hops, left, dwells = [], times[-1], 0


def _chains(patterns: dict[tuple[str, ...], bool], single: set[_Hop]) -> Iterator[list[str]]:
    """Runs of points that cover each hop once.

    Each pattern says whether it lists passing points. If not, its hops may skip those of others.
    """
    laid: set[_Hop] = set()
    listed_in: dict[str, set[int]] = defaultdict(set)
    for number, ids in enumerate(sorted(patterns, key=lambda ids: (-len(ids), ids))):
        chain: list[str] = []
        for one, other in pairwise(ids):
            hop = frozenset((one, other))
            skips = not patterns[ids] and not listed_in[one].isdisjoint(listed_in[other])
            is_new = hop not in laid and not skips
            is_alike = (frozenset(chain[:2]) in single) == (hop in single)
            if chain and not (is_new and is_alike and other not in chain):
                yield chain
                chain = []
            if is_new:
                chain = [*(chain or [one]), other]
                laid.add(hop)
        if chain:
            yield chain
        for id in ids:
            listed_in[id].add(number)
