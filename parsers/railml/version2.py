"""The layout in railML 2.x: tracks with switches along them, joined by connections."""

from collections import Counter
from itertools import pairwise

from cpsched.parsers.findings import counted, listed
from cpsched.parsers.railml.document import Document, code, label, references
from cpsched.parsers.railml.layout import (
    Layout,
    Move,
    Place,
    Point,
    Signal,
    Span,
    SpeedLimit,
    Spot,
    Track,
    TrackEnd,
)
from cpsched.parsers.xml import Element

_DETECTORS = ("trainDetector", "trackCircuitBorder")
_READ = ("signal", "speedChange", "platformEdge", "stopPost", *_DETECTORS)
_HEADINGS = {"up": (True,), "down": (False,)}


def read_layout(document: Document) -> Layout:
    """The tracks of a railML 2.x file, and what stands along them."""
    return _Reader(document).read()


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.layout = Layout()
        self.origins: dict[str, float] = {}
        self.places = {
            id: Place(id, label(ocp), code(ocp)) for id, ocp in document.by_id("ocp").items()
        }
        self.beyond: set[str] = set()
        """The stations that the file reduces to the end of a track."""
        self.other_signals: Counter[str] = Counter()
        self.speed_groups = {
            id: min(speeds)
            for id, group in document.by_id("infraAttributes").items()
            if (speeds := [v for s in group.iter("speed") if (v := document.positive(s, "vMax"))])
        }

    def read(self) -> Layout:
        tracks = self.document.by_id("track")
        for id, track in tracks.items():
            self.add_track(id, track)
        self.add_connections(tracks)
        self.add_station_tracks()
        for id, track in tracks.items():
            self.add_signals(id, track)
            self.add_speeds(id, track)
            self.add_platforms(id, track)
            for detector in track.iter(*_DETECTORS):
                self.layout.detectors[self.document.text(detector, "id")] = self.point(id, detector)
        self.layout.places = [
            p for p in self.places.values() if p.tracks or p.platforms or p.id not in self.beyond
        ]
        self.note_ignored(list(tracks.values()))
        return self.layout

    def point(self, track: str, element: Element) -> Point:
        position = self.document.number(element, "pos") - self.origins[track]
        length = self.layout.tracks[track].length
        if not -1 <= position <= length + 1:
            cause = f"<{element.tag}> lies off its track, which is {length:g} m long"
            raise self.document.error(element, cause)
        return Point(track, self.layout.clamped(track, position))

    def add_track(self, id: str, track: Element) -> None:
        begin = self.document.child(track, "trackTopology/trackBegin")
        end = self.document.child(track, "trackTopology/trackEnd")
        self.origins[id] = self.document.number(begin, "pos")
        length = round(self.document.number(end, "pos") - self.origins[id], 2)
        if length < 0:
            raise self.document.error(end, "the track ends before it begins")
        self.layout.tracks[id] = Track(code(track) or label(track), length)
        for node in (begin, end):
            for mark in node.iterchildren("openEnd", "bufferStop", "macroscopicNode"):
                name = label(mark)
                if (ocp := mark.get("ocpRef", "")) in self.places:
                    name = self.places[ocp].name
                    self.beyond.add(ocp)
                is_open = mark.tag != "bufferStop"
                self.layout.ends[self.point(id, node)] = TrackEnd(mark.get("id", ""), name, is_open)

    def add_connections(self, tracks: dict[str, Element]) -> None:
        """Each connection is a way to leave a track; its partner is where the train goes on."""
        connections = self.document.by_id("connection")
        exits: dict[str, Spot] = {}
        for id, track in tracks.items():
            for connection in track.iterfind("trackTopology//connection"):
                exits[self.document.text(connection, "id")] = self.way_out(id, connection)
        partners = {id: self.document.reference(connections[id], "ref", exits) for id in exits}
        partners = {partner: id for id, partner in partners.items()} | partners

        no_turning = set()
        for crossing in self.document.each("crossing"):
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
            self.layout.moves.append(Move(exits[id], exits[partner].turned(), id, speed))
        self.layout.switches += sum(1 for _ in self.document.each("switch"))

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
        for signal in track.iter("signal"):
            kind = signal.get("type") or ("speed" if signal.find("speed") is not None else "")
            if not kind and (signal.get("function") or not len(signal)):
                kind = "main"
            if kind not in ("main", "combined"):
                self.other_signals[kind or "other"] += 1
            elif signal.get("dir") not in _HEADINGS:
                raise self.document.error(signal, "a main signal's dir must be up or down")
            else:
                spot = Spot(*self.point(id, signal), signal.get("dir") == "up")
                name = label(signal)
                self.layout.signals.append(Signal(self.document.text(signal, "id"), name, spot))

    def add_speeds(self, id: str, track: Element) -> None:
        """A speed change holds until the next one in its direction, or the end of the track."""
        groups = references(track, "infraAttrGroupRefs/infraAttrGroupRef")
        usual = min((self.speed_groups[g] for g in groups if g in self.speed_groups), default=None)
        length = self.layout.tracks[id].length
        for up in (True, False):
            changes: dict[float, float | None] = {}
            for change in track.iter("speedChange"):
                if up in _HEADINGS.get(change.get("dir", ""), (True, False)):
                    position = self.point(id, change).position
                    ends = change.get("vMax") == "end"
                    speed = usual if ends else self.document.positive(change, "vMax")
                    changes[position] = min(
                        filter(None, (speed, changes.get(position))), default=None
                    )
            changes.setdefault(0.0 if up else length, usual)
            positions = sorted({0.0, length, *changes}, reverse=not up)
            for here, there in pairwise(positions):
                if speed := changes.get(here):
                    span = Span(id, min(here, there), max(here, there))
                    self.layout.speeds.append(SpeedLimit(span, up, speed))

    def add_platforms(self, id: str, track: Element) -> None:
        for mark in track.iter("crossSection", "stopPost"):
            if mark.get("ocpRef"):
                place = self.places[self.document.reference(mark, "ocpRef", self.places)]
                position = self.point(id, mark).position
                place.tracks.append(Span(id, position, position))
        for edge in track.iter("platformEdge"):
            begin = self.point(id, edge).position
            length = self.document.positive(edge, "length") or 0.0
            span = Span(id, begin, self.layout.clamped(id, begin + length))
            self.place_of_platform(span, edge, track).platforms.append((label(edge), span))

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
        self.document.note_ignored(elements, _READ)
