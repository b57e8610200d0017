"""Trains, their stops, and what binds one train to another."""

from collections.abc import Iterable

from attrs import field, frozen

from cpsched.base.times import DURATION, TIME, optional_seconds, seconds
from cpsched.domain.railway.fields import NOT_NEGATIVE, WEIGHT, items, names, optional_names

_MOMENT = TIME | NOT_NEGATIVE


@frozen
class Stop:
    """A point of a train's timetable: a station, a signal or a section.

    The train stands there, unless the point is a signal or `passes` is set.
    """

    at: str = field(metadata={"shorthand": True})
    arrival: int | None = field(default=None, converter=optional_seconds, metadata=_MOMENT)
    departure: int | None = field(default=None, converter=optional_seconds, metadata=_MOMENT)
    platform: str | None = field(default=None, kw_only=True)
    other_platforms: tuple[str, ...] | None = field(
        default=None, converter=optional_names, kw_only=True
    )
    passes: bool = field(default=False, kw_only=True)
    reverses: bool = field(default=False, kw_only=True)
    min_dwell: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=DURATION
    )
    max_dwell: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=DURATION
    )
    earliest: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=_MOMENT
    )
    latest: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=_MOMENT
    )
    delay: int = field(default=0, converter=seconds, kw_only=True, metadata=DURATION)
    pinned: bool = field(default=False, kw_only=True)
    weight: int = field(default=1, kw_only=True, metadata=WEIGHT)
    early_arrival_weight: int | None = field(default=None, kw_only=True, metadata=WEIGHT)
    late_arrival_weight: int | None = field(default=None, kw_only=True, metadata=WEIGHT)
    early_departure_weight: int | None = field(default=None, kw_only=True, metadata=WEIGHT)
    late_departure_weight: int | None = field(default=None, kw_only=True, metadata=WEIGHT)

    @property
    def planned_dwell(self) -> int:
        """The timetable's dwell, and at least `min_dwell`."""
        if self.arrival is None or self.departure is None:
            return self.min_dwell or 0
        return max(self.departure - self.arrival, self.min_dwell or 0)

    @property
    def shortest_dwell(self) -> int:
        """`min_dwell`, or else the timetable's dwell."""
        return self.planned_dwell if self.min_dwell is None else self.min_dwell


@frozen(kw_only=True)
class Breakdown:
    """A train stands for `seconds` with its head on the section at this `position` of its route.

    Its tail is on so many sections `behind` that, and it is on its way `toward` this stop.
    """

    position: int = field(metadata=NOT_NEGATIVE)
    seconds: int = field(metadata=DURATION)
    behind: int = field(default=0, metadata=NOT_NEGATIVE)
    toward: int = field(default=1, metadata={"minimum": 1})


@frozen(kw_only=True)
class Announced:
    """The route and the platform at each stop, or "", that the last plan gave a train."""

    route: tuple[str, ...] = field(default=(), converter=names)
    platforms: tuple[str, ...] = field(default=(), converter=names)


@frozen(kw_only=True)
class Past:
    """What a train has done: its first blocks, platforms and entries into sections.

    `platforms` has one name for each of its first stops, with "" where it is open, and
    `arrivals` a time for each that it has reached. It `stands` after the blocks at these positions.
    """

    blocks: tuple[str, ...] = field(default=(), converter=names)
    platforms: tuple[str, ...] = field(default=(), converter=names)
    entries: tuple[int, ...] = field(default=(), converter=items, metadata=TIME)
    arrivals: tuple[int, ...] = field(default=(), converter=items, metadata=TIME)
    stands: tuple[int, ...] = field(default=(), converter=items, metadata=NOT_NEGATIVE)
    breakdowns: tuple[Breakdown, ...] = field(default=(), converter=items)


