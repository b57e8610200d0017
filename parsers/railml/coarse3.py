"""railML 3 with no microscopic level: net elements that stand for whole lines and stations."""

from collections import defaultdict

from cpsched.parsers.railml.document import Document, code, label, references
from cpsched.parsers.railml.layout import Layout, Place, Point, Span, Track, place_kind
from cpsched.parsers.railml.lengths import Mileage


def read_coarse(document: Document, layout: Layout) -> None:
    """Add each element with a length as a track, and each operational point as a node on it."""
    elements = document.by_id("netElement")
    mileage = Mileage(document, elements)
    lengths = {
        id: document.positive(e, "length") or mileage.length(id) for id, e in elements.items()
    }
    doubled = set()
    for line in document.each("line"):
        parts = [part.get("netElementRef", "") for part in line.iter("associatedNetElement")]
        if len(parts) == 1 and parts[0] in lengths:
            lengths[parts[0]] = lengths[parts[0]] or document.positive(line.find("length"), "value")
        if line.find("lineLayout[@numberOfTracks='double']") is not None:
            doubled.update(parts)
    for id, length in lengths.items():
        if length:
            name = label(elements[id])
            layout.tracks[id] = Track(name, round(length, 2), name, is_double=id in doubled)
    document.assume("single track on every line that is not marked as double")

    at_node: dict[str, str] = {}
    for id, point in document.by_id("operationalPoint").items():
        kinds = (each.get("operationalType", "") for each in point.iter("opOperation"))
        place = Place(id, label(point), code(point), kind=place_kind(next(kinds, ""), None))
        layout.places.append(place)
        for spot in point.iterfind("spotLocation"):
            element = document.reference(spot, "netElementRef", elements)
            if element in layout.tracks:
                share = document.optional(spot, "intrinsicCoord")
                share = share or mileage.fraction(element, spot.find("linearCoordinate")) or 0
                metres = document.optional(spot, "pos") or share * layout.tracks[element].length
                position = layout.clamped(element, metres)
                place.tracks.append(Span(element, position, position))
            else:
                at_node[element] = id
    on_track = defaultdict(list)
    for place in layout.places:
        for span in place.tracks:
            on_track[Point(span.track, span.begin)].append(place.id)
    for relation in document.each("netRelation"):
        ends = []
        for side in "AB":
            element = "".join(references(relation, f"element{side}"))
            is_end = (document.optional(relation, f"positionOn{side}") or 0) >= 0.5
            track = layout.tracks.get(element)
            ends.append(Point(element, track.length if track and is_end else 0.0))
        for one, other in (ends, ends[::-1]):
            node = at_node.get(other.track) or next(iter(on_track[other]), None)
            if node and one.track in layout.tracks and relation.get("navigability") != "None":
                layout.nodes[one] = node
    for end, ids in on_track.items():
        if ids and end.position in (0, layout.tracks[end.track].length):
            layout.nodes.setdefault(end, ids[0])
    layout.is_coarse = True
