"""Engineering works, and the times that a plan gives them.

Times are seconds and speeds are km/h.
"""

from attrs import field, frozen


@frozen
class SpeedLimit:
    """A temporary speed limit on track sections, in force while its works last."""

    sections: tuple[str, ...] = field(converter=tuple)
    speed: float


@frozen
class Works:
    """A possession: its `sections` are closed to trains for at least `duration`."""

    name: str
    sections: tuple[str, ...] = field(converter=tuple)
    start: int
    duration: int
    latest_start: int | None = field(default=None, kw_only=True)
    max_duration: int | None = field(default=None, kw_only=True)
    speed_limits: tuple[SpeedLimit, ...] = field(default=(), converter=tuple, kw_only=True)
    speeds_after: tuple[float, ...] = field(default=(), converter=tuple, kw_only=True)
    adjacent: tuple[str, ...] = field(default=(), converter=tuple, kw_only=True)
    inbound: tuple[str, ...] = field(default=(), converter=tuple, kw_only=True)
    outbound: tuple[str, ...] = field(default=(), converter=tuple, kw_only=True)


@frozen
class Possession:
    """When a plan carries out the works of this name."""

    name: str
    start: int
    end: int
