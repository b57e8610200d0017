"""The constraints between trains that share a resource (Ramond and Marcos 2014, §4.3)."""

from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from ortools.sat.python.cp_model import IntVar

from cpsched.domain.depot import Resource, ResourceKind
from cpsched.models.depot.convoys import Convoys, Pair
from cpsched.models.depot.variables import Literal, Move, Stay, Variables


class _GroupUse(NamedTuple):
    """A move's optional use of one track group: when, which way, and its gates on each side."""

    move: Move | None
    present: Literal
    time: Any
    from_b: Literal
    gate_a: Any
    gate_b: Any


class Resources:
    """Adds its constraints when it is made."""

    def __init__(self, variables: Variables, convoys: Convoys) -> None:
        self.variables, self.model, self.depot = variables, variables.model, variables.depot
        self.convoys = convoys
        self.keys = {stay: self._keys(stay) for stay in variables.stays}
        self.meetings: dict[Pair, IntVar] = {}
        """Whether two stays are on one track at one time."""
        for resource in self.depot.resources.values():
            if resource.kind is ResourceKind.TRACK_GROUP:
                self.headways(resource)
            else:
                self.capacity(resource)
        for pair in convoys.pairs.values():
            if pair.one.at.keys() & pair.other.at.keys():
                self.order(pair)

    def capacity(self, stop: Resource) -> None:
        """The trains at a stop fit its length (§4.3.6) and its places (§4.3.2, §4.3.12).

        Imposed consumptions close a track (§4.3.5), or take some of a yard's places.
        """
        model = self.model
        stays = [stay for stay in self.variables.stays if stop.name in stay.at]
        intervals = [
            model.new_optional_interval_var(
                stay.start, stay.length, stay.end, stay.at[stop.name], ""
            )
            for stay in stays
        ]
        if stop.length is not None:
            lengths = [self._length(stay) for stay in stays]
            model.add_cumulative(intervals, lengths, stop.length)
        places = len(self.variables.trains) if stop.capacity is None else stop.capacity
        demands = [1] * len(stays)
        for start, end, taken in self._closed(stop, places):
            intervals.append(model.new_fixed_size_interval_var(start, end - start, ""))
            demands.append(taken)
        model.add_cumulative(intervals, demands, places)

    def _length(self, stay: Stay) -> IntVar:
        lengths = [self.depot.categories[name].length for name in stay.train.categories]
        length = self.model.number(min(lengths), max(lengths))
        self.model.add(length == self.variables.by_category(stay.train, "length"))
        return length

    def _closed(self, stop: Resource, places: int) -> Iterator[tuple[int, int, int]]:
        closures = [closure for closure in self.depot.closures if closure.resource == stop.name]
        for start, end in pairwise(
            sorted({time for one in closures for time in (one.start, one.end)})
        ):
            covering = [one for one in closures if one.start <= start < one.end]
            if taken := sum(places if one.places is None else one.places for one in covering):
                yield start, end, min(places, taken)

    def _keys(self, stay: Stay) -> tuple[IntVar, IntVar]:
        """The order along the track that a stay's entry gives, and the one that its exit needs.

        Both grow towards side B. Initial trains, and trains that never leave, are in the middle.
        """
        model, middle = self.model, len(self.variables.trains)
        big = self.variables.horizon + middle + 1
        entry, leaving = model.number(-big, big), model.number(-big, big)
        if stay.index or stay.train.arrival:
            model.when([stay.from_b], entry == stay.start + middle)
            model.when([~stay.from_b], entry == -stay.start - middle)
        else:
            model.add(entry == self.variables.trains.index(stay.train))
        model.when([stay.final], leaving == 0)
        model.when([~stay.final, stay.to_b], leaving == big - stay.end)
        model.when([~stay.final, ~stay.to_b], leaving == stay.end - big)
        return entry, leaving

    def order(self, pair: Pair) -> None:
        """Trains that are on a track together leave in an order that their entries allow.

        That is Table 1 (§4.3.8): last in, first out at a dead end, and a double-ended queue
        otherwise. Around a junction (Table 2) or a disjunction (Table 3), it holds in yards too.
        """
        model, one, other = self.model, pair.one, pair.other
        meet, first, second = model.flag(), model.flag(), model.flag()
        self.meetings[pair] = meet
        model.when([first], one.end < other.start)
        model.when([second], other.end < one.start)
        for name in sorted(one.at.keys() & other.at.keys()):
            if self.depot.resources[name].is_track:
                model.then([one.at[name], other.at[name]], meet, first, second)
        (entry, leaving), (other_entry, other_leaving) = self.keys[one], self.keys[other]
        initial = not (one.index or other.index or one.train.arrival or other.train.arrival)
        if not initial:
            model.when([meet, ~pair.come], one.start != other.start)
        for related in (meet,) if initial else (meet, pair.go):
            apart = [related, ~pair.come, *pair.real]
            model.when([*apart, pair.nearer_a], entry <= other_entry)
            model.when([*apart, ~pair.nearer_a], entry >= other_entry)
        for related in (meet, pair.come):
            for stay in (one, other):
                apart = [related, ~pair.go, ~stay.final, *pair.real]
                model.when([*apart, pair.nearer_a], leaving < other_leaving)
                model.when([*apart, ~pair.nearer_a], leaving > other_leaving)

    def headways(self, group: Resource) -> None:
        """Moves whose paths touch or cross keep the headway, and opposed ones the travel time
        as well (§4.3.11). Coupled trains make one move."""
        model, opposed = self.model, group.headway + group.travel_time
        for one, other in combinations(self._passages(group), 2):
            if other.move is None:
                continue
            north, south, before, after = (model.flag() for _ in range(4))
            model.when([north], one.gate_a < other.gate_a, one.gate_b < other.gate_b)
            model.when([south], one.gate_a > other.gate_a, one.gate_b > other.gate_b)
            for literal, gap in ((before, other.time - one.time), (after, one.time - other.time)):
                model.when([literal], gap >= group.headway)
                model.when([literal, one.from_b, ~other.from_b], gap >= opposed)
                model.when([literal, ~one.from_b, other.from_b], gap >= opposed)
            coupled = self.convoys.coupled.get((one.move, other.move)) if one.move else None
            ways = [north, south, before, after] + ([] if coupled is None else [coupled])
            model.then([one.present, other.present], *ways)

    def _passages(self, group: Resource) -> Iterator[_GroupUse]:
        model, reach = self.model, self.variables.longest_path + group.headway + group.travel_time
        for imposed in self.depot.imposed_moves:
            if (
                imposed.origin.resource == group.name
                and -reach < imposed.time < self.depot.end + reach
            ):
                gate_a, gate_b = sorted((imposed.origin, imposed.destination))
                present, from_b = (
                    model.new_constant(1),
                    model.new_constant(imposed.origin == gate_b),
                )
                yield _GroupUse(None, present, imposed.time, from_b, gate_a.number, gate_b.number)
        for move in (move for train in self.variables.trains for move in train.moves):
            uses = [
                (chosen, crossing, sorted((crossing.entry, crossing.exit)))
                for path, chosen in move.paths.items()
                for crossing in path.crossings
                if crossing.entry.resource == group.name
            ]
            if uses:
                yield _GroupUse(
                    move,
                    model.one_of(chosen for chosen, _, _ in uses),
                    move.start + self._chosen([(use[0], use[1].offset) for use in uses]),
                    model.one_of(chosen for chosen, at, _ in uses if at.entry.side == "B"),
                    self._chosen([(chosen, gates[0].number) for chosen, _, gates in uses]),
                    self._chosen([(chosen, gates[1].number) for chosen, _, gates in uses]),
                )

    def _chosen(self, options: list[tuple[IntVar, int]]) -> IntVar:
        """The value of whichever option holds."""
        values = [value for _, value in options]
        result = self.model.number(min(values), max(values))
        for chosen, value in options:
            self.model.when([chosen], result == value)
        return result
