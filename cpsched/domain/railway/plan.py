"""The solution of a railway problem."""

from attrs import field, frozen

from cpsched.base.names import unknown
from cpsched.base.times import TIME, seconds
from cpsched.domain.railway.fields import NOT_NEGATIVE, POSITIVE, items, names
from cpsched.domain.railway.measures import Measures
from cpsched.domain.railway.rules import Release, Running
from cpsched.domain.railway.works import Possession


@frozen
class Call:
    """A train at one of its stops.

    The delays count from the timetable, and are negative when the train is early.
    `secondary_delay` is the part of the arrival delay that the train would not have had alone.
    """

    at: str
    arrival: int = field(converter=seconds, metadata=TIME)
    departure: int = field(converter=seconds, metadata=TIME)
    platform: str | None = field(default=None, kw_only=True)
    arrival_delay: int | None = field(default=None, kw_only=True)
    departure_delay: int | None = field(default=None, kw_only=True)
    secondary_delay: int | None = field(default=None, kw_only=True)


@frozen
class Blocking:
    """A train's use of one section: its head enters at `entry`; others keep out `start..end`.

    `speed_limit` is the temporary limit that it obeys there, in km/h. It takes `slack` seconds
    longer than it must. If it `stands`, the signal at the section's end brings it to a stand.
    """

    section: str
    entry: int = field(converter=seconds, metadata=TIME)
    start: int = field(converter=seconds, metadata=TIME)
    end: int = field(converter=seconds, metadata=TIME)
    speed_limit: float | None = field(default=None, kw_only=True, metadata=POSITIVE)
    slack: int = field(default=0, kw_only=True, metadata=NOT_NEGATIVE)
    stands: bool = field(default=False, kw_only=True)


@frozen
class TrainRun:
    """A train's route as block names, a call at each stop, and each section's blocking time."""

    name: str
    route: tuple[str, ...] = field(converter=names)
    calls: tuple[Call, ...] = field(converter=items)
    blocking: tuple[Blocking, ...] = field(converter=items, repr=False)


@frozen
class Plan:
    """Every train's run, and the optional trains that are `dropped`.

    `release` and `running` are the rules under which the blocking times were computed. The runs
    are those of the timetable as the `measures` amend it.
    """

    trains: tuple[TrainRun, ...] = field(converter=items)
    dropped: tuple[str, ...] = field(default=(), converter=names, kw_only=True)
    works: tuple[Possession, ...] = field(default=(), converter=items, kw_only=True)
    release: Release = field(default="sectional", kw_only=True)
    running: Running | None = field(default=None, kw_only=True)
    measures: Measures = field(factory=Measures, kw_only=True)

    def train(self, name: str) -> TrainRun:
        """The run of the train with this name."""
        for run in self.trains:
            if run.name == name:
                return run
        raise KeyError(unknown("train", name, (run.name for run in self.trains)))
