"""The track graph of a RAS folder, and the cells and block sections that follow from it."""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from attrs import frozen

from cpsched.base.errors import InputError
from cpsched.parsers.limits import check_count
from cpsched.parsers.ras.values import items, number, table
from cpsched.parsers.text import read_json, shown
from cpsched.parsers.xml import place_of, read_xml

Link = tuple[str, str]
"""A piece of track, from one vertex to another."""

OPEN_LINE = 1000
"""A link of this many metres that is no platform lies on the open line, between two signals."""

SLOWEST = 0.1
MOST_PATHS = 200_000


class Track(NamedTuple):
    """A link's length in metres, its speed limit in m/s and its cell."""

    length: float
    speed: float
    cell: str


@frozen
class Network:
    """Directed links, the moves allowed from each, and each station's platform links."""

    tracks: dict[Link, Track]
    moves: dict[Link, list[Link]]
    stations: dict[str, list[Link]]

    def platforms(self) -> set[Link]:
        """The links on which a train may stop."""
        return {link for links in self.stations.values() for link in links}

    def open_line(self) -> set[Link]:
        """The long links between stations."""
        long = {link for link, track in self.tracks.items() if track.length >= OPEN_LINE}
        return long - self.platforms()

    def main_tracks(self, station: str) -> list[Link]:
        """The platform links that are faster than the station's sidings."""
        links = self.stations[station]
        slowest = min((self.tracks[link].speed for link in links), default=0)
        return [link for link in links if self.tracks[link].speed > slowest]


def read_network(folder: Path) -> Network:
    """Read the graph, the moves and the stations."""
    tracks = _read_tracks(folder / "network" / "tracks.graphml")

    file = folder / "network" / "successors_cpp.json"
    moves: dict[Link, list[Link]] = {link: [] for link in tracks}
    for key, targets in table(read_json(file), file).items():
        link = _link(re.findall(r"'([^']*)'", key), tracks, file, key)
        for target in (_link(each, tracks, file, key) for each in items(targets, file, key)):
            if target[0] != link[1]:
                raise InputError(f"the link {shown(target)} does not follow this one", file, key)
            if target != link[::-1] and target not in moves[link]:  # no U-turn on a crossover
                moves[link].append(target)

    file = folder / "timetable" / "stations.json"
    stations = {
        name: [_link(link, tracks, file, name) for link in items(links, file, name)]
        for name, links in table(read_json(file), file).items()
    }
    return Network(tracks, moves, stations)


class BlockPath(NamedTuple):
    """The links from one signal to the next."""

    entry: str
    exit: str
    links: tuple[Link, ...]


def block_sections(network: Network, borders: set[str], file: Path) -> list[BlockPath]:
    """The arrival, departure, passing and turn-around block sections (Zhang et al., §3.1).

    Signals stand at both ends of each link of the open line, at the far end of each platform and
    at the `borders`, where trains enter and leave. A platform link that no train can run into
    serves trains that turn around, and is a block section of its own.
    """
    open_line = network.open_line()
    signalled = open_line | network.platforms()
    signals: dict[tuple[str, tuple[Link, ...]], str] = {}
    facing: Counter[str] = Counter()
    pending: deque[tuple[str, tuple[Link, ...]]] = deque()
    blocks: list[BlockPath] = []
    walked = count()

    def signal(vertex: str, onward: Iterable[Link]) -> str:
        """Signals at one vertex differ if they lead onto different links."""
        key = vertex, tuple(sorted(onward))
        if key not in signals:
            facing[vertex] += 1
            signals[key] = vertex if facing[vertex] == 1 else f"{vertex}/{facing[vertex]}"
            pending.extend((signals[key], (link,)) for link in key[1])
        return signals[key]

    def walk() -> None:
        while pending:
            check_count(next(walked), MOST_PATHS, "paths between signals", file)
            entry, path = pending.popleft()
            vertex, onward = path[-1][1], network.moves[path[-1]]
            if vertex in borders:
                blocks.append(BlockPath(entry, vertex, path))
            elif path[-1] in signalled or not onward or not open_line.isdisjoint(onward):
                blocks.append(BlockPath(entry, signal(vertex, onward), path))
            else:
                pending.extend((entry, (*path, link)) for link in onward if link not in path)

    leaving = defaultdict(list)
    for link in network.tracks:
        leaving[link[0]].append(link)
    for border in sorted(borders):
        signal(border, leaving[border])
    walk()
    for link in sorted(network.platforms() - {block.links[-1] for block in blocks}):
        pending.append((f"{link[0]}/turn", (link,)))
    walk()
    return blocks


def _read_tracks(file: Path) -> dict[Link, Track]:
    """The links. Those that meet at a vertex of type 0 form one cell, which is named after it.

    Any other link is a cell of its own, named after its two ends.
    """
    from networkx.utils import UnionFind

    root = read_xml(file)
    names = {key.get("id"): key.get("attr.name") for key in root.iter("key")}
    inside_cell = {}
    for node in root.iter("node"):
        data = {names.get(each.get("key")): each.text for each in node.iter("data")}
        inside_cell[node.get("id")] = number(data.get("type"), file, f"{place_of(node)}, type") == 0

    measures: dict[Link, tuple[float, float]] = {}
    cells: Any = UnionFind()
    for edge in root.iter("edge"):
        place = place_of(edge)
        link = edge.get("source", ""), edge.get("target", "")
        cells.union(link, link[::-1])
        for vertex in link:
            if vertex not in inside_cell:
                raise InputError(f"there is no vertex {shown(vertex)}", file, place)
            if inside_cell[vertex]:
                cells.union(link, vertex)
        data = {names.get(each.get("key")): each.text for each in edge.iter("data")}
        measures[link] = (
            number(data.get("length"), file, f"{place}, length", SLOWEST),
            number(data.get("max_speed"), file, f"{place}, max_speed", SLOWEST),
        )
    if not measures:
        raise InputError("the graph has no edges", file)

    named = {cells[link]: "-".join(sorted(link)) for link in measures}
    named |= {cells[vertex]: str(vertex) for vertex, inside in inside_cell.items() if inside}
    return {link: Track(*both, named[cells[link]]) for link, both in measures.items()}


def _link(value: Any, tracks: dict[Link, Track], file: Path, place: str) -> Link:
    source, target = map(str, items(value, file, place, 2))
    if (source, target) not in tracks:
        raise InputError(f"there is no link from {shown(source)} to {shown(target)}", file, place)
    return source, target
