"""The service that runs: the timetable as a plan's measures amend it."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.domain.railway.measures import Cut, Measures
from cpsched.domain.railway.plan import Plan, TrainRun
from cpsched.domain.railway.problem import Railway
from cpsched.domain.railway.rules import MEASURE_COSTS
from cpsched.domain.railway.timetable import Announced, Connection, Order, Stop, Train, Turn


class Portion(NamedTuple):
    """What is left of a train between two of its stops. It runs as a train of this name."""

    name: str
    first: int
    last: int


def portions(train: Train, cut: Cut | None) -> list[Portion]:
    """The train before its cut and after it. Where both are left, the second gets a new name."""
    end = len(train.stops) - 1
    if cut is None:
        return [Portion(train.name, 0, end)]
    found = [Portion(train.name, 0, cut.first)] if cut.first else []
    if cut.last < end:
        name = f"{train.name} from {train.stops[cut.last].at}" if found else train.name
        found.append(Portion(name, cut.last, end))
    return found


def portion_train(railway: Railway, train: Train, portion: Portion) -> Train:
    """A portion as a train that must run. Where it is cut, any platform will do."""
    _, first, last = portion
    booked, end = railway.network.timetable_platforms(train), len(train.stops) - 1
    stops = [evolve(train.stops[at], platform=booked[at]) for at in range(first, last + 1)]
    platforms = list(train.announced.platforms[: last + 1]) if train.announced else []
    if last < end:
        stops[-1] = _standing(railway, train, last, _end_at(stops[-1]))
        platforms[last:] = []
    if first:
        stops[0] = evolve(_end_at(stops[0]), departure=booked_departure(railway, train, first))
        train = evolve(train, delay=0, stands_from=None, past=None, announced=None)

    def within(blocks: tuple[str, ...]) -> tuple[str, ...]:
        passages = railway.network.route(train, blocks).passages
        ends = {at.stop: number for number, at in enumerate(passages) if at.stop}
        start = passages[ends[first] + train.stops[first].reverses].block if first else 0
        return blocks[start : passages[ends[last]].block + 1]

    bound = train.route and (train.pin_route or train.routes)
    return evolve(
        train,
        name=portion.name,
        stops=stops,
        route=within(train.route) if bound else (),
        routes=dict.fromkeys(map(within, train.routes)),
        announced=train.announced and Announced(route=train.announced.route, platforms=platforms),
        value=None,
        series=None,
    )


def booked_departure(railway: Railway, train: Train, at: int) -> int:
    """When the timetable has a train leave a stop, or else when it would if it were punctual."""
    if (departure := train.stops[at].departure) is not None:
        return departure
    if (arrival := train.stops[at].arrival) is not None:
        return arrival + train.stops[at].shortest_dwell
    return railway.network.unhindered(train)[at][1] - train.delay


def amended(railway: Railway, measures: Measures) -> Railway:
    """The railway whose timetable is what these measures leave. They must be sound."""
    return _Amendment(railway, measures).railway() if measures else railway


def service(railway: Railway, measures: Measures) -> Railway:
    """The amended railway, in which no further measure is open but to drop untouched trains."""
    if not measures and not railway.rules.measures:
        return railway
    changed, value = amended(railway, measures), railway.rules.cancel_cost
    needed = {name for works in railway.works for name in works.trains}
    needed |= {cut.train for cut in measures.cuts} | {skip.train for skip in measures.skips}
    needed |= {at.forms for at in measures.handovers} | _left_standing(railway, measures)

    def valued(train: Train) -> Train:
        fixed = train.name in needed or train.name not in railway.network.trains
        own = None if fixed else value if train.value is None else train.value
        return train if own == train.value else evolve(train, value=own)

    rules = evolve(railway.rules, **dict.fromkeys(MEASURE_COSTS))  # type: ignore[arg-type]
    return evolve(changed, trains=map(valued, changed.trains), rules=rules)


def as_run(railway: Railway, plan: Plan) -> tuple[Railway, Plan]:
    """A railway and its plan in terms of the service, so that each run has its train's stops."""
    running = service(railway, plan.measures)
    if not plan.measures:
        return running, plan
    gone = railway.network.trains.keys() - running.network.trains.keys()
    dropped = [name for name in plan.dropped if name not in gone]
    return running, evolve(plan, dropped=dropped, measures=Measures())


def trains_alone(railway: Railway, names: Collection[str]) -> Railway:
    """These trains as their timetable has them, with nothing that binds them to others."""
    trains = [evolve(at, past=None, series=None) for at in railway.trains if at.name in names]
    return evolve(
        railway, trains=trains, turns=(), connections=(), orders=(), announced_orders=(), works=()
    )


def part_of(railway: Railway, names: Collection[str]) -> Railway:
    """The railway with only these trains, which must include their turns' and the works' trains."""

    def among(orders: Iterable[Order]) -> list[Order]:
        return [at for at in orders if at.first in names and at.second in names]

    return evolve(
        railway,
        trains=[train for train in railway.trains if train.name in names],
        turns=[turn for turn in railway.turns if turn.arriving[0] in names],
        connections=[
            at for at in railway.connections if at.arriving in names and at.departing in names
        ],
        orders=among(railway.orders),
        announced_orders=among(railway.announced_orders),
    )


def with_part(whole: Plan, new: Plan, part: Railway) -> Plan:
    """A plan of a part of a railway, with the other trains as they are in a plan of the whole."""
    planned = part.network.trains
    return evolve(
        new,
        trains=[*(run for run in whole.trains if run.name not in planned), *new.trains],
        dropped=[*(name for name in whole.dropped if name not in planned), *new.dropped],
    )


