"""Turns a train's legs into stages: legs with the sections that the train holds meanwhile.

Blocking-time theory, after Pellegrini et al. (2014), §3 and §5.3, and Arenas (2016), §3.4.5.
What a leg holds depends on the blocks ahead, which are reserved, and on those behind, which the
tail may not have left. So a leg has one stage for each different neighbourhood.

A release is timed on a clock that stands still while the train waits. A *tick* of that clock is
half a second: tick 2t is on reaching a point after t seconds, and tick 2t + 1 on leaving it.
A tail gains nothing from a speed limit ahead of it, so a second clock runs at the usual times.
"""

from itertools import accumulate
from typing import Literal, NamedTuple, Protocol, cast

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


class Varied(Protocol):
    """The tag of a variant of a leg."""

    @property
    def usual(self) -> Leg | None:
        """The leg with its usual times, if the variant has others."""


class _Ticks(NamedTuple):
    """One moment, on the clock of the legs as they are run, and on that of their usual times."""

    run: int
    usual: int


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
    part_end: _Ticks
    to_halt: int | None
    last: bool


class _Uncleared(NamedTuple):
    """A section that is released at the later of its `ticks`, from the start of the head's leg."""

    leg: Leg
    position: int
    shift: int
    ticks: _Ticks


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
        usual, end = _usual(leg), _end(leg)
        if self.network.railway.rules.release == "sectional":
            part_end = _Ticks(0, 0)
        elif leg.halts:
            part_end = end
        elif after is None or after.leg.opens:
            part_end = _Ticks(_cleared(leg)[-1], _cleared(usual)[-1])
        else:
            part_end = _Ticks(end.run + after.part_end.run, end.usual + after.part_end.usual)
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
        end, usual_end = _end(leg)
        own, *ahead = outlook.reserved
        uncleared = [
            section
            for section in (before[1] if before else ())
            if _tick(leg, section.ticks) > min(end, max(section.ticks))
            or section.leg.tag is not None
        ]
        uncleared += self._entered(outlook, first=before is None)
        lead = self._lead(own, leg, first=before is None)
        holds = []
        for other, position, shift, ticks in uncleared:
            tick = _tick(leg, ticks)
            tail = (tick - end if tick > end else tick) // 2
            if tick > end and outlook.to_halt is not None:
                tail = self.ends.after if outlook.last else min(tail, outlook.to_halt)
                if outlook.last and self.ends.turns and other.sections[position] not in leg.held:
                    tail += (leg if ticks.run > end else _usual(leg)).clearing[-1]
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
            _Uncleared(other, position, shift - 1, _Ticks(run - end, usual - usual_end))
            for other, position, shift, (run, usual) in uncleared
            if run > end + 1 or usual > usual_end + 1
        )
        return [(Stage(leg, tuple(holds), departs), carried)]

    def _entered(self, outlook: _Outlook, *, first: bool) -> list[_Uncleared]:
        """The sections of the head's own leg, and at an origin those that the train overhangs.

        At a reversal, the standing sections take over the platform as the train departs.
        """
        leg, covered, part_end = outlook.leg, outlook.reserved[0].leg, outlook.part_end
        ticks = list(map(_Ticks, _cleared(leg), _cleared(_usual(leg))))
        if leg.held and not leg.standing and not outlook.last:
            departure = _Ticks(*(tick + 1 for tick in _end(leg)))
            pairs = zip(leg.sections, ticks, strict=True)
            ticks = [departure if section in leg.held else own for section, own in pairs]
        if first and leg.standing and self.ends.length:
            beside = overhang(self.network, leg, self.ends.length)
            covered = covered._replace(sections=(*leg.sections, *beside))
            ticks += ticks[-1:] * len(beside)
        return [
            _Uncleared(covered, position, 0, _Ticks(*map(max, own, part_end)))
            for position, own in enumerate(ticks)
        ]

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


def _usual(leg: Leg) -> Leg:
    return leg if leg.tag is None else cast(Varied, leg.tag).usual or leg


def _end(leg: Leg) -> _Ticks:
    return _Ticks(2 * sum(leg.running), 2 * sum(_usual(leg).running))


def _tick(leg: Leg, ticks: _Ticks) -> int:
    """The later of two ticks, on the clock of the leg as it is run."""
    if leg.tag is None:
        return max(ticks)
    left, entry = ticks.usual, 0
    for usual, running in zip(_usual(leg).running, leg.running, strict=True):
        if left <= 2 * usual:
            break
        left, entry = left - 2 * usual, entry + 2 * running
    return max(ticks.run, entry + left)


def _bare(leg: Leg) -> Leg:
    return leg._replace(running=(), clearing=())


def _cleared(leg: Leg) -> list[int]:
    """The tick at which the tail leaves each section. A standing train must depart first."""
    ticks = [
        2 * (left + time) for left, time in zip(accumulate(leg.running), leg.clearing, strict=True)
    ]
    ticks[-1] += not leg.clearing[-1]
    return [max(tick, 1) for tick in ticks] if leg.standing else ticks
