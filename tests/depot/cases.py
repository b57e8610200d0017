"""Hand-written plans on one small site, with the timetable that each plan implies.

    P1 ─┐          ┌─ boundary
    P2 ─┼─ Throat ─┼─ ShedD, ShedT, Siding        (dead ends)
    P3 ─┘          ├─ (A) Track, Yard (B) ─┐
                   └────────── Back ───────┘

Times are minutes. Track groups take no time and need no headway unless a test says so.
"""

from itertools import pairwise
from typing import NamedTuple

from attrs import evolve

from cpsched.checkers.depot import check_plan
from cpsched.depot import (
    Arrival,
    Category,
    Departure,
    Depot,
    DepotPlan,
    Event,
    EventKind,
    Gate,
    InitialTrain,
    ResourceKind,
    Rules,
    Stay,
)
from cpsched.domain.depot.plan import operation, schedule_of
from cpsched.studies.generators.depot import SiteBuilder

MINUTE, HOUR = 60, 3600
END = 1440 - 1 / 60
PLATFORMS = ("P1", "P2", "P3")
CATEGORIES = {
    name: Category(
        name=name,
        length=100,
        group=group,
        max_distance=1000,
        max_time=10 * HOUR,
        distance_maintenance_time=20 * MINUTE,
        time_maintenance_time=10 * MINUTE,
    )
    for name, group in (("unit", "electric"), ("twin", "electric"), ("railcar", "diesel"))
}
_WEAR = {"category": "unit", "remaining_distance": 500, "remaining_time": 5 * HOUR}
_DWELL = {
    "sequence": ("Throat",),
    "ideal_dwell": 10 * MINUTE,
    "max_dwell": 10 * HOUR,
    "preferred_platforms": frozenset(PLATFORMS),
}


class Halt(NamedTuple):
    """A stay until some minute. `sides` are those of entry and exit, where there is a choice."""

    stop: str
    until: float
    sides: str = "AA"
    operations: tuple = ()


def at(stop, until, *operations, sides="AA"):
    return Halt(stop, until, "BB" if stop in PLATFORMS else sides, operations)


def maintain(kind, start, minutes=None):
    return EventKind.BEGIN_MAINTENANCE, start, minutes or {"D": 20, "T": 10}[kind], kind, kind


def join(start, part, whole, minutes=5):
    return EventKind.BEGIN_JUNCTION, start, minutes, part, whole


def split(start, whole, part, minutes=5):
    return EventKind.BEGIN_DISJUNCTION, start, minutes, whole, part


def seconds(minutes):
    return round(minutes * MINUTE)


