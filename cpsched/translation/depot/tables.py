"""Fills the search's tables from a problem."""

from collections.abc import Iterable, Mapping

import numpy as np

from cpsched.base.errors import InputError
from cpsched.base.kernels.arrays import Float, Int
from cpsched.base.kernels.records import Int32, Rows, rows_of, zeroed
from cpsched.domain.depot import Arrival, Departure, Depot, InitialTrain
from cpsched.translation.depot.kernel import records
from cpsched.translation.depot.kernel.gates import LEAD, add_move
from cpsched.translation.depot.kernel.parameters import SearchParameters
from cpsched.translation.depot.kernel.records import (
    CELL,
    MAX_CHANGES,
    MAX_CROSSING,
    MAX_MOVES,
    MAX_PENDING,
    MAX_STAYS,
    MAX_TOUCHED,
    NONE,
    OPTION_ROWS,
    PERIOD,
    STAYS_PER_PERIOD,
    Journey,
    Pad,
    Site,
    State,
)
from cpsched.translation.depot.network import SIDES, Network

UNLIMITED = 2**30
MAX_STOP_DAYS = 100_000
"""Days times stops and track groups. Each takes about 16 kB for every worker."""

MAX_DAYS = 10_000
"""The kernel's keys of order hold times below 2³⁰ seconds."""


