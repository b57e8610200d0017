"""The temporary speed limits that a leg can be under, and its times under each."""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

from cpsched.domain.railway import Railway, RollingStock, Train, Works
from cpsched.domain.railway.physics.profile import profile
from cpsched.domain.railway.physics.temporary import Transitions, time_under_limit
from cpsched.domain.railway.routing.graph import Graph
from cpsched.domain.railway.routing.routes import Leg
from cpsched.models.milp.formulation import Unsupported
from cpsched.models.milp.railway.stages import Limits

MAX_FORMS = 1000


class Cause(NamedTuple):
    """A reason to slow down on the sections of a leg at these positions, all together.

    It is a limit during the works, or, with `after`, the limits for the first trains over that
    section afterwards. `speeds` are its alternatives.
    """

    works: Works
    positions: tuple[int, ...]
    speeds: tuple[float, ...]
    after: str | None = None


class SpeedLimits:
    """Gives each leg a form for each way that it can be limited (Arenas's running time modes)."""

    def __init__(self, railway: Railway, graphs: Mapping[str, Graph[Leg]]) -> None:
        self._railway = railway
        self._forms: dict[tuple[str, Leg], list[tuple[Leg, Limits]]] = {}
        self._causes: dict[tuple[str, tuple[str, ...]], list[Cause]] = {}
        closed = {name for works in railway.works if works.speeds_after for name in works.sections}
        users: dict[str, list[tuple[str, int]]] = defaultdict(list)
        for train, graph in graphs.items():
            for node, leg in enumerate(graph.nodes if closed else ()):
                for section in leg.sections:
                    if section in closed and not leg.standing:
                        users[section].append((train, node))
        self._users = {section: tuple(legs) for section, legs in users.items()}
        lowest: dict[str, float] = {}
        for works in railway.works:
            limited = [(name, at.speed) for at in works.speed_limits for name in at.sections]
            for name, speed in [*limited, *product(works.sections, works.speeds_after)]:
                lowest[name] = min(speed, lowest.get(name, speed))
        self._transitions = Transitions(railway.network.sections, railway.blocks, lowest)

    def causes(self, train: Train, leg: Leg) -> list[Cause]:
        """Every reason why the train may have to slow down on a leg."""
        if leg.standing:
            return []
        key = train.name, leg.sections
        if key not in self._causes:
            self._causes[key] = [
                cause for works in self._railway.works for cause in self._find(works, train, leg)
            ]
        return self._causes[key]

    def _find(self, works: Works, train: Train, leg: Leg) -> list[Cause]:
        causes = []
        for limit in works.speed_limits:
            if at := tuple(i for i, name in enumerate(leg.sections) if name in limit.sections):
                causes.append(Cause(works, at, (limit.speed,)))
        if works.speeds_after and train.name not in works.trains:
            # Sections that only ever come together see the same trains in the same order.
            together: dict[object, list[int]] = defaultdict(list)
            for position, name in enumerate(leg.sections):
                if name in works.sections:
                    together[self._users[name]].append(position)
            for positions in together.values():
                section = min(leg.sections[position] for position in positions)
                causes.append(Cause(works, tuple(positions), works.speeds_after, section))
        return causes

    def vary(self, train: Train, leg: Leg) -> list[tuple[Leg, Limits]]:
        """The leg under each combination of limits, where the lowest wins on each section."""
        if (train.name, leg) not in self._forms:
            forms: dict[Limits, None] = {(None,) * len(leg.sections): None}
            for cause in self.causes(train, leg):
                for limits, speed in [(form, speed) for form in forms for speed in cause.speeds]:
                    lowered = (
                        min(speed, limit or speed) if position in cause.positions else limit
                        for position, limit in enumerate(limits)
                    )
                    forms[tuple(lowered)] = None
                if len(forms) > MAX_FORMS:
                    raise Unsupported(
                        f"the MILP cannot model more than {MAX_FORMS} combinations of temporary "
                        f"speed limits in one block, as in block {leg.block!r}"
                    )
            self._forms[train.name, leg] = [(self._slowed(train, leg, f), f) for f in forms]
        return self._forms[train.name, leg]

    def _slowed(self, train: Train, leg: Leg, limits: Limits) -> Leg:
        stock = self._railway.network.stock.get(train.stock or "")
        running, clearing = list(leg.running), list(leg.clearing)
        for at, limit in enumerate(limits):
            if limit is not None:
                seconds_a_metre = 3.6 / limit
                needs = (leg.lengths[at] or 0) * seconds_a_metre * (1 + train.recovery / 100)
                network = self._railway.network
                pieces = profile(network.blocks[leg.block], network.sections)[leg.offset + at]
                running[at] = time_under_limit(
                    pieces, stock or RollingStock(""), running[at], needs
                )
                if self._railway.rules.running_rule == "signals":
                    running[at] += self._time_lost(train, leg, at, limit)
                if stock is not None:
                    clearing[at] = max(
                        clearing[at], math.ceil(stock.length * seconds_a_metre - 1e-9)
                    )
        return leg._replace(running=tuple(running), clearing=tuple(clearing))

    def _time_lost(self, train: Train, leg: Leg, at: int, limit: float) -> int:
        """The seconds of braking for a limit on one of the leg's sections, and of speeding up."""
        network, margin = self._railway.network, 1 + train.recovery / 100
        stock = network.stock.get(train.stock or "", RollingStock(""))
        place = stock, network.blocks[leg.block], leg.offset + at
        metres = (leg.lengths[at] or 0) * margin
        usual = self._transitions.usual_speed(*place, metres, leg.running[at])
        rests = (leg.halts or leg.stands) and at == len(leg.sections) - 1
        lost = self._transitions.time_lost(*place, limit, usual=usual, halts=rests)
        return math.floor(lost * margin + 0.5 + 1e-9)
