"""The tables of the search.

A *stop* is a resource where trains can stand. A *journey* is an arrival, an initial train or a
departure. A *trip* takes a block of coupled units from their arrival to their departure, by
stays at stops and moves over track groups. Convoys are split on their arrival platform and
joined on their departure platform, so the trips of one convoy share its platform and its path.
Sides are 0 for A and 1 for B.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

from numpy.typing import NDArray

NONE = -1
FAR = 1 << 40
ALL_GATES = (1 << 62) - 1
"""Sets of gates are bit masks by physical order. Gates beyond the 62nd share the last bit."""

DISTANCE, TIME = 1, 2
"""The two services, as bits."""

CELL = 60
"""Length and places are booked by the minute."""

PERIOD = 3600
"""Each track lists its stays by the hour."""

MAX_HOPS = 4
MAX_STAYS = 2 * MAX_HOPS + 1
MAX_MOVES = 40
MAX_CHANGES = 48
"""Trips taken out and put in by one step of the search."""

Grid = NDArray[Any]


@dataclass(slots=True)
class Place:
    """A stop or a track group. Stops come first."""

    is_track: int = 0
    is_platform: int = 0
    service: int = 0
    depth: int = 0
    """The fewest moves from a platform."""
    position: float = 0.5
    """Where a platform lies across the station, from 0 to 1."""
    travel: int = 0
    headway: int = 0
    first_bucket: int = 0
    bucket_width: int = 1


@dataclass(slots=True)
class Port:
    """One side of a stop."""

    first_outlet: int = 0
    end_outlet: int = 0
    turn: int = 0
    """The shortest stay of a train that comes and goes by this side."""


@dataclass(slots=True)
class Outlet:
    """The gates by which a port enters a fan."""

    fan: int = 0
    gates: int = 0


@dataclass(slots=True)
class Fan:
    """A tree of track groups that a train crosses without stopping."""

    first_node: int = 0
    end_node: int = 0
    first_leaf: int = 0
    end_leaf: int = 0


@dataclass(slots=True)
class Node:
    """A track group in a fan, or a stop where the fan ends: a leaf."""

    place: int = 0
    side: int = 0
    """By which it is entered."""
    parent: int = NONE
    offset: int = 0
    """Travel time from the root."""
    depth: int = 0
    first_link: int = 0
    end_link: int = 0
    gates: int = 0
    """Those of the parent that lead here."""


@dataclass(slots=True)
class Link:
    """Two neighbouring gates on the way to a node, with their ranks on their sides."""

    from_gate: int = NONE
    to_gate: int = NONE
    from_rank: int = 0
    to_rank: int = 0
    from_port: int = NONE
    """At a root, the port that it leaves."""


@dataclass(slots=True)
class Journey:
    """Trains come before departures, each in order of time, with a convoy's members together."""

    time: int = 0
    ideal_dwell: int = 0
    max_dwell: int = 0
    fan: int = NONE
    """The fixed sequence, from the boundary inwards."""
    approach: int = 0
    """The time that the sequence takes."""
    convoy: int = 0
    end_convoy: int = 0
    linked: int = NONE
    """The departure that a train returns from, or the train that a departure returns as."""
    category: int = 0
    distance: int = 0
    hours: int = 0
    """With `distance`, what a train has left before maintenance or a departure needs; seconds."""
    home: int = NONE
    """The stop of an initial train."""
    reuse: int = NONE
    wish: int = NONE
    """The partner that the first construction favours."""
    rank: int = 0
    """Its place in the timeline."""


@dataclass(slots=True)
class Series:
    """A train category."""

    length: int = 0
    group: int = 0
    max_distance: int = 0
    max_hours: int = 0
    distance_service: int = 0
    time_service: int = 0


@dataclass(slots=True)
class Terms:
    """Sizes, rules and cost weights."""

    stops: int = 0
    trains: int = 0
    end: int = 0
    margin: int = 0
    """Trips further apart than twice this cannot affect each other."""
    can_turn: int = 0
    """Whether some route brings a convoy back to a platform in reverse order."""
    shortest_loop: int = 0
    """From a platform to a siding and back."""
    junction_time: int = 0
    disjunction_time: int = 0
    assembled_time: int = 0
    min_stay: int = 0
    platform_stay: int = 0
    uncovered: float = 0.0
    junction: float = 0.0
    disjunction: float = 0.0
    unused_distance: float = 0.0
    unused_time: float = 0.0
    other_platform: float = 0.0
    dwell: float = 0.0
    broken_reuse: float = 0.0


@dataclass(slots=True)
class Unit:
    """A train as it comes in, given the departure that it is linked to."""

    category: int = 0
    distance: int = 0
    hours: int = 0
    waste: float = 0.0
    """Its over-maintenance cost."""


