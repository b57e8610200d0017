"""The layout in railML 3.x: net elements joined by relations, and assets located on them."""

from collections.abc import Iterator

from attrs import evolve

from cpsched.parsers.findings import counted, listed
from cpsched.parsers.railml.coarse3 import read_coarse
from cpsched.parsers.railml.document import Document, code, flag, label, references, track_label
from cpsched.parsers.railml.layout import (
    Layout,
    Move,
    Place,
    Point,
    Route,
    Signal,
    Span,
    Spot,
    Stretch,
    Track,
    TrackEnd,
    VacancySection,
)
from cpsched.parsers.railml.lengths import Mileage, element_lengths
from cpsched.parsers.railml.states import States
from cpsched.parsers.xml import Element

_READ = (
    *("border", "bufferStop", "crossing", "line", "operationalPoint", "platform", "platformEdge"),
    *("signalIS", "speedSection", "stoppingPlace", "switchIS", "track", "trainDetectionElement"),
    *("route", "signalIL", "switchIL", "tvdSection", "gradientCurve", "signal", "switch"),
)
_NOT_MAIN = ("distant", "repeater", "shunting")
_HEADINGS = {"normal": (True,), "reverse": (False,)}
_STEEPEST = 500
_BRANCHES = ("leftBranch", "rightBranch", "straightBranch", "turningBranch")


