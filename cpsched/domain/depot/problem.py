"""A site, the trains that come to it and the departures that need them (§2)."""

from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

from attrs import field, frozen

from cpsched.domain.depot.clock import DAY


class ResourceKind(StrEnum):
    """The five types of infrastructure (§2.7)."""

    PLATFORM = "platform"
    SINGLE_TRACK = "single track"
    FACILITY = "facility"
    YARD = "yard"
    TRACK_GROUP = "track group"


class Gate(NamedTuple):
    """A way into and out of a resource, on side "A" or "B". Indices follow the physical order."""

    resource: str
    side: str
    number: int

    @property
    def label(self) -> str:
        """The gate as the challenge's files name it, such as "A3"."""
        return f"{self.side}{self.number}"


@frozen(kw_only=True)
class Resource:
    """A track, a yard or a track group, open to the train categories in `categories`."""

    name: str
    kind: ResourceKind
    categories: frozenset[str]
    length: int | None = None
    """Of a platform, a single track or a facility."""
    capacity: int | None = None
    """The most trains on a single track or in a yard."""
    maintenance: str | None = None
    """What a facility does: "D" restores the distance before maintenance, "T" the time."""
    travel_time: int = 0
    """Through a track group."""
    headway: int = 0
    """Between crossing moves on a track group."""

    @property
    def is_track(self) -> bool:
        """Whether trains stand here in a row and cannot pass each other."""
        return self.kind not in (ResourceKind.YARD, ResourceKind.TRACK_GROUP)


@frozen(kw_only=True)
class Category:
    """A series of identical units. Only units of one `group` can be joined (§2.4.2)."""

    name: str
    length: int
    group: str
    max_distance: int
    max_time: int
    distance_maintenance_time: int
    time_maintenance_time: int


@frozen(kw_only=True)
class Arrival:
    """A unit that reaches a platform at `time`, over the track groups in `sequence` (§2.2).

    If its `linked_departure` is covered, that train's category and wear replace the values here.
    """

    name: str
    train: str
    time: int
    sequence: tuple[str, ...]
    category: str
    ideal_dwell: int
    max_dwell: int
    remaining_distance: int
    remaining_time: int
    preferred_platforms: frozenset[str] = frozenset()
    linked_departure: str | None = None


@frozen(kw_only=True)
class Departure:
    """A journey that needs one unit at a platform at `time` (§2.3)."""

    name: str
    time: int
    sequence: tuple[str, ...]
    categories: frozenset[str]
    ideal_dwell: int
    max_dwell: int
    required_distance: int
    required_time: int
    preferred_platforms: frozenset[str] = frozenset()


@frozen(kw_only=True)
class InitialTrain:
    """A unit that is on the site when the horizon starts (§2.4.1)."""

    name: str
    category: str
    resource: str
    remaining_distance: int
    remaining_time: int


@frozen
class Closure:
    """An imposed consumption from `start` until before `end`: a track, or `places` in a yard."""

    resource: str
    start: int
    end: int
    places: int | None = None


@frozen
class ImposedMove:
    """Another operator's train, which enters a track group at `time` (§2.7.8)."""

    origin: Gate
    destination: Gate
    time: int


@frozen(kw_only=True)
class Rules:
    """The site's operating rules; times are in seconds."""

    junction_time: int = 300
    disjunction_time: int = 300
    reversal_time: int = 180
    min_assembled_time: int = 600
    min_stay: int = 60
    max_platform_stay: int = 300
    """On a platform with neither an arrival nor a departure."""
    maintenance_per_day: int = 30
    workshop_parking: bool = True
    """Whether a train may come to a maintenance facility without being maintained there."""


@frozen(kw_only=True)
class Costs:
    """The weights of the objective (§5)."""

    uncovered: float = 1000
    junction: float = 100
    disjunction: float = 100
    unused_distance: float = 0.2
    """For each kilometre that a train had left when it was maintained."""
    unused_time: float = 0.00005
    """For each second that it had left."""
    other_platform: float = 100
    dwell: float = 0.5
    """For each second more or less than the ideal dwell."""
    broken_reuse: float = 100


@frozen(kw_only=True, repr=False)
class Depot:
    """One instance. Each mapping is keyed by name, and keeps the order of the file."""

    days: int
    resources: Mapping[str, Resource]
    gates: Mapping[Gate, Gate | None]
    """Each gate's neighbour, in both directions. A gate at the site's boundary has none."""
    categories: Mapping[str, Category]
    arrivals: Mapping[str, Arrival]
    departures: Mapping[str, Departure]
    initial_trains: Mapping[str, InitialTrain] = field(factory=dict)
    """Those on one track stand in this order from its side A."""
    joint_arrivals: Mapping[str, tuple[str, ...]] = field(factory=dict)
    """Arrivals that come coupled, in order from side A of their platform."""
    joint_departures: Mapping[str, tuple[str, ...]] = field(factory=dict)
    reuses: Mapping[str, str] = field(factory=dict)
    """For an arrival, the departure that its train should take."""
    closures: tuple[Closure, ...] = ()
    imposed_moves: tuple[ImposedMove, ...] = ()
    rules: Rules = Rules()
    costs: Costs = Costs()
    uncovered_cost_assumed: bool = field(default=False, eq=False)
    """Whether the instance gave no `uncovCost`."""

    @property
    def end(self) -> int:
        """The last second of the horizon."""
        return self.days * DAY - 1

    @property
    def trains(self) -> tuple[str, ...]:
        """The names of the initial trains, then of the arriving ones."""
        return (*self.initial_trains, *(arrival.train for arrival in self.arrivals.values()))

    def __repr__(self) -> str:
        return (
            f"<Depot: {self.days} days, {len(self.arrivals)} arrivals, "
            f"{len(self.departures)} departures, {len(self.initial_trains)} initial trains>"
        )
