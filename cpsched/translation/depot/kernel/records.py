"""The tables of the search.

A *stop* is a resource where trains can stand. A *journey* is an arrival, an initial train or a
departure. A *trip* takes a block of coupled units from their arrival to their departure, by
stays at stops and moves over track groups. Convoys are split on their arrival platform and
joined on their departure platform, so the trips of one convoy share its platform and its path.
Sides are 0 for A and 1 for B.
"""

import cython

from cpsched.base.kernels.arrays import Float, Int
from cpsched.base.kernels.records import Int32, Rows, record, tables
from cpsched.domain.depot import clock
from cpsched.translation.depot.kernel.parameters import SearchParameters

NONE = cython.declare(Int, -1)
FAR = cython.declare(Int, 0x100_0000_0000)
FAR_COST = cython.declare(Float, 1e30)
"""The cost of what cannot be done."""

ALL_GATES = cython.declare(Int, 0x3FFF_FFFF_FFFF_FFFF)
"""Sets of gates are bit masks by physical order. Gates beyond the 62nd share the last bit."""

DISTANCE = cython.declare(Int, 1)
TIME = cython.declare(Int, 2)
"""The two services, as bits."""

DAY = cython.declare(Int, clock.DAY)
CELL = cython.declare(Int, 60)
"""Length and places are booked by the minute."""

PERIOD = cython.declare(Int, 3600)
"""Each track lists its stays by the hour."""

MAX_HOPS = cython.declare(Int, 4)
MAX_STAYS = cython.declare(Int, 2 * MAX_HOPS + 1)
MAX_MOVES = cython.declare(Int, 40)
MAX_CHANGES = cython.declare(Int, 48)
"""Trips taken out and put in by one step of the search."""

MAX_PENDING = cython.declare(Int, 4 * MAX_CHANGES)
MAX_TOUCHED = cython.declare(Int, 32 * MAX_CHANGES)
MAX_CROSSING = cython.declare(Int, 128)
"""The moves that can be in the way of one other. With more, a track group counts as blocked."""

STAYS_PER_PERIOD = cython.declare(Int, 48)
OPTION_ROWS = cython.declare(Int, 4)
"""The match that is being weighed, and the best few, which are routed."""


@record
class Place:
    """A stop or a track group. Stops come first."""

    is_track: Int = 0
    is_platform: Int = 0
    service: Int = 0
    depth: Int = 0
    """The fewest moves from a platform."""
    position: Float = 0.5
    """Where a platform lies across the station, from 0 to 1."""
    travel: Int = 0
    headway: Int = 0
    first_bucket: Int = 0
    bucket_width: Int = 1


@record
class Port:
    """One side of a stop."""

    first_outlet: Int = 0
    end_outlet: Int = 0
    turn: Int = 0
    """The shortest stay of a train that comes and goes by this side."""


@record
class Outlet:
    """The gates by which a port enters a fan."""

    fan: Int = 0
    gates: Int = 0


@record
class Fan:
    """A tree of track groups that a train crosses without stopping."""

    first_node: Int = 0
    end_node: Int = 0
    first_leaf: Int = 0
    end_leaf: Int = 0


@record
class Node:
    """A track group in a fan, or a stop where the fan ends: a leaf."""

    place: Int = 0
    side: Int = 0
    """By which it is entered."""
    parent: Int = NONE
    offset: Int = 0
    """Travel time from the root."""
    depth: Int = 0
    first_link: Int = 0
    end_link: Int = 0
    gates: Int = 0
    """Those of the parent that lead here."""


@record
class Link:
    """Two neighbouring gates on the way to a node, with their ranks on their sides."""

    from_gate: Int = NONE
    to_gate: Int = NONE
    from_rank: Int = 0
    to_rank: Int = 0
    from_port: Int = NONE
    """At a root, the port that it leaves."""