def read_layout(document: Document) -> Layout:
    """The microscopic level of a railML 3.x file."""
    return _Reader(document).read()


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.findings = document.findings
        self.layout = Layout()
        self.elements = document.by_id("netElement")
        self.parts = {id: references(e, "*/elementPart") for id, e in self.elements.items()}
        coarse = {
            resource
            for level in document.root.iter("level")
            if level.get("descriptionLevel", "").lower() in ("meso", "macro")
            for resource in references(level, "networkResource")
        }
        self.micro = {
            id: e for id, e in self.elements.items() if not self.parts[id] and id not in coarse
        }
        self.mileage = Mileage(document, self.micro)
        self.asset_of = {
            id: asset
            for id, logical in document.by_id("signalIL", "switchIL").items()
            for asset in references(logical, "refersTo")
        }
        """The infrastructure asset behind each interlocking id."""
        self.unplaced: list[str] = []
        self.states = States(document)

    def read(self) -> Layout:
        if self.micro:
            for id, length in element_lengths(self.document, self.micro, self.mileage).items():
                self.layout.tracks[id] = Track(id, length, id)
            self.add_moves()
            self.add_signals()
            self.add_detectors_and_ends()
            self.add_places()
            self.add_interlocking()
        elif self.elements:
            read_coarse(self.document, self.layout)
            self.micro = {id: self.elements[id] for id in self.layout.tracks}
            self.mileage = Mileage(self.document, self.micro)
        if not self.layout.tracks:
            return self.layout
        self.add_tracks()
        self.add_speeds()
        self.add_gradients()
        self.states.note()
        if self.unplaced:
            self.findings.ignored.append(f"what has no place on a track: {listed(self.unplaced)}")
        groups = self.document.root.iter("functionalInfrastructure", "geometry", "assetsForIL")
        self.document.note_ignored((a for group in groups for a in group.iterfind("*/*")), _READ)
        return self.layout

    def position(
        self, track: str, location: Element, suffix: str = "", coordinate: str = "linearCoordinate"
    ) -> float | None:
        """Where a location lies on its element: by metres, by fraction or by mileage."""
        length = self.layout.tracks[track].length
        metres = self.document.optional(location, f"pos{suffix}")
        fractions = (
            None if metres is None or not length else metres / length,
            self.document.optional(location, f"intrinsicCoord{suffix}"),
            self.mileage.fraction(track, location.find(coordinate + suffix)),
        )
        fraction = next((f for f in fractions if f is not None and -0.01 <= f <= 1.01), None)
        return None if fraction is None else self.layout.clamped(track, fraction * length)

    def spots(self, asset: Element) -> Iterator[tuple[Point, str]]:
        """The first place of an asset on the microscopic level, with its direction."""
        for location in asset.iterfind("spotLocation"):
            track = self.document.reference(location, "netElementRef", self.elements)
            if track in self.micro and (position := self.position(track, location)) is not None:
                yield Point(track, position), location.get("applicationDirection", "both")
                return
        self.unplaced.append(label(asset))

    def spans(self, asset: Element, usual: str = "both") -> Iterator[tuple[Span, tuple[bool, ...]]]:
        """The stretches that an asset covers, and the headings that it applies to."""
        for location in asset.iterchildren("linearLocation", "areaLocation"):
            direction = location.get("applicationDirection", "both")
            direction = usual if direction == "both" else direction
            for part in location.iter("associatedNetElement"):
                track = self.document.reference(part, "netElementRef", self.elements)
                if track not in self.micro:
                    yield from ((span, (True, False)) for span in self.spans_within(track))
                    continue
                begin, end = (self.position(track, part, suffix) for suffix in ("Begin", "End"))
                if begin is None or end is None:
                    _, begin, end = self.layout.whole(track)
                up = (direction == "normal") == (flag(part, "keepsOrientation") is not False)
                headings = (up,) if direction in ("normal", "reverse") else (True, False)
                yield Span(track, min(begin, end), max(begin, end)), headings

    def spans_within(self, element: str) -> list[Span]:
        """The microscopic elements that a coarser one is made of."""
        found, seen = [element], {element}
        for id in found:
            parts = [part for part in self.parts.get(id, ()) if part not in seen]
            found += parts
            seen.update(parts)
        return [self.layout.whole(id) for id in found if id in self.micro]

    def add_tracks(self) -> None:
        """A track gives its name to its net elements, and may be out of use."""
        tracks = self.layout.tracks
        for asset in self.document.each("track", "line"):
            spans = [span for span, _ in self.spans(asset)]
            if not self.states.in_use(asset):
                self.layout.closed += spans
            if asset.tag == "track" and track_label(asset) != asset.get("id"):
                for span in spans:
                    tracks[span.track] = evolve(tracks[span.track], label=track_label(asset))
        for id, element in self.micro.items():
            if not self.states.in_use(element):
                self.layout.closed.append(self.layout.whole(id))

    def add_gradients(self) -> None:
        for curve in self.document.each("gradientCurve"):
            slope = self.document.optional(curve, "gradient")
            if slope is None or abs(slope) > _STEEPEST:
                self.document.ignore("each <gradientCurve> that has no gradient in ‰")
                continue
            for span, headings in self.spans(curve, "normal"):
                self.layout.gradients += [Stretch(span, up, slope) for up in headings[:1]]

    def add_moves(self) -> None:
        closed = {
            branch.get("netRelationRef")
            for switch in self.document.each("switchIS", "switch")
            if not self.states.in_use(switch)
            for branch in switch.iter(*_BRANCHES)
        }
        branches = {
            branch.get("netRelationRef"): branch for branch in self.document.root.iter(*_BRANCHES)
        }
        for id, relation in self.document.by_id("netRelation").items():
            ends = [self.way_out(relation, side) for side in "AB"]
            if ends[0] is None or ends[1] is None:
                continue
            self.layout.crossings.append((ends[0].point, ends[1].point))
            attributes = ("branchingSpeed", "joiningSpeed", "speedBranching", "speedJoining")
            speeds = (self.document.positive(branches.get(id), name) for name in attributes)
            speed = min(filter(None, speeds), default=None)
            navigability = self.document.text(relation, "navigability").lower()
            if navigability not in ("both", "ab", "ba", "none"):
                raise self.document.error(relation, "navigability must be Both, AB, BA or None")
            is_closed = id in closed or not self.states.in_use(relation)
            for way, one, other in (("ab", ends[0], ends[1]), ("ba", ends[1], ends[0])):
                if navigability in ("both", way):
                    self.layout.moves.append(Move(one, other.turned(), id, speed, None, is_closed))
        self.layout.switches = sum(1 for _ in self.document.each("switchIS", "switch"))

    def way_out(self, relation: Element, side: str) -> Spot | None:
        end = self.document.child(relation, f"element{side}")
        track = self.document.text(end, "ref")
        if track not in self.elements:
            self.document.ignore("each <netRelation> that leads out of the file")
        if track not in self.micro:
            return None
        up = self.document.number(relation, f"positionOn{side}") >= 0.5
        return Spot(track, self.layout.tracks[track].length if up else 0.0, up)

    def add_signals(self) -> None:
        """The interlocking knows which signals start and end routes; without it, go by type."""
        logical = self.document.by_id("signalIL")
        interlocked = {
            self.asset_of.get(id)
            for id, signal in logical.items()
            if signal.get("function") not in _NOT_MAIN
        }
        others = []
        for id, signal in self.document.by_id("signalIS", "signal").items():
            movement = signal.find("isTrainMovementSignal")
            if not self.states.in_use(signal):
                continue
            if signal.get("type"):  # The drafts of railML 3.1 typed signals as railML 2 does.
                is_main = signal.get("type") in ("main", "combined")
            elif movement is None:
                is_main = not logical and not any(child.tag.startswith("is") for child in signal)
            else:
                kind = movement.get("type")
                is_main = kind not in _NOT_MAIN and (kind is not None or not logical)
            if not is_main and id not in interlocked:
                others.append(label(signal))
                continue
            for point, direction in self.spots(signal):
                if direction not in ("normal", "reverse"):
                    cause = "a main signal's applicationDirection must be normal or reverse"
                    raise self.document.error(signal, cause)
                spot = Spot(*point, direction == "normal")
                self.layout.signals.append(Signal(id, label(signal), spot))
        if others:
            total = counted(len(others), "signal")
            self.findings.ignored.append(f"{total} other than main signals: {listed(others)}")

    def add_detectors_and_ends(self) -> None:
        for id, detector in self.document.by_id("trainDetectionElement").items():
            for point, _ in self.spots(detector):
                self.layout.detectors[id] = point
        for id, end in self.document.by_id("bufferStop", "border").items():
            is_open = bool(flag(end, "isOpenEnd"))
            if is_open or end.tag == "bufferStop":
                for (track, position), _ in self.spots(end):
                    length = self.layout.tracks[track].length
                    point = Point(track, 0.0 if position < length / 2 else length)
                    self.layout.ends[point] = TrackEnd(id, label(end), is_open)

    def speed_of(self, section: Element) -> float | None:
        """The drafts of railML 3.1 spelled the attribute as railML 2 does."""
        return self.document.positive(section, "maxSpeed") or self.document.positive(
            section, "vMax"
        )

    def add_speeds(self) -> None:
        temporary, profiles = [], set()
        for section in self.document.each("speedSection"):
            is_temporary = flag(section, "isTemporary")
            if is_temporary and section.find("isValid") is None:
                temporary.append(label(section))
            elif (
                is_temporary and not self.states.holds(section, section)
            ) or not self.states.in_use(section):
                continue
            elif not (speed := self.speed_of(section)):
                self.document.ignore("each <speedSection> that has no speed")
            else:
                profiles.update(references(section, "validForSpeedProfile"))
                for span, headings in self.spans(section):
                    self.layout.speeds += [Stretch(span, up, speed) for up in headings]
        if temporary:
            self.findings.ignored.append(
                f"temporary speed limits with no dates: {listed(temporary)}"
            )
        if len(profiles) > 1:
            names = listed(sorted(profiles))
            self.document.assume(f"for every train the lowest speed of the profiles {names}")
        for line in self.document.each("line"):
            if speed := self.document.positive(line.find("linePerformance"), "maxSpeed"):
                for span, _ in self.spans(line):
                    self.layout.speeds += [Stretch(span, up, speed) for up in (True, False)]

    def add_places(self) -> None:
        platforms = self.document.by_id("platform", "platformEdge", "stoppingPlace")
        owners: dict[str, Place] = {}
        covering: dict[str, Place] = {}
        for id, point in self.document.by_id("operationalPoint").items():
            place = Place(id, label(point), code(point), tracks=[s for s, _ in self.spans(point)])
            for location in point.iterfind("spotLocation"):
                track = self.document.reference(location, "netElementRef", self.elements)
                if track in self.micro and (at := self.position(track, location)) is not None:
                    place.tracks.append(Span(track, at, at))
                else:
                    place.tracks += self.spans_within(track)
            covering |= dict.fromkeys((span.track for span in place.tracks), place)
            for owned in references(point, "opEquipment/ownsPlatform"):
                if owned in platforms:
                    edges = references(platforms[owned], "ownsPlatformEdge")
                    owners |= dict.fromkeys([owned, *edges], place)
            self.layout.places.append(place)
        nameless = Place("", "")
        for id, platform in platforms.items():
            for span, _ in self.spans(platform) if self.states.in_use(platform) else ():
                place = owners.get(id) or covering.get(span.track) or nameless
                place.platforms.append((label(platform), span))
        for post in filter(self.states.in_use, self.document.each("stoppingPlace")):
            is_for_head = post.get("trainRelation", "headOfTrain") == "headOfTrain"
            if is_for_head and post.find("spotLocation") is not None:
                for where, direction in self.spots(post):
                    headings = _HEADINGS.get(direction, (True, False))
                    self.layout.stop_posts += [Spot(*where, up) for up in headings]
        if nameless.platforms:
            self.layout.places.append(nameless)

    def add_interlocking(self) -> None:
        for section in self.document.each("tvdSection"):
            tags = ("hasDemarcatingTraindetector", "hasDemarcatingBufferstop")
            borders = frozenset(id for tag in tags for id in references(section, tag))
            self.layout.vacancy_sections.append(VacancySection(label(section), borders))
        switches = self.document.by_id("switchIS", "switch")
        for route in self.document.each("route"):
            barred = set()
            for setting in route.iterfind("facingSwitchInPosition"):
                against = "rightBranch" if setting.get("inPosition") == "left" else "leftBranch"
                for logical in references(setting, "refersToSwitch"):
                    if (switch := switches.get(self.asset_of.get(logical, logical))) is not None:
                        barred |= {b.get("netRelationRef", "") for b in switch.iterfind(against)}
            entry, exit = (
                self.asset_of.get(id := "".join(references(route, f"{tag}/refersTo")), id)
                for tag in ("routeEntry", "routeExit")
            )
            self.layout.routes.append(Route(label(route), entry, exit, frozenset(barred)))
