"""The occupancy of a period: of all its trains together, and of each place on its own."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from attrs import evolve, field, frozen

from cpsched.base.errors import InputError
from cpsched.base.memory import collector_paused
from cpsched.base.results import Violation
from cpsched.base.times import TimeLike, clock, seconds
from cpsched.checkers.railway.journey import BlockingTime, Journey
from cpsched.domain.railway import Plan, Railway, TrainRun
from cpsched.solving.explain.wording import listed
from cpsched.studies.capacity import filling
from cpsched.studies.capacity.compression import Compression
from cpsched.studies.capacity.filling import Filling
from cpsched.studies.capacity.headways import Headway, TrainKind, headways, kinds_of
from cpsched.studies.capacity.places import Place, PlaceKind, places
from cpsched.studies.capacity.traffic import Traffic, is_during, shifted

_Holds = dict[str, list[BlockingTime]]


@frozen(kw_only=True)
class PlaceOccupancy:
    """A line section, a throat or a station's platforms, compressed on its own."""

    name: str
    kind: PlaceKind
    occupancy: float
    seconds: int
    trains: tuple[str, ...]
    critical_sections: tuple[str, ...]
    critical_trains: tuple[str, ...]


@frozen(kw_only=True)
class Capacity:
    """The `trains` that set out in a period need `seconds` of it, which is the `occupancy`.

    `places` come fullest first. `compressed` has the trains pushed together, and then the first
    critical one again. It is a picture, and no plan to run. `railway` is the one that it fits.
    """

    start: int
    end: int
    occupancy: float
    seconds: int
    trains: tuple[str, ...]
    critical_sections: tuple[str, ...]
    critical_trains: tuple[str, ...]
    places: tuple[PlaceOccupancy, ...] = field(repr=False)
    kinds: tuple[TrainKind, ...] = field(repr=False)
    headways: tuple[Headway, ...] = field(repr=False)
    filling: Filling | None
    conflicts: tuple[Violation, ...] = field(repr=False)
    notes: tuple[str, ...]
    compressed: tuple[TrainRun, ...] = field(repr=False)
    railway: Railway = field(repr=False)


def compress(
    railway: Railway,
    plan: Plan | None = None,
    *,
    start: TimeLike,
    end: TimeLike,
    fill: str | None = None,
) -> Capacity:
    """How full the railway is from `start` until just before `end`, as UIC Code 406 measures it.

    Without a plan, it compresses the timetable as given. `fill` names a train to copy into the
    period as often as it fits.
    """
    start, end = seconds(start), seconds(end)
    if end <= start:
        cause = f"the period must end after it starts, not run from {clock(start)} to {clock(end)}"
        raise InputError(f"{cause}; an hour after midnight is 25:00")
    with collector_paused():
        traffic = Traffic(railway, plan)
        journeys = traffic.journeys(traffic.during(start, end))
        setting_out = {name: at for name, at in journeys.items() if start <= at.departure < end}
        holds = {name: journey.holds for name, journey in setting_out.items()}
        whole = Compression(traffic.railway, journeys, holds, start)
        found = _occupancies(traffic.railway, journeys, start, end)
        kinds, conflicts = kinds_of(setting_out.values()), _conflicts(traffic, whole, start, end)
        return Capacity(
            start=start,
            end=end,
            occupancy=whole.seconds / (end - start),
            seconds=whole.seconds,
            trains=tuple(whole.stairs),
            critical_sections=whole.critical_sections(),
            critical_trains=whole.critical_trains(),
            places=tuple(sorted(found, key=lambda place: -place.seconds)),
            kinds=tuple(kinds),
            headways=tuple(headways(kinds, journeys)),
            filling=None if fill is None else filling.fill(traffic, fill, start, end),
            conflicts=tuple(conflicts),
            notes=tuple(_notes(traffic, whole, conflicts, start, end)),
            compressed=tuple(_compressed(traffic, whole)),
            railway=traffic.railway,
        )


