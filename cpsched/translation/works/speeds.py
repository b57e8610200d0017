"""Running and clearing times under temporary speed limits."""

import math
from collections.abc import Iterable, Mapping

from cpsched.domain.railway import Railway, Train
from cpsched.domain.railway.routing.routes import Leg

_SLACK = 1e-9


def lowest(limits: Iterable[tuple[Iterable[str], float]]) -> dict[str, float]:
    """The speed on each section, where the lowest limit wins (Arenas 2016, §4.4)."""
    speeds: dict[str, float] = {}
    for sections, speed in limits:
        for section in sections:
            speeds[section] = min(speed, speeds.get(section, speed))
    return speeds


def slowed(railway: Railway, train: Train, leg: Leg, speeds: Mapping[str, float]) -> Leg:
    """The leg with the times that the train needs at these speeds, where they are longer."""
    train_length = railway.network.stock[train.stock].length if train.stock else 0
    running, clearing = list(leg.running), list(leg.clearing)
    for at, section in enumerate(leg.sections):
        if section in speeds:
            metres = (leg.lengths[at] or 0) * (1 + train.recovery / 100)
            running[at] = max(running[at], _seconds(metres, speeds[section]))
            clearing[at] = max(clearing[at], _seconds(train_length, speeds[section]))
    return leg._replace(running=tuple(running), clearing=tuple(clearing))


def _seconds(metres: float, speed: float) -> int:
    return math.ceil(3.6 * metres / speed - _SLACK)
