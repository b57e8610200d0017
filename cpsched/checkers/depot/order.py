"""Trains cannot pass through each other: Tables 1 to 3, and conflicts on track groups (§4.3)."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from cpsched.checkers.depot.findings import Findings
from cpsched.checkers.depot.resources import visits_by_resource
from cpsched.checkers.depot.trains import Trains, Visit
from cpsched.domain.depot import Depot, Gate, Resource, ResourceKind
from cpsched.domain.depot.clock import format_duration

# Table 1, by the sides of entry and exit of the first train and then of the second. It says how
# they may leave when the second enters before the first has left.
_TABLE_1: dict[str, Callable[[float, float], bool]] = {
    "AAAA": lambda first, second: second < first,
    "AAAB": lambda first, second: False,
    "AABA": lambda first, second: second > first,
    "AABB": lambda first, second: True,
    "ABAA": lambda first, second: True,
    "ABAB": lambda first, second: second > first,
    "ABBA": lambda first, second: False,
    "ABBB": lambda first, second: second < first,
    "BAAA": lambda first, second: second < first,
    "BAAB": lambda first, second: False,
    "BABA": lambda first, second: second > first,
    "BABB": lambda first, second: True,
    "BBAA": lambda first, second: True,
    "BBAB": lambda first, second: second > first,
    "BBBA": lambda first, second: False,
    "BBBB": lambda first, second: second < first,
}
_OPPOSITE = {"A": "B", "B": "A"}


def _leaves(visit: Visit) -> float:
    return visit.exit.time if visit.to_side else math.inf


def stands_nearer_a(depot: Depot, one: Visit, other: Visit) -> bool:
    """Whether `one` must stand nearer to side A than `other`, by how they entered (Table 2)."""
    if _entered_coupled(one, other):
        return one.enters_with.index(one.train) < one.enters_with.index(other.train)
    if one.from_side is None and other.from_side is None:
        names = [name for name in depot.initial_trains if name in (one.train, other.train)]
        return depot.resources[one.resource].is_track and names == [one.train, other.train]
    if one.from_side != other.from_side:
        return one.from_side == "A" or other.from_side == "B"
    if one.from_side == "A":
        return one.entry.time > other.entry.time
    return one.entry.time < other.entry.time


def may_leave_after_disjunction(near: Visit, far: Visit) -> bool:
    """Whether two parted trains can leave as they do, with `near` on side A (Table 3)."""
    if _left_coupled(near, far):
        return True
    sides = near.to_side or "A", far.to_side or "B"
    if sides == ("A", "A"):
        return _leaves(near) < _leaves(far)
    if sides == ("B", "B"):
        return _leaves(near) > _leaves(far)
    return sides == ("A", "B")


def _entered_coupled(one: Visit, other: Visit) -> bool:
    return other.train in one.enters_with and one.entry.time == other.entry.time


def _left_coupled(one: Visit, other: Visit) -> bool:
    return other.train in one.leaves_with and one.exit.time == other.exit.time


def check_order(depot: Depot, trains: Trains, findings: Findings) -> None:
    """Check §4.3.8 and §4.3.11. Each visit must know its convoys."""
    imposed = defaultdict(list)
    for move in depot.imposed_moves:
        imposed[move.origin.resource].append(_Move(move.time, move.origin, move.destination, ()))
    for name, visits in visits_by_resource(trains).items():
        resource = depot.resources[name]
        if resource.is_track:
            _check_track(depot, visits, findings)
        elif resource.kind is ResourceKind.TRACK_GROUP:
            moves = {
                _Move(visit.entry.time, visit.entry.gate, visit.exit.gate, visit.enters_with)
                for visit in visits
                if visit.entry.gate and visit.exit.gate
            }
            _check_track_group(resource, sorted([*moves, *imposed[name]]), findings)


def _check_track(depot: Depot, visits: list[Visit], findings: Findings) -> None:
    rank = {name: index for index, name in enumerate(depot.initial_trains)}
    present: list[Visit] = []
    for second in sorted(visits, key=lambda visit: (visit.entry.time, rank.get(visit.train, 0))):
        present = [visit for visit in present if visit.exit.time >= second.entry.time]
        for first in present:
            if cause := _disorder(first, second):
                names = first.train, second.train
                findings.add("track order", cause, names, second.resource, second.entry.time)
        present.append(second)


def _disorder(first: Visit, second: Visit) -> str | None:
    """Initial trains count as having come through side B, in the order of their table."""
    if first.train == second.train or _entered_coupled(first, second):
        return None
    names = f"{first.train} and {second.train}"
    if first.entry.time == second.entry.time and (first.from_side or second.from_side):
        return f"{names} enter at the same time"
    if _left_coupled(first, second) or not (first.to_side or second.to_side):
        return None
    comes = second.from_side or "B"
    sides = (
        first.from_side or "B",
        first.to_side or _OPPOSITE[comes],
        comes,
        second.to_side or comes,
    )
    if _TABLE_1["".join(sides)](_leaves(first), _leaves(second)):
        return None
    ways = [
        f"{visit.train} {f'comes by {visit.from_side}' if visit.from_side else 'starts here'}"
        f" and {f'leaves by {visit.to_side}' if visit.to_side else 'stays'}"
        for visit in (first, second)
    ]
    return f"{names} block each other; {ways[0]}, {ways[1]}: Table 1"


class _Move(NamedTuple):
    time: int
    origin: Gate
    destination: Gate
    trains: tuple[str, ...]

    def __str__(self) -> str:
        who = "+".join(self.trains) or "an imposed move"
        return f"{who} ({self.origin.label} to {self.destination.label})"


def _check_track_group(group: Resource, moves: list[_Move], findings: Findings) -> None:
    """Moves whose paths touch or cross keep a headway, plus the travel time if they are opposed."""
    recent: list[_Move] = []
    for move in moves:
        recent = [one for one in recent if move.time - one.time < group.travel_time + group.headway]
        for other in recent:
            if move.origin.side == other.origin.side:
                needed, near, far = group.headway, other.origin, other.destination
            else:
                needed, near, far = (
                    group.headway + group.travel_time,
                    other.destination,
                    other.origin,
                )
            crosses = (move.origin.number - near.number) * (move.destination.number - far.number)
            apart = move.time - other.time
            if crosses <= 0 and apart < needed and (move.trains or other.trains):
                gap = f"{format_duration(apart)} apart, not {format_duration(needed)}"
                cause = f"{other} and {move} cross {gap}"
                names = other.trains + move.trains
                findings.add("track group conflict", cause, names, group.name, move.time)
        recent.append(move)
