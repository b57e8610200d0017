"""A solution: what happens to each train, event by event (§3, §6.2.2)."""

from collections.abc import Mapping
from enum import StrEnum

from attrs import field, frozen

from cpsched.domain.depot.problem import Gate


class EventKind(StrEnum):
    """The values are the names in a solution file."""

    ENTER_SYSTEM = "EnterSystem"
    EXIT_SYSTEM = "ExitSystem"
    ENTER_RESOURCE = "EnterResource"
    EXIT_RESOURCE = "ExitResource"
    ARRIVAL = "Arrival"
    DEPARTURE = "Departure"
    BEGIN_JUNCTION = "BegJunction"
    END_JUNCTION = "EndJunction"
    BEGIN_DISJUNCTION = "BegDisjunction"
    END_DISJUNCTION = "EndDisjunction"
    BEGIN_MAINTENANCE = "BegMaintenance"
    END_MAINTENANCE = "EndMaintenance"


@frozen
class Event:
    """One line of a train's schedule.

    `complement` is the arrival or the departure, "D" or "T" for maintenance, or, for a junction
    or disjunction, the coupled trains from side A joined by "+".
    """

    time: int
    kind: EventKind
    resource: str
    gate: Gate | None = None
    complement: str = ""


@frozen
class Stay:
    """A train's time on one resource, and the events in between.

    There is no entry gate at the start of the horizon, and no exit gate at its end.
    """

    resource: str
    start: int
    end: int
    entry_gate: Gate | None = None
    exit_gate: Gate | None = None
    events: tuple[Event, ...] = ()


@frozen(repr=False)
class DepotPlan:
    """The events of each train that is used. A train that is left out has no entry."""

    schedules: Mapping[str, tuple[Event, ...]] = field(factory=dict)

    @property
    def departures(self) -> dict[str, str]:
        """The train of each covered departure."""
        return {
            event.complement: train
            for train, events in self.schedules.items()
            for event in events
            if event.kind is EventKind.DEPARTURE
        }

    def stays(self, train: str) -> list[Stay]:
        """The resources that a train uses, track groups included, in order."""
        events = self.schedules.get(train, ())
        stays, first = [], None
        for index, event in enumerate(events):
            if event.kind is EventKind.ENTER_RESOURCE:
                first = index
            elif event.kind is EventKind.EXIT_RESOURCE and first is not None:
                entry, inner = events[first], events[first + 1 : index]
                stays.append(
                    Stay(entry.resource, entry.time, event.time, entry.gate, event.gate, inner)
                )
                first = None
        return stays

    def __repr__(self) -> str:
        return f"<DepotPlan: {len(self.schedules)} trains, {len(self.departures)} departures>"


def schedule_of(stays: list[Stay]) -> tuple[Event, ...]:
    """The events of a train that makes these stays."""
    events = [Event(stays[0].start, EventKind.ENTER_SYSTEM, stays[0].resource)]
    for stay in stays:
        events.append(Event(stay.start, EventKind.ENTER_RESOURCE, stay.resource, stay.entry_gate))
        events += stay.events
        events.append(Event(stay.end, EventKind.EXIT_RESOURCE, stay.resource, stay.exit_gate))
    return (*events, Event(stays[-1].end, EventKind.EXIT_SYSTEM, stays[-1].resource))


def operation(
    begin: EventKind, resource: str, start: int, duration: int, before: str, after: str
) -> tuple[Event, Event]:
    """The two events of a junction, a disjunction or maintenance, with their complements."""
    end = EventKind(begin.value.replace("Beg", "End"))
    return Event(start, begin, resource, None, before), Event(
        start + duration, end, resource, None, after
    )
