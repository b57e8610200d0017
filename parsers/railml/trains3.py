"""The trains of a railML 3.2 or later timetable: variants that follow itineraries."""

from attrs import evolve

from cpsched.parsers import limits
from cpsched.parsers.railml.calendar import Calendar
from cpsched.parsers.railml.document import Document, label, track_label
from cpsched.parsers.railml.formations import Formations
from cpsched.parsers.railml.journeys import Journey, Part, in_sequence, names_of, time_of
from cpsched.parsers.timetables.services import StationCall, Vehicle
from cpsched.parsers.xml import Element, place_of

_READ = ("baseItineraries", "itineraries", "operationalTrains", "commercialTrains", "validities")
_Points = list[tuple[str, StationCall]]
"""Calls, each with the id of its base itinerary point."""


def read_journeys(document: Document, calendar: Calendar) -> list[Journey]:
    """The variants of the operational trains, or else of the commercial ones."""
    return _Reader(document, calendar).read()


class _Reader:
    def __init__(self, document: Document, calendar: Calendar) -> None:
        self.document, self.calendar = document, calendar
        self.places = document.by_id("operationalPoint")
        self.tracks = document.by_id("track", "platformEdge", "platform")
        self.itineraries = document.by_id("itinerary")
        self.formations = Formations(document)
        self.bases = {
            id: [
                (point.get("id", ""), self.call(point))
                for point in in_sequence(
                    document, base.findall("baseItineraryPoint"), "sequenceNumber"
                )
            ]
            for id, base in document.by_id("baseItinerary").items()
        }
        self.stops = 0

    def read(self) -> list[Journey]:
        root = self.document.root
        variants = list(root.iter("operationalTrainVariant")) or list(
            root.iter("commercialTrainVariant")
        )
        limits.check_count(len(variants), limits.MAX_TRAINS, "trains", self.document.file)
        self.document.note_ignored(root.iterfind("timetable/*"), _READ)
        self.document.note_ignored(root.iter("isOnRequest"), ())
        return [self.journey(variant) for variant in variants]

    def journey(self, variant: Element) -> Journey:
        points = self.points(variant)
        periods = (
            (self.calendar.period(variant, "validityRef"),) if variant.get("validityRef") else ()
        )
        sections = [child for child in variant if child.tag.endswith("TrainSection")]
        stages = []
        for section in in_sequence(self.document, sections, "sequenceNumber") or [variant]:
            uses = section.iterfind(".//*[@formationRef]")
            marks = [*variant.iterfind("isCancelled"), *section.iterfind("isCancelled")]
            dated = [mark for mark in marks if mark.get("validityRef")]
            part = Part(
                [call for _, call in self.within(points, section.find("range"))],
                next(map(self.formations.used, uses), Vehicle()),
                periods,
                len(dated) < len(marks),
                tuple(self.calendar.period(mark, "validityRef") for mark in dated),
            )
            self.count(len(part.calls))
            stages.append([part])
        train = next(variant.iterancestors())
        identifiers = (*variant.iterfind("identifiers/*"), *train.iterfind("identifiers/*"))
        numbers = (each.get(key, "").strip() for each in identifiers for key in ("number", "value"))
        name = next(filter(None, numbers), label(train) or label(variant) or "train")
        return Journey(name, place_of(variant), stages)

    def points(self, variant: Element) -> _Points:
        """The ranges of the variant's itinerary, joined, and moved by both their offsets."""
        document = self.document
        itinerary = self.itineraries[document.reference(variant, "itineraryRef", self.itineraries)]
        points: _Points = []
        for stretch in in_sequence(document, itinerary.findall("range"), "sequenceNumber"):
            base = self.bases[document.reference(stretch, "baseItineraryRef", self.bases)]
            shift = sum(document.offset(each, "offset") for each in (variant, stretch))
            more = [(id, call.shifted(shift)) for id, call in self.within(base, stretch)]
            self.count(len(more))
            if points and more and points[-1][1].names == more[0][1].names:
                id, last = points[-1]
                arrival = more[0][1].arrival if last.arrival is None else last.arrival
                joined = evolve(more[0][1], arrival=arrival)
                points[-1], more[0] = (id, joined), (more[0][0], joined)
            points += more
        return points

    def count(self, stops: int) -> None:
        """Each stop is counted in its itinerary, and again in its section."""
        self.stops += stops
        limits.check_count(self.stops // 2, limits.MAX_ROWS, "stops", self.document.file)

    def within(self, points: _Points, stretch: Element | None) -> _Points:
        if stretch is None:
            return points
        ids = [id for id, _ in points]
        first, last = (
            ids.index(self.document.reference(stretch, key, ids)) if stretch.get(key) else usual
            for key, usual in (("start", 0), ("end", len(ids) - 1))
        )
        return points[first : last + 1]

    def call(self, point: Element) -> StationCall:
        id = self.document.text(point, "locationRef")
        scopes = sorted(point.iter("times"), key=lambda times: times.get("scope") != "operational")

        def time(*tags: str) -> int | None:
            events = (event for times in scopes for event in times.iterchildren(*tags))
            return time_of(self.document, next(events, None), "time", "dayOffset")

        refs = [each.get("trackRef") or each.get("ref") for each in point.findall("trackRef")]
        refs += [each.get("trackRef") for each in point.findall("trackInfo")]
        track = next((self.tracks[ref] for ref in refs if ref and ref in self.tracks), None)
        return StationCall(
            names_of(self.places.get(id), id),
            place_of(point),
            time("arrival"),
            time("departure", "passingTime"),
            platform="" if track is None else track_label(track),
            must_find_platform=False,
            passes=point.find("pass") is not None,
            min_dwell=self.document.duration(point.find("stop"), "minDwellTime"),
        )
