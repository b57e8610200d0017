"""Moves slack within runs, so that a timetable shows only the conflicts that its times force."""

import math
from collections.abc import Mapping
from itertools import accumulate, groupby

from attrs import evolve

from cpsched.checkers.railway.conflicts import holds_by_section, meetings
from cpsched.checkers.railway.journey import BlockingTime, Journey
from cpsched.checkers.railway.timing import wait_fault
from cpsched.domain.railway import Railway

_ROUNDS = 8


def paced_apart(railway: Railway, journeys: Mapping[str, Journey]) -> dict[str, Journey]:
    """The journeys with the same times at their stops, and fewer conflicts in between.

    The later train loses its time sooner, and if that is not enough, the earlier loses its time
    later. Neither moves for a conflict that this cannot end.
    """
    current, buffer = dict(journeys), railway.rules.buffer
    paces: dict[str, _Pace] = {}
    for _ in range(_ROUNDS):
        clashes = [
            (first, second)
            for first, second in meetings(railway, current, holds_by_section(current))
            if second.start < first.end + buffer
        ]
        clashes.sort(key=lambda pair: (pair[1].start, -pair[0].end))
        for name in {hold.train for pair in clashes for hold in pair} - paces.keys():
            paces[name] = _Pace(current[name])
        moved: set[str] = set()
        for first, second in clashes:
            if _part(paces, first, second, buffer) or _part(paces, second, first, buffer):
                moved |= {first.train, second.train}
        if not moved:
            break
        current |= {name: paces[name].settle() for name in moved}
    return current


def _part(
    paces: Mapping[str, "_Pace"], first: BlockingTime, second: BlockingTime, buffer: int
) -> bool:
    """Make one blocking time end before the other starts, if the two trains have the room."""
    ahead, behind = paces[first.train], paces[second.train]
    frees, takes = ahead.leg_of(first.freed_by), behind.leg_of(second.taken_by)
    overlap = first.end + buffer - second.start
    later = min(overlap, behind.latest[takes] - behind.times[takes])
    later = max(later, behind.earliest[takes] - behind.times[takes])
    if ahead.times[frees] - (overlap - later) < ahead.earliest[frees]:
        return False
    behind.narrow(takes, earliest=behind.times[takes] + later)
    ahead.narrow(frees, latest=ahead.times[frees] - (overlap - later))
    return True


class _Pace:
    """A journey's entry into each leg and its last arrival, and how far each of them may move."""

    def __init__(self, journey: Journey) -> None:
        self._journey = journey
        passages, booked = journey.passages, journey.booked
        self._legs = [list(at) for _, at in groupby(range(len(passages)), journey.legs.__getitem__)]
        self.times: list[float] = [
            *(journey.entries[leg[0]] for leg in self._legs),
            journey.arrival,
        ]
        self.earliest, self.latest = self.times.copy(), self.times.copy()
        self._least: list[float] = []
        self._most: list[float] = []
        self._allowances: list[int] = []
        stop = 1
        for number, leg in enumerate(self._legs):
            end, at = leg[-1], passages[leg[-1]].stop
            running = sum(passages[position].running for position in leg)
            allowance = booked.runs[stop].allowance(running)
            takes = self.times[number + 1] - self.times[number]
            least: float = takes - journey.slack.get(end, 0)
            most: float = least + allowance
            if not passages[end].standing and not (at and booked.ends_run(at)):
                ready = booked.ready(at) if at else None
                self.earliest[number + 1], self.latest[number + 1] = ready or -math.inf, math.inf
                least, most = running, most if wait_fault(journey, end) else math.inf
            elif at and at < len(booked.halts) - 1 and booked.arrivals[at] is None:
                least = running + booked.dwells[at]
            self._least.append(least)
            self._most.append(most)
            self._allowances.append(allowance)
            stop += bool(at)
        self._tighten()

    def leg_of(self, position: int) -> int:
        """The leg whose entry moves the entry at this position."""
        legs = self._journey.legs
        return legs[position] if position < len(legs) else len(self._legs)

    def narrow(self, leg: int, earliest: float = -math.inf, latest: float = math.inf) -> None:
        """Bind the entry into a leg."""
        if earliest > self.earliest[leg] or latest < self.latest[leg]:
            self.earliest[leg] = max(self.earliest[leg], earliest)
            self.latest[leg] = min(self.latest[leg], latest)
            self._tighten()

    def _tighten(self) -> None:
        low, high = self.earliest, self.latest
        steps = list(enumerate(zip(self._least, self._most, strict=True)))
        for at, (least, most) in steps:
            low[at + 1] = max(low[at + 1], low[at] + least)
            high[at + 1] = min(high[at + 1], high[at] + most)
        for at, (least, most) in reversed(steps):
            low[at] = max(low[at], low[at + 1] - most)
            high[at] = min(high[at], high[at + 1] - least)

    def settle(self) -> Journey:
        """The journey with each entry moved no further than its bounds demand."""
        journey, old = self._journey, self.times
        bounds = zip(old, self.earliest, self.latest, strict=True)
        self.times = [min(max(time, low), high) for time, low, high in bounds]
        entries: list[int] = []
        slack = {}
        for number, leg in enumerate(self._legs):
            start, end = map(int, self.times[number : number + 2])
            running = (journey.passages[position].running for position in leg[:-1])
            entries += accumulate(running, initial=start)
            slack[leg[-1]] = min(self._allowances[number], end - start - int(self._least[number]))
        self._journey = evolve(journey, entries=entries, slack=slack)
        return self._journey
