"""Stations: the sections on which trains call."""

from collections import defaultdict
from collections.abc import Iterable

from networkx.utils import UnionFind

from cpsched.domain.railway import Station
from cpsched.parsers.findings import Findings, listed
from cpsched.parsers.naming import Names
from cpsched.parsers.railml.layout import Place, Point, Span
from cpsched.parsers.railml.paths import Limit, Path
from cpsched.parsers.railml.topology import Topology

_SHORTEST_TRACK, _LONGEST_TRACK = 100.0, 1500.0
_OVERHANG = 20.0

Platforms = dict[str, tuple[str, ...]]


class StationFinder:
    """Turns the file's places into stations, or finds the stations from the signals."""

    def __init__(self, topology: Topology, section_of: dict[Span, str], paths: list[Path]) -> None:
        self.topology = topology
        self.layout = topology.layout
        self.section_of = section_of
        self.paths = paths
        self.signals = {signal.spot.point for signal in self.layout.signals}
        self.in_use = {section_of[piece] for path in paths for piece in path.pieces}

    def stations(self, default_name: str, findings: Findings) -> list[Station]:
        """The stations, each with its platforms, or with its tracks if it has no platform."""
        names, stations, off_track, edgeless = Names(), [], [], []
        nodes = set(self.layout.nodes.values())
        berths = defaultdict(list)
        for pieces in self._berths():
            berths[pieces[0].track].append(pieces)
        for place in self.layout.places:
            platforms, lengths = self._platforms(place)
            bare = self._bare_tracks(place, platforms) if platforms else {}
            if not platforms and (platforms := self._tracks(place, berths)):
                edgeless.append(place.name)
            if not place.name:
                findings.assumed.append(f"a station {default_name} for platforms that have none")
            if platforms:
                name = names.claim(place.name or default_name)
                code = place.code if place.code not in ("", name) else None
                latitude, longitude = place.coordinates or (None, None)
                stations.append(
                    Station(
                        name,
                        platforms | bare,
                        code=code,
                        platform_lengths=lengths,
                        no_platform=list(bare),
                        latitude=latitude,
                        longitude=longitude,
                    )
                )
            elif place.id not in nodes:
                off_track.append(place.name)
        if edgeless:
            findings.assumed.append(f"a platform at every track of {listed(edgeless)}")
        if off_track:
            findings.ignored.append(f"stations that lie on no track: {listed(off_track)}")
        if not stations:
            stations = [Station(names.claim(default_name), group) for group in self._groups()]
            if stations:
                findings.assumed.append(
                    "stations where parallel tracks have a signal at each end, since the file "
                    f"places none: {listed(station.name for station in stations)}"
                )
        return stations

    def _platforms(self, place: Place) -> tuple[Platforms, dict[str, float]]:
        """A place's platforms, and the longest edge of each whose length is known."""
        edges = [
            (name, self._beside(span), span.end - span.begin) for name, span in place.platforms
        ]
        platforms = self._named((name, pieces) for name, pieces, _ in edges)
        name_of = {section: name for name, sections in platforms.items() for section in sections}
        lengths: dict[str, float] = {}
        for _, pieces, length in edges:
            if length and pieces and (name := name_of.get(self.section_of[pieces[0]])):
                lengths[name] = max(lengths.get(name, 0), round(length, 2))
        return platforms, lengths

    def _bare_tracks(self, place: Place, platforms: Platforms) -> Platforms:
        """The tracks that cross a station without a platform, on which trains can pass."""
        served = {span.track for _, span in place.platforms}
        taken = {section for sections in platforms.values() for section in sections}
        marks = [
            span for span in place.tracks if span.begin == span.end and span.track not in served
        ]
        found = self._named((self._track_name(at), at) for at in map(self._beside, marks) if at)
        return {
            f"track {name}" if name in platforms else name: sections
            for name, sections in found.items()
            if taken.isdisjoint(sections)
        }

    def _tracks(self, place: Place, berths: dict[str, list[list[Span]]]) -> Platforms:
        """Where the station's marks are, or else its signalled tracks, or else mid-track."""
        found = [self._beside(span) for span in place.tracks if span.begin == span.end]
        found = found or [berth for span in place.tracks for berth in berths.get(span.track, ())]
        found = found or [self._at_middle(span) for span in place.tracks]
        return self._named((self._track_name(pieces), pieces) for pieces in found if pieces)

    def _named(self, found: Iterable[tuple[str, list[Span]]]) -> Platforms:
        """One platform for each run of sections; a track between two edges counts once."""
        names, platforms, taken = Names(), {}, set[str]()
        for name, pieces in found:
            sections = tuple(dict.fromkeys(self.section_of[piece] for piece in pieces))
            if sections and self.in_use.issuperset(sections) and taken.isdisjoint(sections):
                platforms[names.claim(name or sections[0])] = sections
                taken.update(sections)
        return platforms

    def _beside(self, span: Span) -> list[Span]:
        """The pieces along a platform; only the middle one if a signal or a switch parts them."""
        margin = min(_OVERHANG, (span.end - span.begin) / 2)
        pieces = self.topology.pieces_within(
            Span(span.track, span.begin + margin, span.end - margin)
        )
        inner = [Point(piece.track, piece.begin) for piece in pieces[1:]]
        if any(point in self.signals or self.topology.is_junction(point) for point in inner):
            return self._at_middle(span)
        return pieces

    def _at_middle(self, span: Span) -> list[Span]:
        middle = (span.begin + span.end) / 2
        return self.topology.pieces_within(Span(span.track, middle, middle))

    def _track_name(self, pieces: list[Span]) -> str:
        return self.layout.tracks[
            max(pieces, key=lambda piece: piece.end - piece.begin).track
        ].label

    def _berths(self) -> list[list[Span]]:
        """Plain stretches of a train's length, with a signal at each end for leaving them."""
        facing = {signal.spot for signal in self.layout.signals}
        berths: dict[frozenset[Span], list[Span]] = {}
        for signal in self.layout.signals:
            pieces: list[Span] = []
            for spot, distance in self.topology.look(signal.spot.turned(), _LONGEST_TRACK):
                if distance and spot in facing:
                    if distance >= _SHORTEST_TRACK:
                        berths.setdefault(frozenset(pieces), pieces[::-1])
                    break
                pieces += [step.piece for step in self.topology.steps(spot)[:1] if step.piece]
        return list(berths.values())

    def _groups(self) -> list[Platforms]:
        """Berths belong together when one signal leads to them all."""
        berths = self._berths()
        number_of = {piece: number for number, pieces in enumerate(berths) for piece in pieces}
        together: UnionFind[int | Limit] = UnionFind(range(len(berths)))
        for path in self.paths:
            if (number := number_of.get(path.pieces[-1])) is not None:
                together.union(number, path.entry)
        groups = defaultdict(list)
        for number, pieces in enumerate(berths):
            groups[together[number]].append((self._track_name(pieces), pieces))
        stations = [platforms for group in groups.values() if (platforms := self._named(group))]
        return [platforms for platforms in stations if len(platforms) > 1] or stations
