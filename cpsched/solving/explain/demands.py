"""What a railway asks for that a planner could ease: windows, pins, links and rules."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from attrs import evolve

from cpsched.base.times import clock, duration
from cpsched.domain.railway import Connection, Railway, Rules, Stop, Train, Works
from cpsched.solving.explain.wording import listed

T = TypeVar("T")

_NO_LIMIT = 30 * 86400
"""Works need a latest start. One this far off is no demand."""


class Deadline(NamedTuple):
    """A train arrives at one of its stops, or departs from it, by this time or an open one."""

    train: str
    stop: int
    arrives: bool
    time: int = 0


class Demand(NamedTuple):
    """One thing asked for, in words. `owner` is its train or works, if it has just one."""

    words: str
    owner: str = ""
    deadlines: tuple[Deadline, ...] = ()


Holds = Callable[[Demand], bool]


def demands(railway: Railway) -> list[Demand]:
    """Every demand of a railway."""
    found: list[Demand] = []

    def note(demand: Demand) -> bool:
        found.append(demand)
        return True

    eased(railway, note)
    return list(dict.fromkeys(found))


def eased(railway: Railway, holds: Holds) -> Railway:
    """The railway with only the demands for which `holds` is true."""
    return evolve(
        railway,
        trains=[_train(railway, train, holds) for train in railway.trains],
        works=[_works(works, holds) for works in railway.works],
        connections=[one for one in railway.connections if holds(_connection(railway, one))],
        orders=[
            pin
            for pin in railway.orders
            if holds(Demand(f"{pin.first} is pinned to go before {pin.second} on {pin.section}"))
        ],
        closed=[name for name in railway.closed if holds(Demand(f"Section {name} is closed"))],
        rules=_rules(railway.rules, holds),
    )


def _connection(railway: Railway, link: Connection) -> Demand:
    stop, _ = railway.network.connected_stops(link)
    gap = f"{duration(link.min_time)} " if link.min_time else ""
    reach = f"{link.arriving} must reach {link.at}"
    words = f"{reach} {gap}before {link.departing} leaves, for their connection"
    return Demand(words, link.arriving, (Deadline(link.arriving, stop, arrives=True),))


class _Easer:
    """Gathers the changes to one train, stop, works or set of rules."""

    def __init__(self, holds: Holds, owner: str = "") -> None:
        self._holds = holds
        self._owner = owner
        self._changes: dict[str, Any] = {}

    def demand(self, words: str, *deadlines: Deadline, **without: Any) -> None:
        """State a demand, and the values that the fields have without it."""
        sentence = f"{self._owner} {words}" if self._owner else words
        if not self._holds(Demand(sentence, self._owner, deadlines)):
            self._changes |= without

    def apply(self, value: T) -> T:
        """A copy without the demands that do not hold."""
        return evolve(value, **self._changes)  # type: ignore[misc]


def _train(railway: Railway, train: Train, holds: Holds) -> Train:
    stops = [_stop(train, number, holds) for number in range(len(train.stops))]
    easer = _Easer(holds, train.name)
    if train.pin_route:
        easer.demand("is pinned to its timetable route", pin_route=False)
    if train.routes:
        easer.demand("may only take the routes listed for it", routes=())
    if not railway.rules.may_wait(train):
        easer.demand("may not wait at signals (green wave)", green_wave=False)
    if train.past:
        done = tuple(at for at in train.past.entries if railway.now and at <= railway.now)
        if not done:
            timed = " and times" if train.past.entries else ""
            easer.demand(f"keeps the route{timed} that it was given", past=None)
        elif done != train.past.entries:
            arrivals = [at for at in train.past.arrivals if at < (railway.now or 0)]
            so_far = evolve(train.past, entries=done, arrivals=arrivals, stands=())
            easer.demand("keeps the times that it was given", past=so_far)
    return easer.apply(evolve(train, stops=stops))


def _stop(train: Train, number: int, holds: Holds) -> Stop:
    stop, easer = train.stops[number], _Easer(holds, train.name)
    is_last = number == len(train.stops) - 1
    event = f"{'reach' if is_last else 'leave'} {stop.at}"
    if stop.pinned:
        times = (
            (True, stop.arrival if number else None),
            (False, None if is_last else stop.departure),
        )
        pins = [Deadline(train.name, number, kind, at) for kind, at in times if at is not None]
        words = (f"{'reach' if p.arrives else 'leave'} {stop.at} at {clock(p.time)}" for p in pins)
        easer.demand(f"is pinned to {listed(words)}", *pins, pinned=False)
    if stop.earliest is not None:
        easer.demand(f"may not {event} before {clock(stop.earliest)}", earliest=None)
    if stop.latest is not None:
        deadline = Deadline(train.name, number, is_last, stop.latest)
        easer.demand(f"must {event} by {clock(stop.latest)}", deadline, latest=None)
    if stop.max_dwell is not None:
        easer.demand(
            f"may stand at {stop.at} for {duration(stop.max_dwell)} at most", max_dwell=None
        )
    if stop.other_platforms is not None:
        usual = [stop.platform or "of its route"] if stop.platform or train.route else []
        platforms = listed([*usual, *stop.other_platforms], word="or")
        easer.demand(f"must use platform {platforms} at {stop.at}", other_platforms=None)
    return easer.apply(stop)


def _works(works: Works, holds: Holds) -> Works:
    easer = _Easer(holds, f"works {works.name}")
    if works.max_duration is not None:
        longest = f"may last {duration(works.max_duration)} at most"
        easer.demand(longest, max_duration=None, latest_start=works.last_start)
    if works.last_start == works.start:
        window = f"must start at {clock(works.start)}"
    else:
        window = f"must start between {clock(works.start)} and {clock(works.last_start)}"
    if works.last_start < works.start + _NO_LIMIT:
        easer.demand(window, latest_start=works.start + _NO_LIMIT)
    if works.speed_limits:
        limits = (f"{one.speed:g} km/h on {listed(one.sections, 4)}" for one in works.speed_limits)
        easer.demand(f"set a limit of {'; '.join(limits)}", speed_limits=())
    if works.speeds_after:
        speeds = listed(f"{speed:g}" for speed in works.speeds_after)
        easer.demand(f"slow the first trains after them to {speeds} km/h", speeds_after=())
    if works.adjacent:
        easer.demand(f"must overlap or touch works {listed(works.adjacent)}", adjacent=())
    return easer.apply(works)


def _rules(rules: Rules, holds: Holds) -> Rules:
    easer = _Easer(holds)
    if rules.routes == "timetable":
        easer.demand("The rules keep every train to its timetable route", routes="all")
    if not rules.platform_changes:
        easer.demand("The rules allow no change of platform", platform_changes=True)
    if rules.keep_entry_order:
        easer.demand("The rules keep the order of entry on each line", keep_entry_order=False)
    if rules.dwell == "fixed":
        easer.demand("The rules fix every dwell to the timetable's", dwell="variable")
    if rules.release == "route":
        easer.demand("The rules release a block only as a whole", release="sectional")
    if rules.buffer:
        easer.demand(
            f"The rules ask for a buffer of {duration(rules.buffer)} between trains", buffer=0
        )
    return easer.apply(rules)
