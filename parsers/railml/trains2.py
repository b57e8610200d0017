"""The trains of a railML 2.x timetable."""

from cpsched.parsers import limits
from cpsched.parsers.railml.calendar import Calendar
from cpsched.parsers.railml.document import Document, flag, label, track_label
from cpsched.parsers.railml.formations import Formations
from cpsched.parsers.railml.journeys import (
    Journey,
    Part,
    day_offset,
    in_sequence,
    names_of,
    time_of,
)
from cpsched.parsers.timetables.services import StationCall, Vehicle
from cpsched.parsers.xml import Element, place_of

_SCOPES = ("scheduled", "published", "calculated", "expected", "actual", None, "earliest", "latest")


def read_journeys(document: Document, calendar: Calendar) -> list[Journey]:
    """The operational trains, or else the commercial ones, and the parts that none of them has."""
    return _Reader(document, calendar).read()


class _Reader:
    def __init__(self, document: Document, calendar: Calendar) -> None:
        self.document, self.calendar = document, calendar
        self.elements = document.by_id("trainPart")
        self.ocps = document.by_id("ocp")
        self.tracks = document.by_id("track", "platformEdge")
        self.formations = Formations(document)
        self.parts: dict[tuple[str, bool], Part] = {}

    def read(self) -> list[Journey]:
        document = self.document
        listed = list(document.root.iter("train"))
        trains = [train for train in listed if train.get("type") != "commercial"] or listed
        limits.check_count(len(trains), limits.MAX_TRAINS, "trains", document.file)
        journeys, used, own = [], set(), set(trains)
        for train in trains:
            stages, numbers = [], [train.get("trainNumber", "")]
            for stage in in_sequence(document, train.findall("trainPartSequence"), "sequence"):
                is_off = _is_cancelled(train) or _is_cancelled(stage)
                refs = stage.iterfind("trainPartRef")
                ids = [document.reference(ref, "ref", self.elements) for ref in refs]
                stages.append([self.part(id, is_off) for id in ids])
                numbers += [self.elements[id].get("trainNumber", "") for id in ids]
                used.update(ids)
            name = next(filter(None, map(str.strip, numbers)), label(train) or "train")
            if any(stages):
                journeys.append(Journey(name, place_of(train), list(filter(None, stages))))
        for id, part in self.elements.items():
            if id not in used:
                name = part.get("trainNumber", "").strip() or label(part)
                journeys.append(Journey(name, place_of(part), [[self.part(id, False)]]))
        if any(len(train.findall("trainPartSequence")) > 1 for train in listed if train not in own):
            document.ignore(
                "the <train> elements that carry passengers on from one train to another"
            )
        unread = ("timetable/rosterings/*", "timetable//ocpTT/connections/*")
        document.note_ignored((e for path in unread for e in document.root.iterfind(path)), ())
        return journeys

    def part(self, id: str, is_off: bool) -> Part:
        if (id, is_off) not in self.parts:
            element = self.elements[id]
            points = in_sequence(self.document, element.findall("*/ocpTT"), "sequence")
            calls = [self.call(point) for point in points]
            periods: list[Element] = []
            if (reference := element.find("operatingPeriodRef")) is not None:
                # The reference may narrow its period with dates of its own.
                periods = (
                    [reference] if reference.get("startDate") or reference.get("endDate") else []
                )
                if reference.get("ref") or not periods:
                    periods.append(self.calendar.period(reference, "ref"))
                shift = day_offset(self.document, periods[-1], "dayOffset")
                calls = [call.shifted(shift) for call in calls] if shift else calls
            use = element.find("formationTT")
            self.parts[id, is_off] = Part(
                calls,
                Vehicle() if use is None else self.formations.used(use),
                tuple(periods),
                is_off or _is_cancelled(element),
            )
        return self.parts[id, is_off]

    def call(self, point: Element) -> StationCall:
        document = self.document
        id = document.text(point, "ocpRef")
        scopes = {times.get("scope"): times for times in point.iterfind("times")}
        scope = next((scope for scope in (*_SCOPES, *scopes) if scope in scopes), None)
        if scopes and scope not in ("scheduled", None):
            document.assume(f"the {scope[:20]} times where there are no scheduled ones")
        times = scopes.get(scope)
        return StationCall(
            names_of(self.ocps.get(id), id),
            place_of(point),
            time_of(document, times, "arrival", "arrivalDay"),
            time_of(document, times, "departure", "departureDay"),
            platform=self.platform(point),
            must_find_platform=False,
            passes=point.get("ocpType") == "pass",
            reverses=bool(flag(point, "trainReverse")),
            min_dwell=document.duration(point.find("*/stopTimes"), "minimalTime"),
        )

    def platform(self, point: Element) -> str:
        """FBS marks an end of a track with "<" or ">"."""
        if text := point.get("trackInfo", "").strip(" <>"):
            return text
        edge = point.find("stopDescription/platformEdgeRef")
        id = point.get("trackRef", "") or ("" if edge is None else edge.get("ref", ""))
        track = self.tracks.get(id)
        return "" if track is None else track_label(track)


def _is_cancelled(element: Element) -> bool:
    status = f"{element.get('processStatus', '')} {element.get('pathStatus', '')}"
    return bool(flag(element, "cancellation")) or "cancel" in status.lower()
