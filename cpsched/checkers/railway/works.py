"""Checks engineering works: their times, closures, works trains and temporary speed limits."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from cpsched.base.results import Violation
from cpsched.base.times import clock
from cpsched.checkers.railway.journey import BlockingTime, Journey, turnaround_chains
from cpsched.domain.railway import Possession, Railway, Works

_Limits = dict[str, dict[int, tuple[float, str]]]
"""For each train and position on its route, the lowest limit and the works that impose it."""


def check_works(
    railway: Railway,
    possessions: Sequence[Possession],
    journeys: Mapping[str, Journey],
    sections: Mapping[str, list[BlockingTime]],
) -> Iterator[Violation]:
    """Every broken rule of the works."""
    periods = {possession.name: possession for possession in possessions}
    known = {works.name for works in railway.works}
    for name, count in Counter(possession.name for possession in possessions).items():
        if name not in known:
            yield Violation("works time", f"the plan has works {name}, but the problem does not")
        elif count > 1:
            yield Violation("works time", f"works {name} are in the plan {count} times")
    limits: _Limits = defaultdict(dict)
    stock = turnaround_chains(railway)
    for works in railway.works:
        if (period := periods.get(works.name)) is None:
            yield Violation("works time", f"works {works.name} are not in the plan")
            continue
        yield from _check_period(works, period)
        yield from _check_closure(works, period, sections)
        yield from _check_trains(works, period, journeys)
        for hold, speed in (
            *_limits_during(works, period, journeys, sections),
            *_limits_after(works, period, journeys, sections, stock),
        ):
            own = limits[hold.train]
            own[hold.position] = min(own.get(hold.position, (math.inf, "")), (speed, works.name))
    yield from _check_adjacent(railway, periods)
    yield from _check_parking(railway, periods, journeys, sections)
    for name, journey in journeys.items():
        yield from _check_limits(journey, limits[name])


def _check_period(works: Works, period: Possession) -> Iterator[Violation]:
    """Works start in their window and last as long as they need (Zhang et al., §4.3.5)."""
    latest, longest = works.last_start, works.longest
    lasts = period.end - period.start
    faults = []
    if period.start < works.start:
        faults.append(f"start at {clock(period.start)}, before {clock(works.start)}")
    if period.start > latest:
        faults.append(f"start at {clock(period.start)}, after {clock(latest)}")
    if lasts < works.duration:
        faults.append(f"last {lasts} s, but need {works.duration} s")
    if longest is not None and lasts > longest:
        faults.append(f"last {lasts} s, but may last only {longest} s")
    for fault in faults:
        yield Violation("works time", f"works {works.name} {fault}", time=period.start)


def _check_adjacent(railway: Railway, periods: Mapping[str, Possession]) -> Iterator[Violation]:
    """Adjacent works overlap or touch."""
    pairs = {tuple(sorted((w.name, other))) for w in railway.works for other in w.adjacent}
    for pair in sorted(pairs):
        if all(name in periods for name in pair):
            first, second = sorted((periods[name] for name in pair), key=lambda p: p.start)
            if (gap := second.start - first.end) > 0:
                message = f"works {first.name} end {gap} s before the adjacent {second.name} start"
                yield Violation("adjacent works", message, time=first.end, duration=gap)


def _check_closure(
    works: Works, period: Possession, sections: Mapping[str, list[BlockingTime]]
) -> Iterator[Violation]:
    """Only the works' own trains block a closed section while they last (Arenas 2016, §4.4.5)."""
    seen = set(works.trains)
    for section in works.sections:
        for hold in sections.get(section, ()):
            if hold.train not in seen and hold.start < period.end and period.start < hold.end:
                seen.add(hold.train)
                start = max(hold.start, period.start)
                seconds = min(hold.end, period.end) - start
                yield Violation(
                    "closure",
                    f"{hold.train} needs {section} for {seconds} s from {clock(start)}, "
                    f"while it is closed for works {works.name}",
                    trains=(hold.train,),
                    resource=section,
                    time=start,
                    duration=seconds,
                )


def _check_trains(
    works: Works, period: Possession, journeys: Mapping[str, Journey]
) -> Iterator[Violation]:
    """Works trains arrive exactly as the works start, and leave exactly as they end."""
    for name in works.inbound:
        if name in journeys and (time := journeys[name].arrival) != period.start:
            cause = (
                f"arrives at {clock(time)}, but works {works.name} start at {clock(period.start)}"
            )
            yield journeys[name].breach("works train", cause, time=time)
    for name in works.outbound:
        if name in journeys and (time := journeys[name].departure) != period.end:
            cause = f"leaves at {clock(time)}, but works {works.name} end at {clock(period.end)}"
            yield journeys[name].breach("works train", cause, time=time)


