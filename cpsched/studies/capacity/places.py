"""Divides the track that trains use into line sections, station throats and platforms."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import Literal, NamedTuple, TypeAlias

from cpsched.checkers.railway.journey import Journey
from cpsched.domain.railway import Railway
from cpsched.domain.railway.routing.routes import Passage

PlaceKind: TypeAlias = Literal["line section", "throat", "platforms"]

THROAT_LENGTH = 1000
"""Switches within so many metres of a platform belong to its station's throat."""
USUAL_SPEED = 20
"""Metres a second, to measure a section whose length is not given."""


class Place(NamedTuple):
    """Track that is compressed on its own. A line section includes the throats at its ends."""

    name: str
    kind: PlaceKind
    sections: frozenset[str]


def places(railway: Railway, journeys: Iterable[Journey]) -> list[Place]:
    """The places on these trains' routes."""
    platforms = {
        station.name: frozenset(name for own in station.platforms.values() for name in own)
        for station in railway.stations
    }
    station_of = {name: station for station, own in platforms.items() for name in own}
    switches = _switches(railway)
    lines: dict[tuple[str, str], set[str]] = defaultdict(set)
    throats: dict[str, list[tuple[list[str], set[str]]]] = defaultdict(list)
    for journey in {(at.route.blocks, at.route.platforms): at for at in journeys}.values():
        for origin, end, passages in _stretches(journey, station_of):
            lines[origin, end].update(passage.section for passage in passages)
            for station, other, way in ((origin, end, passages), (end, origin, passages[::-1])):
                if station in platforms and (sections := _throat(way, switches)):
                    _merge(throats[station], other, sections)
    found = list(_line_sections(lines))
    for station, own in throats.items():
        for towards, sections in own:
            name = f"{station}, towards {towards[0]}" if len(own) > 1 else station
            found.append(Place(name, "throat", frozenset(sections)))
    return found + [Place(name, "platforms", own) for name, own in platforms.items()]


def _stretches(
    journey: Journey, station_of: dict[str, str]
) -> Iterator[tuple[str, str, list[Passage]]]:
    """The track between the stations that a train crosses, and to the ends of its route."""
    stops = journey.train.stops
    parts = groupby(journey.passages, lambda passage: station_of.get(passage.section))
    groups = [(station, list(passages)) for station, passages in parts]
    names = [stops[0].at, *(station or "" for station, _ in groups), stops[-1].at]
    for number, (station, passages) in enumerate(groups):
        if station is None:
            yield names[number], names[number + 2], passages


def _switches(railway: Railway) -> set[str]:
    """The sections where routes part, join or cross."""
    neighbours: dict[str, set[str]] = defaultdict(set)
    firsts: dict[str, set[str]] = defaultdict(set)
    for block in railway.blocks:
        firsts[block.entry].add(block.sections[0])
    for block in railway.blocks:
        onward = ((block.sections[-1], first) for first in firsts[block.exit])
        for one, other in (*pairwise(block.sections), *onward):
            neighbours[one].add(other)
            neighbours[other].add(one)
    return {section for section, own in neighbours.items() if len(own - {section}) > 2}


def _throat(way: Sequence[Passage], switches: set[str]) -> set[str]:
    """The track from a platform to the last switch near it."""
    metres, reach = 0.0, 0
    for count, passage in enumerate(way, 1):
        metres += passage.running * USUAL_SPEED if passage.length is None else passage.length
        if metres > THROAT_LENGTH:
            break
        if passage.section in switches:
            reach = count
    return {passage.section for passage in way[:reach]}


def _merge(throats: list[tuple[list[str], set[str]]], towards: str, sections: set[str]) -> None:
    """Ways out of a station are one throat if they share track, or lead to the same place."""
    same = [at for at in throats if towards in at[0] or not sections.isdisjoint(at[1])]
    names = dict.fromkeys([*(name for own, _ in same for name in own), towards])
    throats[:] = [at for at in throats if at not in same]
    throats.append((list(names), sections.union(*(own for _, own in same))))


def _line_sections(lines: dict[tuple[str, str], set[str]]) -> Iterator[Place]:
    """The two directions are one line section if they share any track."""
    done = set()
    for (origin, end), sections in lines.items():
        back = lines.get((end, origin), set())
        if sections.isdisjoint(back):
            yield Place(f"{origin} to {end}", "line section", frozenset(sections))
        elif (end, origin) not in done:
            done.add((origin, end))
            yield Place(f"{origin} – {end}", "line section", frozenset(sections | back))
