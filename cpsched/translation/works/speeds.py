"""Running and clearing times under temporary speed limits."""

import math
from collections.abc import Iterable, Mapping
from weakref import WeakKeyDictionary

from cpsched.domain.railway import Railway, RollingStock, Train
from cpsched.domain.railway.physics.profile import profile
from cpsched.domain.railway.physics.temporary import Transitions, time_under_limit
from cpsched.domain.railway.routing.network import Network
from cpsched.domain.railway.routing.routes import Leg

_SLACK = 1e-9

_transitions: WeakKeyDictionary[Network, Transitions] = WeakKeyDictionary()


def lowest(limits: Iterable[tuple[Iterable[str], float]]) -> dict[str, float]:
    """The speed on each section, where the lowest limit wins (Arenas 2016, §4.4)."""
    speeds: dict[str, float] = {}
    for sections, speed in limits:
        for section in sections:
            speeds[section] = min(speed, speeds.get(section, speed))
    return speeds


def slowed(railway: Railway, train: Train, leg: Leg, speeds: Mapping[str, float]) -> Leg:
    """The leg with the times that the train needs at these speeds, where they are longer."""
    network = railway.network
    stock = network.stock[train.stock] if train.stock else RollingStock("")
    running, clearing = list(leg.running), list(leg.clearing)
    for at, section in enumerate(leg.sections):
        if section in speeds:
            metres = (leg.lengths[at] or 0) * (1 + train.recovery / 100)
            pieces = profile(network.blocks[leg.block], network.sections)[leg.offset + at]
            running[at] = time_under_limit(
                pieces, stock, running[at], 3.6 * metres / speeds[section]
            )
            if railway.rules.running_rule == "signals":
                running[at] += _time_lost(railway, train, leg, at, speeds[section])
            clearing[at] = max(clearing[at], _seconds(stock.length, speeds[section]))
    return leg._replace(running=tuple(running), clearing=tuple(clearing))


def _time_lost(railway: Railway, train: Train, leg: Leg, at: int, speed: float) -> int:
    """What braking for a limit on one of a leg's sections and regaining speed add to its time."""
    network, margin = railway.network, 1 + train.recovery / 100
    if not (train.stock and leg.running[at]):
        return 0
    if network not in _transitions:
        limits = [(at.sections, at.speed) for works in railway.works for at in works.speed_limits]
        limits += [(works.sections, at) for works in railway.works for at in works.speeds_after]
        _transitions[network] = Transitions(network.sections, railway.blocks, lowest(limits))
    transitions = _transitions[network]
    place = (network.stock[train.stock], network.blocks[leg.block], leg.offset + at)
    usual = transitions.usual_speed(*place, (leg.lengths[at] or 0) * margin, leg.running[at])
    halts = (leg.halts or leg.stands) and at == len(leg.sections) - 1
    return math.floor(margin * transitions.time_lost(*place, speed, usual=usual, halts=halts) + 0.5)


def _seconds(metres: float, speed: float) -> int:
    return math.ceil(3.6 * metres / speed - _SLACK)
