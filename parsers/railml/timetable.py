"""The trains of a railML 2.x timetable."""

import datetime
import re

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.parsers import limits
from cpsched.parsers.cells import DAY, parse_time
from cpsched.parsers.findings import counted
from cpsched.parsers.naming import Names
from cpsched.parsers.railml.document import Document, code, label, references
from cpsched.parsers.timetables.services import Service, StationCall, Vehicle
from cpsched.parsers.xml import Element, place_of

_SCOPES = ("scheduled", "published", "calculated", "expected", "actual")


def read_services(document: Document) -> list[Service]:
    """The trains that run on `date`, or all of them."""
    if document.is_version_3:
        if document.root.find("timetable/*") is not None:
            document.findings.ignored.append("the timetable, which is read from railML 2.x only")
        return []
    return _Reader(document, document.date).read()


class _Reader:
    def __init__(self, document: Document, date: datetime.date | None) -> None:
        self.document = document
        self.date = date
        self.parts = document.by_id("trainPart")
        self.ocps = document.by_id("ocp")
        self.vehicles = document.by_id("vehicle")
        self.formations = document.by_id("formation")
        self.periods = document.by_id("operatingPeriod")
        self.seasons = document.by_id("timetablePeriod")
        self.known_vehicles: dict[str, Vehicle] = {}

    def read(self) -> list[Service]:
        trains = self.trains()
        limits.check_count(len(trains), limits.MAX_TRAINS, "trains", self.document.file)
        names, services, visits = Names(), [], 0
        for train, stages in trains:
            running = [parts for stage in stages if (parts := list(filter(self.runs, stage)))]
            if running:
                number = train.get("trainNumber", "").strip()
                name = names.claim(number or running[0][0].get("trainNumber") or label(train))
                vehicle = self.vehicle(running[0])
                services.append(Service(name, self.visits(running), vehicle, place_of(train)))
                visits += len(services[-1].visits)
                limits.check_count(visits, limits.MAX_ROWS, "stops", self.document.file)
        if trains and not services:
            raise InputError(f"no train runs on {self.date}", self.document.file)
        self.note(len(trains) - len(services))
        return services

    def trains(self) -> list[tuple[Element, list[list[Element]]]]:
        """Each train, with the parts that run coupled on each stage of its journey."""
        listed = list(self.document.each("train"))
        operational = [train for train in listed if train.get("type") != "commercial"]
        trains, used = [], set()
        for train in operational or listed:
            stages = []
            for stage in self.in_sequence(train.findall("trainPartSequence")):
                parts = stage.findall("trainPartRef")
                ids = [self.document.reference(part, "ref", self.parts) for part in parts]
                stages.append([self.parts[id] for id in ids])
                used.update(ids)
            trains.append((train, stages))
        return trains + [(part, [[part]]) for id, part in self.parts.items() if id not in used]

    def in_sequence(self, elements: list[Element]) -> list[Element]:
        if all(element.get("sequence") for element in elements):
            return sorted(elements, key=lambda element: self.document.number(element, "sequence"))
        return elements

    def visits(self, stages: list[list[Element]]) -> list[StationCall]:
        visits: list[StationCall] = []
        for parts in stages:
            more = [self.visit(point) for point in self.in_sequence(parts[0].findall("*/ocpTT"))]
            if visits and more and visits[-1].names == more[0].names:
                arrival = visits.pop().arrival
                more[0] = more[0] if arrival is None else evolve(more[0], arrival=arrival)
            visits += more
        return visits

    def visit(self, point: Element) -> StationCall:
        id = self.document.text(point, "ocpRef")
        names = [id]
        if (ocp := self.ocps.get(id)) is not None:
            names = [label(ocp), code(ocp), ocp.get("description", "").strip(), id]
        scopes = {times.get("scope"): times for times in point.iterfind("times")}
        times = next((scopes[scope] for scope in (*_SCOPES, None) if scope in scopes), None)
        return StationCall(
            tuple(filter(None, names)),
            place_of(point),
            self.time(times, "arrival"),
            self.time(times, "departure"),
            platform=point.get("trackInfo", "").strip(),
            must_find_platform=False,
            passes=point.get("ocpType") == "pass",
            reverses=point.get("trainReverse") in ("true", "1"),
            min_dwell=self.document.duration(point.find("*/stopTimes"), "minimalTime"),
        )

    def time(self, times: Element | None, event: str) -> int | None:
        if times is None or not (text := times.get(event, "").strip()):
            return None
        try:
            seconds = parse_time(re.sub(r"[+-]\d\d:\d\d$", "", text))
        except ValueError as error:
            raise self.document.error(times, f"{event}: {error}") from None
        days = self.document.optional(times, f"{event}Day") or 0
        if days < 0:
            raise self.document.error(times, f"{event}Day lies before the first day")
        return seconds + round(days) * DAY

    def vehicle(self, parts: list[Element]) -> Vehicle:
        """The formations of coupled parts, as one."""
        uses = [use for part in parts if (use := part.find("formationTT")) is not None]
        units = [self.formation(use) for use in uses]
        return Vehicle(
            " + ".join(unit.name for unit in units if unit.name),
            sum(unit.length or 0 for unit in units) or None,
            min(filter(None, (unit.max_speed for unit in units)), default=None),
        )

    def formation(self, use: Element) -> Vehicle:
        id = use.get("formationRef", "")
        if id in self.formations and id not in self.known_vehicles:
            formation = self.formations[id]
            length, speeds = 0.0, [self.document.positive(formation, "speed")]
            for member in formation.iter("vehicleRef"):
                vehicle = self.vehicles.get(member.get("vehicleRef", ""))
                count = self.document.positive(member, "vehicleCount") or 1
                length += count * (self.document.positive(vehicle, "length") or 0)
                speeds.append(self.document.positive(vehicle, "speed"))
            self.known_vehicles[id] = Vehicle(
                label(formation),
                self.document.positive(formation, "length") or length or None,
                min(filter(None, speeds), default=None),
            )
        usual = self.known_vehicles.get(id, Vehicle())
        return Vehicle(
            usual.name,
            self.document.positive(use, "length") or usual.length,
            self.document.positive(use, "speed") or usual.max_speed,
        )

    def runs(self, part: Element) -> bool:
        """Whether a part runs on the date: by its period's bit mask, or else by its weekdays."""
        reference = part.find("operatingPeriodRef")
        if self.date is None or reference is None:
            return True
        period = self.periods[self.document.reference(reference, "ref", self.periods)]
        season = self.seasons.get(period.get("timetablePeriodRef", ""))
        first = self.day(season, "startDate") or self.day(period, "startDate")
        if (mask := period.get("bitMask")) and first:
            index = (self.date - first).days
            return 0 <= index < len(mask) and mask[index] == "1"
        for special in period.iterfind("specialService"):
            if self.covers(special):
                return special.get("type") == "include"
        rules = period.findall("operatingDay")
        weekday = self.date.weekday()
        return all(map(self.covers, (period, season))) and (
            not rules
            or any(
                self.covers(rule) and rule.get("operatingCode", "")[weekday : weekday + 1] == "1"
                for rule in rules
            )
        )

    def covers(self, element: Element | None) -> bool:
        assert self.date is not None
        single = self.day(element, "singleDate")
        first = single or self.day(element, "startDate") or self.date
        return first <= self.date <= (single or self.day(element, "endDate") or self.date)

    def day(self, element: Element | None, attribute: str) -> datetime.date | None:
        if element is None or not element.get(attribute):
            return None
        try:
            return datetime.date.fromisoformat(self.document.text(element, attribute)[:10])
        except ValueError:
            raise self.document.error(element, f"{attribute} is not a date") from None

    def note(self, not_running: int) -> None:
        findings = self.document.findings
        periods = {id for p in self.parts.values() for id in references(p, "operatingPeriodRef")}
        if not_running:
            findings.ignored.append(f"{counted(not_running, 'train')} not running on {self.date}")
        if self.date is None and len(periods) > 1:
            findings.assumed.append(
                f"that the trains of {len(periods)} operating periods all run on one day; "
                "choose a day with --date"
            )
        elif self.date and self.parts and not periods:
            findings.assumed.append("that every train runs daily, since none has operating days")
        unread = ("timetable/rosterings/*", "timetable//ocpTT/connections/*")
        root = self.document.root
        self.document.note_ignored((e for path in unread for e in root.iterfind(path)), ())
