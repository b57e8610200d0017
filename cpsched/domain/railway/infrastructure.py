"""Tracks, signals, stations and rolling stock, in metres, km/h and seconds."""

from collections.abc import Iterable, Mapping

from attrs import Factory, field, frozen

from cpsched.base.times import DURATION, optional_seconds, seconds
from cpsched.domain.railway.fields import (
    NOT_NEGATIVE,
    POSITIVE,
    WEIGHT,
    items,
    names,
    times_by_stock,
)

_ASPECTS = {"minimum": 2, "maximum": 10}

GRADIENT = {"minimum": -1000, "maximum": 1000}


def _pairs(rows: Iterable[Iterable[float]]) -> tuple[tuple[float, float], ...]:
    return tuple(items(row) for row in rows)


def _all_or_names(value: bool | str | Iterable[str]) -> bool | tuple[str, ...]:
    return value if isinstance(value, bool) else names(value) or False


def _by_platform(values: Mapping[str, float]) -> Mapping[str, float]:
    return {str(platform): value for platform, value in values.items()}


@frozen
class Section:
    """A track detection section (TDS). Times that are left out are computed.

    `running_time` and `clearing_time` hold for all rolling stock, or are tables by stock.

    `speed` and `gradient` (‰, uphill positive) hold from the section's start. Each of their
    changes is a pair: the metres from the start, and the value from there on. A train that halts
    here has its head `stopping_point` metres before the end that it runs towards.
    """

    name: str
    length: float | None = field(default=None, metadata=NOT_NEGATIVE)
    speed: float | None = field(default=None, metadata=POSITIVE)
    running_time: int | Mapping[str, int] | None = field(
        default=None, kw_only=True, metadata=POSITIVE
    )
    clearing_time: int | Mapping[str, int] | None = field(
        default=None, kw_only=True, metadata=NOT_NEGATIVE
    )
    barred: tuple[str, ...] = field(default=(), converter=names, kw_only=True)
    no_stop: bool = field(default=False, kw_only=True)
    gradient: float = field(default=0, kw_only=True, metadata=GRADIENT)
    speed_changes: tuple[tuple[float, float], ...] = field(
        default=(), converter=_pairs, kw_only=True, metadata=NOT_NEGATIVE
    )
    gradient_changes: tuple[tuple[float, float], ...] = field(
        default=(), converter=_pairs, kw_only=True
    )
    stopping_point: float = field(default=0, kw_only=True, metadata=NOT_NEGATIVE)


@frozen
class Block:
    """A block section: the sections from one signal to the next, in running order.

    A block follows another when its `entry` is the other's `exit`. The lists of lengths, speeds,
    times and stopping points have one value for each section, and override the sections' own.

    `backwards` names the sections that it crosses from end to start, or is true for all. Its own
    changes of speed and gradient count metres from its entry, and override the sections' from the
    first change to its exit. A train pays `cost` for using it.
    """

    entry: str
    exit: str
    sections: tuple[str, ...] = field(converter=names)
    name: str = field(
        default=Factory(lambda self: f"{self.entry}-{self.exit}", takes_self=True), kw_only=True
    )
    lengths: tuple[float, ...] = field(
        default=(), converter=items, kw_only=True, metadata=NOT_NEGATIVE
    )
    speeds: tuple[float, ...] = field(default=(), converter=items, kw_only=True, metadata=POSITIVE)
    running_times: tuple[int, ...] | Mapping[str, tuple[int, ...]] = field(
        default=(), converter=times_by_stock, kw_only=True, metadata=POSITIVE
    )
    clearing_times: tuple[int, ...] | Mapping[str, tuple[int, ...]] = field(
        default=(), converter=times_by_stock, kw_only=True, metadata=NOT_NEGATIVE
    )
    formation_time: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=DURATION
    )
    release_time: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=DURATION
    )
    barred: tuple[str, ...] = field(default=(), converter=names, kw_only=True)
    cost: int = field(default=0, kw_only=True, metadata=WEIGHT)
    backwards: bool | tuple[str, ...] = field(default=False, converter=_all_or_names, kw_only=True)
    speed_changes: tuple[tuple[float, float], ...] = field(
        default=(), converter=_pairs, kw_only=True, metadata=NOT_NEGATIVE
    )
    gradient_changes: tuple[tuple[float, float], ...] = field(
        default=(), converter=_pairs, kw_only=True
    )
    stopping_points: tuple[float, ...] = field(
        default=(), converter=items, kw_only=True, metadata=NOT_NEGATIVE
    )

    def runs_backwards(self, section: str) -> bool:
        """Whether it crosses this section from the section's end to its start."""
        return self.backwards if isinstance(self.backwards, bool) else section in self.backwards


