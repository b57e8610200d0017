"""The site as stops, and the fans of track groups that lead from one to another."""

from collections import defaultdict
from collections.abc import Sequence

from cpsched.domain.depot import Depot, Gate, Resource, ResourceKind
from cpsched.translation.depot.kernel.gates import LEAD
from cpsched.translation.depot.kernel.records import (
    DISTANCE,
    FAR,
    MAX_MOVES,
    NONE,
    TIME,
    Fan,
    Link,
    Node,
    Outlet,
    Place,
    Port,
)

SIDES = "AB"
LAST_RANK = 61
MAX_FAN_NODES = 64
MAX_FAN_DEPTH = 8


class Network:
    """Numbers the resources and gates. Two stops that touch get a track group of no length."""

    def __init__(self, depot: Depot) -> None:
        self.depot = depot
        self.neighbours = dict(depot.gates)
        groups = [at for at in depot.resources.values() if at.kind is ResourceKind.TRACK_GROUP]
        self.stops = [at for at in depot.resources.values() if at not in groups]
        self.resources = [*self.stops, *groups, *self._bridges()]
        self.index = {resource.name: index for index, resource in enumerate(self.resources)}
        self.gates = sorted(self.neighbours)
        self.gate_index = {gate: index for index, gate in enumerate(self.gates)}
        self.side_gates: dict[tuple[int, int], list[Gate]] = defaultdict(list)
        self.rank: dict[Gate, int] = {}
        for gate in self.gates:
            beside = self.side_gates[self.side_of(gate)]
            self.rank[gate] = min(len(beside), LAST_RANK)
            beside.append(gate)
        self.bucket_count = 0
        self.places = [self._place(resource) for resource in self.resources]
        self.fans: list[Fan] = []
        self.nodes: list[Node] = []
        self.links: list[Link] = []
        self.outlets: list[Outlet] = []
        self._fans: dict[object, int] = {}
        self.ports = [self._port(stop, side) for stop in range(len(self.stops)) for side in (0, 1)]
        self._measure_depths()

    def side_of(self, gate: Gate) -> tuple[int, int]:
        """A gate's place and side."""
        return self.index[gate.resource], SIDES.index(gate.side)

    def sequence_fan(self, groups: Sequence[str]) -> int:
        """The fan that leads from the boundary over these track groups to the platforms."""
        key = tuple(groups)
        if key not in self._fans:
            places = [self.index[name] for name in groups]
            usable = len(set(places)) == len(places) <= MAX_MOVES // 2
            usable &= sum(self.places[place].travel for place in places) < LEAD // 2
            self._fans[key] = self._fan([(places[0], 0), (places[0], 1)] if usable else [], places)
        return self._fans[key]

    def onward(self, port: int) -> list[Node]:
        """The leaves that one move from a port can reach."""
        outlets = self.outlets[self.ports[port].first_outlet : self.ports[port].end_outlet]
        fans = [self.fans[outlet.fan] for outlet in outlets]
        return [leaf for fan in fans for leaf in self.nodes[fan.first_leaf : fan.end_leaf]]

    def can_turn(self) -> bool:
        """Whether a convoy can get from one platform to another in reverse order."""
        seen = {(stop, False) for stop, place in enumerate(self.places) if place.is_platform}
        frontier = list(seen)
        for stop, turned in frontier:
            for side in (0, 1):
                for leaf in self.onward(2 * stop + side):
                    if (reached := (leaf.place, turned != (side == leaf.side))) not in seen:
                        seen.add(reached)
                        frontier.append(reached)
        return any(turned and self.places[stop].is_platform for stop, turned in seen)

    def shortest_loop(self) -> int:
        """The least time from a platform to another stop and on again."""
        offsets = [
            leaf.offset
            for port in range(len(self.ports))
            if self.places[port // 2].is_platform
            for leaf in self.onward(port)
        ]
        return 2 * min(offsets, default=FAR) + self.depot.rules.min_stay

    def _bridges(self) -> list[Resource]:
        stops = {stop.name for stop in self.stops}
        bridges: list[Resource] = []
        for gate, other in self.depot.gates.items():
            if other and gate < other and {gate.resource, other.resource} <= stops:
                name = f"\0{len(bridges)}"
                for end, middle in ((gate, Gate(name, "A", 1)), (other, Gate(name, "B", 1))):
                    self.neighbours[end], self.neighbours[middle] = middle, end
                everyone = frozenset(self.depot.categories)
                bridges.append(
                    Resource(name=name, kind=ResourceKind.TRACK_GROUP, categories=everyone)
                )
        return bridges

    def _place(self, resource: Resource) -> Place:
        place = Place(
            is_track=int(resource.is_track),
            is_platform=int(resource.kind is ResourceKind.PLATFORM),
            service={"D": DISTANCE, "T": TIME, None: 0}[resource.maintenance],
        )
        if resource.kind is ResourceKind.TRACK_GROUP:
            place.travel, place.headway = resource.travel_time, resource.headway
            window = place.travel + place.headway
            place.bucket_width = max(300, 2 * window)
            # One spare bucket at each end takes the searches that reach past the range.
            place.first_bucket = self.bucket_count + 2
            self.bucket_count += (self.depot.end + 2 * LEAD) // place.bucket_width + 5
        for side in (0, 1) if place.is_platform else ():
            for gate in self.side_gates[self.index[resource.name], side]:
                if other := self.neighbours[gate]:
                    beside = self.side_gates[self.side_of(other)]
                    place.position = (beside.index(other) + 0.5) / len(beside)
        return place

    def _port(self, stop: int, side: int) -> Port:
        """A train that reverses must also keep its headway to its own move in."""
        entries: dict[tuple[int, int], int] = defaultdict(int)
        for gate in self.side_gates[stop, side]:
            if other := self.neighbours[gate]:
                entries[self.side_of(other)] |= 1 << self.rank[other]
        port = Port(first_outlet=len(self.outlets))
        port.turn = max(self.depot.rules.reversal_time, self.depot.rules.min_stay)
        for root, gates in entries.items():
            if root not in self._fans:
                self._fans[root] = self._fan([root], None)
            self.outlets.append(Outlet(self._fans[root], gates))
            port.turn = max(port.turn, self.places[root[0]].headway)
        port.end_outlet = len(self.outlets)
        return port

    def _fan(self, roots: list[tuple[int, int]], sequence: list[int] | None) -> int:
        """Grow a fan breadth first, and keep only the branches that end at a stop."""
        paths: list[tuple[tuple[int, int], ...]] = [(root,) for root in roots]
        ends = []
        for path in paths:
            group, side = path[-1]
            beyond = (self.neighbours[gate] for gate in self.side_gates[group, 1 - side])
            for place, entry in dict.fromkeys(self.side_of(gate) for gate in beyond if gate):
                longer, is_stop = (*path, (place, entry)), place < len(self.stops)
                if sequence is not None:
                    if len(path) == len(sequence) and self.places[place].is_platform:
                        ends.append(longer)
                    elif sequence[len(path) : len(path) + 1] == [place]:
                        paths.append(longer)
                elif is_stop:
                    ends.append(longer)
                elif len(paths) < MAX_FAN_NODES and len(path) < MAX_FAN_DEPTH:
                    paths += [longer] if all(place != earlier for earlier, _ in path) else []
        if sequence is not None:
            ends = [end for end in ends if self._entries(*end[0], boundary=True)]
        used = {end[:length] for end in ends for length in range(1, len(end))}
        paths = [path for path in paths if path in used]
        numbers = {path: len(self.nodes) + offset for offset, path in enumerate(paths)}
        first, middle = len(self.nodes), len(self.nodes) + len(paths)
        for path in paths + ends:
            self.nodes.append(self._node(path, numbers.get(path[:-1], NONE), sequence is not None))
        self.fans.append(Fan(first, middle, middle, len(self.nodes)))
        return len(self.fans) - 1

    def _entries(self, place: int, side: int, *, boundary: bool) -> list[Link]:
        """The ways into a root: from outside the site, or else from stops."""
        links = []
        for gate in self.side_gates[place, side]:
            link = Link(NONE, self.gate_index[gate], self.rank[gate], self.rank[gate])
            if other := self.neighbours[gate]:
                stop, its_side = self.side_of(other)
                link.from_port = 2 * stop + its_side
                links += [link] if stop < len(self.stops) and not boundary else []
            elif boundary:
                links.append(link)
        return links

    def _node(self, path: tuple[tuple[int, int], ...], parent: int, boundary: bool) -> Node:
        place, side = path[-1]
        node = Node(place, side, parent, depth=len(path) - 1, first_link=len(self.links))
        if parent == NONE:
            self.links += self._entries(place, side, boundary=boundary)
        else:
            before = self.nodes[parent]
            node.offset = before.offset + self.places[before.place].travel
            for gate in self.side_gates[before.place, 1 - before.side]:
                if (other := self.neighbours[gate]) and self.side_of(other) == (place, side):
                    numbers = self.gate_index[gate], self.gate_index[other]
                    self.links.append(Link(*numbers, self.rank[gate], self.rank[other]))
        node.end_link = len(self.links)
        for link in self.links[node.first_link :]:
            node.gates |= 1 << link.from_rank
        return node

    def _measure_depths(self) -> None:
        frontier = [stop for stop, place in enumerate(self.places) if place.is_platform]
        seen = set(frontier)
        for stop in frontier:
            for leaf in self.onward(2 * stop) + self.onward(2 * stop + 1):
                if leaf.place not in seen:
                    seen.add(leaf.place)
                    self.places[leaf.place].depth = self.places[stop].depth + 1
                    frontier.append(leaf.place)