@record
class Journey:
    """Trains come before departures, each in order of time, with a convoy's members together."""

    time: Int = 0
    ideal_dwell: Int = 0
    max_dwell: Int = 0
    fan: Int = NONE
    """The fixed sequence, from the boundary inwards."""
    approach: Int = 0
    """The time that the sequence takes."""
    convoy: Int = 0
    end_convoy: Int = 0
    linked: Int = NONE
    """The departure that a train returns from, or the train that a departure returns as."""
    category: Int = 0
    distance: Int = 0
    hours: Int = 0
    """With `distance`, what a train has left before maintenance or a departure needs; seconds."""
    home: Int = NONE
    """The stop of an initial train."""
    reuse: Int = NONE
    wish: Int = NONE
    """The partner that the first construction favours."""
    rank: Int = 0
    """Its place in the timeline."""


@record
class Series:
    """A train category."""

    length: Int = 0
    group: Int = 0
    max_distance: Int = 0
    max_hours: Int = 0
    distance_service: Int = 0
    time_service: Int = 0


@record
class Terms:
    """Sizes, rules and cost weights."""

    stops: Int = 0
    places: Int = 0
    trains: Int = 0
    journeys: Int = 0
    trips: Int = 0
    """The rows of `State.trips`."""
    periods: Int = 0
    end: Int = 0
    margin: Int = 0
    """Trips further apart than twice this cannot affect each other."""
    can_turn: Int = 0
    """Whether some route brings a convoy back to a platform in reverse order."""
    shortest_loop: Int = 0
    """From a platform to a siding and back."""
    junction_time: Int = 0
    disjunction_time: Int = 0
    assembled_time: Int = 0
    min_stay: Int = 0
    platform_stay: Int = 0
    workshop_parking: Int = 1
    uncovered: Float = 0.0
    junction: Float = 0.0
    disjunction: Float = 0.0
    unused_distance: Float = 0.0
    unused_time: Float = 0.0
    other_platform: Float = 0.0
    dwell: Float = 0.0
    broken_reuse: Float = 0.0


@record
class Unit:
    """A train as it comes in, given the departure that it is linked to."""

    category: Int = 0
    distance: Int = 0
    hours: Int = 0
    waste: Float = 0.0
    """Its over-maintenance cost."""


@record
class Trip:
    """Trains `train` onwards take departures `departure` onwards, in reverse if `turned`."""

    active: Int = 0
    train: Int = 0
    departure: Int = NONE
    size: Int = 1
    turned: Int = 0
    services: Int = 0
    length: Int = 0
    stays: Int = 0
    moves: Int = 0
    start: Int = 0
    end: Int = 0
    cost: Float = 0.0
    """Of dwell and platforms."""


@record
class Halt:
    """A trip's stay at a stop. Two trains on a track must have their keys in the same order."""

    stop: Int = 0
    start: Int = 0
    end: Int = 0
    from_side: Int = NONE
    to_side: Int = NONE
    entry_key: Int = 0
    exit_key: Int = 0
    came_with: Int = NONE
    goes_with: Int = NONE
    """The convoys that it enters and leaves in, at the two ends of the trip."""
    next_move: Int = 0
    service_start: Int = NONE
    service_time: Int = 0


@record
class Move:
    """A crossing of a track group, in a list with the others of its time bucket."""

    place: Int = 0
    time: Int = 0
    side: Int = 0
    rank_a: Int = 0
    rank_b: Int = 0
    entry_gate: Int = 0
    exit_gate: Int = 0
    following: Int = NONE


@record
class Room:
    """What is free at a stop for one minute."""

    metres: Int32 = 0
    places: Int32 = 0


@record
class Ledger:
    """Running totals, and the settings of the current round."""

    cost: Float = 0.0
    burden: Float = 0.0
    """What the trips take from others, at this round's prices. It guides the search."""
    spare_trips: Int = 0
    work: Int = 0
    steps: Int = 0
    built: Int = 0
    start: Int = -FAR
    end: Int = FAR
    """Only trips within these times may change."""
    temperature: Float = 0.0
    move_price: Float = 0.0
    parking_price: Float = 0.0
    service_price: Float = 0.0
    noise: Float = 0.0


