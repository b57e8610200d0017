"""Tracks, signals, stations and rolling stock, in metres, km/h and seconds."""

from collections.abc import Iterable, Mapping

from attrs import Factory, field, frozen

from cpsched.base.times import DURATION, optional_seconds, seconds
from cpsched.domain.railway.fields import NOT_NEGATIVE, POSITIVE, items, names, times_by_stock

_ASPECTS = {"minimum": 2, "maximum": 10}


@frozen
class Section:
    """A track detection section (TDS). Times that are left out are computed.

    `running_time` and `clearing_time` hold for all rolling stock, or are tables by stock.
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


@frozen
class Block:
    """A block section: the sections from one signal to the next, in running order.

    A block follows another when its `entry` is the other's `exit`. The lists of lengths, speeds
    and times have one value for each section, and override the sections' own.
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
    """A place where trains call. `platforms` gives each platform's section, or sections."""

    name: str
    platforms: Mapping[str, tuple[str, ...]] = field(
        converter=_platforms, metadata={"or_list": True}
    )
    code: str | None = field(default=None, kw_only=True)
    km: float | None = field(default=None, kw_only=True)


@frozen
class RollingStock:
    """A type of train. Without `acceleration` or `braking` (m/s²), it changes speed at once."""

    name: str
    length: float = field(default=0, kw_only=True, metadata=NOT_NEGATIVE)
    max_speed: float | None = field(default=None, kw_only=True, metadata=POSITIVE)
    acceleration: float | None = field(default=None, kw_only=True, metadata=POSITIVE)
    braking: float | None = field(default=None, kw_only=True, metadata=POSITIVE)
