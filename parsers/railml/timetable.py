"""The trains of a railML timetable that run on the chosen day."""

import datetime
from collections.abc import Iterator

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.parsers import limits
from cpsched.parsers.cells import DAY
from cpsched.parsers.findings import counted, listed
from cpsched.parsers.naming import Names
from cpsched.parsers.railml import trains2, trains3, unheeded
from cpsched.parsers.railml.calendar import Calendar
from cpsched.parsers.railml.document import Document
from cpsched.parsers.railml.formations import coupled
from cpsched.parsers.railml.journeys import Journey, Part
from cpsched.parsers.timetables.services import Service, StationCall

_LONGEST_JOURNEY = 14
"""The days that are searched for the start of a train that is still under way."""


def read_services(document: Document) -> list[Service]:
    """The trains of the document's date, with those under way from the days before; or all."""
    calendar = Calendar(document)
    journeys = (trains3 if document.is_version_3 else trains2).read_journeys(document, calendar)
    limits.check_count(len(journeys), limits.MAX_TRAINS, "trains", document.file)
    if not journeys:
        return []
    unheeded.note_timetable(document)
    return _Day(document, calendar).services(journeys)


class _Day:
    def __init__(self, document: Document, calendar: Calendar) -> None:
        self.document, self.calendar, self.date = document, calendar, document.date
        self.names = Names()
        self.stops = 0
        self.changing: list[str] = []

    def services(self, journeys: list[Journey]) -> list[Service]:
        services: list[Service] = []
        resting = 0
        for journey in journeys:
            self.stops += sum(len(stage[0].calls) for stage in journey.stages)
            limits.check_count(self.stops, limits.MAX_ROWS, "stops", self.document.file)
            own = list(self.runs_of(journey))
            services += own
            resting += not own and not all(p.is_cancelled for s in journey.stages for p in s)
        if not services:
            cause = f"no train runs on {self.date}" if self.date else "every train is cancelled"
            raise InputError(cause, self.document.file)
        self.note(journeys, resting)
        return services

    def runs_of(self, journey: Journey) -> Iterator[Service]:
        """The run of the day itself, and those of other operating days that reach into it."""
        stage_days, first, last = _days_under_way(journey)
        others = range(max(first, -_LONGEST_JOURNEY), min(last, _LONGEST_JOURNEY) + 1)
        runs_today = False
        for ago in [0, *(days for days in others if days and self.date)]:
            stages = [
                [part for part in stage if self.runs(part, days - ago)]
                for stage, days in zip(journey.stages, stage_days, strict=True)
            ]
            which = (
                "" if not runs_today else " of the day before" if ago > 0 else " of the next day"
            )
            for chain in _unbroken(stages):
                calls = _joined([parts[0].calls for parts in chain])
                if ago:
                    calls = [call.shifted(-ago * DAY) for call in calls]
                vehicles = [coupled([part.vehicle for part in parts]) for parts in chain]
                if len({(vehicle.length, vehicle.max_speed) for vehicle in vehicles}) > 1:
                    self.changing.append(journey.name)
                longest = max(vehicles, key=lambda vehicle: vehicle.length or 0)
                speeds = (vehicle.max_speed for vehicle in vehicles if vehicle.max_speed)
                vehicle = evolve(longest, max_speed=min(speeds, default=None))
                runs_today |= not ago
                yield Service(self.names.claim(journey.name + which), calls, vehicle, journey.place)

    def runs(self, part: Part, days_on: int) -> bool:
        """Whether a part runs with the operating day so many days after the chosen one."""
        if self.date is None or part.is_cancelled:
            return not part.is_cancelled
        try:
            day = self.date + datetime.timedelta(days_on)
        except OverflowError:
            return False
        return all(self.calendar.includes(period, day) for period in part.periods) and not any(
            self.calendar.includes(period, day) for period in part.cancelled_in
        )

    def note(self, journeys: list[Journey], resting: int) -> None:
        document = self.document
        parts = [(j.name, part) for j in journeys for stage in j.stages for part in stage]
        if cancelled := [name for name, part in parts if part.is_cancelled]:
            document.ignore(
                f"the cancelled runs of {counted(len(cancelled), 'train')}: {listed(cancelled)}"
            )
        if resting:
            document.ignore(f"{counted(resting, 'train')} not running on {self.date}")
        if self.changing:
            document.assume(
                "the greatest length and the lowest top speed throughout, for trains whose "
                f"formation changes: {listed(self.changing)}"
            )
        periods = {part.periods[-1] for _, part in parts if part.periods}
        if self.date is None and (len(periods) > 1 or any(p.cancelled_in for _, p in parts)):
            document.assume(
                f"that the trains of {counted(len(periods), 'operating period')} all run on one "
                "day; choose a day with --date"
            )
        elif self.date and not periods:
            document.assume("that every train runs daily, since none has operating days")


def _days_under_way(journey: Journey) -> tuple[list[int], int, int]:
    """For each stage, the midnights before it that its times do not count; the first and last day.

    A file may cut a train at midnight, and give the later part the next day's period instead.
    """
    stage_days, times, uncounted = [], list[int](), 0
    for stage in journey.stages:
        own = [t for c in stage[0].calls for t in (c.arrival, c.departure) if t is not None]
        for at, time in enumerate(own):
            if times and time + uncounted * DAY < times[-1] - DAY // 2:
                uncounted = (times[-1] - time + DAY // 2) // DAY
            elif times and time >= times[-1]:
                uncounted = 0
            times.append(time + uncounted * DAY)
            if not at:
                stage_days.append(uncounted)
        if not own:
            stage_days.append(uncounted)
    periods = [stage[0].periods[-1:] for stage in journey.stages]
    stage_days = [0 if own == periods[0] else d for own, d in zip(periods, stage_days, strict=True)]
    return stage_days, min(times, default=0) // DAY, max(times, default=0) // DAY


def _unbroken(stages: list[list[Part]]) -> Iterator[list[list[Part]]]:
    """The runs that are left, where some stages do not run."""
    chain: list[list[Part]] = []
    for at, parts in enumerate(stages):
        if not parts or not parts[0].calls:
            continue
        if chain and not stages[at - 1] and chain[-1][0].calls[-1].names != parts[0].calls[0].names:
            yield chain
            chain = []
        chain.append(parts)
    if chain:
        yield chain


def _joined(stages: list[list[StationCall]]) -> list[StationCall]:
    """One call where a stage ends and the next begins."""
    calls: list[StationCall] = []
    for call in (call for stage in stages for call in stage):
        if calls and calls[-1].names == call.names:
            last = calls.pop()
            call = evolve(
                call,
                arrival=call.arrival if last.arrival is None else last.arrival,
                departure=last.departure if call.departure is None else call.departure,
                platform=call.platform or last.platform,
                passes=call.passes and last.passes,
                reverses=call.reverses or last.reverses,
                min_dwell=last.min_dwell if call.min_dwell is None else call.min_dwell,
            )
        calls.append(call)
    return calls