@record
class Label:
    """The router reaches a stop, going forwards from the arrival or back from the departure."""

    way: Int = 0
    stop: Int = 0
    side: Int = NONE
    time: Int = 0
    cost: Float = 0.0
    services: Int = 0
    turned: Int = 0
    hops: Int = 0
    parent: Int = NONE
    leaf: Int = NONE
    gates: Int = 0
    """Those by which the move here may start."""
    earlier: Int = NONE
    """The previous label of this stop and way."""


@record
class Probe:
    """Tries one time after another to leave a label, or the platforms if there is none."""

    way: Int = 0
    label: Int = NONE
    side: Int = 0
    """To leave a label by; for the platforms, 1 takes those that are not preferred."""
    wait: Int = 0
    drift: Int = 1
    tries: Int = 0
    cost: Float = 0.0


@record
class Option:
    """A match that may be worth routing."""

    train: Int = 0
    departure: Int = NONE
    size: Int = 1
    turned: Int = 0
    services: Int = 0
    gain: Float = 0.0
    """Before the cost of its route."""
    score: Float = 0.0


@record
class Tally:
    """The counters and results of the step in hand."""

    labels: Int = 0
    most_labels: Int = 0
    probes: Int = 0
    most_probes: Int = 0
    options: Int = 0
    changes: Int = 0
    pending: Int = 0
    touched: Int = 0
    closed: Int = NONE
    """The end of the trip, 0 or 1, whose fixed sequence the router found blocked."""
    later: Int = 0
    earlier: Int = 0
    """How far a move must shift before a train in its way has cleared."""
    length: Int = 0
    distance_service: Int = 0
    time_service: Int = 0
    best: Float = 0.0
    forward: Int = NONE
    backward: Int = NONE
    platform: Int = NONE
    """The best route so far: two labels that meet, or one platform for the whole trip."""


@tables
class Site:
    """What never changes."""

    terms: Terms
    parameters: SearchParameters
    places: Rows[Place]
    ports: Rows[Port]
    outlets: Rows[Outlet]
    fans: Rows[Fan]
    nodes: Rows[Node]
    links: Rows[Link]
    journeys: Rows[Journey]
    series: Rows[Series]
    timeline: Rows[Int]
    admits: list[Rows[Int32]]
    """By category and place."""
    accepts: list[Rows[Int32]]
    """By category and journey."""
    prefers: list[Rows[Int32]]
    """By stop and journey."""


@tables
class State:
    """A valid solution. Each trip owns `MAX_STAYS` halts and `MAX_MOVES` moves."""

    ledger: Ledger
    units: Rows[Unit]
    trips: Rows[Trip]
    halts: Rows[Halt]
    moves: Rows[Move]
    trip_of: Rows[Int]
    spare: Rows[Int]
    buckets: Rows[Int32]
    """The first move of each time bucket of each track group."""
    room: list[Rows[Room]]
    """By stop and minute."""
    listed: Rows[Int32]
    """By stop and hour: a count, then that many halts."""
    quota: Rows[Int]
    """The maintenance operations left on each day."""


@tables
class Pad:
    """Scratch space."""

    tally: Tally
    labels: Rows[Label]
    probes: Rows[Probe]
    options: Rows[Option]
    trial: Halt
    crossing: list[Rows[Int]]
    """The near and far ranks of the moves in the way."""
    reach: Rows[Int]
    path_nodes: Rows[Int]
    path_gates: Rows[Int]
    """By depth, the way to a leaf and the gates that are open on it."""
    source_fans: Rows[Int]
    source_gates: Rows[Int]
    """The fans that the free platforms lead into, each doubled and with its side added."""
    admitted: Rows[Int]
    platform_side: list[Rows[Int]]
    last_label: list[Rows[Int]]
    label_count: list[Rows[Int32]]
    """By way, and then eight for each stop: by the services done and the side."""
    taste: Rows[Float]
    changes: Rows[Int]
    pending: Rows[Int]
    touched: Rows[Int]