@frozen
class Repeat:
    """A train runs again `every` so long, for as long as it starts no later than `until`."""

    every: int = field(converter=seconds, metadata=DURATION)
    until: int = field(converter=seconds, metadata=_MOMENT)
    step: int | None = field(default=None, kw_only=True, metadata={"minimum": 1})
    same_minutes: bool = field(default=False, kw_only=True)


def _stops(stops: Iterable[Stop | str]) -> tuple[Stop, ...]:
    return tuple(Stop(stop) if isinstance(stop, str) else stop for stop in stops)


def _routes(routes: Iterable[Iterable[str]]) -> tuple[tuple[str, ...], ...]:
    return tuple(map(names, routes))


@frozen
class Train:
    """A train from its first stop to its last. With a `value`, it may be left out at that cost.

    `route` is its timetable route, as block names. `routes` lists its alternatives; without
    them, it may take any route through its stops.
    """

    name: str
    stops: tuple[Stop, ...] = field(converter=_stops)
    stock: str | None = field(default=None, kw_only=True)
    route: tuple[str, ...] = field(default=(), converter=names, kw_only=True)
    routes: tuple[tuple[str, ...], ...] = field(default=(), converter=_routes, kw_only=True)
    pin_route: bool = field(default=False, kw_only=True)
    delay: int = field(default=0, converter=seconds, kw_only=True, metadata=DURATION)
    weight: int = field(default=1, kw_only=True, metadata=WEIGHT)
    early_weight: int | None = field(default=None, kw_only=True, metadata=WEIGHT)
    late_weight: int | None = field(default=None, kw_only=True, metadata=WEIGHT)
    value: int | None = field(
        default=None, kw_only=True, metadata={"minimum": 0, "maximum": 1_000_000_000}
    )
    green_wave: bool | None = field(default=None, kw_only=True)
    recovery: float = field(default=0, kw_only=True, metadata={"minimum": 0, "maximum": 1000})
    stands_from: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=_MOMENT
    )
    past: Past | None = field(default=None, kw_only=True)
    repeat: Repeat | None = field(default=None, kw_only=True)
    series: str | None = field(default=None, kw_only=True)
    announced: Announced | None = field(default=None, kw_only=True)

    def primary_delay(self, stop: int) -> int:
        """The delay at this stop that no plan can avoid. The train's own counts at the first."""
        return self.stops[stop].delay + (self.delay if stop == 0 else 0)

    def broken_down(self, stop: int) -> int:
        """The seconds for which it has broken down on the way to this stop."""
        return (
            sum(at.seconds for at in self.past.breakdowns if at.toward == stop) if self.past else 0
        )


@frozen
class Connection:
    """`departing` leaves the stop `at` at least `min_time` after `arriving` gets there."""

    arriving: str
    departing: str
    at: str
    min_time: int = field(default=0, converter=seconds, metadata=DURATION)


@frozen
class Turn:
    """Trains that end at a platform, and the trains that their rolling stock forms there.

    One train to one is a turnaround, several to one a join, and one to several a split. Several
    trains may also join and split again.
    """

    arriving: tuple[str, ...] = field(converter=names)
    departing: tuple[str, ...] = field(converter=names)
    min_time: int = field(default=0, converter=seconds, metadata=DURATION)

    @property
    def kind(self) -> str:
        """`turnaround`, `join`, `split`, or `join and split`."""
        if len(self.arriving) > 1:
            return "join and split" if len(self.departing) > 1 else "join"
        return "split" if len(self.departing) > 1 else "turnaround"


@frozen
class Order:
    """If both trains use `section`, then `first` frees it before `second` reserves it.

    For a train that comes back, only its uses count on the way to its stops up to `first_until`,
    or to those from `second_from` on. These are positions in its stops.
    """

    first: str
    second: str
    section: str
    first_until: int | None = field(default=None, kw_only=True, metadata=NOT_NEGATIVE)
    second_from: int | None = field(default=None, kw_only=True, metadata=NOT_NEGATIVE)
