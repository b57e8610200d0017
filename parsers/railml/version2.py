"""The layout in railML 2.x: tracks with switches along them, joined by connections."""

from collections import Counter, defaultdict
from itertools import pairwise, product

from cpsched.parsers.findings import counted, listed
from cpsched.parsers.railml.document import Document, code, flag, label, references, track_label
from cpsched.parsers.railml.layout import (
    Layout,
    Move,
    Place,
    Point,
    Signal,
    Span,
    Spot,
    Track,
    TrackEnd,
    place_kind,
)
from cpsched.parsers.railml.speeds2 import SpeedReader
from cpsched.parsers.railml.states import States
from cpsched.parsers.xml import Element

_DETECTORS = ("trainDetector", "trackCircuitBorder")
_READ = ("signal", "speedChange", "gradientChange", "platformEdge", "stopPost", *_DETECTORS)
_PARTS_READ = (
    "tracks",
    "trackGroups",
    "operationControlPoints",
    "infraAttrGroups",
    "speedProfiles",
)
_HEADINGS = {"up": (True,), "down": (False,), "both": (True, False)}
_MOST_TRACKS_ON = 3
_MAIN_FUNCTIONS = ("home", "exit", "blocking", "intermediate")


def read_layout(document: Document) -> Layout:
    """The tracks of a railML 2.x file, and what stands along them."""
    return _Reader(document).read()


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.layout = Layout()
        self.next_track: dict[str, str] = {}
        self.origins: dict[str, float] = {}
        self.states = States(document)
        self.places = {id: self.place(id, ocp) for id, ocp in document.by_id("ocp").items()}
        self.other_signals: Counter[str] = Counter()
        self.types_signals = any(
            signal.get("type") in ("main", "combined") for signal in document.root.iter("signal")
        )

    def read(self) -> Layout:
        tracks = self.document.by_id("track")
        for id, track in tracks.items():
            self.add_track(id, track)
        self.add_connections(tracks)
        for move in self.layout.moves:
            if move.turn is None and move.source.up and move.target[1:] == (0, True):
                self.next_track[move.source.track] = move.target.track
        self.add_station_tracks()
        SpeedReader(self.document, self.layout, self.states, self.point).read(tracks)
        for id, track in tracks.items():
            self.add_signals(id, track)
            self.add_platforms(id, track)
            for detector in filter(self.states.in_use, track.iter(*_DETECTORS)):
                self.layout.detectors[self.document.text(detector, "id")] = self.point_on_line(
                    id, detector
                )
        self.layout.places = list(self.places.values())
        if tracks:
            self.states.note()
            self.note_ignored(list(tracks.values()))
        return self.layout

    def place(self, id: str, ocp: Element) -> Place:
        role = ocp.find("propOperational")
        kind = "" if role is None else role.get("operationalType", "")
        can_overtake = flag(role, "orderChangeable")
        if can_overtake is None and flag(ocp.find("propEquipment/summary"), "hasSwitches") is False:
            can_overtake = False
        return Place(
            id,
            label(ocp),
            code(ocp),
            kind=place_kind(kind, can_overtake),
            coordinates=self.coordinates(ocp.find("geoCoord")),
        )

    def coordinates(self, position: Element | None) -> tuple[float, float] | None:
        if position is None:
            return None
        system = position.get("epsgCode", "").strip()
        try:
            latitude, longitude = map(float, position.get("coord", "").split()[:2])
        except ValueError:
            latitude = longitude = float("nan")
        if not (abs(latitude) <= 90 and abs(longitude) <= 180 and system[-4:] in ("", "4326")):
            self.document.ignore("coordinates that are not latitude and longitude in WGS 84")
            return None
        if not system:
            self.document.assume("that coordinates with no EPSG code are latitude and longitude")
        return latitude, longitude

    def point(self, track: str, element: Element) -> Point:
        if element.tag == "speedChange" and not element.get("pos"):
            self.document.assume("that a <speedChange> with no pos holds for its whole track")
            return Point(track, self.layout.tracks[track].length * (element.get("dir") == "down"))
        position = self.document.number(element, "pos") - self.origins[track]
        length = self.layout.tracks[track].length
        if not -1 <= position <= length + 1:
            cause = f"<{element.tag}> lies off its track, which is {length:g} m long"
            raise self.document.error(element, cause)
        return Point(track, self.layout.clamped(track, position))

    def point_on_line(self, track: str, element: Element) -> Point:
        """Exports by the kilometre put some signals on the track before their own."""
        own = self.document.number(element, "pos") - self.origins[track]
        position, on = own, track
        for _ in range(_MOST_TRACKS_ON):
            length = self.layout.tracks[on].length
            if position <= length + 1 or on not in self.next_track:
                break
            position, on = position - length, self.next_track[on]
        if on == track or position > self.layout.tracks[on].length + 1:
            return self.point(track, element)
        self.document.assume(f"that a <{element.tag}> beyond its track's end stands on the next")
        return Point(on, self.layout.clamped(on, position))

    def add_track(self, id: str, track: Element) -> None:
        begin = self.document.child(track, "trackTopology/trackBegin")
        end = self.document.child(track, "trackTopology/trackEnd")
        self.origins[id] = self.document.number(begin, "pos")
        length = round(self.document.number(end, "pos") - self.origins[id], 2)
        if length < 0:
            raise self.document.error(end, "the track ends before it begins")
        self.layout.tracks[id] = Track(code(track) or label(track), length, track_label(track))
        for state in self.states.closures(track):
            limits = [state.find(tag) for tag in ("from", "to")]
            ends = [
                usual if limit is None or not limit.get("pos") else self.point(id, limit).position
                for limit, usual in zip(limits, (0.0, length), strict=True)
            ]
            self.layout.closed.append(Span(id, min(ends), max(ends)))
        for node in (begin, end):
            for mark in node.iterchildren("openEnd", "bufferStop", "macroscopicNode"):
                name = label(mark)
                if (ocp := mark.get("ocpRef", "")) in self.places:
                    name = self.places[ocp].name
                    if mark.tag == "macroscopicNode":
                        self.layout.nodes[self.point(id, node)] = ocp
                is_open = mark.tag != "bufferStop"
                self.layout.ends[self.point(id, node)] = TrackEnd(mark.get("id", ""), name, is_open)

    def add_connections(self, tracks: dict[str, Element]) -> None:
        """Each connection is a way to leave a track; its partner is where the train goes on."""
        connections = self.document.by_id("connection")
        exits: dict[str, Spot] = {}
        for id, track in tracks.items():
            for connection in track.iterfind("trackTopology//connection"):
                exits[self.document.text(connection, "id")] = self.way_out(id, connection)
        self.cut_off(connections, exits)
        # Some exports refer back to the neighbouring track, and not to its connection.
        named = {connections[id].get("ref"): spot.track for id, spot in exits.items()}
        partners = {
            id: self.document.reference(connections[id], "ref", exits)
            for id in exits
            if named.get(id, "") != connections[id].get("ref")
        }
        partners = {partner: id for id, partner in partners.items()} | partners

        no_turning = set()
        for crossing in self.document.root.iter("crossing"):
            ids = (side.get("id", "") for side in crossing.iter("connection"))
            sides = [id for id in ids if id in exits]
            if crossing.get("type") == "doubleSwitchCrossing":
                self.layout.switches += 1  # it works as two switches at one point
                continue
            no_turning.update(sides)
            if crossing.get("type") == "simpleSwitchCrossing":
                self.document.findings.assumed.append(
                    f"that the single slip {label(crossing)} is a plain crossing"
                )
            for one, other in pairwise(sides):
                before, after = exits[partners[one]], exits[partners[other]]
                self.layout.moves += [Move(before, after.turned()), Move(after, before.turned())]
        for id, partner in partners.items():
            if id in no_turning or partner in no_turning:
                self.layout.crossings.append((exits[id].point, exits[partner].point))
                continue
            speeds = [self.document.positive(connections[end], "maxSpeed") for end in (id, partner)]
            speed = min(filter(None, speeds), default=None)
            sides_of = [connections[id], connections[partner]]
            leaves, joins = map(_diverges, sides_of)
            self.layout.moves.append(
                Move(
                    exits[id],
                    exits[partner].turned(),
                    id,
                    speed,
                    "trailing" if joins else "facing" if leaves else None,
                    not all(map(self.is_passable, sides_of)),
                )
            )
        self.layout.switches += sum(1 for _ in self.document.root.iter("switch"))

    def is_passable(self, connection: Element) -> bool:
        holder = next(connection.iterancestors())
        return flag(connection, "passable") is not False and self.states.in_use(holder)

    def cut_off(self, connections: dict[str, Element], exits: dict[str, Spot]) -> None:
        """An extract of a network refers to connections beyond its edge."""
        referred = {connections[id].get("ref", "").strip() for id in exits}
        ends, branches = [], []
        for id, spot in list(exits.items()):
            if self.document.text(connections[id], "ref") in exits or id in referred:
                continue
            del exits[id]
            holder = next(connections[id].iterancestors())
            if holder.tag in ("trackBegin", "trackEnd"):
                ends.append(
                    f"{self.layout.tracks[spot.track].name} {'end' if spot.up else 'begin'}"
                )
                self.layout.ends[spot.point] = TrackEnd(id, ends[-1], is_open=True)
            else:
                branches.append(label(holder))
        if ends:
            self.document.assume(f"open ends where tracks lead out of the file: {listed(ends)}")
        if branches:
            self.document.ignore(f"the branches that lead out of the file at {listed(branches)}")

    def way_out(self, track: str, connection: Element) -> Spot:
        holder = next(connection.iterancestors())
        orientation = connection.get("orientation")
        if holder.tag in ("trackBegin", "trackEnd"):
            up = holder.tag == "trackEnd"
        elif orientation in ("incoming", "outgoing") or holder.tag == "crossing":
            up = orientation == "outgoing"
        else:
            raise self.document.error(connection, "the orientation must be incoming or outgoing")
        return Spot(*self.point(track, holder), up)

    def add_station_tracks(self) -> None:
        for id, ocp in self.document.by_id("ocp").items():
            tracks = references(ocp, "propEquipment/trackRef")
            known = [track for track in tracks if track in self.layout.tracks]
            self.places[id].tracks += map(self.layout.whole, known)

    def add_signals(self, id: str, track: Element) -> None:
        for signal in filter(self.states.in_use, track.iter("signal")):
            kind = signal.get("type") or self.kind_of_untyped(signal)
            if kind not in ("main", "combined"):
                self.other_signals[kind] += 1
                continue
            if signal.get("dir") not in _HEADINGS:
                raise self.document.error(signal, "a main signal's dir must be up or down")
            own, headings = self.document.text(signal, "id"), _HEADINGS[signal.get("dir", "")]
            for up in headings:
                side = f" {'up' if up else 'down'}" if len(headings) > 1 else ""
                spot = Spot(*self.point_on_line(id, signal), up)
                self.layout.signals.append(Signal(own + side, label(signal) + side, spot))

    def kind_of_untyped(self, signal: Element) -> str:
        if signal.find("speed") is not None:
            return "speed"
        if signal.get("function") in _MAIN_FUNCTIONS:
            return "main"
        is_board = flag(signal, "switchable") is False or (
            len(signal) and not signal.get("function")
        )
        if self.types_signals or is_board:
            return "with no type"
        self.document.assume(
            "that signals with no type are main signals, since the file types none"
        )
        return "main"

    def add_platforms(self, id: str, track: Element) -> None:
        for mark in filter(self.states.in_use, track.iter("crossSection", "stopPost")):
            position = self.point(id, mark).position
            if mark.get("ocpRef"):
                place = self.places[self.document.reference(mark, "ocpRef", self.places)]
                place.tracks.append(Span(id, position, position))
            if mark.tag == "stopPost" and mark.get("trainRelation", "headOfTrain") == "headOfTrain":
                headings = _HEADINGS.get(mark.get("dir", ""), (True, False))
                self.layout.stop_posts += [Spot(id, position, up) for up in headings]
        for edge in filter(self.states.in_use, track.iter("platformEdge")):
            begin = self.point(id, edge).position
            length = self.document.positive(edge, "length") or 0.0
            is_backwards = (
                edge.get("dir") == "down" and begin + length > self.layout.tracks[id].length + 1
            )
            end = self.layout.clamped(id, begin - length if is_backwards else begin + length)
            span = Span(id, min(begin, end), max(begin, end))
            is_named = track_label(edge) != edge.get("id", "")
            name = track_label(edge if is_named or track_label(track) == id else track)
            self.place_of_platform(span, edge, track).platforms.append((name, span))

    def place_of_platform(self, span: Span, edge: Element, track: Element) -> Place:
        """The station that the edge names, or else the nearest that its track crosses."""
        if edge.get("ocpRef"):
            return self.places[self.document.reference(edge, "ocpRef", self.places)]
        marks = [mark for mark in track.iter("crossSection") if mark.get("ocpRef")]
        if marks:
            nearest = min(marks, key=lambda m: abs(self.point(span.track, m).position - span.begin))
            return self.places[self.document.text(nearest, "ocpRef")]
        return self.places.setdefault("", Place("", ""))

    def note_ignored(self, tracks: list[Element]) -> None:
        if self.other_signals:
            kinds = listed(f"{count} {kind}" for kind, count in self.other_signals.items())
            total = counted(self.other_signals.total(), "signal")
            self.document.findings.ignored.append(f"{total} other than main signals: {kinds}")
        paths = ("trackElements/*/*", "ocsElements/*/*")
        elements = [element for t in tracks for path in paths for element in t.iterfind(path)]
        parts = self.document.root.iterfind("infrastructure/*")
        elements += [each for part in parts if part.tag not in _PARTS_READ for each in part]
        self.document.note_ignored(elements, (*_READ, "source"))


def join_at_nodes(layout: Layout) -> list[str]:
    """Let trains run on where one track ends, and another begins, at a macroscopic node."""
    points = defaultdict(list)
    for point, id in layout.nodes.items():
        points[id].append(point)
    joined = []
    for place in layout.places:
        for end, begin in product(points[place.id], repeat=2):
            far_ends = (
                Point(end.track, 0.0),
                Point(begin.track, layout.tracks[begin.track].length),
            )
            far = [layout.nodes.get(point, point) for point in far_ends]
            if end.position and not begin.position and far[0] != far[1]:
                arriving, leaving = Spot(*end, True), Spot(*begin, True)
                layout.moves += [Move(arriving, leaving), Move(leaving.turned(), arriving.turned())]
                place.tracks.append(Span(*end, end.position))
                joined.append(place.name)
    return joined


def _diverges(connection: Element) -> bool:
    holder = next(connection.iterancestors())
    return holder.tag in ("switch", "crossing") and connection.get("course") != "straight"
