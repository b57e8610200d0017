"""A delay to a plan that is already running (El Amraoui and Mesghouni, §5)."""

from collections.abc import Mapping
from itertools import pairwise

from attrs import evolve, frozen

from cpsched.base.errors import InputError
from cpsched.base.names import check_known
from cpsched.base.times import clock
from cpsched.domain.single_track.line import Bounds, Train, Window
from cpsched.domain.single_track.plan import Call, LinePlan, TrainRun
from cpsched.domain.single_track.problem import Line

_LONGEST_DELAY = 7 * 24 * 3600


@frozen
class Disruption:
    """At the time `now`, trains of a valid plan lose some seconds each. Earlier events are past."""

    line: Line
    plan: LinePlan
    now: int
    delays: Mapping[str, int]

    def __attrs_post_init__(self) -> None:
        if self.now < 0:
            raise InputError("the time cannot be negative", place="now")
        if not self.delays:
            raise InputError("a disruption delays at least one train", place="delays")
        check_known("train", self.delays, [train.name for train in self.line.trains], "delays")
        for train, delay in self.delays.items():
            place, end = f"train {train!r}", self.plan.train(train).calls[-1]
            if not 0 < delay <= _LONGEST_DELAY:
                raise InputError("a delay is at least 1 s, and at most a week", place=place)
            if end.arrival is not None and end.arrival < self.now:
                cause = f"it has reached {end.station} at {clock(end.arrival)}"
                raise InputError(f"{cause}, before the delay at {clock(self.now)}", place=place)

    @property
    def _shift(self) -> int:
        return max(self.delays.values())

    def passed_on(self) -> LinePlan:
        """The first policy: all that has not happened yet is put back by the longest delay."""

        def later(time: int | None) -> int | None:
            return time if time is None or time < self.now else time + self._shift

        return LinePlan(
            TrainRun(
                run.name,
                [
                    evolve(c, arrival=later(c.arrival), departure=later(c.departure))
                    for c in run.calls
                ],
            )
            for run in self.plan.trains
        )

    def as_line(self, *, lenient: bool) -> Line:
        """The second policy's problem: the past is pinned, and nothing runs ahead of the plan.

        Runs and waits that have not ended may use their gains (eqs. 29–37). With `lenient`,
        the upper bounds that passing the delay on would break give way by as much.
        """
        planned = {run.name: run.calls for run in self.plan.trains}
        trains = [self._train(train, planned[train.name], lenient) for train in self.line.trains]
        return evolve(self.line, trains=trains, run_gain=0, wait_gain=0)

    def _train(self, train: Train, calls: tuple[Call, ...], lenient: bool) -> Train:
        """A train is a row of events, departures and arrivals by turns, with a span between."""
        legs = self.line.legs(train)
        times = [t for call in calls for t in (call.arrival, call.departure) if t is not None]
        windows = [window for leg in legs for window in (leg.departure, leg.arrival)]
        spans = [span for leg in legs for span in (leg.run, leg.wait) if span is not None]
        past = sum(time < self.now for time in times)
        delay = self.delays.get(train.name, 0)
        gains = self.line.gains(train)
        slack = self._shift if lenient else 0
        windows = [
            Bounds(time, time) if event < past else Bounds(time, _plus(window.max, slack))
            for event, (time, window) in enumerate(zip(times, windows, strict=True))
        ]
        for index in range(max(past - 1, 0), len(spans)):
            least, most = spans[index]
            spans[index] = Bounds(max(0 if index % 2 else 1, least - gains[index]), most)
        if 0 < past < len(times):
            least, most = spans[past - 1]
            spans[past - 1] = Bounds(least + delay, _plus(most, max(delay, slack)))
        if delay:
            self._hold_up(windows, spans, times, past, delay)
        return _rebuilt(train, calls, windows, spans)

    def _hold_up(
        self, windows: list[Bounds], spans: list[Bounds], times: list[int], past: int, delay: int
    ) -> None:
        """The train stands until the delay is over. A latest time that it cannot meet moves."""
        earliest = max(times[past], (self.now if past else times[0]) + delay)
        if past:
            earliest = max(earliest, times[past - 1] + spans[past - 1].min)
        for event in range(past, len(times)):
            latest = windows[event].max
            windows[event] = Bounds(earliest, latest if latest is None else max(latest, earliest))
            if event < len(spans):
                earliest = max(times[event + 1], earliest + spans[event].min)

    def with_past_tracks(self, plan: LinePlan) -> LinePlan:
        """The same times, with trains on their planned station tracks where those are free."""
        before = {(run.name, c.station): c.track for run in self.plan.trains for c in run.calls}
        visits = sorted(
            (call.arrival or 0, run.name, call.station, call.departure or 0)
            for run in plan.trains
            for call in run.calls
            if call.track
        )
        left_at: dict[tuple[str, int], int] = {}
        tracks = {}
        for arrival, train, station, departure in visits:
            count = self.line.stations[self.line.position[station]].tracks or 1
            wishes = (before[train, station] or 1, *range(1, count + 1))
            track = next(t for t in wishes if left_at.get((station, t), -1) < arrival)
            tracks[train, station], left_at[station, track] = track, departure
        return LinePlan(
            TrainRun(r.name, [evolve(c, track=tracks.get((r.name, c.station))) for c in r.calls])
            for r in plan.trains
        )


def _plus(limit: int | None, seconds: int) -> int | None:
    return None if limit is None else limit + seconds


def _rebuilt(
    train: Train, calls: tuple[Call, ...], events: list[Bounds], spans: list[Bounds]
) -> Train:
    limits = [(None, None), *events, (None, None)]
    windows = [
        Window(
            call.station,
            earliest_arrival=arrival[0],
            latest_arrival=arrival[1],
            earliest_departure=departure[0],
            latest_departure=departure[1],
        )
        for call, (arrival, departure) in zip(calls, list(pairwise(limits))[::2], strict=True)
    ]
    runs, waits = spans[::2], spans[1::2]
    return evolve(
        train,
        min_run=[span.min for span in runs],
        max_run=None if train.max_run is None else [span.max or 0 for span in runs],
        min_wait=[span.min for span in waits],
        max_wait=None if train.max_wait is None else [span.max or 0 for span in waits],
        latest_departure=None,
        windows=windows,
        run_gain=None,
        wait_gain=None,
    )