class Case:
    """Train X comes as ArrX and leaves as DepX."""

    def __init__(self, travel=0, headway=0):
        site = SiteBuilder()
        site.add(
            "Throat", ResourceKind.TRACK_GROUP, CATEGORIES, travel_time=travel, headway=headway
        )
        site.add("Back", ResourceKind.TRACK_GROUP, CATEGORIES)
        for name in PLATFORMS:
            site.connect(site.add(name, ResourceKind.PLATFORM, CATEGORIES, length=300), "Throat")
        site.connect("Throat", None, 2)
        for name, kind, figures in (
            ("ShedD", ResourceKind.FACILITY, {"length": 200, "maintenance": "D"}),
            ("ShedT", ResourceKind.FACILITY, {"length": 200, "maintenance": "T"}),
            ("Siding", ResourceKind.SINGLE_TRACK, {"length": 300, "capacity": 3}),
            ("Track", ResourceKind.SINGLE_TRACK, {"length": 300, "capacity": 3}),
            ("Yard", ResourceKind.YARD, {"capacity": 3}),
        ):
            site.connect("Throat", site.add(name, kind, CATEGORIES, **figures))
        site.connect("Throat", "Back")
        for name in ("Track", "Yard"):
            site.connect("Back", name, sides="BB")
        self.schedules = {}
        self.depot = Depot(
            days=1,
            resources=site.resources,
            gates=site.gates,
            categories=CATEGORIES,
            arrivals={},
            departures={},
            rules=Rules(),
        )

    def train(self, name, arrives, *halts):
        """Add a train. It is an initial one if `arrives` is None, and stays if it halts to END."""
        leaves, time = halts[-1].until != END, seconds(arrives or 0)
        stays = []
        if arrives is None:
            self._add("initial_trains", InitialTrain(name=name, resource=halts[0].stop, **_WEAR))
        else:
            self._add(
                "arrivals", Arrival(name=f"Arr{name}", train=name, time=time, **_WEAR, **_DWELL)
            )
            travel = self.depot.resources["Throat"].travel_time
            stays += self._move(time - travel, None, self._gate(halts[0], 0))
        for halt, following in pairwise([*halts, None]):
            start, end = stays[-1].end if stays else 0, seconds(halt.until)
            events = [
                event
                for kind, begin, minutes, *complements in halt.operations
                for event in operation(
                    kind, halt.stop, seconds(begin), seconds(minutes), *complements
                )
            ]
            if halt is halts[0] and arrives is not None:
                events.insert(0, Event(start, EventKind.ARRIVAL, halt.stop, None, f"Arr{name}"))
            if following is None and leaves:
                events.append(Event(end, EventKind.DEPARTURE, halt.stop, None, f"Dep{name}"))
                needs = {"required_distance": 100, "required_time": HOUR, **_DWELL}
                departure = Departure(
                    name=f"Dep{name}", time=end, categories=frozenset(CATEGORIES), **needs
                )
                self._add("departures", departure)
            entry = self._gate(halt, 0) if stays else None
            leaving = self._gate(halt, 1) if following or leaves else None
            stays.append(Stay(halt.stop, start, end, entry, leaving, tuple(events)))
            if leaving:
                stays += self._move(end, leaving, following and self._gate(following, 0))
        self.schedules[name] = schedule_of(stays)
        return self

    def _add(self, table, item):
        self.set(**{table: {**getattr(self.depot, table), item.name: item}})

    @staticmethod
    def _gate(halt, way):
        return Gate(halt.stop, halt.sides[way], 1)

    def _move(self, time, origin, destination):
        gates, back = self.depot.gates, Gate("Back", "A", 1)
        first, last = (
            gates[end] if end else Gate("Throat", "B", 1) for end in (origin, destination)
        )
        crossings = [(first, last)]
        if first.resource == "Back":
            crossings = [(first, back), (gates[back], last)]
        elif last.resource == "Back":
            crossings = [(first, gates[back]), (back, last)]
        for entry, leaving in crossings:
            end = time + self.depot.resources[entry.resource].travel_time
            yield Stay(entry.resource, time, end, entry, leaving)
            time = end

    def set(self, **fields):
        """Replace fields of the depot."""
        self.depot = evolve(self.depot, **fields)
        return self

    def change(self, name, **fields):
        """Replace fields of the rules, or of a resource, a journey or an initial train."""
        if name == "rules":
            return self.set(rules=evolve(self.depot.rules, **fields))
        for table in ("resources", "arrivals", "departures", "initial_trains"):
            if name in getattr(self.depot, table):
                self._add(table, evolve(getattr(self.depot, table)[name], **fields))
                return self
        raise KeyError(name)

    def edit(self, train, index, **fields):
        """Change one event, or remove it if no field is given."""
        events = list(self.schedules[train])
        if fields:
            events[index] = evolve(events[index], **fields)
        else:
            del events[index]
        self.schedules[train] = tuple(events)
        return self

    @property
    def verdict(self):
        return check_plan(self.depot, DepotPlan(self.schedules))

    @property
    def broken(self):
        """The sections that the checker cites."""
        return {fault.message.rpartition("(§")[2][:-1] for fault in self.verdict.violations}
