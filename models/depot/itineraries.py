"""What the window model is given and gives back. Resources are numbers; sides are 0 and 1."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple


class Span(NamedTuple):
    """A time as it stands, and how far it may move."""

    time: int
    earliest: int
    latest: int


class Gateway(NamedTuple):
    """Two neighbouring gates, with their ranks on their sides, and the stop that one is on."""

    from_gate: int
    to_gate: int
    from_rank: int
    to_rank: int
    stop: int | None


class Crossing(NamedTuple):
    """A track group that is entered by `side`, `offset` seconds into a move."""

    group: int
    side: int
    offset: int


class Move(NamedTuple):
    """A run without a stop. It takes one gateway before each crossing, and one after the last.

    The gateways in use are listed first. The moves of one `convoy` are one and the same.
    """

    start: Span
    duration: int
    crossings: Sequence[Crossing]
    gateways: Sequence[Sequence[Gateway]]
    convoy: int | None = None


class Position(NamedTuple):
    """The side that a train comes or goes by, and its place from side A in a convoy.

    Initial trains, and trains that never leave, have no side.
    """

    side: int | None
    convoy: int | None
    place: int


class Stay(NamedTuple):
    """A halt at one of `stops`, each with its cost. The stop in use is listed first."""

    stops: Mapping[int, float]
    start: int
    end: int
    entry: Position
    exit: Position
    shortest: int = 0
    longest: int | None = None
    ideal_dwells: Sequence[int] = ()
    covers: tuple[int, int] | None = None
    """Its latest start and earliest end, which keep a maintenance operation on its day."""


class Itinerary(NamedTuple):
    """A block of coupled units. It has a move, or None, before and after each stay."""

    size: int
    length: int
    stays: Sequence[Stay]
    moves: Sequence[Move | None]
    worth: float | None = None
    """What it gains to add this itinerary, before its stays' costs. None if it is in the plan."""


class Traffic(NamedTuple):
    """A crossing that cannot change, with its ranks on sides A and B."""

    group: int
    time: int
    side: int
    rank_a: int
    rank_b: int


class Room(NamedTuple):
    """The metres and the places that the rest of the plan leaves free at a stop for a time."""

    start: int
    end: int
    metres: int
    places: int


class Window(NamedTuple):
    """A few itineraries, and what stands or runs near them."""

    itineraries: Sequence[Itinerary]
    traffic: Sequence[Traffic]
    standing: Sequence[Stay]
    room: Mapping[int, Sequence[Room]]
    tracks: frozenset[int]
    """The stops where trains stand in a row."""
    headways: Mapping[int, tuple[int, int]]
    """For each track group, between following moves and between opposed ones."""
    dwell_cost: float


class Choice(NamedTuple):
    """An itinerary's stops, and the start and the gateways of each move that it has."""

    stops: list[int]
    starts: list[int]
    gateways: list[list[Gateway]]