@frozen
class Signal:
    """A signal that differs from the railway's `Signalling`. Blocks name all the others."""

    name: str
    aspects: int | None = field(default=None, kw_only=True, metadata=_ASPECTS)
    approach_time: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=DURATION
    )


@frozen(kw_only=True)
class Signalling:
    """The signalling system. `approach_time` is the time in each block before a train enters."""

    aspects: int = field(default=3, metadata=_ASPECTS)
    formation_time: int = field(default=15, converter=seconds, metadata=DURATION)
    release_time: int = field(default=5, converter=seconds, metadata=DURATION)
    approach_time: int = field(default=0, converter=seconds, metadata=DURATION)


def _platforms(
    value: Mapping[str, str | Iterable[str]] | Iterable[str],
) -> Mapping[str, tuple[str, ...]]:
    if isinstance(value, Mapping):
        return {str(name): names(sections) for name, sections in value.items()}
    return {section: (section,) for section in names(value)}


@frozen
class Station:
    """A place where trains call. `platforms` gives each platform's section, or sections.

    `no_platform` names those of them that are bare tracks, where nobody can board.
    """

    name: str
    platforms: Mapping[str, tuple[str, ...]] = field(
        converter=_platforms, metadata={"or_list": True}
    )
    code: str | None = field(default=None, kw_only=True)
    km: float | None = field(default=None, kw_only=True)
    platform_lengths: Mapping[str, float] = field(
        factory=dict, converter=_by_platform, kw_only=True, metadata=POSITIVE
    )
    no_platform: tuple[str, ...] = field(default=(), converter=names, kw_only=True)
    latitude: float | None = field(
        default=None, kw_only=True, metadata={"minimum": -90, "maximum": 90}
    )
    longitude: float | None = field(
        default=None, kw_only=True, metadata={"minimum": -180, "maximum": 180}
    )


@frozen
class RollingStock:
    """A type of train. Without `acceleration` or `braking` (m/s²), it changes speed at once.

    With a `mass` (tonnes) and a `tractive_effort` (pairs of km/h and kN), forces and gradients
    decide how it gains speed, and `acceleration` is only a cap. `resistance` is A, B and C of
    A + Bv + Cv², in kN with v in km/h.
    """

    name: str
    length: float = field(default=0, kw_only=True, metadata=NOT_NEGATIVE)
    max_speed: float | None = field(default=None, kw_only=True, metadata=POSITIVE)
    acceleration: float | None = field(default=None, kw_only=True, metadata=POSITIVE)
    braking: float | None = field(default=None, kw_only=True, metadata=POSITIVE)
    mass: float | None = field(default=None, kw_only=True, metadata=POSITIVE)
    rotating_mass_factor: float = field(
        default=1, kw_only=True, metadata={"minimum": 1, "maximum": 2}
    )
    tractive_effort: tuple[tuple[float, float], ...] = field(
        default=(), converter=_pairs, kw_only=True, metadata=NOT_NEGATIVE
    )
    resistance: tuple[float, ...] = field(
        default=(), converter=items, kw_only=True, metadata=NOT_NEGATIVE
    )
