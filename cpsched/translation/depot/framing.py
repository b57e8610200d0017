"""Describes some trips and their surroundings to the window model, and reads its choices back."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from cpsched.base.kernels.records import duplicate
from cpsched.domain.depot.clock import DAY
from cpsched.models.depot import itineraries as model
from cpsched.translation.depot.decoding import Route
from cpsched.translation.depot.kernel import stays
from cpsched.translation.depot.kernel.gates import bucket_of
from cpsched.translation.depot.kernel.records import CELL, NONE, PERIOD, Halt, Move, Option
from cpsched.translation.depot.kernel.tracks import listing, set_halt
from cpsched.translation.depot.solution import Solution

Spans = Sequence[tuple[int, int]]


class Framer:
    """Only what happens within a window's spans of time may change."""

    def __init__(self, solution: Solution, slack: int) -> None:
        """`slack` is how far a shunting move may shift."""
        self.slack = slack
        self.solution, self.site = solution, solution.tables.site
        self.terms = self.site.terms
        network = solution.tables.network
        self.entries: dict[tuple[int, int], list[model.Gateway]] = defaultdict(list)
        self.exits: dict[tuple[int, int], list[model.Gateway]] = defaultdict(list)
        self.beyond: dict[int, tuple[int, int] | None] = {}
        """For each gate, the place and the side that it leads to."""
        for gate, other in network.neighbours.items():
            here, rank = network.gate_index[gate], network.rank[gate]
            there, far_rank = (
                (network.gate_index[other], network.rank[other]) if other else (NONE, 0)
            )
            self.beyond[here] = beyond = network.side_of(other) if other else None
            stop = beyond[0] if beyond and beyond[0] < self.terms.stops else None
            self.exits[network.side_of(gate)].append(
                model.Gateway(here, there, rank, far_rank, stop)
            )
            self.entries[network.side_of(gate)].append(
                model.Gateway(there, here, far_rank, rank, stop)
            )

    def itinerary(
        self, route: Route, worth: float | None, spans: Spans, loose: set[int]
    ) -> model.Itinerary:
        """`loose` holds the trips of the window. A convoy with any other keeps its path."""
        trip, legs = route.trip, _legs(route)
        held = {
            way * len(route.halts)
            for way, end in enumerate((trip.train, trip.departure))
            if end != NONE and self._trips_of_convoy(end) - loose
        }
        near = [_overlaps(halt.start, halt.end, spans) for halt in route.halts]
        halts = []
        for index, halt in enumerate(route.halts):
            free = near[index] and halt.from_side != NONE and not held & {index, index + 1}
            others = self._like_stops(route, halt, legs[index], legs[index + 1]) if free else []
            halts.append(self._stay(route, index, [halt.stop, *others]))
        moves = []
        for index, leg in enumerate(legs):
            free = index not in held and any(near[max(0, index - 1) : index + 1])
            moves.append(self._move(route, index, leg, halts, spans, free) if leg else None)
        if worth is not None and len(halts) == 1 and (trip.departure != NONE or legs[0]):
            option = Option(trip.train, trip.departure, trip.size)
            worth -= stays.through_cost(self.terms, self.site.journeys, option)
        return model.Itinerary(trip.size, trip.length, halts, moves, worth)

    def _trips_of_convoy(self, member: int) -> set[int]:
        journey = self.site.journeys[member]
        return set(self.solution.state.trip_of[journey.convoy : journey.end_convoy]) - {NONE}

    def _like_stops(
        self, route: Route, halt: Halt, came: list[Move], goes: list[Move]
    ) -> list[int]:
        """The other stops that can take a halt's place between the same track groups."""
        places, trip = self.site.places, route.trip
        found = self._stops_beside(came[-1].place, 1 - came[-1].side, halt.from_side)
        if goes:
            found &= self._stops_beside(goes[0].place, goes[0].side, halt.to_side)
        units = self.solution.state.units[trip.train : trip.train + trip.size]
        own = places[halt.stop]
        return [
            stop
            for stop in sorted(found - {halt.stop})
            if all(self.site.admits[unit.category][stop] for unit in units)
            and places[stop].is_platform == own.is_platform
            and (
                not stays.is_barred(self.site, stop, halt.from_side)
                if halt.service_start == NONE
                else places[stop].service == own.service
            )
            and self._shortest(halt, stop) <= self._shortest(halt, halt.stop)
        ]

    def _stops_beside(self, group: int, side: int, their_side: int) -> set[int]:
        return {
            way.stop
            for way in self.exits[group, side]
            if way.stop is not None and self.beyond[way.from_gate] == (way.stop, their_side)
        }

    def _shortest(self, halt: Halt, stop: int) -> int:
        return stays.shortest_stay(self.terms, self.site.ports, stop, halt.from_side, halt.to_side)

    def _stay(self, route: Route, index: int, stops: list[int]) -> model.Stay:
        terms, journeys, trip, halt = self.terms, self.site.journeys, route.trip, route.halts[index]
        ends = {0: trip.train} if index == 0 and halt.from_side != NONE else {}
        if index == len(route.halts) - 1 and trip.departure != NONE:
            ends[1] = trip.departure
        stay = _as_stay(halt)._replace(
            stops={
                stop: terms.other_platform
                * sum(
                    stays.unwanted(self.site.prefers, end, trip.size, stop) for end in ends.values()
                )
                for stop in stops
            }
        )
        if len(route.halts) == 1:
            return stay
        shortest = self._shortest(halt, halt.stop)
        if halt.service_start != NONE:
            day = halt.service_start // DAY * DAY
            covers = day + DAY - 1, day + halt.service_time
            return stay._replace(shortest=max(shortest, halt.service_time), covers=covers)
        for way, end in ends.items():
            return stay._replace(
                shortest=max(shortest, stays.coupling_time(terms, journeys[end], trip.size, way)),
                longest=stays.longest_dwell(journeys, end, trip.size),
                ideal_dwells=[journey.ideal_dwell for journey in journeys[end : end + trip.size]],
            )
        passing = self.site.places[halt.stop].is_platform
        return stay._replace(shortest=shortest, longest=terms.platform_stay if passing else None)

    def _move(
        self,
        route: Route,
        index: int,
        leg: list[Move],
        halts: list[model.Stay],
        spans: Spans,
        free: bool,
    ) -> model.Move:
        trip, start, first = route.trip, leg[0].time, leg[0]
        duration = leg[-1].time + self.site.places[leg[-1].place].travel - start
        span, convoy = model.Span(start, start, start), None
        if index in (0, len(halts)):
            convoy = self.site.journeys[trip.departure if index else trip.train].convoy
        elif _overlaps(start, start, spans):
            span = model.Span(
                start,
                max(trip.start, start - self.slack),
                min(trip.end - duration, start + self.slack),
            )
        origins = _ports(halts[index - 1].stops, halts[index - 1].exit) if index else {None}
        targets = [{(move.place, move.side)} for move in leg[1:]]
        last = _ports(halts[index].stops, halts[index].entry) if index < len(halts) else {None}
        entries = self.entries[first.place, first.side]
        ways = [[way for way in entries if self.beyond[way.to_gate] in origins]]
        ways[0].sort(key=lambda way: way.to_gate != first.entry_gate)
        for move, wanted in zip(leg, [*targets, last], strict=True):
            exits = self.exits[move.place, 1 - move.side]
            onward = [way for way in exits if self.beyond[way.from_gate] in wanted]
            ways.append(sorted(onward, key=lambda way: way.from_gate != move.exit_gate))
        crossings = [model.Crossing(move.place, move.side, move.time - start) for move in leg]
        return model.Move(
            span, duration, crossings, ways if free else [w[:1] for w in ways], convoy
        )

    def window(self, itineraries: list[model.Itinerary]) -> model.Window:
        """The itineraries among the rest of the solution, from which their trips are lifted."""
        places, state = self.site.places, self.solution.state
        times: dict[int, list[tuple[int, int]]] = defaultdict(list)
        buckets: set[int] = set()
        for block in itineraries:
            for stay, (came, goes) in zip(block.stays, pairwise(block.moves), strict=True):
                start = came.start.earliest + came.duration if came else stay.start
                for stop in stay.stops:
                    times[stop].append((start, goes.start.latest if goes else stay.end))
            for move in filter(None, block.moves):
                for group, _, offset in move.crossings:
                    reach = places[group].travel + places[group].headway
                    first = bucket_of(places[group], move.start.earliest + offset - reach)
                    last = bucket_of(places[group], move.start.latest + offset + reach)
                    buckets.update(range(first, last + 1))
        tracks = frozenset(stop for stop in times if places[stop].is_track)
        heads = {
            listing(self.site, stop, period)
            for stop in tracks
            for start, end in times[stop]
            for period in range(start // PERIOD, min(end, self.terms.end) // PERIOD + 1)
        }
        listed = state.listed
        standing = {halt for head in heads for halt in listed[head + 1 : head + 1 + listed[head]]}
        return model.Window(
            itineraries=itineraries,
            traffic=[one for bucket in sorted(buckets) for one in self._traffic(bucket)],
            standing=[_as_stay(state.halts[index]) for index in sorted(standing)],
            room={stop: list(self._room(stop, times[stop])) for stop in times},
            tracks=tracks,
            headways={n: (at.headway, at.headway + at.travel) for n, at in enumerate(places)},
            dwell_cost=self.terms.dwell,
        )

    def _traffic(self, bucket: int) -> Iterator[model.Traffic]:
        index = self.solution.state.buckets[bucket]
        while index != NONE:
            move = self.solution.state.moves[index]
            yield model.Traffic(move.place, move.time, move.side, move.rank_a, move.rank_b)
            index = move.following

    def _room(self, stop: int, spans: Spans) -> Iterator[model.Room]:
        room, reached = np.frombuffer(self.solution.state.room[stop], np.int32).reshape(-1, 2).T, 0  # type: ignore[call-overload]
        for start, end in sorted(spans):
            first, reached = max(start // CELL, reached), max(end // CELL + 1, reached)
            changes = np.flatnonzero(np.diff(room[:, first:reached]).any(axis=0)) + first + 1
            for cell, following in pairwise([first, *changes.tolist(), reached]):
                if cell < following:
                    yield model.Room(cell * CELL, following * CELL, *room[:, cell].tolist())

    def route(self, old: Route, choice: model.Choice) -> Route:
        """A trip with the stops, times and gates that the model chose."""
        trip, moves = old.trip, []
        chosen, shifts = zip(choice.starts, choice.gateways, strict=True), []
        for leg in _legs(old):
            start, gateways = next(chosen) if leg else (0, [])
            shifts.append(start - leg[0].time if leg else 0)
            for move, (entry, leaving) in zip(leg, pairwise(gateways), strict=True):
                rank_a, rank_b = (entry.to_rank, leaving.from_rank)[:: 1 - 2 * move.side]
                gates = entry.to_gate, leaving.from_gate
                moves.append(
                    Move(move.place, move.time + shifts[-1], move.side, rank_a, rank_b, *gates)
                )
        halts = [duplicate(halt) for halt in old.halts]
        for halt, stop, (came, goes) in zip(halts, choice.stops, pairwise(shifts), strict=True):
            set_halt(halt, stop, halt.start + came, halt.from_side, halt.end + goes, halt.to_side)
        stays.join_convoy(halts[0], self.site.journeys, trip.train, 0)
        if trip.departure != NONE:
            stays.join_convoy(halts[-1], self.site.journeys, trip.departure, 1)
        return Route(trip, halts, moves)


def _legs(route: Route) -> list[list[Move]]:
    """The crossings before each stay, and after the last."""
    cuts = [0, *(halt.next_move for halt in route.halts), len(route.moves)]
    return [route.moves[first:end] for first, end in pairwise(cuts)]


def _overlaps(start: int, end: int, spans: Spans) -> bool:
    return any(start <= last and first <= end for first, last in spans)


def _ports(stops: Iterable[int], position: model.Position) -> set[tuple[int, int | None]]:
    return {(stop, position.side) for stop in stops}


def _as_stay(halt: Halt) -> model.Stay:
    def position(side: int, convoy: int, key: int) -> model.Position:
        return model.Position(
            None if side == NONE else side, None if convoy == NONE else convoy, key
        )

    entry = position(halt.from_side, halt.came_with, halt.entry_key)
    leaving = position(halt.to_side, halt.goes_with, halt.exit_key)
    return model.Stay({halt.stop: 0.0}, halt.start, halt.end, entry, leaving)
