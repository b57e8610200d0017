"""What the station throat and the platforms force on any plan (§4.3.1, §4.3.5, §4.3.6, §4.3.11).

Arrivals and departures cross their track groups at fixed times. Even with no shunting in the way,
some cannot all be there, or cannot all have a preferred platform. Those that meet form a *rush*,
which CP-SAT solves by itself. Rushes share no journey, so their least costs add up.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from cpsched.domain.depot import Arrival, Closure, Departure, Depot, Gate, Resource, ResourceKind
from cpsched.models.cpsat.solver import run_solver
from cpsched.models.depot.variables import Model

Booked = Arrival | Departure


class Booking(NamedTuple):
    """A convoy's fixed crossing of a track group, or an imposed move.

    `step` counts the convoy's track groups from the boundary, and `convoy` is None if imposed.
    """

    time: int
    from_side: str
    convoy: int | None
    step: int = 0
    gates: tuple[int, ...] = ()
    """Of an imposed move, on sides A and B."""


Encounter = tuple[Booking, Booking]
"""Two that are too close in time for their paths to touch."""


class Rush(NamedTuple):
    """Convoys that follow each other closely, by their numbers in order of time."""

    convoys: range
    encounters: list[Encounter]


Thresholds = list[list[tuple[Gate | None, Gate]]]
"""Before each track group of a sequence, and before the platform: the gates that face each other,
the outer one first."""


class Throat:
    """The fixed moves of a depot. A sequence that could be run in two directions is left out."""

    def __init__(self, depot: Depot) -> None:
        self.depot = depot
        self.closures: dict[str, list[Closure]] = defaultdict(list)
        for closure in depot.closures:
            self.closures[closure.resource].append(closure)
        convoys = [
            *_convoys(depot.arrivals, depot.joint_arrivals),
            *_convoys(depot.departures, depot.joint_departures),
        ]
        sequences = {_inwards(convoy[0]) for convoy in convoys}
        self.thresholds = {groups: self._thresholds(groups) for groups in sequences}
        clear = {
            groups
            for groups, steps in self.thresholds.items()
            if all(len({inner.side for _, inner in step}) <= 1 for step in steps[:-1])
        }
        self.convoys = sorted(
            (convoy for convoy in convoys if _inwards(convoy[0]) in clear),
            key=lambda convoy: convoy[0].time,
        )

    def rushes(self, most_convoys: int) -> list[Rush]:
        """A rush that is too long is cut where that loses the fewest encounters."""
        by_last: dict[int, list[tuple[int, Encounter]]] = defaultdict(list)
        changes = [0] * (len(self.convoys) + 1)
        for encounter in self._encounters(most_convoys):
            numbers = [one.convoy for one in encounter if one.convoy is not None]
            by_last[max(numbers)].append((min(numbers), encounter))
            changes[min(numbers) + 1] += 1
            changes[max(numbers) + 1] -= 1
        lost, rushes, first = list(accumulate(changes)), [], 0
        while first < len(self.convoys):
            ends = range(first + 1, min(first + most_convoys, len(self.convoys)) + 1)
            end = min(ends, key=lambda end: (lost[end], -end if lost[end] else end))
            inside = [one for last in range(first, end) for at, one in by_last[last] if at >= first]
            rushes.append(Rush(range(first, end), inside))
            first = end
        return rushes

    def journeys(self, rush: Rush) -> list[Booked]:
        """The arrivals and departures of a rush."""
        return [journey for number in rush.convoys for journey in self.convoys[number]]

    def least_cost(
        self, rush: Rush, work: float, is_over: Callable[[], bool]
    ) -> tuple[float, float]:
        """A bound on what a rush pays for being uncovered or off its platforms, and the work done.

        A journey that prefers no platform pays wherever it is, which is not counted here.
        """
        model, costs = Model(), self.depot.costs
        scale = 10 ** min(6, 10 - math.ceil(math.log10(1 + costs.uncovered + costs.other_platform)))
        uncovered, unwanted = (
            math.floor(cost * scale + 1e-4) for cost in (costs.uncovered, costs.other_platform)
        )
        runs, gates, total = {}, {}, []
        for number in rush.convoys:
            runs[number] = model.flag()
            gates[number], platforms = self._path(model, self.convoys[number][0], runs[number])
            for covered, elsewhere in self._members(model, self.convoys[number], platforms):
                total += [uncovered * (1 - covered), unwanted * elsewhere]
        for encounter in rush.encounters:
            there = [runs[one.convoy] for one in encounter if one.convoy is not None]
            ones, others = (
                one.gates if one.convoy is None else gates[one.convoy][one.step]
                for one in encounter
            )
            below = model.flag()
            for one, other in zip(ones, others, strict=True):
                model.when([*there, below], one < other)
                model.when([*there, ~below], one > other)
        model.minimize(sum(total))
        parameters = {
            "num_workers": 1,
            "max_deterministic_time": work,
            "optimize_with_core": True,
            "linearization_level": 0,
            "cp_model_presolve": False,
            "cp_model_probing_level": 0,
            "symmetry_level": 0,
        }
        answer = run_solver(model, parameters, is_over, None)
        return max(0.0, answer.bound / scale), answer.deterministic_time

    def _thresholds(self, groups: tuple[str, ...]) -> Thresholds:
        depot = self.depot
        steps: Thresholds = [
            [
                (None, gate)
                for gate, to in depot.gates.items()
                if gate.resource == groups[0] and not to
            ]
        ]
        kinds = {name: at.kind for name, at in depot.resources.items()}
        platforms = {name for name in kinds if kinds[name] is ResourceKind.PLATFORM}
        for following in (*({name} for name in groups[1:]), platforms):
            entered = {inner[:2] for _, inner in steps[-1]}
            steps.append(
                [
                    (gate, to)
                    for gate, to in depot.gates.items()
                    if to and to.resource in following and _opposite(gate) in entered
                ]
            )
        for index in reversed(range(len(groups))):
            entered = {_opposite(outer) for outer, _ in steps[index + 1] if outer}
            steps[index] = [pair for pair in steps[index] if pair[1][:2] in entered]
        return steps

    def _encounters(self, most: int) -> Iterator[Encounter]:
        """Each move with at most so many that follow it. Leaving others out only relaxes."""
        bookings: dict[str, list[Booking]] = defaultdict(list)
        for move in self.depot.imposed_moves:
            numbers = tuple(gate.number for gate in sorted((move.origin, move.destination)))
            imposed = Booking(move.time, move.origin.side, None, gates=numbers)
            bookings[move.origin.resource].append(imposed)
        for number, (journey, *_) in enumerate(self.convoys):
            groups, between = _inwards(journey), 0
            steps = self.thresholds[groups]
            for step in reversed(range(len(groups) if steps[0] else 0)):
                travel, outer = self.depot.resources[groups[step]].travel_time, steps[step][0][1]
                if isinstance(journey, Arrival):
                    time, side = journey.time - between - travel, outer.side
                else:
                    time, side = journey.time + between, _opposite(outer)[1]
                bookings[groups[step]].append(Booking(time, side, number, step))
                between += travel
        for name, moves in bookings.items():
            group = self.depot.resources[name]
            moves.sort(key=lambda move: move.time)
            for index, one in enumerate(moves, 1):
                for other in moves[index : index + most]:
                    if other.time - one.time >= group.headway + group.travel_time:
                        break
                    close = (
                        other.from_side != one.from_side or other.time - one.time < group.headway
                    )
                    if close and one.convoy != other.convoy:
                        yield one, other

    def _path(
        self, model: Model, journey: Booked, runs: Any
    ) -> tuple[list[tuple[Any, ...]], dict[str, list[Any]]]:
        """A convoy's gates on sides A and B of each track group, and its ways to each platform."""
        steps = self.thresholds[_inwards(journey)]
        outers, inners, platforms = [], [], defaultdict(list)
        for step in steps:
            chosen = [model.flag() for _ in step]
            model.add_exactly_one([~runs, *chosen])
            outers.append(_number(model, chosen, [outer for outer, _ in step]))
            inners.append(_number(model, chosen, [inner for _, inner in step]))
        for literal, (_, gate) in zip(chosen, steps[-1], strict=True):
            platforms[gate.resource].append(literal)
        gates = [
            (inner, outer) if step and step[0][1].side == "A" else (outer, inner)
            for step, inner, outer in zip(steps, inners, outers[1:], strict=False)
        ]
        return gates, platforms

    def _members(
        self, model: Model, convoy: Sequence[Booked], platforms: Mapping[str, list[Any]]
    ) -> Iterator[tuple[Any, Any]]:
        """Whether each member is covered, and whether it is so on a platform it does not prefer."""
        covered = [model.flag() for _ in convoy]
        elsewhere = [model.flag() for _ in convoy]
        suitable: list[list[Any]] = [[] for _ in convoy]
        for name, ways in platforms.items():
            platform = self.depot.resources[name]
            lengths = [self._length(journey, platform) for journey in convoy]
            metres = [length or 0 for length in lengths]
            # A train that passes in no time takes no room.
            if self.depot.rules.min_stay and platform.length is not None:
                for way in ways if sum(metres) > platform.length else ():
                    model.when(
                        [way], model.weighted(zip(covered, metres, strict=True)) <= platform.length
                    )
            for index, journey in enumerate(convoy):
                suitable[index] += ways if lengths[index] is not None else []
                if journey.preferred_platforms and name not in journey.preferred_platforms:
                    for way in ways:
                        model.then([way, covered[index]], elsewhere[index])
        for literal, ways in zip(covered, suitable, strict=True):
            model.then([literal], *ways)
        return zip(covered, elsewhere, strict=True)

    def _length(self, journey: Booked, platform: Resource) -> int | None:
        """Of the shortest unit that can make a journey by this platform, if it is open then."""
        depot, stay = self.depot, self.depot.rules.min_stay
        if isinstance(journey, Arrival):
            start, names = journey.time, frozenset({journey.category})
            if journey.linked_departure:
                names |= depot.departures[journey.linked_departure].categories
        else:
            start, names = journey.time - stay, journey.categories
        for closure in self.closures[platform.name]:
            if max(closure.start, start) < min(closure.end, start + stay):
                return None
        names = names.intersection(
            platform.categories, *(depot.resources[name].categories for name in journey.sequence)
        )
        return min((depot.categories[name].length for name in names), default=None)


def _convoys(
    journeys: Mapping[str, Booked], joints: Mapping[str, tuple[str, ...]]
) -> list[list[Booked]]:
    joined = {name for names in joints.values() for name in names}
    groups = [*joints.values(), *((name,) for name in journeys if name not in joined)]
    return [[journeys[name] for name in names] for names in groups if names]


def _inwards(journey: Booked) -> tuple[str, ...]:
    return journey.sequence if isinstance(journey, Arrival) else journey.sequence[::-1]


def _opposite(gate: Gate) -> tuple[str, str]:
    return gate.resource, "B" if gate.side == "A" else "A"


def _number(model: Model, chosen: Sequence[Any], gates: Sequence[Gate | None]) -> Any:
    """The number of whichever gate is chosen."""
    numbers = [gate.number if gate else 0 for gate in gates]
    result = model.number(min(numbers, default=0), max(numbers, default=0))
    for literal, number in zip(chosen, numbers, strict=True):
        model.when([literal], result == number)
    return result
