"""From the entries of a sheet to trains: times read, runs told apart, and calls in order."""

import datetime
from collections.abc import Iterator
from itertools import pairwise

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.parsers import limits
from cpsched.parsers.cells import DAY, notation_of, parse_moment
from cpsched.parsers.findings import Findings, counted, listed
from cpsched.parsers.naming import Names
from cpsched.parsers.tables import Row
from cpsched.parsers.timetables.services import Service, StationCall
from cpsched.parsers.timetables.sheets.clock import Clock, Reading
from cpsched.parsers.timetables.sheets.details import duration, is_set, vehicle
from cpsched.parsers.timetables.sheets.entries import Cell, Contents, Entry, Listing

_NEAR_MIDNIGHT = 1800
"""At a train's end, 00:00 is a time only if the other time of that call is this near to it."""
_LONGEST_CALL = 2 * 3600
"""An arrival and a departure in rows of their own that lie further apart are two runs'."""
_END_OF_NIGHT = 4 * 3600

_OF_ANOTHER_RUN = "that an arrival after the start, or a departure before the end, is another run's"

_Run = list[tuple[StationCall, Entry]]


class RunReader:
    """Makes the trains of one file. With `date`, dated trains of other days are left out."""

    def __init__(
        self, sheets: list[Contents], findings: Findings, date: datetime.date | None
    ) -> None:
        self.sheets, self.findings, self.date = sheets, findings, date
        entries = [e for sheet in sheets for listing in sheet.listings for e in listing.entries]
        cells = {c.text: c for e in reversed(entries) for c in (e.departure, e.arrival) if c.text}
        self.clock = Clock(cells)
        readings = [self._reading(cell) for cell in reversed(cells.values())]
        dates = {reading.date for reading in readings}
        self.is_all_morning = all((reading.seconds or 0) < 13 * 3600 for reading in readings)
        self.days = _days([entry.row for entry in entries if entry.row and entry.row.get("date")])
        known = [day for day in (*dates, *self.days.values()) if day]
        self.is_dated = bool(known)
        self.first_day = date or min(known, default=None)
        self.notes: dict[str, list[str]] = {}

    def services(self) -> list[Service]:
        """The trains, in the order of the file."""
        names, services, left_out = Names(), [], []
        for sheet in self.sheets:
            for name, calls, rows in self._trains(sheet):
                is_off = self.date and self.is_dated and not _touches_day(calls)
                if is_off or (rows and all(is_set(row, "cancelled") for row in rows)):
                    left_out.append(name)
                    continue
                services.append(Service(names.claim(name), calls, vehicle(rows), calls[0].place))
                if services[-1].name != name:
                    self._note("that runs with one number are separate trains", services[-1].name)
        limits.check_count(len(services), limits.MAX_TRAINS, "trains", self.findings.file)
        self._report(left_out)
        return services

    def _trains(self, sheet: Contents) -> Iterator[tuple[str, list[StationCall], list[Row]]]:
        """Each run's name, its calls, and its rows if it stands in a list."""
        resumed = sum(entry.resumes for listing in sheet.listings for entry in listing.entries)
        rows = sum(len(listing.entries) for listing in sheet.listings)
        is_grouped = 2 * (resumed + len(sheet.listings)) <= rows
        before = 0
        for listing in sheet.listings:
            for run in self._runs(listing, sheet.is_printed, is_grouped):
                calls = self._without_placeholders(listing.name, [call for call, _ in run])
                start = next(iter(_times(calls)), before)
                if listing.follows and start < min(_END_OF_NIGHT, before - DAY // 2):
                    self._note("that the trains after midnight end the day", listing.name)
                    calls, start = [call.shifted(DAY) for call in calls], start + DAY
                elif listing.follows and self.is_all_morning and start < before - DAY // 3:
                    cause = "the times start again after noon; write 24 hours, or add am and pm"
                    raise InputError(cause, self.findings.file, calls[0].place)
                before = start
                yield listing.name, calls, [entry.row for _, entry in run if entry.row]

    def _report(self, left_out: list[str]) -> None:
        findings = self.findings
        self.clock.note(findings)
        findings.assumed += [f"{phrase}: {listed(names)}" for phrase, names in self.notes.items()]
        if left_out:
            why = f"cancelled or not running on {self.date}" if self.date else "cancelled"
            findings.ignored.append(f"{counted(len(left_out), 'train')} {why}: {listed(left_out)}")
        if self.date and not self.is_dated:
            findings.ignored.append("--date, since the sheet has no dates")

    def _note(self, phrase: str, train: str) -> None:
        self.notes.setdefault(phrase, []).append(train)

    def _reading(self, cell: Cell) -> Reading:
        try:
            return self.clock.read(cell.text)
        except ValueError as error:
            raise InputError(str(error), self.findings.file, cell.place) from None

    def _runs(self, listing: Listing, is_printed: bool, is_grouped: bool) -> list[_Run]:
        day, pairs = None, []
        for entry in listing.entries:
            day = self.days.get(entry.row.get("date"), day) if entry.row else None
            pairs.append((self._call(entry, day), entry))
        times = _times([call for call, _ in pairs])
        if is_printed and _runs_backwards(times):
            self._note("that these trains are read from the last station up", listing.name)
            pairs.reverse()
        elif not is_grouped and _is_shuffled([call for call, _ in pairs]):
            self._note("that these trains call in the order of their times", listing.name)
            pairs.sort(key=lambda pair: _times([pair[0]]))
        runs: list[_Run] = []
        visited: set[tuple[str, ...]] = set()
        for call, entry in pairs:
            is_apart = entry.resumes and is_grouped
            if not runs or (not is_printed and _starts_anew(runs[-1], call, visited, is_apart)):
                runs.append([])
                visited.clear()
            run = runs[-1]
            if run and (joined := _as_one(run[-1][0], call, is_printed)):
                run[-1] = (joined, run[-1][1])
            else:
                run.append((call, entry))
            visited.add(call.names)
        return runs

    def _call(self, entry: Entry, day: datetime.date | None) -> StationCall:
        arrival, departure = self._reading(entry.arrival), self._reading(entry.departure)
        row = entry.row
        return StationCall(
            entry.names,
            entry.place,
            self._seconds(arrival, day),
            self._seconds(departure, day),
            platform=entry.platform,
            passes=entry.passes or arrival.passes or departure.passes,
            reverses=is_set(row, "reverses"),
            min_dwell=duration(row, "min_dwell"),
            delay=duration(row, "delay") or 0,
        )

    def _seconds(self, reading: Reading, day: datetime.date | None) -> int | None:
        day = reading.date or day
        if reading.seconds is None or day is None or self.first_day is None:
            return reading.seconds
        return reading.seconds + (day - self.first_day).days * DAY

    def _without_placeholders(self, name: str, calls: list[StationCall]) -> list[StationCall]:
        """Databases write 00:00:00 where there is no time, and print has a bar for that too."""
        times = [time for call in calls for time in (call.arrival, call.departure)]
        timed = [(at, time) for at, time in enumerate(times) if time is not None and time % DAY]
        empty = [
            at
            for (begin, before), (end, after) in pairwise(timed)
            if before <= after and before // DAY == after // DAY
            for at in range(begin + 1, end)
        ]
        if times[1] is not None and times[1] % DAY > _NEAR_MIDNIGHT:
            empty.append(0)
        if times[-2] is not None and 0 < times[-2] % DAY < DAY - _NEAR_MIDNIGHT:
            empty.append(len(times) - 1)
        for at in empty:
            time = times[at]
            if time == 0 or (self.is_dated and time is not None and not time % DAY):
                self._note("that 00:00 stands for no time, where it does not fit", name)
                call = calls[at // 2]
                calls[at // 2] = (
                    evolve(call, departure=None) if at % 2 else evolve(call, arrival=None)
                )
        if _is_inverted(calls[0]):
            self._note(_OF_ANOTHER_RUN, name)
            calls[0] = evolve(calls[0], arrival=None)
        if _is_inverted(calls[-1]):
            self._note(_OF_ANOTHER_RUN, name)
            calls[-1] = evolve(calls[-1], departure=None)
        while len(calls) > 2 and calls[0].passes and not _times(calls[:1]):
            calls = calls[1:]
        while len(calls) > 2 and calls[-1].passes and not _times(calls[-1:]):
            calls.pop()
        return calls


def _days(rows: list[Row]) -> dict[str, datetime.date | None]:
    """The date that each text in the column of dates stands for."""

    def at_noon(text: str) -> str:
        day = text.split()[0].partition("T")[0] if text.split() else text
        return f"{day[:4]}-{day[4:6]}-{day[6:]} 12:00" if day.isdigit() else f"{day} 12:00"

    first = {row.get("date"): row for row in reversed(rows)}
    notation = notation_of(map(at_noon, first))
    days = {}
    for text, row in first.items():
        try:
            days[text] = parse_moment(at_noon(text), notation)[0]
        except ValueError:
            if len(first) > 1:
                raise row.error("write the date as year-month-day", "date") from None
    return days


def _times(calls: list[StationCall]) -> list[int]:
    return [time for call in calls for time in (call.arrival, call.departure) if time is not None]


def _is_inverted(call: StationCall) -> bool:
    times = _times([call])
    return len(times) == 2 and 0 < times[0] - times[1] < DAY // 2


def _touches_day(calls: list[StationCall]) -> bool:
    times = _times(calls) or [0]
    overnight = DAY if times[-1] < times[0] else 0
    return times[0] < DAY and times[-1] + overnight >= 0


def _is_shuffled(calls: list[StationCall]) -> bool:
    """Whether the calls are out of order, and their times can put that right."""
    times = _times(calls)
    is_timed = all(_times([call]) for call in calls)
    return is_timed and times != sorted(times) and max(times) - min(times) < DAY // 2


def _runs_backwards(times: list[int]) -> bool:
    steps = [(after - before) % DAY for before, after in pairwise(times) if after != before]
    back = sum(DAY - step for step in steps if step > DAY // 2)
    return back > sum(step for step in steps if step <= DAY // 2) and (
        2 * sum(step > DAY // 2 for step in steps) >= len(steps)
    )


def _starts_anew(
    run: _Run, call: StationCall, visited: set[tuple[str, ...]], is_apart: bool
) -> bool:
    """Whether a call under a train's number starts another run. `is_apart`: other rows between."""
    last = run[-1][0]
    before, after = _times([last]), _times([call])
    if len(run) < 2 or not before or not after:
        return False
    gap = (after[-1] - before[0]) % DAY
    has_ended = not last.departure and not call.arrival
    if has_ended and (is_apart or gap > _LONGEST_CALL):
        return True
    is_back = call.names in visited and call.names != last.names
    return is_back and (is_apart or has_ended or (call.names == run[0][0].names and gap > DAY // 2))


def _as_one(first: StationCall, second: StationCall, is_printed: bool) -> StationCall | None:
    """One call, if an arrival and a departure at one station have a row each."""
    times = _times([first, second])
    if first.names != second.names or len(times) > 2:
        return None
    if is_printed and len(times) == 2 and (times[1] - times[0]) % DAY > DAY // 2:
        times.reverse()
    arrival, departure = times if len(times) == 2 else (None, None)
    if len(times) == 1:
        timed = first if _times([first]) else second
        arrival, departure = timed.arrival, timed.departure
    return evolve(
        first,
        arrival=arrival,
        departure=departure,
        platform=first.platform or second.platform,
        passes=first.passes and second.passes,
        reverses=first.reverses or second.reverses,
        min_dwell=first.min_dwell if second.min_dwell is None else second.min_dwell,
        delay=max(first.delay, second.delay),
    )