def _check_parking(
    railway: Railway,
    periods: Mapping[str, Possession],
    journeys: Mapping[str, Journey],
    sections: Mapping[str, list[BlockingTime]],
) -> Iterator[Violation]:
    """A works train keeps the track that it stands on beside its site, while the works last."""
    parked = [each for each in _parked(railway, journeys) if each[0].name in periods]
    for works, name, track in parked:
        period = periods[works.name]
        others = [
            (section, hold.train, hold.start, hold.end)
            for section in track
            for hold in sections.get(section, ())
        ]
        claims = [(other, train, own) for other, train, own in parked if name not in other.trains]
        claims += [(w, f"works {w.name}", list(w.sections)) for w in railway.works]
        for other, who, own in claims:
            if other is not works and (during := periods.get(other.name)):
                others += [(at, who, during.start, during.end) for at in own if at in track]
        seen = set(works.trains)
        for section, who, start, end in others:
            if who not in seen and start < period.end and period.start < end:
                seen.add(who)
                time = max(start, period.start)
                yield Violation(
                    "works train",
                    f"{who} needs {section} at {clock(time)}, while {name} is parked there "
                    f"for works {works.name}",
                    trains=(who, name) if who in journeys else (name,),
                    resource=section,
                    time=time,
                    duration=min(end, period.end) - time,
                )


def _parked(
    railway: Railway, journeys: Mapping[str, Journey]
) -> Iterator[tuple[Works, str, list[str]]]:
    """Each works train that nothing else keeps at the site, with its track outside the closure."""
    arrived, leaving = set(railway.network.turn_after), set(railway.network.turn_before)
    for works in railway.works:
        for name in filter(journeys.__contains__, works.trains):
            journey, track = journeys[name], []
            if name in works.inbound:
                if name not in arrived and journey.passages[-1].halts:
                    track = journey.under_it_at_the_end()
                arrived.add(name)
            else:
                if name not in leaving and journey.train.stands_from is None:
                    track = [passage.section for passage in journey.passages[: journey.first_move]]
                    track += journey.overhang
                leaving.add(name)
            yield works, name, [section for section in track if section not in works.sections]


def _stands(hold: BlockingTime, journeys: Mapping[str, Journey]) -> bool:
    """A train has no limit where it starts or reverses."""
    return journeys[hold.train].passages[hold.position].standing


def _limits_during(
    works: Works,
    period: Possession,
    journeys: Mapping[str, Journey],
    sections: Mapping[str, list[BlockingTime]],
) -> Iterator[tuple[BlockingTime, float]]:
    """A limit holds in a whole leg if the use of its sections there overlaps the works."""

    def leg(hold: BlockingTime) -> tuple[str, int]:
        return hold.train, journeys[hold.train].legs[hold.position]

    for limit in works.speed_limits:
        holds = [hold for section in limit.sections for hold in sections.get(section, ())]
        moving = [hold for hold in holds if not _stands(hold, journeys)]
        for _, group in groupby(sorted(moving, key=leg), leg):
            use = list(group)
            if min(h.start for h in use) < period.end and period.start < max(h.end for h in use):
                yield from ((hold, limit.speed) for hold in use)


def _limits_after(
    works: Works,
    period: Possession,
    journeys: Mapping[str, Journey],
    sections: Mapping[str, list[BlockingTime]],
    stock: Mapping[str, str],
) -> Iterator[tuple[BlockingTime, float]]:
    """The first trains over each section after the works run slowly (Zhang et al., §4.3.6)."""

    def entry(hold: BlockingTime) -> int:
        return journeys[hold.train].entries[hold.position]

    def counts(hold: BlockingTime) -> bool:
        exempt = _stands(hold, journeys) or hold.train in works.trains
        return entry(hold) >= period.end and not exempt

    for section in works.sections if works.speeds_after else ():
        later = sorted(filter(counts, sections.get(section, ())), key=entry)
        in_a_row = groupby(later, lambda hold: stock[hold.train])
        for (_, holds), speed in zip(in_a_row, works.speeds_after, strict=False):
            yield from ((hold, speed) for hold in holds)


def _check_limits(journey: Journey, due: Mapping[int, tuple[float, str]]) -> Iterator[Violation]:
    """A train obeys the lowest limit in force on each section, and no other."""
    for position in sorted({*due, *journey.limits}):
        section, time = journey.passages[position].section, journey.entries[position]
        speed, works = due.get(position, (None, ""))
        if (kept := journey.limits.get(position)) != speed:
            runs = "full speed" if kept is None else f"{kept:g} km/h"
            limit = (
                "no limit is in force" if speed is None else f"works {works} impose {speed:g} km/h"
            )
            cause = f"runs over {section} at {runs} at {clock(time)}, but {limit}"
            yield journey.breach("speed limit", cause, resource=section, time=time)
