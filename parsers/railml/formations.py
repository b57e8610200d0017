"""The rolling stock of a railML timetable: lengths, top speeds, masses and tractive effort."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence

from attrs import evolve

from cpsched.parsers.railml.document import Document, label
from cpsched.parsers.timetables.services import Vehicle
from cpsched.parsers.xml import Element

_Curve = tuple[tuple[float, float], ...]

_KILONEWTONS = {"N": 0.001, "kN": 1.0}
_KILOMETRES_AN_HOUR = {"km/h": 1.0, "m/s": 3.6}
_CURVE_STEP = 5
"""km/h between the points that are kept of a tractive effort."""


class Formations:
    """The file's formations and vehicles."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self._vehicles = document.by_id("vehicle")
        self._formations = document.by_id("formation")
        self._known: dict[str, Vehicle] = {}

    def used(self, use: Element) -> Vehicle:
        """The formation that an element refers to, with the figures that it overrides."""
        id = use.get("formationRef", "")
        if id in self._formations and id not in self._known:
            self._known[id] = self._formation(self._formations[id])
        return self._overridden(self._known.get(id, Vehicle()), use)

    def _overridden(self, vehicle: Vehicle, element: Element) -> Vehicle:
        def first(*attributes: str) -> float | None:
            return next(
                filter(None, (self.document.positive(element, a) for a in attributes)), None
            )

        return evolve(
            vehicle,
            length=first("length") or vehicle.length,
            max_speed=first("speed", "maxSpeed") or vehicle.max_speed,
            mass=first("bruttoWeight", "weight") or vehicle.mass,
        )

    def _formation(self, formation: Element) -> Vehicle:
        members = []
        for member in formation.iterfind(".//*[@vehicleRef]"):
            vehicle = self._vehicles.get(member.get("vehicleRef", ""))
            if vehicle is not None:
                count = self.document.positive(member, "vehicleCount") or 1
                one = self._overridden(Vehicle(effort=self._effort(vehicle)), vehicle)
                members.append(
                    evolve(
                        one,
                        length=one.length and one.length * count,
                        mass=one.mass and one.mass * count,
                        effort=tuple((speed, force * count) for speed, force in one.effort),
                    )
                )
        return self._overridden(evolve(coupled(members), name=label(formation)), formation)

    def _effort(self, vehicle: Element) -> _Curve:
        table = vehicle.find(".//tractiveEffort//valueTable")
        if table is None:
            return ()
        speed = _KILOMETRES_AN_HOUR.get(table.get("xValueUnit", ""))
        force = _KILONEWTONS.get(table.get("yValueUnit", ""))
        if speed is None or force is None:
            self.document.ignore("tractive efforts that are not in N or kN over km/h or m/s")
            return ()
        points = {
            self.document.number(line, "xValue") * speed: self.document.number(at, "yValue") * force
            for line in table.iter("valueLine")
            for at in line.findall("*[@yValue]")[:1]
        }
        rows = sorted(row for row in points.items() if min(row) >= 0)
        kept = {row[0] // _CURVE_STEP: row for row in reversed(rows)}
        return tuple(sorted({*kept.values(), *rows[-1:]}))


def coupled(units: Sequence[Vehicle]) -> Vehicle:
    """Units that run together, as one."""
    curves = [unit.effort for unit in units if unit.effort]
    speeds = sorted({speed for curve in curves for speed, _ in curve})
    return Vehicle(
        " + ".join(unit.name for unit in units if unit.name),
        round(sum(unit.length or 0 for unit in units), 2) or None,
        min(filter(None, (unit.max_speed for unit in units)), default=None),
        mass=_total(unit.mass for unit in units),
        effort=tuple((v, round(sum(_force(curve, v) for curve in curves), 2)) for v in speeds),
    )


def _total(masses: Iterable[float | None]) -> float | None:
    known = list(masses)
    return round(sum(filter(None, known)), 2) if known and all(known) else None


def _force(curve: _Curve, speed: float) -> float:
    at = bisect_right(curve, (speed, float("inf")))
    if at in (0, len(curve)):
        return curve[min(at, len(curve) - 1)][1]
    (slow, strong), (fast, weak) = curve[at - 1 : at + 1]
    return strong + (weak - strong) * (speed - slow) / (fast - slow)
