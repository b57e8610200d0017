"""The timetable as written: each train's journey at its booked times, and the runs that fail."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from attrs import evolve

from cpsched.base.results import Violation
from cpsched.checkers.railway.booked import BookedTimes
from cpsched.checkers.railway.journey import Journey, with_turns
from cpsched.checkers.railway.pacing import paced_apart
from cpsched.domain.railway import Possession, Railway, Train
from cpsched.domain.railway.routing.network import Network


class RunTime(NamedTuple):
    """A train's least time between two stops, and the timetable's, if it gives one."""

    train: str
    origin: str
    destination: str
    least: int
    booked: int | None

    @property
    def missing(self) -> int:
        """The seconds by which the timetable is too fast."""
        return 0 if self.booked is None else max(0, self.least - self.booked)


def run_times(railway: Railway) -> list[RunTime]:
    """Every run of every train, on its timetable route."""
    return [run for train in railway.trains for run in _runs(train, BookedTimes(railway, train))]


def _runs(train: Train, booked: BookedTimes) -> Iterator[RunTime]:
    for run, _ in groupby(booked.runs[1:]):
        ends = train.stops[run.first].at, train.stops[run.last].at
        yield RunTime(train.name, *ends, run.running, run.booked)


def check_run_times(journey: Journey) -> Iterator[Violation]:
    """No run is booked faster than the train can make it."""
    booked = journey.booked
    firsts = (run.first for run, _ in groupby(booked.runs[1:]))
    for first, run in zip(firsts, _runs(journey.train, booked), strict=True):
        if run.missing:
            cause = (
                f"has {run.booked} s from {run.origin} to {run.destination}, "
                f"but needs {run.least} s: {run.missing} s are missing"
            )
            time = journey.times[first][1]
            yield journey.breach("running time", cause, time=time, duration=run.missing)


def given_possessions(railway: Railway) -> tuple[Possession, ...]:
    """Every works at its earliest, and as short as it can be."""
    return tuple(Possession(w.name, w.start, w.start + w.duration) for w in railway.works)


def given_journeys(railway: Railway) -> Mapping[str, Journey]:
    """Each train on its timetable route, keeping its times as well as it can alone."""
    return _given_journeys(railway.network)


@lru_cache(maxsize=1)
def _given_journeys(network: Network) -> Mapping[str, Journey]:
    """A report asks for them again after the check."""
    railway = network.railway
    journeys = with_turns(railway, {t.name: _evenly(railway, t) for t in railway.trains})
    return paced_apart(railway, {name: _appeared(j, journeys) for name, j in journeys.items()})


def _evenly(railway: Railway, train: Train) -> Journey:
    """The train spreads over each run the slack that is left when it sets out on it."""
    booked = BookedTimes(railway, train)
    passages = booked.route.passages
    time = _start(railway, train, booked)
    if train.stands_from is not None:
        time = max(time, train.stands_from + booked.dwells[0])
    entries, slack = [], {}
    stop, done, used, spare = 1, 0, 0, 0
    for position, passage in enumerate(passages):
        run = booked.runs[stop]
        if not done and run.slack:
            spare = max(0, min(run.slack, (booked.arrivals[run.last] or 0) - time - run.running))
        entries.append(time)
        time += passage.running
        done += passage.running
        if spare and (passage.stop or passage.block != passages[position + 1].block):
            slack[position] = spare * done // run.running - used
            time, used = time + slack[position], used + slack[position]
        if passage.stop:
            time = max(time + booked.dwells[stop], booked.ready(stop) or time)
            if stop == run.last:
                done = used = spare = 0
            stop += 1
    signals = railway.rules.running_rule == "signals"
    return Journey(railway, train, booked, booked.route, entries, signals, slack)


def _start(railway: Railway, train: Train, booked: BookedTimes) -> int:
    """A train with no time at all is timed to meet its works."""
    if (start := booked.ready(0)) is not None:
        return start
    for works in railway.works:
        if train.name in works.outbound:
            return works.start + works.duration
    way = sum(booked.running) + sum(booked.dwells[1:-1])
    return max([0, *(works.start - way for works in railway.works if train.name in works.inbound)])


def _appeared(journey: Journey, journeys: Mapping[str, Journey]) -> Journey:
    """Put a train that starts standing on its platform for as long as the rules say."""
    train, departure, standing = journey.train, journey.departure, journey.first_move
    turn = journey.railway.network.turn_before.get(train.name)
    if not standing or (turn is not None and turn.kind == "turnaround"):
        return journey
    if turn is not None:
        appears = min(departure, *(journeys[name].arrival for name in turn.arriving))
    elif train.stands_from is not None:
        appears = train.stands_from
    else:
        appears = departure - train.stops[0].shortest_dwell
    return evolve(journey, entries=[appears] * standing + list(journey.entries[standing:]))
