"""Gives each station of a macroscopic file its tracks, and each line its side of a junction."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import count, islice

from cpsched.domain.railway import LineStation
from cpsched.domain.railway.lines.description import USUAL
from cpsched.parsers.findings import Findings, listed
from cpsched.parsers.naming import Names
from cpsched.parsers.railml.layout import Place
from cpsched.parsers.railml.macroscopic.traffic import Traffic
from cpsched.parsers.timetables.services import Service

Chain = Sequence[tuple[Place, Place, int]]
"""The neighbouring stations of one line, with the number of tracks between them."""

_MOST_TRACKS = 50
_SPARE_LENGTH = 20.0


class StationPlanner:
    """Lays out the stations from their kinds, their lines and the trains that use them."""

    def __init__(
        self, chains: Sequence[Chain], services: Sequence[Service], named: Mapping[str, list[str]]
    ) -> None:
        self.chains, self.named = chains, named
        self.places: dict[str, Place] = {}
        self.neighbours: dict[str, dict[int, dict[str, int]]] = defaultdict(dict)
        """For each station and line: 1 for the next station down that line, -1 for the one up."""
        self.widths: dict[str, list[int]] = defaultdict(list)
        for number, chain in enumerate(chains):
            for first, last, tracks in chain:
                for place, other, side in ((first, last, 1), (last, first, -1)):
                    self.places[place.id] = place
                    self.neighbours[place.id].setdefault(number, {})[other.id] = side
                    self.widths[place.id].append(tracks)
        self.traffic = Traffic(services, self.places)
        self._notes: dict[str, list[str]] = defaultdict(list)

    def listings(self) -> list[list[LineStation]]:
        """The stations of each line, all at km 0. Only the first listing has the details."""
        names = Names()
        listings: dict[tuple[str, int], LineStation] = {}
        for id, place in self.places.items():
            name = names.claim(place.name or id)
            opposite, ends = self._sides(id)
            first, *others = self.neighbours[id]
            listings[id, first] = self._station(name, place, ends)
            for line in others:
                listings[id, line] = LineStation(name, 0, opposite=opposite[line])
        return [
            [listings[place.id, number] for place in (chain[0][0], *(link[1] for link in chain))]
            for number, chain in enumerate(self.chains)
        ]

    def note(self, findings: Findings) -> None:
        """Say what the stations' tracks rest on."""
        findings.assumed += [f"{phrase} {listed(names)}" for phrase, names in self._notes.items()]

    def _sides(self, id: str) -> tuple[dict[int, bool], dict[str, int]]:
        """Which lines meet a station from the other side, and at which end each neighbour lies."""
        opposite: dict[int, bool] = {}
        ends: dict[str, int] = {}
        lines = self.neighbours[id]
        for line, own in lines.items():
            votes = sum(
                weight * own[one] * ends[other]
                for pair, weight in self.traffic.through[id].items()
                for one, other in (pair, pair[::-1])
                if one in own and other in ends
            )
            if ends and not votes:
                votes = -sum(side * ends[other] for other, side in own.items() if other in ends)
            if ends and not votes:
                # Lines that only end here lead on into each other.
                votes = sum(own.values()) * sum(ends.values())
                if len(lines) > 2 or len(ends) + len(own) > 2:
                    self._notes["the sides on which the lines meet at"].append(self.places[id].name)
            opposite[line] = votes > 0
            ends = {other: -side if votes > 0 else side for other, side in own.items()} | ends
        return opposite, ends

    def _station(self, name: str, place: Place, ends: Mapping[str, int]) -> LineStation:
        widths = self.widths[place.id]
        named = self.traffic.track_order(place.id, ends, self.named.get(place.id, ()))
        is_plain = place.kind in ("halt", "signal", "junction")
        least = max(widths) if is_plain else USUAL.station_tracks
        busiest = 0 if is_plain else self.traffic.most_at_once(place.id)
        tracks = min(max(least, len(named), busiest), _MOST_TRACKS)
        if len(named) >= tracks:
            phrase = "only the tracks that the file names, each with a platform, at"
        elif is_plain:
            phrase = "no loops, but signals, at the halts and junctions"
        elif tracks > least:
            phrase = "a track for each train that is there at one time, at"
        else:
            phrase = f"{tracks} tracks at"
        self._notes[phrase].append(name)
        taken = Counter(named)
        spare = (str(number) for number in count(1) if str(number) not in taken)
        longest = self.traffic.longest[place.id] + _SPARE_LENGTH
        if longest > USUAL.track_length:
            self._notes["tracks as long as the longest train that halts, at"].append(name)
        return LineStation(
            name,
            0,
            tracks=None if named else tracks,
            platforms=[*named, *islice(spare, tracks)][:tracks] if named else (),
            length=longest if longest > USUAL.track_length else None,
            crossovers=place.kind not in ("halt", "signal"),
            code=place.code if place.code not in ("", name) else None,
            latitude=place.coordinates[0] if place.coordinates else None,
            longitude=place.coordinates[1] if place.coordinates else None,
        )
