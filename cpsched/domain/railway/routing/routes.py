"""A route with its running times: what a train meets, whatever the traffic."""

from collections.abc import Hashable
from typing import NamedTuple

from attrs import frozen


class Passage(NamedTuple):
    """A train's run over one section of its route.

    `block` is a position in the route's blocks. `stop` is the position of the train's stop at the
    section's end, if there is one, and `halts` says that the train stands there. A train is
    `standing` on the sections where it starts or reverses, which take no running time. It
    `stands` where the signal at the section's end brings it to a stand.
    """

    section: str
    block: int
    running: int
    clearing: int
    length: float | None
    stop: int | None = None
    halts: bool = False
    standing: bool = False
    stands: bool = False


@frozen
class Route:
    """One way through a train's stops. `platforms` has one entry for each stop."""

    blocks: tuple[str, ...]
    platforms: tuple[str | None, ...]
    passages: tuple[Passage, ...]


class Leg(NamedTuple):
    """A train's run through one block, or the part of it up to or after a stop.

    `opens` and `closes` mark the first and the last leg of a block. `stop` is the stop at the leg's
    end. The first leg of a train that enters at speed has that stop's platform in `entered_at`.
    `offset` is the position of its first section in the block. `tag` tells apart legs that differ
    only in their speed. The train `stands` at a red signal at the leg's end, or keeps the `held`
    sections of its platform until it departs.
    """

    block: str
    sections: tuple[str, ...]
    lengths: tuple[float | None, ...]
    running: tuple[int, ...] = ()
    clearing: tuple[int, ...] = ()
    opens: bool = True
    closes: bool = True
    stop: int | None = None
    platform: str | None = None
    halts: bool = False
    standing: bool = False
    entered_at: str | None = None
    offset: int = 0
    tag: Hashable = None
    stands: bool = False
    held: tuple[str, ...] = ()


def route_of(legs: list[Leg]) -> Route:
    """The route that runs over these legs."""
    blocks: list[str] = []
    passages: list[Passage] = []
    platforms = [] if legs[0].stop == 0 else [legs[0].entered_at]
    for leg in legs:
        if leg.opens:
            blocks.append(leg.block)
        passages += [
            Passage(section, len(blocks) - 1, running, clearing, length, standing=leg.standing)
            for section, running, clearing, length in zip(
                leg.sections, leg.running, leg.clearing, leg.lengths, strict=True
            )
        ]
        if leg.stands:
            passages[-1] = passages[-1]._replace(stands=True)
        if leg.stop is not None:
            platforms.append(leg.platform)
            passages[-1] = passages[-1]._replace(stop=leg.stop, halts=leg.halts)
    return Route(tuple(blocks), tuple(platforms), tuple(passages))
