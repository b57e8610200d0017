"""A timetable for a single-track line."""

from collections.abc import Iterable

from attrs import field, frozen

from cpsched.base.times import TIME, optional_seconds


@frozen
class Call:
    """A train at a station. Its origin has no arrival, and its destination no departure.

    `track` counts from 1, and is given only on the way, at stations with a limit on tracks.
    """

    station: str
    arrival: int | None = field(default=None, converter=optional_seconds, metadata=TIME)
    departure: int | None = field(default=None, converter=optional_seconds, metadata=TIME)
    track: int | None = None


def _calls(calls: Iterable[Call]) -> tuple[Call, ...]:
    return tuple(calls)


@frozen
class TrainRun:
    """A train's calls at every station from its origin to its destination."""

    name: str
    calls: tuple[Call, ...] = field(converter=_calls)


def _runs(runs: Iterable[TrainRun]) -> tuple[TrainRun, ...]:
    return tuple(runs)


@frozen
class LinePlan:
    """When each train of a line arrives and departs."""

    trains: tuple[TrainRun, ...] = field(converter=_runs)

    def train(self, name: str) -> TrainRun:
        """The run of the train with this name."""
        return {run.name: run for run in self.trains}[name]
