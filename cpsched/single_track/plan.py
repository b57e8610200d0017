"""A timetable for a single-track line."""

from attrs import frozen


@frozen
class Call:
    """A train at a station. Its origin has no arrival, and its destination no departure.

    `track` counts from 1, and is given only on the way, at stations with a limit on tracks.
    """

    station: str
    arrival: int | None = None
    departure: int | None = None
    track: int | None = None


@frozen
class TrainRun:
    """A train's calls at every station from its origin to its destination."""

    name: str
    calls: tuple[Call, ...]


@frozen
class LinePlan:
    """When each train of a line arrives and departs."""

    trains: tuple[TrainRun, ...]

    def train(self, name: str) -> TrainRun:
        """The run of the train with this name."""
        return {run.name: run for run in self.trains}[name]
