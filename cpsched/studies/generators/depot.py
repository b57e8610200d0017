"""Generated depot problems: a terminus with yards, sidings and workshops beyond its throats."""

import math
import random
from collections.abc import Iterable

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.domain.depot import (
    Arrival,
    Category,
    Closure,
    Departure,
    Depot,
    Gate,
    ImposedMove,
    InitialTrain,
    Resource,
    ResourceKind,
    Rules,
)
from cpsched.domain.depot.clock import DAY

MAX_DAYS, MAX_ARRIVALS_PER_DAY = 14, 500
MINUTE, HOUR = 60, 3600


def generate_depot(*, days: int = 1, arrivals_per_day: int = 50, seed: int = 0) -> Depot:
    """A generated instance, up to the challenge's largest (Ramond and Marcos 2014, §6.1).

    The station has a wing for each 100 daily arrivals. At 500 that makes 50 platforms, 50 single
    tracks, 50 facilities, 20 track groups, 5 yards, 30 categories and 100 initial trains.
    """
    if not (1 <= days <= MAX_DAYS and 1 <= arrivals_per_day <= MAX_ARRIVALS_PER_DAY):
        raise InputError(
            f"a generated depot has 1 to {MAX_DAYS} days and 1 to {MAX_ARRIVALS_PER_DAY} "
            "arrivals a day"
        )
    wings = math.ceil(arrivals_per_day / 100)
    builder = _Builder(random.Random(seed), days)
    for wing in range(wings):
        daily = (arrivals_per_day + wing) // wings
        builder.add_wing(wing + 1, daily)
    return builder.depot(arrivals_per_day)


class SiteBuilder:
    """Collects resources, and numbers the gates of each side in the order they are connected."""

    def __init__(self) -> None:
        self.resources: dict[str, Resource] = {}
        self.gates: dict[Gate, Gate | None] = {}

    def add(
        self, name: str, kind: ResourceKind, categories: Iterable[str] = (), **figures: object
    ) -> str:
        """Add a resource, and return its name."""
        resource = Resource(name=name, kind=kind, categories=frozenset(categories))
        self.resources[name] = evolve(resource, **figures)  # type: ignore[arg-type]
        return name

    def connect(self, west: str, east: str | None, count: int = 1, sides: str = "BA") -> None:
        """Join side B of one resource to side A of another, or to the boundary."""
        for _ in range(count):
            one = self._next_gate(west, sides[0])
            self.gates[one] = other = self._next_gate(east, sides[1]) if east else None
            if other:
                self.gates[other] = one

    def _next_gate(self, resource: str, side: str) -> Gate:
        return Gate(resource, side, 1 + sum(gate[:2] == (resource, side) for gate in self.gates))


