"""Lays a timetable on a railway: stations, rolling stock, midnight and reversals."""

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.base.times import clock
from cpsched.domain.railway import Railway, Stop, Train
from cpsched.parsers import limits
from cpsched.parsers.cells import DAY
from cpsched.parsers.findings import Findings, counted, listed
from cpsched.parsers.native.documents import in_file
from cpsched.parsers.text import shown
from cpsched.parsers.timetables.places import Places
from cpsched.parsers.timetables.reversals import routable
from cpsched.parsers.timetables.services import Service, StationCall
from cpsched.parsers.timetables.stock import Fleet


def add_trains(
    railway: Railway, services: list[Service], findings: Findings, *, crop: bool
) -> Railway:
    """The railway with these trains too. With `crop`, stops beyond the railway are left out."""
    if not services:
        raise InputError("the timetable has no trains", findings.file)
    placer, fleet = _Placer(railway, findings, crop), Fleet(railway)
    placed, dropped = [], []
    for service in services:
        stops = placer.stops(service)
        if stops is None:
            continue
        if len(stops) > 1:
            train = Train(service.name, stops, stock=fleet.name_for(service.vehicle))
            placed.append((service.place, train))
        elif crop:
            dropped.append(service.name)
        else:
            cause = f"train {shown(service.name)} needs two stops or more; open ends count"
            raise InputError(cause, findings.file, service.place)
    if not placed:
        cause = f"no train calls at two of the railway's stations: {listed(placer.places.known)}"
        raise InputError(cause, findings.file)
    fleet.note(findings)
    placer.note()
    if dropped:
        findings.ignored.append(
            f"trains with fewer than two stops on the railway: {listed(dropped)}"
        )
    with in_file(findings.file):
        railway = evolve(railway, rolling_stock=fleet.stock.values())
        trains = routable(railway, placed, findings)
        limits.check_count(len(railway.trains) + len(trains), limits.MAX_TRAINS, "trains", None)
        railway = evolve(railway, trains=(*railway.trains, *trains))
    findings.found.append(_summary(trains))
    return railway


def _summary(trains: list[Train]) -> str:
    stops = [stop for train in trains for stop in train.stops]
    times = [time for stop in stops for time in (stop.arrival, stop.departure) if time is not None]
    span = f"from {clock(min(times))} to {clock(max(times))}"
    return f"{counted(len(trains), 'train')} with {counted(len(stops), 'stop')}, {span}"


def _last_time(visit: StationCall) -> int:
    return (visit.arrival or 0) if visit.departure is None else visit.departure


class _Placer:
    def __init__(self, railway: Railway, findings: Findings, crop: bool) -> None:
        self.places = Places(railway)
        self.findings = findings
        self.crop = crop
        self.beyond: dict[str, None] = {}
        self.overnight: list[str] = []
        self.untimed_passes = 0
        self.without_dwell = 0
        self.from_eve: list[str] = []

    def stops(self, service: Service) -> list[Stop] | None:
        """A train's stops on the railway; None if it has made them before the day begins."""
        found = []
        # The faults in the times of a train that runs elsewhere are no concern of this railway.
        is_far = self.crop and not any(self.places.has(n) for v in service.visits for n in v.names)
        for visit in service.visits if is_far else self.in_time_order(service):
            try:
                place = self.places.find(visit.names)
            except ValueError as error:
                raise self.error(visit, str(error)) from None
            if place is not None:
                found.append((place, visit))
            elif self.crop:
                self.beyond[visit.names[0]] = None
            else:
                hint = "(--crop leaves out the stops beyond the railway)"
                raise self.error(visit, f"{self.places.unknown(visit.names[0])} {hint}")
        past = [at for at, (_, visit) in enumerate(found) if _last_time(visit) < 0]
        if past:
            self.from_eve.append(service.name)
            found = found[past[-1] + 1 :]
            if len(found) < 2:
                return None
        stops = []
        for index, (place, visit) in enumerate(found):
            is_timed = visit.arrival is not None or visit.departure is not None
            if visit.passes and not is_timed and not visit.platform and 0 < index < len(found) - 1:
                self.untimed_passes += 1
            else:
                stops.append(
                    self.stop(place, visit, first=index == 0, last=index == len(found) - 1)
                )
        if len(stops) > 1 and all(s.arrival is None and s.departure is None for s in stops):
            if self.crop:
                return []
            raise self.error(service.visits[0], f"train {shown(service.name)} has no times")
        return stops

    def stop(self, place: str, visit: StationCall, *, first: bool, last: bool) -> Stop:
        station = self.places.stations.get(place)
        try:
            platform = (
                self.places.platform(station, visit.platform)
                if station and visit.platform
                else None
            )
        except ValueError as error:
            if visit.must_find_platform:
                raise self.error(visit, str(error)) from None
            platform = None
            self.findings.ignored.append(f"a platform: {error}")
        halts = station is not None and not visit.passes
        # A train's first time is when it leaves and its last when it arrives, in either column.
        arrival, departure = visit.arrival, visit.departure
        if first and departure is None:
            arrival, departure = None, arrival
        elif last and arrival is None:
            arrival, departure = departure, None
        if halts and not first and not last and visit.min_dwell is None:
            self.without_dwell += arrival is None or departure is None
        return Stop(
            self.places.stop_name(place, first=first),
            arrival and max(arrival, 0),
            departure,
            platform=platform,
            passes=visit.passes and station is not None,
            reverses=visit.reverses and halts and not first and not last,
            min_dwell=visit.min_dwell if halts else None,
            delay=visit.delay,
        )

    def in_time_order(self, service: Service) -> list[StationCall]:
        """A time more than half a day before the one above it belongs to the next day."""
        visits, latest = [], -limits.MAX_HORIZON
        for visit in service.visits:
            times = []
            for time in (visit.arrival, visit.departure):
                if time is not None:
                    limits.check_time(time, self.findings.file, visit.place)
                    if time < latest - DAY // 2:
                        time += (latest - time + DAY // 2) // DAY * DAY
                        self.overnight.append(service.name)
                    if time < latest:
                        raise self.error(
                            visit,
                            f"train {shown(service.name)} goes back in time, from {clock(latest)} "
                            f"to {clock(time)}; list each train's stops in running order",
                        )
                    limits.check_time(time, self.findings.file, visit.place)
                    latest = time
                times.append(time)
            same = times == [visit.arrival, visit.departure]
            visits.append(visit if same else evolve(visit, arrival=times[0], departure=times[1]))
        return visits

    def error(self, visit: StationCall, cause: str) -> InputError:
        return InputError(cause, self.findings.file, visit.place)

    def note(self) -> None:
        findings = self.findings
        findings.ignored[:] = dict.fromkeys(findings.ignored)
        if self.overnight:
            findings.assumed.append(
                f"that these trains run past midnight: {listed(self.overnight)}"
            )
        if self.without_dwell:
            halts = counted(self.without_dwell, "halt")
            findings.assumed.append(f"no dwell at {halts} without both an arrival and a departure")
        if self.places.guessed:
            pairs = (f"{shown(name)} is {place}" for name, place in self.places.guessed.items())
            findings.assumed.append(f"that {listed(pairs)}")
        if self.from_eve:
            findings.ignored.append(
                f"what these trains run up to their first stop of the day: {listed(self.from_eve)}"
            )
        if self.beyond:
            findings.ignored.append(f"stops beyond the railway: {listed(self.beyond)}")
        if self.untimed_passes:
            findings.ignored.append(f"{counted(self.untimed_passes, 'passing point')} with no time")