def fitting(railway: Railway, plan: Plan) -> Plan:
    """The runs of a plan that still lead through their trains' stops."""
    runs = [run for run in plan.trains if fits(railway, run)]
    return evolve(plan, trains=runs, measures=Measures())


def fits(railway: Railway, run: TrainRun) -> bool:
    """Whether the railway has the run's train, and the run leads through its stops."""
    train = railway.network.trains.get(run.name)
    if train is not None and len(train.stops) == len(run.calls):
        with suppress(InputError):
            route = railway.network.route(train, run.route, [at.platform for at in run.calls])
            return [at.section for at in route.passages] == [at.section for at in run.blocking]
    return False


def _end_at(stop: Stop) -> Stop:
    times = stop.arrival, stop.departure
    return Stop(stop.at, *times, min_dwell=stop.min_dwell, weight=stop.weight)


def _standing(railway: Railway, train: Train, at: int, stop: Stop) -> Stop:
    """A train that has reached the stop where it now ends stays there until `now` at least."""
    arrivals = train.past.arrivals if train.past else ()
    stood = (railway.now or 0) - arrivals[at] if at < len(arrivals) else 0
    return evolve(stop, min_dwell=stood, max_dwell=None) if stood > stop.shortest_dwell else stop


def _left_standing(railway: Railway, measures: Measures) -> set[str]:
    """The trains that were to form a train whose start is cut."""
    turns = (railway.network.turn_before.get(cut.train) for cut in measures.cuts if not cut.first)
    return {name for turn in turns if turn for name in turn.arriving}


class _Amendment:
    """Carries what binds trains to each other over to their portions."""

    def __init__(self, railway: Railway, measures: Measures) -> None:
        self._railway, self._measures = railway, measures
        self._cuts = {cut.train: cut for cut in measures.cuts}
        self._skipped = {(skip.train, skip.stop) for skip in measures.skips}
        self._portions = {at.name: portions(at, self._cuts.get(at.name)) for at in railway.trains}

    def railway(self) -> Railway:
        railway = self._railway
        changed = evolve(
            railway,
            trains=self._trains(),
            turns=self._turns(),
            connections=(),
            orders=(),
            announced_orders=(),
        )
        chain = changed.network.chain_number
        connections = [
            at for at in self._connections() if chain[at.arriving] != chain[at.departing]
        ]
        uncut = (at for at in railway.announced_orders if not {at.first, at.second} & {*self._cuts})
        orders = [at for at in self._orders(railway.orders) if chain[at.first] != chain[at.second]]
        announced = [at for at in uncut if chain[at.first] != chain[at.second]]
        if not (connections or orders or announced):
            return changed
        return evolve(changed, connections=connections, orders=orders, announced_orders=announced)

    def _trains(self) -> Iterator[Train]:
        railway, left = self._railway, _left_standing(self._railway, self._measures)
        for train in railway.trains:
            stops, end = list(train.stops), len(train.stops) - 1
            for at in (at for at in range(end) if (train.name, at) in self._skipped):
                stops[at] = evolve(stops[at], passes=True, min_dwell=None, max_dwell=None)
            if train.name in left:
                stops[end] = _standing(railway, train, end, stops[end])
            if tuple(stops) != train.stops:
                train = evolve(train, stops=stops, series=None)
            if train.name in self._cuts:
                yield from (portion_train(railway, train, at) for at in self._portions[train.name])
            else:
                yield train

    def _ending(self, train: str, stop: int = -1) -> str | None:
        """The portion of a train that ends at this stop, if there is one."""
        stop %= len(self._railway.network.trains[train].stops)
        return next((at.name for at in self._portions[train] if at.last == stop), None)

    def _starting(self, train: str, stop: int = 0) -> str | None:
        return next((at.name for at in self._portions[train] if at.first == stop), None)

    def _turns(self) -> Iterator[Turn]:
        railway = self._railway
        for turn in railway.turns:
            arriving = list(filter(None, map(self._ending, turn.arriving)))
            departing = list(filter(None, map(self._starting, turn.departing)))
            if arriving and departing:
                yield evolve(turn, arriving=arriving, departing=departing)
        for each in self._measures.handovers:
            gives, takes = (
                self._ending(each.train, each.stop),
                self._starting(each.forms, each.start),
            )
            if gives and takes:
                whole = each.stop == len(railway.network.trains[each.train].stops) - 1
                usual = railway.network.turn_after[each.train].min_time if whole else None
                yield Turn(gives, takes, railway.rules.short_turn_time if usual is None else usual)

    def _connections(self) -> Iterator[Connection]:
        """A connection lapses where one of its trains no longer calls."""
        for link in self._railway.connections:
            feeds, leaves = self._railway.network.connected_stops(link)
            if self._skipped.isdisjoint([(link.arriving, feeds), (link.departing, leaves)]):
                yield from (
                    evolve(link, arriving=one.name, departing=other.name)
                    for one in self._portions[link.arriving]
                    for other in self._portions[link.departing]
                    if one.first < feeds <= one.last and other.first <= leaves < other.last
                )

    def _orders(self, orders: Iterable[Order]) -> Iterator[Order]:
        for order in orders:
            for one in self._portions[order.first]:
                for other in self._portions[order.second]:
                    until, since = order.first_until, order.second_from
                    if until is None or until > one.first:
                        yield Order(
                            one.name,
                            other.name,
                            order.section,
                            first_until=None if until is None else until - one.first,
                            second_from=None if since is None else max(0, since - other.first),
                        )