class _Builder:
    def __init__(self, chance: random.Random, days: int) -> None:
        self.chance, self.days, self.site = chance, days, SiteBuilder()
        self.categories: dict[str, Category] = {}
        self.arrivals: dict[str, Arrival] = {}
        self.departures: dict[str, Departure] = {}
        self.initial: dict[str, InitialTrain] = {}
        self.joint_arrivals: dict[str, tuple[str, ...]] = {}
        self.joint_departures: dict[str, tuple[str, ...]] = {}
        self.reuses: dict[str, str] = {}
        self.closures: list[Closure] = []
        self.imposed: list[ImposedMove] = []

    def depot(self, arrivals_per_day: int) -> Depot:
        everyone = frozenset(self.categories)
        return Depot(
            days=self.days,
            resources={
                name: evolve(resource, categories=resource.categories or everyone)
                for name, resource in self.site.resources.items()
            },
            gates=self.site.gates,
            categories=self.categories,
            arrivals=self.arrivals,
            departures=self.departures,
            initial_trains=self.initial,
            joint_arrivals=self.joint_arrivals,
            joint_departures=self.joint_departures,
            reuses=self.reuses,
            closures=tuple(self.closures),
            imposed_moves=tuple(self.imposed),
            rules=Rules(maintenance_per_day=max(2, arrivals_per_day // 5)),
        )

    def add_wing(self, wing: int, daily: int) -> None:
        fleets = [self._fleet(wing, kind) for kind in range(min(3, 1 + daily // 25))]
        platforms = self._lay_tracks(wing, [name for fleet in fleets for name in fleet])
        for index in range(max(1, daily // 5)):
            name = f"Spare{len(self.initial) + 1}"
            category = self.categories[self.chance.choice(fleets[index % len(fleets)])]
            self.initial[name] = InitialTrain(
                name=name,
                category=category.name,
                resource=f"Yard{wing}",
                remaining_distance=category.max_distance,
                remaining_time=category.max_time,
            )
        for day in range(self.days):
            self._add_day(wing, day, daily, fleets, platforms)
            start = day * DAY + self.chance.randrange(9 * HOUR, 15 * HOUR, 10 * MINUTE)
            self.closures.append(Closure(self.chance.choice(platforms), start, start + HOUR))
            self.closures.append(Closure(f"Yard{wing}", start, start + 3 * HOUR, 2))
            for _ in range(daily // 20):
                time = day * DAY + self.chance.randrange(0, DAY, MINUTE)
                self.imposed.append(
                    ImposedMove(Gate(f"Line{wing}", "B", 4), Gate(f"Line{wing}", "A", 4), time)
                )

    def _fleet(self, wing: int, kind: int) -> list[str]:
        """Two categories that can be coupled and can stand in for each other."""
        names = [f"Class{wing}{kind}{variant}" for variant in "ab"]
        for name, extra in zip(names, (0, 10 * (kind < 2)), strict=True):
            self.categories[name] = Category(
                name=name,
                length=(60, 90, 200)[kind] + extra,
                group=f"Fleet{wing}{kind}",
                max_distance=(1500, 2000, 5000)[kind],
                max_time=72 * HOUR,
                distance_maintenance_time=2 * HOUR,
                time_maintenance_time=HOUR,
            )
        return names

    def _lay_tracks(self, wing: int, categories: list[str]) -> list[str]:
        """Platforms, then a throat that leads to the line and to a ladder of sidings."""
        site = self.site
        throat, ladder, back, line = (
            site.add(f"{name}{wing}", ResourceKind.TRACK_GROUP, travel_time=travel, headway=150)
            for name, travel in (("Throat", 40), ("Ladder", 30), ("BackLadder", 30), ("Line", 90))
        )
        numbers = range(10 * wing - 9, 10 * wing + 1)
        platforms = [
            site.add(
                f"Platform{n}", ResourceKind.PLATFORM, length=self.chance.choice((250, 400, 400))
            )
            for n in numbers
        ]
        for platform in platforms:
            site.connect(platform, throat)
        site.connect(throat, ladder, 4)
        site.connect(throat, line, 4)
        site.connect(line, None, 4)
        site.connect(ladder, site.add(f"Yard{wing}", ResourceKind.YARD, capacity=24), 3)
        for n in numbers:
            kind = "DT"[n % 2]
            shed = site.add(
                f"Workshop{n}", ResourceKind.FACILITY, categories, length=400, maintenance=kind
            )
            site.connect(ladder, shed)
            site.connect(shed, back)
        for n in numbers:
            siding = site.add(f"Siding{n}", ResourceKind.SINGLE_TRACK, length=400, capacity=3)
            site.connect(ladder if n % 5 else back, siding)
        if wing > 1:
            site.connect(f"Siding{numbers[0] - 2}", ladder, sides="BB")
        return platforms

    def _add_day(
        self, wing: int, day: int, daily: int, fleets: list[list[str]], platforms: list[str]
    ) -> None:
        """As many departures as arrivals. Some arrivals are the day's departures coming back."""
        chance = self.chance
        sizes: list[int] = []
        while sum(sizes) < daily:
            sizes.append(min(daily - sum(sizes), chance.choice((1, 1, 1, 2))))
        kinds = [index % len(fleets) for index in range(len(sizes))]
        leaving = list(zip(self._slots(day, 5, 22, len(sizes)), sizes, kinds, strict=True))
        coming = list(zip(self._slots(day, 6, 23, len(sizes)), sizes, kinds, strict=True))
        away: list[Departure] = []
        for time, size, kind in sorted(leaving):
            most = self.categories[fleets[kind][0]].max_distance
            departure = Departure(
                name="",
                time=time,
                sequence=(f"Throat{wing}", f"Line{wing}"),
                categories=frozenset(fleets[kind]),
                ideal_dwell=15 * MINUTE,
                max_dwell=45 * MINUTE,
                required_distance=chance.randrange(most // 20, most // 3, 10),
                required_time=chance.randint(2, 10) * HOUR,
                preferred_platforms=frozenset(platforms[chance.randrange(4) :][:7]),
            )
            names = tuple(f"Dep{len(self.departures) + n + 1}" for n in range(size))
            self.departures |= {name: evolve(departure, name=name) for name in names}
            away += [self.departures[name] for name in names]
            if size > 1:
                self.joint_departures[f"JointDep{len(self.joint_departures) + 1}"] = names
        unclaimed = list(away)
        for time, size, kind in sorted(coming):
            preferred = frozenset(platforms[chance.randrange(4) :][:7])
            names = tuple(
                self._arrival(wing, time, fleets[kind], preferred, away) for _ in range(size)
            )
            if size > 1:
                self.joint_arrivals[f"JointArr{len(self.joint_arrivals) + 1}"] = names
            later = [
                d for d in unclaimed if d.time > time + HOUR and fleets[kind][0] in d.categories
            ]
            if later and chance.random() < 0.2:
                self.reuses[names[0]] = later[0].name
                unclaimed.remove(later[0])

    def _slots(self, day: int, first: int, last: int, count: int) -> list[int]:
        """Distinct times between two hours."""
        return self.chance.sample(
            range(day * DAY + first * HOUR, day * DAY + last * HOUR, 3 * MINUTE), count
        )

    def _arrival(
        self,
        wing: int,
        time: int,
        fleet: list[str],
        preferred: frozenset[str],
        away: list[Departure],
    ) -> str:
        chance, number = self.chance, len(self.arrivals) + 1
        category = self.categories[chance.choice(fleet)]
        back = [d for d in away if d.time + d.required_time <= time and fleet[0] in d.categories]
        linked = chance.choice(back) if back and chance.random() < 0.5 else None
        if linked:
            away.remove(linked)
        self.arrivals[f"Arr{number}"] = Arrival(
            name=f"Arr{number}",
            train=f"Train{number}",
            time=time,
            sequence=(f"Line{wing}", f"Throat{wing}"),
            category=category.name,
            ideal_dwell=5 * MINUTE,
            max_dwell=45 * MINUTE,
            remaining_distance=chance.randrange(0, category.max_distance * 2 // 3, 10),
            remaining_time=chance.randint(1, 72) * HOUR,
            preferred_platforms=preferred,
            linked_departure=linked.name if linked else None,
        )
        return f"Arr{number}"
