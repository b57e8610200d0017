"""The limits, gradients and given times that a train meets in a block."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from cpsched.checkers.railway.motion import Piece
from cpsched.checkers.railway.traction import KMH
from cpsched.domain.railway import Block, RollingStock, Section

_Changes = Sequence[tuple[float, float]]


class SectionTrack(NamedTuple):
    """A section in a block's direction. `running` and `clearing` are the times that are given.

    Where neither the track nor the train has a limit, `stated` leaves it infinite, and `pieces`
    have the one that the given running time implies.
    """

    metres: float
    pieces: tuple[Piece, ...]
    stated: tuple[Piece, ...]
    stopping_point: float
    running: int | None
    clearing: int | None


def block_track(
    block: Block, sections: Mapping[str, Section], stock: RollingStock
) -> list[SectionTrack]:
    """Each section of a block, with the block's own values in place of the section's."""
    tracks, start = [], 0.0
    for at, name in enumerate(block.sections):
        section = sections[name]
        metres = (block.lengths[at] if block.lengths else section.length) or 0
        running = _given(block.running_times, at, section.running_time, stock.name)
        clearing = _given(block.clearing_times, at, section.clearing_time, stock.name)
        stated = []
        speeds, gradients = _profiles(block, at, section, metres, start)
        cuts = sorted({0, *(place for place, _ in (*speeds, *gradients) if 0 < place < metres)})
        for here, there in pairwise([*cuts, metres]):
            limit = min(_value_at(speeds, here), stock.max_speed or math.inf) / KMH
            gradient = _value_at(gradients, here) if running is None else 0
            stated.append(Piece(there - here, limit, gradient))
        implied = metres / running if metres and running else math.inf
        pieces = (p._replace(limit=implied) if p.limit == math.inf else p for p in stated)
        short = block.stopping_points[at] if block.stopping_points else section.stopping_point
        tracks.append(
            SectionTrack(metres, (*pieces,), (*stated,), min(short, metres), running, clearing)
        )
        start += metres
    return tracks


def _profiles(
    block: Block, at: int, section: Section, metres: float, start: float
) -> tuple[_Changes, _Changes]:
    """A section's speeds and gradients in running order, by the metres from where it is entered."""
    scale = metres / section.length if section.length else 1
    speeds = [(0, section.speed or math.inf), *((m * scale, v) for m, v in section.speed_changes)]
    gradients = [(0, section.gradient), *((m * scale, i) for m, i in section.gradient_changes)]
    if block.runs_backwards(section.name):
        speeds = _turned(speeds, metres)
        gradients = [(place, -gradient) for place, gradient in _turned(gradients, metres)]
    if block.speeds:
        speeds = [(0, block.speeds[at])]
    return (
        _overridden(speeds, block.speed_changes, start),
        _overridden(gradients, block.gradient_changes, start),
    )


def _turned(changes: _Changes, metres: float) -> list[tuple[float, float]]:
    ends = [*(place for place, _ in changes[1:]), metres]
    return [(metres - end, value) for end, (_, value) in zip(ends, changes, strict=True)][::-1]


def _overridden(changes: _Changes, own: _Changes, start: float) -> _Changes:
    later = [(round(place - start, 9), value) for place, value in own]
    return [*(row for row in changes if not later or row[0] < later[0][0]), *later]


def _value_at(changes: _Changes, place: float) -> float:
    return next((value for since, value in reversed(changes) if since <= place), changes[0][1])


def _given(
    of_block: Sequence[int] | Mapping[str, Sequence[int]],
    at: int,
    of_section: int | Mapping[str, int] | None,
    stock: str,
) -> int | None:
    if listed := of_block.get(stock) if isinstance(of_block, Mapping) else of_block:
        return listed[at]
    return of_section.get(stock) if isinstance(of_section, Mapping) else of_section


def split(pieces: Sequence[Piece], metres: float) -> tuple[list[Piece], list[Piece]]:
    """The pieces up to a point, and those beyond it."""
    before, beyond = [], []
    for piece in pieces:
        if metres >= piece.metres - 1e-9:
            before.append(piece)
        elif metres > 0:
            before.append(piece._replace(metres=metres))
            beyond.append(piece._replace(metres=piece.metres - metres))
        else:
            beyond.append(piece)
        metres -= piece.metres
    return before, beyond