def _occupancies(
    railway: Railway, journeys: Mapping[str, Journey], start: int, end: int
) -> Iterator[PlaceOccupancy]:
    for place, holds in _entering(places(railway, journeys.values()), journeys, start, end).items():
        own = Compression(railway, journeys, holds, start)
        yield PlaceOccupancy(
            name=place.name,
            kind=place.kind,
            occupancy=own.seconds / (end - start),
            seconds=own.seconds,
            trains=tuple(own.stairs),
            critical_sections=own.critical_sections(),
            critical_trains=own.critical_trains(),
        )


def _entering(
    known: Sequence[Place], journeys: Mapping[str, Journey], start: int, end: int
) -> dict[Place, _Holds]:
    """For each place, the blocking times there of the trains that enter it in the period."""
    places_of = defaultdict(list)
    for place in known:
        for section in place.sections:
            places_of[section].append(place)
    found: dict[Place, _Holds] = defaultdict(lambda: defaultdict(list))
    for name, journey in journeys.items():
        within = defaultdict(list)
        for number, hold in enumerate(journey.holds):
            for place in places_of[hold.section]:
                within[place].append(number)
        for place, numbers in within.items():
            for _, visit in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
                holds = [journey.holds[number] for _, number in visit]
                if start <= max(journey.entries[holds[0].position], journey.departure) < end:
                    found[place][name] += holds
    return found


def _conflicts(traffic: Traffic, whole: Compression, start: int, end: int) -> list[Violation]:
    """Those in the period, and those between its trains at any time."""
    stairs = [at for own in whole.stairs.values() for at in own]
    first, last = min([start, *(at.start for at in stairs)]), max([end, *(at.end for at in stairs)])
    return [
        at
        for at in traffic.conflicts(first, last)
        if is_during(at, start, end) or whole.stairs.keys() >= set(at.trains)
    ]


def _compressed(traffic: Traffic, whole: Compression) -> Iterator[TrainRun]:
    shifts, runs = whole.cycle.shifts, {}
    for name, stairs in whole.stairs.items():
        run = shifted(traffic.runs[name], shifts[name])
        uses = [
            evolve(use, start=at.start + shifts[at.opener], end=at.end + shifts[at.closer])
            for use, at in zip(run.blocking, stairs, strict=False)
        ]
        uses = [evolve(use, entry=max(use.entry, use.start)) for use in uses]
        last = evolve(run.calls[-1], departure=min(run.calls[-1].departure, uses[-1].end))
        runs[name] = evolve(run, calls=[*run.calls[:-1], last], blocking=uses)
    yield from runs.values()
    yield from (shifted(runs[name], whole.seconds) for name in whole.critical_trains()[:1])


def _notes(
    traffic: Traffic, whole: Compression, conflicts: Sequence[Violation], start: int, end: int
) -> Iterator[str]:
    if not whole.stairs:
        times = [run.calls[0].departure for run in traffic.plan.trains]
        yield f"No train sets out from {clock(start)} to {clock(end)}. " + (
            f"The first leaves at {clock(min(times))}, and the last at {clock(max(times))}."
            if times
            else "The railway has no trains that run."
        )
    if conflicts:
        yield (
            f"The period has {len(conflicts):,} conflict{'s' * (len(conflicts) > 1)}, so it cannot "
            f"run as it stands. The first: {conflicts[0].message}. Of two such trains, the one "
            "that comes first leads."
        )
    if eased := [name for at in whole.cycle.eased for name in (at.first, at.second)]:
        yield (
            f"No shift parts {listed(eased, 6)} in their order, so they still overlap, and the "
            "occupancy is an estimate. For an exact one, solve the railway and give its plan."
        )
    if whole.seconds > end - start:
        yield (
            "Above 100%, these trains could not run again in this order in every such period. "
            "Where trains take much of the period to cross the railway, judge by the places."
        )
    if works := [
        at.name for at, period in traffic.works if period.start < end and start < period.end
    ]:
        yield f"The time that works take is not part of the occupancy: {listed(works)}."
