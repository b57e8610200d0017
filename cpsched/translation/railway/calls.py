"""Adds the stages in which a train does not move: calls at its stops, and parking beside works.

A leg is one stage, and its arrival comes one running time after its start. Where slack can put the
arrival off, the leg becomes an *approach* and a *call*, which starts with the arrival.
"""

from collections.abc import Hashable
from typing import NamedTuple

from cpsched.domain.railway.routing.graph import Graph
from cpsched.domain.railway.routing.index import Index
from cpsched.domain.railway.routing.routes import Leg
from cpsched.translation.railway.stages import Stage


class Calls(NamedTuple):
    """What decides a train's further stages.

    It has slack on the way to the `eased` stops. At those that are not `exact`, an early arrival
    with a longer wait is as good as a late one, wherever the wait is free. `site_before` and
    `site_after` are the closed sections of the works that it comes from and runs to.
    """

    eased: frozenset[int]
    exact: frozenset[int]
    waits_at_signals: bool
    site_before: tuple[str, ...] | None
    site_after: tuple[str, ...] | None


def at_signal(index: Index, leg: Leg) -> bool:
    """Whether a leg ends at a signal where trains may wait."""
    block = index.blocks[leg.block]
    return leg.closes and not index.sections[block.sections[-1]].no_stop


class CallMaker:
    """Makes the further stages of each stage once, for all the trains that have it."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self._known: dict[Hashable, tuple[Stage, list[Stage]]] = {}
        self._resting: dict[Stage, Stage] = {}

    def with_calls(self, stages: Graph[Stage], calls: Calls) -> Graph[Stage]:
        """The same routes, with each stage's `toward` and `role`."""
        toward = [1] * len(stages.nodes)
        for node, stage in enumerate(stages.nodes):
            for other in stages.successors[node]:
                toward[other] = toward[node] if stage.leg.stop is None else stage.leg.stop + 1
        nodes: list[Stage] = []
        following: list[list[int]] = []
        resting: dict[tuple[int, frozenset[int]], int] = {}
        position = [0] * len(stages.nodes)
        for node in reversed(range(len(stages.nodes))):
            after = [position[other] for other in stages.successors[node]]
            parts = self._parts(stages.nodes[node], toward[node], calls, last=not after)
            for part in reversed(parts):
                at = len(nodes)
                if not part.leg.sections:
                    at = resting.setdefault((id(part), frozenset(after)), at)
                if at == len(nodes):
                    nodes.append(part)
                    following.append(after)
                after = [at]
            position[node] = after[0]
        last = len(nodes) - 1
        forwards = [tuple(last - at for at in after) for after in reversed(following)]
        return Graph(nodes[::-1], forwards, tuple(last - position[node] for node in stages.starts))

    def _parts(self, stage: Stage, toward: int, calls: Calls, *, last: bool) -> list[Stage]:
        leg, split = stage.leg, False
        if leg.stop in calls.eased:
            waits = calls.waits_at_signals and at_signal(self._index, leg)
            split = leg.stop in calls.exact or not (leg.halts or leg.stands or waits)
        before = calls.site_before if leg.stop == 0 else None
        after = calls.site_after if last and leg.halts else None
        if (known := self._known.get(key := (id(stage), toward, split, before, after))) is None:
            parts = _parts(stage._replace(toward=toward), before, after, split=split)
            parts = [at if at.leg.sections else self._resting.setdefault(at, at) for at in parts]
            known = self._known[key] = stage, parts
        return known[1]


def _parts(
    stage: Stage, before: tuple[str, ...] | None, after: tuple[str, ...] | None, *, split: bool
) -> list[Stage]:
    leg, parts = stage.leg, [stage]
    if split:
        kept = tuple(hold for hold in stage.holds if hold.until_end)
        parts = [
            stage._replace(leg=approach_of(leg), role="approach"),
            Stage(_end_of(leg), kept, None, stage.toward, "call"),
        ]
    if before is not None:
        parts[:0] = _parking(stage, 0, before)
    if after is not None:
        parts += _parking(stage, stage.toward, after)
    return parts


def approach_of(leg: Leg) -> Leg:
    """A leg without the stop at its end."""
    return leg._replace(stop=None, halts=False)


def _end_of(leg: Leg) -> Leg:
    """The point where a leg ends, as a leg with no sections."""
    return leg._replace(
        sections=(), lengths=(), running=(), clearing=(), opens=False, entered_at=None, tag=None
    )


def _parking(stage: Stage, stop: int, site: tuple[str, ...]) -> list[Stage]:
    """A wait on those sections outside the site that a train holds at its first or last stop."""
    held = (hold.section for hold in stage.holds if hold.until_end and hold.shift <= 0)
    outside = tuple(section for section in dict.fromkeys(held) if section not in site)
    leg = approach_of(_end_of(stage.leg))._replace(standing=False)
    return [Stage(leg, (), None, stop, "parking", outside)] if outside else []
