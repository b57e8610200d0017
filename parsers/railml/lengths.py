"""The lengths of railML 3 net elements, which a file may state in four places."""

import math
from itertools import pairwise

from cpsched.parsers.findings import counted
from cpsched.parsers.railml.document import Document
from cpsched.parsers.text import shown
from cpsched.parsers.xml import Element

_METRES = {"km": 1000.0, "mi": 1609.344, "mile": 1609.344, "miles": 1609.344}


class Mileage:
    """Linear coordinates, in metres."""

    def __init__(self, document: Document, elements: dict[str, Element]) -> None:
        self.document = document
        self.units = {
            id: _METRES.get(system.get("units", "m").strip().lower(), 1.0)
            for id, system in document.by_id("linearPositioningSystem").items()
        }
        self.ends = {id: self._ends(element) for id, element in elements.items()}

    def length(self, element: str) -> float | None:
        """The distance between the measures at an element's two ends."""
        return next((abs(last - first) for first, last in self.ends[element].values()), None)

    def fraction(self, element: str, coordinate: Element | None) -> float | None:
        """How far along an element a linear coordinate lies, from 0 to 1."""
        if coordinate is None:
            return None
        ends = self.ends[element].get(coordinate.get("positioningSystemRef", ""))
        return None if ends is None else (self._metres(coordinate) - ends[0]) / (ends[1] - ends[0])

    def _metres(self, coordinate: Element) -> float:
        unit = self.units.get(coordinate.get("positioningSystemRef", ""), 1.0)
        return self.document.number(coordinate, "measure") * unit

    def _ends(self, element: Element) -> dict[str, tuple[float, float]]:
        measures = {
            (linear.get("positioningSystemRef", ""), fraction): self._metres(linear)
            for point in element.iter("intrinsicCoordinate")
            if (fraction := self.document.optional(point, "intrinsicCoord")) in (0, 1)
            for linear in point.iter("linearCoordinate")
        }
        return {
            system: (first, measures[system, 1])
            for (system, fraction), first in measures.items()
            if fraction == 0 and abs(measures.get((system, 1), first) - first) >= 0.01
        }


def element_lengths(
    document: Document, elements: dict[str, Element], mileage: Mileage
) -> dict[str, float]:
    """Each element's own length, or its mileage, or its share of a track, or its drawn length."""
    lengths = {
        id: length
        for id, element in elements.items()
        if (length := document.positive(element, "length") or mileage.length(id))
    }
    drawn = {id: _drawn_length(document, e) for id, e in elements.items() if id not in lengths}
    shared = 0
    for track in document.each("track"):
        total = document.positive(track.find("length"), "value") or 0.0
        parts = {part.get("netElementRef", ""): part for part in track.iter("associatedNetElement")}
        unknown = [id for id in parts if id in elements and id not in lengths]
        left = total - sum(lengths.get(id, 0.0) for id in parts)
        if unknown and left > 0:
            weights = {id: drawn[id] or 1.0 for id in unknown}
            scale = left / sum(weights.values())
            lengths |= {id: weight * scale for id, weight in weights.items()}
            shared += len(unknown) if len(unknown) > 1 else 0
    if shared:
        document.findings.assumed.append(
            f"lengths for {counted(shared, 'net element')}, by sharing out their tracks' lengths "
            "in the proportions drawn"
        )
    rest = [id for id in elements if id not in lengths]
    for id in rest:
        if drawn[id] < 1:
            cause = f"the net element {shown(id)} has no length, mileage or coordinates in metres"
            raise document.error(elements[id], cause)
        lengths[id] = drawn[id]
    if rest:
        document.findings.assumed.append(
            f"that the coordinates of {counted(len(rest), 'net element')} with no length are metres"
        )
    return {id: round(lengths[id], 2) for id in elements}


def _drawn_length(document: Document, element: Element) -> float:
    points = sorted(
        (
            document.number(point, "intrinsicCoord"),
            document.number(at, "x"),
            document.number(at, "y"),
        )
        for point in element.iter("intrinsicCoordinate")
        if (at := point.find("geometricCoordinate")) is not None
    )
    return sum(math.dist(one[1:], other[1:]) for one, other in pairwise(points))
