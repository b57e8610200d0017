"""How a user states uncertainty: as ranges to sample, or as scenarios with probabilities."""

import math
from collections.abc import Iterable, Sequence

from attrs import field, frozen

from cpsched.base.errors import InputError
from cpsched.base.times import DURATION, seconds

MAX_PERCENT = 1_000
MAX_SECONDS = 7 * 24 * 3600
PROBABILITY_TOLERANCE = 1e-4
"""Lets three scenarios have the probability 0.33333 each."""


@frozen(kw_only=True)
class Uncertainty:
    """Ranges from which delays are drawn, evenly and independently.

    `running` is the per cent added to the running time of each leg. `dwell` is the seconds added
    to each stop. `entry` is the seconds by which a train starts late, with chance `entry_share`.
    """

    running: tuple[float, float] = (0, 25)
    dwell: tuple[float, float] = (0, 0)
    entry: tuple[float, float] = (0, 0)
    entry_share: float = 1.0

    def __attrs_post_init__(self) -> None:
        for name, (least, most) in (
            ("running", self.running),
            ("dwell", self.dwell),
            ("entry", self.entry),
        ):
            _check_delay(name, least, name)
            _check_delay(name, most, name)
            if least > most:
                cause = f"the lower bound {least:g} is above the upper bound {most:g}"
                raise InputError(cause, place=name)
        if not 0 <= self.entry_share <= 1:
            raise InputError(f"{self.entry_share:g} is not between 0 and 1", place="entry_share")


@frozen(kw_only=True)
class Delay:
    """Time lost by one train or by all, at one station or everywhere.

    `running` is in per cent, and with `at` applies to the leg that starts there. `dwell` and
    `entry` are in seconds. Delays that hit the same place add up.
    """

    train: str | None = None
    at: str | None = None
    running: float = 0
    dwell: int = field(default=0, converter=seconds, metadata=DURATION)
    entry: int = field(default=0, converter=seconds, metadata=DURATION)


def _delays(delays: Iterable[Delay]) -> tuple[Delay, ...]:
    return tuple(delays)


@frozen
class Scenario:
    """One way that the day may go."""

    name: str
    probability: float
    delays: tuple[Delay, ...] = field(default=(), converter=_delays)


def check_scenarios(scenarios: Sequence[Scenario], file: object = None) -> None:
    """Refuse probabilities that are no distribution, repeated names and impossible delays."""
    if not scenarios:
        raise InputError("there are no scenarios", file)
    names = set()
    for scenario in scenarios:
        place = f"scenario {scenario.name!r}"
        if scenario.name in names:
            raise InputError("two scenarios have this name", file, place)
        names.add(scenario.name)
        if not 0 <= scenario.probability <= 1:
            fault = "negative" if scenario.probability < 0 else "not between 0 and 1"
            raise InputError(f"the probability {scenario.probability:g} is {fault}", file, place)
        for number, delay in enumerate(scenario.delays, 1):
            for name in ("running", "dwell", "entry"):
                _check_delay(name, getattr(delay, name), f"{place}, delay {number}, {name}", file)
    total = math.fsum(scenario.probability for scenario in scenarios)
    if abs(total - 1) > PROBABILITY_TOLERANCE:
        listed = [f"{scenario.name!r} has {scenario.probability:g}" for scenario in scenarios[:8]]
        more = f" and {len(scenarios) - 8} more follow" if len(scenarios) > 8 else ""
        cause = f"the probabilities sum to {total:g}, not 1: {', '.join(listed)}{more}"
        raise InputError(cause, file, "scenarios")


def _check_delay(kind: str, value: float, place: str, file: object = None) -> None:
    limit, unit = (MAX_PERCENT, "%") if kind == "running" else (MAX_SECONDS, " s")
    if not 0 <= value <= limit:
        raise InputError(f"a delay is from 0 to {limit:,}{unit}, not {value:g}{unit}", file, place)