@dataclass(slots=True)
class Trip:
    """Trains `train` onwards take departures `departure` onwards, in reverse if `turned`."""

    active: int = 0
    train: int = 0
    departure: int = NONE
    size: int = 1
    turned: int = 0
    services: int = 0
    length: int = 0
    stays: int = 0
    moves: int = 0
    start: int = 0
    end: int = 0
    cost: float = 0.0
    """Of dwell and platforms."""


@dataclass(slots=True)
class Halt:
    """A trip's stay at a stop. Two trains on a track must have their keys in the same order."""

    stop: int = 0
    start: int = 0
    end: int = 0
    from_side: int = NONE
    to_side: int = NONE
    entry_key: int = 0
    exit_key: int = 0
    came_with: int = NONE
    goes_with: int = NONE
    """The convoys that it enters and leaves in, at the two ends of the trip."""
    next_move: int = 0
    service_start: int = NONE
    service_time: int = 0


@dataclass(slots=True)
class Move:
    """A crossing of a track group, in a list with the others of its time bucket."""

    place: int = 0
    time: int = 0
    side: int = 0
    rank_a: int = 0
    rank_b: int = 0
    entry_gate: int = 0
    exit_gate: int = 0
    following: int = NONE


@dataclass(slots=True)
class Ledger:
    """Running totals, and the settings of the current round."""

    cost: float = 0.0
    burden: float = 0.0
    """What the trips take from others, at this round's prices. It guides the search."""
    spare_trips: int = 0
    random: int = 1
    work: int = 0
    steps: int = 0
    built: int = 0
    start: int = -FAR
    end: int = FAR
    """Only trips within these times may change."""
    temperature: float = 0.0
    move_price: float = 0.0
    parking_price: float = 0.0
    service_price: float = 0.0
    noise: float = 0.0


@dataclass(slots=True)
class Label:
    """The router reaches a stop, going forwards from the arrival or back from the departure."""

    way: int = 0
    stop: int = 0
    side: int = NONE
    time: int = 0
    cost: float = 0.0
    services: int = 0
    turned: int = 0
    hops: int = 0
    parent: int = NONE
    leaf: int = NONE
    gates: int = 0
    """Those by which the move here may start."""
    earlier: int = NONE
    """The previous label of this stop and way."""


@dataclass(slots=True)
class Probe:
    """Tries one time after another to leave a label, or the platforms if there is none."""

    way: int = 0
    label: int = NONE
    side: int = 0
    """To leave a label by; for the platforms, 1 takes those that are not preferred."""
    wait: int = 0
    drift: int = 1
    tries: int = 0
    cost: float = 0.0


@dataclass(slots=True)
class Option:
    """A match that may be worth routing."""

    train: int = 0
    departure: int = NONE
    size: int = 1
    turned: int = 0
    services: int = 0
    gain: float = 0.0
    """Before the cost of its route."""
    score: float = 0.0


@dataclass(slots=True)
class Tally:
    """The counters and results of the step in hand."""

    labels: int = 0
    probes: int = 0
    options: int = 0
    changes: int = 0
    pending: int = 0
    touched: int = 0
    closed: int = NONE
    """The end of the trip, 0 or 1, whose fixed sequence the router found blocked."""
    later: int = 0
    earlier: int = 0
    """How far a move must shift before a train in its way has cleared."""
    length: int = 0
    distance_service: int = 0
    time_service: int = 0
    best: float = 0.0
    forward: int = NONE
    backward: int = NONE
    platform: int = NONE
    """The best route so far: two labels that meet, or one platform for the whole trip."""


class Site(NamedTuple):
    """What never changes."""

    terms: list[Terms]
    places: list[Place]
    ports: list[Port]
    outlets: list[Outlet]
    fans: list[Fan]
    nodes: list[Node]
    links: list[Link]
    journeys: list[Journey]
    series: list[Series]
    timeline: Grid
    admits: Grid
    """By category and place."""
    accepts: Grid
    """By journey and category."""
    prefers: Grid
    """By journey and stop."""


class State(NamedTuple):
    """A valid solution. Each trip owns `MAX_STAYS` halts and `MAX_MOVES` moves."""

    ledger: list[Ledger]
    units: list[Unit]
    trips: list[Trip]
    halts: list[Halt]
    moves: list[Move]
    trip_of: Grid
    spare: Grid
    buckets: Grid
    """The first move of each time bucket of each track group."""
    room: Grid
    """By stop and minute: free metres, then free places."""
    listed: Grid
    """By stop and hour: a count, then that many halts."""
    quota: Grid
    """The maintenance operations left on each day."""


class Pad(NamedTuple):
    """Scratch space."""

    tally: list[Tally]
    labels: list[Label]
    probes: list[Probe]
    options: list[Option]
    trial: list[Halt]
    crossing: Grid
    """The near and far ranks of the moves in the way."""
    reach: Grid
    chain: Grid
    sources: Grid
    admitted: Grid
    platform_side: Grid
    last_label: Grid
    label_count: Grid
    taste: Grid
    changes: Grid
    pending: Grid
    touched: Grid
