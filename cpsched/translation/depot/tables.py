"""Fills the search's tables from a problem."""

from collections.abc import Iterable, Mapping

import numpy as np

from cpsched.domain.depot import Arrival, Departure, Depot, InitialTrain
from cpsched.translation.depot.kernel import records
from cpsched.translation.depot.kernel.gates import LEAD, add_move
from cpsched.translation.depot.kernel.records import (
    CELL,
    MAX_CHANGES,
    MAX_MOVES,
    MAX_STAYS,
    NONE,
    PERIOD,
    Grid,
    Journey,
    Pad,
    Site,
    State,
)
from cpsched.translation.depot.network import SIDES, Network

UNLIMITED = 2**30
STAYS_PER_PERIOD = 48
OPTIONS_TRIED = 3


class Tables:
    """The `Site` of a problem, with the names behind its numbers."""

    def __init__(self, depot: Depot, wishes: Mapping[str, str]) -> None:
        """`wishes` gives, for some departures, the train that the first solution should try."""
        self.depot = depot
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
            terms=[self._terms()],
            places=network.places,
            ports=network.ports,
            outlets=network.outlets,
            fans=network.fans,
            nodes=network.nodes,
            links=network.links,
            journeys=journeys,
            series=self._series(),
            timeline=np.array(timeline, np.int64),
            admits=np.array(
                [[name in at.categories for at in network.resources] for name in self.categories],
                np.uint8,
            ).reshape(len(self.categories), len(network.resources)),
            accepts=accepts,
            prefers=prefers,
        )

    def empty_state(self) -> State:
        """The solution that covers nothing, among the imposed consumptions."""
        depot, network, count = self.depot, self.network, len(self.trains) + MAX_CHANGES + 1
        cost = depot.costs.uncovered * len(self.sources)
        cost += depot.costs.broken_reuse * len(depot.reuses)
        state = State(
            ledger=[records.Ledger(cost=float(cost), spare_trips=count)],
            units=[
                records.Unit(journey.category, journey.distance, journey.hours)
                for journey in self.site.journeys[: len(self.trains)]
            ],
            trips=[records.Trip() for _ in range(count)],
            halts=[records.Halt() for _ in range(count * MAX_STAYS)],
            moves=[records.Move() for _ in range(count * MAX_MOVES)],
            trip_of=np.full(len(self.sources), NONE, np.int64),
            spare=np.arange(count, dtype=np.int64)[::-1].copy(),
            buckets=np.full(network.bucket_count, NONE, np.int32),
            room=self._room(),
            listed=np.zeros(
                (len(network.stops), depot.end // PERIOD + 1, STAYS_PER_PERIOD), np.int32
            ),
            quota=np.full(depot.days, depot.rules.maintenance_per_day, np.int64),
        )
        for imposed in depot.imposed_moves:
            if -LEAD <= imposed.time <= depot.end + LEAD:
                place, side = network.side_of(imposed.origin)
                ranks = {
                    gate.side: network.rank[gate] for gate in (imposed.origin, imposed.destination)
                }
                state.moves.append(
                    records.Move(place, imposed.time, side, *map(ranks.__getitem__, SIDES))
                )
                add_move(network.places[place], state.moves, state.buckets, len(state.moves) - 1)
        return state

    def new_pad(self) -> Pad:
        """Scratch space for one worker."""
        stops = len(self.network.stops)
        return Pad(
            tally=[records.Tally()],
            labels=[records.Label() for _ in range(64 + 12 * stops)],
            probes=[records.Probe() for _ in range(64 + 4 * stops)],
            options=[records.Option() for _ in range(1 + OPTIONS_TRIED)],
            trial=[records.Halt()],
            crossing=np.zeros((2, 128), np.int64),
            reach=np.zeros(len(self.network.nodes), np.int64),
            chain=np.zeros((2, MAX_MOVES), np.int64),
            sources=np.zeros((2, 2 * stops), np.int64),
            admitted=np.zeros(len(self.network.places), np.uint8),
            platform_side=np.zeros((2, stops), np.int64),
            last_label=np.zeros((2, stops), np.int64),
            label_count=np.zeros((2, stops, 8), np.uint8),
            taste=np.zeros(stops),
            changes=np.zeros(MAX_CHANGES, np.int64),
            pending=np.zeros(4 * MAX_CHANGES, np.int64),
            touched=np.zeros(32 * MAX_CHANGES, np.int64),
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

    def _choices(self) -> tuple[Grid, Grid]:
        accepts = np.zeros((len(self.sources), len(self.categories)), np.uint8)
        prefers = np.zeros((len(self.sources), len(self.network.stops)), np.uint8)
        for index, source in enumerate(self.sources):
            if isinstance(source, InitialTrain):
                prefers[index] = 1
            else:
                prefers[index, [self.network.index[at] for at in source.preferred_platforms]] = 1
            if isinstance(source, Departure):
                accepts[index, [self.categories[name] for name in source.categories]] = 1
        return accepts, prefers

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
            trains=len(self.trains),
            end=self.depot.end,
            margin=max((node.offset for node in network.nodes), default=0) + window + CELL,
            can_turn=int(network.can_turn()),
            shortest_loop=network.shortest_loop(),
            junction_time=rules.junction_time,
            disjunction_time=rules.disjunction_time,
            assembled_time=rules.min_assembled_time,
            min_stay=max(1, rules.min_stay),
            platform_stay=rules.max_platform_stay,
            uncovered=float(costs.uncovered),
            junction=float(costs.junction),
            disjunction=float(costs.disjunction),
            unused_distance=float(costs.unused_distance),
            unused_time=float(costs.unused_time),
            other_platform=float(costs.other_platform),
            dwell=float(costs.dwell),
            broken_reuse=float(costs.broken_reuse),
        )

    def _room(self) -> Grid:
        room = np.empty((len(self.network.stops), 2, self.depot.end // CELL + 1), np.int64)
        for index, stop in enumerate(self.network.stops):
            room[index, 0] = UNLIMITED if stop.length is None else stop.length
            room[index, 1] = UNLIMITED if stop.capacity is None else stop.capacity
        for closure in self.depot.closures:
            if closure.end > max(0, closure.start):
                cells = slice(max(0, closure.start) // CELL, (closure.end - 1) // CELL + 1)
                places = UNLIMITED if closure.places is None else closure.places
                room[self.network.index[closure.resource], 1, cells] -= places
        return room.clip(0, UNLIMITED).astype(np.int32)


def _convoys(
    journeys: Mapping[str, Arrival] | Mapping[str, Departure], joints: Iterable[tuple[str, ...]]
) -> list[list[InitialTrain | Arrival | Departure]]:
    convoys = [members for members in joints if members]
    joined = {name for members in convoys for name in members}
    convoys += [(name,) for name in journeys if name not in joined]
    convoys.sort(key=lambda members: journeys[members[0]].time)
    return [[journeys[name] for name in members] for members in convoys]
