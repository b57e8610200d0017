"""The track that a train covers at its origin, beyond its platform."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from cpsched.domain.railway.infrastructure import Block
from cpsched.domain.railway.physics.profile import stopping_point
from cpsched.domain.railway.routing.index import Index
from cpsched.domain.railway.routing.network import Network
from cpsched.domain.railway.routing.routes import Leg
from cpsched.domain.railway.timetable import Train

_Track: TypeAlias = list[tuple[str, float | None]]


def brings_overhang(network: Network, train: Train) -> bool:
    """Whether a train holds its own overhang at its origin, and not only through a turn.

    One that reverses draws its overhang out along its own route. One that runs on from a
    turnaround leaves its tail behind, for as long as it does not get away.
    """
    if (turn := network.turn_before.get(train.name)) is None:
        return True
    if turn.kind != "turnaround":
        return False
    way_in = network.timetable_route(network.trains[turn.arriving[0]]).blocks[-1]
    way_out = network.timetable_route(train).blocks[0]
    return network.blocks[way_in].exit == network.blocks[way_out].exit


def overhang(index: Index, standing: Leg, length: float) -> tuple[str, ...]:
    """The sections beside those of a standing leg that a train of this length may be on.

    It lies behind the platform, on any way in. With a buffer stop behind, it lies ahead.
    """
    if None in standing.lengths:
        return ()
    block, end = index.blocks[standing.block], standing.offset + len(standing.sections)
    left = length - sum(metres or 0 for metres in standing.lengths)
    short = stopping_point(block, index.sections, end - 1)
    if left + short <= 0:
        return ()
    track = _track(index, block)
    found = list(_behind(index, block, track[: standing.offset][::-1], left + short))
    if not found:
        found = _ahead(index, block, track[end:], left)
    return tuple(name for name in dict.fromkeys(found) if name not in standing.sections)


def _track(index: Index, block: Block) -> _Track:
    lengths = block.lengths or [index.sections[name].length for name in block.sections]
    return list(zip(block.sections, lengths, strict=True))


def _covered(track: _Track, left: float) -> tuple[list[str], float]:
    """The sections that `left` metres of train reach, and the metres that remain."""
    names = []
    for name, metres in track:
        if left <= 0:
            break
        names.append(name)
        left -= metres or left
    return names, left


def _behind(index: Index, block: Block, track: _Track, left: float) -> Iterator[str]:
    most: dict[str, float] = {}
    queue = [(block, track, left)]
    for later, sections, metres in queue:
        names, rest = _covered(sections, metres)
        yield from names
        if rest > most.get(later.entry, 0):
            most[later.entry] = rest
            queue += [
                (other, _track(index, other)[::-1], rest)
                for other in index.blocks.values()
                if other.exit == later.entry
            ]


def _ahead(index: Index, block: Block, track: _Track, left: float) -> list[str]:
    """The sections that every way out starts with."""
    found, left = _covered(track, left)
    ways: Sequence[Block] = [block]
    while left > 0 and len(ways) == 1:
        signal = ways[0].exit
        ways = [other for other in index.blocks.values() if other.entry == signal]
        common: _Track = []
        for options in zip(*(_track(index, way) for way in ways), strict=False):
            if any(name != options[0][0] for name, _ in options) or options[0][0] in found:
                break
            common.append(options[0])
        if not common:
            break
        names, left = _covered(common, left)
        found += names
    return found