class Tables:
    """The `Site` of a problem, with the names behind its numbers."""

    def __init__(self, depot: Depot, wishes: Mapping[str, str]) -> None:
        """`wishes` gives, for some departures, the train that the first solution should try."""
        self.depot = depot
        longest = min(MAX_DAYS, MAX_STOP_DAYS // max(1, len(depot.resources)))
        if depot.days > longest:
            cause = f"the search takes at most {longest:,} days on this site, not {depot.days:,}"
            raise InputError(cause, place="days")
        self.network = network = Network(depot)
        self.categories = {name: index for index, name in enumerate(depot.categories)}
        convoys: list[list[InitialTrain | Arrival | Departure]] = [
            [train] for train in depot.initial_trains.values()
        ]
        convoys += _convoys(depot.arrivals, depot.joint_arrivals.values())
        convoys += _convoys(depot.departures, depot.joint_departures.values())
        self.sources = [member for convoy in convoys for member in convoy]
        self.trains = [
            source.train if isinstance(source, Arrival) else source.name
            for source in self.sources
            if not isinstance(source, Departure)
        ]
        journeys: list[Journey] = []
        for convoy in convoys:
            span = len(journeys), len(journeys) + len(convoy)
            journeys += [self._journey(member, *span) for member in convoy]
        self._tie(journeys, wishes)
        timeline = sorted(range(len(journeys)), key=lambda index: journeys[index].time)
        for rank, index in enumerate(timeline):
            journeys[index].rank = rank
        accepts, prefers = self._choices()
        self.site = Site(
            terms=self._terms(),
            parameters=SearchParameters(),
            places=rows_of(records.Place, network.places),
            ports=rows_of(records.Port, network.ports),
            outlets=rows_of(records.Outlet, network.outlets),
            fans=rows_of(records.Fan, network.fans),
            nodes=rows_of(records.Node, network.nodes),
            links=rows_of(records.Link, network.links),
            journeys=rows_of(Journey, journeys),
            series=rows_of(records.Series, self._series()),
            timeline=rows_of(Int, timeline),
            admits=[
                rows_of(Int32, (name in at.categories for at in network.resources))
                for name in self.categories
            ],
            accepts=accepts,
            prefers=prefers,
        )

    def empty_state(self) -> State:
        """The solution that covers nothing, among the imposed consumptions."""
        depot, network, terms = self.depot, self.network, self.site.terms
        cost = depot.costs.uncovered * len(self.sources)
        cost += depot.costs.broken_reuse * len(depot.reuses)
        units = (
            records.Unit(journey.category, journey.distance, journey.hours)
            for journey in self.site.journeys[: terms.trains]
        )
        state = State(
            ledger=records.Ledger(cost=float(cost), spare_trips=terms.trips),
            units=rows_of(records.Unit, units),
            trips=zeroed(records.Trip, terms.trips),
            halts=zeroed(records.Halt, terms.trips * MAX_STAYS),
            moves=zeroed(records.Move, terms.trips * MAX_MOVES + len(depot.imposed_moves)),
            trip_of=rows_of(Int, [NONE] * terms.journeys),
            spare=rows_of(Int, reversed(range(terms.trips))),
            buckets=rows_of(Int32, [NONE] * network.bucket_count),
            room=self._room(),
            listed=zeroed(Int32, terms.stops * terms.periods * STAYS_PER_PERIOD),
            quota=rows_of(Int, [depot.rules.maintenance_per_day] * depot.days),
        )
        for index, imposed in enumerate(depot.imposed_moves, terms.trips * MAX_MOVES):
            if -LEAD <= imposed.time <= depot.end + LEAD:
                place, side = network.side_of(imposed.origin)
                ranks = {
                    gate.side: network.rank[gate] for gate in (imposed.origin, imposed.destination)
                }
                state.moves[index] = records.Move(
                    place, imposed.time, side, *map(ranks.__getitem__, SIDES)
                )
                add_move(network.places[place], state.moves, state.buckets, index)
        return state

    def new_pad(self) -> Pad:
        """Scratch space for one worker."""
        stops = len(self.network.stops)
        tally = records.Tally(most_labels=64 + 12 * stops, most_probes=64 + 4 * stops)
        return Pad(
            tally=tally,
            labels=zeroed(records.Label, tally.most_labels),
            probes=zeroed(records.Probe, tally.most_probes),
            options=zeroed(records.Option, OPTION_ROWS),
            trial=records.Halt(),
            crossing=[zeroed(Int, MAX_CROSSING) for _ in SIDES],
            reach=zeroed(Int, len(self.network.nodes)),
            path_nodes=zeroed(Int, MAX_MOVES),
            path_gates=zeroed(Int, MAX_MOVES),
            source_fans=zeroed(Int, 2 * stops),
            source_gates=zeroed(Int, 2 * stops),
            admitted=zeroed(Int, len(self.network.places)),
            platform_side=[zeroed(Int, stops) for _ in range(2)],
            last_label=[zeroed(Int, stops) for _ in range(2)],
            label_count=[zeroed(Int32, 8 * stops) for _ in range(2)],
            taste=zeroed(Float, stops),
            changes=zeroed(Int, MAX_CHANGES),
            pending=zeroed(Int, MAX_PENDING),
            touched=zeroed(Int, MAX_TOUCHED),
        )

    def _journey(self, source: InitialTrain | Arrival | Departure, first: int, end: int) -> Journey:
        journey = Journey(convoy=first, end_convoy=end)
        if isinstance(source, Departure):
            journey.distance, journey.hours = source.required_distance, source.required_time
        else:
            journey.distance, journey.hours = source.remaining_distance, source.remaining_time
            journey.category = self.categories[source.category]
        if isinstance(source, InitialTrain):
            journey.home = self.network.index[source.resource]
            return journey
        journey.time = source.time
        journey.ideal_dwell, journey.max_dwell = source.ideal_dwell, source.max_dwell
        inwards = source.sequence[:: -1 if isinstance(source, Departure) else 1]
        journey.fan = self.network.sequence_fan(inwards)
        journey.approach = sum(self.depot.resources[name].travel_time for name in inwards)
        return journey

    def _tie(self, journeys: list[Journey], wishes: Mapping[str, str]) -> None:
        count = len(self.trains)
        departures = {source.name: count + n for n, source in enumerate(self.sources[count:])}
        wished = {train: departures[departure] for departure, train in wishes.items()}
        for index, source in enumerate(self.sources[:count]):
            journeys[index].wish = wished.get(self.trains[index], NONE)
            if isinstance(source, Arrival):
                journeys[index].reuse = departures.get(self.depot.reuses.get(source.name, ""), NONE)
                if source.linked_departure:
                    journeys[index].linked = departures[source.linked_departure]
                    journeys[journeys[index].linked].linked = index

    def _choices(self) -> tuple[list[Rows[Int32]], list[Rows[Int32]]]:
        accepts = [zeroed(Int32, len(self.sources)) for _ in self.categories]
        prefers = {stop.name: zeroed(Int32, len(self.sources)) for stop in self.network.stops}
        for index, source in enumerate(self.sources):
            for name in prefers if isinstance(source, InitialTrain) else source.preferred_platforms:
                prefers[name][index] = 1
            for name in source.categories if isinstance(source, Departure) else ():
                accepts[self.categories[name]][index] = 1
        return accepts, list(prefers.values())

    def _series(self) -> list[records.Series]:
        groups = [category.group for category in self.depot.categories.values()]
        return [
            records.Series(
                category.length,
                groups.index(category.group),
                category.max_distance,
                category.max_time,
                category.distance_maintenance_time,
                category.time_maintenance_time,
            )
            for category in self.depot.categories.values()
        ]

    def _terms(self) -> records.Terms:
        rules, costs, network = self.depot.rules, self.depot.costs, self.network
        window = max((place.travel + place.headway for place in network.places), default=0)
        return records.Terms(
            stops=len(network.stops),
            places=len(network.places),
            trains=len(self.trains),
            journeys=len(self.sources),
            trips=len(self.trains) + MAX_CHANGES + 1,
            periods=self.depot.end // PERIOD + 1,
            end=self.depot.end,
            margin=max((node.offset for node in network.nodes), default=0) + window + CELL,
            can_turn=int(network.can_turn()),
            shortest_loop=network.shortest_loop(),
            junction_time=rules.junction_time,
            disjunction_time=rules.disjunction_time,
            assembled_time=rules.min_assembled_time,
            min_stay=max(1, rules.min_stay),
            platform_stay=rules.max_platform_stay,
            workshop_parking=rules.workshop_parking,
            uncovered=float(costs.uncovered),
            junction=float(costs.junction),
            disjunction=float(costs.disjunction),
            unused_distance=float(costs.unused_distance),
            unused_time=float(costs.unused_time),
            other_platform=float(costs.other_platform),
            dwell=float(costs.dwell),
            broken_reuse=float(costs.broken_reuse),
        )

    def _room(self) -> list[Rows[records.Room]]:
        rooms = {}
        for stop in self.network.stops:
            rooms[stop.name] = zeroed(records.Room, self.depot.end // CELL + 1)
            room = np.asarray(rooms[stop.name])
            room["metres"] = UNLIMITED if stop.length is None else stop.length
            room["places"] = UNLIMITED if stop.capacity is None else stop.capacity
        for closure in self.depot.closures:
            if closure.end > max(0, closure.start):
                cells = slice(max(0, closure.start) // CELL, (closure.end - 1) // CELL + 1)
                free = np.asarray(rooms[closure.resource])["places"][cells]
                free -= np.minimum(free, UNLIMITED if closure.places is None else closure.places)
        return list(rooms.values())


def _convoys(
    journeys: Mapping[str, Arrival] | Mapping[str, Departure], joints: Iterable[tuple[str, ...]]
) -> list[list[InitialTrain | Arrival | Departure]]:
    convoys = [members for members in joints if members]
    joined = {name for members in convoys for name in members}
    convoys += [(name,) for name in journeys if name not in joined]
    convoys.sort(key=lambda members: journeys[members[0]].time)
    return [[journeys[name] for name in members] for members in convoys]
