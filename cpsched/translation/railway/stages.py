"""Turns a train's legs into stages: legs with the sections that the train holds meanwhile.

Blocking-time theory, after Pellegrini et al. (2014), §3 and §5.3, and Arenas (2016), §3.4.5.
What a leg holds depends on the blocks ahead, which are reserved, and on those behind, which the
tail may not have left. So a leg has one stage for each different neighbourhood.

A release is timed on a clock that stands still while the train waits. A *tick* of that clock is
half a second: tick 2t is on reaching a point after t seconds, and tick 2t + 1 on leaving it.
"""

from itertools import accumulate
from typing import Literal, NamedTuple

from cpsched.domain.railway.overhang import overhang
from cpsched.domain.railway.routing.graph import Graph, Remembered
from cpsched.domain.railway.routing.network import Network
from cpsched.domain.railway.routing.routes import Leg


class StageClaim(NamedTuple):
    """A stage's hold on one section, with the offsets of a core claim and no buffer.

    The section is at `position` in `leg`, which is `shift` legs ahead of the head and has no times.
    """

    leg: Leg
    position: int
    shift: int
    lead: int
    tail: int
    until_end: bool

    @property
    def section(self) -> str:
        """The section's name."""
        return self.leg.sections[self.position]


class Stage(NamedTuple):
    """The head's time in a leg. Its start is the departure from stop `departs`, if that is set.

    `calls.py` sets the rest: the next stop that the train runs `toward`, and the stage's `role`
    where it is not a whole leg. A works train is `parked` on these sections.
    """

    leg: Leg
    holds: tuple[StageClaim, ...]
    departs: int | None
    toward: int = 0
    role: Literal["leg", "approach", "call", "parking"] = "leg"
    parked: tuple[str, ...] = ()


class Ends(NamedTuple):
    """How long a train stands before its first stage starts and after its last one ends.

    A train that appears on a platform may overhang it with its `length`. One that `turns` around
    leaves its tail behind for the next train to draw away.
    """

    before: int
    after: int
    length: float = 0
    turns: bool = False


class _Reserved(NamedTuple):
    """A leg whose reservation began `back` blocks before the block that the head is in."""

    leg: Leg
    shift: int
    back: int
    same_block: bool


class _Outlook(NamedTuple):
    """A leg with what lies ahead.

    `part_end` is the tick at which route release frees it. `to_halt` is the running time from its
    end to a final halt, if that is near enough to matter.
    """

    leg: Leg
    reserved: tuple[_Reserved, ...]
    part_end: int
    to_halt: int | None
    last: bool


class _Uncleared(NamedTuple):
    """A section that is released at `tick`, counted from the start of the head's leg."""

    leg: Leg
    position: int
    shift: int
    tick: int


