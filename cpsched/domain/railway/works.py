"""Engineering works, and the times that a plan gives them. docs/works.md states the rules."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from attrs import evolve, field, frozen

from cpsched.base.errors import InputError
from cpsched.base.names import check_known, check_unique
from cpsched.base.times import DURATION, TIME, optional_seconds, seconds
from cpsched.domain.railway.fields import NOT_NEGATIVE, items, names
from cpsched.domain.railway.timetable import Train

if TYPE_CHECKING:
    from cpsched.domain.railway.problem import Railway

_MOMENT = TIME | NOT_NEGATIVE
_LASTING = DURATION | {"minimum": 1}
_SPEED = {"minimum": 1}
_MOST_SPEEDS_AFTER = 4


@frozen
class SpeedLimit:
    """A temporary speed limit in km/h, in force while its works last."""

    sections: tuple[str, ...] = field(converter=names)
    speed: float = field(metadata=_SPEED)


@frozen
class Works:
    """A possession, which closes its `sections` for `duration`.

    With `latest_start`, the solver chooses the start, and may let the works last longer.
    `speeds_after` are the limits in km/h for the first trains over each section afterwards.
    `adjacent` works overlap or touch these. `inbound` trains arrive as the works start, and
    `outbound` trains depart as they end.
    """

    name: str
    sections: tuple[str, ...] = field(converter=names)
    start: int = field(converter=seconds, metadata=_MOMENT)
    duration: int = field(converter=seconds, metadata=_LASTING)
    latest_start: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=_MOMENT
    )
    max_duration: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=_LASTING
    )
    speed_limits: tuple[SpeedLimit, ...] = field(default=(), converter=items, kw_only=True)
    speeds_after: tuple[float, ...] = field(
        default=(), converter=items, kw_only=True, metadata=_SPEED
    )
    adjacent: tuple[str, ...] = field(default=(), converter=names, kw_only=True)
    inbound: tuple[str, ...] = field(default=(), converter=names, kw_only=True)
    outbound: tuple[str, ...] = field(default=(), converter=names, kw_only=True)

    @property
    def last_start(self) -> int:
        """The latest start in force."""
        return self.start if self.latest_start is None else self.latest_start

    @property
    def longest(self) -> int | None:
        """The longest duration in force, or None if there is no limit."""
        if self.max_duration is None and self.latest_start is None:
            return self.duration
        return self.max_duration

    @property
    def trains(self) -> tuple[str, ...]:
        """The works trains."""
        return self.inbound + self.outbound


@frozen
class Possession:
    """When a plan carries out the works of this name."""

    name: str
    start: int = field(converter=seconds, metadata=TIME)
    end: int = field(converter=seconds, metadata=TIME)


def free_works_trains(trains: Iterable[Train], works: Iterable[Works]) -> tuple[Train, ...]:
    """The trains, where works trains may wait at signals unless they say otherwise."""
    serving = {name for each in works for name in each.trains}
    return tuple(
        evolve(train, green_wave=False)
        if train.name in serving and train.green_wave is None
        else train
        for train in trains
    )


def check_works(railway: "Railway") -> None:
    """Refuse works that name something unknown or contradict themselves."""
    check_unique("works", (works.name for works in railway.works), "works")
    all_works = {works.name for works in railway.works}
    sections = {section.name for section in railway.sections}
    trains = {train.name: train for train in railway.trains}
    unmeasured = {section.name for section in railway.sections if section.length is None} & {
        name for block in railway.blocks if not block.lengths for name in block.sections
    }
    for works in railway.works:
        place = f"works {works.name!r}"
        limited = [name for limit in works.speed_limits for name in limit.sections]
        check_known("section", [*works.sections, *limited], sections, place)
        check_known("works", works.adjacent, all_works, place)
        check_known("train", works.trains, trains, place)
        if works.speeds_after:
            limited += works.sections
        cause = _contradiction(works)
        for name in unmeasured.intersection(limited):
            cause = f"section {name!r} needs a length, to time the trains under the speed limit"
        for name in works.trains:
            if trains[name].value is not None:
                cause = f"works train {name!r} has a value, but the works cannot do without it"
        if cause:
            raise InputError(cause, place=place)


def _contradiction(works: Works) -> str | None:
    if not works.sections and not works.speed_limits:
        return "the works close no section and set no speed limit"
    if works.last_start < works.start:
        return "latest_start is before start"
    if works.max_duration is not None and works.max_duration < works.duration:
        return "max_duration is less than duration"
    if works.name in works.adjacent:
        return "the works cannot be adjacent to themselves"
    if len(set(works.trains)) < len(works.trains):
        return "a train is listed twice; the runs to the site and from it are two trains"
    if len(works.speeds_after) > _MOST_SPEEDS_AFTER:
        return f"speeds_after may limit at most {_MOST_SPEEDS_AFTER} trains"
    return None
