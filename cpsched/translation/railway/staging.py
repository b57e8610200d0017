"""Remembers stages and their claims, for all railways with the same tracks and signalling."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from attrs import field, frozen

from cpsched import core
from cpsched.domain.railway import Railway
from cpsched.domain.railway.routing.graph import Graph
from cpsched.domain.railway.routing.network import Network
from cpsched.domain.railway.routing.routes import Leg
from cpsched.translation.railway.calls import CallMaker, Calls
from cpsched.translation.railway.stages import Ends, Stage, StageClaim, Stager

_REMEMBERED = 4096
"""The graphs that are kept, which bounds the memory of a program that replans."""


class Pattern(NamedTuple):
    """All that decides a train's stages. `variants` replace the legs, if there are any."""

    legs: Graph[Leg]
    variants: tuple[tuple[Leg, ...], ...]
    ends: Ends
    slow_restarts: bool


class Staging:
    """Trains of one pattern share a graph, and different patterns share its stages."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._resources = {name: at for at, name in enumerate(network.sections)}
        self._legs: dict[Leg, Leg] = {}
        self._claims: dict[int, tuple[Sequence[StageClaim], tuple[core.Claim, ...]]] = {}
        self._equal_claims: dict[tuple[core.Claim, ...], tuple[core.Claim, ...]] = {}
        self._call_maker = CallMaker(network)
        remember = lru_cache(_REMEMBERED)
        self._stager = remember(self._new_stager)
        self._moving = remember(self._moving_stages)
        self.stages = remember(self._stages)

    def claims(self, stage: Stage) -> tuple[core.Claim, ...]:
        """A stage's holds as core claims. Equal claims are one object."""
        if (known := self._claims.get(id(stage.holds))) is None:
            claims = tuple(map(self._claim, stage.holds))
            claims = self._equal_claims.setdefault(claims, claims)
            known = self._claims[id(stage.holds)] = stage.holds, claims
        return known[1]

    def _claim(self, hold: StageClaim) -> core.Claim:
        """The buffer lengthens each blocking time."""
        leg, position, shift, lead, tail, until_end = hold
        tail += self._network.railway.rules.buffer if shift <= 0 else 0
        return core.Claim(self._resources[leg.sections[position]], lead, tail, until_end)

    def _stages(self, pattern: Pattern, calls: Calls) -> Graph[Stage]:
        """The stages of a train with this pattern and these calls."""
        return self._call_maker.with_calls(self._moving(pattern), calls)

    def _moving_stages(self, pattern: Pattern) -> Graph[Stage]:
        legs = pattern.legs
        if pattern.variants:
            variants = dict(zip(legs.nodes, pattern.variants, strict=True))
            legs = legs.forward(lambda _, leg: variants[leg]).interned(self._legs)
        longest = max((time for leg in legs.nodes for time in leg.clearing), default=0)
        reach = 1 << longest.bit_length()  # Rounded up, so that similar patterns share a stager.
        return self._stager(pattern.ends, reach, pattern.slow_restarts).stages(legs)

    def _new_stager(self, ends: Ends, reach: int, slow_restarts: bool) -> Stager:
        return Stager(self._network, ends, reach, slow_restarts)


def staging_for(railway: Railway) -> Staging:
    """A changed copy of a railway gets the same staging, unless its signalling rules differ."""
    rules = railway.rules
    signalling = (railway.signalling, railway.signals, rules.release, rules.buffer)
    return _staging(_Tracks(railway, id(railway.sections), id(railway.blocks), signalling))


@frozen
class _Tracks:
    """Keeps a railway alive, so that the identities of its sections and blocks stay their own."""

    railway: Railway = field(eq=False)
    sections: int
    blocks: int
    signalling: object


@lru_cache(maxsize=2)
def _staging(tracks: _Tracks) -> Staging:
    return Staging(tracks.railway.network)