class Stager:
    """Builds the stages of trains with these ends, none of whose clearing times exceeds `reach`.

    With `slow_restarts`, they take time to gather speed.
    """

    def __init__(self, network: Network, ends: Ends, reach: int, slow_restarts: bool) -> None:
        self.network = network
        self.ends = ends
        self._reach = reach
        self._slow_restarts = slow_restarts
        self._restarts = Remembered(_restarted)
        self._outlooks = Remembered(self._look)
        self._outlooks_on_restart = Remembered(
            lambda node, after: self._look(node[0], after, restarted=node[1])
        )
        self._stages = Remembered(self._stage)
        self._stage_alone = Remembered(lambda node: node[0])

    def stages(self, legs: Graph[Leg]) -> Graph[Stage]:
        """The same routes as stages, shared wherever possible."""
        outlooks: Graph[_Outlook]
        if self._slow_restarts and any(self.network.aspects(leg.block) < 3 for leg in legs.nodes):
            outlooks = legs.forward(self._restarts).backward(self._outlooks_on_restart)
        else:
            outlooks = legs.backward(self._outlooks)
        return outlooks.forward(self._stages).merged(self._stage_alone).shared()

    def _look(self, leg: Leg, after: _Outlook | None, *, restarted: bool = False) -> _Outlook:
        """A block is reserved from n − 2 blocks before it, but never from before a halt or a stand.

        In the block where it has `restarted`, a train has the next one too.
        """
        reserved = [_Reserved(_bare(leg), 0, self.network.aspects(leg.block) - 2, True)]
        for other, shift, back, same_block in after.reserved if after else ():
            if after and after.leg.opens:
                back, same_block = max(back - 1, 0 if restarted and same_block else -1), False
            if back >= 0 and (same_block or not (leg.halts or leg.stands)):
                reserved.append(_Reserved(other, shift + 1, back, same_block))
        if after is None:
            to_halt = 0 if leg.halts else None
        else:
            to_halt = None if after.to_halt is None else after.to_halt + sum(after.leg.running)
        if self.network.railway.rules.release == "sectional":
            part_end = 0
        elif leg.halts:
            part_end = 2 * sum(leg.running)
        elif after is None or after.leg.opens:
            part_end = _cleared(leg)[-1]
        else:
            part_end = 2 * sum(leg.running) + after.part_end
        near = to_halt if to_halt is not None and to_halt <= self._reach else None
        return _Outlook(leg, tuple(reserved), part_end, near, after is None)

    def _stage(
        self, before: tuple[Stage, tuple[_Uncleared, ...]] | None, outlook: _Outlook
    ) -> list[tuple[Stage, tuple[_Uncleared, ...]]]:
        """A section is held until the tail has left it, and for the release time after that.

        A tagged leg is held by the next stage even if the tail leaves it on the move, so that the
        last stage to hold it does not depend on the route.
        """
        leg = outlook.leg
        end = 2 * sum(leg.running)
        own, *ahead = outlook.reserved
        uncleared = [
            section
            for section in (before[1] if before else ())
            if section.tick > end or section.leg.tag is not None
        ]
        ticks, covered = _cleared(leg), own.leg
        if leg.held and not leg.standing and not outlook.last:
            ticks = [
                end + 1 if at in leg.held else t for at, t in zip(leg.sections, ticks, strict=True)
            ]
        if before is None and leg.standing and self.ends.length:
            beside = overhang(self.network, leg, self.ends.length)
            covered = covered._replace(sections=(*leg.sections, *beside))
            ticks += ticks[-1:] * len(beside)
        uncleared += [
            _Uncleared(covered, position, 0, max(tick, outlook.part_end))
            for position, tick in enumerate(ticks)
        ]
        lead = self._lead(own, leg, first=before is None)
        holds = []
        for other, position, shift, tick in uncleared:
            tail = (tick - end if tick > end else tick) // 2
            if tick > end and outlook.to_halt is not None:
                tail = self.ends.after if outlook.last else min(tail, outlook.to_halt)
                if outlook.last and self.ends.turns and other.sections[position] not in leg.held:
                    tail += leg.clearing[-1]
            tail += self.network.release_time(other.block)
            holds.append(StageClaim(other, position, shift, 0 if shift else lead, tail, tick > end))
        for reserved in ahead:
            lead = self._lead(reserved, leg, first=before is None)
            holds += [
                StageClaim(reserved.leg, position, reserved.shift, lead, 0, True)
                for position in range(len(reserved.leg.sections))
            ]
        departs = before[0].leg.stop if before else None if leg.standing else 0
        carried = tuple(
            _Uncleared(other, position, shift - 1, tick - end)
            for other, position, shift, tick in uncleared
            if tick > end + 1
        )
        return [(Stage(leg, tuple(holds), departs), carried)]

    def _lead(self, reserved: _Reserved, leg: Leg, *, first: bool) -> int:
        """The formation time, and on the first leg the time before the train is in the model."""
        lead = self.network.formation_time(reserved.leg.block)
        if not first:
            return lead
        if leg.standing:
            return lead + self.ends.before
        return lead + reserved.back * self.network.approach_time(leg.block)


def _restarted(before: tuple[Leg, bool] | None, leg: Leg) -> list[tuple[Leg, bool]]:
    """A leg, and whether the train stood at the entry signal of its block."""
    return [(leg, before is not None and (before[0].stands if leg.opens else before[1]))]


def _bare(leg: Leg) -> Leg:
    return leg._replace(running=(), clearing=())


def _cleared(leg: Leg) -> list[int]:
    """The tick at which the tail leaves each section. A standing train must depart first."""
    ticks = [
        2 * (left + time) for left, time in zip(accumulate(leg.running), leg.clearing, strict=True)
    ]
    ticks[-1] += not leg.clearing[-1]
    return [max(tick, 1) for tick in ticks] if leg.standing else ticks
